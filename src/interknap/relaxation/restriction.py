"""A quick lower bound for several capacities, from one capacity that implies them all."""

from fractions import Fraction

import numpy as np

from interknap.inputs.integer_form import IntegerForm
from interknap.problem import Problem
from interknap.problem.follower import quick_response
from interknap.problem.presolve import presolve
from interknap.problem.progress import Progress
from interknap.relaxation.one_capacity import solve_one_capacity
from interknap.relaxation.price_search import ROUND_UP
from interknap.runtime.arrays import Ints

_WHOLE = 2**20
_WHOLE_BUDGET = 2**32
_EFFORT = 2**18


def restricted_bound(problem: Problem, progress: Progress) -> int:
    """Let each item weigh the largest share that it takes of any capacity.

    Items whose shares add up to at most 1 fit every capacity. This follower has fewer packings than
    the real one, so a lower bound on its profit holds for the real one too. So does one for a
    leader with more plans, who has to keep only to a weighted sum of its budgets.
    """
    shares = (problem.weights / np.maximum(problem.capacities, 1)[:, None]).max(axis=0)
    weights = np.minimum(np.ceil(shares * (_WHOLE * ROUND_UP)), _WHOLE).astype(np.int64)
    costs, budget = _merged_budgets(problem)
    restricted = presolve(
        IntegerForm(
            profits=problem.profits,
            weights=weights[None, :],
            cost_rows=costs[None, :],
            budgets=(budget,),
            capacities=(_WHOLE,),
            counts=None,
            profit_unit=Fraction(1),
        )
    ).problem
    nothing = np.zeros(restricted.size, np.bool_)
    response = quick_response(restricted, nothing)
    run = Progress(nothing, response, clock=progress.clock, memory_limit=progress.memory_limit)
    solve_one_capacity(restricted, run, _EFFORT)
    return run.lower_bound


def _merged_budgets(problem: Problem) -> tuple[Ints, int]:
    """Each item costs the mean of its shares of the budgets, rounded down.

    The floats' errors add up to less than 1 over a plan, and its cost is whole.
    """
    if len(problem.budgets) == 1:
        return problem.costs, problem.budget
    shares = (problem.cost_rows / np.maximum(problem.budgets, 1)[:, None]).mean(axis=0)
    costs = np.floor(np.minimum(shares, 1) * _WHOLE_BUDGET).astype(np.int64)
    return costs, _WHOLE_BUDGET
