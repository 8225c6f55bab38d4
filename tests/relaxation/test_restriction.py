import naive
import pytest
from interdictions import random_problems
from problems import as_lists, blank_progress
from several_cases import SHAPES, mixed_problem
from several_trials import all_values

from interknap.relaxation.restriction import restricted_bound


@pytest.mark.parametrize("dimensions", [2, 4])
def test_the_bound_is_valid_and_useful(dimensions):
    shares = []
    for problem in random_problems(1, 100, dimensions=dimensions, tops=(2, 30, 10**15)):
        bound = restricted_bound(problem, blank_progress(problem))
        optimum = naive.optimum(*as_lists(problem))
        assert bound <= optimum
        shares.append(bound / optimum if optimum else 1)
    assert sum(shares) > 0.7 * len(shares)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_bound_is_valid_with_several_budgets(shape):
    raised = 0
    for seed in range(6, 48):
        problem = mixed_problem(seed, shape, 9)
        if problem.size:
            values, _, allowed = all_values(problem)
            bound = restricted_bound(problem, blank_progress(problem))
            assert bound <= values[allowed].min()
            raised += bound > 0
    assert raised
