"""What the paper's methods return, and what that proves about the true optimum."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from interknap.problem import Problem
from interknap.runtime.arrays import Mask


class Relaxed(NamedTuple):
    plan: Mask
    value: Fraction
    """The paper's F(plan)."""
    bound: Fraction
    """A proved lower bound on the paper's OPT_F."""


def paper_bound(problem: Problem, relaxed_bound: Fraction | float) -> int:
    """The lower bound on the optimum that follows from a lower bound on OPT_F.

    Let p be the largest profit that an optimal plan leaves. That item fits alone, so the optimum is
    at least p. Rounding the fractional packing down loses part of at most t items, so the optimum
    is above OPT_F - t·p. The least over all profits p is at least both of the paper's bounds.
    """
    if relaxed_bound <= 0:
        return 0
    profits, dimensions = problem.profits, problem.dimensions
    above = math.floor(relaxed_bound) + 1
    # Capping the profits changes no maximum, and keeps the product within 64 bits.
    lost = profits if dimensions == 1 else dimensions * np.minimum(profits, above // dimensions + 1)
    candidates = np.maximum(profits, above - lost)
    return candidates.item(candidates.argmin())
