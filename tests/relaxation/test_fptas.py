import random
from fractions import Fraction

import numpy as np
import pytest
from interdictions import check_relaxed, random_problems
from problems import blank_progress, make_problem

from interknap.problem.progress import OutOfMemory
from interknap.relaxation import solve_fptas, solve_relaxation
from interknap.relaxation.fptas import pruned, scheme, table
from interknap.relaxation.fptas.scheme import Guesses
from interknap.runtime.clock import Clock, OutOfTime


@pytest.fixture
def recoveries(monkeypatch):
    """Counts the plans that come out of the table."""
    calls = []

    def counted(*arguments):
        calls.append(arguments)
        return table.cheapest_plan(*arguments)

    monkeypatch.setattr(scheme, "cheapest_plan", counted)
    return calls


def check_guarantee(problem, epsilon, **options):
    progress = blank_progress(problem)
    relaxed = solve_fptas(problem, progress, epsilon, **options)
    check_relaxed(problem, progress, relaxed)
    factor = 1 + Fraction(str(epsilon)) / (1 + problem.dimensions)
    assert relaxed.value <= factor * relaxed.bound


@pytest.mark.parametrize("prune", [True, False])
@pytest.mark.parametrize("epsilon", [3, 0.5, 0.02])
@pytest.mark.parametrize(
    ("dimensions", "items", "tops"),
    [(1, 8, (2, 5, 30, 1000)), (1, 7, (10**9, 10**15)), (2, 6, (3, 50, 10**9)), (3, 5, (3, 50))],
)
def test_guarantee(dimensions, items, tops, epsilon, prune, recoveries):
    count = 50 // dimensions
    for problem in random_problems(
        epsilon, count, dimensions=dimensions, most_items=items, tops=tops
    ):
        check_guarantee(problem, epsilon, prune=prune)
    assert prune or len(recoveries) > count / 2


@pytest.mark.parametrize(("cheap_table", "batch"), [(2**40, 4096), (2**40, 1), (0, 4096)])
def test_pruned_search_on_problems_that_greedy_plans_miss(
    cheap_table, batch, recoveries, monkeypatch
):
    monkeypatch.setattr(pruned, "_CHEAP_TABLE", cheap_table)
    monkeypatch.setattr(pruned, "_BATCH", batch)
    for problem in random_problems(1, 400, most_items=14, tops=(30, 1000, 10**15)):
        optimum = solve_relaxation(problem, blank_progress(problem)).value
        relaxed = solve_fptas(problem, blank_progress(problem), 0.01)
        assert problem.costs[relaxed.plan].sum() <= problem.budget
        assert relaxed.bound <= optimum <= relaxed.value <= Fraction(201, 200) * relaxed.bound
    assert not cheap_table or len(recoveries) > 20


@pytest.mark.parametrize("epsilon", [5e-324, 1e-12, 3e-8, 1e-6, 1e9, 1e308])
def test_extreme_epsilon(epsilon):
    for problem in random_problems(2, 25, tops=(30, 10**15)):
        check_guarantee(problem, epsilon)


def test_the_plain_table_respects_the_memory_limit():
    problem = make_problem([4, 3, 3], [[4, 3, 2]], [2, 1, 1], 2, [4])
    progress = blank_progress(problem, memory_limit=10**6)
    with pytest.raises(OutOfMemory):
        solve_fptas(problem, progress, 1e-6, prune=False)
    assert "memory limit" in progress.notes[0]


def test_unfinished_candidates_name_the_method_that_serves():
    rng = random.Random(0)
    profits, costs, *weights = ([rng.randint(1, 99) for _ in range(40)] for _ in range(12))
    problem = make_problem(profits, weights, costs, 400, [500] * 10)
    progress = blank_progress(problem, clock=Clock(0))
    with pytest.raises(OutOfTime):
        solve_fptas(problem, progress, 0.001)
    (note,) = progress.notes
    assert "does not carry its guarantee" in note and "'relaxation'" in note


@pytest.mark.parametrize("accuracy", [Fraction(1, 10**8), Fraction(1, 200), Fraction(2**19)])
def test_irrational_numbers_are_rounded_the_safe_way(accuracy):
    guesses = Guesses(accuracy)
    assert 1 + accuracy * Fraction(999, 1000) < (1 + guesses.eta) ** 2 <= 1 + accuracy
    for value in (1, 2, 1000, 10**15, 2**62):
        index = guesses.below(value)
        assert guesses[index] < value <= guesses[index + 1] <= (1 + guesses.eta) * guesses[index]


@pytest.mark.parametrize("top_cost", [9, 10**15])
def test_table_and_recovery_match_brute_force(top_cost, monkeypatch):
    monkeypatch.setattr(table, "_SLICE", 50)
    rng = np.random.default_rng(0)
    for size in list(range(9)) * 20:
        steps, costs = rng.integers(0, 30, size), rng.integers(1, top_cost, size)
        budget, allowance = int(rng.integers(0, costs.sum() + 1)), int(rng.integers(0, 80))
        plans = (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(bool)
        least = (~plans @ steps)[plans @ costs <= budget].min()
        found = table.least_left(steps, costs, budget, allowance, Clock().check)
        assert found == (least if least <= allowance else None)
        plan = table.cheapest_plan(steps, costs, allowance, Clock().check)
        assert steps[~plan].sum() <= allowance
        assert costs[plan].sum() == (plans @ costs)[~plans @ steps <= allowance].min()
