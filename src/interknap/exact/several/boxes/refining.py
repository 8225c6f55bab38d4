"""The compiled part of the search of the prices: boxes and simple vertices, many in one call.

A case is a row of floats: the columns below, and then its box.
"""

from typing import NamedTuple

import numpy as np

from interknap.exact.several.boxes.core_game import Stage, View, new_stage, play_view
from interknap.exact.several.boxes.corners import (
    Corner,
    enclose,
    has_sum_within,
    new_corner,
    next_set,
    unshear,
)
from interknap.exact.several.boxes.rooms import (
    Rooms,
    drop_basis,
    new_rounding_rooms,
    new_vertex_rooms,
    round_fractions,
)
from interknap.exact.several.boxes.survey import (
    CROSSING,
    Survey,
    charge_by_program,
    sort_items,
    sum_of_largest_crossing,
    survey_box,
)
from interknap.exact.several.boxes.table import Board
from interknap.knapsack.several.simplex import ROUNDING
from interknap.problem import Problem
from interknap.relaxation.several.boxes import AXIS, CENTRAL, CORNERS, LEAST, STALLS
from interknap.runtime.arrays import Floats, Floats2D, Ints, Ints2D
from interknap.runtime.kernels import inner, kernel

FLOOR, STEP, TIGHT, LEVEL, WAIT, LOSS, WASTE, BOX = range(8)
"""No plan of the case is worth less than its floor. `TIGHT` has a bit for each tight row. The last
table, of that level, gave that loss and waste; a box plays again once `WAIT` halvings are over."""

SURVEY, HALVE, PLAY_BOX, LIST_VERTICES, PLAY_VERTEX, STALLED, DOUBTFUL, OPEN_VERTEX = range(8)
"""What a case needs next. The last three are left to Python: a box whose hyperplanes may share a
point, a tiny box that more items cross than were chosen, and a vertex that is ready for a census.
A doubtful box has the chosen items in its last columns."""


class Dials(NamedTuple):
    """`shared.py` has their values and reasons."""

    few_candidates: int
    few_planes: int
    wanted_charges: float
    least_charges: float
    error_share: float
    finer: float
    stride: int
    vertex_charges: float
    fine: float
    sides: Ints
    """Of the table of each level that a box may use."""
    vertex_levels: int
    box_work: int
    program_work: int


class Desk(NamedTuple):
    """The problem, with scratch for one thread."""

    profits: Ints
    weights: Ints2D
    survey: Survey
    board: Board
    stage: Stage
    corner: Corner
    vertex_rooms: Rooms
    rounding_rooms: Rooms
    extremes: Floats2D
    prices: Floats
    radii: Floats
    rows: Ints
    """The tight rows of the case in hand, and then the others."""
    crossing: Ints
    chosen: Ints
    members: Ints
    in_hand: Floats
    upright: Floats
    """A box with no shear around the one in hand."""


def new_desk(problem: Problem, survey: Survey, board: Board) -> Desk:
    dimensions = problem.dimensions
    prices, radii = np.zeros((2, dimensions))
    rows, chosen, members = np.zeros((3, dimensions), np.int64)
    return Desk(
        problem.profits, problem.weights, survey, board, new_stage(dimensions),
        new_corner(dimensions), new_vertex_rooms(dimensions), new_rounding_rooms(problem.weights),
        np.zeros((2, dimensions)), prices, radii, rows, np.zeros(problem.size, np.int64),
        chosen, members, np.zeros(BOX + CORNERS + 3 * dimensions),
        np.zeros(CORNERS + 3 * dimensions),
    )  # fmt: skip


@kernel
def refine_cases(
    desk: Desk, dials: Dials, cases: Floats2D, count: int, aim: float, cutoff: float, work: int
) -> tuple[int, int, int]:
    """Refine the first `count` cases, depth first, until their floors are above the aim.

    Those above the cutoff are dropped. Others that are done with pile up at the far end of `cases`.
    Returns how many are left at the near end, how many are at the far end, and the work.
    """
    case, done, spent = desk.in_hand, 0, 0
    while count and spent < work and count + done + dials.few_candidates + 2 < len(cases):
        count -= 1
        _copy(cases[count], case)
        if case[FLOOR] > cutoff or not unshear(case[BOX:], desk.upright):
            continue
        if case[FLOOR] > aim or case[STEP] >= STALLED:
            done += 1
            _copy(case, cases[len(cases) - done])
            continue
        tight = desk.rows[: _order_rows(desk.rows, int(case[TIGHT]))]
        if case[STEP] == SURVEY:
            parts, used = 1, _survey(desk, dials, cases[count], tight)
        elif case[STEP] == HALVE:
            parts, used = 2, _halve(case, cases[count], cases[count + 1])
        elif case[STEP] == LIST_VERTICES:
            parts, used = _list_vertices(desk, dials, case, tight, cases[count:])
        else:
            parts, used = 1, _play(desk, dials, cases[count], tight)
        count, spent = count + parts, spent + used
    return count, done, spent


@inner
def _copy(source: Floats, target: Floats) -> None:
    for column in range(len(source)):
        target[column] = source[column]


@inner
def _order_rows(rows: Ints, bits: int) -> int:
    """Put the tight rows first, and return their number."""
    tight = loose = 0
    for row in range(len(rows)):
        if bits >> row & 1:
            rows[tight], tight = row, tight + 1
        else:
            rows[len(rows) - 1 - loose], loose = row, loose + 1
    return tight


@kernel
def floor_of(least: float, loss: float) -> float:
    """A whole bound on the plans that are worth `least` − `loss` or more; ∞ for ∞."""
    return np.ceil(max(least, 0.0) * (1 - 2 * ROUNDING) - loss * (1 + 2 * ROUNDING))


@inner
def _survey(desk: Desk, dials: Dials, case: Floats, tight: Ints) -> int:
    """Bound a box with no table, and choose what to do next."""
    box, count = case[BOX:], len(tight)
    planes, least, plain_loss = survey_box(desk.survey, box, tight, dials.few_planes)
    case[FLOOR] = max(case[FLOOR], floor_of(least, plain_loss))
    candidates = 1.0
    for place in range(count):
        candidates = candidates * (planes - place) / (place + 1)
    case[STEP] = HALVE
    if candidates <= dials.few_candidates:
        case[STEP] = LIST_VERTICES
    elif box[STALLS] > 0 and int(box[STALLS]) % (2 * count) == 0:
        case[STEP] = STALLED
    elif case[WAIT] <= 0 and box[CENTRAL] - box[LEAST] < dials.error_share * plain_loss:
        case[STEP] = PLAY_BOX if len(dials.sides) else HALVE
    return dials.box_work + (dials.program_work if planes <= dials.few_planes else 0)


@inner
def _halve(case: Floats, lower: Floats, upper: Floats) -> int:
    """The halves inherit the floor, so they are surveyed at once."""
    case[STEP], case[WAIT] = SURVEY, case[WAIT] - 1
    _copy(case, lower)
    _copy(case, upper)
    low = BOX + CORNERS + int(case[BOX + AXIS])
    high = low + (len(case) - BOX - CORNERS) // 3
    lower[high] = upper[low] = (case[low] + case[high]) / 2
    return 100


@inner
def _list_vertices(
    desk: Desk, dials: Dials, case: Floats, tight: Ints, parts: Floats2D
) -> tuple[int, int]:
    """Try each set of k crossing hyperplanes; return how many may meet in the box, and the work."""
    survey, box, count = desk.survey, case[BOX:], len(tight)
    chosen, members = desk.chosen[:count], desk.members[:count]
    sort_items(survey, box)
    planes = found = work = 0
    for item in range(len(survey.sides)):
        desk.crossing[planes] = item
        planes += int((survey.sides[item] == CROSSING) & survey.scaled.distinct[item])
    for place in range(count):
        chosen[place] = place
    while True:
        part, work = parts[found], work + 10 * count * count
        tiny = part[BOX:]
        for place in range(count):
            members[place] = desk.crossing[chosen[place]]
        may_meet = enclose(survey, desk.upright, tight, members, desk.corner, tiny)
        if may_meet and has_sum_within(tiny, box):
            _copy(case[:BOX], part[:BOX])
            part[STEP], part[LEVEL], part[LOSS], part[WASTE] = DOUBTFUL, 0, np.inf, np.inf
            for place in range(count):
                tiny[len(tiny) - count + place] = members[place]
            if sort_items(survey, tiny) == count:
                tiny[LEAST] = charge_by_program(survey, tight, 0.0)[0]
                plain_loss = sum_of_largest_crossing(survey, count)
                part[FLOOR] = max(part[FLOOR], floor_of(tiny[LEAST], plain_loss))
                part[STEP] = PLAY_VERTEX if dials.vertex_levels else OPEN_VERTEX
            found, work = found + 1, work + dials.program_work
        if not next_set(chosen, planes):
            return found, work + dials.box_work // 2


@inner
def _play(desk: Desk, dials: Dials, case: Floats, tight: Ints) -> int:
    """Raise the floor by a core game, and choose what to do next."""
    survey, box, count = desk.survey, case[BOX:], len(tight)
    is_vertex, error = case[STEP] == PLAY_VERTEX, box[CENTRAL] - box[LEAST]
    crossing = desk.crossing[: sort_items(survey, box)]
    plain_loss = sum_of_largest_crossing(survey, count)
    _list_crossing(survey.sides, crossing)
    wanted = dials.vertex_charges if is_vertex else dials.wanted_charges
    least, charges = charge_by_program(survey, tight, wanted * plain_loss)
    if is_vertex:
        case[LEVEL] += 1
        rooms, overloads = desk.vertex_rooms, False
        drop_basis(rooms, desk.weights, crossing, desk.rows[count:], desk.corner)
    else:
        case[STEP] = HALVE
        if charges < dials.least_charges * plain_loss or least == np.inf:
            case[FLOOR] = max(case[FLOOR], floor_of(least, plain_loss))
            return dials.program_work
        rooms, highest, lowest = desk.rounding_rooms, desk.extremes[0], desk.extremes[1]
        overloads = round_fractions(rooms, desk.weights, crossing, highest[:count], lowest[:count])

    centre_and_radii(desk.upright, survey.capacities, desk.prices, desk.radii)
    rooms = Rooms(rooms.directions, rooms.lows, rooms.highs, overloads)
    view = View(
        desk.prices, desk.radii, survey.scaled.middles, survey.sides, plain_loss, rooms, is_vertex
    )
    board = _with_side(desk.board, dials.sides[int(case[LEVEL]) - 1])
    loss, _, waste, work = play_view(
        desk.profits, desk.weights, view, survey.charges, board, desk.stage
    )
    case[FLOOR] = max(case[FLOOR], floor_of(least, loss))
    if is_vertex:
        case[LOSS], case[WASTE] = min(case[LOSS], loss), waste
        if case[LEVEL] == dials.vertex_levels or waste < dials.fine * case[LOSS]:
            case[STEP] = OPEN_VERTEX
        return work + dials.program_work

    # A finer grid and a smaller box cost about the same, so the larger error goes first.
    for row in tight:
        error += 2 * desk.radii[row] * rooms.highs[row]
    if dials.finer * waste > error and case[LEVEL] < len(dials.sides):
        case[STEP], case[LEVEL] = PLAY_BOX, case[LEVEL] + 1
    else:
        case[WAIT] = dials.stride
    return work + dials.program_work + 10 * len(crossing) * len(rooms.lows)


@inner
def _list_crossing(sides: Ints, crossing: Ints) -> None:
    count = 0
    for item in range(len(sides)):
        if sides[item] == CROSSING:
            crossing[count], count = item, count + 1


@inner
def _with_side(board: Board, side: int) -> Board:
    """The same arrays, for a table that may be smaller than they allow."""
    _, grid, sizes, zeros, cell_prices, move, tables, losses = board
    return Board(side, grid, sizes, zeros, cell_prices, move, tables, losses)


@kernel
def centre_and_radii(box: Floats, capacities: Ints, prices: Floats, radii: Floats) -> None:
    """The box as prices α, with radii that cover the rounding."""
    for row in range(len(capacities)):
        unit = max(capacities[row], 1)
        low, high = box[CORNERS + row] / unit, box[CORNERS + len(capacities) + row] / unit
        prices[row], radii[row] = (low + high) / 2, (high - low) / 2 + 8 * ROUNDING * high
