"""The nodes of the search for whole points with  rows·v ≤ limits  and a high gain.

Entries are whole numbers of any sign, so rooms and gains are exact; only the tableau is in floats.
The last variable is the count, and the last row says that it equals the sum of the others.
"""

from typing import Annotated, NamedTuple

import numpy as np

from interknap.runtime.arrays import Floats, Floats2D, Ints, Ints2D, Ints3D
from interknap.runtime.kernels import inner

LOWER, UPPER, RESTING, BASIC, ROOM, SPARE, REACH, HEAD = range(8)
"""The lines of a node's marks.

Each variable's range; the variable of each tableau column and row, where −1 − r is the slack of
row r; and for each row its room with all variables at their lower ends, its most room within the
ranges, and Σ|entry|·span. The gains follow as one more row, whose limit is 0.
"""

WIDTH, BOUND = range(2)
"""In the line HEAD: the tableau's columns, and a bound on the gain."""

SLOPES, RESTS, LEVELS, SCALES = range(-4, 0)
"""The last lines of a node's table: two by column, then two by row."""

FAR = 2**62 - 1
"""No sum of a row's entries, or of gains, is larger in size."""


class Nodes(NamedTuple):
    """A stack of open nodes, and scratch space for working on the top one."""

    entries: Ints2D
    """One line per variable: its entry in each row, then its gain."""
    marks: Ints3D
    tables: Annotated[Floats, 3]
    reals: Floats2D
    wholes: Ints2D


MOVES, KEYS, AMOUNTS, LOWS, HIGHS, PRICES, REDUCED = range(7)
"""The lines of `Nodes.reals`."""

ORDER, FREE = range(2)
"""The lines of `Nodes.wholes`."""


def _stride(size: int, lines: int) -> int:
    return (max(size, lines) + 7) // 8 * 8


def node_bytes(height: int, size: int) -> int:
    """The memory of one node of a program with so many rows and variables."""
    return 8 * (height + 13) * _stride(size + 1, height + 2)


def new_nodes(entries: Ints, depth: int) -> Nodes:
    size, lines = entries.shape
    stride = _stride(size, lines)
    # Rows of the tableau that start on a cache line are much quicker to update.
    cells = depth * (lines + 3) * stride
    floats = np.empty(cells + 7 * stride + 8)
    floats = floats[-floats.ctypes.data % 64 // 8 :]
    return Nodes(
        entries,
        np.empty((depth, 8, stride), np.int64),
        floats[:cells].reshape(depth, lines + 3, stride),
        floats[cells : cells + 7 * stride].reshape(7, stride),
        np.empty((2, stride), np.int64),
    )


@inner
def restrict(entries: Ints, marks: Ints, variable: int, lower: int, upper: int) -> None:
    """Narrow a variable's range. The tableau catches up when it is next optimized."""
    rise, fall = lower - marks[LOWER, variable], marks[UPPER, variable] - upper
    marks[LOWER, variable], marks[UPPER, variable] = lower, upper
    for row in range(entries.shape[1]):
        entry = entries[variable, row]
        marks[ROOM, row] -= entry * rise
        marks[SPARE, row] -= entry * rise if entry > 0 else -entry * fall
        marks[REACH, row] -= abs(entry) * (rise + fall)


@inner
def copy_node(marks: Ints, table: Floats, new_marks: Ints, new_table: Floats) -> None:
    stride = marks.shape[1]
    for line in range(len(marks)):
        for place in range(stride):
            new_marks[line, place] = marks[line, place]
    for line in range(len(table)):
        for place in range(padded(marks[HEAD, WIDTH]) if line < len(table) + LEVELS else stride):
            new_table[line, place] = table[line, place]


@inner
def padded(width: int) -> int:
    """Loops over whole groups of eight columns need no slow tail."""
    return (width + 7) >> 3 << 3
