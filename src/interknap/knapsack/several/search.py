"""Greedy filling, and the layout of a node in a search over kinds of identical items."""

from interknap.runtime.arrays import Ints, Ints2D
from interknap.runtime.kernels import kernel

LOWER, UPPER, BASIC = range(3)
"""The lines of a node: each kind's range, and the parent's basic kinds."""

WHOLE = 1e-7
"""A value of the linear program this near to a whole number counts as one."""


@kernel
def fill(weights: Ints2D, order: Ints, count: int, limits: Ints, room: Ints, taken: Ints) -> None:
    """Add to `taken` as many copies as fit of each of `order[:count]`, up to its limit."""
    for place in range(count):
        kind = order[place]
        copies = limits[kind] - taken[kind]
        for row in range(len(room)):
            if copies * weights[row, kind] > room[row]:
                copies = 0 if copies == 1 else room[row] // weights[row, kind]
                if copies == 0:
                    break
        if copies > 0:
            taken[kind] += copies
            for row in range(len(room)):
                room[row] -= copies * weights[row, kind]
