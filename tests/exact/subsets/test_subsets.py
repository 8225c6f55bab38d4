"""The table over all sets, with any number of capacities and budgets."""

import random
import tracemalloc

import exact_trials
import naive
import numpy as np
import pytest
from problems import blank_progress, make_problem

from interknap.exact import subsets
from interknap.exact.subsets import families
from interknap.exact.subsets.halves import respond_by_halves


def draw(seed):
    rng = random.Random(seed)
    size, top = rng.randint(1, 13), rng.choice([3, 30, 10**15])

    def rows(count):
        numbers = [[rng.randint(0, top) for _ in range(size)] for _ in range(count)]
        return numbers, [int(sum(row) * rng.uniform(0.1, 0.7)) for row in numbers]

    (weights, capacities), (costs, budgets) = rows(rng.randint(1, 3)), rows(rng.randint(1, 3))
    return make_problem(rows(1)[0][0], weights, costs, budgets, capacities)


def values_and_plans(problem):
    """By the set of items left, the follower's best profit; and whether the leader can leave it."""
    sets = np.arange(2**problem.size)[:, None] >> np.arange(problem.size) & 1
    values = sets @ problem.profits * (sets @ problem.weights.T <= problem.capacities).all(axis=1)
    for item in range(problem.size):
        halves = values.reshape(-1, 2, 2**item)
        halves[:, 1] = halves.max(axis=1)
    return values, ((1 - sets) @ problem.cost_rows.T <= problem.budgets).all(axis=1)


@pytest.mark.parametrize("block_items", [10, 22])
def test_finds_and_proves_the_optimum_in_one_block_or_many(block_items, monkeypatch):
    monkeypatch.setattr(families, "BLOCK_ITEMS", block_items)
    monkeypatch.setattr(subsets, "BLOCK_ITEMS", block_items)
    for seed in range(120):
        problem = draw(seed)
        values, allowed = values_and_plans(problem)
        progress = blank_progress(problem)
        list(subsets.steps(problem, progress))
        left = sum(1 << int(item) for item in np.flatnonzero(~progress.plan))
        assert progress.lower_bound == progress.value == values[allowed].min(), seed
        assert allowed[left] and values[left] == progress.value, seed
        if problem.size <= 8:
            lists = problem.profits.tolist(), problem.weights.tolist(), problem.capacities.tolist()
            plan = np.flatnonzero(progress.plan).tolist()
            assert naive.best_response(*lists, plan) == progress.value


def test_keeps_to_the_memory_that_it_asks_for():
    weights = np.random.default_rng(0).integers(10**8, 10**9, 24)
    problem = make_problem(weights + 9, [weights], [1] * 24, 5, [weights.sum() // 3])
    memory = next(size for size in range(0, 10**8, 10**5) if subsets.fits(problem, size))
    tracemalloc.start()
    list(subsets._Table(problem).plan_within(0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 2**24 // 8 < peak <= memory


def test_pairing_the_halves_gives_a_best_response():
    for seed in range(300):
        rng = random.Random(seed)
        problem = exact_trials.random_problem(rng, most_items=10)
        plan = np.array([rng.random() < seed % 4 / 3 for _ in range(problem.size)], np.bool_)
        packed, profit, ceiling = respond_by_halves(problem, plan)
        best = exact_trials.brute_force(problem).values[~plan @ 2 ** np.arange(problem.size)]
        assert problem.profits @ packed == profit == ceiling == best
        assert problem.weights[0] @ packed <= problem.capacities[0]
        assert not (packed & plan).any()
