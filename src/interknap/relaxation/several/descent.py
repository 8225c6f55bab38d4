"""Good plans, quickly: alternate between the best plan for some prices and the prices of a plan.

Each half-step minimises α·C + F_α(x) in one of its two arguments, so F(x) does not rise, but for
the greedy solution of the leader's knapsack.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from interknap.knapsack.several.fractional import Optimum, fractional_optimum
from interknap.knapsack.several.packer import round_fractional
from interknap.knapsack.several.simplex import solve_fractional
from interknap.problem import Problem
from interknap.problem.progress import Progress, Response
from interknap.relaxation.several.leader import greedy_plan
from interknap.runtime.arrays import Floats, Mask

_MOST_STEPS = 20
_WORTHWHILE = 1e-4


class Descent(NamedTuple):
    plan: Mask
    value: float
    """About F(plan)."""
    prices: Floats


def relaxed_value(problem: Problem, plan: Mask) -> Fraction:
    """The paper's F(plan), exactly."""
    return relaxed_optimum(problem, plan).value


def relaxed_optimum(problem: Problem, plan: Mask) -> Optimum:
    left = (~plan).nonzero()[0]
    weights = problem.weights.take(left, axis=1)
    return fractional_optimum(problem.profits[left], weights, problem.capacities)


def price_plan(problem: Problem, progress: Progress, plan: Mask) -> Descent:
    """Also offers the plan, so that a run stopped midway keeps it."""
    left = (~plan).nonzero()[0]
    weights = problem.weights.take(left, axis=1)
    lp, value = solve_fractional(problem.profits[left], weights, problem.capacities)
    if value < progress.value and len(left):
        packed = np.zeros(problem.size, np.bool_)
        packed[left] = round_fractional(lp, weights, problem.capacities, np.ones_like(left))
        progress.offer(plan, Response(packed, int(problem.profits @ packed), int(value)))
    return Descent(plan, value, lp.prices)


def descend(
    problem: Problem, progress: Progress, prices: Floats, *, quick: bool = False
) -> Descent:
    """A plan that its own prices do not improve, from `prices`; or if `quick`, the second plan."""
    best = None
    for _ in range(2 if quick else _MOST_STEPS):
        plan = greedy_plan(problem, problem.profits - prices @ problem.weights)
        step = price_plan(problem, progress, plan)
        if best is not None and step.value >= best.value * (1 - _WORTHWHILE):
            return step if step.value < best.value else best
        best, prices = step, step.prices
        progress.check()
    assert best is not None
    return best
