"""The search of the follower's prices: each plan is bounded at the prices that are optimal for it.

The fractional packing of an overloading plan has an optimal basis with k ≥ 1 tight rows and k kept
items, whose hyperplanes p = α·w fix the prices of those rows. The other prices are 0. So there is
one box of prices for each set of tight rows. Boxes are halved until they hold few vertices.
"""

import math
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from interknap.exact.several.boxes.core_game import View, play_core
from interknap.exact.several.boxes.corners import find_vertices, new_found
from interknap.exact.several.boxes.rooms import rooms_after_rounding
from interknap.exact.several.boxes.shared import Shared, whole_bound
from interknap.exact.several.boxes.survey import (
    CROSSING,
    charge_by_lines,
    program_work,
    sort_items,
    sum_of_largest_crossing,
    survey_box,
)
from interknap.exact.several.boxes.vertex import Vertex
from interknap.exact.several.cases import Case, CaseSearch, Refining
from interknap.exact.several.game import Game
from interknap.relaxation.several.boxes import (
    CENTRAL,
    CORNERS,
    LEAST,
    STALLS,
    box_work,
    halved,
    point_box,
    root_box,
)
from interknap.relaxation.several.vertices import is_stalled, meeting_point, stalled_groups
from interknap.runtime.arrays import Floats2D, Ints

# Work is counted in about nanoseconds.
_PYTHON_WORK = 30_000
# Vertices are listed once a box has so few candidates, and its items take so long to survey.
_FEW_CANDIDATES = 400
_LISTING_WORK = 100_000
# The program's bound is better than that of the lines only where few hyperplanes cross.
_FEW_PLANES = 30
# The packed items' charges should add up to the first many plain losses. Below the second, the
# leader could afford to remove them all, and the game is not worth playing.
_WANTED_CHARGES, _LEAST_CHARGES = 1.3, 0.9
_ERROR_SHARE = 0.3
_FINER = 1.0
_STRIDE = 1
_SLACK = 1 + 1e-12


def search_boxes(game: Game) -> CaseSearch:
    problem, shared = game.problem, Shared(game)
    dimensions = problem.dimensions
    # α·C ≤ F(x) ≤ K(x) + the profit of the fractional items.
    most_value = game.progress.value + dimensions * int(problem.profits.max())
    root = root_box(shared.survey.scaled, most_value * _SLACK)
    boxes = []
    for count in range(1, dimensions + 1):
        for tight in combinations(range(dimensions), count):
            box = root.copy()
            box[
                0, [CORNERS + dimensions + row for row in range(dimensions) if row not in tight]
            ] = 0
            boxes.append(Box(shared, np.array(tight), box))
    return CaseSearch(game, boxes)


class Box:
    """The plans with an optimal basis in which the `tight` rows have prices in the box."""

    __slots__ = ("_box", "_level", "_next", "_planes", "_shared", "_tight", "_wait", "bound")

    def __init__(
        self, shared: Shared, tight: Ints, box: Floats2D, parent: "Box | None" = None
    ) -> None:
        self._shared, self._tight, self._box = shared, tight, box
        self.bound: int = parent.bound if parent else 0
        self._level: int = parent._level if parent else 1
        self._wait: int = parent._wait - 1 if parent else 0
        self._planes = 0
        self._next = Box._survey

    def refine(self) -> Refining:
        return self._next(self)

    def _survey(self) -> Refining:
        """Bound the box with no table, and choose what to do next."""
        shared, count, box = self._shared, len(self._tight), self._box[0]
        self._planes, least, plain_loss = survey_box(
            shared.survey, self._box, self._tight, _FEW_PLANES
        )
        work = program_work(shared.problem, count) * (self._planes <= _FEW_PLANES)
        yield _PYTHON_WORK + box_work(shared.problem) + work
        if least == math.inf:
            return []
        self.bound = max(self.bound, whole_bound(least, plain_loss))
        if math.comb(self._planes, count) <= min(
            _FEW_CANDIDATES, 1 + _LISTING_WORK // shared.problem.size
        ):
            self._next = Box._list_vertices
        elif is_stalled(box[STALLS], count):
            self._next = Box._list_shared_vertices
        elif (
            shared.finest
            and self._wait <= 0
            and box[CENTRAL] - box[LEAST] < _ERROR_SHARE * plain_loss
        ):
            self._next = Box._play
        else:
            self._next = Box._halve
        return [self]

    def _halve(self) -> Refining:
        halves: list[Case] = []
        for half in halved(self._box):
            halves += yield from Box(self._shared, self._tight, half[None], self)._survey()
        return halves

    def _play(self) -> Refining:
        shared, count, box = self._shared, len(self._tight), self._box[0]
        survey, problem = shared.survey, shared.problem
        error = box[CENTRAL] - box[LEAST]
        sort_items(survey, box)
        plain_loss = sum_of_largest_crossing(survey, count)
        least, charges = charge_by_lines(survey, box.copy(), _WANTED_CHARGES * plain_loss)
        if charges < _LEAST_CHARGES * plain_loss:
            yield box_work(problem)
            return (yield from self._halve())
        prices, radii = shared.prices_of(box)
        rooms = rooms_after_rounding(problem.weights[:, survey.sides == CROSSING], count)
        view = View(prices, radii, survey.scaled.middles, survey.sides, plain_loss, rooms, False)
        outcome = play_core(problem, view, survey.charges, shared.board(self._level))
        self.bound = max(self.bound, whole_bound(least, outcome.loss))
        # A finer grid and a smaller box cost about the same, so the larger error goes first.
        spread = error + 2 * radii @ rooms.highs[: len(radii)]
        if _FINER * outcome.waste > spread and self._level < shared.finest:
            self._level += 1
        else:
            self._next, self._wait = Box._halve, _STRIDE
        yield 3 * _PYTHON_WORK + box_work(problem) + outcome.work
        return [self]

    def _list_vertices(self) -> Refining:
        shared, tight, box = self._shared, self._tight, self._box[0]
        candidates = math.comb(self._planes, len(tight))
        found = new_found(candidates, self._planes, len(tight), len(box))
        rows = find_vertices(shared.survey, box, tight, found)
        yield (
            _PYTHON_WORK
            + 30 * candidates * len(tight) ** 2
            + rows * program_work(shared.problem, len(tight))
        )
        vertices: list[Case] = []
        doubtful = []
        for row, least in enumerate(found.least[:rows].tolist()):
            if math.isnan(least):
                doubtful.append(found.members[row].tolist())
            elif least < math.inf:
                tiny = found.boxes[row].copy()
                bound = max(self.bound, whole_bound(least, found.plain_losses.item(row)))
                vertices.append(Vertex(shared, tight, tiny, None, bound))
                shared.note_vertex(least, tiny)
        return [*vertices, *(yield from self._exact_vertices(doubtful))]

    def _list_shared_vertices(self) -> Refining:
        """Halving has not parted the hyperplanes for a while, so they may share a point."""
        shared, box = self._shared, self._box[0]
        sort_items(shared.survey, box)
        items = ((shared.survey.sides == CROSSING) & shared.distinct).nonzero()[0].tolist()
        groups = stalled_groups(shared.problem, self._loose_planes(), items, int(box[STALLS]))
        return (yield from self._halve() if groups is None else self._exact_vertices(groups))

    def _exact_vertices(self, groups: Iterable[Iterable[int]]) -> Refining:
        shared, problem = self._shared, self._shared.problem
        low, high, _ = self._box[0, CORNERS:].reshape(3, -1)
        points = {}
        for group in groups:
            price = meeting_point(problem, (*self._loose_planes(), *group))
            yield 2 * _PYTHON_WORK
            if price is None or not any(price.numerators):
                continue
            point = np.array(price.normalised(problem))
            if ((low <= point * _SLACK) & (point <= high * _SLACK)).all():
                points[price] = point
        # Other boxes may lead to the same vertex, and this one's bound need not hold for their
        # plans. So the vertex does not inherit it, and is claimed only after the last yield.
        return [
            Vertex(shared, point.nonzero()[0], point_box(point.tolist())[0], price, 0)
            for price, point in points.items()
            if shared.is_new(price)
        ]

    def _loose_planes(self) -> list[int]:
        return [
            -1 - row for row in range(self._shared.problem.dimensions) if row not in self._tight
        ]
