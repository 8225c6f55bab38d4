import csv
import json
from fractions import Fraction

import naive
import numpy as np
import pytest
from several_cases import SHAPES, random_lists, random_problem, small_problems

from interknap.knapsack.several import fractional as multi_fractional
from interknap.knapsack.several import packer as multi
from interknap.knapsack.several import simplex as multi_simplex
from interknap.knapsack.several.fractional import fractional_optimum, solve_linear
from interknap.knapsack.several.packer import greedy_multi, group_identical, solve_multi
from interknap.runtime.clock import Clock


def knapsack_of(problem):
    return problem.profits, problem.weights, problem.capacities


def check_packing(knapsack, answer, optimum):
    (profits, weights, capacities), (packed, profit, ceiling) = knapsack, answer
    assert (weights @ packed <= capacities).all()
    assert profits @ packed == profit <= optimum <= ceiling


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("first_core", [2, 32])
def test_agrees_with_brute_force(shape, first_core, monkeypatch):
    monkeypatch.setattr(multi, "_FIRST_CORE", first_core)
    for seed in range(25):
        profits, weights, _, _, capacities = random_lists(seed, seed % 12, 2 + seed % 4, shape)
        optimum = naive.best_response(profits, weights, capacities)
        knapsack = [np.array(part, np.int64) for part in (profits, weights, capacities)]
        answer = solve_multi(*knapsack, Clock())
        check_packing(knapsack, answer, optimum)
        assert answer[1] == answer[2]
        check_packing(knapsack, greedy_multi(*knapsack), optimum)


@pytest.mark.parametrize(
    "limits", [{"effort": 1}, {"enough": 1}, {"memory_limit": 0}, {"clock": Clock(0)}]
)
def test_stopping_early_keeps_valid_bounds(limits):
    knapsack = knapsack_of(random_problem(1, 42, 4, "correlated"))
    optimum = solve_multi(*knapsack, Clock())[1]
    answer = solve_multi(*knapsack, **{"clock": Clock(), **limits})
    check_packing(knapsack, answer, optimum)
    assert answer[1] < answer[2] or "memory_limit" in limits


def test_many_copies_are_searched_as_counts():
    copies = 5000
    profits, weights = np.repeat([7, 9, 11], copies), np.repeat([[3, 5, 4], [5, 3, 7]], copies, 1)
    capacities = np.array([1003, 1009])
    optimum = max(
        7 * a + 9 * b + 11 * min((1003 - 3 * a - 5 * b) // 4, (1009 - 5 * a - 3 * b) // 7)
        for a in range(202)
        for b in range(201)
        if 3 * a + 5 * b <= 1003 and 5 * a + 3 * b <= 1009
    )
    answer = solve_multi(profits, weights, capacities, Clock(), effort=10**8)
    check_packing((profits, weights, capacities), answer, optimum)
    assert answer[1] == answer[2]


def test_a_limit_on_the_count_settles_strong_correlation():
    weights = np.random.default_rng(0).integers(1, 200, (2, 300))
    knapsack = weights.sum(axis=0) + 100, weights, weights.sum(axis=1) // 5
    answer = solve_multi(*knapsack, Clock(), effort=10**9)
    check_packing(knapsack, answer, answer[2])
    assert answer[1] == answer[2] < greedy_multi(*knapsack)[2]


def test_identical_items_are_grouped():
    kinds = group_identical(np.array([1, 2, 1, 1, 2]), np.array([5, 5, 5, 6, 5]))
    groups = np.split(kinds.order, kinds.starts[1:])
    assert sorted(group.tolist() for group in groups) == [[0, 2], [1, 4], [3]]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("guess", [True, False])
def test_fractional_optimum_is_exact(shape, guess, monkeypatch):
    if not guess:  # the whole-number simplex must then do all the pivots
        monkeypatch.setattr(multi_simplex, "optimize", lambda *_: 0)
    for problem in small_problems(shape, 16):
        profits, weights, capacities = (part.tolist() for part in knapsack_of(problem))
        value, numerators, denominator = fractional_optimum(*knapsack_of(problem))
        assert value == naive.fractional_response(profits, weights, capacities)
        prices = np.array([Fraction(numerator, denominator) for numerator in numerators])
        surplus = np.maximum(profits - prices @ np.array(weights, object), 0).sum()
        assert prices.min() >= 0 and prices @ capacities + surplus == value


@pytest.mark.parametrize("shape", ["plain", "summed", "tiny"])
def test_wide_programs_need_few_exact_pivots(shape, monkeypatch):
    pivots, pivot = [], multi_fractional._Basis.pivot
    monkeypatch.setattr(
        multi_fractional._Basis, "pivot", lambda *a, **k: pivots.append(1) or pivot(*a, **k)
    )
    knapsack = knapsack_of(random_problem(3, 12_000, 3, shape))
    value = fractional_optimum(*knapsack).value
    _, profit, ceiling = greedy_multi(*knapsack)
    assert profit <= value < ceiling + 1 <= value + 2
    assert len(pivots) <= 3


def test_linear_systems():
    assert solve_linear([[0, 2], [3, 1]], [4, 1]) == ([-2, 12], 6)
    assert solve_linear([[1, 2], [2, 4]], [1, 2]) is None
    assert solve_linear([], []) == ([], 1)


def test_published_knapsack_optima(public_data):
    with (public_data / "multi" / "reference.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["knapsack_optimum"]]
    assert rows
    for row in rows:
        data = json.loads((public_data / "multi" / row["file"]).read_text())
        weights = np.vstack((data["costs"], data["weights"]))
        capacities = np.append(data["budget"], data["capacity"])
        answer = solve_multi(np.array(data["profits"]), weights, capacities, Clock())
        assert answer[1:] == (int(row["knapsack_optimum"]),) * 2
