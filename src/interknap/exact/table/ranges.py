"""The budgets and rooms that a plan of interest can have before each item of the cast.

Such a plan differs from its split's base plan by charges that add up to `spare` or less. So for
any t ≥ 0, its changes move a total by at most t·spare + Σ max(0, move − t·charge). That limits
each state from the start, and again from the end, where the slack and the room are small.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from interknap.exact.items import Items
from interknap.exact.split import OpenSplit
from interknap.exact.table.cast import Cast
from interknap.runtime.arrays import Floats, Ints
from interknap.runtime.kernels import kernel

_MULTIPLIERS = (0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 128.0)


class Ranges(NamedTuple):
    """By level, the least and the greatest budget, and likewise room."""

    least_budget: Ints
    most_budget: Ints
    least_room: Ints
    most_room: Ints


def find_ranges(
    items: Items, cast: Cast, splits: list[OpenSplit], leeway: int
) -> Generator[int, None, Ranges | None]:
    """The ranges that cover every split's plans, or None if there are no such plans.

    In the core the follower may keep `leeway` more room than packing everything would leave.
    """
    if cast.budget < 0 or cast.capacity < 0:
        return None
    each = []
    for split in splits:
        each.append(_split_ranges(items, cast, split))
        yield 60_000 + 200 * len(cast.order)
    least, most = np.ceil(np.array(each)[:, ::2]), np.floor(np.array(each)[:, 1::2])
    possible = (least <= most).all(axis=(1, 2))
    if not possible.any():
        return None
    limits = np.array([[cast.budget], [cast.capacity]])
    least_budget, least_room = least[possible].min(axis=0).astype(np.int64).clip(0, limits)
    most_budget, most_room = most[possible].max(axis=0).astype(np.int64).clip(0, limits)
    # The table's first cell must be the true start, which the float margin may have blurred.
    least_budget[0] = most_budget[0] = cast.budget
    least_room[0] = most_room[0] = cast.capacity

    # In the core, room beyond the range is lost to the follower. So that the leader cannot play
    # for that, the range covers all that the budget can free, whatever the charges say.
    core = cast.core_start
    later = cast.order[core:]
    weights, costs = items.weights[later].astype(float), items.costs[later].astype(float)
    multipliers = np.array(_MULTIPLIERS)[:, None] * weights.sum() / (costs.sum() + 1) / 2
    freed = (np.maximum(weights - multipliers * costs, 0) * cast.may_interdict[core:]).cumsum(
        axis=1
    )
    freed = (freed + multipliers * (most_budget[core] - least_budget[core + 1 :])).min(axis=0)
    highest = (most_room[core] - weights.cumsum() + freed).clip(0) + leeway
    most_room[core + 1 :] = np.maximum(
        most_room[core + 1 :], highest.clip(0, 2**62).astype(np.int64)
    )
    most_room[core + 1 :] = np.minimum(most_room[core + 1 :], most_room[core])
    return Ranges(least_budget, most_budget, np.minimum(least_room, most_room), most_room)


def _split_ranges(items: Items, cast: Cast, split: OpenSplit) -> Floats:
    """The four rows of `Ranges` for one split. The room is what packing everything would leave."""
    order = cast.order
    base, before = split.base[order], order < split.item
    charges = split.charges[order].clip(0) / (split.spare + 1)
    direction = np.where(base, 1.0, -1.0) * split.free[order]
    costs, weights = items.costs[order], items.weights[order]
    reach = np.empty((3, 2, len(order) + 1))
    budgets, up_to_split, from_split = reach
    _reach(cast.budget, costs * base, costs * direction, charges, 0.0, split.most_slack, budgets)
    early, late, most_room = weights * before, weights * ~before, items.weights[split.item] - 1.0
    _reach(cast.capacity, early * ~base, -early * direction, charges, 0.0, most_room, up_to_split)
    _reach(0, late * ~base, -late * direction, charges, -np.inf, np.inf, from_split)
    return np.concatenate((budgets, np.maximum(up_to_split + from_split, 0)))


@kernel
def _reach(
    start: int,
    used: Ints,
    moves: Floats,
    charges: Floats,
    end_low: float,
    end_high: float,
    out: Floats,
) -> None:
    """Write the least and the most, by level, of an amount that only falls from `start`.

    The base plan uses `used`, a change adds its move, and the charges add up to 1 or less.
    """
    size, moving, movers, all_used = len(moves), 0.0, 1e-9, 0.0
    for level in range(size):
        moving, movers = moving + abs(moves[level]), movers + (moves[level] != 0)
        all_used += used[level]
    margin = (size + 10) * 2.0**-50 * (start + all_used + 130 * moving)
    for side in range(2):
        # Both sides are worked out as a maximum: the least amount is the most of its negative.
        sign = 2.0 * side - 1.0
        for level in range(size + 1):
            out[side, level] = start if side else -end_low
        for factor in _MULTIPLIERS:
            multiplier = factor * moving / movers
            forward, backward = (
                sign * start + multiplier,
                (end_high if side else -end_low) + multiplier,
            )
            for level in range(size + 1):
                out[side, level] = min(out[side, level], forward)
                out[side, size - level] = min(out[side, size - level], backward)
                if level < size:
                    mirror = size - 1 - level
                    forward += max(sign * moves[level] - multiplier * charges[level], 0)
                    forward -= sign * used[level]
                    backward += max(-sign * moves[mirror] - multiplier * charges[mirror], 0)
                    backward += sign * used[mirror]
        for level in range(size + 1):
            out[side, level] = sign * (out[side, level] + margin)
