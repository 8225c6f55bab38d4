"""The list bound case by case, and the average of packings, against every plan."""

import math
from itertools import combinations_with_replacement, islice, product

import numpy as np
import pytest
from problems import blank_progress
from several_cases import SHAPES, mixed_problem, random_problem
from several_trials import all_values

from interknap.exact.several import lists, mixture
from interknap.exact.several.game import Game
from interknap.exact.several.lists import Stops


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
def test_an_average_of_packings_bounds_every_plan(shape, monkeypatch):
    least_kept, averages = mixture._least_kept, []
    monkeypatch.setattr(
        mixture, "_least_kept", lambda *given: averages.append(given[1]) or least_kept(*given)
    )
    raised = 0
    for budgets, dimensions in product((2, 3, 4), (1, 2, 3)):
        problem = random_problem(3, 9, dimensions, shape, budgets)
        if not problem.size:
            continue
        progress = blank_progress(problem)
        list(islice(mixture.mix_packings(Game(problem, progress)), 16))
        values, _, allowed = all_values(problem)
        kept = np.arange(len(values))[:, None] >> np.arange(problem.size) & 1
        while averages:
            gains = averages.pop()
            assert (kept @ gains <= values * (1 + 1e-14)).all()
            assert least_kept(problem, gains) <= math.ceil((kept @ gains)[allowed].min())
        assert progress.lower_bound <= values[allowed].min()
        raised += progress.lower_bound > 0
    assert raised
