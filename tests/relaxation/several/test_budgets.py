"""The relaxation and its leader's knapsack, for 1 to 4 budgets and 1 to 3 capacities."""

import random
from itertools import product

import naive
import numpy as np
import pytest
from problems import as_lists, blank_progress, make_problem
from several_cases import SHAPES, random_lists, random_problem

import interknap
from interknap.relaxation import several
from interknap.relaxation.several import milp
from interknap.relaxation.several.enumeration import Incumbent
from interknap.relaxation.several.leader import solve_leader
from interknap.runtime.clock import Clock

GAINS = {
    "narrow": lambda rng: rng.randint(0, 40),
    "large": lambda rng: rng.randint(0, 2**58),
    "wide": lambda rng: rng.randint(0, 2 ** rng.randint(0, 200)),
    "apart only in the last bits": lambda rng: rng.randint(1, 2) * 2**100 + rng.randint(0, 3),
    "wide with a common factor": lambda rng: rng.randint(0, 9) * 3**80,
}


@pytest.mark.parametrize("name", GAINS)
@pytest.mark.parametrize("budgets", [1, 2, 3, 4])
def test_the_leader_takes_the_most(name, budgets):
    rng = random.Random(name)
    for shape in SHAPES:
        problem = random_problem(1, 9, 1, shape, budgets)
        gains = np.array([GAINS[name](rng) for _ in range(problem.size)], object)
        most = naive.best_response(gains, problem.cost_rows.tolist(), problem.budgets.tolist())
        gains = gains.astype(np.int64) if name in ("narrow", "large") else gains
        for floor in (-1, most - 1, most):
            plan, taken, ceiling = solve_leader(
                problem, gains, blank_progress(problem), floor, None
            )
            assert (problem.cost_rows @ plan <= problem.budgets).all()
            assert sum(gains[plan].tolist()) == taken
            assert ceiling == most == max(taken, floor)


def test_copies_with_wide_gains_are_not_listed_one_by_one():
    copies, costs, budgets = 30, np.array([[3, 5, 4], [5, 2, 4]]), [170, 160]
    gains = np.array([4 * 3**70 + 1, 4 * 3**70 + 2, 5 * 3**70], object)
    ones = [1] * 3 * copies
    problem = make_problem(ones, [ones], costs.repeat(copies, axis=1), budgets, [9])
    kinds = (problem.cost_rows[0][:, None] == costs[0]).argmax(axis=1)
    counts = np.array(list(product(range(copies + 1), repeat=3)))
    most = (counts[(counts @ costs.T <= budgets).all(axis=1)] @ gains).max()
    progress = blank_progress(problem, clock=Clock(20))
    assert solve_leader(problem, gains[kinds], progress, -1, None)[1:] == (most, most)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_method_attains_the_relaxation_and_keeps_its_guarantee(shape):
    for budgets, dimensions in product((1, 2, 3, 4), (1, 2, 3)):
        lists = random_lists(2, 7, dimensions, shape, budgets)
        fields = dict(
            zip(("profits", "weights", "costs", "budget", "capacity"), lists, strict=True)
        )
        protected = (0,) * ((budgets + dimensions) % 2)
        instance = interknap.Instance(**fields, protected=protected)
        result = interknap.solve(instance, method="relaxation", threads=1)
        optimum = naive.optimum(*lists, protected)
        assert result.interdicted in naive.plans(*lists[2:4], protected)
        assert result.relaxed_value == naive.relaxed_optimum(*lists, protected)
        assert result.value == naive.best_response(*lists[:2], lists[4], result.interdicted)
        assert result.lower_bound <= optimum and result.guarantee <= 1 + dimensions
        assert result.value <= int(result.guarantee) * result.lower_bound


@pytest.mark.parametrize(
    ("shape", "budgets", "dimensions"),
    [("plain", 2, 1), ("correlated", 3, 2), ("huge", 4, 3), ("sparse", 3, 3), ("close", 2, 2)],
)
def test_the_milp_keeps_to_every_budget(shape, budgets, dimensions):
    problems = (random_problem(seed, 8, dimensions, shape, budgets) for seed in range(200))
    problem = next(
        one for one in problems if (len(one.budgets), one.dimensions) == (budgets, dimensions)
    )
    progress, lists = blank_progress(problem), as_lists(problem)
    best = Incumbent(problem, progress)
    best.offer(progress.plan)
    milp.solve_milp(problem, progress, best)
    least = naive.relaxed_optimum(*lists)
    assert (problem.cost_rows @ best.plan <= problem.budgets).all()
    assert 0 < best.bound <= least <= best.value
    assert progress.lower_bound <= naive.optimum(*lists)
    # Costs that differ by less than HiGHS's tolerance only weaken it.
    assert shape == "close" or (best.value == least and best.bound > 0.999 * least)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_highs_is_not_asked_to_improve_on_zero(monkeypatch):
    monkeypatch.setattr(several, "_OPENING", 0)
    monkeypatch.setattr(several, "_FEW_CANDIDATES", 0)
    problem = random_problem(5, 12, 5)
    problem = problem._replace(budgets=problem.cost_rows.sum(axis=1))
    plan, value, bound = several.solve_relaxation(problem, blank_progress(problem))
    assert plan.all() and value == bound == 0
