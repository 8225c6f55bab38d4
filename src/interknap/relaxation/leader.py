"""The leader's knapsack at one price: the paper's g(α), exactly (corollary 2)."""

import math
from typing import Any, NamedTuple

import numpy as np

from interknap.knapsack.one import solve_knapsack
from interknap.knapsack.one.wide import NARROW_BITS, WideProfits, solve_wide
from interknap.problem import Problem
from interknap.problem.progress import DEFAULT_MEMORY_LIMIT
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.clock import Clock
from interknap.runtime.kernels import kernel

_NARROW = 2.0**NARROW_BITS
_ROUNDING = 2.0**-50


class PricedItems(NamedTuple):
    """The items at a price α. Everything is multiplied by `scale`, the denominator of α."""

    surpluses: Ints | WideProfits
    """max(0, p - α·w) of the first `size` items. Later ones have none."""
    size: int
    charge: int
    """α·C."""
    untouched: int
    """The charge and all surpluses: the value of the empty plan."""
    scale: int

    def wide_surpluses(self) -> WideProfits:
        surpluses = self.surpluses
        return surpluses if isinstance(surpluses, WideProfits) else WideProfits.narrow(surpluses)


class PricedPlan(NamedTuple):
    """bound/scale ≤ g(α) ≤ value/scale, and the plan attains the value."""

    plan: Mask
    value: int
    bound: int
    scale: int


def solve_priced(
    problem: Problem,
    priced: PricedItems,
    clock: Clock,
    *,
    below: tuple[int, int] | None = None,
    effort: int | None = None,
    memory_limit: int = DEFAULT_MEMORY_LIMIT,
) -> PricedPlan:
    """Interdict the most surplus that the budget allows. The limits are `solve_knapsack`'s.

    With `below`, a numerator and a denominator, only smaller values are sought: if there is none,
    the bound says so and the plan may be poor.
    """
    surpluses, size, charge, untouched, scale = priced
    floor = -1
    if below is not None:
        floor = min(max(untouched + below[0] * scale // -below[1], -1), untouched - charge)
    solve = solve_wide if isinstance(surpluses, WideProfits) else solve_knapsack
    chosen, removed, ceiling = solve(
        surpluses,  # type: ignore[arg-type]
        problem.costs[:size],
        problem.budget,
        clock,
        floor=floor,
        effort=effort,
        memory_limit=memory_limit,
    )
    plan = np.zeros(len(problem.costs), np.bool_)
    plan[:size] = chosen
    return PricedPlan(plan, untouched - removed, max(charge, untouched - ceiling), scale)


def solve_price(problem: Problem, item: int, clock: Clock, **limits: Any) -> PricedPlan:
    """`solve_priced` at an item's price."""
    return solve_priced(problem, at_item_price(problem, item), clock, **limits)


def at_item_price(problem: Problem, item: int) -> PricedItems:
    """With one capacity, the price of an item that has weight; the number of items stands for 0."""
    profits, weights, _, _, capacities = problem
    weights = weights[0]
    price, scale = (profits.item(item), weights.item(item)) if item < len(profits) else (0, 1)
    divisor = math.gcd(price, scale)
    price, scale = price // divisor, scale // divisor
    charge = price * capacities.item(0)
    surpluses = np.empty(item, np.int64)
    total = scaled_surpluses(profits, weights, price, scale, surpluses)
    if total >= 0:
        return PricedItems(surpluses, item, charge, charge + total, scale)
    wide = _wide_surpluses(profits[:item], weights[:item], price, scale)
    return PricedItems(wide, item, charge, charge + wide.total(np.ones(item, np.bool_)), scale)


@kernel
def scaled_surpluses(profits: Ints, weights: Ints, price: int, scale: int, surpluses: Ints) -> int:
    """Write scale·profit - price·weight and return the sum, or -1 where that could overflow."""
    total = 0
    for item in range(len(surpluses)):
        if 1.0 * profits[item] * scale + total >= _NARROW:
            return -1
        surpluses[item] = profits[item] * scale - weights[item] * price
        total += surpluses[item]
    return total


def _wide_surpluses(profits: Ints, weights: Ints, price: int, scale: int) -> WideProfits:
    """Bracket the surpluses with floats. Their sums are exact, since they are linear."""
    earned = profits * float(scale)
    estimates, errors = earned - weights * float(price), earned * _ROUNDING
    upper = estimates + errors
    unit = 1 << max(0, int(upper.sum()).bit_length() - NARROW_BITS)
    return WideProfits(
        (np.maximum(estimates - errors, 0.0) / float(unit)).astype(np.int64),
        np.ceil(upper / float(unit)).astype(np.int64),
        unit,
        lambda mask: int(profits @ mask) * scale - int(weights @ mask) * price,
        lambda items: profits[items].astype(object) * scale - weights[items].astype(object) * price,
    )
