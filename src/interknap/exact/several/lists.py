"""The list bound: the follower packs one fixed list, until a kept item does not fit.

Against an overloading plan some item k stops the list, in some row j. The kept items before k then
weigh more than C_j − w_jk there, and the follower has their profit. The least such profit within
the budgets is a knapsack, whose linear program bounds the case (k, j). A range of stops shares one
program, in which the leader may leave out the items of the range for nothing.
"""

import math
from collections.abc import Generator

import numpy as np

from interknap.exact.several.cases import CaseSearch
from interknap.exact.several.census import Census, Pace, take_census
from interknap.exact.several.game import Game
from interknap.knapsack.several.simplex import ROUNDING, Simplex, rounded_up, solve_fractional
from interknap.problem import Problem
from interknap.relaxation.several.leader import affordable_items
from interknap.runtime.arrays import Floats, Ints
from interknap.runtime.turns import Steps


def search_lists(game: Game) -> CaseSearch:
    return CaseSearch(
        game, stops_by_row(game, np.argsort(-first_keys(game.problem), kind="stable"))
    )


def first_keys(problem: Problem) -> Floats:
    """The first list goes by falling profit per mean share of the capacities."""
    shares = (problem.weights / np.maximum(problem.capacities, 1)[:, None]).sum(axis=0)
    return problem.profits / np.maximum(shares, 1e-30)


def stops_by_row(game: Game, order: Ints) -> list["Stops"]:
    """Cases that cover all overloading plans."""
    problem, cases = game.problem, []
    for row, capacity in enumerate(problem.capacities.tolist()):
        first = int(np.searchsorted(np.cumsum(problem.weights[row, order]), capacity, "right"))
        if first < problem.size:
            cases.append(Stops(game, order, row, first, problem.size - 1, 0))
    return cases


class Stops:
    """The plans whose list stops in `row`, at a place from `first` to `last`."""

    def __init__(
        self, game: Game, order: Ints, row: int, first: int, last: int, bound: int
    ) -> None:
        self._game, self._order, self.row = game, order, row
        self._first, self._last, self.bound = first, last, bound
        self.prices: Floats | None = None
        """Of the budgets and then the row, once the case is bounded."""
        self._pace: Pace | None = None

    @property
    def length(self) -> int:
        return self._last - self._first + 1

    def refine(self) -> Generator[int, None, list["Stops"]]:
        first, last = self._first, self._last
        if self.prices is not None and first < last:
            middle = (first + last) // 2
            return [
                Stops(self._game, self._order, self.row, *ends, self.bound)
                for ends in ((first, middle), (middle + 1, last))
            ]
        solved = self._solve()
        budgets = len(self._game.problem.budgets)
        yield 100_000 + 2 * last * (budgets + 5) * (budgets + 10)
        if solved is None:
            return []
        lp, least = solved
        self.bound = max(self.bound, least)
        if self.prices is not None:
            yield from self._enumerate(lp, least)
        self.prices = lp.prices
        return [self]

    def _solve(self) -> tuple[Simplex, int] | None:
        """The program and its bound; None if the case has no plan."""
        problem, first, last = self._game.problem, self._first, self._last
        items, weights = self._order[:last], problem.weights[self.row]
        heaviest = int(weights[self._order[first : last + 1]].max())
        must_weigh = problem.capacities.item(self.row) + 1 - heaviest
        removable = int(weights[items].sum()) - must_weigh
        if removable < 0 or heaviest == 0:
            return None
        rows = np.vstack((problem.cost_rows.take(items, axis=1), weights[items]))
        rows[:-1, first:] = 0
        spans = np.where(np.arange(last) < first, affordable_items(problem)[items], 1)
        profits = problem.profits[items]
        lp, taken = solve_fractional(profits, rows, np.append(problem.budgets, removable), spans)
        return lp, int(profits.sum()) - math.floor(taken)

    def _enumerate(self, lp: Simplex, least: int) -> Steps:
        """For a single stop, go through the plans up to an aim."""
        game, problem = self._game, self._game.problem
        before, stop = self._order[: self._first], self._order[self._first]
        in_base = np.zeros(problem.size, np.bool_)
        in_base[before] = True
        affordable = affordable_items(problem)
        listed = before[affordable[before]]
        is_open = affordable & ~in_base
        is_open[stop] = False
        # With nothing interdicted the rows hold `excess` too much. The row that stops the list ends
        # with less room than the stop's weight, and no row is over before the stop.
        excess = problem.weights @ in_base - problem.capacities
        weights = problem.weights[self.row, listed]
        most = excess[self.row] + problem.weights[self.row, stop] - 1
        prices = np.zeros(problem.dimensions)
        prices[self.row] = lp.prices[-1]
        census = Census(
            listed,
            int(problem.profits @ in_base) * (1 - 2 * ROUNDING),
            rounded_up(problem.profits[listed]),
            -rounded_up(np.array([-weights, weights])),
            rounded_up(np.array([most, -excess[self.row]])),
            is_open,
            in_base,
            prices,
        )
        self._pace = self._pace or Pace()
        aim = self._pace.aim(np.abs(lp.reduced), least, self.bound, game.cutoff)
        bound = yield from take_census(game, census, aim, self._pace)
        self.bound = max(self.bound, bound)
