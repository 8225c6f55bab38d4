"""OPT_F and F(x) exactly, for any number of capacities."""

from fractions import Fraction

from interknap.problem import Problem
from interknap.problem.follower import greedy_response
from interknap.problem.progress import Progress
from interknap.relaxation.one_capacity import solve_one_capacity
from interknap.relaxation.relaxed import Relaxed
from interknap.runtime.arrays import Mask


def solve_relaxation(problem: Problem, progress: Progress, *, effort: int | None = None) -> Relaxed:
    """A plan that attains OPT_F.

    The bound is below the value only if a leader's knapsack ran out of memory, or out of `effort`,
    which limits each knapsack of one capacity and shrinks whenever it proves too little.
    """
    if problem.is_plain:
        return solve_one_capacity(problem, progress, effort)
    from interknap.relaxation import several

    return several.solve_relaxation(problem, progress)


def relaxed_value(problem: Problem, plan: Mask) -> Fraction:
    """The paper's F(plan)."""
    if problem.dimensions == 1:
        return Fraction(*greedy_response(problem, plan)[1:])
    from interknap.relaxation import several

    return several.relaxed_value(problem, plan)
