"""The candidate prices of one capacity, best first.

A price is named by the first item that has it, and the price 0 by the number of items. Intervals
of prices are halved in order of their lower bound, so that most prices are never looked at.
"""

import numpy as np

from interknap.problem import Problem
from interknap.relaxation.price_bound import price_bound
from interknap.runtime.arrays import Floats, Floats2D, Ints, Ints2D
from interknap.runtime.kernels import kernel

PAUSED, EXHAUSTED = -1, -2
ROUND_UP = 1 + 2.0**-50
"""Lifts the float quotient of two integers above the true one."""
_SLICE = 2_000_000
"""Items visited in one call of the kernel."""
# Columns of an interval: its ends, as places in the list of prices.
_FIRST, _LAST = range(2)
# Columns of its bounds: the lower of those at its two ends, and that at its first price.
_BOUND, _AT_FIRST = range(2)


class PriceSearch:
    def __init__(self, problem: Problem) -> None:
        profits, weights, _, _, capacities = problem
        size = len(profits)
        self.problem = profits, weights[0], problem.costs, problem.budget, capacities.item(0)
        self.tables = (
            np.empty(size + 1, np.int64),
            np.empty((size + 1, 2), np.int64),
            np.empty((size + 1, 2)),
            np.empty(size),
            np.empty(size, np.int64),
        )
        self.open = -1
        self.bound = 0.0
        """No price that was still open before the last call has a lower L."""

    def next_price(self, cutoff: float) -> int:
        """The open price of least L if that is below `cutoff`; else `EXHAUSTED`, or `PAUSED`."""
        item, self.open, self.bound = pop_price(*self.problem, *self.tables, self.open, cutoff)
        return item

    def promising_price(self) -> int:
        """A guess at the best price, for a search that is paused."""
        prices, intervals, bounds, _, _ = self.tables
        return prices.item(intervals[bounds[: self.open, _AT_FIRST].argmin(), _FIRST])


@kernel
def pop_price(
    profits: Ints,
    weights: Ints,
    costs: Ints,
    budget: int,
    capacity: int,
    prices: Ints,
    intervals: Ints2D,
    bounds: Floats2D,
    ratios: Floats,
    amounts: Ints,
    count: int,
    cutoff: float,
) -> tuple[int, int, float]:
    """Returns the price, the number of open intervals, and the least bound among them."""
    size = len(profits)
    if count < 0:
        distinct = 0
        for item in range(size):
            if weights[item] == 0:
                continue
            if distinct > 0:
                # Products that are close as floats and equal modulo 2^64 are equal, unless they
                # are enormous. A price that is listed twice only costs time.
                before = prices[distinct - 1]
                one, other = (
                    1.0 * profits[item] * weights[before],
                    1.0 * profits[before] * weights[item],
                )
                low_bits = np.uint64(profits[item]) * np.uint64(weights[before])
                if (
                    low_bits == np.uint64(profits[before]) * np.uint64(weights[item])
                    and abs(one - other) < 2.0**62
                    and one < 2.0**110
                ):
                    continue
            prices[distinct] = item
            distinct += 1
        prices[distinct] = size
        intervals[0, _FIRST], intervals[0, _LAST] = 0, distinct
        bounds[0, _BOUND], bounds[0, _AT_FIRST] = 0.0, np.inf
        count = 1

    work = 0
    while count > 0:
        least = 0
        for index in range(count):
            if bounds[index, _BOUND] < bounds[least, _BOUND]:
                least = index
        first, last = intervals[least, _FIRST], intervals[least, _LAST]
        bound, at_first = bounds[least, _BOUND], bounds[least, _AT_FIRST]
        if bound >= cutoff:
            return EXHAUSTED, count, bound
        if work >= _SLICE:
            return PAUSED, count, bound
        count -= 1
        for column in range(2):
            intervals[least, column] = intervals[count, column]
            bounds[least, column] = bounds[count, column]
        if first == last:
            return prices[first], count, bound

        # Count only the items before a half's first price. Their surplus is linear over the half,
        # so the least that the leader can leave is concave in the price, and lowest at an end.
        # The first half inherits one of its two values.
        middle = (first + last) // 2
        for half in range(2):
            start, stop = (middle + 1, last) if half else (first, middle)
            lower = at_first = np.inf if half else at_first
            for end in range(0 if at_first == np.inf else 1, 1 if start == stop else 2):
                item = prices[stop if end else start]
                price = profits[item] / weights[item] if item < size else 0.0
                value, _ = price_bound(
                    profits, weights, costs, budget, capacity, price, prices[start], ratios, amounts
                )
                work += prices[start] + count
                lower = min(lower, value)
                at_first = at_first if end else value
            intervals[count, _FIRST], intervals[count, _LAST] = start, stop
            bounds[count, _BOUND], bounds[count, _AT_FIRST] = max(bound, lower), at_first
            count += 1
    return EXHAUSTED, count, np.inf
