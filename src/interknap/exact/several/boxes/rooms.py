"""Where the fractional items can leave the follower's room."""

from itertools import product
from typing import NamedTuple

import numpy as np

from interknap.exact.several.boxes.corners import Corner, new_corner
from interknap.exact.several.boxes.inversion import invert
from interknap.exact.several.boxes.survey import keep_largest
from interknap.runtime.arrays import Floats, Floats2D, Ints, Ints2D
from interknap.runtime.kernels import inner, kernel


class Rooms(NamedTuple):
    """Each room ρ has low ≤ direction·ρ ≤ high, up to rounding. The axes come first."""

    directions: Floats2D
    lows: Floats
    highs: Floats
    may_overload: bool
    """If not, no room is negative in any row."""


def rooms_of_vertex(weights: Ints2D, loose: list[int]) -> Rooms:
    """For a basis with these weights, and the rows that are not tight."""
    dimensions, count = weights.shape
    rooms, basis = new_vertex_rooms(dimensions), np.arange(count)
    weights, rows = np.ascontiguousarray(weights), np.array(loose, np.int64)
    drop_basis(rooms, weights, basis, rows, new_corner(dimensions))
    return rooms


def rooms_after_rounding(weights: Ints2D, most: int) -> Rooms:
    """For crossing items with these weights, of which up to `most` are fractional."""
    rooms, crossing = new_rounding_rooms(weights), np.arange(weights.shape[1])
    extremes = np.zeros((2, min(most, len(crossing))))
    weights = np.ascontiguousarray(weights)
    overloads = round_fractions(rooms, weights, crossing, extremes[0], extremes[1])
    return rooms._replace(may_overload=overloads)


def new_vertex_rooms(dimensions: int) -> Rooms:
    lows, highs = np.zeros((2, 2 * dimensions))
    return Rooms(np.tile(np.eye(dimensions), (2, 1)), lows, highs, False)


def new_rounding_rooms(weights: Ints2D) -> Rooms:
    """The directions: the axes, their sum, each against another, and each set against the rest."""
    dimensions = len(weights)
    axes = np.eye(dimensions)
    pairs = [axes[one] - axes[other] for one in range(dimensions) for other in range(one)]
    sets = np.array(list(product((0, 1), repeat=dimensions)))[1 : 2 ** (dimensions - 1)]
    balanced = sets - sets.mean(axis=1, keepdims=True)
    probes = np.vstack((np.ones(dimensions), *pairs, *(balanced if dimensions > 2 else ())))
    directions = np.concatenate((axes, probes / np.maximum(weights.max(axis=1), 1)))
    lows, highs = np.zeros((2, len(directions)))
    return Rooms(directions, lows, highs, False)


@kernel
def drop_basis(rooms: Rooms, weights: Ints2D, basis: Ints, loose: Ints, scratch: Corner) -> None:
    """The follower drops the basis, whose items leave Σ f·w with 0 ≤ f ≤ 1.

    Any directions are valid. The best are that solid's normals, from the basis's inverse.
    """
    dimensions, matrix = len(weights), scratch.matrix
    for row in range(dimensions):
        for place in range(len(basis)):
            matrix[row, place] = weights[row, basis[place]]
        for place in range(len(loose)):
            matrix[row, len(basis) + place] = 1.0 if loose[place] == row else 0.0
    invert(matrix, rooms.directions[dimensions:], dimensions)
    for index in range(len(rooms.directions)):
        low = high = 0.0
        for item in basis:
            along = _along(rooms.directions[index], weights, item)
            low, high = low + min(along, 0.0), high + max(along, 0.0)
        rooms.lows[index], rooms.highs[index] = low, high


@kernel
def round_fractions(
    rooms: Rooms, weights: Ints2D, crossing: Ints, highest: Floats, negated_lowest: Floats
) -> bool:
    """The follower packs the ⌊Σ f⌋ − 1 largest fractions. Returns whether that may overload a row.

    The last two arguments are scratch, with a place for each item that can be fractional.

    The room is Σ δ·w, where δ is f or f − 1. If Σ f < 1, then δ ≥ 0 adds up to less than 1. Else
    the δ lie between θ − 1 and θ for some θ from 0 to 1, and add up to between 1 and 2. Each corner
    of that set has some δ at θ and the rest at θ − 1. Along a direction, the most is reached with
    the highest items at θ and the lowest at θ − 1.
    """
    for index in range(len(rooms.directions)):
        for place in range(len(highest)):
            highest[place] = negated_lowest[place] = -np.inf
        for item in crossing:
            along = _along(rooms.directions[index], weights, item)
            keep_largest(highest, along)
            keep_largest(negated_lowest, -along)
        rooms.highs[index] = _farthest_corner(highest, negated_lowest)
        rooms.lows[index] = -_farthest_corner(negated_lowest, highest)
    return len(highest) > 2


@inner
def _along(direction: Floats, weights: Ints2D, item: int) -> float:
    total = 0.0
    for row in range(len(direction)):
        total += direction[row] * weights[row, item]
    return total


@inner
def _farthest_corner(highest: Floats, negated_lowest: Floats) -> float:
    """A corner has `count` fractions, of which `raised` are at θ, and they add up to `total`."""
    farthest = 0.0
    for count in range(1, len(highest) + 1):
        for total in range(1, 3):
            for raised in range(total, count + 1):
                drop, reach = (raised - total) / count, 0.0  # θ is 1 − drop
                for place in range(raised):
                    reach += (1 - drop) * highest[place]
                for place in range(count - raised):
                    reach += drop * negated_lowest[place]
                farthest = max(farthest, reach)
    return farthest
