"""A quick follower who shows, for many similar plans, that each leaves at least a threshold.

A plan decides the *listed* items; with the budget left, the leader may still take *open* ones.
The follower starts from the kept items of a base packing, and tries the changes that lose least
against some prices. If its packing needs open items, it must also do without each one in turn.
The prices only steer the search: a packing counts once it has been checked in integers.
"""

from typing import NamedTuple

import numpy as np

from interknap.problem import Problem
from interknap.runtime.arrays import Floats, Ints, Ints2D, Mask, Mask2D
from interknap.runtime.kernels import inner, kernel

_MOST_CHANGES = 60
_MOST_NODES = 200_000
_MOST_REMOVALS = 12
_NANOSECONDS_PER_NODE = 12


class Refuter(NamedTuple):
    profits: Ints
    weights: Ints2D
    costs: Ints2D
    """These two have a row for each item."""
    prices: Floats
    losses: Floats
    order: Ints
    """The items that the follower may change, by rising loss."""
    in_base: Mask
    is_open: Mask
    listed: Ints
    # The plan in hand.
    removed: Mask
    slack: Ints
    room: Ints
    profit: Ints
    # Scratch.
    changes: Ints
    path: Ints
    spent: Floats
    removals: Ints
    waiting: Ints2D


def new_refuter(
    problem: Problem, prices: Floats, in_base: Mask, is_open: Mask, listed: Ints
) -> Refuter:
    losses = np.maximum((problem.profits - prices @ problem.weights) * (2 * in_base - 1), 0.0)
    return Refuter(
        problem.profits, problem.weights.T.copy(), problem.cost_rows.T.copy(),
        prices, losses, np.argsort(losses)[: 4 * _MOST_CHANGES], in_base, is_open, listed,
        np.zeros(problem.size, np.bool_),
        problem.budgets.copy(),
        problem.capacities - problem.weights @ in_base,
        np.array([problem.profits @ in_base]),
        np.zeros(_MOST_CHANGES, np.int64),
        np.zeros(_MOST_CHANGES + 1, np.int64),
        np.zeros(_MOST_CHANGES + 1),
        np.zeros(_MOST_REMOVALS, np.int64),
        np.zeros((_MOST_REMOVALS * _MOST_CHANGES, 2), np.int64),
    )  # fmt: skip


@kernel
def refute(
    refuter: Refuter, plans: Mask2D, first: int, threshold: int, work: int
) -> tuple[int, bool, int]:
    """Go through `plans` from `first` on, until the work is spent or one cannot be refuted.

    Returns the next plan, whether that one resisted and is in `refuter.removed`, and the work.
    """
    listed, spent = refuter.listed, 0
    for index in range(first, len(plans)):
        if spent >= work:
            return index, False, spent
        for column in range(len(listed)):
            if plans[index, column] != refuter.removed[listed[column]]:
                _toggle(refuter, listed[column])
        spent += 50 + len(listed)
        if _all_at_least_zero(refuter.slack):
            refuted, nodes = _refute_with_open_items(refuter, threshold)
            spent += _NANOSECONDS_PER_NODE * nodes
            if not refuted:
                return index, True, spent
    return len(plans), False, spent


@inner
def _toggle(refuter: Refuter, item: int) -> None:
    """Interdict the item, or put it back."""
    sign = -1 if refuter.removed[item] else 1
    refuter.removed[item] = sign > 0
    for row in range(len(refuter.slack)):
        refuter.slack[row] -= sign * refuter.costs[item, row]
    if refuter.in_base[item]:
        _unpack(refuter, item, sign)


@inner
def _unpack(refuter: Refuter, item: int, sign: int) -> None:
    """Take the item out of the packing, or with the sign −1 put it in."""
    refuter.profit[0] -= sign * refuter.profits[item]
    for row in range(len(refuter.room)):
        refuter.room[row] += sign * refuter.weights[item, row]


@inner
def _all_at_least_zero(amounts: Ints) -> bool:
    least = 0
    for row in range(len(amounts)):
        least = min(least, amounts[row])
    return least == 0


@inner
def _refute_with_open_items(refuter: Refuter, threshold: int) -> tuple[bool, int]:
    """Whether the follower reaches the threshold, whichever open items the leader adds.

    A leader who is to spoil a packing must take one of its open items. `waiting` holds those still
    to try, each with the number of `removals` before it. The plan in hand ends as it began.
    """
    waiting, removals = refuter.waiting, refuter.removals
    count, depth, nodes, refuted = 0, 0, 0, True
    while True:
        length, used = _find_packing(refuter, threshold, _MOST_NODES - nodes)
        nodes += used
        refuted = length >= 0
        for step in range(length):
            item = refuter.changes[refuter.path[step]]
            if refuter.is_open[item] and _is_affordable(refuter, item):
                if depth == len(removals):
                    refuted = False
                else:
                    waiting[count, 0], waiting[count, 1] = item, depth
                    count += 1
        count = count if refuted else 0
        while depth > (waiting[count - 1, 1] if count else 0):
            depth -= 1
            _toggle(refuter, removals[depth])
        if count == 0:
            return refuted, nodes
        count -= 1
        removals[depth] = waiting[count, 0]
        _toggle(refuter, removals[depth])
        depth += 1


@inner
def _is_affordable(refuter: Refuter, item: int) -> bool:
    fits = True
    for row in range(len(refuter.slack)):
        fits = fits and refuter.costs[item, row] <= refuter.slack[row]
    return fits


@inner
def _find_packing(refuter: Refuter, threshold: int, most_nodes: int) -> tuple[int, int]:
    """Look for changes that reach the threshold; return their number, or −1, and the nodes.

    `path` ends with their places in `changes`. Each node adds a change that comes before all of
    its parent's, so the cheapest ones are combined first. The packing in hand ends as it began.
    """
    changes, path, spent, losses = refuter.changes, refuter.path, refuter.spent, refuter.losses
    allowed = (refuter.profit[0] - threshold) + 0.5
    for row in range(len(refuter.room)):
        allowed += refuter.prices[row] * refuter.room[row]
    count = 0
    for item in refuter.order:
        if count == len(changes) or losses[item] > allowed:
            break
        changes[count] = item
        count += int(not refuter.removed[item])

    depth, place, nodes, found = 0, 0, count // 4 + 4, -1
    spent[0] = 0.0
    while nodes < most_nodes:
        if place == 0 and refuter.profit[0] >= threshold and _all_at_least_zero(refuter.room):
            found = depth
            break
        limit = path[depth - 1] if depth else count
        if place < limit and spent[depth] + losses[changes[place]] <= allowed:
            _change(refuter, changes[place], 1)
            path[depth], spent[depth + 1] = place, spent[depth] + losses[changes[place]]
            depth, place, nodes = depth + 1, 0, nodes + 1
        elif depth:
            depth -= 1
            _change(refuter, changes[path[depth]], -1)
            place = path[depth] + 1
        else:
            break
    for step in range(depth):
        _change(refuter, changes[path[step]], -1)
    return found, nodes


@inner
def _change(refuter: Refuter, item: int, sign: int) -> None:
    """Move the item away from its place in the base packing, or with the sign −1 back."""
    _unpack(refuter, item, sign if refuter.in_base[item] else -sign)
