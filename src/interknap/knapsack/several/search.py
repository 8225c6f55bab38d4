"""Branch and bound for the knapsack with several capacities, over kinds of identical items.

A node gives each kind a range of copies. Its linear program holds only the kinds that are still
open, and starts from the parent's basis, so rounding errors never pile up along the search.
"""

from typing import NamedTuple

import numpy as np

from interknap.knapsack.several.simplex import (
    Simplex,
    add_row,
    certify,
    guess_basic,
    narrow,
    new_simplex,
    optimize,
    restart,
)
from interknap.runtime.arrays import Ints
from interknap.runtime.kernels import kernel

LOWER, UPPER, BASIC, TIGHT = range(4)
"""The lines of a node: each kind's range, and the parent's basic kinds and tight rows."""

WHOLE = 1e-7
"""A value of the linear program this near to a whole number counts as one."""


class Tree(NamedTuple):
    profits: Ints
    weights: Ints
    capacities: Ints
    nodes: Ints
    """The stack of open nodes."""
    best: Ints
    """The copies of each kind in the best packing found."""
    room: Ints
    open_kinds: Ints
    lp: Simplex


def new_tree(profits: Ints, weights: Ints, capacities: Ints, counts: Ints) -> Tree:
    height, size = weights.shape
    nodes = np.zeros((32, 4, max(size, height)), np.int64)
    nodes[0, UPPER, :size] = counts
    best, open_kinds = np.zeros((2, size), np.int64)
    lp = new_simplex(height, size)
    return Tree(profits, weights, capacities, nodes, best, capacities.copy(), open_kinds, lp)


@kernel
def fill(weights: Ints, order: Ints, count: int, limits: Ints, room: Ints, taken: Ints) -> None:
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


@kernel
def explore(tree: Tree, depth: int, record: int, enough: int, work: int) -> tuple[int, int, int]:
    """Look for more profit than `record` until the work is spent or the stack is empty or full.

    Returns the stack's depth, the record and the work left.
    """
    profits, weights, capacities, nodes, best, room, kinds, lp = tree
    height, size = weights.shape
    while 0 < depth < len(nodes) and work > 0 and record < enough:
        depth -= 1
        node = nodes[depth]
        lower, upper = node[LOWER], node[UPPER]
        work -= 300 + 4 * size
        packed, feasible = 0, True
        for row in range(height):
            room[row] = capacities[row]
        for kind in range(size):
            if lower[kind] > 0:
                packed += lower[kind] * profits[kind]
                for row in range(height):
                    room[row] -= lower[kind] * weights[row, kind]
                    feasible &= room[row] >= 0
        if not feasible:
            continue

        width = 0
        for kind in range(size):
            copies = upper[kind] - lower[kind]
            if copies > 0 or node[BASIC, kind]:
                for row in range(height):
                    lp.rows[row, width] = weights[row, kind]
                    if copies * weights[row, kind] > room[row]:
                        copies = room[row] // weights[row, kind]
                upper[kind] = lower[kind] + copies
                kinds[width], lp.gains[width], lp.span[width] = kind, profits[kind], copies
                width += copies > 0 or node[BASIC, kind] > 0
        restart(lp, width)
        for row in range(height):
            lp.room[row] = room[row]
            add_row(lp, row, width, row, row)
        steps = 4
        for column in range(width):
            if node[BASIC, kinds[column]]:
                node[BASIC, kinds[column]] = 0
                guess_basic(lp, height, width, column, node[TIGHT])
                steps += 1
        steps += optimize(lp, height, width, 20 * height + 20)
        work -= steps * (height + 6) * (width + 8) // 2
        bound = certify(lp, height, width)
        if bound < record + 1 - packed:
            continue

        # Round down, for a packing; branch where the most profit is in doubt.
        rounded, choice, doubt, split = packed, -1, -1.0, 0
        for column in range(width):
            value = lp.point[column]
            copies = int(value + WHOLE) if 0 < value < lp.span[column] + 0.5 else 0
            lp.order[column] = copies
            rounded += copies * profits[kinds[column]]
            part = value - copies
            score = lp.gains[column] * part * (1 - part) if WHOLE < part < 1 else 0.0
            if score > doubt and lp.span[column] > 0:
                choice, doubt, split = kinds[column], score, copies
        if rounded > record:
            for column in range(width):
                for row in range(height):
                    room[row] -= lp.order[column] * weights[row, kinds[column]]
                    feasible &= room[row] >= 0
            if feasible:
                record = rounded
                for kind in range(size):
                    best[kind] = lower[kind]
                for column in range(width):
                    best[kinds[column]] += lp.order[column]
        spare = bound - (record + 1 - packed)
        if choice < 0 or spare < 0:
            continue

        split += lower[choice]
        narrow(lp, width, spare, kinds, lower, upper)
        for row in range(height):
            node[TIGHT, row] = lp.prices[row] > 0
            if lp.basic[row] >= 0:
                node[BASIC, kinds[lp.basic[row]]] = 1
        depth += 1
        if lower[choice] < upper[choice]:
            child = nodes[depth]
            for line in range(4):
                for place in range(node.shape[1]):
                    child[line, place] = node[line, place]
            if not lower[choice] <= split < upper[choice]:
                split = (lower[choice] + upper[choice]) // 2
            upper[choice], child[LOWER, choice] = split, split + 1
            depth += 1
    return depth, record, work
