"""Instances that defeat the usual bounds. A proof is held to counted work, never to a time."""

import csv
import random
from pathlib import Path

import pytest
from exact_trials import brute_force
from problems import blank_progress, make_problem

import interknap
from interknap.exact import solve_exact
from interknap.problem.presolve import presolve
from interknap.problem.progress import Progress

FOLDER = Path(__file__).parent / "hard"
with (FOLDER / "expected.csv").open() as file:
    OPTIMA = {row["file"]: int(row["optimum"]) for row in csv.DictReader(file)}


class OutOfSlices(Exception):
    pass


def run_for(problem, slices, monkeypatch):
    left = iter(range(slices))

    def check(_):
        if next(left, None) is None:
            raise OutOfSlices

    monkeypatch.setattr(Progress, "check", check)
    progress = blank_progress(problem)
    try:
        solve_exact(problem, progress)
    except OutOfSlices:
        assert not progress.settled
    return progress


def generated(kind, size, seed, top, share):
    shares = {"budget_share": share, "capacity_share": share}
    instance = interknap.generate(kind, size, seed=seed, coefficient_range=top, **shares)
    return presolve(instance.integers).problem


@pytest.mark.parametrize("name", OPTIMA)
def test_the_hard_files_are_proved_in_little_memory(name):
    result = interknap.solve(interknap.read(FOLDER / name), memory_limit="200MB")
    assert (result.status, result.value) == ("optimal", OPTIMA[name])


@pytest.mark.parametrize("noise", [0, 1])
def test_few_items_take_few_slices_whatever_their_numbers(noise, monkeypatch):
    rng = random.Random(noise)
    weights = [rng.randint(7 * 10**14, 10**15) for _ in range(21)]
    profits = [weight + rng.randint(-noise, noise) for weight in weights]
    problem = make_problem(profits, [weights], [1] * 21, 6, [sum(weights) * 2 // 5])
    progress = run_for(problem, 300, monkeypatch)
    assert progress.lower_bound == progress.value == brute_force(problem).optimum


@pytest.mark.parametrize(
    ("family", "optimum"),
    [
        (("spanner", 200, 77, 10**4, 0.1), 197_802),
        (("spanner", 100, 0, 10**6, 0.1), 5_196_077),
        (("inverse-strongly-correlated", 1000, 0, 10**4, 0.3), 1_541_638),
    ],
)
def test_large_coefficients_with_few_distinct_packings_are_proved(family, optimum, monkeypatch):
    progress = run_for(generated(*family), 20_000, monkeypatch)
    assert progress.lower_bound == progress.value == optimum


def test_a_hard_knapsack_does_not_keep_the_bound_far_below_its_packings(monkeypatch):
    """The leader can take one item. No knapsack here can be finished."""
    monkeypatch.setattr("interknap.exact.referee._FIRST_EFFORT", 2**15)
    monkeypatch.setattr("interknap.exact.referee._LAST_EFFORT", 2**17)
    rng = random.Random(0)
    weights = [rng.randint(10**14, 10**15) for _ in range(60)]
    profits = [weight + rng.randint(-9, 9) for weight in weights]
    problem = make_problem(profits, [weights], [1] * 60, 1, [sum(weights) // 10])
    progress = run_for(problem, 400, monkeypatch)
    assert 0.99 * progress.value < progress.lower_bound <= progress.best[1].profit


def test_nearly_proportional_profits_soon_have_a_small_gap(monkeypatch):
    progress = run_for(generated("profit-ceiling", 100, 0, 1000, 0.3), 600, monkeypatch)
    assert 0.99 * progress.value < progress.lower_bound < progress.value
