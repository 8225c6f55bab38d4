"""The budgets and rooms that a plan of interest can have before each item of the cast.

Such a plan differs from its split's base plan by charges that add up to `spare` or less. So for
any t ≥ 0, its changes move a total by at most t·spare + Σ max(0, move − t·charge). That limits
each state from the start, and again from the end, where the slack and the room are small.
"""

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from interknap.exact.items import Items
from interknap.exact.split import OpenSplit
from interknap.exact.table.cast import Cast
from interknap.runtime.arrays import Floats, Ints
from interknap.runtime.kernels import inner, kernel

# The values of t that are tried, as multiples of the mean move.
_MULTIPLIERS = (0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 128.0)


class Ranges(NamedTuple):
    """By level, the least and the greatest budget, and likewise room."""

    least_budget: Ints
    most_budget: Ints
    least_room: Ints
    most_room: Ints


class _Amount(NamedTuple):
    """A budget or a room, which only falls from level to level."""

    start: int
    used: Ints
    """By level, what the base plan takes from it."""
    moves: Floats
    """By level, what a change from the base plan adds to it."""
    least_at_end: float
    most_at_end: float


def find_ranges(
    items: Items, cast: Cast, splits: list[OpenSplit], leeway: int
) -> Generator[int, None, Ranges | None]:
    """The ranges that cover every split's plans, or None if there are no such plans.

    In the core the follower may keep `leeway` more room than packing everything would leave.
    """
    if cast.budget < 0 or cast.capacity < 0:
        return None
    budgets, rooms = [], []
    for split in splits:
        budget, room = _split_ranges(items, cast, split)
        if _holds_whole_numbers(budget) and _holds_whole_numbers(room):
            budgets.append(budget)
            rooms.append(room)
        yield 60_000 + 200 * len(cast.order)
    if not budgets:
        return None
    least_budget, most_budget = _hull(budgets, cast.budget)
    least_room, most_room = _hull(rooms, cast.capacity)

    # In the core, room beyond the range is lost to the follower. So that the leader cannot play
    # for that, the range covers all that the budget can free, whatever the charges say.
    core = cast.core_start
    spendable = most_budget[core] - least_budget[core + 1 :]
    wanted = _room_if_most_is_freed(items, cast, most_room[core], spendable) + leeway
    widened = np.maximum(most_room[core + 1 :], wanted.clip(0, 2**62).astype(np.int64))
    most_room[core + 1 :] = np.minimum(widened, most_room[core])
    return Ranges(least_budget, most_budget, np.minimum(least_room, most_room), most_room)


def _holds_whole_numbers(bounds: Floats) -> bool:
    least, most = bounds
    return bool((np.ceil(least) <= most).all())


def _hull(bounds_by_split: list[Floats], start: int) -> tuple[Ints, Ints]:
    """By level, the least and the most that any split allows, in whole numbers."""
    bounds = np.array(bounds_by_split)
    least = np.ceil(bounds[:, 0].min(axis=0)).astype(np.int64).clip(0, start)
    most = np.floor(bounds[:, 1].max(axis=0)).astype(np.int64).clip(0, start)
    # The table's first cell must be the true start, which the float margin may have blurred.
    least[0] = most[0] = start
    return least, most


def _room_if_most_is_freed(items: Items, cast: Cast, room: int, spendable: Ints) -> Floats:
    """After each item past the front, about the most room that packing all kept items leaves.

    At any price t, the leader frees at most t·spendable + Σ max(0, weight − t·cost).
    """
    later, may_interdict = cast.order[cast.core_start :], cast.may_interdict[cast.core_start :]
    weights, costs = items.weights[later].astype(float), items.costs[later].astype(float)
    prices = np.array(_MULTIPLIERS)[:, None] * weights.sum() / (costs.sum() + 1) / 2
    bargains = np.maximum(weights - prices * costs, 0) * may_interdict
    freed = (prices * spendable + bargains.cumsum(axis=1)).min(axis=0)
    return (room - weights.cumsum() + freed).clip(0)


def _split_ranges(items: Items, cast: Cast, split: OpenSplit) -> tuple[Floats, Floats]:
    """The bounds on the budget, and on the room that packing every kept item would leave."""
    order = cast.order
    costs, weights = items.costs[order], items.weights[order]
    interdicted, free = split.base[order], split.free[order]
    # A change puts an item back (+1), interdicts it (−1), or is ruled out (0).
    put_back = np.where(interdicted, 1.0, -1.0) * free
    charges = split.charges[order].clip(0) / (split.spare + 1)

    def bounds(*fields: Any) -> Floats:
        both = np.empty((2, len(order) + 1))
        _reach(_Amount(*fields), charges, both[0], both[1])
        return both

    budget = bounds(
        cast.budget, costs * interdicted, costs * put_back, 0.0, float(split.most_slack)
    )
    # The items before the split item leave less room than it needs; the others have no such end.
    early, late = weights * (order < split.item), weights * (order >= split.item)
    most_room = float(items.weights[split.item] - 1)
    room = bounds(cast.capacity, early * ~interdicted, -early * put_back, 0.0, most_room)
    room += bounds(0, late * ~interdicted, -late * put_back, -np.inf, np.inf)
    return budget, np.maximum(room, 0)


@kernel
def _reach(amount: _Amount, charges: Floats, least: Floats, most: Floats) -> None:
    """Write the amount's bounds by level, given that a plan's charges add up to 1 or less."""
    mean_move, margin = _mean_move_and_margin(amount)
    for level in range(len(least)):
        least[level], most[level] = amount.least_at_end, amount.start
    for multiplier in _MULTIPLIERS:
        _bound_from_start(amount, charges, multiplier * mean_move, least, most)
        _bound_from_end(amount, charges, multiplier * mean_move, least, most)
    for level in range(len(least)):
        least[level] -= margin
        most[level] += margin


@inner
def _mean_move_and_margin(amount: _Amount) -> tuple[float, float]:
    """The margin is more than the rounding error of any running sum in the two bounds."""
    size, all_moves, all_used, movers = len(amount.moves), 0.0, 0.0, 0
    for level in range(size):
        all_moves += abs(amount.moves[level])
        all_used += amount.used[level]
        movers += amount.moves[level] != 0
    largest_sum = amount.start + all_used + (_MULTIPLIERS[-1] + 2) * all_moves
    return all_moves / max(movers, 1), (size + 10) * 2.0**-50 * largest_sum


@inner
def _bound_from_start(
    amount: _Amount, charges: Floats, t: float, least: Floats, most: Floats
) -> None:
    """The amount at a level is the start, less what is used before it, plus the moves there."""
    low, high = amount.start - t, amount.start + t
    for level in range(len(charges)):
        used, move, charge = amount.used[level], amount.moves[level], t * charges[level]
        low -= used + max(-move - charge, 0.0)
        high -= used - max(move - charge, 0.0)
        least[level + 1], most[level + 1] = max(least[level + 1], low), min(most[level + 1], high)
    least[0] = max(least[0], amount.start - t)


@inner
def _bound_from_end(
    amount: _Amount, charges: Floats, t: float, least: Floats, most: Floats
) -> None:
    """It is also the amount at the end, plus what is used from it on, less the moves there."""
    low, high = amount.least_at_end - t, amount.most_at_end + t
    most[-1] = min(most[-1], high)
    for level in range(len(charges) - 1, -1, -1):
        used, move, charge = amount.used[level], amount.moves[level], t * charges[level]
        low += used - max(move - charge, 0.0)
        high += used + max(-move - charge, 0.0)
        least[level], most[level] = max(least[level], low), min(most[level], high)
