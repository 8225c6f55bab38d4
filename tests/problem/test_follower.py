import naive
import numpy as np
import pytest
from interdictions import random_problems
from problems import as_lists

from interknap.problem.follower import quick_response, respond
from interknap.relaxation import relaxed_value
from interknap.runtime.clock import Clock


@pytest.mark.parametrize(
    ("dimensions", "tops"), [(1, (2, 5, 100)), (1, (10**9, 10**15)), (2, (3, 100)), (3, (3, 100))]
)
def test_responses_match_brute_force(dimensions, tops):
    rng = np.random.default_rng(0)
    for problem in random_problems(1, 80, dimensions=dimensions, most_items=10, tops=tops):
        profits, weights, _, _, capacities = as_lists(problem)
        plan = rng.random(problem.size) < 0.25
        arguments = profits, weights, capacities, set(plan.nonzero()[0])
        best = naive.best_response(*arguments)
        exact = respond(problem, plan, Clock())
        enough = respond(problem, plan, Clock(), enough=best - 1)
        cut_short = respond(problem, plan, Clock(0)), respond(problem, plan, Clock(), effort=1)
        for response in (exact, enough, *cut_short, quick_response(problem, plan)):
            assert not (response.packed & plan).any()
            assert naive.fits(weights, capacities, response.packed.nonzero()[0])
            assert problem.profits[response.packed].sum() == response.profit
            assert response.profit <= best <= response.ceiling
        assert exact.profit == exact.ceiling
        assert enough.profit >= best - 1
        assert relaxed_value(problem, plan) == naive.fractional_response(*arguments)
