import pickle
import random
import sys
from decimal import Decimal
from itertools import pairwise

import naive
import pytest

from interknap import InputError, Instance, Interrupted, evaluate, generate, solve, sweep


def random_instance(rng):
    size, rows = rng.randint(0, 7), rng.choice([1, 1, 2])

    def row(top):
        return [rng.randint(0, top) for _ in range(size)]

    weights = [row(9) for _ in range(rows)]
    return row(9), weights, row(5), [rng.randint(0, 14) for _ in range(rows)]


@pytest.mark.parametrize("method", ["exact", "relaxation", "fptas"])
def test_sweeps_agree_with_brute_force(method):
    rng = random.Random(1)
    for _ in range(60):
        profits, weights, costs, capacities = random_instance(rng)
        instance = Instance(
            profits=profits, weights=weights, costs=costs, budget=0, capacity=capacities
        )
        budgets = [rng.randint(0, 20) for _ in range(8)]
        results = sweep(instance, budgets, method=method)
        assert [result.budget for result in results] == budgets
        for result in results:
            optimum = naive.optimum(profits, weights, costs, result.budget, capacities)
            assert result.lower_bound <= optimum <= result.value
            assert sum(costs[item] for item in result.interdicted) <= result.budget
            response = naive.best_response(profits, weights, capacities, result.interdicted)
            assert result.value == response
            assert (result.status == "optimal") == (result.lower_bound == result.value)
            assert result.status == "optimal" or method != "exact"


def test_a_sweep_equals_separate_solves():
    instance = generate("uncorrelated", 80, seed=1)
    results = sweep(instance)
    assert len(results) == 21
    assert [r.value for r in results] == [
        solve(instance.with_budget(r.budget)).value for r in results
    ]


@pytest.mark.parametrize(
    "costs",
    [[3, 1, 2, 50], [0.1, 0.2, 0.7, 5], [Decimal("1.25")] * 4, [1 / 3, 1 / 7, 2 / 9, 1], [0] * 4],
)
def test_default_budgets_end_where_nothing_is_left(costs):
    items = {"profits": [0.4, 0.3, 0.3, 9], "weights": [4, 3, 2, 99], "counts": [2, 1, 1, 1]}
    instance = Instance(**items, costs=costs, budget=1, capacity=5)
    results = sweep(instance)
    assert (results[0].budget, results[-1].value) == (0, 0)
    assert results[-1].budget == pytest.approx(float(2 * costs[0] + costs[1] + costs[2]))
    assert all(result.value > 0 for result in results[:-1])
    for result in results:
        assert result.value == solve(instance.with_budget(result.budget)).value


@pytest.mark.filterwarnings("ignore:.*rounded")
def test_rounded_costs_and_profits_sweep_too():
    rng = random.Random(2)
    rows = {key: [rng.random() for _ in range(12)] for key in ("profits", "weights", "costs")}
    instance = Instance(**rows, budget=1, capacity=2)
    results = sweep(instance)
    assert results[-1].value == 0
    assert [r.value for r in results] == [
        solve(instance.with_budget(r.budget)).value for r in results
    ]


@pytest.mark.parametrize(
    "limits", [{"time_limit": 0}, {"time_limit": 0.002}, {"gap": 0.2}, {"method": "fptas"}]
)
def test_curves_are_monotone_under_limits(limits):
    instance = generate("strongly-correlated", 60, seed=3)
    results = sweep(instance, steps=40, **limits)
    for poorer, richer in pairwise(results):
        assert poorer.value >= richer.value
        assert poorer.lower_bound >= richer.lower_bound
    for result in results[::5]:
        answer = evaluate(instance.with_budget(result.budget), result)
        assert result.lower_bound <= answer.value <= result.value


def test_shares_count_the_budgets_at_which_an_item_is_interdicted():
    instance = Instance(profits=[9, 5, 0], weights=[1, 1, 1], costs=[1, 1, 1], budget=0, capacity=3)
    results = sweep(instance, [0, 1, 2, 1])
    assert results.shares == (0.75, 0.25, 0)
    assert pickle.loads(pickle.dumps(results)) == results
    assert "<td>14</td>" in results._repr_html_()
    assert list(sweep(instance, [])) == []


def test_ctrl_c_keeps_the_budgets_that_were_reached(monkeypatch):
    instance = generate("uncorrelated", 20, seed=1)
    whole = {result.budget: result.value for result in sweep(instance)}

    def stop_after_four(finished, total):
        if finished == 4:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        sweep(instance, on_result=stop_after_four)
    assert [whole[r.budget] - r.value for r in stop.value.result] == [0] * 4

    def press_ctrl_c(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(sys.modules["interknap.solve"], "solve_exact", press_ctrl_c)
    with pytest.raises(Interrupted) as stop:
        sweep(instance, [500, 1000])  # with no budget, the follower's packing would be a proof
    assert [result.status for result in stop.value.result] == ["interrupted"]


@pytest.mark.parametrize(
    "bad", [{"budgets": [1, -1]}, {"budgets": 5}, {"steps": 0}, {"steps": 2.5}, {"gap": 7}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        sweep(generate("uncorrelated", 5, seed=1), **bad)


@pytest.mark.parametrize("quick_seconds", [60, 1e-9])
def test_budgets_solved_side_by_side_keep_their_values(monkeypatch, quick_seconds):
    instance = generate("weakly-correlated", 60, seed=2)
    in_turn = sweep(instance, threads=1)
    module, calls = sys.modules["interknap.questions.curve"], []
    monkeypatch.setattr(module, "_QUICK_SECONDS", quick_seconds)
    monkeypatch.setattr(module, "_PROBES", 0)
    together = sweep(instance, threads=3, on_result=lambda *counts: calls.append(counts))
    assert [(r.value, r.status) for r in together] == [(r.value, "optimal") for r in in_turn]
    assert calls == [(finished, 21) for finished in range(1, 22)]
