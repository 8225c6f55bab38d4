"""The candidate prices of one capacity, best first.

A price is named by the first item that has it, and the price 0 by the number of items. Intervals
of prices are halved in order of their lower bound, so that most prices are never looked at.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from interknap.knapsack.one.depth_first import STACK_SIZE
from interknap.problem import Problem
from interknap.relaxation.price_bound import price_bound
from interknap.runtime.arrays import Floats, Ints, Ints2D, Records, record_type
from interknap.runtime.kernels import inner, kernel

PAUSED, EXHAUSTED = -1, -2
UNLISTED = -1
"""The number of open intervals before a search has begun."""
ROUND_UP = 1 + 2.0**-50
"""Lifts the float quotient of two integers above the true one."""
_SLICE = 2_000_000
"""Items visited in one call of the kernel."""
# The ends are places in the list of prices. `at_first` is L at the first price, or ∞ if unknown.
_INTERVAL = record_type("bound at_first", "first last")
# Rows of `lists`. The last two serve the leader's knapsacks.
PRICES, AMOUNTS, SURPLUSES, STACK = range(4)


class PriceTables(NamedTuple):
    intervals: Annotated[Records, _INTERVAL]
    lists: Ints2D
    ratios: Floats


def new_price_tables(size: int) -> PriceTables:
    lists = np.empty((4, size + STACK_SIZE), np.int64)
    return PriceTables(np.empty(size + 1, _INTERVAL), lists, np.empty(size))


class PriceSearch:
    def __init__(self, problem: Problem) -> None:
        profits, weights, _, _, capacities = problem
        self.problem = profits, weights[0], problem.costs, problem.budget, capacities.item(0)
        self.tables = new_price_tables(len(profits))
        self.open = UNLISTED
        self.bound = 0.0
        """No price that was still open before the last call has a lower L."""

    def next_price(self, cutoff: float) -> int:
        """The open price of least L if that is below `cutoff`; else `EXHAUSTED`, or `PAUSED`."""
        item, self.open, self.bound = pop_price(*self.problem, self.tables, self.open, cutoff)
        return item

    def promising_price(self) -> int:
        """A guess at the best price, for a search that is paused."""
        intervals = self.tables.intervals[: self.open]
        return self.tables.lists.item(PRICES, intervals["first"][intervals["at_first"].argmin()])


@kernel
def pop_price(
    profits: Ints,
    weights: Ints,
    costs: Ints,
    budget: int,
    capacity: int,
    tables: PriceTables,
    count: int,
    cutoff: float,
) -> tuple[int, int, float]:
    """Returns the price, the number of open intervals, and the least bound among them."""
    intervals, prices, size = tables.intervals, tables.lists[PRICES], len(profits)
    if count == UNLISTED:
        count = list_prices(profits, weights, 0, tables)
    work = 0
    while count > 0:
        least = 0
        for index in range(count):
            if intervals[index].bound < intervals[least].bound:
                least = index
        first, last = intervals[least].first, intervals[least].last
        bound, at_first = intervals[least].bound, intervals[least].at_first
        if bound >= cutoff:
            return EXHAUSTED, count, bound
        if work >= _SLICE:
            return PAUSED, count, bound
        count -= 1
        intervals[least] = intervals[count]
        if first == last:
            return prices[first], count, bound

        # The price 0 is parted from the others at once, since it is often the best by far.
        middle = last - 1 if prices[last] == size else (first + last) // 2
        # Count only the items before a part's first price. Their surplus is linear over the part,
        # so the least that the leader can leave is concave in the price, and lowest at an end.
        # The first part inherits one of its two values.
        for part in range(2):
            start, stop = (middle + 1, last) if part else (first, middle)
            lower = at_first = math.inf if part else at_first
            for end in range(0 if at_first == math.inf else 1, 1 if start == stop else 2):
                item = prices[stop if end else start]
                price = profits[item] / weights[item] if item < size else 0.0
                value, _ = price_bound(
                    profits, weights, costs, budget, capacity,
                    price, prices[start], tables.ratios, tables.lists[AMOUNTS],
                )  # fmt: skip
                work += prices[start] + count
                lower = min(lower, value)
                at_first = at_first if end else value
            interval = intervals[count]
            interval.first, interval.last = start, stop
            interval.bound, interval.at_first = max(bound, lower), at_first
            count += 1
    return EXHAUSTED, count, math.inf


@inner
def list_prices(profits: Ints, weights: Ints, first_item: int, tables: PriceTables) -> int:
    """List the distinct prices from that of `first_item` on, as one interval; return 1."""
    prices, distinct = tables.lists[PRICES], 0
    for item in range(first_item, len(profits)):
        if weights[item] == 0:
            continue
        if distinct > 0:
            # Products that are close as floats and equal modulo 2^64 are equal, unless they are
            # enormous. A price that is listed twice only costs time.
            before = prices[distinct - 1]
            one = 1.0 * profits[item] * weights[before]
            low_bits = np.uint64(profits[item]) * np.uint64(weights[before])
            if (
                low_bits == np.uint64(profits[before]) * np.uint64(weights[item])
                and abs(one - 1.0 * profits[before] * weights[item]) < 2.0**62
                and one < 2.0**110
            ):
                continue
        prices[distinct] = item
        distinct += 1
    prices[distinct] = len(profits)
    whole = tables.intervals[0]
    whole.first, whole.last, whole.bound, whole.at_first = 0, distinct, 0.0, math.inf
    return 1
