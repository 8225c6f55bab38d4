"""A stop at any step of a solve still gives a valid result."""

import errno
import json
import pickle
from importlib import import_module

import numpy as np
import pytest

from interknap import Instance, Interrupted, evaluate, generate, solve
from interknap.inputs.options import checked_options
from interknap.knapsack.one.ratios import falling_ratio_order
from interknap.problem import ordering, sizes
from interknap.runtime.clock import OutOfTime
from interknap.solve import search

INSTANCE = generate("weakly-correlated", 40, seed=2)
STEPS = [
    "solve.presolve",
    "solve.solve_exact",
    "solve.answer_best_plan",
    "problem.finishing.lean_plan",
    "problem.finishing.checked_copies",
    "problem.outcome.relaxed_profit",
    "problem.outcome.evaluation_fields",
]


def fail_once(monkeypatch, step, error):
    path, name = step.rsplit(".", 1)
    module = import_module(f"interknap.{path}")
    real = getattr(module, name)

    def failing(*_, **__):
        monkeypatch.setattr(module, name, real)
        raise error

    monkeypatch.setattr(module, name, failing)


def assert_valid(result, best):
    assert result.lower_bound <= best.value <= evaluate(INSTANCE, result).value <= result.value
    assert result.relaxed_value >= evaluate(INSTANCE, result).value
    assert pickle.loads(pickle.dumps(result)) == result
    saved = json.loads(json.dumps(result.to_dict()))
    assert saved.get("relaxed_value_is_exact", True) == result.relaxed_value_is_exact


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize(
    "error", [MemoryError(), OSError(errno.ENOMEM, ""), RuntimeError("can't start new thread")]
)
def test_running_out_of_memory_keeps_the_result(step, error, monkeypatch):
    best = solve(INSTANCE, threads=1)
    fail_once(monkeypatch, step, error)
    result = solve(INSTANCE, threads=1)
    assert result.status == ("memory_limit" if step in STEPS[:2] else "optimal")
    assert_valid(result, best)


@pytest.mark.parametrize("step", STEPS)
def test_ctrl_c_keeps_the_result(step, monkeypatch):
    best = solve(INSTANCE, threads=1)
    fail_once(monkeypatch, step, KeyboardInterrupt())
    with pytest.raises(Interrupted) as caught:
        solve(INSTANCE, threads=1)
    assert_valid(caught.value.result, best)


def test_other_errors_are_not_taken_for_stops(monkeypatch):
    fail_once(monkeypatch, "solve.solve_exact", RuntimeError("a fault"))
    with pytest.raises(RuntimeError, match="a fault"):
        solve(INSTANCE)


def test_a_relaxed_value_that_is_cut_short_is_a_close_upper_bound(monkeypatch):
    instance = generate("uncorrelated", 12, seed=1, capacities=3, capacity_share=0.4)
    exact = solve(instance, threads=1)
    fail_once(monkeypatch, "problem.outcome.relaxed_profit", OutOfTime())
    bounded = solve(instance, threads=1)
    assert exact.relaxed_value_is_exact and not bounded.relaxed_value_is_exact
    assert exact.relaxed_value <= bounded.relaxed_value <= exact.relaxed_value * (1 + 1e-6)


@pytest.mark.parametrize("top", [1, 4, 1000, 10**15])
def test_sorting_in_slices_gives_the_same_order(top, monkeypatch):
    monkeypatch.setattr(ordering, "_SLICE", 7)
    rng = np.random.default_rng(top)
    for shift in (0, 10**15):
        profits, weights, *costs = rng.integers(0, top + 1, (4, 400))
        profits, weights = profits + 1 + shift, weights + shift * (weights > 0)
        expected = falling_ratio_order(profits, weights, -profits, *costs)
        found = ordering.sorted_positions(profits, weights, np.array(costs), np.arange(400), None)
        assert found.tolist() == expected.tolist()


def test_a_long_sort_keeps_the_time_limit_and_admits_the_memory(monkeypatch):
    monkeypatch.setattr(ordering, "_SLICE", 100)
    monkeypatch.setattr(sizes, "_MANY_ITEMS", 1000)
    monkeypatch.setattr(import_module("interknap.solve"), "SORTING_OVERTIME", 0)
    instance = generate("uncorrelated", 6000, seed=1).replace(required=[5])
    with pytest.warns(UserWarning, match="limit of 100 MB cannot be kept: 6,000 items"):
        result = solve(instance, time_limit=0, memory_limit="100MB")
    assert (result.status, result.interdicted) == ("time_limit", (5,))
    assert result.value == instance.profits.sum() - instance.profits[5]
    assert "sorted" in result.notes[0]


@pytest.mark.parametrize("method", ["exact", "relaxation", "fptas"])
def test_a_leader_who_can_do_nothing_has_the_packing_as_a_bound(method):
    weights = np.random.default_rng(0).integers(10**14, 10**15, 80)
    instance = Instance(
        profits=weights, weights=weights, costs=2, budget=1, capacity=weights.sum() // 2
    )
    result = solve(instance, method=method, time_limit=0.05)
    assert result.lower_bound >= result.packed_profit > 0.99 * result.value


def test_a_search_ends_early_at_a_value_or_a_bound():
    form = generate("strongly-correlated", 50, seed=3, coefficient_range=100).integers
    options = checked_options(threads=1)
    optimum = search(form, options).ceiling
    for level in (optimum - 40, optimum - 1, optimum, optimum + 1, optimum + 40):
        outcome = search(form, options, stop_value=level, stop_bound=level + 1, lean=False)
        assert outcome.bound <= optimum <= outcome.ceiling
        assert outcome.ceiling <= level if level >= optimum else outcome.bound > level
        assert form.allows(outcome.interdicted)
