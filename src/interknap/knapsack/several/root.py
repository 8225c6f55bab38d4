"""A knapsack's fractional optimum, and the cores of doubtful items that its prices show."""

from typing import NamedTuple

import numpy as np

from interknap.knapsack.several.nodes import FAR
from interknap.knapsack.several.search import WHOLE
from interknap.knapsack.several.simplex import ROUNDING, certify, narrow, optimize, solve_fractional
from interknap.runtime.arrays import Ints
from interknap.runtime.turns import SLICE, Steps

HUGE = 1_000_000
"""With more weights than this, one fractional knapsack takes a good part of a second."""

# With fewer weights, `solve_fractional` does not stop short.
_LARGE = 20_000
# Nanoseconds for each weight, roughly.
_SOLVE_WORK = 50


class Core(NamedTuple):
    """Ranges of copies. The open kinds go from `lower` up by their `spans`."""

    kinds: Ints
    lower: Ints
    spans: Ints
    whole: bool
    """Whether the ranges hold every packing that reaches the aim."""

    def copies(self, point: Ints) -> Ints:
        copies = self.lower.copy()
        copies[self.kinds] += point
        return copies


class Root:
    """The tightened knapsack. Its profits and its `bound` are counted in `unit`s."""

    def __init__(self, profits: Ints, weights: Ints, capacities: Ints, counts: Ints) -> None:
        weights = np.ascontiguousarray(weights)
        counts = counts * (profits > 0)
        if counts.max(initial=0) > 1:
            fitting = np.where(weights > 0, capacities[:, None] // np.maximum(weights, 1), counts)
            counts = np.minimum(counts, fitting.min(axis=0, initial=FAR))
        else:
            counts *= (weights <= capacities[:, None]).all(axis=0)
        # Every profit is a multiple of one unit, and so is every load in a row.
        self.unit = int(np.gcd.reduce(profits)) or 1
        self.profits, self.weights, self.counts = profits // self.unit, weights, counts
        self.capacities = capacities - capacities % np.maximum(np.gcd.reduce(weights, axis=1), 1)
        self.lp, self.bound = solve_fractional(self.profits, weights, self.capacities, counts)

    def finish(self) -> Steps:
        """Go on with a large program, which `solve_fractional` may have left short of its end."""
        height, size = self.weights.shape
        if self.weights.size < _LARGE:
            return
        cells = (height + 20) * size
        step = SLICE // cells + 1
        for _ in range(0, 100 * height, step):
            if optimize(self.lp, height, size, step) < step:
                break
            yield step * cells
        self.bound = certify(self.lp, height, size)
        yield cells

    def limit_count(self) -> Steps:
        """Add the most items that fit as one more capacity, if that lowers the bound.

        Where profit is weight plus a constant, only then do the prices show what is in doubt.
        """
        if self.weights.size > HUGE:
            return
        ones = np.ones_like(self.profits)
        most = int(solve_fractional(ones, self.weights, self.capacities, self.counts)[1])
        if self.lp.point.sum() > most + WHOLE:
            yield _SOLVE_WORK * self.weights.size
            weights, capacities = np.vstack((self.weights, ones)), np.append(self.capacities, most)
            self.lp, self.bound = solve_fractional(self.profits, weights, capacities, self.counts)
            self.weights, self.capacities = weights, capacities
            yield _SOLVE_WORK * self.weights.size
            yield from self.finish()

    def core(self, aim: int, most: int) -> Core:
        """The ranges that a profit of `aim` allows, with at most `most` kinds left open."""
        size = len(self.profits)
        lower, upper = np.zeros(size, np.int64), self.counts.copy()
        spare = max(self.bound - aim, 0.0) + self.bound * ROUNDING
        narrow(self.lp, size, spare, np.arange(size), lower, upper)
        kinds = (lower < upper).nonzero()[0]
        whole = len(kinds) <= most
        if not whole:
            point, reduced = self.lp.point, self.lp.reduced
            at_an_end = (point[kinds] <= 0) | (point[kinds] >= self.counts[kinds])
            kinds = kinds[np.lexsort((np.abs(reduced[kinds]), at_an_end))]
            kinds, outside = kinds[:most], kinds[most:]
            lower[outside] = np.where(point[outside] > 0.5, upper[outside], lower[outside])
        return Core(kinds, lower, (upper - lower)[kinds], whole)

    def program(self, core: Core) -> tuple[Ints, Ints, Ints, Ints]:
        """The knapsack that is left once every kind is at the lower end of its range."""
        room = self.capacities - self.weights @ core.lower
        return self.profits[core.kinds], self.weights.take(core.kinds, axis=1), room, core.spans
