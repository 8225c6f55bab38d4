"""Better lists for the list bound, where many capacities are tight.

The leader beats a list by keeping the items that are heavy in one row. At that row's prices μ and
λ, an item adds min(p − μ·w, λ·c) to the bound. So items move forward as far as they add to the rows
whose bounds are lowest. Every order gives a valid bound.
"""

import math
from collections.abc import Generator

import numpy as np

from interknap.exact.several.game import Game
from interknap.exact.several.lists import Stops, first_keys, stops_by_row
from interknap.runtime.turns import Steps

# The search ends after so many rounds with no gain.
_PATIENCE = 20
_STEP = 0.4
# How fast a row gains attention, for each share by which its bound is below the mean.
_ATTENTION = 15
# A range of stops is not halved below this share of the list, since that would gain little.
_SHORT_RANGE = 0.004


class Reordering:
    def __init__(self, game: Game) -> None:
        self._game, self.bound = game, 0

    def steps(self) -> Steps:
        game, problem = self._game, self._game.problem
        # Ranks, since the ratios themselves can be of any size.
        keys = np.argsort(np.argsort(first_keys(problem))) / problem.size
        attention = np.zeros(problem.dimensions)
        turn = last_gain = 0
        while (turn := turn + 1) <= last_gain + _PATIENCE:
            worst = []
            for stops in stops_by_row(game, np.argsort(-keys)):
                worst += yield from _lowest_case(stops, 1 + _SHORT_RANGE * problem.size)
            if not worst:
                return
            if (bound := min(stops.bound for stops in worst)) > self.bound:
                self.bound, last_gain = bound, turn
                game.prove(overloading=bound)
            rows, bounds = (
                [stops.row for stops in worst],
                np.array([float(stops.bound) for stops in worst]),
            )
            attention[rows] -= _ATTENTION * (bounds / max(bounds.mean(), 1) - 1)
            prices = np.array([stops.prices for stops in worst])
            adds = np.minimum(
                problem.profits - prices[:, -1:] * problem.weights[rows],
                prices[:, :-1] @ problem.cost_rows,
            )
            merits = np.exp(attention[rows] - attention[rows].max()) @ adds / problem.profits
            keys += _STEP / math.sqrt(turn) * keys.std() * merits / (merits.std() + 1e-9)
            yield 100_000 + problem.size * (100 + len(rows) * (10 + len(problem.budgets)))


def _lowest_case(whole: Stops, short: float) -> Generator[int, None, list[Stops]]:
    """A short range whose bound holds for the whole; none if that has no plan."""
    cases = [whole]
    while cases:
        lowest = min(cases, key=lambda stops: stops.bound)
        if lowest.prices is not None and lowest.length <= short:
            return [lowest]
        cases.remove(lowest)
        cases += yield from lowest.refine()
    return []
