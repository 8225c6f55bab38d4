"""Choose the items of the game, and their order of play, from the splits that are open."""

from typing import NamedTuple

import numpy as np

from interknap.exact.items import Items
from interknap.exact.split import OpenSplit
from interknap.runtime.arrays import Floats, Ints, Mask


class Cast(NamedTuple):
    """Three groups play in turn: the front, the core and the tail.

    The follower packs what is left of the front, chooses in the core, and is given no credit for
    the tail in the table. Items that are the same in all plans of interest play only in the core.
    """

    order: Ints
    """By level, the item's position in the problem."""
    may_interdict: Mask
    """By level."""
    core_start: int
    tail_start: int
    busy_until: int
    """The search seldom gets past this level, a little after the last possible split."""
    always_interdicted: Mask
    """By position."""
    budget: int
    capacity: int
    banked: int
    """The limits left, and the profit made, by the items that do not play."""
    is_complete: bool
    """Whether the core has every item that the follower may get."""


def cast_items(items: Items, splits: list[OpenSplit], core_size: int, by_price: bool) -> Cast:
    """The cast for the plans that `splits` allow.

    The core has the items between the splits and about `core_size` more. It starts with those
    that the leader most likely takes, so that the follower learns early what is left. If
    `by_price`, the others follow by falling profit per weight, which makes for a smaller search;
    else by rising reduced cost, which mostly makes for a tighter table.
    """
    profits, weights, costs = items[:3]
    position = np.arange(len(profits))
    may_keep = np.any([~split.base | split.free for split in splits], axis=0)
    may_interdict = np.any([split.base | split.free for split in splits], axis=0)
    first, middle, last = splits[0].item, splits[len(splits) // 2], splits[-1].item
    gains = profits - profits[middle.item] / weights[middle.item] * weights
    reduced_costs = middle.budget_price * costs - np.maximum(gains, 0)

    # The follower fills the room best with items that lose little, and with light ones.
    in_core = may_keep & (first <= position) & (position <= last)
    others = np.flatnonzero(may_keep & ~in_core)
    nearest, rest = np.split(others[np.argsort(np.abs(gains[others]), kind="stable")], [core_size])
    useful = rest[np.abs(gains[rest]) < profits[middle.item]]
    in_core[nearest] = True
    in_core[useful[np.argsort(weights[useful], kind="stable")[: core_size // 2]]] = True

    def sorted_by(keys: Floats, group: Mask) -> Ints:
        return np.flatnonzero(group)[np.argsort(keys[group], kind="stable")]

    early, late = may_keep & ~in_core & (position < first), may_keep & ~in_core & (position > last)
    # The items that are least likely to change go first, which keeps the early layers small.
    front = sorted_by(-np.abs(reduced_costs), early & may_interdict)
    core = sorted_by(np.minimum(reduced_costs, 0) if by_price else reduced_costs, in_core)
    order = np.concatenate((front, core, np.flatnonzero(late & may_interdict)))
    banked = early & ~may_interdict
    return Cast(
        order,
        may_interdict[order],
        len(front),
        len(front) + len(core),
        int(np.flatnonzero(order <= last).max()) + 8,
        ~may_keep,
        items.budget - int(costs[~may_keep].sum()),
        items.capacity - int(weights[banked].sum()),
        int(profits[banked].sum()),
        not (early | late).any(),
    )
