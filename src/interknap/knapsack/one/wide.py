"""The exact solver for profits that do not fit in 64 bits.

Rounded profits settle nearly every case in compiled code. Only ties need Python's own integers.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from interknap.inputs.options import DEFAULT_MEMORY_LIMIT
from interknap.knapsack.one.fractional import undecided_items
from interknap.knapsack.one.sorted_items import solve_sorted
from interknap.knapsack.one.unsorted_items import solve_knapsack
from interknap.knapsack.packing import Packing
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.clock import Clock

NARROW_BITS = 61


class WideProfits(NamedTuple):
    """Each profit lies between `lower` and `upper` times `unit`, and is computed only on demand."""

    lower: Ints
    upper: Ints
    unit: int
    total: Callable[[Mask], int]
    exact: Callable[[Ints], Ints]
    """The profits of some items, as an object array."""

    @staticmethod
    def narrow(profits: Ints) -> "WideProfits":
        """The same view of profits that do fit in 64 bits."""
        return WideProfits(
            profits,
            profits,
            1,
            lambda mask: int(profits @ mask),
            lambda items: profits[items].astype(object),
        )

    @staticmethod
    def of(profits: Ints) -> "WideProfits":
        profits = profits.astype(object)
        total = int(profits.sum())
        unit = math.gcd(*profits.tolist()) or 1
        if (total // unit).bit_length() > NARROW_BITS:
            unit = 1 << total.bit_length() - NARROW_BITS
        lower, upper = (profits // unit).astype(np.int64), (-(-profits // unit)).astype(np.int64)
        return WideProfits(lower, upper, unit, lambda mask: int(profits[mask].sum()), profits.take)


def solve_wide(
    profits: Ints | WideProfits,
    weights: Ints,
    capacity: int,
    clock: Clock,
    *,
    floor: int = -1,
    effort: int | None = None,
    memory_limit: int = DEFAULT_MEMORY_LIMIT,
) -> Packing:
    """As `solve_knapsack`, for positive weights; an array of profits may hold Python integers."""
    if not isinstance(profits, WideProfits):
        profits = WideProfits.of(profits)
    lower, upper, unit, total, _ = profits
    solve = partial(solve_knapsack, clock=clock, effort=effort, memory_limit=memory_limit)
    rounded = solve(upper, weights, capacity, floor=min(max(floor // unit, -1), 2**62))
    packed = rounded.packed
    profit, ceiling = total(packed), rounded.ceiling * unit
    if ceiling <= max(profit, floor) or rounded.profit < rounded.ceiling:
        return Packing(packed, profit, ceiling)

    # Round against this packing: its own items down, all others up. Any rival then gains on it at
    # least as much as it truly does, so if none gains, the packing is optimal.
    own = int(lower[packed].sum())
    if solve(np.where(packed, lower, upper), weights, capacity, floor=own).ceiling <= own:
        return Packing(packed, profit, profit)
    if effort == 0 or clock.expired():
        return Packing(packed, profit, ceiling)
    rival = _solve_exactly(
        profits, weights, capacity, clock, max(floor, profit), effort, memory_limit
    )
    if rival.profit > profit:
        packed, profit = rival.packed, rival.profit
    return Packing(packed, profit, min(ceiling, rival.ceiling))


def _solve_exactly(
    profits: WideProfits,
    weights: Ints,
    capacity: int,
    clock: Clock,
    floor: int,
    effort: int | None,
    memory_limit: int,
) -> Packing:
    """Run the core search uncompiled, on the items that rounded profits leave undecided."""
    most_left = (profits.total(np.ones(len(weights), np.bool_)) - floor) // profits.unit
    fixed = undecided_items(profits.lower, weights, capacity, most_left)
    if fixed is None:
        return Packing(np.zeros(len(weights), np.bool_), 0, floor)
    packed, free = fixed
    base, room = profits.total(packed), capacity - int(weights[packed].sum())
    free_profits = profits.exact(free)
    free, free_profits = free[free_profits > 0], free_profits[free_profits > 0]
    free_weights = weights[free].astype(object)
    # Distinct ratios differ by more than 2^-124, so these whole numbers order them exactly.
    order = np.lexsort((-weights[free], -((free_profits << 128) // free_weights)))
    chosen = np.zeros(len(free), np.bool_)
    limits = max(floor - base, -1), None, effort, memory_limit
    profit, ceiling = solve_sorted(free_profits, free_weights, order, room, chosen, clock, *limits)
    packed[free] = chosen
    return Packing(packed, base + profit, max(floor, base + ceiling))
