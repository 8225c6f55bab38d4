from fractions import Fraction

import naive
import numpy as np
import pytest
from fated_instances import expanded, fated_instances
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import as_lists, make_problem

import interknap
from interknap.generate import KINDS
from interknap.knapsack.one.ratios import falling_ratio_order
from interknap.problem.presolve import presolve

small = st.integers(0, 6)
close_and_huge = st.integers(10**17, 10**17 + 20)


@given(st.lists(st.tuples(close_and_huge | st.integers(1, 5), close_and_huge | small, small)))
def test_ratios_are_ordered_exactly(rows):
    numerators, denominators, ties = np.array(rows, np.int64).reshape(-1, 3).T
    expected = sorted(
        range(len(rows)), key=lambda i: (Fraction(rows[i][1], rows[i][0]), rows[i][2])
    )
    assert falling_ratio_order(numerators, denominators, ties).tolist() == expected


@given(st.lists(st.tuples(small, small, small), max_size=80), small)
def test_the_compiled_path_equals_the_general_one(rows, capacity):
    profits, weights, costs = np.array(rows, np.int64).reshape(-1, 3).T
    form = interknap.Instance(
        profits=profits, weights=weights, costs=costs, budget=9, capacity=capacity
    ).integers
    compiled, general = presolve(form), presolve(form._replace(counts=np.ones_like(profits)))
    assert as_lists(compiled.problem) == as_lists(general.problem)
    assert compiled.positions.tolist() == general.positions.tolist()
    assert sorted(compiled.fixed) == sorted(general.fixed)


@pytest.mark.parametrize("kind", KINDS)
def test_the_compiled_path_sorts_many_items_as_the_general_one(kind):
    for top in (10, 1000, 10**8):
        form = interknap.generate(kind, 700, seed=1, coefficient_range=top).integers
        general = presolve(form._replace(counts=np.ones_like(form.profits)))
        assert presolve(form).positions.tolist() == general.positions.tolist()


@given(st.lists(st.tuples(*[small] * 5), max_size=5), st.tuples(*[st.integers(0, 12)] * 4))
def test_presolve_keeps_both_optima(rows, limits):
    profits, costs, *weights = np.array(rows, np.int64).reshape(-1, 5).T.tolist()
    original = profits, weights, costs, limits[0], list(limits[1:])
    presolved = as_lists(make_problem(*original))
    assert naive.optimum(*presolved) == naive.optimum(*original)
    assert naive.relaxed_optimum(*presolved) == naive.relaxed_optimum(*original)


def test_capacities_that_cannot_bind_are_dropped():
    real, roomy, implied = [4, 3, 2], [1, 1, 1], [8, 5, 4]
    problem = make_problem([4, 3, 3], [roomy, implied, real, real], [2, 1, 1], 2, [3, 8, 4, 4])
    assert problem.capacities.tolist() == [4]


def test_budgets_that_cannot_bind_are_dropped():
    real, roomy, implied = [4, 3, 2], [1, 1, 1], [8, 5, 4]
    problem = make_problem([4, 3, 3], [[1, 1, 1]], [roomy, implied, real, real], [3, 8, 4, 4], [2])
    assert as_lists(problem)[2:4] == ([4, 2, 3], 4)


@settings(max_examples=300)
@given(fated_instances())
def test_presolve_keeps_exactly_the_plans_of_any_budgets_and_fates(fields):
    lists, _ = expanded(fields)
    if not any(True for _ in naive.plans(*lists[2:4], *lists[5:])):
        with pytest.raises(interknap.InputError, match="required: the items cost"):
            interknap.Instance(**fields)
        return
    instance = interknap.Instance(**fields)
    problem, positions, fixed = presolve(instance.integers)
    assert problem.cost_rows.any(axis=0).all()
    assert naive.optimum(*as_lists(problem)) == naive.optimum(*lists)
    for plan in naive.plans(*as_lists(problem)[2:4]):
        taken = np.array([*positions[list(plan)], *fixed], np.int64)
        assert instance.integers.allows(np.bincount(taken, minlength=len(instance)))


def test_protected_items_never_overflow_a_row():
    costs = [2**59 + 1, 2**59 + 2, 2**59 + 4, *[float("inf")] * 8]
    ones = [1] * len(costs)
    instance = interknap.Instance(
        profits=ones, weights=ones, costs=costs, budget=2**60 + 3, capacity=20
    )
    lists = as_lists(presolve(instance.integers).problem)
    assert max(map(sum, lists[2])) < 2**62
    assert naive.optimum(*lists) == 9
