"""Several budgets, protected and required items, and the other short ways to state an instance."""

import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import naive
import numpy as np
import pytest
from fated_instances import expanded, fated_instances
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from interknap import InputError, Instance, evaluate, generate, solve
from interknap.instance import interdictable_costs, with_fates, with_most_items

INF = math.inf
SMALL = Instance(
    profits=[4, 3, 3], weights=[4, 3, 2], costs=[2, 1, 1], budget=2, capacity=4, names=list("abc")
)
TWO = SMALL.replace(costs=[[2, 1, 1], [1, 3, 1]], budget=[2, 3], budget_names=["hours", "money"])


@settings(max_examples=250)
@given(fated_instances(most_budgets=4), st.sampled_from(["exact", "exact", "relaxation", "fptas"]))
def test_every_method_respects_the_fates_and_exact_is_lean(fields, method):
    lists, owners = expanded(fields)
    profits, weights, costs, budgets, capacities, protected, required = lists
    assume(naive.fits(costs, budgets, required))
    assume(method != "fptas" or len(budgets) == 1)
    instance = Instance(**fields)
    result, optimum = solve(instance, method=method, threads=1), naive.optimum(*lists)

    taken = result.interdicted
    plan = {owners.index(item) + taken[:at].count(item) for at, item in enumerate(taken)}
    assert set(required) <= plan and not plan & set(protected)
    assert naive.fits(costs, budgets, plan)
    assert result.value == naive.best_response(profits, weights, capacities, plan)
    assert result.value == evaluate(instance, result).value
    assert result.lower_bound <= optimum <= result.value <= (result.guarantee or 1) * optimum
    if method == "exact":
        for copy in plan - set(required):
            without = naive.best_response(profits, weights, capacities, plan - {copy})
            assert without > optimum or not any(row[copy] for row in costs)


def test_several_budgets_mirror_several_capacities():
    assert (TWO.budget, TWO.costs.shape) == ((2, 3), (2, 3))
    assert repr(TWO) == "<Instance: 3 items, budget (2, 3), capacity 4>"
    result = solve(TWO.with_budget([2, INF]))
    assert (result.value, result.budget, result.to_dict()["budget"]) == (3, (2, INF), [2, None])
    assert evaluate(TWO, ["b"]).value == 4
    one = SMALL.replace(costs=[[2, 1, 1]], budget=[2])
    assert (one, one.budget, one.costs.ndim) == (SMALL, 2, 1)
    made = generate("circle", 9, seed=1, budgets=3)
    assert made.budget == tuple(made.costs.sum(axis=1) // 5)
    assert made.costs[0].tolist() == generate("circle", 9, seed=1).costs.tolist()


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: TWO.with_budget(2), "budget has length 1, but the instance has 2"),
        (lambda: TWO.replace(costs=[2, 1, 1]), r"costs needs shape \(2, 3\)"),
        (lambda: TWO.replace(costs=np.ones((3, 2))), "transpose"),
        (lambda: TWO.replace(budget_names=["a", "a"]), "budget_names: expected 2 different"),
        (lambda: TWO.replace(costs=[[2, 1, 1], [1, -3, 1]]), r"costs\[1\]\[1\]: -3 is negative"),
        (lambda: evaluate(TWO, [1, 2]), "costs 4 in budget 'money', which is more than its 3"),
        (lambda: solve(TWO, method="fptas"), "fptas takes one budget.*P = NP"),
        (lambda: SMALL.replace(cost=1), "no 'cost'; choose from"),
        (lambda: SMALL.replace(costs=-1), "costs: -1 is negative"),
        (lambda: SMALL.replace(costs=True), "costs: True is not a number"),
        (lambda: SMALL.replace(profits=[-INF, 1, 1]), r"profits\[0\]: -inf is not finite"),
        (lambda: SMALL.replace(protected=["z"]), r"protected\[0\]: no item is named 'z'"),
        (lambda: SMALL.replace(protected="a"), "protected: expected a list"),
        (lambda: SMALL.replace(protected=[0, 1, 0]), "use True and False"),
        (lambda: SMALL.replace(required=[True, False]), "a mask of length 3"),
        (lambda: SMALL.replace(protected=[1], required=["b"]), "'b' is both protected and req"),
        (lambda: SMALL.replace(costs=[INF, 1, 1], required=[0]), "protected, by its cost,"),
        (lambda: SMALL.replace(required=[0, 1]), "cost 3, which is more than the budget of 2"),
        (lambda: SMALL.replace(required=[0]).with_budget(1), "required: the items cost 2"),
        (lambda: SMALL.replace(costs=[1e30, 1, 1], required=[0]), "required: the items cost"),
        (lambda: with_fates(TWO, require=[1, 2]), "cost 4 in budget 'money'"),
        (lambda: evaluate(SMALL.replace(protected=[0]), [0]), "item 'a' is protected"),
        (lambda: evaluate(SMALL.replace(required=[1]), [2]), "item 'b' is required"),
        (lambda: with_most_items(SMALL, 1.5), "most: expected a whole number"),
    ],
)
def test_an_impossible_demand_says_why(action, message):
    with pytest.raises(InputError, match=message):
        action()


def test_fates_are_positions_names_or_masks():
    ways = [0], ["a"], {"a"}, [True, False, False], np.array([True, False, False]), np.array([0])
    for instance in (SMALL.replace(protected=way) for way in ways):
        assert (instance.protected, instance.required, solve(instance).value) == ((0,), (), 4)
        assert instance == with_fates(SMALL, protect=[0]) != SMALL
    assert solve(SMALL.replace(required=["b"]), start=["c"]).interdicted_names == ("b",)


def test_a_mask_takes_every_copy():
    answer = evaluate(SMALL.replace(counts=[1, 2, 1]), np.array([False, True, False]))
    assert (answer.interdicted_names, answer.packed_names) == (("b", "b"), ("a",))
    assert evaluate(SMALL.replace(names=None), []).packed_names is None


@pytest.mark.filterwarnings("error:.*rounded")
@pytest.mark.parametrize("never", [INF, Decimal("Infinity"), 1e30, 10**30])
@pytest.mark.parametrize("unit", [1, 0.25, Fraction(1, 3), 2**53 + 1])
def test_a_cost_that_means_never_counts_in_no_total(never, unit):
    instance = SMALL.replace(costs=[never, unit, 2 * unit], counts=[1, 2, 1], budget=INF)
    assert interdictable_costs(instance) == (4 * Fraction(unit),)
    assert instance.protected == ((0,) if never == INF else ())
    assert solve(instance.replace(capacity=INF)).interdicted == (1, 1, 2)
    assert pickle.loads(pickle.dumps(instance)) == instance
    assert instance.replace(costs=1).protected == ()


@pytest.mark.filterwarnings("error:.*rounded")
def test_protected_costs_do_not_affect_the_scale_or_the_total():
    instance = SMALL.replace(costs=[math.pi * 1e15, 0.1, 0.2], budget=1e20, protected=[0])
    assert instance.integers.costs.tolist() == [0, 1, 2]
    assert interdictable_costs(instance) == (Fraction(3, 10),)
    assert interdictable_costs(SMALL.replace(costs=[2e25, 1e25, 1e25])) == pytest.approx((4e25,))
    assert interdictable_costs(TWO.replace(costs=[[2, 1, 1], [1e30, 3, 1]])) == (2, 4)


@pytest.mark.filterwarnings("ignore:costs were rounded")
def test_required_items_that_the_budget_just_covers_survive_rounding():
    costs = [math.pi, math.e, math.sqrt(2)]
    budget = Decimal(repr(math.pi)) + Decimal(repr(math.e))
    assert solve(SMALL.replace(costs=costs, budget=budget, required=[0, 1])).interdicted == (0, 1)


@pytest.mark.parametrize("loss", [-3, -0.5, Decimal("-1.5"), -(10**30)])
def test_an_item_with_a_negative_profit_is_never_packed(loss):
    instance = SMALL.replace(profits=[4, loss, 3], capacity=INF, budget=0)
    result = solve(instance)
    assert (instance.profits[1], result.packed, result.value) == (loss, (0, 2), 7)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["value"] == 7


def test_one_number_stands_for_equal_costs():
    for cost in (2, 0.5, Decimal("0.1"), np.int64(3)):
        assert SMALL.replace(costs=cost) == SMALL.replace(costs=[cost] * 3)


def test_a_budget_of_items_counts_copies():
    instance = with_most_items(SMALL.replace(counts=[1, 3, 1], budget=9, capacity=INF), 2)
    assert (instance.budget, instance.budget_names) == ((9, 2), ("cost", "items"))
    assert solve(instance).value == 9
    assert with_most_items(instance, 1).budget_names == ("cost", "items", "most items")


def test_copies_keep_every_argument():
    instance = TWO.replace(protected=[0], required=[2], units={"profit": "$", "cost": ["h"]})
    for copy in (pickle.loads(pickle.dumps(instance)), instance.replace(capacity=4)):
        assert (copy, hash(copy)) == (instance, hash(instance))
        assert copy.units == {"profit": "$", "cost": ("h", ""), "weight": ("",)}
    assert b"interknap.inputs" not in pickle.dumps(instance)
