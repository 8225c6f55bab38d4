"""Pairs a leaf's table with its queries: a meet in the middle in several dimensions.

Both lists are sorted by gain. A pair must gain at least the floor, and cannot gain more than the
node's bound less the query's cost, so a block of the table meets only a short run of the queries.
For each lane and each coarse level, a bit map marks the block's changes that stay within that
level. The AND of one map per lane tests a query against the whole block. The few pairs that pass
are checked in whole numbers.
"""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from interknap.knapsack.several.halves import (
    BIAS,
    BIN_SHIFT,
    BINS,
    BLOCK,
    BOUND,
    CLASS,
    CLASSES,
    COUNT,
    END,
    ITEM,
    LANES,
    LEAST_COUNT,
    LEAST_GAIN,
    MOST_COUNT,
    OPEN,
    PARENT,
    PLACE,
    SIGN,
    SORTED,
    TABLE,
    TABLE_BITS,
    VARIABLE,
    Leaf,
)
from interknap.runtime.arrays import Ints
from interknap.runtime.kernels import inner

BLOCK_SIZE = 256

Points = Annotated[NDArray[np.uint8], 2]

DEPTH, AIM, FLOOR, ENOUGH, FOUND, WORK = range(6)
"""The places of a search's tally.

Nodes bounded below AIM are dropped, and points that gain FLOOR or more are reported. A slice ends
once FLOOR has passed ENOUGH.
"""

_BITS = np.uint64(1) << np.arange(64, dtype=np.uint64)
_NONE, _ONE, _TWO, _THREE, _PRIME = map(np.uint64, (0, 1, 2, 3, 67))
# The powers of two differ modulo 67.
_BIT_BY_REMAINDER = np.zeros(67, np.int64)
_BIT_BY_REMAINDER[_BITS % _PRIME] = np.arange(64)


@inner
def _level_bits(table: int) -> int:
    """Finer levels let fewer false pairs through, but take longer to set up."""
    return 7 if table > 2048 else 6 if table > 64 else 4


@inner
def _sort(leaf: Leaf, first: int, last: int, classes: int, bins: int) -> None:
    """A counting sort of some changes: by class of cost, then by bin of gain."""
    gains, starts, order = leaf.gains[0], leaf.starts, leaf.links[SORTED]
    least = most = gains[first]
    for change in range(np.uint64(first), np.uint64(last)):
        least, most = min(least, gains[change]), max(most, gains[change])
    shift = 0
    while (most - least) >> shift >= bins:
        shift += 1
    for key in range(classes * bins + 2):
        starts[key] = 0
    scale = (classes - 0.001) / (leaf.allowance[0] + 1e-200)
    for change in range(np.uint64(first), np.uint64(last)):
        key = int(leaf.costs[change] * scale) * bins + ((gains[change] - least) >> shift)
        starts[np.uint64(key + 2)] += 1
    starts[0] = starts[1] = first
    for key in range(classes * bins):
        starts[key + 2] += starts[key + 1]
    for change in range(np.uint64(first), np.uint64(last)):
        key = int(leaf.costs[change] * scale) * bins + ((gains[change] - least) >> shift)
        place = starts[np.uint64(key + 1)]
        starts[np.uint64(key + 1)] = place + 1
        order[np.uint64(place)], leaf.gains[1, np.uint64(place)] = change, gains[change]
    state = leaf.state
    state[CLASSES], state[BINS], state[BIN_SHIFT], state[LEAST_GAIN] = classes, bins, shift, least


@inner
def open_join(leaf: Leaf, bound: int) -> None:
    """Sort the lists, and give each lane its level. No table change is at level 0."""
    state = leaf.state
    table, end = state[TABLE], state[END]
    _sort(leaf, 0, table, 1, table // 8 + 1)
    classes = 8 if table > 8 * BLOCK_SIZE else 1
    _sort(leaf, table, end, classes, min(table // 16, end // 32) + 1)
    stride, bits = (state[LANES] + 3) >> 2 << 2, _level_bits(table)
    shift, top = TABLE_BITS - bits, 1 << bits
    for first, last, bias in ((0, table, 0), (table, end, BIAS)):
        lanes, levels = leaf.lanes[first * stride : last * stride], leaf.levels[first * stride :]
        for place in range(len(lanes)):
            level = np.int16(((lanes[place] - bias) >> shift) + 1)
            levels[place] = min(max(level, np.int16(0)), np.int16(top))
    state[OPEN], state[BOUND], state[BLOCK], state[CLASS], state[PLACE] = 1, bound, 0, 0, 0


@inner
def _draw_maps(leaf: Leaf, first: int, last: int, most: int, shift: int) -> None:
    """The maps of one block. The last lane is the gain's distance below `most`."""
    maps, levels, lanes = leaf.maps, leaf.levels, leaf.state[LANES]
    stride, line = (lanes + 3) >> 2 << 2, 4 * lanes + 4
    size = line << _level_bits(leaf.state[TABLE])
    for place in range(size + line):
        maps[place] = _NONE
    for place in range(last - first):
        word, bit = place >> 6, _BITS[place & 63]
        start = np.int64(leaf.links[SORTED, first + place]) * stride
        for lane in range(lanes):
            level = np.int64(levels[np.uint64(start + lane)])
            maps[np.uint64(level * line + 4 * lane + word)] |= bit
        level = ((most - leaf.gains[1, first + place]) >> shift) + 1
        maps[np.uint64(level * line + 4 * lanes + word)] |= bit
    for start in range(line, size, line):
        below, above = maps[start : start + line], maps[start + line : start + 2 * line]
        for place in range(line):
            above[place] |= below[place]


@inner
def _fits(leaf: Leaf, entries: Ints, change: int, query: int) -> bool:
    """Whether a pair keeps to the rows and the range of the count, exactly."""
    state, items, links = leaf.state, leaf.items, leaf.links
    stride, margin = (state[LANES] + 3) >> 2 << 2, BIAS
    for lane in range(state[LANES]):
        room = np.int64(leaf.lanes[np.uint64(query * stride + lane)]) - BIAS
        margin = min(margin, room - np.int64(leaf.lanes[np.uint64(change * stride + lane)]))
    if margin < 0:
        return False
    count, steps = state[COUNT], 0
    for link in (change, query):
        while links[PARENT, link] >= 0:
            count += items[SIGN, links[ITEM, link]]
            steps += 1
            link = np.int64(links[PARENT, link])
    if not state[LEAST_COUNT] <= count <= state[MOST_COUNT]:
        return False
    if margin > steps + 1:  # more than the lanes can have lost to rounding
        return True
    for row in range(len(leaf.room) - 2):
        room = leaf.room[row]
        for link in (change, query):
            while links[PARENT, link] >= 0:
                item = links[ITEM, link]
                room -= items[SIGN, item] * entries[items[VARIABLE, item], row]
                link = np.int64(links[PARENT, link])
        if room < 0:
            return False
    return True


@inner
def _report(leaf: Leaf, change: int, query: int, tally: Ints, found: Points, best: Ints) -> None:
    """Add the point to `found`; or, if that has no room at all, make it the best."""
    links, items, origin = leaf.links, leaf.items, leaf.origin
    if len(found):
        point = found[tally[FOUND]]
        for variable in range(len(point)):
            point[variable] = origin[variable]
    else:
        tally[FLOOR] = leaf.gains[0, change] + leaf.gains[0, query] + 1
        tally[AIM] = max(tally[AIM], tally[FLOOR])
        for variable in range(len(best)):
            best[variable] = origin[variable]
    for link in (change, query):
        while links[PARENT, link] >= 0:
            item = links[ITEM, link]
            if len(found):
                found[tally[FOUND], items[VARIABLE, item]] = 1 if items[SIGN, item] > 0 else 0
            else:
                best[items[VARIABLE, item]] += items[SIGN, item]
            link = np.int64(links[PARENT, link])
    tally[FOUND] += 1


@inner
def _scan(
    leaf: Leaf, place: int, stop: int, excess: int, shift: int
) -> tuple[int, np.uint64, np.uint64, np.uint64, np.uint64]:
    """The first query from `place` on that passes for some of the block, and their bits."""
    maps, levels, lanes = leaf.maps, leaf.levels, leaf.state[LANES]
    order, gains = leaf.links[SORTED], leaf.gains[1]
    stride, line = (lanes + 3) >> 2 << 2, 4 * lanes + 4
    top = 1 << _level_bits(leaf.state[TABLE])
    while place < stop:
        level = min(max(((gains[np.uint64(place)] + excess) >> shift) + 1, 0), top)
        at = np.uint32(level * line + 4 * lanes)
        a, b, c, d = maps[at], maps[at + _ONE], maps[at + _TWO], maps[at + _THREE]
        start = np.int64(order[np.uint64(place)]) * stride
        for lane in range(lanes):
            at = np.uint32(np.int64(levels[np.uint64(start + lane)]) * line + 4 * lane)
            a, b = a & maps[at], b & maps[at + _ONE]
            c, d = c & maps[at + _TWO], d & maps[at + _THREE]
        if a | b | c | d:
            return place, a, b, c, d
        place += 1
    return stop, _NONE, _NONE, _NONE, _NONE


@inner
def _first_query(leaf: Leaf, group: int, gain: int, beyond: int) -> int:
    """Where the bin of `gain` starts among a class of queries, or the one `beyond` it."""
    state = leaf.state
    key = ((min(max(gain, -(2**62)), 2**62) - state[LEAST_GAIN]) >> state[BIN_SHIFT]) + beyond
    return leaf.starts[group * state[BINS] + min(max(key, 0), state[BINS])]


@inner
def must_pause(tally: Ints, found: Points) -> bool:
    crowded = 0 < len(found) < tally[FOUND] + BLOCK_SIZE
    return crowded or tally[WORK] <= 0 or tally[FLOOR] > tally[ENOUGH]


@inner
def join(leaf: Leaf, entries: Ints, tally: Ints, found: Points, best: Ints) -> None:
    """Go on until the leaf is done or the slice must end."""
    state, order, gains = leaf.state, leaf.links[SORTED], leaf.gains[1]
    lanes, bits = state[LANES], _level_bits(state[TABLE])
    while state[BLOCK] < state[TABLE] and state[BOUND] >= tally[AIM]:
        first, last = state[BLOCK], min(state[BLOCK] + BLOCK_SIZE, state[TABLE])
        least = most = gains[first]
        for place in range(first, last):
            least, most = min(least, gains[place]), max(most, gains[place])
        shift, drawn = 0, False
        while (most - least) >> shift >> bits:
            shift += 1
        for group in range(state[CLASS], state[CLASSES]):
            cost = int(min(leaf.allowance[0] * group / state[CLASSES] * 0.999, 2.0**61))
            place = max(_first_query(leaf, group, tally[FLOOR] - most, 0), state[PLACE])
            stop = _first_query(leaf, group, max(state[BOUND] - cost, least - 2**62) - least, 1)
            if place < stop and not drawn:
                _draw_maps(leaf, first, last, most, shift)
                tally[WORK] -= (last - first + (1 << bits)) * (lanes + 2)
                drawn = True
            while place < stop:
                start = place
                place, a, b, c, d = _scan(leaf, place, stop, most - tally[FLOOR], shift)
                tally[WORK] -= (place - start) * (lanes + 4) // 2
                if place == stop:
                    break
                for word, hits in enumerate((a, b, c, d)):
                    while hits:
                        rest = hits & (hits - _ONE)
                        partner = first + 64 * word + _BIT_BY_REMAINDER[(hits ^ rest) % _PRIME]
                        hits = rest
                        change, query = np.int64(order[partner]), np.int64(order[place])
                        tally[WORK] -= 20
                        if gains[partner] + gains[place] >= tally[FLOOR] and _fits(
                            leaf, entries, change, query
                        ):
                            _report(leaf, change, query, tally, found, best)
                            tally[WORK] -= 80
                place += 1
                if must_pause(tally, found):
                    state[CLASS], state[PLACE] = group, place
                    return
        state[BLOCK], state[CLASS], state[PLACE] = last, 0, 0
        if tally[WORK] <= 0 and last < state[TABLE]:
            return
    state[OPEN] = 0
