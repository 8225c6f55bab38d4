import naive
import numpy as np
import pytest
from fated_instances import expanded, fated_instances
from hypothesis import assume, given, settings
from interdictions import random_problems
from problems import as_lists

from interknap import Instance, Status, evaluate, generate, solve
from interknap.problem import lean
from interknap.problem.finishing import finished
from interknap.problem.follower import quick_response, respond
from interknap.problem.presolve import presolve
from interknap.problem.progress import Progress
from interknap.runtime.clock import Clock


@pytest.mark.parametrize("screened", [True, False])
@pytest.mark.parametrize(("dimensions", "tops"), [(1, (3, 100, 10**15)), (3, (3, 100))])
def test_a_lean_plan_keeps_its_value_and_needs_every_item(dimensions, tops, screened, monkeypatch):
    if not screened:
        monkeypatch.setattr(lean, "doubtful_items", lambda _, plan, __: plan.nonzero()[0])
    rng, returned = np.random.default_rng(0), 0
    for problem in random_problems(2, 80, dimensions=dimensions, most_items=9, tops=tops):
        profits, weights, _, _, capacities = as_lists(problem)
        plan = rng.random(problem.size) < 0.5
        response = respond(problem, plan, Clock())
        leaner, decided = lean.lean_plan(problem, plan, response, Clock(), 10**8)
        kept = set(leaner.nonzero()[0])
        assert decided and not (leaner & ~plan).any()
        assert naive.best_response(profits, weights, capacities, kept) == response.profit
        for item in kept:
            assert (
                naive.best_response(profits, weights, capacities, kept - {item}) > response.profit
            )
        returned += plan.sum() - len(kept)
    assert returned > 20


def test_the_swaps_allow_for_a_packing_that_is_not_the_best():
    rng = np.random.default_rng(1)
    for problem in random_problems(3, 150, dimensions=1, most_items=9, tops=(10, 100)):
        profits, weights, _, _, capacities = as_lists(problem)
        plan = rng.random(problem.size) < 0.4
        response, items = quick_response(problem, plan), set(plan.nonzero()[0])
        for item in items - set(lean.doubtful_items(problem, plan, response)):
            best = naive.best_response(profits, weights, capacities, items - {item})
            assert best > response.ceiling


@settings(max_examples=200)
@given(fated_instances())
def test_any_full_plan_under_any_budgets_is_made_lean(fields):
    (profits, weights, costs, budgets, capacities, _, required), owners = expanded(fields)
    assume(naive.fits(costs, budgets, required))
    form = Instance(**fields).integers
    presolved = presolve(form)
    plan = np.zeros(presolved.problem.size, np.bool_)
    plan[list(max(naive.plans(*as_lists(presolved.problem)[2:4]), key=len))] = True
    progress = Progress(plan, respond(presolved.problem, plan, Clock()))
    outcome = finished(form, presolved, progress, Status.APPROXIMATE, "exact", None, lean=True)

    left = outcome.interdicted
    kept = {copy for copy, item in enumerate(owners) if copy - owners.index(item) < left[item]}
    assert naive.best_response(profits, weights, capacities, kept) == outcome.ceiling
    for copy in kept - set(required):
        without = naive.best_response(profits, weights, capacities, kept - {copy})
        assert without > outcome.ceiling or not any(row[copy] for row in costs)


def test_a_plan_that_gains_nothing_is_empty():
    result = solve(generate("subset-sum", 40, seed=1))
    assert (result.status, result.interdicted, result.notes) == ("optimal", (), ())


@pytest.mark.parametrize("kind", ["uncorrelated", "weakly-correlated", "heavy-tails"])
def test_larger_plans_are_lean(kind):
    instance = generate(kind, 120, seed=4, budget_share=0.4, capacity_share=0.05)
    result = solve(instance, threads=1)
    plan = set(result.interdicted)
    assert all(evaluate(instance, plan - {item}).value > result.value for item in plan)


def test_an_item_that_only_a_dropped_budget_pays_for_goes_back():
    costs = [[2, 2, 0, 0], [1, 1, 1, 0]]
    instance = Instance(
        profits=[9, 5, 1, 1], weights=[1] * 4, costs=costs, budget=[2, 9], capacity=1
    )
    assert solve(instance).interdicted == (0, 3)


def test_a_plan_that_cannot_be_checked_says_so(monkeypatch):
    instance = Instance(profits=[5, 5, 5], weights=[1] * 3, costs=1, budget=2, capacity=1)
    monkeypatch.setattr(lean, "_ALLOWANCE", 0)
    result = solve(instance, start=[0, 1])
    assert (result.status, len(result.interdicted)) == ("optimal", 2)
    assert "does not need" in result.notes[0]
