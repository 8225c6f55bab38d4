"""The exact solver for items in any order: fix most of them in linear time, and sort the rest."""

import numpy as np

from interknap.inputs.options import DEFAULT_MEMORY_LIMIT
from interknap.knapsack.one.fractional import critical_ratio
from interknap.knapsack.one.ratios import falling_ratio_order
from interknap.knapsack.one.sorted_items import solve_sorted
from interknap.knapsack.packing import Packing
from interknap.runtime.arrays import Floats, Ints, Mask
from interknap.runtime.clock import Clock
from interknap.runtime.kernels import kernel

_ROUNDING = 2.0**-48
# Distinct ratios differ by a factor of at least 1 + 1/(profit·weight).
_FLOATS_DECIDE_BELOW = 2.0**51
_MOST_SORTED_IN_KERNEL = 2000


def solve_knapsack(
    profits: Ints,
    weights: Ints,
    capacity: int,
    clock: Clock,
    *,
    floor: int = -1,
    enough: int | None = None,
    effort: int | None = None,
    memory_limit: int = DEFAULT_MEMORY_LIMIT,
) -> Packing:
    """The most profitable items that fit, or the best found when a limit ends the search.

    Profits and weights are not negative, and each add up to less than 2^62. Only packings that
    earn more than `floor` are sought: if there is none, the ceiling is at most `floor`. The search
    ends early once the profit reaches `enough`, or the clock, the memory or `effort` runs out.
    Effort counts states, each some nanoseconds of work, and 0 asks for a greedy packing.
    """
    size = len(profits)
    packed, free = np.zeros(size, np.bool_), np.empty(size, np.int64)
    count, fixed_profit, room, in_order = fix_items(
        profits, weights, capacity, floor, packed, free, np.empty(size)
    )
    if count == 0:
        return Packing(packed, fixed_profit, max(fixed_profit, floor))
    free = free[:count]
    if not in_order:
        free_profits = profits[free]
        free = free[falling_ratio_order(free_profits, weights[free], -free_profits)]
    floor = max(floor - fixed_profit, -1)
    enough = None if enough is None else enough - fixed_profit
    profit, ceiling = solve_sorted(
        profits, weights, free, room, packed, clock, floor, enough, effort, memory_limit
    )
    return Packing(packed, fixed_profit + profit, fixed_profit + ceiling)


@kernel
def fix_items(
    profits: Ints,
    weights: Ints,
    capacity: int,
    floor: int,
    packed: Mask,
    free: Ints,
    ratios: Floats,
) -> tuple[int, int, int, bool]:
    """Pack the items that every best packing above `floor` holds, and list the undecided ones.

    Returns their number, the profit packed, the room left, and whether the list is sorted.
    """
    size = len(profits)
    for item in range(size):
        ratios[item] = profits[item] / max(weights[item], 1)
        free[item] = weights[item] * (weights[item] <= capacity)
    rate = critical_ratio(ratios, free, size, capacity)

    base, room = 0, capacity
    for item in range(size):
        weight = weights[item]
        above = (weight == 0) | (profits[item] / max(weight, 1) > rate)
        above &= (weight <= capacity) & (profits[item] > 0)
        packed[item] = above
        base += profits[item] * above
        room -= weight * above
    extra = extra_item = 0  # the most profitable item that still fits
    for item in range(size):
        profit, weight = profits[item], weights[item]
        if (weight <= room) & (profit > 0) & (not packed[item]):
            if profit / weight == rate:
                packed[item] = True
                base += profit
                room -= weight
                extra *= weights[extra_item] <= room
            elif profit > extra:
                extra, extra_item = profit, item

    # A packing earns at most base + rate·room, less |profit - rate·weight| for each item in which
    # it differs from the base. The margin also covers items on the wrong side of a rounded rate.
    reach = rate * room + (base + rate * capacity) * _ROUNDING
    if reach < max(extra, floor - base) + 1:
        if extra:
            packed[extra_item] = True
        return 0, base + extra, room, True
    slack = reach - max(extra, floor + 1 - base)
    count = top_profit = top_weight = 0
    for item in range(size):
        profit, weight = profits[item], weights[item]
        loss = abs(profit - rate * weight)
        if loss <= slack and profit > 0 and 0 < weight <= capacity:
            if packed[item]:
                packed[item] = False
                base -= profit
                room += weight
            free[count] = item
            ratios[count] = profit / weight
            top_profit, top_weight = max(top_profit, profit), max(top_weight, weight)
            count += 1
    if count > _MOST_SORTED_IN_KERNEL or 1.0 * top_profit * top_weight >= _FLOATS_DECIDE_BELOW:
        return count, base, room, False

    stride = count
    while stride > 1:  # Shell sort: short lists are not worth a round trip to NumPy
        stride = stride // 3 + 1 if stride > 3 else 1
        for last in range(stride, count):
            item, ratio, place = free[last], ratios[last], last
            while place >= stride and (
                ratios[place - stride] < ratio
                or (
                    ratios[place - stride] == ratio
                    and profits[free[place - stride]] < profits[item]
                )
            ):
                free[place], ratios[place] = free[place - stride], ratios[place - stride]
                place -= stride
            free[place], ratios[place] = item, ratio
    return count, base, room, True
