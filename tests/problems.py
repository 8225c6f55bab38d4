"""Builders of the solver's internal inputs, for tests that force one method."""

from fractions import Fraction

import numpy as np

from interknap.inputs.integer_form import IntegerForm
from interknap.problem.presolve import presolve
from interknap.problem.progress import Progress, Response


def make_problem(profits, weights, costs, budget, capacities):
    """The presolved problem; `weights` has one row per capacity.

    With several budgets, `budget` is a list and `costs` has a row for each.
    """
    budgets = tuple(map(int, np.atleast_1d(budget)))
    form = IntegerForm(
        np.array(profits, np.int64),
        np.array(weights, np.int64).reshape(len(capacities), len(profits)),
        np.array(costs, np.int64).reshape(len(budgets), len(profits)),
        budgets,
        tuple(map(int, capacities)),
        None,
        Fraction(1),
    )
    return presolve(form).problem


def as_lists(problem):
    """The arguments of the naive oracles."""
    profits, weights, costs, budget, capacities = (part.tolist() for part in problem)
    if len(budget) == 1:
        costs, budget = costs[0], budget[0]
    return profits, weights, costs, budget, capacities


def blank_progress(problem, **limits):
    """A run that knows only the empty plan and that the follower earns at most every profit."""
    nothing = np.zeros(problem.size, np.bool_)
    return Progress(nothing, Response(nothing, 0, int(problem.profits.sum())), **limits)
