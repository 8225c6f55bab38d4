"""The scheme on what the bounds leave of the prices, the guesses and the items.

A candidate price is *settled* once its g is known to be at least the best value divided by the
promised factor: even if it attains OPT_F, the best plan keeps the guarantee. Greedy plans and
fractional bounds settle most candidates, and the search over guesses settles the others.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from interknap.knapsack.one.fractional import undecided_items
from interknap.relaxation.fptas.candidates import Candidate, promising_candidates
from interknap.relaxation.fptas.scheme import Rounded, Scheme
from interknap.relaxation.fptas.table import longest_row
from interknap.relaxation.leader import PricedItems, solve_priced
from interknap.relaxation.relaxed import Relaxed, paper_bound

_BATCH = 4096
"""Candidates held at once."""
_CHEAP_TABLE = 2**22
_CELLS_PER_STATE = 16
"""About as many cells are filled in the time that the exact knapsack solver spends on a state."""


@dataclass
class _Open:
    """A candidate that may still hold a much better plan."""

    candidate: Candidate
    bound: Fraction
    searched: bool = False


class PrunedScheme(Scheme):
    def run(self) -> Relaxed:
        self.keep(self.plan)
        batch: list[_Open] = []
        settled = seen = bound = self.value  # lower bounds on g, over these candidates
        tried = False

        def cutoff() -> Fraction:  # however large ε is, the most promising price gets a look
            return self._cutoff() if tried else self.value

        for candidate, unseen in promising_candidates(self.problem, self.progress, cutoff):
            if candidate is not None:
                own = self._try_knapsack(candidate(), effort=0)
                seen, tried = min(seen, own), True
                if own < self._cutoff():
                    batch.append(_Open(candidate, own))
                else:
                    settled = min(settled, own)
            bound = unseen
            self.progress.raise_bound(paper_bound(self.problem, min(seen, unseen)))
            if len(batch) == _BATCH:
                settled, batch = min(settled, self._search_guesses(batch)), []
        if batch:
            settled = min(settled, self._search_guesses(batch))
        return self.result(min(settled, bound, self.value))

    def _cutoff(self) -> Fraction:
        return self.value / self.factor

    def _try_knapsack(self, priced: PricedItems, effort: int) -> Fraction:
        """Spend bounded work on the leader's knapsack itself; return a lower bound on g."""
        plan, value, bound, scale = solve_priced(
            self.problem,
            priced,
            self.progress.clock,
            below=self._cutoff().as_integer_ratio() if effort else None,
            effort=effort,
            memory_limit=self.progress.memory_limit,
        )
        if value < self.value * scale:
            self.keep(plan)
        self.progress.check()
        return Fraction(bound, scale)

    def _search_guesses(self, batch: list[_Open]) -> Fraction:
        """Settle the candidates by the binary search over z; return a lower bound on their g.

        No g is below the rejected guess, and the best value is within 1 + η of the accepted one.
        """
        batch.sort(key=lambda entry: entry.bound)
        bound = max(batch[0].bound, Fraction(1))
        rejected, accepted = self.guesses.below(bound), self.guesses.below(self.value) + 1
        while accepted - rejected > 1 and bound < self._cutoff():
            middle = (rejected + accepted) // 2
            guess = self.guesses[middle]
            if any(self._accepts(entry, guess) for entry in batch):
                accepted = middle
            else:
                rejected = middle
            bound = max(bound, min(entry.bound for entry in batch))
        return bound

    def _accepts(self, entry: _Open, guess: Fraction) -> bool:
        """Keep a plan within 1 + η of the guess, or raise the bound to the guess or the cutoff."""
        if entry.bound >= min(guess, self._cutoff()):
            return False
        self.progress.check()
        priced = entry.candidate()
        if (rounded := self._round(priced, guess)) is not None:
            cells = (len(rounded.free) + 1) * rounded.allowance
            cheap = min(_CHEAP_TABLE, longest_row(self.progress.memory_limit) - 1)
            if cells > cheap and not entry.searched:
                # Work in proportion to the table's size keeps the time polynomial.
                entry.searched = True
                entry.bound = max(
                    entry.bound, self._try_knapsack(priced, 1 + cells // _CELLS_PER_STATE)
                )
                return self.value <= guess or self._accepts(entry, guess)
            if (fewest := self.fewest_steps(rounded)) is not None:
                self.recover(rounded, fewest)
                return True
        entry.bound = guess
        return False

    def _round(self, priced: PricedItems, guess: Fraction) -> Rounded | None:
        """The table's input, keeping all plans of value at most `guess`; None if there is none."""
        wide, costs = priced.wide_surpluses(), self.problem.costs[: priced.size]
        most_left = math.floor(guess * priced.scale) - priced.charge
        decided = undecided_items(wide.lower, costs, self.problem.budget, most_left // wide.unit)
        if decided is None:
            return None
        fixed, free = decided
        left = ~fixed
        left[free] = False
        most_left -= wide.total(left)
        if most_left < 0:
            return None
        free = free[wide.upper[free] > 0]

        # Only the items left are rounded, so the most that such a plan leaves can stand in for n.
        smallest = np.sort(wide.lower[free]).cumsum()
        count = int(smallest.searchsorted(min(most_left // wide.unit, 2**62), "right"))
        rounding = math.floor(self.guesses.eta * guess * priced.scale)
        step = 1 + rounding // max(count, 1)  # a whole surplus gains at most step - 1
        allowance = (most_left + count * (step - 1)) // step
        budget = self.problem.budget - int(costs[fixed].sum())
        return Rounded(fixed, free, wide.exact(free), budget, Fraction(step), allowance)
