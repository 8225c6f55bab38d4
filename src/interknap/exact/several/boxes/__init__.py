"""The search of the follower's prices: each plan is bounded at the prices that are optimal for it.

The fractional packing of an overloading plan has an optimal basis with k ≥ 1 tight rows and k kept
items, whose hyperplanes p = α·w fix the prices of those rows. The other prices are 0. So there is
one box of prices for each set of tight rows. Boxes are halved until they hold few vertices.
"""

import math
import threading

import numpy as np

from interknap.exact.several.boxes.core_game import expect_table
from interknap.exact.several.boxes.points import SLACK, exact_vertices, groups_of_stalled
from interknap.exact.several.boxes.refining import (
    BOX,
    FLOOR,
    HALVE,
    LEVEL,
    LOSS,
    OPEN_VERTEX,
    PLAY_VERTEX,
    STALLED,
    STEP,
    TIGHT,
    WASTE,
    refine_cases,
)
from interknap.exact.several.boxes.shared import Shared, table_sides
from interknap.exact.several.boxes.vertex import Vertex
from interknap.exact.several.cases import Case, CaseSearch, Refining
from interknap.exact.several.game import Game
from interknap.relaxation.several.boxes import CORNERS, LEAST, SHEAR, root_box
from interknap.runtime.arrays import Floats, Floats2D, Ints
from interknap.runtime.turns import SLICE

# Work is counted in about nanoseconds.
_PYTHON_WORK = 100_000
_FIRST_SLICE = 500_000
# More shelves would only make the batches smaller.
_SHELVES_PER_PROFIT, _SHELVES_PER_GAP = 32, 48
_LEAST_ROWS_TO_SHEAR = 2
_MOST_IN_HAND, _SPARE_ROWS = 1000, 2000


def search_boxes(game: Game) -> CaseSearch:
    problem, shelves = game.problem, Shelves(Shared(game))
    dimensions = problem.dimensions
    # α·C ≤ F(x) ≤ K(x) + the profit of the fractional items.
    most_value = game.progress.value + dimensions * int(problem.profits.max())
    root = root_box(shelves.shared.survey.scaled, most_value * SLACK)
    cases = np.zeros((2**dimensions - 1, BOX + root.size))
    cases[:, TIGHT], cases[:, LEVEL], cases[:, BOX:] = np.arange(1, 2**dimensions), 1, root
    for case in cases:
        tight, highs = _tight_rows(case), case[BOX + CORNERS + dimensions :][:dimensions]
        highs *= np.isin(np.arange(dimensions), tight)
        if len(tight) >= _LEAST_ROWS_TO_SHEAR:
            case[BOX + SHEAR], highs[tight[-1]] = 1 + tight[-1], most_value * SLACK
    return CaseSearch(game, shelves.put(cases), lambda: shelves.bytes)


def likely_reach(game: Game) -> float:
    """With too many capacities for a table, the plain loss stays until a census, if one comes."""
    problem = game.problem
    if table_sides(game):
        return math.inf
    return game.progress.value - int(np.sort(problem.profits)[-problem.dimensions :].sum())


class Shelves:
    """The cases of `refining.py`, sorted onto shelves by their floors."""

    def __init__(self, shared: Shared) -> None:
        self.shared = shared
        self._least_height = int(shared.problem.profits.max()) // _SHELVES_PER_PROFIT
        self.bytes = self.work = 0
        self.batch_size = 16
        self._piles: dict[int, list[Floats2D]] = {}
        self._lock = threading.Lock()

    def height_at(self, bound: int) -> int:
        """The distance between shelves. It is a power of two, so floats divide by it exactly."""
        height = max((self.shared.game.cutoff - bound) // _SHELVES_PER_GAP, self._least_height, 1)
        return 1 << height.bit_length() - 1

    def put(self, cases: Floats2D, height: int = 1) -> list[Case]:
        """Returns the shelves that were empty until now."""
        cases = cases[np.argsort(cases[:, FLOOR])]
        bounds, starts = np.unique(cases[:, FLOOR] // height * height, return_index=True)
        new: list[Case] = []
        with self._lock:
            self.bytes += cases.nbytes
            for bound, pile in zip(map(int, bounds), np.split(cases, starts[1:]), strict=False):
                if bound not in self._piles:
                    new.append(Shelf(self, bound))
                self._piles.setdefault(bound, []).append(pile.copy())
        return new

    def note_batch(self, count: int, left: int, work: int) -> None:
        """Size the batches so that a slice about finishes one, and the other threads get some."""
        self.work += work
        if left or count == self.batch_size:
            self.batch_size = min(max(count * 3 // (4 if left else 2), 4), _MOST_IN_HAND)

    def take(self, bound: int) -> tuple[Floats2D, bool]:
        """Some cases from a shelf, and whether more are left."""
        with self._lock:
            piles, taken, most = self._piles[bound], [], self.batch_size
            while piles and most:
                pile = piles.pop()
                taken.append(pile[:most])
                piles += [pile[most:]] if len(pile) > most else []
                most -= len(taken[-1])
            if not piles:
                del self._piles[bound]
            cases = np.concatenate(taken)
            self.bytes -= cases.nbytes
            return cases, bool(piles)


class Shelf:
    """Stands in the queue for the cases on one shelf, and hands them out in batches."""

    def __init__(self, shelves: Shelves, bound: int) -> None:
        self._shelves, self.bound = shelves, bound

    def refine(self) -> Refining:
        cases, has_more = self._shelves.take(self.bound)
        yield 1
        return [Batch(self._shelves, cases, self.bound), *([self] if has_more else [])]


class Batch:
    """Cases from one shelf, which one thread refines until they belong on higher ones."""

    def __init__(self, shelves: Shelves, cases: Floats2D, bound: int) -> None:
        self._shelves, self._cases, self.bound = shelves, cases, bound

    def refine(self) -> Refining:
        shelves, shared = self._shelves, self._shelves.shared
        count, cutoff = len(self._cases), math.nextafter(shared.game.cutoff, math.inf)
        height = shelves.height_at(self.bound)
        aim = math.nextafter((self.bound // height + 1) * height, 0)
        cases = np.empty((count + shared.dials.few_candidates + _SPARE_ROWS, self._cases.shape[1]))
        cases[:count] = self._cases
        if shared.dials.vertex_levels and (board := shared.board(1)):
            expect_table(board, shared.problem.size)
        work = min(_FIRST_SLICE + shelves.work // 8, SLICE)
        left, done, work = refine_cases(shared.desk, shared.dials, cases, count, aim, cutoff, work)
        shelves.note_batch(count, left, work)
        yield _PYTHON_WORK + work
        cases = np.concatenate((cases[:left], cases[len(cases) - done :]))
        cases = cases[cases[:, FLOOR] <= cutoff]
        vertices = cases[(cases[:, STEP] == PLAY_VERTEX) | (cases[:, STEP] == OPEN_VERTEX), BOX:]
        if len(vertices):
            shared.note_vertex(vertices[vertices[:, LEAST].argmin()])
        # Others wait on their shelves, since most will never be needed.
        is_due = (cases[:, STEP] >= STALLED) & (cases[:, FLOOR] <= aim)
        due = [self._for_python(case) for case in cases[is_due]]
        return [*shelves.put(cases[~is_due], height), *due]

    def _for_python(self, case: Floats) -> Case:
        if case[STEP] != OPEN_VERTEX:
            return _Degenerate(self._shelves, case.copy())
        shared = self._shelves.shared
        vertex = Vertex(shared, _tight_rows(case), case[BOX:].copy(), None, int(case[FLOOR]))
        vertex.note_game(int(case[LEVEL]), case.item(LOSS), case.item(WASTE))
        return vertex


class _Degenerate:
    """A stalled or doubtful case."""

    def __init__(self, shelves: Shelves, case: Floats) -> None:
        self._shelves, self._case, self.bound = shelves, case, int(case[FLOOR])

    def refine(self) -> Refining:
        shared, case, box = self._shelves.shared, self._case, self._case[BOX:]
        tight = _tight_rows(case)
        if case[STEP] != STALLED:
            return (yield from exact_vertices(shared, tight, box, [map(int, box[-len(tight) :])]))
        groups = groups_of_stalled(shared, tight, box)
        yield _PYTHON_WORK
        if groups is not None:
            return (yield from exact_vertices(shared, tight, box, groups))
        case[STEP] = HALVE
        return self._shelves.put(case[None])


def _tight_rows(case: Floats) -> Ints:
    bits = int(case[TIGHT])
    return np.array([row for row in range(bits.bit_length()) if bits >> row & 1])
