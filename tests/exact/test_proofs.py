"""Each proof for one capacity, forced on its own, against brute force."""

import random

import exact_trials
import naive
import pytest
from problems import as_lists

from interknap.exact import referee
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

    def watched(self, plan, effort):
        efforts.append(effort)
        return respond(self, plan, effort)

    monkeypatch.setattr(referee.Referee, "_respond", watched)
    for seed in range(300):
        exact_trials.whole_method(seed)
    assert sum(effort > 1 for effort in efforts) >= 50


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
