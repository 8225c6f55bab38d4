import json
import pickle
import random
from itertools import combinations

import numpy as np
import pytest
from question_oracle import Oracle, meant, random_instance

from interknap import InputError, Instance, Interrupted, Status, fortify, generate, solve
from interknap.questions import candidates, cuts
from interknap.questions import inquiry as inquiry_module
from interknap.questions.inquiry import Inquiry


def cases(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        yield Oracle(random_instance(rng, most_items=8)), rng.choice([0, 1, 2, 2, 3, 3, 4, 20])


def check(oracle, answer, count, *, proved=True):
    instance, most = oracle.instance, oracle.most_kept(count)
    assert len(answer.protected) <= count
    assert not set(answer.protected) & {*instance.protected, *instance.required}
    oracle.check(answer.result, oracle.avoiding(answer.protected), proved=proved)
    oracle.check(answer.unprotected, oracle.plans, proved=proved)
    assert answer.value == answer.result.lower_bound
    assert meant(answer.value) <= most <= meant(answer.upper_bound)
    assert (answer.status == "optimal") == (answer.value == answer.upper_bound)
    if proved:
        assert answer.status == "optimal"
        for item in answer.protected:
            assert oracle.optimum(oracle.avoiding(set(answer.protected) - {item})) < most


def test_it_agrees_with_brute_force():
    for oracle, count in cases(1, 200):
        check(oracle, fortify(oracle.instance, count), count)


def test_it_agrees_with_few_cuts_and_little_dominance(monkeypatch):
    monkeypatch.setattr(cuts, "_MOST_CELLS", 0)
    monkeypatch.setattr(cuts, "_FEWEST_CUTS", 1)
    monkeypatch.setattr(candidates, "_MOST_COMPARED", 2)
    monkeypatch.setattr(candidates, "_MOST_LISTED", 1)
    for oracle, count in cases(2, 60):
        check(oracle, fortify(oracle.instance, count), count)


def test_solves_that_are_cut_short_are_tried_again(weak_solves):
    for oracle, count in cases(3, 80):
        answer = fortify(oracle.instance, count, time_limit=75)
        check(oracle, answer, count, proved=False)
        assert answer.status == "optimal"


@pytest.mark.parametrize("options", [{"method": "relaxation"}, {"gap": 0.3}, {"time_limit": 0}])
def test_approximate_answers_have_valid_bounds(options):
    for oracle, count in cases(4, 40):
        answer = fortify(oracle.instance, count, **options)
        check(oracle, answer, count, proved=False)
        assert answer.gap <= options.get("gap", 1)


def test_ctrl_c_leaves_valid_bounds(ctrl_c_at):
    stops = 0
    for number, (oracle, count) in enumerate(cases(5, 80)):
        try:
            answer = fortify(oracle.instance, count, on_progress=ctrl_c_at(number % 4))
        except Interrupted as stop:
            answer, stops = stop.result, stops + 1
        check(oracle, answer, count, proved=False)
    assert stops > 10


def test_after_ctrl_c_no_later_solve_takes_time(monkeypatch):
    search, limits = inquiry_module.search, []

    def interrupted_at_first(form, options, *known, **stops):
        limits.append(options.time_limit)
        outcome = search(form, options, *known, **stops)
        return outcome._replace(status=Status.INTERRUPTED) if len(limits) == 1 else outcome

    monkeypatch.setattr(inquiry_module, "search", interrupted_at_first)
    with pytest.raises(Interrupted) as stop:
        fortify(generate("uncorrelated", 40, seed=1), 2)
    assert (limits[1:], stop.value.result.status) == ([0], "interrupted")


def test_every_cut_bounds_every_choice():
    for oracle, _ in cases(6, 60):
        inquiry, items = Inquiry(oracle.instance, None), range(len(oracle.instance))
        pool, unit = cuts.Cuts(inquiry, np.array(items, int)), inquiry.form.profit_unit
        pool.add(inquiry.solve(inquiry.form))
        for choice in combinations(set(items) - set(oracle.instance.required), 2):
            verdict = pool.judge(np.array(choice), np.zeros(0, int), 0, 2**62)
            assert oracle.optimum(oracle.avoiding(choice)) <= verdict.ceiling * unit


@pytest.mark.parametrize("kind", ["uncorrelated", "weakly-correlated"])
def test_at_size_it_agrees_with_the_plain_tree(kind):
    def most_kept(instance, count):
        best = solve(instance)
        below = (instance.replace(protected=[*instance.protected, i]) for i in best.interdicted)
        return max([best.value, *(most_kept(each, count - 1) for each in below if count)])

    instance, updates = generate(kind, 22, seed=2, budget_share=0.15, capacity_share=0.4), []
    answer = fortify(instance, 3, on_progress=updates.append)
    assert answer.value == most_kept(instance, 3)
    assert all(update.lower_bound <= answer.value <= update.value for update in updates)


def test_the_answer_is_shown_saved_and_pickled():
    rows = {"profits": [6, 3, 2], "weights": [3, 2, 2], "costs": [2, 2, 3]}
    answer = fortify(Instance(**rows, budget=2, capacity=5, names=["bridge", "road", "ferry"]), 1)
    saved = json.loads(json.dumps(answer.to_dict()))
    assert (saved["protected_names"], saved["value"], saved["upper_bound"]) == (["bridge"], 8, 8)
    assert saved["result"]["interdicted"] == [1]
    assert "protected=['bridge']" in repr(answer)
    assert pickle.loads(pickle.dumps(answer)) == answer


@pytest.mark.parametrize(
    "bad", [{"count": -1}, {"count": 1.5}, {"count": True}, {"on_progress": 3}, {"start": ["x"]}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        fortify(generate("uncorrelated", 5, seed=1), **({"count": 1} | bad))
