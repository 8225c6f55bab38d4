"""Branch and cut for one question: does some plan hold the follower below a threshold?

A node gives each kind a range of kept copies. Its linear program keeps as much cost as the
packings' constraints allow; if even that is less than the budgets force the leader to keep, no plan
of the node will do. The program is rebuilt at each node, from the parent's tight packings, so that
their coefficients tighten as the ranges shrink.

With several budgets, the program has a row for each and one more column: the least share that it
keeps of what they still need. A plan of the node reaches the share 1.
"""

from typing import NamedTuple

import numpy as np

from interknap.exact.several.cuts.packings import Follower, pack_against, recall, write_cut
from interknap.exact.several.game import Rules
from interknap.knapsack.several.search import BASIC, LOWER, UPPER, WHOLE
from interknap.knapsack.several.simplex import (
    ROUNDING,
    Simplex,
    add_row,
    certify,
    guess_basic,
    narrow,
    optimize,
    restart,
)
from interknap.runtime.arrays import Ints, Ints2D, Ints3D
from interknap.runtime.kernels import inner, kernel

# New packings per node: children inherit them, so a few suffice below the top of the tree. The
# more capacities, the less one greedy packing is worth.
_LEAST_ROUNDS, _MOST_ROUNDS = 3, 16
_TOP_ROUNDS = 40
_BROKEN = 1e-6
# With several budgets the kinds get a little gain too, since the simplex stalls without.
_KINDS_GAIN = 0.01
_MOST_SHARE = 2.0


class Stack(NamedTuple):
    """The open nodes. Node d inherits `packings[ends[d]:ends[d + 1]]`."""

    nodes: Ints3D
    ends: Ints
    packings: Ints2D
    kept: Ints
    """The last plan that the linear program proposed."""
    open_kinds: Ints
    all_rows: Ints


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
    profits, nodes, ends, kinds = rules.profits, stack.nodes, stack.ends, stack.open_kinds
    size, most_rows = len(profits), len(stack.all_rows)
    # The program's first rows are the budgets, if there are several. The packings follow.
    budgets = len(rules.costs) if len(rules.costs) > 1 else 0
    usual_rounds = min(max(len(rules.capacities), _LEAST_ROUNDS), _MOST_ROUNDS)
    while (
        0 < depth < len(nodes) and ends[depth] + 2 * most_rows <= len(stack.packings) and work > 0
    ):
        depth -= 1
        node, packings = nodes[depth], stack.packings[ends[depth] :]
        lower, upper = node[LOWER], node[UPPER]
        work -= 1000 + (10 + 4 * budgets) * size + 2 * len(rules.dominance)
        if not _propagate(rules, lower, upper):
            continue
        width, needed = _begin_program(rules, node, lp, kinds)
        columns = width + int(budgets > 0)

        height, broken = budgets, 0.0
        for old in range(ends[depth + 1] - ends[depth]):
            packing = packings[height - budgets]
            _copy(packings[old], packing)
            broken = write_cut(profits, packing, lower, upper, threshold, lp, kinds, width, height)
            if broken == np.inf:
                break
            if broken > -np.inf:
                add_row(lp, height, columns, height, height)
                height += 1
        if broken == np.inf:
            continue
        for column in range(columns):
            if column == width or node[BASIC, kinds[column]]:
                guess_basic(lp, height, columns, column, stack.all_rows)

        spare, choice, steps = 0.0, -1, height
        for rounds in range(_TOP_ROUNDS + 1):
            steps += 3 + optimize(lp, height, columns, 2 * height + 10)
            spare = certify(lp, height, columns) - needed
            work -= steps * (height + 6) * (width + 16) // 2
            if spare < 0:
                break
            choice, steps = _fractional_column(profits, lp, kinds, width, follower), 0
            tired = work < 0 or (depth > 0 and rounds >= usual_rounds)
            if rounds == _TOP_ROUNDS or (tired and choice >= 0):
                break
            place = height if height < most_rows else _slackest_packing(lp, height, budgets)
            if place < 0:
                break
            row = place if place == height else -1 - lp.basic[place]
            packing = packings[row - budgets]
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
            add_row(lp, height, columns, row, place)
            height += int(row == height)
        if spare < 0 or broken == np.inf:
            continue

        proposed = False
        if choice < 0:
            choice, proposed = _propose(rules, stack, lp, width, lower, upper)
            if choice < 0 and not proposed:  # the node's only plan was the last one answered
                continue
        kind = kinds[choice] if choice >= 0 else -1
        wanted = lower[kind] + lp.point[choice] if choice >= 0 else 0.0
        narrow(lp, width, spare, kinds, lower, upper)
        _hand_down(stack, lp, depth, width, height, budgets)
        depth += 1
        if kind >= 0 and lower[kind] < upper[kind]:
            _split(stack, depth, kind, wanted)
            depth += 1
        if proposed:  # after the split, so that proposals cannot go round in circles
            return depth, work, True
    return depth, work, False


@inner
def _propagate(rules: Rules, lower: Ints, upper: Ints) -> bool:
    """Apply dominance and the budgets to the ranges. False if no plan is left."""
    counts, dominance = rules.counts, rules.dominance
    for pair in range(len(dominance)):
        strong, weak = dominance[pair, 0], dominance[pair, 1]
        if lower[strong] > 0:
            lower[weak] = counts[weak]
        if upper[weak] < counts[weak]:
            upper[strong] = 0
    for row in range(len(rules.costs)):
        costs, spare = rules.costs[row], -rules.must_keep[row]
        for kind in range(len(costs)):
            spare += costs[kind] * upper[kind]
        for kind in range(len(costs)):
            if spare < 0 or lower[kind] > upper[kind]:
                return False
            if costs[kind] * (upper[kind] - lower[kind]) > spare:
                lower[kind] = upper[kind] - spare // costs[kind]
    return True


@inner
def _begin_program(rules: Rules, node: Ints2D, lp: Simplex, kinds: Ints) -> tuple[int, float]:
    """Set up the columns and the budgets; return the open kinds, and what a plan must gain."""
    costs, width = rules.costs, 0
    for kind in range(len(kinds)):
        span = node[UPPER, kind] - node[LOWER, kind]
        kinds[width], lp.gains[width], lp.span[width] = kind, costs[0, kind], span
        width += int(span > 0 or node[BASIC, kind] > 0)
    if len(costs) == 1:
        restart(lp, width)
        return width, 1.0 * _still_needed(rules, node[LOWER], 0)

    goal, gain = 1.0, _KINDS_GAIN / len(costs)
    lp.gains[width], lp.span[width] = 1.0, _MOST_SHARE
    for column in range(width):
        lp.gains[column] = ROUNDING
    for row in range(len(costs)):
        needed = max(_still_needed(rules, node[LOWER], row), 0)
        for column in range(width):
            # No copy has to count for more than all that is needed.
            share = min(costs[row, kinds[column]], needed) / max(needed, 1)
            lp.rows[row, column] = -share
            lp.gains[column] += gain * share
        lp.rows[row, width], lp.room[row] = min(needed, 1), 0.0
        goal += gain * min(needed, 1)
    for row in range(len(costs), len(lp.rows)):
        lp.rows[row, width] = 0.0
    restart(lp, width + 1)
    for row in range(len(costs)):
        add_row(lp, row, width + 1, row, row)
    return width, goal * (1 - 2 * (len(costs) + 4) * ROUNDING)


@inner
def _still_needed(rules: Rules, kept: Ints, row: int) -> int:
    """How much more cost a plan must keep, to be within one budget."""
    needed = rules.must_keep[row]
    for kind in range(len(kept)):
        needed -= rules.costs[row, kind] * kept[kind]
    return needed


@inner
def _fractional_column(
    profits: Ints, lp: Simplex, kinds: Ints, width: int, follower: Follower
) -> int:
    """The fractional kind with the most profit, or −1. Also shows the follower the solution."""
    choice = -1
    for column in range(width):
        kind, value = kinds[column], lp.point[column]
        inside = WHOLE < value < lp.span[column] - WHOLE
        follower.fractions[kind] = value / lp.span[column] if inside else value > WHOLE
        fractional = inside and WHOLE < value - int(value) < 1 - WHOLE
        if fractional and (choice < 0 or profits[kind] > profits[kinds[choice]]):
            choice = column
    return choice


@inner
def _slackest_packing(lp: Simplex, height: int, budgets: int) -> int:
    """The place in the tableau of the packing that can best make way for a new one, or −1."""
    place, slack = -1, 0.0
    for other in range(height):
        if -1 - lp.basic[other] >= budgets and lp.levels[other] > slack:
            place, slack = other, lp.levels[other]
    return place


@inner
def _propose(
    rules: Rules, stack: Stack, lp: Simplex, width: int, lower: Ints, upper: Ints
) -> tuple[int, bool]:
    """Round a whole solution into `stack.kept`.

    Returns a column to branch on, or −1, and whether the plan is new and within the budgets.
    """
    kinds, kept = stack.open_kinds, stack.kept
    choice, widest, column, is_new = -1, 0.0, 0, False
    for kind in range(len(kept)):
        copies = lower[kind]
        if column < width and kinds[column] == kind:
            if 0 < lp.point[column] < lp.span[column] + 0.5:
                copies += int(lp.point[column] + 0.5)
            # The chord is weakest where the point is far from both ends of the range.
            doubt = (copies - lower[kind]) * (upper[kind] - copies) + 1e-3 * lp.span[column]
            if rules.profits[kind] * doubt > widest:
                choice, widest = column, rules.profits[kind] * doubt
            column += 1
        is_new = is_new or kept[kind] != copies
        kept[kind] = copies
    for row in range(len(rules.costs)):
        is_new = is_new and _still_needed(rules, kept, row) <= 0
    return choice, is_new


@inner
def _hand_down(
    stack: Stack, lp: Simplex, depth: int, width: int, height: int, budgets: int
) -> None:
    """Leave the node's basic kinds and tight packings in it, for its children."""
    basic, packings = stack.nodes[depth, BASIC], stack.packings[stack.ends[depth] :]
    for column in range(width):
        basic[stack.open_kinds[column]] = 0
    count = 0
    for row in range(height):
        if 0 <= lp.basic[row] < width:
            basic[stack.open_kinds[lp.basic[row]]] = 1
        if row >= budgets and lp.prices[row] > 0 and budgets + count < len(stack.all_rows) - 1:
            _copy(packings[row - budgets], packings[count])
            count += 1
    stack.ends[depth + 1] = stack.ends[depth] + count


@inner
def _split(stack: Stack, depth: int, kind: int, wanted: float) -> None:
    """Copy the top node to `depth`, and part the kind's range. `wanted` is searched first."""
    nodes, ends = stack.nodes, stack.ends
    lower, upper = nodes[depth - 1, LOWER], nodes[depth - 1, UPPER]
    split = int(wanted)
    if not lower[kind] <= split < upper[kind]:
        split = (lower[kind] + upper[kind]) // 2
    for line in range(nodes.shape[1]):
        _copy(nodes[depth - 1, line], nodes[depth, line])
    count = ends[depth] - ends[depth - 1]
    for row in range(ends[depth - 1], ends[depth]):
        _copy(stack.packings[row], stack.packings[row + count])
    ends[depth + 1] = ends[depth] + count
    if wanted > split + 0.5:
        upper[kind], nodes[depth, LOWER, kind] = split, split + 1
    else:
        lower[kind], nodes[depth, UPPER, kind] = split + 1, split


@inner
def _copy(source: Ints, target: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]
