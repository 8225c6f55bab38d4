import math
from fractions import Fraction

import naive
import numpy as np
import pytest
from problems import as_lists, blank_progress, make_problem
from several_cases import SHAPES, random_problem, small_problems

from interknap.relaxation.several import prices
from interknap.relaxation.several.boxes import BOUND, CORNERS, bound_boxes, scale
from interknap.relaxation.several.prices import PriceSearch
from interknap.relaxation.several.vertices import Price, all_prices


def best_at(problem, price):
    """The paper's g(α)."""
    reduced = price.reduced_profits(problem).tolist()
    taken = naive.best_response(reduced, problem.cost_rows.tolist(), problem.budgets.tolist())
    return Fraction(price.charge(problem) + sum(reduced) - taken, price.denominator)


@pytest.mark.parametrize("shape", SHAPES)
def test_some_candidate_attains_the_relaxation(shape):
    for problem in small_problems(shape, 6, most_items=6):
        values = [best_at(problem, price) for price in all_prices(problem, blank_progress(problem))]
        assert min(values) == naive.relaxed_optimum(*as_lists(problem))


def test_parallel_and_repeated_planes_and_negative_prices():
    problem = make_problem([2, 4, 1, 9], [[1, 2, 1, 1], [2, 4, 2, 3]], [1] * 4, 1, [3, 8])
    listed = set(all_prices(problem, blank_progress(problem)))
    on_axes = {((2, 0), 1), ((1, 0), 1), ((9, 0), 1), ((0, 1), 1), ((0, 1), 2), ((0, 3), 1)}
    assert listed == {((0, 0), 1), *on_axes}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("limits", ["none", "memory", "boxes"])
def test_search_hands_out_every_candidate_below_the_cutoff(shape, limits, monkeypatch):
    monkeypatch.setattr(prices, "_BOXES_PER_CANDIDATE", 0 if limits == "boxes" else 1000)
    for problem in small_problems(shape, 3, most_items=7):
        progress = blank_progress(problem, **{"memory_limit": 2000} if limits == "memory" else {})
        waiting = {price: best_at(problem, price) for price in all_prices(problem, progress)}
        cutoff = sorted(waiting.values())[len(waiting) // 4]
        search = PriceSearch(problem, progress)
        for price in search.below(lambda cutoff=cutoff: cutoff):
            assert search.bound <= min(waiting.values())
            waiting.pop(price, None)
        assert search.bound <= cutoff <= min(waiting.values(), default=cutoff)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_box_bounds_the_prices_in_it(shape):
    random = np.random.default_rng(0)
    for problem in small_problems(shape, 8, most_items=7):
        scaled = scale(problem, np.ones(problem.size, np.bool_))
        capacities = problem.capacities.tolist()
        for width in (0, 0.01, 0.1, 1):
            low = random.random(len(capacities)) * problem.profits.mean()
            high = low * (1 + width)
            box = np.array([[0.0] * CORNERS + [*low, *high, *low]])
            bound_boxes(scaled, box)
            for _ in range(4):
                corner = np.where(random.random(len(low)) < 0.5, low, high)
                point = [Fraction(u) / c for u, c in zip(corner, capacities, strict=True)]
                denominator = math.prod(a.denominator for a in point)
                price = Price(tuple(int(a * denominator) for a in point), denominator)
                assert Fraction(box[0, BOUND]) <= best_at(problem, price)


@pytest.mark.parametrize("shape", ["plain", "summed"])
def test_search_prunes_nearly_every_candidate(shape):
    problem = random_problem(2, 60, 3, shape)
    best, solved = [Fraction(int(problem.profits.sum()))], 0
    for price in PriceSearch(problem, blank_progress(problem)).below(lambda: best[0] * 0.98):
        reduced = price.reduced_profits(problem)
        order = np.argsort(-reduced / problem.costs)
        kept = order[np.cumsum(problem.costs[order]) > problem.budget]
        value = Fraction(price.charge(problem) + int(reduced[kept].sum()), price.denominator)
        best[0], solved = min(best[0], value), solved + 1
    assert problem.dimensions == 3 and 0 < solved < 400  # of 39,711
