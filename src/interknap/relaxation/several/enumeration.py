"""OPT_F by the paper's own route: one leader's knapsack for each candidate that may be best."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from interknap.problem import Problem
from interknap.problem.follower import quick_response
from interknap.problem.progress import Progress
from interknap.relaxation.relaxed import Relaxed, paper_bound
from interknap.relaxation.several.descent import relaxed_value
from interknap.relaxation.several.leader import solve_leader
from interknap.relaxation.several.prices import PriceSearch
from interknap.relaxation.several.vertices import Price
from interknap.runtime.arrays import Mask


class Incumbent:
    """The best plan and the best bound for the relaxation, passed on to `progress` as they come."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._problem, self._progress = problem, progress
        self.plan = np.zeros(problem.size, np.bool_)
        self.value = Fraction(int(problem.profits.sum()) + 1)
        """F(plan), once a plan has been offered."""
        self.bound = Fraction(0)

    def offer(self, plan: Mask) -> None:
        value = relaxed_value(self._problem, plan)
        if value < self.value:
            self.plan, self.value = plan, value
            self._progress.offer(plan, quick_response(self._problem, plan))

    def raise_bound(self, bound: Fraction) -> None:
        if int(bound) > int(self.bound) or self.bound == 0:
            self._progress.raise_bound(paper_bound(self._problem, bound))
        self.bound = max(self.bound, bound)

    def result(self) -> Relaxed:
        return Relaxed(self.plan, self.value, self.bound)


def enumerate_prices(
    problem: Problem, progress: Progress, best: Incumbent, effort: int | None = None
) -> Iterator[int]:
    """Improve `best` until it is optimal, yielding the work done so far after each step.

    A knapsack that runs out of `effort` or memory leaves the bound below the value.
    """
    search = PriceSearch(problem, progress)
    unsolved = best.value
    for price in search.steps(lambda: best.value):
        if price is not None:
            unsolved = min(unsolved, solve_price(problem, progress, best, price, effort))
        best.raise_bound(min(search.bound, unsolved, best.value))
        yield search.work
    best.raise_bound(min(unsolved, best.value))


def solve_price(
    problem: Problem, progress: Progress, best: Incumbent, price: Price, effort: int | None
) -> Fraction:
    """Offer the price's best plan if it beats `best`; return a bound on min(g(price), best)."""
    reduced = price.reduced_profits(problem)
    untouched = price.charge(problem) + int(reduced.sum())
    floor = math.floor(untouched - best.value * price.denominator)
    if floor >= reduced.sum():
        return best.value
    plan, taken, ceiling = solve_leader(problem, reduced, progress, max(floor, -1), effort)
    if taken > floor:
        best.offer(plan)
    if ceiling <= max(floor, taken):
        return best.value
    progress.check()
    return Fraction(untouched - ceiling, price.denominator)
