"""A leaf of the search as two lists of changes, for `join.py` to pair up.

The leaf's origin has every variable at its better end. A step away from it costs the variable's
|reduced gain|, and a point that matters costs at most the node's allowance in all. The *table*
lists the affordable changes of the cheap variables; the *queries* list those of the dear ones.

Each change carries its load in every row, scaled and rounded down to 15 bits. Four such lanes
share a word, so that one addition extends a change in four rows.
"""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interknap.knapsack.several.nodes import LOWER, REACH, ROOM, SPARE, UPPER
from interknap.runtime.arrays import Floats, Ints, Ints2D
from interknap.runtime.kernels import inner

MOST_VARIABLES = 512
"""In a leaf."""

MOST_SPAN = 63
"""Each step may lose a unit of a lane to rounding, so a change must have few of them."""

TABLE_BITS = 12
"""A table's lane is below 2**TABLE_BITS."""

BIAS = 12_800
"""Added to a query's lane, which is the room that it leaves to the table."""

PAGE = 16 * 65
"""The words of bit maps for four lanes."""

_TABLE_RANGE = 3_800.0
_QUERY_RANGE = 6_000.0
_BINS = 32

VARIABLE, SIGN, SPAN = range(3)
"""The lines of `Leaf.items`."""

PARENT, ITEM, KEY, SORTED = range(4)
"""The lines of `Leaf.links`: a change is its parent and one step of an item."""

(
    OPEN, BOUND, CEILING, ITEMS, LANES, TABLE, END, COUNT, LEAST_COUNT, MOST_COUNT,
    CLASSES, BINS, BIN_SHIFT, LEAST_GAIN, LOWEST_TABLE_GAIN, TABLE_BIN, BLOCK, CLASS, PLACE,
) = range(19)  # fmt: skip
"""The places of `Leaf.state`. The table is changes 0 to TABLE, and the queries go on to END."""


class Leaf(NamedTuple):
    state: Ints
    allowance: Floats
    origin: Ints
    room: Ints
    """At the origin."""
    items: Ints2D
    item_costs: Floats
    steps: Ints2D
    """What one step of each item adds to the words of a change."""
    costs: Floats
    gains: Ints
    links: Annotated[NDArray[np.int32], 2]
    words: Ints
    lanes: NDArray[np.int16]
    """The same memory as `words`."""
    levels: NDArray[np.uint8]
    """Each lane's coarse level, in sorted order. The second half is scratch."""
    fours: NDArray[np.uint32]
    """The same memory as `levels`."""
    starts: NDArray[np.int32]
    maps: NDArray[np.uint64]


def new_leaf(size: int, height: int, capacity: int) -> Leaf:
    """Space for so many variables, rows and changes. Pages that no leaf touches cost nothing."""
    width = height // 4 + 1
    words = np.empty(capacity * width, np.int64)
    fours = np.empty(2 * len(words), np.uint32)
    parts: tuple[Any, ...] = (
        np.zeros(19, np.int64),
        np.empty(1 + _BINS),
        np.empty(size + 1, np.int64),
        np.empty(height + 2, np.int64),
        np.empty((3, MOST_VARIABLES), np.int64),
        np.empty(MOST_VARIABLES),
        np.empty((MOST_VARIABLES + 1, width), np.int64),
        np.empty(capacity),
        np.empty(capacity, np.int64),
        np.empty((4, capacity), np.int32),
        words,
        words.view(np.int16),
        fours.view(np.uint8),
        fours,
        np.empty(capacity // 2 + 64, np.int32),
        np.empty(PAGE * width, np.uint64),
    )
    return Leaf(*parts)


@inner
def choose_items(
    leaf: Leaf, marks: Ints, free: Ints, reduced: Floats, count: int, most_table: int
) -> bool:
    """Sort the free variables by falling cost, unless the leaf is plainly too large.

    The count is left out, as the others decide it.
    """
    items, costs, last = leaf.items, leaf.item_costs, len(leaf.origin) - 1
    enough = int(2 * math.log2(most_table)) + 3
    size = cheap = 0
    for index in range(count):
        span = marks[UPPER, free[index]] - marks[LOWER, free[index]]
        if span > 0 and free[index] != last:
            size += 1 if span <= MOST_SPAN else MOST_VARIABLES + 1
            cheap += 1 if abs(reduced[index]) * enough <= 2 * leaf.allowance[0] else 0
    if size > MOST_VARIABLES or cheap > enough:
        return False
    size = 0
    for index in range(count):
        variable = free[index]
        if marks[LOWER, variable] < marks[UPPER, variable] and variable != last:
            place, cost = size, abs(reduced[index])
            while place > 0 and costs[place - 1] < cost:
                costs[place], items[SIGN, place] = costs[place - 1], items[SIGN, place - 1]
                place -= 1
            costs[place], items[SIGN, place] = cost, index
            size += 1
    for place in range(size):
        index = items[SIGN, place]
        variable = items[VARIABLE, place] = free[index]
        items[SIGN, place] = -1 if reduced[index] > 0 else 1
        items[SPAN, place] = marks[UPPER, variable] - marks[LOWER, variable]
    leaf.state[ITEMS] = size
    return True


@inner
def choose_split(leaf: Leaf, most_table: int) -> int:
    """How many items go to the queries, for the shortest lists; −1 if they would be too long.

    The queries are counted roughly, by a histogram of their costs.
    """
    size, spans, counts = leaf.state[ITEMS], leaf.items[SPAN], leaf.allowance[1:]
    first, table = size, 1
    while first > 0 and table * (spans[first - 1] + 1) <= most_table:
        first -= 1
        table *= spans[first] + 1
    for place in range(_BINS):
        counts[place] = 0.0
    counts[0] = queries = 1.0
    scale = (_BINS - 1) / (leaf.allowance[0] + 1e-200)
    split, least = -1, 1e300
    for item in range(size + 1):
        if queries > 2 * most_table or queries > least:
            break
        if item >= first and table + 1.5 * queries < least:
            split, least = item, table + 1.5 * queries
        if item == size:
            break
        if item >= first:
            table //= spans[item] + 1
        shift = int(min(leaf.item_costs[item] * scale + 0.5, _BINS))
        for place in range(_BINS - 1 - shift, -1, -1):
            amount, target = counts[place], place
            for _ in range(spans[item]):
                target += shift
                if target >= _BINS:
                    break
                counts[target] += amount
                queries += amount
    return split


@inner
def _set_origin(leaf: Leaf, entries: Ints, marks: Ints) -> None:
    last, origin, room = len(entries) - 1, leaf.origin, leaf.room
    count = 0
    for variable in range(last):
        origin[variable] = marks[LOWER, variable]
        count += origin[variable]
    for row in range(len(room)):
        room[row] = marks[ROOM, row]
    for item in range(leaf.state[ITEMS]):
        if leaf.items[SIGN, item] < 0:
            variable, span = leaf.items[VARIABLE, item], leaf.items[SPAN, item]
            origin[variable] += span
            count += span
            for row in range(len(room)):
                room[row] -= span * entries[variable, row]
    leaf.state[COUNT] = count
    leaf.state[LEAST_COUNT], leaf.state[MOST_COUNT] = marks[LOWER, last], marks[UPPER, last]


@inner
def _set_lanes(leaf: Leaf, entries: Ints, marks: Ints, split: int, floor: int) -> None:
    """Scale each row that can bind, and write the items' steps and the words of no change.

    Steps round down and the room rounds up, so a pair that fits also fits in its lanes.
    """
    items, steps, size = leaf.items, leaf.steps, leaf.state[ITEMS]
    most_steps, left = 0, leaf.allowance[0]
    for item in range(split - 1, -1, -1):
        for _ in range(items[SPAN, item]):
            left -= leaf.item_costs[item]
            most_steps += 1 if left >= 0 else 0
    lane = 0
    for row in range(len(leaf.room)):
        # The gain must reach the floor, which makes a lane too. The count needs none.
        sign, limit = 1, leaf.room[row]
        if row == len(leaf.room) - 1:
            sign, limit = -1, -limit - floor
        elif row == len(leaf.room) - 2 or marks[SPARE, row] >= marks[REACH, row]:
            continue
        table_range = query_range = largest = 0.0
        for item in range(size):
            entry = abs(float(entries[items[VARIABLE, item], row]))
            if item < split:
                query_range += entry * items[SPAN, item]
                largest = max(largest, entry)
            else:
                table_range += entry * items[SPAN, item]
        query_range = min(query_range, largest * (most_steps + 1))
        scale = 1 / max(table_range / _TABLE_RANGE, query_range / _QUERY_RANGE, 1e-3)
        word, unit, lowest = lane >> 2, 1 << 16 * (lane & 3), 0
        for item in range(size):
            entry = float(sign * items[SIGN, item] * entries[items[VARIABLE, item], row])
            step = math.floor(entry * scale - 1e-6)
            if item >= split:
                lowest += min(step, 0) * items[SPAN, item]
            earlier = steps[item, word] if unit > 1 else 0
            steps[item, word] = earlier + unit * (step if item >= split else -step)
        room = math.floor(min(max(limit * scale - lowest + 1e-6, -6_400.0), 10_500.0))
        leaf.words[word] = (leaf.words[word] if unit > 1 else 0) - unit * lowest
        earlier = steps[MOST_VARIABLES, word] if unit > 1 else 0
        steps[MOST_VARIABLES, word] = earlier + unit * (room + BIAS)
        lane += 1
    leaf.state[LANES] = lane
    for spare in range(lane, (lane + 3) >> 2 << 2):  # unused lanes always fit
        steps[MOST_VARIABLES, lane >> 2] += BIAS << 16 * (spare & 3)


@inner
def _list_changes(leaf: Leaf, entries: Ints, root: int, first: int, last: int) -> int:
    """List from `root` on the affordable changes of some items. Returns the end; 0 if too many."""
    costs, gains, words = leaf.costs, leaf.gains, leaf.words
    parents, movers = leaf.links[PARENT], leaf.links[ITEM]
    width = (leaf.state[LANES] + 3) >> 2
    costs[root], parents[root], end = 0.0, -1, root + 1
    for item in range(first, last):
        cost, step = leaf.item_costs[item], leaf.steps[item]
        gain = leaf.items[SIGN, item] * entries[leaf.items[VARIABLE, item], entries.shape[1] - 1]
        most, start = leaf.allowance[0] - cost, root
        for _ in range(leaf.items[SPAN, item]):
            stop = end
            if 2 * stop - start >= len(costs):
                return 0
            for change in range(np.uint64(start), np.uint64(stop)):
                parents[np.uint64(end)] = change
                end += 1 if costs[change] <= most else 0
            for change in range(np.uint64(stop), np.uint64(end)):
                parent = np.uint32(parents[change])
                costs[change], gains[change] = costs[parent] + cost, gains[parent] + gain
                movers[change] = item
            for word in range(width):
                lanes, added = words[word:], step[word]
                for change in range(np.uint64(stop), np.uint64(end)):
                    parent = np.uint32(parents[change])
                    lanes[change * np.uint64(width)] = lanes[parent * np.uint64(width)] + added
            start = stop
    return end


@inner
def list_halves(leaf: Leaf, entries: Ints, marks: Ints, split: int, floor: int) -> bool:
    """Write the table and the queries. False if they do not fit after all."""
    state = leaf.state
    _set_origin(leaf, entries, marks)
    _set_lanes(leaf, entries, marks, split, floor)
    leaf.gains[0] = -leaf.room[len(leaf.room) - 1]
    table = state[TABLE] = _list_changes(leaf, entries, 0, split, state[ITEMS])
    if table == 0:
        return False
    width = (state[LANES] + 3) >> 2
    for word in range(width):
        leaf.words[table * width + word] = leaf.steps[MOST_VARIABLES, word]
    leaf.gains[table] = 0
    state[END] = _list_changes(leaf, entries, table, 0, split)
    return state[END] > 0
