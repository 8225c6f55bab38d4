"""Branch on the leader's items in their order of play, bounded by the table.

Past the front, the follower may spend any part of the room on the items decided so far, as a
plain knapsack, and play the game with the rest. In the front, what a branch proves is written
into the table, so that plans with equal budget and room are searched once.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from interknap.exact.items import Items
from interknap.exact.table.cast import Cast
from interknap.exact.table.game import DROPPED, Table
from interknap.exact.table.lineup import Cells, Lineup
from interknap.exact.table.ranges import Ranges
from interknap.runtime.arrays import Ints, Mask, Records, record_type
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
    "unproved",  # 1 if a plan below went to the referee, or a branch to another thread
    "children_tried",
]
_NODE = record_type("", " ".join(_FIELDS))
_LEVEL = record_type("", "position profit weight cost least_budget most_budget top_profit")
# An unsigned index needs no test for a negative one, so loops over it are vectorised.
_at = np.uint64


class Tree(NamedTuple):
    levels: Annotated[Records, _LEVEL]
    """The item and the range of budgets, not rounded, and the top profit from here on."""
    nodes: Annotated[Records, _NODE, 2]
    """By level, the node that keeps the item before it and the one that interdicts it."""
    interdicted: Mask
    """By level."""
    profiles: Annotated[Cells, 2]
    """By room left, the most profit from the kept items so far."""
    window: int
    """The most room that the follower may hold back, beyond what packing everything leaves."""


def profile_cells(lineup: Lineup) -> tuple[int, int]:
    return len(lineup.profits) + 1 - lineup.core_start, int(lineup.high_room[lineup.core_start])


def new_tree(items: Items, cast: Cast, ranges: Ranges, lineup: Lineup, window: int) -> Tree:
    size = len(cast.order)
    levels = np.zeros(size + 1, _LEVEL)
    levels["position"][:-1] = cast.order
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
    fork = _highest_fork(tree, level, cutoff)
    if fork is None:
        return None
    above_fork, down_to_fork = _path(tree, fork), _path(tree, fork + 1)
    # Neither tree will see all of these nodes' plans, so neither may write a bound for them.
    tree.nodes["unproved"][down_to_fork] = 1
    branch = tree._replace(
        nodes=tree.nodes.copy(), interdicted=tree.interdicted.copy(), profiles=tree.profiles.copy()
    )
    # The fork's second child is left to the branch alone, and nothing above it is worth a try.
    tree.nodes["children_tried"][down_to_fork] = 2
    branch.nodes["children_tried"][above_fork] = 2
    return branch, fork


def _highest_fork(tree: Tree, level: int, cutoff: int) -> int | None:
    """The first level above `level` whose other child is untried and within the cutoff."""
    child_levels, other_sides = np.arange(1, level + 1), 1 - tree.interdicted[:level]
    is_promising = tree.nodes["bound"][child_levels, other_sides] <= cutoff
    is_untried = tree.nodes["children_tried"][_path(tree, level)] == 1
    forks = np.flatnonzero(is_untried & is_promising)
    return int(forks[0]) if len(forks) else None


def _path(tree: Tree, length: int) -> tuple[Ints, Ints]:
    """The index into `nodes` of the first so many nodes on the way down from the root."""
    sides = np.concatenate(([0], tree.interdicted))
    return np.arange(length), sides[:length]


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
    while level >= 0 and work > 0:
        node = _node(nodes, interdicted, level)
        if node.children_tried == 2:
            _learn(lineup, table, level, node, cutoff)
            level -= 1
            if level >= 0:
                _node(nodes, interdicted, level).unproved |= node.unproved
        elif level == len(interdicted):
            node.children_tried, node.unproved = 2, 1
            return True, level, work
        else:
            is_first = node.children_tried == 0
            if is_first:
                work -= _expand(lineup, table, tree, level, cutoff)
            node.children_tried += 1
            # The more promising child goes first.
            interdict = (nodes[level + 1, 1].bound <= nodes[level + 1, 0].bound) == is_first
            if nodes[level + 1, int(interdict)].bound <= cutoff:
                interdicted[level] = interdict
                level += 1
    return False, level, work


@inner
def _node(nodes: Records, interdicted: Mask, level: int) -> Any:
    """The node at this level on the present path."""
    return nodes[level, int(level > 0 and interdicted[level - 1])]


@inner
def _learn(lineup: Lineup, table: Table, level: int, node: Any, cutoff: int) -> None:
    """Write into the table that no plan below a finished front node is within the cutoff."""
    if level > lineup.core_start or lineup.cost_unit > 1 or node.unproved:
        return
    if table.starts[level] != DROPPED:
        cell = _row_start(lineup, table, level, node.budget) + node.room
        table.cells[cell] = max(table.cells[cell], cutoff + 1 - node.profit)


@inner
def _expand(lineup: Lineup, table: Table, tree: Tree, level: int, cutoff: int) -> int:
    """Set up the two children of the node at `level`; return the nanoseconds that it takes."""
    node = _node(tree.nodes, tree.interdicted, level)
    profiles, cells, cell_type = tree.profiles, table.cells, table.cells.dtype.type
    cost, next_level = tree.levels[level].cost, tree.levels[level + 1]
    in_front = level < lineup.core_start
    work = 200 + (node.room - node.least_room) // 4 + max(0, level - lineup.core_start)
    if level == lineup.core_start:
        profiles[0, node.room] = min(node.profit, lineup.ceiling)
    for interdict in range(2):
        child = tree.nodes[level + 1, interdict]
        child.children_tried, child.unproved, child.bound = 0, 0, lineup.ceiling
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
            for room in range(child.least_room, min(child.room + 1, lineup.high_room[level + 1])):
                best = max(best, cell_type(profile[_at(room)] + cells[_at(row + room)]))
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
            (not interdicted[earlier]) & (other.position < this.position)
            & (other.profit >= this.profit) & (other.weight <= this.weight)
            & (other.cost <= this.cost)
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
    new_low, most = max(0, low - weight), before[low]
    for room in range(new_low, min(low, new_high)):
        after[_at(room)] = most
    for room in range(low, new_high):
        after[_at(room)] = before[_at(room)]
    for room in range(new_low, min(new_high, high - weight)):
        packed = min(cell_type(before[_at(room + weight)] + profit), ceiling)
        after[_at(room)] = max(after[_at(room)], packed)
