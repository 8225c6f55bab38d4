"""The paper's F(x) for a result: exactly if there is time, and else an upper bound."""

from fractions import Fraction

from interknap.problem import Problem
from interknap.problem.follower import greedy_response
from interknap.runtime.arrays import Mask
from interknap.runtime.clock import Clock, OutOfTime

# Even the floating-point simplex takes about this long per weight, and it has no clock.
_SECONDS_PER_WEIGHT = 3e-7
_MOST_WEIGHTS_OVERTIME = 10**6


def relaxed_profit(problem: Problem, plan: Mask, clock: Clock) -> Fraction:
    """F(plan). With several capacities it may raise `OutOfTime`."""
    if problem.dimensions == 1:
        return Fraction(*greedy_response(problem, plan)[1:])
    from interknap.knapsack.several.fractional import fractional_optimum

    if problem.weights.size * _SECONDS_PER_WEIGHT > clock.remaining():
        raise OutOfTime
    left = (~plan).nonzero()[0]
    weights = problem.weights.take(left, axis=1)
    return fractional_optimum(problem.profits[left], weights, problem.capacities, clock).value


def relaxed_ceiling(problem: Problem, plan: Mask, ceiling: int, *, hurry: bool) -> Fraction:
    """An upper bound on F(plan), given one on K(plan)."""
    # An optimal vertex splits at most one item per capacity, and its whole items are a packing.
    bound = Fraction(ceiling + problem.dimensions * int(problem.profits.max(initial=0)))
    if hurry or problem.weights.size > _MOST_WEIGHTS_OVERTIME or plan.all():
        return bound
    from interknap.knapsack.several.simplex import solve_fractional

    left = (~plan).nonzero()[0]
    weights = problem.weights.take(left, axis=1)
    _, in_floats = solve_fractional(problem.profits[left], weights, problem.capacities)
    return Fraction(in_floats) if in_floats < bound else bound
