"""What the boxes and the vertices of one search have in common."""

import math
import threading
from dataclasses import dataclass, field

import numpy as np

from interknap.exact.several.boxes.survey import Survey, new_survey
from interknap.exact.several.boxes.table import Board, new_board
from interknap.exact.several.game import Game
from interknap.knapsack.several.simplex import ROUNDING
from interknap.relaxation.several.boxes import CORNERS
from interknap.relaxation.several.vertices import Price, distinct_planes
from interknap.runtime.arrays import Floats

# The cells along each axis of the first table, by the number of capacities. More get none.
_FIRST_SIDES = {1: 512, 2: 64, 3: 20, 4: 13, 5: 10, 6: 8}
_GROWTH = 4
# Larger tables fall out of the processor's cache, and would hold up the time limit.
_MOST_CELLS = 2**22
# Two tables of two bytes a cell, their spare slabs, and the smaller boards.
_BYTES_PER_CELL = 10


def whole_bound(least: float, loss: float) -> int:
    """A whole bound on the plans that are worth `least` − `loss` or more."""
    return max(math.ceil(least - loss - 2 * ROUNDING * (abs(least) + loss)), 0)


@dataclass
class _Desk:
    survey: Survey
    boards: dict[int, Board] = field(default_factory=dict)


class Shared:
    def __init__(self, game: Game) -> None:
        self.game, self.problem = game, game.problem
        self.distinct = distinct_planes(game.problem)
        self.planes = int(self.distinct.sum())
        self.pay_rule = 0
        """The rule that served best at the last vertex where all were tried."""
        self._units = np.maximum(game.problem.capacities, 1)
        self._sides = _table_sides(game)
        self._lowest = np.inf
        self._met: set[Price] = set()
        self._lock = threading.Lock()
        self._own = threading.local()

    @property
    def finest(self) -> int:
        """The highest level of table, where the coarsest is 1. At 0 there is none."""
        return len(self._sides)

    @property
    def survey(self) -> Survey:
        """This thread's own. Another case may use it whenever one yields."""
        return self._desk().survey

    def board(self, level: int) -> Board | None:
        boards = self._desk().boards
        if level and level not in boards:
            boards[level] = new_board(self.problem.dimensions, self._sides[level - 1])
        return boards.get(level)

    def prices_of(self, box: Floats) -> tuple[Floats, Floats]:
        """The box's centre and radii, as prices α."""
        low, high, _ = box[CORNERS:].reshape(3, -1) / self._units
        return (low + high) / 2, (high - low) / 2 + 8 * ROUNDING * high

    def is_new(self, price: Price) -> bool:
        with self._lock:
            is_new = price not in self._met
            self._met.add(price)
        return is_new

    def note_vertex(self, least: float, box: Floats) -> None:
        """Tell the search for plans of the vertex with the lowest bound on F."""
        if least < self._lowest:
            self._lowest, self.game.prices = least, self.prices_of(box)[0]

    def _desk(self) -> _Desk:
        if not hasattr(self._own, "desk"):
            self._own.desk = _Desk(new_survey(self.problem, self.distinct))
        return self._own.desk


def _table_sides(game: Game) -> list[int]:
    dimensions, progress = game.problem.dimensions, game.progress
    most = min(_MOST_CELLS, progress.memory_limit // (4 * _BYTES_PER_CELL * progress.threads))
    sides, side = [], _FIRST_SIDES.get(dimensions, math.inf)
    while side**dimensions <= most:
        sides.append(int(side))
        side *= _GROWTH ** (1 / dimensions)
    return sides
