import csv
from itertools import islice, product

import naive
import numpy as np
import pytest
from problems import as_lists, blank_progress, make_problem
from several_cases import SHAPES, random_problem, small_problems

import interknap
from interknap.exact.schedule import several
from interknap.exact.schedule.several import solve_several
from interknap.exact.several import cuts
from interknap.exact.several.cuts import Search
from interknap.exact.several.game import Game
from interknap.exact.several.plans import shake_plans
from interknap.problem.follower import respond
from interknap.problem.progress import OutOfMemory
from interknap.relaxation import solve_relaxation
from interknap.runtime.clock import Clock, OutOfTime
from interknap.runtime.turns import Crew


def solved(problem, **limits):
    progress = blank_progress(problem, **limits)
    solve_several(problem, progress)
    check_best(problem, progress)
    return progress


def check_best(problem, progress):
    plan, (packed, profit, ceiling) = progress.best
    assert (problem.cost_rows @ plan <= problem.budgets).all()
    assert not (plan & packed).any() and (problem.weights @ packed <= problem.capacities).all()
    assert problem.profits @ packed == profit <= respond(problem, plan, Clock()).profit <= ceiling


@pytest.mark.parametrize("shape", SHAPES)
def test_agrees_with_brute_force(shape):
    for problem in small_problems(shape, 30, most_items=11):
        progress = solved(problem)
        assert progress.lower_bound == progress.value == naive.optimum(*as_lists(problem))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("threads", [1, 3])
def test_the_tree_alone_finds_the_optimum(shape, threads, monkeypatch):
    monkeypatch.setattr(cuts, "_SLICE", 1)
    monkeypatch.setattr(cuts, "_MOST_ROWS", 3 if threads > 1 else 64)
    with Crew(threads, Clock()) as crew:
        for problem in small_problems(shape, 20, most_items=11, first_seed=100):
            progress = blank_progress(problem, threads=threads)
            list(Search(Game(problem, progress), progress.value).run(np.inf, crew))
            assert progress.value == naive.optimum(*as_lists(problem))
            check_best(problem, progress)


def test_the_plan_search_reaches_the_optimum():
    problem = random_problem(4, 30, 3)
    progress = blank_progress(problem)
    list(islice(shake_plans(Game(problem, progress)), 150))
    check_best(problem, progress)
    assert progress.value == solved(problem).value


@pytest.mark.parametrize("shape", SHAPES)
def test_all_strands_together_agree_with_the_tree(shape, monkeypatch):
    problems = list(small_problems(shape, 4, most_items=18))
    optima = [solved(problem).value for problem in problems]
    monkeypatch.setattr(several, "_MANY_KINDS", 0)
    for problem, optimum in zip(problems, optima, strict=True):
        progress = solved(problem)
        assert progress.lower_bound == progress.value == optimum


def test_threads_change_no_value_and_one_thread_repeats_its_plan():
    problem = random_problem(7, 40, 3)
    first, second, shared = (solved(problem, threads=threads) for threads in (1, 1, 2))
    assert (first.plan == second.plan).all()
    assert first.value == first.lower_bound == shared.value == shared.lower_bound


def test_a_gap_ends_the_run_early():
    problem = random_problem(7, 40, 3)
    optimum, progress = solved(problem).value, solved(problem, gap=0.1)
    assert 0.9 * progress.value <= progress.lower_bound < optimum <= progress.value


def test_repeated_items_are_searched_as_counts():
    profits, weights, costs, copies = [7, 9, 11], [[3, 5, 4], [5, 3, 7]], [2, 3, 4], 20
    best = np.zeros((copies + 1,) * 3, int)
    for y in product(range(copies + 1), repeat=3):
        best[y] = np.dot(profits, y) * (np.dot(weights, y) <= [101, 103]).all()
    for axis in range(3):
        best = np.maximum.accumulate(best, axis)
    optimum = min(best[s] for s in np.ndindex(best.shape) if np.dot(costs, s) >= 9 * copies - 97)
    repeated = (np.repeat(part, copies, -1) for part in (profits, weights, costs))
    progress = solved(make_problem(*repeated, 97, [101, 103]))
    assert progress.lower_bound == progress.value == optimum


def test_a_stopped_run_is_no_worse_than_the_relaxation():
    problem = random_problem(3, 400, 2)
    relaxed = blank_progress(problem)
    value = respond(problem, solve_relaxation(problem, relaxed).plan, Clock()).profit

    def stop_when_as_good(best, bound):
        if best <= value and bound >= relaxed.lower_bound:
            raise KeyboardInterrupt

    progress = blank_progress(problem, clock=Clock(60), report=stop_when_as_good)
    with pytest.raises(KeyboardInterrupt):
        solve_several(problem, progress)
    check_best(problem, progress)


@pytest.mark.parametrize(
    ("limit", "error"), [({"clock": Clock(0)}, OutOfTime), ({"memory_limit": 1000}, OutOfMemory)]
)
def test_limits_leave_a_plan_and_a_bound(limit, error):
    problem = random_problem(3, 140, 3)
    progress = blank_progress(problem, **limit)
    with pytest.raises(error):
        solve_several(problem, progress)
    check_best(problem, progress)
    assert progress.plan.any() and 0 < progress.lower_bound < progress.value


def test_too_many_items_for_the_tree_are_still_proved(monkeypatch):
    problem = random_problem(1, 40, 2)
    optimum = solved(problem).value
    monkeypatch.setattr(several, "_MOST_KINDS_TO_CUT", 10)
    progress = solved(problem)
    assert progress.lower_bound == progress.value == optimum


def test_public_instances_are_proved(public_data):
    with (public_data / "multi" / "reference.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["best"]]
    assert rows
    for row in rows:
        result = interknap.solve(interknap.read(public_data / "multi" / row["file"]))
        assert result.lower_bound == result.value <= int(row["best"])
        assert result.value == int(row["best"]) or row["proved"] == "no"


def test_public_instances_with_several_budgets_have_their_published_optima(public_data):
    with (public_data / "sac" / "reference.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert rows
    for row in rows:
        result = interknap.solve(interknap.read(public_data / "sac" / row["file"]))
        assert result.lower_bound == result.value == int(row["optimum"]), row["file"]


def test_a_proof_that_runs_out_of_memory_leaves_the_others(monkeypatch):
    def fail(*_):
        raise OutOfMemory

    problem = random_problem(1, 30, 2)
    optimum = solved(problem).value
    monkeypatch.setattr(Search, "run", fail)
    progress = solved(problem)
    assert progress.lower_bound == progress.value == optimum
