from fractions import Fraction

import numpy as np
import pytest
from interdictions import random_problems
from problems import as_lists

from interknap.relaxation.price_bound import price_bound
from interknap.relaxation.price_search import EXHAUSTED, PriceSearch

TOPS = [(3, 10, 1000), (10**9, 10**15)]


def exact_bounds(problem):
    """L at each candidate price, as the best over all budget prices, in fractions."""
    profits, (weights,), costs, budget, (capacity,) = as_lists(problem)
    bounds = {}
    for item in [*np.nonzero(weights)[0].tolist(), problem.size]:
        price = Fraction(profits[item], weights[item]) if item < problem.size else Fraction(0)
        pairs = [
            (max(0, p - price * w), c) for p, w, c in zip(profits, weights, costs, strict=True)
        ]
        rates = [0, *(Fraction(q) / c for q, c in pairs)]
        left = max(sum(min(q, rate * c) for q, c in pairs) - rate * budget for rate in rates)
        bounds[item] = price, price * capacity + left
    return bounds


@pytest.mark.parametrize("tops", TOPS)
def test_bounds_are_valid_and_tight(tops):
    for problem in random_problems(1, 60, most_items=10, tops=tops):
        profits, (weights,), (costs,), (budget,), (capacity,) = problem
        data = profits, weights, costs, budget, int(capacity)
        scratch = np.empty(problem.size), np.empty(problem.size, np.int64)
        exact = exact_bounds(problem)
        for first, (price, bound) in exact.items():
            found, _ = price_bound(*data, float(price), first, *scratch)
            assert bound - 1e-13 * (bound + int(profits.sum())) <= found <= bound
            for last in (item for item in exact if item >= first):
                least = min(exact[item][1] for item in exact if first <= item <= last)
                at_last, _ = price_bound(*data, float(exact[last][0]), first, *scratch)
                assert min(found, at_last) <= least


@pytest.mark.parametrize("tops", TOPS)
def test_the_budget_price_of_many_items_is_where_the_budget_runs_out(tops):
    for problem in random_problems(3, 200, most_items=150, tops=tops):
        profits, (weights,), (costs,), (budget,), (capacity,) = problem
        size, price = problem.size, float(profits.sum() / (weights.sum() + 1) / 3)
        scratch = np.empty(size), np.empty(size, np.int64)
        _, found = price_bound(profits, weights, costs, budget, capacity, price, size, *scratch)
        ratios = np.maximum(profits - price * weights, 0) / costs
        least = min(ratio for ratio in (0, *ratios) if costs[ratios > ratio].sum() <= budget)
        assert found == pytest.approx(least, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("tops", TOPS)
def test_search_lists_each_price_below_the_cutoff_once(tops):
    for problem in random_problems(2, 60, most_items=16, tops=tops):
        exact = exact_bounds(problem)
        waiting = dict(exact.values())
        cutoff = float(sorted(waiting.values())[len(waiting) // 2]) * 1.001
        search = PriceSearch(problem)
        while (item := search.next_price(cutoff)) != EXHAUSTED:
            assert search.bound <= min(waiting.values())
            assert waiting.pop(exact[item][0]) <= cutoff * (1 + 1e-9)
        assert all(bound >= cutoff for bound in waiting.values())
