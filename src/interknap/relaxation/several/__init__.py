"""The paper's relaxation with several capacities, by candidate prices or by HiGHS."""

import math

from interknap.problem import Problem
from interknap.problem.progress import Progress
from interknap.relaxation.relaxed import Relaxed
from interknap.relaxation.several.descent import relaxed_value
from interknap.relaxation.several.enumeration import Incumbent, enumerate_prices

__all__ = ["relaxed_value", "solve_relaxation"]

# The prices first get about the time that HiGHS takes to start, in nanoseconds of counted work.
_OPENING = 100_000_000
_FEW_CANDIDATES = 20_000
_MOST_MILP_ENTRIES = 1_000_000


def solve_relaxation(problem: Problem, progress: Progress) -> Relaxed:
    """A plan that attains OPT_F. If HiGHS found it, the bound is lower by HiGHS's margin."""
    best = Incumbent(problem, progress)
    prices = enumerate_prices(problem, progress, best)
    if milp_may_help(problem) and any(work > _OPENING for work in prices) and best.value > 0:
        from interknap.relaxation.several.milp import margin, solve_milp

        if progress.threads > 1:
            solve_milp(problem, progress, best, meanwhile=prices)
        elif milp_is_likely_quicker(problem):
            solve_milp(problem, progress, best)
        if best.bound >= best.value * (1 - 2 * margin(problem)):
            return best.result()
    for _ in prices:
        pass
    return best.result()


def milp_may_help(problem: Problem) -> bool:
    candidates = math.comb(problem.size + problem.dimensions, problem.dimensions)
    small = problem.weights.size <= _MOST_MILP_ENTRIES
    return small and problem.dimensions > 3 and candidates > _FEW_CANDIDATES


def milp_is_likely_quicker(problem: Problem) -> bool:
    """HiGHS's work grows steeply with the items, and that of the prices with the capacities."""
    return problem.size <= 20 * (problem.dimensions - 3) or problem.dimensions > 8
