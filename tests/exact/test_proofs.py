"""Each proof for one capacity, forced on its own, against brute force."""

import random

import exact_trials
import naive
import numpy as np
import pytest
from problems import as_lists, blank_progress, make_problem

from interknap.exact import referee, sparse
from interknap.exact.items import tightened
from interknap.exact.schedule import one
from interknap.exact.table.cast import cast_items
from interknap.exact.table.ranges import find_ranges


def test_the_fast_oracle_agrees_with_the_naive_one():
    for seed in range(60):
        problem = exact_trials.random_problem(random.Random(seed), most_items=8)
        assert exact_trials.brute_force(problem).optimum == naive.optimum(*as_lists(problem))


@pytest.mark.parametrize(
    "trial",
    [
        exact_trials.screening,
        exact_trials.taking_turns,
        exact_trials.split_search,
        exact_trials.whole_method,
    ],
)
def test_finds_and_proves_the_optimum(trial):
    for seed in range(1500):
        trial(seed)


def test_the_table_game_finds_and_proves_the_optimum_in_every_shape():
    lineups = [lineup for lineup in map(exact_trials.table_game, range(1500)) if lineup]
    shapes = {
        "front": lambda lineup: lineup.core_start > 0 and lineup.cost_unit == 1,
        "front with rounded costs": lambda lineup: lineup.core_start > 0 and lineup.cost_unit > 1,
        "tail": lambda lineup: lineup.tail_start < len(lineup.profits),
        "rounded weights": lambda lineup: lineup.weight_unit > 1,
        "rounded profits": lambda lineup: lineup.profit_unit > 6,
        "narrowed budgets": lambda lineup: lineup.low_budget[len(lineup.profits) // 2] > 0,
        "32-bit cells": lambda lineup: lineup.ceiling > 2**15,
    }
    rare = [name for name, has_shape in shapes.items() if sum(map(has_shape, lineups)) < 10]
    assert rare == []


@pytest.mark.parametrize(
    "trial", [exact_trials.sparse_table, exact_trials.lattice_in_turns, exact_trials.all_sets]
)
def test_the_smaller_proofs_keep_valid_bounds_and_end_at_the_optimum(trial):
    for seed in range(400):
        trial(seed)


def test_the_lattice_game_closes_a_split_only_below_its_best_plan():
    assert sum(map(exact_trials.lattice_game, range(400))) >= 120


def test_the_least_price_gives_a_valid_bound_that_is_often_the_optimum():
    assert sum(map(exact_trials.least_price, range(400))) >= 50


def test_plans_whose_knapsack_is_cut_short_are_judged_again(monkeypatch):
    monkeypatch.setattr(referee, "_FIRST_EFFORT", 1)
    monkeypatch.setattr("interknap.knapsack.one.sorted_items.MOST_NODES", 0)
    monkeypatch.setattr(one, "_SETS_MEMORY_FOR_FEW", 0)
    respond, efforts = referee.Referee._respond, []

    def watched(self, plan, effort, clock):
        efforts.append(effort)
        return respond(self, plan, effort, clock)

    monkeypatch.setattr(referee.Referee, "_respond", watched)
    for seed in range(300):
        exact_trials.whole_method(seed)
    assert sum(effort > 1 for effort in efforts) >= 50


@pytest.mark.parametrize("trial", exact_trials.TRIALS)
def test_rows_may_add_up_to_the_largest_total(trial, monkeypatch):
    monkeypatch.setattr(exact_trials, "make_problem", exact_trials.widest_problem)
    for seed in range(100):
        trial(seed)


def test_a_hard_knapsack_hides_no_better_plan_from_the_sparse_table():
    """The search skips plans whose profile it has seen, though their values can be lower."""
    for seed in range(150):
        problem = exact_trials.lattice_problem(random.Random(seed))
        truth, progress = exact_trials.brute_force(problem), blank_progress(problem)
        if truth.optimum < truth.unsplit_optimum:
            items = tightened(problem)
            judge = exact_trials.HurriedReferee(
                problem, progress, items.profit_step, truth.unsplit_optimum
            )
            list(sparse.steps(items, judge, lambda _, last=problem.size - 1: {last}, 10**8))
            assert progress.lower_bound == progress.value == truth.optimum


def test_plans_wait_for_a_retrial_only_while_there_is_memory():
    problem = make_problem([5, 4, 3, 3], [[4, 4, 3, 3]], [1] * 4, 1, [6])
    nothing = np.zeros(4, np.bool_)
    for memory_limit, value in (10**6, 7), (0, 6):
        progress = blank_progress(problem, memory_limit=memory_limit)
        judge = exact_trials.HurriedReferee(problem, progress, 1, 0)
        judge.judge(nothing)
        assert progress.value == value
        judge.prove(99)
        list(judge.retrials())
        assert progress.value == 6


def test_ranges_start_at_the_true_limits_or_rule_the_split_out():
    overfull = 0
    for seed in range(400):
        trial = exact_trials.Trial.start(seed)
        for split in exact_trials.finish(trial.every_split().describe(trial.referee.cutoff, 99)):
            cast = cast_items(trial.items, [split], 0, by_price=False)
            ranges = exact_trials.finish(find_ranges(trial.items, cast, [split], 0))
            overfull += cast.capacity < 0
            if ranges is not None:
                assert [row[0] for row in ranges] == [cast.budget] * 2 + [cast.capacity] * 2
                assert cast.capacity >= 0
    assert overfull > 0


def test_plans_without_a_split_are_settled_when_the_relaxation_is_cut_short(monkeypatch):
    unsplit_steps, runs = one._unsplit_steps, []

    def watched(problem, referee):
        runs.append(problem)
        yield from unsplit_steps(problem, referee)

    monkeypatch.setattr(one, "_unsplit_steps", watched)
    monkeypatch.setattr(one, "_RELAXATION_EFFORT", 1)
    monkeypatch.setattr(one, "_FEW_ITEMS", 0)
    monkeypatch.setattr(one, "_SETS_MEMORY", 0)
    monkeypatch.setattr("interknap.knapsack.one.sorted_items.MOST_NODES", 0)
    for seed in range(1000):
        exact_trials.whole_method(seed)
    assert len(runs) >= 10
