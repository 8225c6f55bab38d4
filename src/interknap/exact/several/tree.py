"""Branch and cut for one question: does some plan hold the follower below a threshold?

A node gives each kind a range of kept copies. Its linear program keeps as much cost as the
packings' constraints allow; if even that is less than the budget forces the leader to keep, no plan
of the node will do. The program is rebuilt at each node, from the parent's tight packings, so that
their coefficients tighten as the ranges shrink.
"""

from typing import NamedTuple

import numpy as np

from interknap.exact.several.cuts import Follower, pack_against, recall, write_cut
from interknap.exact.several.game import Rules
from interknap.knapsack.several.search import BASIC, LOWER, UPPER, WHOLE
from interknap.knapsack.several.simplex import (
    Simplex,
    add_row,
    certify,
    guess_basic,
    narrow,
    optimize,
    restart,
)
from interknap.runtime.arrays import Ints
from interknap.runtime.kernels import inner, kernel

# New packings per node: children inherit them, so a few suffice below the top of the tree.
_ROUNDS = 3
_TOP_ROUNDS = 40
_BROKEN = 1e-6


class Stack(NamedTuple):
    """The open nodes. Node d inherits `packings[ends[d]:ends[d + 1]]`."""

    nodes: Ints
    ends: Ints
    packings: Ints
    kept: Ints
    """The last plan that the linear program proposed."""
    open_kinds: Ints
    all_rows: Ints


@inner
def _propagate(rules: Rules, lower: Ints, upper: Ints) -> bool:
    """Apply dominance and the budget to the ranges. False if no plan is left."""
    costs, counts, dominance = rules.costs, rules.counts, rules.dominance
    for pair in range(len(dominance)):
        strong, weak = dominance[pair, 0], dominance[pair, 1]
        if lower[strong] > 0:
            lower[weak] = counts[weak]
        if upper[weak] < counts[weak]:
            upper[strong] = 0
    spare = -rules.must_keep
    for kind in range(len(costs)):
        spare += costs[kind] * upper[kind]
    for kind in range(len(costs)):
        if spare < 0 or lower[kind] > upper[kind]:
            return False
        if costs[kind] * (upper[kind] - lower[kind]) > spare:
            lower[kind] = upper[kind] - spare // costs[kind]
    return True


@inner
def _copy(source: Ints, target: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@kernel
def explore(
    rules: Rules,
    stack: Stack,
    lp: Simplex,
    follower: Follower,
    pooled: int,
    depth: int,
    threshold: int,
    work: int,
) -> tuple[int, int, bool]:
    """Search until the work is spent, the stack is empty or full, or a plan needs an exact answer.

    Returns the depth, the work left, and whether `stack.kept` is such a plan. Its node stays on top
    of the stack, and the follower's packing must be added to it.
    """
    profits, costs = rules.profits, rules.costs
    nodes, ends, packings, kept, kinds, all_rows = stack
    size, most_rows = len(profits), len(all_rows)
    while 0 < depth < len(nodes) and ends[depth] + 2 * most_rows <= len(packings) and work > 0:
        depth -= 1
        first = ends[depth]
        lower, upper, basic = nodes[depth, LOWER], nodes[depth, UPPER], nodes[depth, BASIC]
        work -= 1000 + 10 * size + 2 * len(rules.dominance)
        if not _propagate(rules, lower, upper):
            continue
        width, height, needed = 0, 0, rules.must_keep
        for kind in range(size):
            needed -= costs[kind] * lower[kind]
            kinds[width], lp.gains[width] = kind, costs[kind]
            lp.span[width] = upper[kind] - lower[kind]
            width += upper[kind] > lower[kind] or basic[kind] > 0
        restart(lp, width)

        broken = 0.0
        for old in range(first, ends[depth + 1]):
            packing = packings[first + height]
            _copy(packings[old], packing)
            broken = write_cut(profits, packing, lower, upper, threshold, lp, kinds, width, height)
            if broken == np.inf:
                break
            if broken > -np.inf:
                add_row(lp, height, width, height, height)
                height += 1
        if broken == np.inf:
            continue
        for column in range(width):
            if basic[kinds[column]]:
                basic[kinds[column]] = 0
                guess_basic(lp, height, width, column, all_rows)

        spare, choice, steps = 0.0, -1, height
        for rounds in range(_TOP_ROUNDS + 1):
            steps += 3 + optimize(lp, height, width, 2 * height + 10)
            spare = certify(lp, height, width) - needed
            work -= steps * (height + 6) * (width + 16) // 2
            if spare < 0:
                break
            # Branch on the fractional kind with the most profit.
            choice, steps = -1, 0
            for column in range(width):
                kind, value = kinds[column], lp.point[column]
                inside = WHOLE < value < lp.span[column] - WHOLE
                follower.fractions[kind] = value / lp.span[column] if inside else value > WHOLE
                fractional = inside and WHOLE < value - int(value) < 1 - WHOLE
                if fractional and (choice < 0 or profits[kind] > profits[kinds[choice]]):
                    choice = column
            tired = work < 0 or (depth > 0 and rounds >= _ROUNDS)
            if rounds == _TOP_ROUNDS or (tired and choice >= 0):
                break

            row = place = height
            if height == most_rows:  # the packing with the most slack makes way
                place, slack = -1, 0.0
                for other in range(height):
                    if lp.basic[other] < 0 and lp.levels[other] > slack:
                        place, slack = other, lp.levels[other]
                if place < 0:
                    break
                row = -1 - lp.basic[place]
            packing = packings[first + row]
            work -= size * (100 + size // 2 + 8 * len(rules.capacities))
            for attempt in range(2 if pooled else 1):
                if attempt == 0:
                    pack_against(follower, profits, rules.capacities, lower, upper, packing)
                else:
                    work -= size * pooled // 4
                    recall(follower, pooled, profits, lower, upper, packing)
                broken = write_cut(profits, packing, lower, upper, threshold, lp, kinds, width, row)
                if broken > _BROKEN:
                    break
            if not _BROKEN < broken < np.inf:
                break
            add_row(lp, height, width, row, place)
            height += row == height
        if spare < 0 or broken == np.inf:
            continue

        proposed = False
        if choice < 0:
            surplus, widest = -rules.must_keep, 0.0
            column = 0
            for kind in range(size):
                copies = lower[kind]
                if column < width and kinds[column] == kind:
                    if 0 < lp.point[column] < lp.span[column] + 0.5:
                        copies += int(lp.point[column] + 0.5)
                    # The chord is weakest where the point is far from both ends of the range.
                    doubt = (copies - lower[kind]) * (upper[kind] - copies) + 1e-3 * lp.span[column]
                    if profits[kind] * doubt > widest:
                        choice, widest = column, profits[kind] * doubt
                    column += 1
                proposed |= kept[kind] != copies
                kept[kind] = copies
                surplus += copies * costs[kind]
            proposed &= surplus >= 0
            if choice < 0 and not proposed:  # the node's only plan was the last one answered
                continue
        kind = kinds[choice]
        wanted = lower[kind] + lp.point[choice]
        split = int(wanted)

        narrow(lp, width, spare, kinds, lower, upper)
        end = first
        for row in range(height):
            if lp.basic[row] >= 0:
                basic[kinds[lp.basic[row]]] = 1
            if lp.prices[row] > 0 and end - first < most_rows - 1:
                _copy(packings[first + row], packings[end])
                end += 1
        depth += 1
        ends[depth] = end
        if choice >= 0 and lower[kind] < upper[kind]:
            if not lower[kind] <= split < upper[kind]:
                split = (lower[kind] + upper[kind]) >> 1
            for line in range(3):
                _copy(nodes[depth - 1, line], nodes[depth, line])
            for row in range(first, end):
                _copy(packings[row], packings[row + end - first])
            ends[depth + 1] = 2 * end - first
            if wanted > split + 0.5:
                upper[kind], nodes[depth, LOWER, kind] = split, split + 1
            else:
                lower[kind], nodes[depth, UPPER, kind] = split + 1, split
            depth += 1
        if proposed:  # after the split, so that proposals cannot go round in circles
            return depth, work, True
    return depth, work, False
