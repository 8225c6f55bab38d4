"""Depth-first branch and bound, down to leaves that a meet in the middle can finish."""

import math

import numpy as np

from interknap.knapsack.several.halves import (
    END,
    LANES,
    OPEN,
    TABLE,
    Leaf,
    choose_items,
    choose_split,
    list_halves,
)
from interknap.knapsack.several.join import (
    AIM,
    DEPTH,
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
    LEVELS,
    LOWER,
    ORDER,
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
from interknap.knapsack.several.simplex import ROUNDING
from interknap.knapsack.several.tableau import certify, is_stale, optimize, read_prices, rebuild
from interknap.runtime.arrays import Floats, Ints, Ints2D
from interknap.runtime.kernels import inner, kernel

_WHOLE = 1e-7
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
    tally[DEPTH] = 1 if _bound(nodes, 0, tally)[0] >= 0 else 0


@inner
def _bound(nodes: Nodes, depth: int, tally: Ints) -> tuple[float, int, int]:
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
        nodes.wholes[ORDER],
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
    bound = min(base + math.floor(min(max(rise, -(2.0**62)), 2.0**62)), FAR)
    marks[HEAD, BOUND] = min(marks[HEAD, BOUND], bound)
    if bound < aim:
        return -1.0, 0, 0
    need = float(aim - base)
    return max(rise - need, 0.0) + (abs(rise) + abs(need)) * 512 * ROUNDING, count, bound


@inner
def _narrow(nodes: Nodes, marks: Ints, count: int, allowance: float) -> None:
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
def _penalty(marks: Ints, table: Floats, moves: Floats, row: int, part: float) -> float:
    """The product of what one pivot takes off the bound in each branch on a basic variable."""
    down = up = 1e-30
    for column in range(marks[HEAD, WIDTH]):
        rate = table[row, column] * np.sign(moves[column]) / (abs(table[SLOPES, column]) + 1e-9)
        down, up = max(down, rate), max(up, -rate)
    return part * (1 - part) / (down * up)


@inner
def _choose(nodes: Nodes, marks: Ints, table: Floats, rule: int) -> tuple[int, float]:
    """The variable to branch on, and its value: the count while that is open, or one in doubt."""
    last, height = len(nodes.entries) - 1, nodes.entries.shape[1] - 1
    choice, value, doubt = -1, 0.0, -1.0
    for column in range(marks[HEAD, WIDTH]):
        variable = marks[RESTING, column]
        if variable >= 0 and marks[LOWER, variable] < marks[UPPER, variable]:
            if variable == last:
                return last, table[RESTS, column]
            score = abs(table[SLOPES, column])
            if not score <= doubt:
                choice, value, doubt = variable, table[RESTS, column], score
    doubt = -1.0
    for row in range(height):
        variable, level = marks[BASIC, row], table[LEVELS, row]
        if variable >= 0 and marks[LOWER, variable] < marks[UPPER, variable]:
            if variable == last:
                return last, level
            if rule == 3 and choice >= 0:
                continue
            part = level % 1.0
            score = part * (1 - part)
            if rule == 0:
                score *= abs(nodes.entries[variable, height]) + 1
            elif rule == 1:
                score = _penalty(marks, table, nodes.reals[0], row, part)
            elif rule == 2 or rule == 4:
                norm = 1e-30
                for column in range(marks[HEAD, WIDTH]):
                    if marks[RESTING, column] >= 0:
                        norm += table[row, column] ** 2 / (
                            1.0
                            if rule == 2
                            else abs(table[SLOPES, column])
                            + 1e-2 * marks[REACH, height] / marks[HEAD, WIDTH]
                        )
                score /= norm
            if choice < 0 or (score > doubt and _WHOLE < part < 1 - _WHOLE):
                choice, value, doubt = variable, level, score
    return choice, value


@inner
def _branch(nodes: Nodes, depth: int, rule: int) -> None:
    """Split a node in two, with the side that its program leans to on top."""
    marks, table = nodes.marks[depth], nodes.tables[depth]
    variable, value = _choose(nodes, marks, table, rule)
    lower, upper = marks[LOWER, variable], marks[UPPER, variable]
    split = math.floor(min(value, upper - 1.0)) if value > lower else lower
    split = min(max(split, lower), upper - 1)
    copy_node(marks, table, nodes.marks[depth + 1], nodes.tables[depth + 1])
    rising = 1 if value - split > 0.5 else 0
    restrict(nodes.entries, nodes.marks[depth + rising], variable, split + 1, upper)
    restrict(nodes.entries, nodes.marks[depth + 1 - rising], variable, lower, split)


@kernel
def explore(nodes: Nodes, leaf: Leaf, sizes: Ints, tally: Ints, found: Points, best: Ints) -> None:
    """Search until the work is spent, `found` may overflow, or the stack is empty or full.

    `sizes` holds the most changes in a leaf's table and in its queries.
    """
    while not must_pause(tally, found):
        if leaf.state[OPEN]:
            join(leaf, nodes.entries, tally, found, best)
            continue
        if not 0 < tally[DEPTH] < len(nodes.marks):
            return
        depth = tally[DEPTH] = tally[DEPTH] - 1
        marks = nodes.marks[depth]
        allowance, count, bound = _bound(nodes, depth, tally)
        tally[6] += 1
        if allowance < 0:
            continue
        _narrow(nodes, marks, count, allowance)
        leaf.allowance[0] = allowance
        free, reduced = nodes.wholes[FREE], nodes.reals[REDUCED]
        if choose_items(leaf, marks, free, reduced, count, sizes[0]):
            split = choose_split(leaf, sizes[0], sizes[1])
            tally[WORK] -= 40 * count
            if split >= 0 and list_halves(leaf, nodes.entries, marks, split):
                open_join(leaf, bound)
                tally[7] += 1
                tally[8] += leaf.state[TABLE]
                tally[9] += leaf.state[END] - leaf.state[TABLE]
                lanes = leaf.state[LANES]
                tally[WORK] -= leaf.state[END] * (lanes + 12) // 2 + 4 * count * lanes
                continue
        _branch(nodes, depth, sizes[2])
        tally[DEPTH] += 2
