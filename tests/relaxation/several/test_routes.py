import csv
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import naive
import numpy as np
import pytest
from problems import as_lists, blank_progress
from several_cases import SHAPES, random_problem, small_problems

import interknap
from interknap.relaxation import several
from interknap.relaxation.several.enumeration import Incumbent, enumerate_prices
from interknap.relaxation.several.milp import margin, solve_milp
from interknap.runtime.clock import Clock, OutOfTime


def by_prices(problem):
    progress = blank_progress(problem)
    best = Incumbent(problem, progress)
    list(enumerate_prices(problem, progress, best))
    return best


def by_milp(problem, progress=None):
    progress = progress or blank_progress(problem)
    best = Incumbent(problem, progress)
    best.offer(np.zeros(problem.size, np.bool_))
    solve_milp(problem, progress, best)
    assert problem.costs[best.plan].sum() <= problem.budget
    return best


@pytest.fixture
def children(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1]
    )
    return started


@pytest.mark.parametrize("shape", SHAPES)
def test_agrees_with_brute_force(shape):
    for problem in small_problems(shape, 8, most_items=8):
        progress, lists = blank_progress(problem), as_lists(problem)
        plan, value, bound = several.solve_relaxation(problem, progress)
        assert problem.costs[plan].sum() <= problem.budget
        assert value == bound == naive.relaxed_optimum(*lists)
        assert value == naive.fractional_response(*lists[:2], lists[4], plan.nonzero()[0].tolist())
        assert progress.lower_bound <= naive.optimum(*lists) <= progress.value


@pytest.mark.parametrize("dimensions", [2, 3, 4, 5])
@pytest.mark.parametrize("shape", ["plain", "correlated"])
def test_the_two_routes_agree(shape, dimensions):
    problem = random_problem(dimensions, 16, dimensions, shape)
    exact, floating = by_prices(problem), by_milp(problem)
    assert floating.value == exact.value == exact.bound
    assert exact.value * (1 - 10 * margin(problem)) <= floating.bound < exact.value


@pytest.mark.parametrize("shape", ["wild", "close", "huge"])
def test_bad_scaling_only_weakens_the_milp(shape):
    for problem in list(small_problems(shape, 40))[:3]:
        floating = by_milp(problem)
        assert floating.bound <= by_prices(problem).value <= floating.value


def test_highs_is_silent_from_several_threads(capfd, monkeypatch):
    monkeypatch.setitem(several.milp._OPTIONS, "output_flag", True)
    problem = random_problem(1, 14, 4)
    with ThreadPoolExecutor(2) as pool:
        runs = pool.map(by_milp, [problem, problem])
        print("the caller's own output")
        assert [run.value for run in runs] == [by_prices(problem).value] * 2
    assert capfd.readouterr() == ("the caller's own output\n", "")


def test_the_time_limit_stops_highs(children):
    problem = random_problem(1, 300, 20, "correlated")
    with pytest.raises(OutOfTime):
        by_milp(problem, blank_progress(problem, clock=Clock(0.5)))
    assert [child.returncode is None for child in children] == [False]


def test_ctrl_c_stops_highs(children):
    def interrupt(value, bound):
        if bound > 0:
            raise KeyboardInterrupt

    problem = random_problem(1, 100, 10, "correlated")
    with pytest.raises(KeyboardInterrupt):
        by_milp(problem, blank_progress(problem, report=interrupt))
    assert [child.returncode is None for child in children] == [False]


@pytest.mark.parametrize("threads", [1, 2])
def test_prices_take_over_when_highs_cannot_start(threads, monkeypatch, tmp_path, caplog):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    monkeypatch.setattr(several, "_OPENING", 0)
    monkeypatch.setattr(several, "_FEW_CANDIDATES", 0)
    problem = random_problem(5, 12, 5)
    relaxed = several.solve_relaxation(problem, blank_progress(problem, threads=threads))
    assert relaxed.bound == relaxed.value == by_prices(problem).value
    assert "HiGHS could not start" in caplog.text


def test_public_relaxations(public_data):
    with (public_data / "multi" / "reference.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["relaxation"]]
    assert rows
    for row in rows:
        instance = interknap.read(public_data / "multi" / row["file"])
        result = interknap.solve(instance, method="relaxation")
        assert abs(result.relaxed_value - Fraction(row["relaxation"])) < 0.001
