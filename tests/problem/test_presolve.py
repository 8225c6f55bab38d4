from fractions import Fraction

import naive
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from problems import as_lists, make_problem

import interknap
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
    assert sorted(compiled.costless) == sorted(general.costless)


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
