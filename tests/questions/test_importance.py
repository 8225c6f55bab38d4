import json
import pickle
import random

import pytest
from question_oracle import Oracle, meant, random_instance

from interknap import Instance, Interrupted, evaluate, generate, importance, solve

TIED = Instance(
    profits=[9, 4, 4, 1, 8],
    weights=[1] * 5,
    costs=[1, 1, 1, 1, 7],
    budget=2,
    capacity=5,
    names=["gold", "tea", "rum", "sand", "safe"],
)


def oracles(seed, count):
    rng = random.Random(seed)
    return (Oracle(random_instance(rng)) for _ in range(count))


def check(oracle, answer, *, proved=True):
    oracle.check(answer.result, oracle.plans, proved=proved)
    assert len(answer) == len(oracle.counts)
    assert sorted(answer.ranking()) == list(range(len(answer)))
    assert answer.status == "optimal" or not proved
    table = answer.columns()
    for item, entry in enumerate(answer):
        assert entry.role == oracle.role(item) or (entry.role == "unknown" != answer.status)
        assert entry.role != "unknown" or answer.status != "optimal"
        without = [] if item in oracle.instance.required else oracle.avoiding([item])
        for key, plans in ("if_protected", without), ("if_required", oracle.taking(item)):
            result, figures = getattr(entry, key), (table[key][item], table[f"{key}_bound"][item])
            assert (result is None) == (not plans)
            assert figures == ((result.value, result.lower_bound) if result else (None, None))
            if result is not None:
                oracle.check(result, plans, proved=proved)
                assert result.status == "optimal" or answer.status != "optimal"
    plans = [answer.result, *answer.other_plans]
    assert len({plan.interdicted for plan in plans}) == len(plans)
    for plan in answer.other_plans:
        oracle.check(plan, oracle.plans, proved=proved)
        assert meant(plan.value) == oracle.optimum(oracle.plans)


def test_it_agrees_with_brute_force():
    for oracle in oracles(1, 150):
        check(oracle, importance(oracle.instance))


def test_the_plans_are_lean():
    def check_lean(oracle, result, kept):
        plan = oracle.copies(result.interdicted)
        for item in set(result.interdicted) - {*oracle.instance.required, kept}:
            if any(row[item] for row in oracle.costs):
                fewer = (*plan[:item], plan[item] - 1, *plan[item + 1 :])
                assert oracle.values[fewer] > oracle.values[plan]

    for oracle in oracles(2, 40):
        answer = importance(oracle.instance)
        for result in filter(None, (*answer.other_plans, *(e.if_protected for e in answer))):
            check_lean(oracle, result, None)
        for entry in answer:
            if entry.if_required:
                check_lean(oracle, entry.if_required, entry.position)


def test_solves_that_are_cut_short_are_tried_again(weak_solves):
    for oracle in oracles(3, 50):
        answer = importance(oracle.instance, time_limit=39)
        check(oracle, answer, proved=False)
        assert answer.status == "optimal"


@pytest.mark.parametrize("options", [{"method": "relaxation"}, {"gap": 0.3}, {"time_limit": 0}])
def test_approximate_answers_have_valid_bounds(options):
    for oracle in oracles(4, 25):
        check(oracle, importance(oracle.instance, **options), proved=False)


def test_ctrl_c_leaves_valid_bounds(ctrl_c_at):
    stops = 0
    for number, oracle in enumerate(oracles(5, 40)):
        try:
            answer = importance(oracle.instance, on_result=ctrl_c_at(number % 6))
        except Interrupted as stop:
            answer, stops = stop.result, stops + 1
        check(oracle, answer, proved=False)
    assert stops > 10


def test_items_that_a_stop_leaves_open_get_the_best_plan_without_them(ctrl_c_at):
    instance = generate("uncorrelated", 40, seed=1)
    with pytest.raises(Interrupted) as stop:
        importance(instance, threads=1, on_result=ctrl_c_at(0))
    answer = stop.value.result
    for item in answer.result.interdicted:
        spared = answer[item].if_protected
        assert item not in spared.interdicted
        most = answer.result.value + instance.profits[item]
        assert evaluate(instance, spared).value <= spared.value <= most


def test_open_variants_need_no_linear_program_after_a_stop():
    instance = generate("uncorrelated", 12, seed=1, capacities=3)
    results = [entry.if_protected for entry in importance(instance, time_limit=0)]
    unproved = [result for result in results if result.status != "optimal"]
    assert unproved
    for result in unproved:
        fixed = instance.replace(
            required=result.interdicted, budget=instance.costs[list(result.interdicted)].sum()
        )
        assert not result.relaxed_value_is_exact
        assert result.relaxed_value >= solve(fixed).relaxed_value


def test_at_size_it_equals_separate_solves():
    instance, calls = generate("uncorrelated", 60, seed=1), []
    answer = importance(instance, on_result=lambda *counts: calls.append(counts))
    for item, entry in enumerate(answer):
        assert entry.if_protected.value == solve(instance.replace(protected=[item])).value
        assert entry.if_required.value == solve(instance.replace(required=[item])).value
    assert calls == sorted(calls) and calls[-1] == (60, 60)


def test_one_copy_of_an_item_can_be_optional_although_all_copies_are_too_many():
    rows = {"profits": [5, 5], "weights": [1, 1], "costs": [1, 1], "counts": [3, 3]}
    answer = importance(Instance(**rows, budget=1, capacity=6))
    assert [(entry.role, entry.if_required) for entry in answer] == [("optional", None)] * 2


def test_ties_show_as_other_plans():
    answer = importance(TIED)
    roles = ["essential", "optional", "optional", "excluded", "excluded"]
    assert [entry.role for entry in answer] == roles
    assert answer.ranking() == [0, 1, 2, 3, 4]
    plans = {plan.interdicted_names for plan in (answer.result, *answer.other_plans)}
    assert plans == {("gold", "tea"), ("gold", "rum")}


def test_the_answer_is_shown_saved_and_pickled():
    answer = importance(TIED)
    for plans in (True, False):
        gold, *_, safe = json.loads(json.dumps(answer.to_dict(plans=plans)))["items"]
        assert (gold["name"], gold["if_protected"]["value"]) == ("gold", 18)
        assert ("interdicted" in gold["if_protected"]) == plans
        assert safe["if_required"] is None
    assert "essential=['gold']" in repr(answer) and "if_protected=18" in repr(answer[0])
    copy = pickle.loads(pickle.dumps(answer))
    assert (copy.columns(), copy[0].if_protected) == (answer.columns(), answer[0].if_protected)
