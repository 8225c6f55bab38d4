"""The paper's approximation scheme for OPT_F (theorem 4, and corollary 6 for t capacities).

For a guess z of OPT_F, surpluses are rounded up to multiples of δ = η·z/n, and z is accepted if
some candidate price has a plan of rounded value at most (1 + η)·z. Every z ≥ OPT_F is accepted, so
a binary search over the powers of 1 + η ends with a plan within (1 + η)² of OPT_F.
"""

import math
from fractions import Fraction

import numpy as np

from interknap.problem import Problem
from interknap.problem.follower import quick_response
from interknap.problem.progress import OutOfMemory, Progress
from interknap.relaxation.exactly import solve_relaxation
from interknap.relaxation.fptas.plain import PlainScheme
from interknap.relaxation.fptas.pruned import PrunedScheme
from interknap.relaxation.relaxed import Relaxed
from interknap.runtime.clock import OutOfTime

_FINEST_ACCURACY = Fraction(1, 10**8)
"""Finer rounding needs rows that fit in no memory, and guesses closer than floats can place."""
_COARSEST_EPSILON = 2**20


def solve_fptas(
    problem: Problem, progress: Progress, epsilon: float, *, prune: bool = True
) -> Relaxed:
    """A plan with F ≤ (1 + ε/(1 + t))·OPT_F. Without `prune`, it is the paper's algorithm as is."""
    # The float that stands for ε may lie just above the number that the user meant.
    meant = Fraction(math.nextafter(min(epsilon, _COARSEST_EPSILON), 0))
    accuracy = meant / (1 + problem.dimensions)
    if problem.costs.sum() <= problem.budget:  # OPT_F is 0; otherwise it is at least 1
        everything = np.ones(problem.size, np.bool_)
        progress.offer(everything, quick_response(problem, everything))
        return Relaxed(everything, Fraction(0), Fraction(0))
    try:
        if accuracy >= _FINEST_ACCURACY:
            scheme = PrunedScheme if prune else PlainScheme
            return scheme(problem, progress, accuracy).run()
        if prune:
            relaxed = solve_relaxation(problem, progress)
            if relaxed.value <= (1 + accuracy) * relaxed.bound:
                return relaxed
        raise OutOfMemory
    except (OutOfTime, OutOfMemory) as stop:
        progress.notes.append(_advice(problem, "time" if isinstance(stop, OutOfTime) else "memory"))
        raise


def _advice(problem: Problem, limit: str) -> str:
    remedy = "A larger epsilon needs less work, and the method 'relaxation' is often faster."
    if problem.dimensions > 1:
        remedy = (
            f"With {problem.dimensions} capacities, use the method 'relaxation': "
            "it need not list these prices, and its guarantee is stronger."
        )
    return (
        f"The method 'fptas' reached the {limit} limit before it finished its candidate prices, "
        f"so this plan does not carry its guarantee. {remedy}"
    )
