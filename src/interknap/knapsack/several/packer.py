"""The 0-1 knapsack with several capacities.

The fractional knapsack's prices say which items are in doubt. The search runs on ever larger
cores of the most doubtful ones, until the core holds every item that a better packing could change.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from interknap.inputs.options import DEFAULT_MEMORY_LIMIT
from interknap.knapsack.several.search import explore, fill, new_tree
from interknap.knapsack.several.simplex import Simplex, narrow, solve_fractional
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.clock import Clock

# Work is counted in cells of the simplex tableau: about a nanosecond each.
_SLICE = 10_000_000
_FIRST_CORE = 32
_FIRST_CORE_WORK = 4_000_000
_COUNT_AFTER = 500_000
# With so many weights, even a first packing would overrun a clock that is nearly out.
_HUGE = 1_000_000
_HUGE_SETUP_SECONDS = 0.3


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
    """The best packing so far of up to `counts` copies of each kind, and a ceiling on all."""

    def __init__(self, profits: Ints, weights: Ints, capacities: Ints, counts: Ints) -> None:
        self._profits, self._weights, self._counts = profits, weights, counts
        # Every profit is a multiple of one unit, and so is every load in a row.
        self._unit = int(np.gcd.reduce(profits)) or 1
        self._capacities = capacities - capacities % np.maximum(np.gcd.reduce(weights, axis=1), 1)
        self._work, self._counted = 0, False
        self.ceiling = int(profits @ counts)
        self._relax()
        self.taken = round_fractional(self._lp, weights, capacities, counts)
        self.profit = int(profits @ self.taken)

    def improve(self, enough: int | None, memory_limit: int) -> Iterator[int]:
        """Yield each slice's work until the packing is proved best or enough, or memory is out."""
        enough = self.ceiling if enough is None else min(enough, self.ceiling)
        size = len(self._profits)
        core_size, core_work = _FIRST_CORE + len(self._capacities) // 2, _FIRST_CORE_WORK
        while self.profit < enough:
            lower, upper = np.zeros(size, np.int64), self._counts.copy()
            spare = self._bound - (self.profit + self._unit)
            narrow(self._lp, size, spare, np.arange(size), lower, upper)
            core = (lower < upper).nonzero()[0]
            if len(core) <= core_size:
                if (yield from self._search(core, lower, upper, enough, math.inf, memory_limit)):
                    self.ceiling = self.profit
                return
            point, reduced = self._lp.point, self._lp.reduced
            at_an_end = (point[core] <= 0) | (point[core] >= self._counts[core])
            core = core[np.lexsort((np.abs(reduced[core]), at_an_end))]
            core, outside = core[:core_size], core[core_size:]
            lower[outside] = np.where(point[outside] > 0.5, upper[outside], lower[outside])
            yield from self._search(core, lower, upper, enough, core_work, memory_limit)
            core_size, core_work = core_size * 3 // 2, 2 * core_work
            if self._work >= _COUNT_AFTER and not self._counted:
                self._limit_count()
                enough = min(enough, self.ceiling)
            yield 10 * size

    def _limit_count(self) -> None:
        """Add the most items that fit as one more capacity, if that lowers the bound.

        Where profit is weight plus a constant, the fractional part of the count is most of the gap.
        """
        self._counted = True
        ones = np.ones_like(self._profits)
        most = int(solve_fractional(ones, self._weights, self._capacities, self._counts)[1])
        if self._lp.point.sum() > most:
            self._weights = np.vstack((self._weights, ones))
            self._capacities = np.append(self._capacities, most)
            self._relax()

    def _relax(self) -> None:
        self._lp, self._bound = solve_fractional(
            self._profits, self._weights, self._capacities, self._counts
        )
        self.ceiling = min(self.ceiling, int(self._bound) // self._unit * self._unit)

    def _search(
        self, core: Ints, lower: Ints, upper: Ints, enough: int, work: float, memory_limit: int
    ) -> Generator[int, None, bool]:
        """Vary the core within its ranges, with the rest at `lower`. True if nothing is left."""
        base, unit = int(self._profits @ lower), self._unit
        room = self._capacities - self._weights @ lower
        if room.min() < 0:
            return True
        weights = self._weights.take(core, axis=1)
        tree = new_tree(self._profits[core] // unit, weights, room, (upper - lower)[core])
        depth = 1
        while depth and work > 0 and self.profit < enough:
            if depth == len(tree.nodes):
                if 3 * tree.nodes.nbytes > memory_limit:
                    return False
                tree = tree._replace(nodes=np.concatenate((tree.nodes, tree.nodes)))
            step = int(min(work, _SLICE))
            record, goal = (self.profit - base) // unit, -((base - enough) // unit)
            depth, record, left = explore(tree, depth, record, goal, step)
            if base + record * unit > self.profit:
                taken = lower.copy()
                taken[core] += tree.best
                self.taken, self.profit = taken, base + record * unit
            work -= step - left
            self._work += step - left
            if depth:
                yield step - left
        return depth == 0


def round_fractional(lp: Simplex, weights: Ints, capacities: Ints, counts: Ints) -> Ints:
    """Pack greedily: in the order of the fractional solution, then of profit per priced weight."""
    order = np.argsort(-lp.reduced / (lp.gains + 1e-9) - 1e-6 * lp.point / (counts + 1e-9))
    taken, room = np.zeros(len(counts), np.int64), capacities.astype(np.int64)
    if counts.max() > 1:
        whole = np.minimum(np.nan_to_num(lp.point).clip(0, 2.0**62).astype(np.int64), counts)
        fill(weights, order, len(order), whole, room, taken)
    fill(weights, order, len(order), counts, room, taken)
    return taken
