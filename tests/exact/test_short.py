"""The short path, on its own against brute force, and beside the full run."""

import dataclasses
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import naive
import numpy as np
import pytest
from exact_trials import PROFIT_RULES, brute_force

import interknap
from interknap.exact import short
from interknap.generate import KINDS
from interknap.problem.presolve import presolve
from interknap.runtime.clock import Clock, OutOfTime


def random_instance(seed, most_items):
    """With zeros, copies, items that fit no limit, and common factors in every row."""
    rng = random.Random(seed)
    top, profit_rule = rng.choice([2, 5, 30, 100, 1000, 10**7]), rng.choice(PROFIT_RULES)
    factors, cost_rule, items = rng.choices([1, 1, 1, 2, 6], k=3), rng.randrange(3), []
    for _ in range(rng.randint(1, most_items)):
        weight = rng.randint(0, top)
        profit = profit_rule(rng, weight, top) * (rng.random() < 0.95)
        item = (profit, weight, (1, weight, rng.randint(0, top))[cost_rule])
        items.append(rng.choice(items) if items and rng.random() < 0.15 else item)
    profits, weights, costs = np.array(items).T * np.array(factors)[:, None]
    budget, capacity = (int(row.sum() * rng.random() ** 1.5) for row in (costs, weights))
    return interknap.Instance(
        profits=profits, weights=weights, costs=costs, budget=budget, capacity=capacity
    )


def full_run(instance):
    return interknap.solve(instance, start=[], threads=1)


def test_its_plans_are_optimal_and_lean_and_their_figures_are_right():
    for seed in range(700):
        instance = random_instance(seed, 8)
        if (result := short.solve_short(instance, Clock())) is None:
            assert instance.profits.max() * instance.weights.max() > 10**12  # its products overflow
            continue
        profits, weights, costs = (
            row.tolist() for row in (instance.profits, instance.weights, instance.costs)
        )
        follower, plan = (profits, [weights], [instance.capacity]), set(result.interdicted)
        optimum = naive.optimum(profits, [weights], costs, instance.budget, [instance.capacity])
        assert result.value == result.lower_bound == optimum == naive.best_response(*follower, plan)
        assert sum(costs[item] for item in plan) <= instance.budget
        assert sum(profits[item] for item in result.packed) == optimum
        assert naive.fits(*follower[1:], result.packed)
        assert plan.isdisjoint(result.packed)
        assert result.relaxed_value == naive.fractional_response(*follower, plan)
        for item in plan:
            assert not costs[item] or naive.best_response(*follower, plan - {item}) > optimum


def test_it_proves_nearly_all_instances_that_brute_force_can_check():
    proved = 0
    for seed in range(1500):
        instance = random_instance(seed, 15)
        if result := short.solve_short(instance, Clock()):
            assert result.value == brute_force(presolve(instance.integers).problem).optimum
            proved += 1
    assert proved > 1300


def test_larger_instances_get_the_value_of_a_full_run():
    proved = 0
    for seed in range(300):
        instance = random_instance(seed, 200)
        if result := short.solve_short(instance, Clock()):
            assert result.value == full_run(instance).value
            proved += 1
    assert proved > 100


def test_an_answer_depends_neither_on_earlier_calls_nor_on_other_threads():
    instances = [interknap.generate(kind, 40, seed=1, budget_share=0.5) for kind in KINDS] * 10
    fresh = []
    for instance in instances:
        short._idle.clear()
        fresh.append(short.solve_short(instance, Clock()))
    assert any(fresh)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda one: short.solve_short(one, Clock()), instances)) == fresh


@pytest.mark.parametrize("profits", [[4, 3, 3], [0.4, 0.3, 0.3]])
def test_its_result_is_that_of_a_full_run_in_every_field(profits):
    instance = interknap.Instance(
        profits=profits,
        weights=[4, 3, 2],
        costs=[2, 1, 1],
        budget=2,
        capacity=4,
        names=["a", "b", "c"],
    )
    result = short.solve_short(instance, Clock())
    expected = dataclasses.replace(full_run(instance), seconds=result.seconds)
    assert repr(vars(result)) == repr(vars(expected))
    assert pickle.loads(pickle.dumps(result)) == expected


@pytest.mark.parametrize(
    "change",
    [
        {"counts": [1, 2, 1]},
        {"protected": [0]},
        {"required": [1]},
        {"profits": [4 * 2**40, 3 * 2**40 + 1, 3 * 2**40]},
        {"weights": [[4, 3, 2], [1, 3, 3]], "capacity": [4, 4]},
        {"costs": [[2, 1, 1], [1, 3, 1]], "budget": [2, 3]},
    ],
)
def test_it_leaves_other_instances_to_the_full_run(change):
    plain = {"profits": [4, 3, 3], "weights": [4, 3, 2], "costs": [2, 1, 1], "budget": 2}
    instance = interknap.Instance(**plain | {"capacity": 4} | change)
    assert short.solve_short(instance, Clock()) is None


def test_a_stop_in_the_short_path_loses_no_result(monkeypatch):
    instance = interknap.generate("uncorrelated", 20, seed=1)
    optimum = full_run(instance).value

    def raising(error):
        def stop(*_):
            raise error

        return stop

    with pytest.raises(interknap.Interrupted) as stop:
        interknap.solve(instance, on_progress=raising(KeyboardInterrupt))
    assert stop.value.result.value == optimum
    monkeypatch.setattr(short, "_solve", raising(OutOfTime))
    assert interknap.solve(instance).value == optimum
    monkeypatch.setattr(short, "_solve", raising(KeyboardInterrupt))
    with pytest.raises(interknap.Interrupted) as stop:
        interknap.solve(instance)
    assert stop.value.result.lower_bound <= optimum <= stop.value.result.value
    assert stop.value.result.interdicted
