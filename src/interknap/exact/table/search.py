"""Branch on the leader's items in their order of play, bounded by the table.

Past the front, the follower may spend any part of the room on the items decided so far, as a
plain knapsack, and play the game with the rest. In the front, what a branch proves is written
into the table, so that plans with equal budget and room are searched once.
"""

from typing import Any, NamedTuple

import numpy as np

from interknap.exact.items import Items
from interknap.exact.table.cast import Cast
from interknap.exact.table.game import DROPPED, Table
from interknap.exact.table.lineup import Cells, Lineup
from interknap.exact.table.ranges import Ranges
from interknap.runtime.arrays import Mask, Records, record_type
from interknap.runtime.kernels import inner, kernel

_FIELDS = [
    "budget",  # not rounded
    "later_costs",
    "cheapest_kept",  # past the front
    "profit",  # from the front
    "room",  # the most that the follower may have left
    "least_room",  # if every kept item is packed
    "profile",  # the row of `profiles` that holds
    "bound",
    "candidates",
    "tried",
]
_NODE = record_type("", " ".join(_FIELDS))


_LEVEL = record_type("", "item profit weight cost least_budget most_budget top_profit")


class Tree(NamedTuple):
    levels: Records
    """The item and the range of budgets, not rounded, and the top profit from here on."""
    nodes: Records
    """By level, the node that keeps the item before it and the one that interdicts it."""
    interdicted: Mask
    """By level."""
    profiles: Cells
    """By room left, the most profit from the kept items so far."""
    window: int
    """The most room that the follower may hold back, beyond what packing everything leaves."""


def profile_cells(lineup: Lineup) -> tuple[int, int]:
    return len(lineup.profits) + 1 - lineup.core_start, int(lineup.high_room[lineup.core_start])


def new_tree(items: Items, cast: Cast, ranges: Ranges, lineup: Lineup, window: int) -> Tree:
    size = len(cast.order)
    levels = np.zeros(size + 1, _LEVEL)
    levels["item"][:-1] = cast.order
    for name, row in zip(("profit", "weight", "cost"), items[:3], strict=True):
        levels[name][:-1] = row[cast.order]
    levels["least_budget"], levels["most_budget"] = ranges.least_budget, ranges.most_budget
    levels["top_profit"][:-1] = np.maximum.accumulate(lineup.profits[::-1])[::-1]
    nodes = np.zeros((size + 1, 2), _NODE)
    nodes["later_costs"][:-1] = (levels["cost"][:-1] * cast.may_interdict)[::-1].cumsum()[
        ::-1, None
    ]
    root = nodes[0, 0]
    root["budget"], root["cheapest_kept"] = cast.budget, cast.budget + 1
    root["room"] = root["least_room"] = cast.capacity // lineup.weight_unit
    profiles = np.empty(profile_cells(lineup), lineup.cell_type)
    return Tree(levels, nodes, np.zeros(size, np.bool_), profiles, window // lineup.weight_unit)


def branch_off(tree: Tree, level: int, cutoff: int) -> tuple[Tree, int] | None:
    """Move the highest untried branch above `level` to a new tree, and return it with its level."""
    path = np.arange(level), np.concatenate(([0], tree.interdicted[: level - 1]))[:level]
    other_child = tree.nodes["bound"][1 : level + 1][path[0], 1 - tree.interdicted[:level]]
    forks = np.flatnonzero((tree.nodes["tried"][path] == 1) & (other_child <= cutoff))
    if len(forks) == 0:
        return None
    fork = int(forks[0])
    down_to_fork = path[0][: fork + 1], path[1][: fork + 1]
    # Neither tree now sees all of these nodes' plans, so neither may write a bound for them.
    tree.nodes["candidates"][down_to_fork] = 1
    branch = Tree(
        tree.levels, tree.nodes.copy(), tree.interdicted.copy(), tree.profiles.copy(), tree.window
    )
    tree.nodes["tried"][down_to_fork] = 2
    branch.nodes["tried"][path[0][:fork], path[1][:fork]] = 2
    return branch, fork


@kernel
def next_candidate(
    lineup: Lineup,
    table: Table,
    tree: Tree,
    level: int,
    cutoff: int,
    work: int,
) -> tuple[bool, int, int]:
    """Search on from `level` until `tree.interdicted` may be worth `cutoff` or less.

    Returns whether it may, the level to go on from (−1 at the end), and what is left of the `work`
    in nanoseconds.
    """
    nodes, interdicted = tree.nodes, tree.interdicted
    while level >= 0:
        if work <= 0:
            return False, level, work
        node = nodes[level, int(level > 0 and interdicted[level - 1])]
        node.tried += 1
        if node.tried == 1:
            if level == len(interdicted):
                node.candidates = 1
                return True, level, work
            work -= _expand(lineup, table, tree, level, cutoff)
        if node.tried <= 2 and level < len(interdicted):
            # The more promising child goes first.
            interdict = (nodes[level + 1, 1].bound <= nodes[level + 1, 0].bound) == (
                node.tried == 1
            )
            if nodes[level + 1, int(interdict)].bound <= cutoff:
                interdicted[level] = interdict
                level += 1
            continue
        learning = level <= lineup.core_start and lineup.cost_unit == 1 and not node.candidates
        if learning and table.starts[level] != DROPPED:
            cell = _row_start(lineup, table, level, node.budget) + node.room
            table.cells[cell] = max(table.cells[cell], cutoff + 1 - node.profit)
        level -= 1
        if level >= 0:
            nodes[level, int(level > 0 and interdicted[level - 1])].candidates += node.candidates
    return False, level, work


@inner
def _expand(lineup: Lineup, table: Table, tree: Tree, level: int, cutoff: int) -> int:
    """Set up the two children of the node at `level`; return the nanoseconds that it takes."""
    node = tree.nodes[level, int(level > 0 and tree.interdicted[level - 1])]
    profiles, cells, cell_type = tree.profiles, table.cells, table.cells.dtype.type
    cost, next_level = tree.levels[level].cost, tree.levels[level + 1]
    in_front = level < lineup.core_start
    work = 200 + (node.room - node.least_room) // 4 + max(0, level - lineup.core_start)
    if level == lineup.core_start:
        profiles[0, node.room] = min(node.profit, lineup.ceiling)
    for interdict in range(2):
        child = tree.nodes[level + 1, interdict]
        child.tried, child.candidates, child.bound = 0, 0, lineup.ceiling
        child.budget = node.budget - cost * interdict
        child.cheapest_kept, child.profile = node.cheapest_kept, node.profile
        child.profit, child.room, child.least_room = node.profit, node.room, node.least_room
        if not next_level.least_budget <= child.budget <= next_level.most_budget:
            continue
        if interdict and not lineup.may_interdict[level]:
            continue
        row = _row_start(lineup, table, level + 1, child.budget)
        in_table = table.starts[level + 1] != DROPPED

        if in_front:
            if not interdict:
                child.profit += lineup.profits[level]
                child.room = child.least_room = node.room - lineup.weights[level]
            if lineup.low_room[level + 1] <= child.room < lineup.high_room[level + 1]:
                child.bound = child.profit + (cells[row + child.room] if in_table else 0)
            continue
        if interdict:
            if _is_dominated(tree.levels, tree.interdicted, lineup.core_start, level):
                continue
        else:
            child.cheapest_kept = min(node.cheapest_kept, cost)
            # Some optimal plan has no budget left for any item that it keeps.
            if child.budget - child.later_costs >= child.cheapest_kept:
                continue
            child.profile = level + 1 - lineup.core_start
            child.least_room = max(0, node.least_room - lineup.weights[level])
            child.room = min(node.room, child.least_room + tree.window)
            before, after = profiles[node.profile], profiles[child.profile]
            _add_item(lineup, level, before, node.least_room, node.room + 1, after, child.room + 1)
        if not lineup.low_room[level + 1] <= child.least_room < lineup.high_room[level + 1]:
            continue
        profile = profiles[child.profile]
        best = profile[child.least_room]
        if in_table and best <= cutoff:
            room, cell = np.uint64(child.least_room), np.uint64(row + child.least_room)
            end = min(child.room + 1, lineup.high_room[level + 1])
            for step in range(np.uint64(end - child.least_room)):
                best = max(best, cell_type(profile[room + step] + cells[cell + step]))
        if best <= cutoff < profile[child.least_room] + next_level.top_profit:
            work += len(lineup.profits) - level
            if _too_many_threats(lineup, tree.levels, level + 1, profile, child, cutoff):
                continue
        child.bound = best
    return work


@inner
def _too_many_threats(
    lineup: Lineup, levels: Records, first: int, profile: Cells, node: Any, cutoff: int
) -> bool:
    """Whether the later items that each, alone, lift the follower above the cutoff cost too much.

    The leader must interdict them all, whereas in the game it sees which one is needed.
    """
    budget, least_room, most_room = node.budget, node.least_room, node.room
    for level in range(np.uint64(first), np.uint64(len(lineup.profits))):
        weight = lineup.weights[level]
        room = np.uint64(min(max(weight, least_room), most_room))
        is_threat = (weight <= most_room) & (profile[room] + lineup.profits[level] > cutoff)
        budget -= levels[level].cost * is_threat
        if budget < 0:
            return True
    return False


@inner
def _row_start(lineup: Lineup, table: Table, level: int, budget: int) -> int:
    """Where the cell of room 0 would be."""
    row = (budget if lineup.cost_unit == 1 else budget // lineup.cost_unit) - lineup.low_budget[
        level
    ]
    return int(table.starts[level] + row * lineup.row_length[level] - lineup.first_room[level])


@inner
def _is_dominated(levels: Records, interdicted: Mask, first: int, level: int) -> bool:
    """Whether a kept item is as good a target in every way, and comes first in the problem."""
    this = levels[level]
    for earlier in range(level - 1, first - 1, -1):
        other = levels[earlier]
        if (
            ~interdicted[earlier] & (other.item < this.item) & (other.profit >= this.profit)
            & (other.weight <= this.weight) & (other.cost <= this.cost)
        ):  # fmt: skip
            return True
    return False


@inner
def _add_item(
    lineup: Lineup, level: int, before: Cells, low: int, high: int, after: Cells, new_high: int
) -> None:
    """The profile with one more item. `before` is set from `low` to `high`, and level below."""
    cell_type = after.dtype.type
    weight, profit, ceiling = (
        lineup.weights[level],
        lineup.profits[level],
        cell_type(lineup.ceiling),
    )
    new_low, most = np.uint64(max(0, low - weight)), before[low]
    for room in range(new_low, np.uint64(min(low, new_high))):
        after[room] = most
    for room in range(np.uint64(low), np.uint64(new_high)):
        after[room] = before[room]
    for room in range(new_low, np.uint64(max(0, min(new_high, high - weight)))):
        packed = min(cell_type(before[room + np.uint64(weight)] + profit), ceiling)
        after[room] = max(after[room], packed)
