import json
import pickle
import random

import pytest
from question_oracle import Oracle, meant, random_instance

from interknap import InputError, Instance, Interrupted, cheapest, evaluate, generate, solve
from interknap.questions.inquiry import Inquiry

SMALL = Instance(profits=[6, 3, 2], weights=[3, 2, 2], costs=[2, 2, 3], budget=0, capacity=5)


def cases(seed, count):
    """An oracle, a target as the user gives it and as it is meant, and the least cost."""
    rng = random.Random(seed)
    for _ in range(count):
        oracle = Oracle(random_instance(rng, budgets=1))
        share, value = rng.randint(0, 100), rng.choice(list(oracle.values.values()))
        for given, target in (f"{share}%", oracle.untouched * share / 100), (float(value), value):
            yield oracle, given, target, oracle.least_cost(target)


def check(oracle, answer, target, least, *, proved=True):
    plan = oracle.copies(answer.interdicted)
    oracle.check(answer.result, oracle.within([answer.cost]), proved=proved)
    assert meant(answer.value) <= target
    assert meant(answer.cost_bound) <= least <= meant(answer.cost)
    assert meant(answer.cost) == oracle.total(oracle.costs[0], plan)
    assert (answer.status == "optimal") == (answer.cost_bound == answer.cost)
    assert answer.status == "optimal" or not proved


def test_it_agrees_with_brute_force():
    for oracle, given, target, least in cases(1, 120):
        if least is None:
            with pytest.raises(InputError, match=r"no plan holds .* protected items alone earn"):
                cheapest(oracle.instance, given)
        else:
            check(oracle, cheapest(oracle.instance, given), target, least)


def test_solves_that_are_cut_short_are_tried_again(weak_solves):
    for oracle, given, target, least in cases(2, 60):
        if least is not None:
            answer = cheapest(oracle.instance, given, time_limit=None)
            check(oracle, answer, target, least, proved=False)
            assert answer.status == "optimal"


@pytest.mark.parametrize("options", [{"method": "relaxation"}, {"method": "fptas"}, {"gap": 0.4}])
def test_approximate_answers_have_valid_bounds(options):
    for oracle, given, target, least in cases(3, 20):
        if least is not None:
            answer = cheapest(oracle.instance, given, **options)
            check(oracle, answer, target, least, proved=False)
            assert answer.gap <= options.get("gap", 1)


def test_ctrl_c_leaves_valid_bounds(ctrl_c_at):
    stops = 0
    for number, (oracle, _, target, least) in enumerate(cases(4, 40)):
        if least is not None:
            try:
                answer = cheapest(oracle.instance, target, on_progress=ctrl_c_at(number % 3))
            except Interrupted as stop:
                answer, stops = stop.result, stops + 1
            check(oracle, answer, target, least, proved=False)
    assert stops > 10


def test_a_share_of_a_profit_that_is_not_known_exactly_has_valid_bounds(monkeypatch):
    answer_exactly = Inquiry.answer

    def answer_loosely(self, items, seconds, enough=None):
        found = answer_exactly(self, items, seconds, enough)
        return found._replace(ceiling=found.ceiling + 4 * (enough is None))

    monkeypatch.setattr(Inquiry, "answer", answer_loosely)
    answer = cheapest(SMALL, "50%")  # of 9 to 13, so the plan of cost 2 and value 5 stays open
    assert (answer.cost_bound, answer.cost, answer.status) == (2, 4, "time_limit")


def test_at_size_one_unit_less_misses_the_target():
    instance, updates = generate("uncorrelated", 200, seed=1), []
    answer = cheapest(instance, "60%", on_progress=updates.append)
    assert answer.target == pytest.approx(0.6 * evaluate(instance, []).value)
    assert solve(instance.with_budget(answer.cost)).value == answer.value <= answer.target
    assert solve(instance.with_budget(answer.cost - 1)).value > answer.target
    assert all(update.lower_bound <= answer.cost <= update.value for update in updates)
    assert updates[-1].gap == 0
    hurried = cheapest(instance, answer.target, time_limit=0)
    assert (hurried.status, hurried.value) == ("time_limit", 0)
    assert hurried.cost_bound <= answer.cost <= hurried.cost
    assert cheapest(instance, "60%", start=answer, gap=1).cost == answer.cost


@pytest.mark.filterwarnings("ignore:.*rounded")
@pytest.mark.parametrize("giant", [0.5, 1e17, 1e30, float("inf")])
def test_a_giant_cost_does_not_blur_the_small_ones(giant):
    rng = random.Random(5)
    rows = {key: [rng.random() for _ in range(7)] for key in ("profits", "weights", "costs")}
    small = Instance(**rows, budget=0, capacity=2)
    large = Instance(
        profits=[*rows["profits"], 1e-3],
        weights=[*rows["weights"], 2],
        costs=[*rows["costs"], giant],
        budget=0,
        capacity=2,
    )
    expected, answer = cheapest(small, 1.1), cheapest(large, 1.1)
    assert (answer.interdicted, answer.status) == (expected.interdicted, "optimal")
    assert answer.cost == pytest.approx(sum(rows["costs"][item] for item in answer.interdicted))
    assert evaluate(large.with_budget(answer.result.budget), answer).value == answer.value


def test_a_target_with_float_noise_means_the_round_number():
    tenths = SMALL.replace(profits=[0.9, 0.5, 0.3])
    assert cheapest(tenths, 0.1 + 0.7).cost == cheapest(tenths, "0.8").cost == 2


@pytest.mark.filterwarnings("ignore:costs were rounded")
def test_a_bound_for_coarse_costs_is_not_kept_for_finer_ones():
    """Beside the last cost, the others all round to one unit."""
    costs = [1.5, 1.0, 1.0, 0.5, 3.141592653589793e19]
    instance = Instance(
        profits=[6, 3, 8, 6, 1], weights=[1, 1, 4, 5, 1], costs=costs, budget=1, capacity=8
    )
    answer = cheapest(instance, 9)
    assert (answer.status, answer.cost, answer.interdicted) == ("optimal", 2.5, (1, 2, 3))
    assert answer.value == answer.result.lower_bound == 7


def test_the_answer_is_shown_saved_and_pickled():
    answer = cheapest(SMALL.replace(names=["bridge", "road", "<ferry>"]), 0)
    saved = json.loads(json.dumps(answer.to_dict()))
    assert (saved["cost"], saved["cost_bound"], saved["value"]) == (7, 7, 0)
    assert saved["interdicted_names"] == ["bridge", "road", "<ferry>"]
    assert "cost=7" in repr(answer) and "&lt;ferry" in answer._repr_html_()
    assert pickle.loads(pickle.dumps(answer)) == answer


@pytest.mark.parametrize("target", [-1, "half", "-5%", None, float("nan"), "1,000", True, "%"])
def test_a_bad_target_is_named(target):
    with pytest.raises(InputError, match=r"^target"):
        cheapest(SMALL, target)


def test_several_budgets_are_refused():
    with pytest.raises(InputError, match="one budget, but the instance has 2"):
        cheapest(SMALL.replace(costs=[[2, 2, 3], 1], budget=[2, 1]), 3)
