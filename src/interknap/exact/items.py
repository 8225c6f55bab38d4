"""A one-capacity problem in the form that the proofs' kernels take."""

import math
from typing import NamedTuple

import numpy as np

from interknap.problem import Problem
from interknap.runtime.arrays import Ints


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
    weights, capacity = _divided(problem.weights[0], int(problem.capacities[0]))
    costs, budget = _divided(problem.costs, int(problem.budget))
    return Items(problem.profits, weights, costs, budget, capacity, _factor(problem.profits))


def _factor(row: Ints) -> int:
    # The first few entries mostly settle it.
    return 1 if math.gcd(*row[:12].tolist()) == 1 else max(1, int(np.gcd.reduce(row)))


def _divided(row: Ints, limit: int) -> tuple[Ints, int]:
    factor = _factor(row)
    return (row, limit) if factor == 1 else (row // factor, limit // factor)
