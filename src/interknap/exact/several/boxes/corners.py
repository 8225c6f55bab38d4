"""Find the vertices in a small box, in floats but with proof of where each one lies.

Let k crossing items have the shares A in the k tight rows and the profits p, and let u* in the box
solve A·u* = p. For any matrix R and point ũ,

    u* − ũ = R·(p − A·ũ) + (I − R·A)·(u* − ũ)    (Krawczyk).

With R near the inverse of A and ũ = R·p, both terms are tiny, which puts u* in a tiny box.
"""

from typing import NamedTuple

import numpy as np

from interknap.exact.several.boxes.inversion import invert
from interknap.exact.several.boxes.survey import Survey
from interknap.knapsack.several.simplex import ROUNDING
from interknap.relaxation.several.boxes import CORNERS, SHEAR
from interknap.runtime.arrays import Floats, Floats2D, Ints
from interknap.runtime.kernels import inner, kernel


class Corner(NamedTuple):
    """Scratch for up to t hyperplanes."""

    matrix: Floats2D
    inverse: Floats2D
    point: Floats


def new_corner(dimensions: int) -> Corner:
    matrix, inverse = np.zeros((2, dimensions, dimensions))
    return Corner(matrix, inverse, np.zeros(dimensions))


@inner
def next_set(chosen: Ints, size: int) -> bool:
    """Step to the next rising list of numbers below `size`. False after the last."""
    for place in range(len(chosen) - 1, -1, -1):
        if chosen[place] < size - len(chosen) + place:
            chosen[place] += 1
            for later in range(place + 1, len(chosen)):
                chosen[later] = chosen[later - 1] + 1
            return True
    return False


@inner
def enclose(
    survey: Survey, box: Floats, tight: Ints, members: Ints, scratch: Corner, tiny: Floats
) -> bool:
    """Put into `tiny` the part of the box where the members' hyperplanes can meet, if any."""
    profits, shares = survey.scaled.profits, survey.scaled.shares
    matrix, inverse, point = scratch
    count = len(tight)
    lows, highs = CORNERS, CORNERS + len(shares)
    doubt = 2 * (count + 8) * ROUNDING
    for member in range(count):
        for place in range(count):
            matrix[member, place] = shares[tight[place], members[member]]
    invert(matrix, inverse, count)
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


@kernel
def unshear(box: Floats, upright: Floats) -> bool:
    """Put into `upright` a box with no shear that holds the same prices; False if there is none."""
    height, row = (len(box) - CORNERS) // 3, int(box[SHEAR]) - 1
    lows, highs = box[CORNERS:], box[CORNERS + height :]
    for column in range(len(box)):
        upright[column] = box[column]
    if row < 0:
        return True
    low, high, margin = lows[row], highs[row], 0.0
    for other in range(height):
        margin += (height + 2) * ROUNDING * highs[other]
        if other != row:
            low, high = low - highs[other], high - lows[other]
    upright[SHEAR] = 0.0
    upright[CORNERS + row], upright[CORNERS + height + row] = max(low - margin, 0.0), high + margin
    return high + margin >= 0


@inner
def has_sum_within(tiny: Floats, box: Floats) -> bool:
    """Whether some prices of `tiny` may add up as a sheared box demands."""
    height, row = (len(box) - CORNERS) // 3, int(box[SHEAR]) - 1
    low = high = 0.0
    for other in range(height):
        low, high = low + tiny[CORNERS + other], high + tiny[CORNERS + height + other]
    slack = 1 + (height + 2) * ROUNDING
    return row < 0 or (
        low <= box[CORNERS + height + row] * slack and high * slack >= box[CORNERS + row]
    )
