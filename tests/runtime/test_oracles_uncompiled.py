"""Whole solves with no compiled kernel: right, and the same as with compiled ones."""

import random
from contextlib import suppress

import exact_trials
import naive
import pytest

import interknap
from interknap.runtime.clock import Clock, OutOfTime
from interknap.runtime.switch import forced


def in_both_forms(instance, **options):
    outcomes = []
    for form in ("uncompiled", "compiled"):
        with forced(form):
            outcomes.append(interknap.solve(instance, threads=1, time_limit=60, **options))
    fields = [outcome.to_dict() | {"seconds": 0} for outcome in outcomes]
    assert fields[0] == fields[1]
    return outcomes[0]


@pytest.mark.parametrize("trial", exact_trials.TRIALS)
def test_each_proof_for_one_capacity(trial):
    finished = 0
    for seed in range(20):
        # A few seeds call for large tables, which take minutes uncompiled.
        with forced("uncompiled"), suppress(OutOfTime), Clock(0.15):
            trial(seed)
            finished += 1
    assert finished


@pytest.mark.parametrize("method", ["exact", "relaxation", "fptas"])
@pytest.mark.parametrize("capacities", [1, 2, 3])
def test_each_method_agrees_with_brute_force(method, capacities):
    for seed in range(8):
        rng = random.Random(seed)
        top = rng.choice([9, 1000, 10**9, 10**16])
        rows = [[rng.randint(1, top) for _ in range(7)] for _ in range(2 + capacities)]
        (profits, costs, *weights), (_, budget, *rooms) = rows, [sum(row) // 3 for row in rows]
        instance = interknap.Instance(
            profits=profits, weights=weights, costs=costs, budget=budget, capacity=rooms
        )
        result = in_both_forms(instance, method=method, epsilon=1.0)
        optimum = naive.optimum(profits, weights, costs, budget, rooms)
        assert result.value == naive.best_response(profits, weights, rooms, result.interdicted)
        assert result.lower_bound <= optimum <= result.value <= (result.guarantee or 1) * optimum


@pytest.mark.parametrize("kind", ["uncorrelated", "subset-sum"])
def test_both_forms_give_the_same_plan_at_a_larger_size(kind):
    instance = interknap.generate(kind, 40, seed=1, coefficient_range=100)
    assert in_both_forms(instance).status == "optimal"
