"""Depth-first branch and bound, down to leaves that a meet in the middle can finish."""

import math

from interknap.knapsack.several.halves import (
    END,
    LANES,
    OPEN,
    Leaf,
    choose_items,
    choose_split,
    list_halves,
)
from interknap.knapsack.several.join import (
    AIM,
    DEPTH,
    FLOOR,
    WORK,
    Points,
    join,
    must_pause,
    open_join,
)
from interknap.knapsack.several.nodes import (
    BASIC,
    BOUND,
    FAR,
    FREE,
    HEAD,
    KEYS,
    LEVELS,
    LOWER,
    PRICES,
    REACH,
    REDUCED,
    RESTING,
    RESTS,
    ROOM,
    SLOPES,
    SPARE,
    UPPER,
    WIDTH,
    Nodes,
    copy_node,
    restrict,
)
from interknap.knapsack.several.search import WHOLE
from interknap.knapsack.several.simplex import ROUNDING
from interknap.knapsack.several.tableau import certify, is_stale, optimize, read_prices, rebuild
from interknap.runtime.arrays import Floats, Ints, Ints2D
from interknap.runtime.kernels import inner, kernel

# Tableau cells that one node may spend on pivots. Its children go on where it stopped.
_NODE_CELLS = 100_000_000


@kernel
def plant(nodes: Nodes, gains: Ints, rows: Ints2D, limits: Ints, counts: Ints, tally: Ints) -> None:
    """Make and bound the root, in which each variable ranges from 0 to its count."""
    entries, marks = nodes.entries, nodes.marks[0]
    height, size = rows.shape
    total = 0
    for variable in range(size):
        for row in range(height):
            entries[variable, row] = rows[row, variable]
        entries[variable, height], entries[variable, height + 1] = 1, gains[variable]
        marks[LOWER, variable], marks[UPPER, variable] = 0, counts[variable]
        total += counts[variable]
    marks[LOWER, size], marks[UPPER, size] = 0, total
    for row in range(height + 2):
        entries[size, row] = -1 if row == height else 0
        reach = sink = 0
        for variable in range(size + 1):
            reach += abs(entries[variable, row]) * marks[UPPER, variable]
            sink += min(entries[variable, row], 0) * marks[UPPER, variable]
        limit = min(max(limits[row], sink - 1), sink + reach) if row < height else 0
        marks[ROOM, row], marks[SPARE, row], marks[REACH, row] = limit, limit - sink, reach
    marks[HEAD, BOUND] = FAR
    rebuild(entries, marks, nodes.tables[0])
    tally[DEPTH] = 1 if bound_node(nodes, 0, tally)[0] >= 0 else 0


@inner
def bound_node(nodes: Nodes, depth: int, tally: Ints) -> tuple[float, int, int]:
    """Solve a node's program.

    Returns how far the certified bound is above the aim, or −1 if the node can be dropped; the
    number of free variables; and the bound.
    """
    entries, marks, table = nodes.entries, nodes.marks[depth], nodes.tables[depth]
    height, aim = entries.shape[1] - 1, tally[AIM]
    tally[WORK] -= 30
    if marks[HEAD, BOUND] < aim:
        return -1.0, 0, 0
    for row in range(height):
        if marks[SPARE, row] < 0:
            return -1.0, 0, 0
    if is_stale(marks, table, height):
        rebuild(entries, marks, table)
    cells = (height + 12) * (marks[HEAD, WIDTH] + 16)
    pivots, stuck = optimize(
        marks,
        table,
        nodes.reals,
        nodes.wholes,
        float(marks[HEAD, BOUND] - aim) + 1,
        min(20 * height + 20, _NODE_CELLS // cells + 1),
    )
    tally[WORK] -= (pivots + 4) * cells // 4 + 2 * len(entries)
    if stuck >= 0:
        read_prices(marks, table, nodes.reals[PRICES], stuck)
        if certify(entries, marks, nodes.reals, nodes.wholes)[0] < 0:
            return -1.0, 0, 0
    read_prices(marks, table, nodes.reals[PRICES], -1)
    rise, count = certify(entries, marks, nodes.reals, nodes.wholes)
    base = -marks[ROOM, height]
    bound = min(base + math.floor(max(rise, -(2.0**62))), FAR) if rise < 2.0**62 else FAR
    marks[HEAD, BOUND] = min(marks[HEAD, BOUND], bound)
    if bound < aim:
        return -1.0, 0, 0
    need = float(aim - base)
    return max(rise - need, 0.0) + (abs(rise) + abs(need)) * 512 * ROUNDING, count, bound


@inner
def narrow_node(nodes: Nodes, marks: Ints, count: int, allowance: float) -> None:
    """Cut from each range the steps that cost more than the allowance."""
    for index in range(count):
        variable, reduced = nodes.wholes[FREE, index], nodes.reals[REDUCED, index]
        lower, upper = marks[LOWER, variable], marks[UPPER, variable]
        if abs(reduced) * (upper - lower) > allowance:
            steps = min(int(allowance / abs(reduced)), upper - lower)
            if reduced > 0:
                lower = upper - steps
            else:
                upper = lower + steps
            restrict(nodes.entries, marks, variable, lower, upper)


@inner
def is_fractional(level: float) -> bool:
    return WHOLE < level % 1.0 < 1 - WHOLE


@inner
def _choose(nodes: Nodes, marks: Ints, table: Floats, proving: bool) -> tuple[int, float]:
    """The variable to branch on, and its value.

    A proof takes the count while it is open. A search for points never does: the count with the
    best bound often has no point at all. Next is the fractional variable that the others shift
    least, since both of its branches are dear. Failing that, it is the dearest to move.
    """
    last, width, is_open = len(nodes.entries) - 1, marks[HEAD, WIDTH], nodes.reals[KEYS]
    choice, value, dearest = last, 0.0, -1.0
    for column in range(width):
        variable, cost = marks[RESTING, column], abs(table[SLOPES, column])
        is_open[column] = 0.0
        if variable >= 0 and marks[LOWER, variable] < marks[UPPER, variable]:
            if variable < last:
                is_open[column] = 1.0
                if not cost <= dearest:
                    choice, value, dearest = variable, table[RESTS, column], cost
            elif proving:
                return last, table[RESTS, column]
    doubt = -1.0
    for row in range(len(table) - 4):
        variable, level = marks[BASIC, row], table[LEVELS, row]
        if variable >= 0 and marks[LOWER, variable] < marks[UPPER, variable]:
            if variable < last:
                part, line, spread = level % 1.0, table[row], 1e-30
                for column in range(width):
                    spread += line[column] * line[column] * is_open[column]
                weight = part * (1 - part) + 0.5 if proving else part
                score = weight / spread if is_fractional(level) else -1.0
                if choice == last or score > doubt:
                    choice, value, doubt = variable, level, score
            elif proving:
                return last, level
    return choice, value


@inner
def branch(nodes: Nodes, depth: int, twin: int, proving: bool) -> None:
    """Split a node, with the side that its program leans to at `twin`."""
    marks, table = nodes.marks[depth], nodes.tables[depth]
    variable, value = _choose(nodes, marks, table, proving)
    lower, upper = marks[LOWER, variable], marks[UPPER, variable]
    split = math.floor(min(value, upper - 1.0)) if value > lower else lower
    split = min(max(split, lower), upper - 1)
    copy_node(marks, table, nodes.marks[twin], nodes.tables[twin])
    above, below = (twin, depth) if value - split > 0.5 else (depth, twin)
    restrict(nodes.entries, nodes.marks[above], variable, split + 1, upper)
    restrict(nodes.entries, nodes.marks[below], variable, lower, split)


@kernel
def explore(nodes: Nodes, leaf: Leaf, most: int, tally: Ints, found: Points, best: Ints) -> None:
    """Search until the slice must end, or the stack is empty or full.

    A leaf's table holds at most `most` changes, and its queries about twice that.
    """
    while not must_pause(tally, found):
        if leaf.state[OPEN]:
            join(leaf, nodes.entries, tally, found, best)
            continue
        if not 0 < tally[DEPTH] < len(nodes.marks):
            return
        depth = tally[DEPTH] = tally[DEPTH] - 1
        marks = nodes.marks[depth]
        allowance, count, bound = bound_node(nodes, depth, tally)
        if allowance < 0:
            continue
        narrow_node(nodes, marks, count, allowance)
        leaf.allowance[0] = allowance
        free, reduced = nodes.wholes[FREE], nodes.reals[REDUCED]
        if choose_items(leaf, marks, free, reduced, count, most):
            split = choose_split(leaf, most)
            tally[WORK] -= 40 * count
            if split >= 0 and list_halves(leaf, nodes.entries, marks, split, tally[FLOOR]):
                open_join(leaf, bound, marks[HEAD, BOUND])
                lanes = leaf.state[LANES]
                tally[WORK] -= leaf.state[END] * (lanes + 18) // 2 + 4 * count * lanes
                continue
        branch(nodes, depth, depth + 1, True)  # a node with all fixed is a leaf
        tally[DEPTH] += 2
