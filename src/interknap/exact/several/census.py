"""List every plan that a linear bound leaves open, and refute or adopt each one."""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from interknap.exact.several.game import Game
from interknap.exact.several.refuting import new_refuter, refute
from interknap.knapsack.several.lister import Lister
from interknap.knapsack.several.simplex import ROUNDING, rounded_up
from interknap.problem.progress import OutOfMemory
from interknap.runtime.arrays import Floats, Floats2D, Ints, Mask
from interknap.runtime.turns import SLICE, Steps

_SETUP_WORK = 600_000
# The logarithm of the plans that a first census may meet.
_FIRST_LEVEL = 11.0
# A case's bound stands still during its census, so after a long one the level rises slowly.
_LONG_WORK, _STEP_AFTER_LONG = 200_000_000, 1.3
_RATES = 2.0 ** np.arange(-3, 12, 0.5)


class Census(NamedTuple):
    """The plans of a case, by what they do with the `listed` items. Write x for that part.

    Each plan of interest has rows·x ≤ limits, and is worth at least `base` − gains·x.
    """

    listed: Ints
    base: float
    gains: Floats
    rows: Floats2D
    limits: Floats
    is_open: Mask
    """The other items that such a plan may interdict. None of them is in the base packing."""
    in_base: Mask
    prices: Floats
    """A packing and prices from which the follower should find its best quickly."""


def take_census(game: Game, census: Census, aim: int, pace: "Pace") -> Generator[int, None, int]:
    """Deal with each plan that may be worth `aim` or less, and return a bound above that."""
    problem, listed = game.problem, census.listed
    lister = Lister(
        census.gains,
        np.vstack((-rounded_up(-problem.cost_rows.take(listed, axis=1)), census.rows)),
        np.append(rounded_up(problem.budgets), census.limits),
        _least_gain(census, aim),
    )
    yield _SETUP_WORK + 30 * problem.weights.size
    refuter, spent = None, 0
    while not lister.finished:
        if not lister.fits(game.progress.memory_limit // 2):
            raise OutOfMemory
        aim = min(aim, game.cutoff)
        plans, work = lister.advance(_least_gain(census, aim), SLICE // 2)
        spent += work
        yield work + 20_000
        at = 0
        while at < len(plans):
            refuter = refuter or new_refuter(
                problem, census.prices, census.in_base, census.is_open, listed
            )
            at, resisted, work = refute(refuter, plans, at, game.cutoff + 1, SLICE // 2)
            spent += work
            yield work + 10_000
            if resisted:
                yield from _settle(game, refuter.removed.copy(), census.is_open)
                at += 1
    pace.record(spent)
    return min(aim, game.cutoff) + 1


def _least_gain(census: Census, aim: int) -> float:
    return census.base - aim - 4 * ROUNDING * (abs(census.base) + aim)


def _settle(game: Game, plan: Mask, is_open: Mask) -> Steps:
    """Let the exact follower answer the plan, and each way to spoil its answer with open items."""
    waiting = [iter([(plan, is_open)])]
    while waiting:
        if (branch := next(waiting[-1], None)) is None:
            waiting.pop()
            continue
        plan, is_open = branch
        kept = game.kept(plan)
        packer = game.packer(kept)
        # If the follower falls short, the plan becomes the best, and the cutoff falls below it.
        yield from game.judge(kept, packer, game.cutoff + 1)
        if packer.profit <= game.cutoff:
            raise OutOfMemory
        waiting.append(_spoilt_plans(game, plan, is_open, packer.taken))


def _spoilt_plans(
    game: Game, plan: Mask, is_open: Mask, taken: Ints
) -> Iterator[tuple[Mask, Mask]]:
    """The plan with one more open item of the packing, and the items that then stay open."""
    problem, kinds = game.problem, game.kind_of
    slack = problem.budgets - problem.cost_rows @ plan
    is_open = is_open & (problem.cost_rows <= slack[:, None]).all(axis=0)
    # Copies are alike, so the first open one stands for its kind. Later branches keep the kind.
    for kind in np.unique(kinds[is_open & (taken[kinds] > 0)]).tolist():
        copies = is_open & (kinds == kind)
        spoilt = plan.copy()
        spoilt[copies.argmax()] = True
        yield spoilt, is_open & ~spoilt
        is_open = is_open & ~copies


def log_count(charges: Floats, spare: float) -> float:
    """About the logarithm of the number of sets whose charges add up to `spare` or less."""
    rates = _RATES / max(spare, 1e-9)
    return float((rates * spare + _log_partition(charges, rates)).min())


def spare_for(charges: Floats, most_spare: float, level: float) -> float:
    """About the spare at which `log_count` is `level`."""
    rates = _RATES / max(most_spare, 1e-9)
    return float(((level - _log_partition(charges, rates)) / rates).max())


def _log_partition(charges: Floats, rates: Floats) -> Floats:
    return np.log1p(np.exp(np.multiply.outer(-rates, charges))).sum(axis=1)


class Pace:
    """Aims for one case's censuses, so that each takes a few times the work of the last."""

    def __init__(self) -> None:
        self.level, self._step, self._last_work = _FIRST_LEVEL, 1.5, 0

    def aim(self, charges: Floats, least: float, bound: int, cutoff: int) -> int:
        """`least` is the linear bound before any charge, and `bound` what is proved."""
        if log_count(charges, cutoff - least) <= self.level + self._step:
            return cutoff
        aim = math.floor(least + max(spare_for(charges, cutoff - least, self.level), 0.0))
        return min(max(aim, bound), cutoff)

    def record(self, work: int) -> None:
        if work < max(2 * self._last_work, 2 * _SETUP_WORK):
            self._step = min(1.4 * self._step, max(self.level / 4, 2.0))
        elif work > 6 * self._last_work:
            self._step = max(self._step / 1.4, 1.0)
        if work > _LONG_WORK:
            self._step = min(self._step, _STEP_AFTER_LONG)
        self.level, self._last_work = self.level + self._step, work
