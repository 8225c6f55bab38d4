"""What the plans met so far tell of every choice of protected items.

The leader can always answer with an old plan less its protected items. Each *cut* bounds the
follower's profit against that answer by a base, plus a gain for each protected item.
"""

from typing import NamedTuple

import numpy as np

from interknap.problem.outcome import Outcome
from interknap.questions.inquiry import Inquiry
from interknap.runtime.arrays import Ints

_MOST_CELLS = 2_000_000
_FEWEST_CUTS = 8
_ROUNDING_MARGIN = 1e-9


class Verdict(NamedTuple):
    """What the cuts say of the choices that add some allowed candidates to the chosen ones."""

    ceiling: int
    """None of them keeps more."""
    candidate: int
    """The one to branch on, or −1 if the ceiling is at most the threshold."""
    ceiling_without: int
    """The ceiling of the choices without that candidate."""


class Cuts:
    """The latest cuts. One that is forgotten is found again by a solve, if it is needed."""

    def __init__(self, inquiry: Inquiry, positions: Ints) -> None:
        self._inquiry = inquiry
        self._positions = positions
        size = max(_FEWEST_CUTS, _MOST_CELLS // max(100, len(positions)))
        self._bases = np.zeros(size, np.int64)
        self._gains = np.zeros((len(positions), size), np.int64)
        self._added = 0
        form = inquiry.form
        self._profits = form.profits * inquiry.is_packable
        with np.errstate(divide="ignore", invalid="ignore"):
            self._orders = np.argsort(form.weights / self._profits, axis=1)

    def add(self, plan: Outcome) -> None:
        for base, gains in self._priced(plan):
            self._store(base, gains)
        # A copy that is put back adds at most its profit to any packing.
        self._store(plan.ceiling, (self._profits * plan.interdicted)[self._positions])

    def judge(self, chosen: Ints, allowed: Ints, picks: int, threshold: int) -> Verdict | None:
        """None if no cut holds the chosen items alone to the threshold: they then need a solve."""
        size = min(self._added, len(self._bases))
        bases = self._bases[:size] + self._gains[chosen, :size].sum(axis=0)
        live = np.flatnonzero(bases <= threshold)
        if not len(live):
            return None
        bases, picks = bases[live], min(picks, len(allowed))
        if not picks:
            return Verdict(int(bases.min()), -1, 0)
        gains = self._gains[allowed[:, None], live].T
        falling = np.zeros((len(live), len(allowed) + picks + 1), np.int64)
        falling[:, 1 : len(allowed) + 1] = np.sort(gains, axis=1)[:, ::-1]
        sums = falling.cumsum(axis=1)
        # Column j: the ceiling of the choices without the j candidates of the largest gains.
        ceilings = bases[:, None] + sums[:, picks:] - sums[:, :-picks]
        ceiling = int(ceilings[:, 0].min())
        if ceiling <= threshold:
            return Verdict(ceiling, -1, 0)
        cut = np.lexsort((ceilings[:, 0], (ceilings > threshold).sum(axis=1)))[0]
        return Verdict(ceiling, int(allowed[gains[cut].argmax()]), int(ceilings[cut, 1]))

    def _priced(self, plan: Outcome) -> list[tuple[int, Ints]]:
        """At any price of one capacity, a packing earns at most its worth plus all surpluses."""
        form, kept = self._inquiry.form, self._inquiry.copies - plan.interdicted
        kept = kept * self._inquiry.is_packable
        cuts = []
        for weights, capacity, order in zip(
            form.weights, form.capacities, self._orders, strict=True
        ):
            split = np.searchsorted((weights * kept)[order].cumsum(), capacity, side="right")
            if split < len(order):
                price = self._profits[order[split]] / weights[order[split]]
                surpluses = np.maximum(0, self._profits * (1 + _ROUNDING_MARGIN) - price * weights)
                base = (price * capacity + surpluses @ kept) * (1 + _ROUNDING_MARGIN)
                gains = np.ceil((surpluses * plan.interdicted)[self._positions])
                if base + gains.sum() < 2**62:
                    cuts.append((int(np.floor(base)), gains.astype(np.int64)))
        return sorted(cuts, key=lambda cut: cut[0])[:1]

    def _store(self, base: int, gains: Ints) -> None:
        slot = self._added % len(self._bases)
        self._bases[slot], self._gains[:, slot] = base, gains
        self._added += 1
