"""The 0-1 knapsack with several capacities.

The fractional knapsack's prices say which items are in doubt. The search runs on ever larger
cores of the most doubtful ones, until the core holds every item that a better packing could change.
"""

import math
from collections.abc import Generator, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from interknap.inputs.options import DEFAULT_MEMORY_LIMIT
from interknap.knapsack.several.nodes import FAR
from interknap.knapsack.several.search import WHOLE, fill
from interknap.knapsack.several.simplex import ROUNDING, Simplex, narrow, solve_fractional
from interknap.knapsack.several.walk import Walk
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.clock import Clock
from interknap.runtime.turns import SLICE, Crew, Steps, take_turns

_FIRST_CORE = 26
_FIRST_CORE_WORK = 2_000_000
_SMALL = 40
_WIDE = 300
_WIDE_WORK = 100
_CHEAP = 100_000
_GROWTH = 1.3
_ALONE = 500_000
_SLICE_SETUP = 20_000
_NODE_BYTES = 32
# With so many weights, even a first packing would overrun a clock that is nearly out.
_HUGE = 1_000_000
_HUGE_SETUP_SECONDS = 0.3


class _OutOfMemory(Exception):
    pass


class _Core(NamedTuple):
    kinds: Ints
    lower: Ints
    spans: Ints
    whole: bool


class Kinds(NamedTuple):
    """Items grouped so that identical ones are neighbours."""

    order: Ints
    starts: Ints
    counts: Ints

    @property
    def firsts(self) -> Ints:
        return self.order[self.starts]

    def mask(self, copies: Ints) -> Mask:
        """The items that make up so many copies of each kind."""
        mask = np.empty(len(self.order), np.bool_)
        mask[self.order] = np.arange(len(mask)) < np.repeat(self.starts + copies, self.counts)
        return mask


def group_identical(*rows: Ints) -> Kinds:
    """Group the items that agree in every row. A clash of hashes can only split a kind in two."""
    table = np.array(rows)
    hashes = np.cumprod(np.full(len(rows), 0x5851F42D4C957F2D)) @ table
    order = np.argsort(hashes, kind="stable")
    table = table.take(order, axis=1)
    edges = np.ones(len(order) + 1, np.bool_)
    edges[1:-1] = (table[:, 1:] != table[:, :-1]).any(axis=0)
    places = edges.nonzero()[0]
    return Kinds(order, places[:-1], places[1:] - places[:-1])


def greedy_multi(profits: Ints, weights: Ints, capacities: Ints) -> tuple[Mask, int, int]:
    """A good packing, its profit, and a ceiling on the profit of any packing."""
    total = int(profits.sum())
    if (weights.sum(axis=1) <= capacities).all():
        return np.ones(len(profits), np.bool_), total, total
    weights = np.ascontiguousarray(weights)
    lp, bound = solve_fractional(profits, weights, capacities)
    taken = round_fractional(lp, weights, capacities, np.ones(len(profits), np.int64))
    return taken > 0, int(profits @ taken), min(total, int(bound))


def solve_multi(
    profits: Ints,
    weights: Ints,
    capacities: Ints,
    clock: Clock,
    *,
    effort: int | None = None,
    enough: int | None = None,
    memory_limit: int = DEFAULT_MEMORY_LIMIT,
) -> tuple[Mask, int, int]:
    """The best packing, its profit and a ceiling, which equals the profit if the search ended.

    It stops early when the clock, the `effort` or the memory runs out, or at a profit of `enough`.
    """
    total = int(profits.sum())
    if (weights.sum(axis=1) <= capacities).all():
        return np.ones(len(profits), np.bool_), total, total
    if weights.size > _HUGE and clock.remaining() < _HUGE_SETUP_SECONDS:
        return np.zeros(len(profits), np.bool_), 0, total
    kinds = group_identical(profits, *weights)
    firsts = kinds.firsts
    packer = Packer(profits[firsts], weights.take(firsts, axis=1), capacities, kinds.counts)
    left = math.inf if effort is None else effort
    for work in packer.improve(enough, memory_limit):
        left -= work
        if left <= 0 or clock.expired():
            break
    return kinds.mask(packer.taken), packer.profit, packer.ceiling


class Packer:
    """The best packing so far of up to `counts` copies of each kind, and a ceiling on all.

    The caller may raise `floor` between slices: only packings above it are then looked for.
    """

    def __init__(
        self, profits: Ints, weights: Ints, capacities: Ints, counts: Ints, crew: Crew | None = None
    ) -> None:
        weights = np.ascontiguousarray(weights)
        counts = counts * (profits > 0)
        if counts.max(initial=0) > 1:
            fitting = np.where(weights > 0, capacities[:, None] // np.maximum(weights, 1), counts)
            counts = np.minimum(counts, fitting.min(axis=0, initial=FAR))
        else:
            counts *= (weights <= capacities[:, None]).all(axis=0)
        # Every profit is a multiple of one unit, and so is every load in a row.
        self._unit = int(np.gcd.reduce(profits)) or 1
        self._profits, self._weights, self._counts = profits // self._unit, weights, counts
        self._capacities = capacities - capacities % np.maximum(np.gcd.reduce(weights, axis=1), 1)
        self._crew = crew
        self._enough, self._memory_limit = FAR, 0
        self._steps: Iterator[int] | None = None
        self.floor = 0
        self.ceiling = int(profits @ counts)
        self._relax()
        self.taken = round_fractional(self._lp, weights, capacities, counts)
        self.profit = int(profits @ self.taken)

    def improve(self, enough: int | None, memory_limit: int) -> Iterator[int]:
        """Yield each slice's work until the search ends, the profit is enough, or memory is out.

        A later call goes on where this one was left.
        """
        self._enough = FAR if enough is None else min(enough, FAR)
        self._memory_limit = memory_limit
        while max(self.profit, self.floor) < self.ceiling and self.profit < self._enough:
            self._steps = self._steps or self._search()
            try:
                work = next(self._steps)
            except _OutOfMemory:
                self._steps = None
                return
            if max(self.profit, self.floor) < self.ceiling:
                yield work

    @property
    def _target(self) -> int:
        """The least profit that matters, in units."""
        return max(self.profit, self.floor) // self._unit + 1

    def _search(self) -> Iterator[int]:
        size = _FIRST_CORE + len(self._capacities) // 2
        if len(self._core(self._target, size + 1).kinds) > size:
            yield from self._walk(self._core(self._target, size), None, _FIRST_CORE_WORK)
            self._limit_count()
        yield from take_turns([self._lower_aims(), self._widen_cores(size)])

    def _widen_cores(self, size: int) -> Steps:
        """Look for packings in ever larger cores, for ever longer."""
        work = _FIRST_CORE_WORK
        yield work
        while True:
            size, work = size + max(size // 8, 1), 2 * work
            core = self._core(self._target, size)
            if core.whole:
                return
            yield from self._walk(core, None, work)

    def _lower_aims(self) -> Steps:
        """Rule out ever lower profits, each round with a few times the work of the last."""
        top = self.ceiling // self._unit + 1
        step, before = max((top - self._target) // 8, 1), 0
        if len(self._core(self._target, _SMALL + 1).kinds) <= _SMALL:
            step = top
        while True:
            aim = max(self.ceiling // self._unit + 1 - step, self._target)
            core = self._core(aim, FAR)
            yield _WIDE_WORK * len(core.kinds) ** 2 if len(core.kinds) > _WIDE else 0
            work = yield from self._walk(core, aim, math.inf)
            growth = math.log(max(work / (before + _CHEAP), 1.0) + 0.5)
            step, before = max(int(step * min(_GROWTH / growth, 1.5)), 1), work
            if self.ceiling // self._unit + 1 - self._target < 2 * step:
                step = top

    def _limit_count(self) -> None:
        """Add the most items that fit as one more capacity, if that lowers the bound.

        Where profit is weight plus a constant, only then do the prices show what is in doubt.
        """
        ones = np.ones_like(self._profits)
        most = int(solve_fractional(ones, self._weights, self._capacities, self._counts)[1])
        if self._lp.point.sum() > most + WHOLE:
            self._weights = np.vstack((self._weights, ones))
            self._capacities = np.append(self._capacities, most)
            self._relax()

    def _relax(self) -> None:
        self._lp, self._bound = solve_fractional(
            self._profits, self._weights, self._capacities, self._counts
        )
        self._lower_ceiling(int(self._bound))

    def _lower_ceiling(self, units: int) -> None:
        self.ceiling = min(self.ceiling, units * self._unit)

    def _core(self, aim: int, most: int) -> _Core:
        """The ranges that a profit of `aim` allows, with at most `most` kinds left open."""
        size = len(self._profits)
        lower, upper = np.zeros(size, np.int64), self._counts.copy()
        spare = max(self._bound - aim, 0.0) + self._bound * ROUNDING
        narrow(self._lp, size, spare, np.arange(size), lower, upper)
        kinds = (lower < upper).nonzero()[0]
        whole = len(kinds) <= most
        if not whole:
            point, reduced = self._lp.point, self._lp.reduced
            at_an_end = (point[kinds] <= 0) | (point[kinds] >= self._counts[kinds])
            kinds = kinds[np.lexsort((np.abs(reduced[kinds]), at_an_end))]
            kinds, outside = kinds[:most], kinds[most:]
            lower[outside] = np.where(point[outside] > 0.5, upper[outside], lower[outside])
        return _Core(kinds, lower, (upper - lower)[kinds], whole)

    def _walk(self, core: _Core, aim: int | None, most_work: float) -> Generator[int, None, int]:
        """Search a core, and return the work. With an `aim`, rule out that profit on the way."""
        base = int(self._profits @ core.lower)
        room = self._capacities - self._weights @ core.lower
        weights = self._weights.take(core.kinds, axis=1)
        if _NODE_BYTES * (weights.size + 13 * len(core.kinds)) > self._memory_limit > 0:
            raise _OutOfMemory
        walks = [Walk(self._profits[core.kinds], weights, room, core.spans)]
        total = 0
        while walks and total < most_work:
            if self._crew is not None and total > _ALONE and len(walks) < self._crew.size:
                walks += filter(None, [max(walks, key=lambda walk: walk.ceiling).split()])
            if sum(walk.next_bytes for walk in walks) > self._memory_limit:
                raise _OutOfMemory
            floor = self._target - base
            goal = floor if aim is None else max(aim - base, floor)
            enough = max(-(-min(self._enough, self.ceiling) // self._unit) - base, floor)
            step = int(min(most_work - total, SLICE, total + _ALONE + 1))
            tasks = [partial(walk.advance, goal, floor, step, enough=enough) for walk in walks]
            outcomes = self._crew.run(tasks) if self._crew else [tasks[0]()]
            for walk, (found, _) in zip(walks, outcomes, strict=True):
                if found and (base + walk.floor - 1) * self._unit > self.profit:
                    self.taken = core.lower.copy()
                    self.taken[core.kinds] += walk.best
                    self.profit = (base + walk.floor - 1) * self._unit
            walks = [walk for walk in walks if not walk.finished]
            if aim is not None:
                open_bounds = (base + walk.ceiling for walk in walks)
                self._lower_ceiling(max(aim - 1, self._target - 1, *open_bounds))
            work = _SLICE_SETUP + max(spent for _, spent in outcomes)
            total += work
            yield work
        return total


def round_fractional(lp: Simplex, weights: Ints, capacities: Ints, counts: Ints) -> Ints:
    """Pack greedily: in the order of the fractional solution, then of profit per priced weight."""
    order = np.argsort(-lp.reduced / (lp.gains + 1e-9) - 1e-6 * lp.point / (counts + 1e-9))
    taken, room = np.zeros(len(counts), np.int64), capacities.astype(np.int64)
    if counts.max(initial=0) > 1:
        whole = np.minimum(np.nan_to_num(lp.point).clip(0, 2.0**62).astype(np.int64), counts)
        fill(weights, order, len(order), whole, room, taken)
    fill(weights, order, len(order), counts, room, taken)
    return taken
