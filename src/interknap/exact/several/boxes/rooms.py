"""Where the fractional items can leave the follower's room."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from interknap.runtime.arrays import Floats, Floats2D, Ints2D


class Rooms(NamedTuple):
    """Each room ρ has low ≤ direction·ρ ≤ high, up to rounding. The axes come first."""

    directions: Floats2D
    lows: Floats
    highs: Floats
    may_overload: bool
    """If not, no room is negative in any row."""


def rooms_of_vertex(weights: Ints2D, loose: list[int]) -> Rooms:
    """The follower drops the basis, whose items leave Σ f·w with 0 ≤ f ≤ 1.

    Any directions are valid. The best are that solid's normals, from the basis's inverse.
    """
    axes = _axes(len(weights))
    try:
        normals = np.linalg.inv(np.concatenate((weights, axes[:, loose]), axis=1))
    except np.linalg.LinAlgError:
        normals = axes
    directions = np.concatenate((axes, normals if np.abs(normals).max() < 1e100 else axes))
    along = directions @ weights
    lows, highs = np.minimum(along, 0).sum(axis=1), np.maximum(along, 0).sum(axis=1)
    return Rooms(directions, lows, highs, False)


def rooms_after_rounding(weights: Ints2D, most: int) -> Rooms:
    """Up to `most` of the items are fractional. The follower packs the ⌊Σ f⌋ − 1 largest fractions.

    That leaves Σ δ·w, where δ is f or f − 1. If Σ f < 1, then δ ≥ 0 adds up to less than 1. Else
    the δ lie between θ − 1 and θ for some θ from 0 to 1, and add up to between 1 and 2. Each corner
    of that set has some δ at θ and the rest at θ − 1. Along a direction, the most is reached with
    the highest items at θ and the lowest at θ − 1.
    """
    dimensions = len(weights)
    scales = np.maximum(weights.max(axis=1), 1)
    directions = np.concatenate((_axes(dimensions), _probes(dimensions) / scales))
    along = np.sort(directions @ weights, axis=1)
    most = min(most, along.shape[1])
    lowest, highest = along[:, :most], along[:, : -most - 1 : -1]
    raised, lowered = _corners(most)
    lows = (lowest @ raised + highest @ lowered).min(axis=1)
    highs = (highest @ raised + lowest @ lowered).max(axis=1)
    return Rooms(directions, lows, highs, most > 2)


@cache
def _corners(most: int) -> Floats:
    """For each corner a column of the δ at θ, and one of those at θ − 1."""
    corners = [np.zeros((2, most))]
    for count, total in product(range(1, most + 1), (1, 2)):
        for raised in range(total, count + 1):
            corner, level = np.zeros((2, most)), (total - raised) / count
            corner[0, :raised], corner[1, : count - raised] = level + 1, level
            corners.append(corner)
    return np.stack(corners, axis=2)


@cache
def _axes(dimensions: int) -> Floats2D:
    return np.eye(dimensions)


@cache
def _probes(dimensions: int) -> Floats2D:
    """The sum of the axes, each axis against another, and each set of axes against the rest."""
    axes = np.eye(dimensions)
    pairs = [axes[one] - axes[other] for one in range(dimensions) for other in range(one)]
    sets = np.array(list(product((0, 1), repeat=dimensions)))[1 : 2 ** (dimensions - 1)]
    balanced = sets - sets.mean(axis=1, keepdims=True)
    return np.vstack((np.ones(dimensions), *pairs, *(balanced if dimensions > 2 else ())))
