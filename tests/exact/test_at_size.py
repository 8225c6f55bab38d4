"""The exact method on instances beyond brute force."""

import csv

import numpy as np
import pytest
from exact_trials import brute_force, finish
from problems import blank_progress

import interknap
from interknap.exact import table
from interknap.exact.items import tightened
from interknap.exact.referee import Referee
from interknap.exact.split import SplitSearch, screen
from interknap.generate import KINDS
from interknap.problem.presolve import presolve
from interknap.runtime.turns import Crew

LITERATURE = {"CCLW", "DCS", "DeNegre", "FMS", "TRS"}


def proved_by(proof, problem):
    progress, items = blank_progress(problem), tightened(problem)
    # The instances here leave more than fits whatever the plan.
    referee, crew = Referee(problem, progress, items.profit_step, 2**62), Crew(1, progress.clock)
    search = SplitSearch(items, referee, finish(screen(items, referee)), 10**7)
    steps = (
        search.steps(crew)
        if proof == "split"
        else table.steps(items, referee, search, crew, table.Terms(10**8, 8, 3, 2e7))
    )
    list(steps)
    assert progress.settled
    return progress.value


@pytest.mark.parametrize("kind", KINDS)
def test_the_split_search_and_the_table_game_agree(kind, monkeypatch):
    monkeypatch.setattr("interknap.exact.split._PATIENCE", -(10**6))  # park every open split
    for seed in range(3):
        instance = interknap.generate(kind, 22, seed=seed, coefficient_range=60, budget_share=0.15)
        problem = presolve(instance.integers).problem
        by_table = proved_by("table", problem)
        with monkeypatch.context() as patch:
            patch.setattr("interknap.exact.split._PATIENCE", 10**5)
            assert proved_by("split", problem) == by_table


def test_copies_and_counts_give_the_same_value_without_a_blow_up():
    rng = np.random.default_rng(1)
    weights, costs = rng.integers(20, 100, (2, 6))
    rows = {"profits": weights + 10, "weights": weights, "costs": costs}
    limits = {"budget": 9001, "capacity": 7003}
    counted = interknap.solve(interknap.Instance(**rows, **limits, counts=[200] * 6))
    copied = {name: np.tile(row, 200) for name, row in rows.items()}
    listed = interknap.solve(interknap.Instance(**copied, **limits))
    assert counted.status == listed.status == "optimal"
    assert counted.value == listed.value


@pytest.mark.parametrize("kind", ["uncorrelated", "weakly-correlated", "strongly-correlated"])
def test_huge_weights_need_no_huge_table(kind):
    instance = interknap.generate(kind, 20, seed=3, coefficient_range=10**9)
    result = interknap.solve(instance, memory_limit="20MB")
    assert result.status == "optimal"
    assert result.value == brute_force(presolve(instance.integers).problem).optimum


def test_threads_and_memory_do_not_change_the_value_and_one_thread_repeats_its_plan():
    instance = interknap.generate("inverse-strongly-correlated", 40, seed=2, coefficient_range=300)
    first, again = (interknap.solve(instance, threads=1) for _ in range(2))
    assert first == again
    for limits in {"threads": 2}, {"threads": 5}, {"memory_limit": "8MB"}:
        other = interknap.solve(instance, **limits)
        assert (other.status, other.value) == ("optimal", first.value)


def test_public_instances_get_their_published_optimum(public_data):
    with (public_data / "bkp/reference.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        if row["group"] in LITERATURE or row["proof"] == "comb":
            result = interknap.solve(
                interknap.read(public_data / "bkp" / row["file"]), time_limit=1
            )
            assert result.lower_bound <= int(row["best"]) <= result.value, row["file"]
            if float(row["comb_seconds"] or "inf") < 0.02:
                assert result.status == "optimal", row["file"]
