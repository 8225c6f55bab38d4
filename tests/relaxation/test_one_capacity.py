import math
import random
from fractions import Fraction

import naive
import pytest
from interdictions import check_relaxed, random_problems
from knapsacks import best_profit
from problems import as_lists, blank_progress, make_problem

from interknap.problem.follower import respond
from interknap.relaxation import one_capacity, price_search, solve_relaxation
from interknap.relaxation.leader import at_item_price, solve_priced
from interknap.relaxation.relaxed import paper_bound
from interknap.runtime.clock import Clock, OutOfTime


def priced_value(problem, price):
    """The paper's g(α), by a plain knapsack solver."""
    profits, (weights,), costs, budget, (capacity,) = as_lists(problem)
    scaled = [
        max(0, p * price.denominator - w * price.numerator)
        for p, w in zip(profits, weights, strict=True)
    ]
    left = sum(scaled) - best_profit(scaled, costs, budget)
    return price * capacity + Fraction(left, price.denominator)


def prices_of(problem):
    profits, (weights,), *_ = as_lists(problem)
    prices = {i: Fraction(profits[i], weight) for i, weight in enumerate(weights) if weight}
    return {**prices, problem.size: Fraction(0)}


@pytest.mark.parametrize("tops", [(2, 5), (30, 1000), (10**9, 10**15)])
@pytest.mark.parametrize("paused", [False, True])
def test_relaxation_is_exact(tops, paused, monkeypatch):
    if paused:
        monkeypatch.setattr(price_search, "_SLICE", 1)
        monkeypatch.setattr(one_capacity, "SMALL", 0)
    for problem in random_problems(paused, 80, tops=tops):
        progress = blank_progress(problem)
        relaxed = solve_relaxation(problem, progress)
        assert relaxed.bound == relaxed.value == check_relaxed(problem, progress, relaxed)


def test_skipped_prices_hide_nothing():
    for problem in random_problems(2, 60, most_items=50, tops=(5, 40)):
        least = min(priced_value(problem, price) for price in set(prices_of(problem).values()))
        assert solve_relaxation(problem, blank_progress(problem)).value == least


def test_each_price_is_solved_exactly():
    for problem in random_problems(3, 120, tops=(5, 1000, 10**10, 10**15)):
        for item, price in prices_of(problem).items():
            _, value, bound, scale = solve_priced(problem, at_item_price(problem, item), Clock())
            assert Fraction(value, scale) == Fraction(bound, scale) == priced_value(problem, price)


def test_knapsacks_cut_short_leave_a_valid_bound():
    unproved = 0
    for problem in random_problems(4, 100, tops=(30, 10**15)):
        progress = blank_progress(problem)
        relaxed = solve_relaxation(problem, progress, effort=0)
        check_relaxed(problem, progress, relaxed)
        unproved += relaxed.bound < relaxed.value
    assert unproved > 10


def test_a_time_limit_leaves_a_plan_and_a_bound():
    rng = random.Random(0)
    profits, weights, costs = ([rng.randint(1, 1000) for _ in range(3000)] for _ in range(3))
    problem = make_problem(profits, [weights], costs, 300_000, [300_000])
    progress = blank_progress(problem, clock=Clock(0))
    with pytest.raises(OutOfTime):
        solve_relaxation(problem, progress)
    assert 0.95 * progress.value < progress.lower_bound <= progress.value


def test_the_bound_is_at_least_both_of_the_papers():
    for dimensions in (1, 2, 3):
        for problem in random_problems(5, 40, dimensions=dimensions, most_items=7):
            relaxed, optimum = (
                naive.relaxed_optimum(*as_lists(problem)),
                naive.optimum(*as_lists(problem)),
            )
            largest = problem.profits[problem.profits <= optimum].max(initial=0)
            papers = max(relaxed / (1 + dimensions), relaxed - dimensions * int(largest))
            assert math.ceil(papers) <= paper_bound(problem, relaxed) <= optimum


def test_the_factor_two_is_nearly_reached():
    """Two large items seem to earn 1999 together, though only one of them fits."""
    problem = make_problem([1000, 1000, 998], [[1000, 1000, 999]], [1, 2, 1], 1, [1999])
    relaxed = solve_relaxation(problem, blank_progress(problem))
    assert respond(problem, relaxed.plan, Clock()).profit == 1998
    assert naive.optimum(*as_lists(problem)) == 1000
