"""The first pass over all splits, in compiled code. It ends most proofs.

Ranges of splits are halved, lowest bound first, until they close or are single. A single split
gets a short search, and is parked if that is not enough.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from interknap.exact.items import Items
from interknap.exact.split.changes import EXHAUSTED, IMPROVED, NOT_STARTED, search_changes
from interknap.exact.split.core_game import SMALL_CORE
from interknap.exact.split.fixing import open_splits
from interknap.exact.split.workspace import HEAP, PACKED, PLAN, Workspace
from interknap.relaxation.easy_prices import earliest_split
from interknap.relaxation.price_bound import price_bound
from interknap.runtime.arrays import Floats, Mask2D, Records, record_type
from interknap.runtime.kernels import inner, kernel

_RANGE = record_type("bound budget_price", "first last parked")
NEW = -1


class Screen(NamedTuple):
    ranges: Annotated[Records, _RANGE]
    ratios: Floats
    best: Mask2D
    """The best plan that a call found, and its packing."""


def new_screen(size: int) -> Screen:
    return Screen(np.empty(size + 1, _RANGE), np.empty(size), np.empty((2, size), np.bool_))


@kernel
def screen_splits(
    items: Items,
    work: Workspace,
    screen: Screen,
    count: int,
    cutoff: int,
    patience: int,
    limit: int,
) -> tuple[int, bool, float, int, int]:
    """Go on with `count` ranges (`NEW` at first) for `limit` nanoseconds, `patience` to a split.

    Returns the number of ranges, whether all are parked, their lowest bound, the value of a plan
    that improved on `cutoff` or else −1, and the nanoseconds.
    """
    profits, weights, ranges, state = items.profits, items.weights, screen.ranges, work.state[0]
    if count == NEW:
        whole = ranges[0]
        whole.first, whole.last = earliest_split(weights, items.capacity), len(profits) - 1
        whole.bound, whole.parked = 0.0, 0
        count = int(whole.first <= whole.last)
    state.work, value = 0, -1
    while True:
        kept, next_up, lowest = 0, -1, cutoff + 1.0
        for index in range(count):
            if ranges[index].bound <= cutoff:
                ranges[kept] = ranges[index]
                entry = ranges[kept]
                lowest = min(lowest, entry.bound)
                if not entry.parked and (next_up < 0 or entry.bound < ranges[next_up].bound):
                    next_up = kept
                kept += 1
        count = kept
        if next_up < 0 or state.work >= limit:
            return count, next_up < 0, lowest if count else math.inf, value, state.work

        entry = ranges[next_up]
        first, last = entry.first, entry.last
        middle = (first + last) // 2
        _, entry.budget_price = price_bound(
            profits, weights, items.costs, items.budget, items.capacity,
            profits[middle] / weights[middle], first, screen.ratios, work.lists[HEAP],
        )  # fmt: skip
        state.work += 12 * first + 4 * count
        bound = open_splits(items, work, first, last, entry.budget_price, cutoff, SMALL_CORE)
        entry.bound = max(entry.bound, bound)
        if bound > cutoff:
            continue
        if first < last:
            ranges[count] = entry
            entry.last, ranges[count].first = middle, middle + 1
            count += 1
            continue
        state.depth = NOT_STARTED
        outcome = search_changes(items, work, state.work + patience + 20 * len(profits))
        if outcome == EXHAUSTED:
            entry.bound = math.inf
        elif outcome == IMPROVED:  # the split is opened again, with more items fixed
            value, cutoff = state.value, state.value - items.profit_step
            keep_best(work, screen, len(profits))
        else:
            entry.parked = 1


@inner
def keep_best(work: Workspace, screen: Screen, size: int) -> None:
    for item in range(size):
        screen.best[PLAN, item] = work.marks[PLAN, item]
        screen.best[PACKED, item] = work.marks[PACKED, item]
