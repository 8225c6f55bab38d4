"""The list bound case by case, and for reordered lists, against every plan."""

import math
from itertools import combinations_with_replacement, islice, product

import numpy as np
import pytest
from problems import blank_progress
from several_cases import SHAPES, mixed_problem, random_problem
from several_trials import all_values

from interknap.exact.several import lists
from interknap.exact.several.game import Game
from interknap.exact.several.lists import Stops
from interknap.exact.several.reordering import Reordering


def stopped_plans(problem, order):
    """For each place and row, the plans whose list stops there, with the profit packed by then."""
    plans = {}
    for bits in all_values(problem)[2].nonzero()[0]:
        kept = bits >> np.arange(problem.size) & 1 > 0
        over = np.cumsum((problem.weights * kept)[:, order], axis=1) > problem.capacities[:, None]
        place = over.any(axis=0).argmax()
        for row in over[:, place].nonzero()[0]:
            profit = int((problem.profits * kept)[order[:place]].sum())
            plans.setdefault((place, row), []).append((~kept, profit))
    return plans


def refined(case):
    steps = case.refine()
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def shuffled_games(shape):
    for seed in range(0, 24, 2):
        problem = mixed_problem(seed + seed // 12, shape, 8)
        if problem.size:
            order = np.random.default_rng(seed).permutation(problem.size)
            yield Game(problem, blank_progress(problem)), order, stopped_plans(problem, order)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_range_of_stops_bounds_what_the_list_packs(shape):
    attained = 0
    for game, order, plans in shuffled_games(shape):
        ranges = combinations_with_replacement(range(1, len(order)), 2)
        for (first, last), row in product(ranges, range(game.problem.dimensions)):
            places = range(first, last + 1)
            profits = [profit for place in places for _, profit in plans.get((place, row), [])]
            if profits:
                (case,) = refined(Stops(game, order, row, first, last, 0))
                assert case.bound <= min(profits)
                attained += case.bound >= 0.999 * min(profits)
    assert attained


@pytest.mark.parametrize("shape", SHAPES)
def test_the_census_of_a_stop_keeps_each_of_its_plans(shape, monkeypatch):
    censuses = []

    def note(game, census, aim, pace):
        censuses.append(census)
        yield 1
        return 0

    monkeypatch.setattr(lists, "take_census", note)
    for game, order, plans in shuffled_games(shape):
        for (place, row), stopped in plans.items():
            case = Stops(game, order, row, place, place, 0)
            refined(case), refined(case)
            census = censuses.pop()
            gains, rows = (np.vectorize(int, "O")(part) for part in (census.gains, census.rows))
            for removed, profit in stopped:
                chosen = removed[census.listed]
                assert chosen.sum() + removed[census.is_open].sum() == removed.sum()
                assert math.ceil(census.base) - gains[chosen].sum() <= profit
                assert (rows[:, chosen].sum(axis=1) <= census.limits.astype(object)).all()


@pytest.mark.parametrize("shape", SHAPES)
def test_reordered_lists_bound_the_overloading_plans(shape):
    raised = 0
    for seed in range(0, 24, 3):
        problem = mixed_problem(seed, shape, 9)
        if problem.size:
            values, fits, allowed = all_values(problem)
            game = Game(problem, blank_progress(problem))
            list(islice(Reordering(game).steps(), 150))
            assert game.overloading_bound <= values[allowed & ~fits].min(initial=2**62)
            raised += game.overloading_bound > 0
    assert raised


def test_reordering_beats_the_first_list():
    problem = random_problem(1, 120, 6)
    lists = Reordering(Game(problem, blank_progress(problem)))
    bounds = [lists.bound for _ in islice(lists.steps(), 1500) if lists.bound]
    assert bounds[-1] > 1.01 * bounds[0]
