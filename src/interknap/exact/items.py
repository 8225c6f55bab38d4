"""A one-capacity problem in the form that the proofs' kernels take."""

from typing import NamedTuple

from interknap.problem import Problem
from interknap.runtime.arrays import Ints
from interknap.runtime.kernels import inner, kernel


class Items(NamedTuple):
    """The problem's items in the problem's order. Each plan has the same value K(x) as there."""

    profits: Ints
    weights: Ints
    costs: Ints
    budget: int
    capacity: int
    profit_step: int
    """Every profit, and so every plan's value, is a multiple of this."""


def tightened(problem: Problem) -> Items:
    """Divide weights and costs by their common factors, rounding the limits down."""
    profits, weight_rows, cost_rows, budgets, capacities = problem
    weights, costs, budget, capacity = (
        weight_rows[0],
        cost_rows[0],
        budgets.item(),
        capacities.item(),
    )
    profit_step, weight_step, cost_step = common_factors(profits, weights, costs)
    if weight_step > 1:
        weights, capacity = weights // weight_step, capacity // weight_step
    if cost_step > 1:
        costs, budget = costs // cost_step, budget // cost_step
    return Items(profits, weights, costs, budget, capacity, profit_step)


@kernel
def common_factors(profits: Ints, weights: Ints, costs: Ints) -> tuple[int, int, int]:
    return _common_factor(profits), _common_factor(weights), _common_factor(costs)


@inner
def _common_factor(row: Ints) -> int:
    factor = 0
    for item in range(len(row)):
        number = row[item]
        while factor and number % factor:
            number, factor = factor, number % factor
        factor = factor or number
        if factor == 1:  # the first few entries mostly settle it
            break
    return max(factor, 1)
