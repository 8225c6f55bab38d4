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

_WHOLE = 2**20
_EFFORT = 2**18


def restricted_bound(problem: Problem, progress: Progress) -> int:
    """Let each item weigh the largest share that it takes of any capacity.

    Items whose shares add up to at most 1 fit every capacity. This follower has fewer packings than
    the real one, so a lower bound on its profit holds for the real one too.
    """
    shares = (problem.weights / np.maximum(problem.capacities, 1)[:, None]).max(axis=0)
    weights = np.minimum(np.ceil(shares * (_WHOLE * ROUND_UP)), _WHOLE).astype(np.int64)
    restricted = presolve(
        IntegerForm(
            profits=problem.profits,
            weights=weights[None, :],
            cost_rows=problem.cost_rows,
            budgets=tuple(problem.budgets.tolist()),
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
