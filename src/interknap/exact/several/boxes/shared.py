"""What the boxes and the vertices of one search have in common."""

import math
import threading

import numpy as np

from interknap.exact.several.boxes.refining import Desk, Dials, centre_and_radii, floor_of, new_desk
from interknap.exact.several.boxes.survey import Survey, new_survey, program_work
from interknap.exact.several.boxes.table import Board, new_board
from interknap.exact.several.game import Game
from interknap.problem import Problem
from interknap.relaxation.several.boxes import LEAST, box_work
from interknap.relaxation.several.vertices import Price, distinct_planes
from interknap.runtime.arrays import Floats

# The cells along each axis of the first table, by the number of capacities. More get none.
_FIRST_SIDES = {1: 512, 2: 64, 3: 20, 4: 13, 5: 10, 6: 8}
_GROWTH = 4
# Larger tables fall out of the processor's cache, and would hold up the time limit.
_MOST_CELLS = 2**22
# Two tables of two bytes a cell, their spare slabs, and the smaller boards.
_BYTES_PER_CELL = 10

# Vertices are listed once a box has so few candidates, and its items take so long to survey.
_FEW_CANDIDATES = 400
_LISTING_WORK = 100_000
# The program's bound is better than that of the lines only where few hyperplanes cross.
_FEW_PLANES = 30
# In a box, the packed items' charges should add up to the first many plain losses. Below the
# second, the leader could afford to remove them all, and the game is not worth playing.
_WANTED_CHARGES, _LEAST_CHARGES = 1.5, 0.9
_VERTEX_CHARGES = 0.8
# Nor is it while the lines lose more than this share of the plain loss.
_ERROR_SHARE = 0.3
_FINER = 0.6
_STRIDE = 1
# A grid is fine enough when one cell costs less than this share of the loss.
_FINE = 0.1
_BOX_LEVELS = 3
# Before a larger table, or with so few items before any, a vertex asks if a census is shorter.
_SMALL_TABLE, _FEW_ITEMS = 2**17, 28


def whole_bound(least: float, loss: float) -> int:
    return max(int(floor_of(least, loss)), 0)


class Shared:
    def __init__(self, game: Game) -> None:
        self.game, self.problem = game, game.problem
        self.distinct = distinct_planes(game.problem)
        self.pay_rule = 0
        """The rule that served best at the last vertex where all were tried."""
        self._sides = table_sides(game)
        self.dials = _set_dials(game.problem, self._sides)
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
        return self.desk.survey

    @property
    def desk(self) -> Desk:
        if not hasattr(self._own, "desk"):
            board = new_board(self.problem.dimensions, int(self.dials.sides.max(initial=1)))
            survey = new_survey(self.problem, self.distinct)
            self._own.desk, self._own.board = new_desk(self.problem, survey, board), board
        return self._own.desk

    def board(self, level: int) -> Board | None:
        """This thread's own, too."""
        if not level:
            return None
        side = self._sides[level - 1]
        if side > self.desk.board.side and side > self._own.board.side:
            self._own.board = new_board(self.problem.dimensions, side)
        return self._own.board._replace(side=side)

    def prices_of(self, box: Floats) -> tuple[Floats, Floats]:
        """The box's centre and radii, as prices α."""
        prices, radii = np.empty((2, self.problem.dimensions))
        centre_and_radii(box, self.problem.capacities, prices, radii)
        return prices, radii

    def is_new(self, price: Price) -> bool:
        with self._lock:
            is_new = price not in self._met
            self._met.add(price)
        return is_new

    def note_vertex(self, box: Floats) -> None:
        """Tell the search for plans of the vertex with the lowest bound on F."""
        if box[LEAST] < self._lowest:
            self._lowest, self.game.prices = box[LEAST], self.prices_of(box)[0]


def _set_dials(problem: Problem, sides: list[int]) -> Dials:
    sides = sides[:_BOX_LEVELS]
    small = sum(side**problem.dimensions <= _SMALL_TABLE for side in sides)
    return Dials(
        min(_FEW_CANDIDATES, 1 + _LISTING_WORK // problem.size), _FEW_PLANES,
        _WANTED_CHARGES, _LEAST_CHARGES, _ERROR_SHARE, _FINER, _STRIDE, _VERTEX_CHARGES, _FINE,
        np.array(sides, np.int64), small if problem.size > _FEW_ITEMS else 0,
        2 * box_work(problem), program_work(problem, problem.dimensions),
    )  # fmt: skip


def table_sides(game: Game) -> list[int]:
    dimensions, progress = game.problem.dimensions, game.progress
    most = min(_MOST_CELLS, progress.memory_limit // (4 * _BYTES_PER_CELL * progress.threads))
    sides, side = [], _FIRST_SIDES.get(dimensions, math.inf)
    while side**dimensions <= most:
        sides.append(int(side))
        side *= _GROWTH ** (1 / dimensions)
    return sides
