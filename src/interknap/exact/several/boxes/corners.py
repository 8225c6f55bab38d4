"""Find the vertices in a small box, in floats but with proof of where each one lies.

Let k crossing items have the shares A in the k tight rows and the profits p, and let u* in the box
solve A·u* = p. For any matrix R and point ũ,

    u* − ũ = R·(p − A·ũ) + (I − R·A)·(u* − ũ)    (Krawczyk).

With R near the inverse of A and ũ = R·p, both terms are tiny, which puts u* in a tiny box.
"""

from typing import NamedTuple

import numpy as np

from interknap.exact.several.boxes.survey import (
    CROSSING,
    Survey,
    charge_by_program,
    sort_items,
    sum_of_largest_crossing,
)
from interknap.knapsack.several.simplex import ROUNDING
from interknap.relaxation.several.boxes import CORNERS
from interknap.runtime.arrays import Floats, Floats2D, Ints, Ints2D
from interknap.runtime.kernels import inner, kernel


class Found(NamedTuple):
    """One row for each set of items whose hyperplanes may meet in the box."""

    members: Ints2D
    boxes: Floats2D
    least: Floats
    """A bound on F; NaN if more items cross the tiny box, which only exact numbers can sort out."""
    plain_losses: Floats
    # Scratch.
    crossing: Ints
    chosen: Ints
    inverse: Floats2D
    matrix: Floats2D
    point: Floats


def new_found(candidates: int, planes: int, count: int, columns: int) -> Found:
    return Found(
        np.zeros((candidates, count), np.int64), np.zeros((candidates, columns)),
        np.zeros(candidates), np.zeros(candidates), np.zeros(planes, np.int64), np.arange(count),
        np.zeros((count, count)), np.zeros((count, count)), np.zeros(count),
    )  # fmt: skip


@kernel
def find_vertices(survey: Survey, box: Floats, tight: Ints, found: Found) -> int:
    """Try each set of k crossing hyperplanes, for k tight rows; return how many may meet."""
    sort_items(survey, box)
    planes = rows = 0
    for item in range(len(survey.sides)):
        if survey.sides[item] == CROSSING and survey.scaled.distinct[item]:
            found.crossing[planes] = item
            planes += 1
    while True:
        members, tiny = found.members[rows], found.boxes[rows]
        for place in range(len(tight)):
            members[place] = found.crossing[found.chosen[place]]
        if _enclose(survey, box, tight, members, found, tiny):
            found.least[rows] = np.nan
            if sort_items(survey, tiny) == len(tight):
                found.least[rows] = charge_by_program(survey, tight, 0.0)
                found.plain_losses[rows] = sum_of_largest_crossing(survey, len(tight))
            rows += 1
        if not _next_set(found.chosen, planes):
            return rows


@inner
def _next_set(chosen: Ints, size: int) -> bool:
    for place in range(len(chosen) - 1, -1, -1):
        if chosen[place] < size - len(chosen) + place:
            chosen[place] += 1
            for later in range(place + 1, len(chosen)):
                chosen[later] = chosen[later - 1] + 1
            return True
    return False


@inner
def _enclose(
    survey: Survey, box: Floats, tight: Ints, members: Ints, found: Found, tiny: Floats
) -> bool:
    """Put into `tiny` the part of the box where the members' hyperplanes can meet, if any."""
    profits, shares = survey.scaled.profits, survey.scaled.shares
    inverse, point, count = found.inverse, found.point, len(tight)
    lows, highs = CORNERS, CORNERS + len(shares)
    doubt = 2 * (count + 8) * ROUNDING
    for member in range(count):
        for place in range(count):
            found.matrix[member, place] = shares[tight[place], members[member]]
    _invert(found.matrix, inverse)
    for place in range(count):
        point[place] = 0.0
        for member in range(count):
            point[place] += inverse[place, member] * profits[members[member]]
    for column in range(len(box)):
        tiny[column] = box[column]
    for place in range(count):
        radius = doubt * abs(point[place])
        for member in range(count):
            residual = size = profits[members[member]]
            for other in range(count):
                residual -= shares[tight[other], members[member]] * point[other]
                size += shares[tight[other], members[member]] * abs(point[other])
            radius += abs(inverse[place, member]) * (abs(residual) + doubt * size)
        for other in range(count):
            entry = size = 1.0 if other == place else 0.0
            for member in range(count):
                entry -= inverse[place, member] * shares[tight[other], members[member]]
                size += abs(inverse[place, member]) * shares[tight[other], members[member]]
            row = tight[other]
            reach = max(box[highs + row] - point[other], point[other] - box[lows + row])
            radius += (abs(entry) + doubt * size) * reach
        row, radius = tight[place], radius * (1 + doubt)
        tiny[lows + row] = max(box[lows + row], point[place] - radius)
        tiny[highs + row] = min(box[highs + row], point[place] + radius)
        if tiny[lows + row] > tiny[highs + row]:
            return False
    return True


@inner
def _invert(matrix: Floats2D, inverse: Floats2D) -> None:
    """Gauss-Jordan elimination, which uses `matrix` up. A singular one gets the inverse 0."""
    size, is_regular = len(matrix), True
    for row in range(size):
        for column in range(size):
            inverse[row, column] = 1.0 if row == column else 0.0
    for step in range(size):
        best = step
        for row in range(step + 1, size):
            best = row if abs(matrix[row, step]) > abs(matrix[best, step]) else best
        is_regular = is_regular and abs(matrix[best, step]) > 1e-25
        if not is_regular:
            break
        factor = 1 / matrix[best, step]
        for column in range(size):
            matrix[best, column], matrix[step, column] = matrix[step, column], matrix[best, column]
            inverse[best, column], inverse[step, column] = (
                inverse[step, column],
                inverse[best, column],
            )
            matrix[step, column] *= factor
            inverse[step, column] *= factor
        for row in range(size):
            factor = matrix[row, step] if row != step else 0.0
            for column in range(size):
                matrix[row, column] -= factor * matrix[step, column]
                inverse[row, column] -= factor * inverse[step, column]
    for row in range(size):
        for column in range(size):
            is_regular = is_regular and abs(inverse[row, column]) < 1e50
    for row in range(0 if is_regular else size):
        for column in range(size):
            inverse[row, column] = 0.0
