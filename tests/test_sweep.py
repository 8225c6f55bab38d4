import json
import pickle
import random
import shutil
import sys
from decimal import Decimal
from itertools import pairwise

import naive
import pytest
from question_oracle import Oracle, meant
from question_oracle import random_instance as random_fated_instance

from interknap import InputError, Instance, Interrupted, Status, evaluate, generate, solve, sweep

THREE = Instance(profits=[9, 5, 2], weights=[1, 1, 1], costs=1, budget=2, capacity=3)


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
    "bad",
    [
        {"budgets": [1, -1]},
        {"budgets": 5},
        {"steps": 0},
        {"steps": 2.5},
        {"gap": 7},
        {"total_time_limit": -1},
    ],
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        sweep(generate("uncorrelated", 5, seed=1), **bad)


@pytest.mark.parametrize("quick_seconds", [60, 1e-9])
def test_budgets_solved_side_by_side_keep_their_values(monkeypatch, quick_seconds):
    instance = generate("weakly-correlated", 60, seed=2)
    in_turn = sweep(instance, threads=1)
    module, calls = sys.modules["interknap.questions.curve"], []
    monkeypatch.setattr("interknap.questions.side_by_side.QUICK_SECONDS", quick_seconds)
    monkeypatch.setattr(module, "_PROBES", 0)
    together = sweep(instance, threads=3, on_result=lambda *counts: calls.append(counts))
    assert [(r.value, r.status) for r in together] == [(r.value, "optimal") for r in in_turn]
    assert calls == [(finished, 21) for finished in range(1, 22)]


def test_sweeps_with_fates_and_several_budgets_agree_with_brute_force():
    rng = random.Random(3)
    for _ in range(60):
        oracle = Oracle(random_fated_instance(rng))
        instance, rows = oracle.instance, len(oracle.budgets)
        vary = rng.choice([None, rng.randrange(rows)])
        results = sweep(instance, steps=4, vary=vary)
        budgets = [each.budget if rows > 1 else (each.budget,) for each in results]
        for result, budget in zip(results, budgets, strict=True):
            oracle.check(result, oracle.within(budget))
        for row, (costs, own) in enumerate(zip(oracle.costs, oracle.budgets, strict=True)):
            amounts = [meant(budget[row]) for budget in budgets]
            assert amounts == sorted(amounts)
            if vary in (None, row):
                assert amounts[0] == min(oracle.total(costs, plan) for plan in oracle.fated)
            else:
                assert set(amounts) == {own}
        if rows == 1 or (vary is None and all(oracle.budgets)):
            assert meant(results[-1].value) == oracle.optimum(oracle.fated)


@pytest.mark.parametrize(
    "never", [{"costs": [2, 4, 1e30]}, {"costs": [2, 4, float("inf")]}, {"protected": [2]}]
)
def test_the_range_counts_only_what_can_be_interdicted(never):
    instance = THREE.replace(costs=[2, 4, 90]).replace(**never)
    assert [result.budget for result in sweep(instance, steps=3)] == [0, 2, 4, 6]
    assert [result.budget for result in sweep(instance.replace(required=[0]), steps=2)] == [2, 4, 6]


def test_several_budgets_scale_together_or_one_varies():
    instance = THREE.replace(costs=[[2, 4, 6], 1], budget=[4, 2], budget_names=["hours", "items"])

    def budgets(*given, **options):
        return [result.budget for result in sweep(instance, *given, **options)]

    assert budgets(steps=3) == [(0, 0), (4, 2), (8, 4), (12, 6)]
    assert budgets([1, "50%", (5, 2)]) == [(4, 2), (2, 1), (5, 2)]
    assert budgets(vary="items") == [(4, 0), (4, 1), (4, 2), (4, 3)]
    assert budgets([12], vary=0) == [(12, 2)]
    for bad, message in [
        ({"vary": "money"}, "no budget 'money'; give 'hours', 'items', or a position from 0 to 1"),
        ({"budgets": [(1, 2), (2, 1)]}, "one budget rises while another falls"),
        ({"budgets": [(1, 2, 3)]}, r"budgets\[0\]: expected 2 budgets"),
    ]:
        with pytest.raises(InputError, match=message):
            sweep(instance, **bad)
    with pytest.raises(InputError, match=r"budgets\[1\] is too small.*cost 2"):
        sweep(instance.replace(required=[0]), [1, 0.25])


def test_with_no_total_time_every_budget_still_gets_a_valid_row():
    instance, calls = generate("uncorrelated", 40, seed=1), []
    hurried = sweep(instance, total_time_limit=0, on_result=lambda *counts: calls.append(counts))
    for row, proved in zip(hurried, sweep(instance), strict=True):
        assert row.budget == proved.budget
        assert row.lower_bound <= proved.value <= row.value
        assert row.status == ("optimal" if row.lower_bound == row.value else "time_limit")
    assert calls[-1] == (21, 21) and hurried[-1].status == "time_limit"


def test_spare_time_goes_to_the_budgets_that_were_cut_short(monkeypatch):
    module, limits = sys.modules["interknap.questions.curve"], []
    search = module.search

    def hard_at_first(form, options, *known, **hooks):
        limits.append(options.time_limit)
        outcome = search(form, options, *known, **hooks)
        return outcome._replace(bound=0, status=Status.TIME_LIMIT) if len(limits) == 2 else outcome

    monkeypatch.setattr(module, "search", hard_at_first)
    instance = generate("uncorrelated", 40, seed=1)
    options = {"time_limit": None, "total_time_limit": 3000, "threads": 1}
    results = sweep(instance, [1000, 2000, 3000], **options)
    assert limits == pytest.approx([1000, 1500, 3000, 3000], rel=0.05)
    assert {result.status for result in results} == {"optimal"}


def test_rows_are_saved_as_they_finish(tmp_path, monkeypatch):
    monkeypatch.setattr("interknap.questions.row_saver._FREE_SECONDS", float("inf"))
    path, saved = tmp_path / "rows.json", []

    def look(finished, total):
        saved.append([row["budget"] for row in json.loads(path.read_text())])

    sweep(THREE, [0, 1, 2], output=path, on_result=look, threads=1)
    assert saved == [[0], [0, 2], [0, 1, 2]]


def test_a_file_that_cannot_be_saved_loses_no_rows(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        sweep(THREE, output=tmp_path / "missing" / "rows.csv")
    (folder := tmp_path / "doomed").mkdir()

    def remove_folder(*_):
        shutil.rmtree(folder, ignore_errors=True)

    with pytest.warns(UserWarning, match="rows were not saved"):
        assert len(sweep(THREE, output=folder / "rows.csv", on_result=remove_folder)) == 4
