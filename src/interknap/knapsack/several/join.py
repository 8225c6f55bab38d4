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
    CEILING,
    CLASS,
    CLASSES,
    COUNT,
    END,
    ITEM,
    KEY,
    LANES,
    LEAST_COUNT,
    LEAST_GAIN,
    LOWEST_TABLE_GAIN,
    MOST_COUNT,
    OPEN,
    PAGE,
    PARENT,
    PLACE,
    SIGN,
    SORTED,
    TABLE,
    TABLE_BIN,
    TABLE_BITS,
    VARIABLE,
    Leaf,
)
from interknap.knapsack.several.nodes import FAR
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


def new_tally(floor: int) -> Ints:
    return np.array([0, floor, floor, FAR, 0, 0])


@inner
def _level_bits(table: int) -> int:
    """Finer levels let fewer false pairs through, but take longer to set up."""
    return 6 if table > 128 else 4


@inner
def _sort(leaf: Leaf, first: int, last: int, classes: int, bins: int, bias: int) -> None:
    """A counting sort of some changes' levels: by class of cost, then by bin of gain."""
    state, starts, order = leaf.state, leaf.starts, leaf.links[SORTED]
    gains, costs, keys = leaf.gains[first:last], leaf.costs[first:last], leaf.links[KEY, first:last]
    least = most = gains[0]
    for change in range(len(gains)):
        least, most = min(least, gains[change]), max(most, gains[change])
    shift = 0
    while (most - least) >> shift >= bins:
        shift += 1
    state[CLASSES], state[BINS], state[BIN_SHIFT], state[LEAST_GAIN] = classes, bins, shift, least
    scale = (classes - 0.001) / (leaf.allowance[0] + 1e-200)
    for change in range(len(gains)):
        keys[change] = int(costs[change] * scale) * bins + ((gains[change] - least) >> shift)
    for key in range(classes * bins + 2):
        starts[key] = 0
    for change in range(len(keys)):
        starts[np.uint32(keys[change] + 2)] += 1
    starts[0] = starts[1] = first
    for key in range(classes * bins):
        starts[key + 2] += starts[key + 1]

    width, bits = (state[LANES] + 3) >> 2, _level_bits(state[TABLE])
    lanes, top = leaf.lanes[4 * first * width : 4 * last * width], np.int16(1 << bits)
    levels, fours, spare = leaf.levels[4 * len(order) * width :], leaf.fours, len(order) * width
    for place in range(len(lanes)):
        level = np.int16((np.int16(lanes[place] - bias) >> (TABLE_BITS - bits)) + 1)
        levels[place] = min(max(level, np.int16(0)), top)
    for change in range(len(keys)):
        at = np.uint32(keys[change] + 1)
        place = starts[at]
        starts[at] = place + 1
        order[np.uint32(place)] = first + change
        word = 0
        while word < width:
            fours[np.uint32(place * width + word)] = fours[np.uint32(spare + change * width + word)]
            word += 1


@inner
def open_join(leaf: Leaf, bound: int, ceiling: int) -> None:
    """Sort the lists. Costs count down from `bound`; no point gains more than `ceiling`."""
    state = leaf.state
    state[CEILING] = ceiling
    table, end = state[TABLE], state[END]
    _sort(leaf, 0, table, 1, table // 16 + 1, 0)
    state[LOWEST_TABLE_GAIN], state[TABLE_BIN] = state[LEAST_GAIN], (1 << state[BIN_SHIFT]) - 1
    # A bound that was cut down to FAR still holds, but costs cannot be taken off it.
    classes = 8 if table > 8 * BLOCK_SIZE and bound < FAR else 1
    _sort(leaf, table, end, classes, table // 32 + 1, BIAS)
    state[OPEN], state[BOUND], state[BLOCK], state[CLASS], state[PLACE] = 1, bound, 0, 0, 0


@inner
def _draw_maps(leaf: Leaf, first: int, last: int) -> None:
    """The maps of one block: by four lanes, by level, by lane, then four words of bits."""
    lanes, levels = leaf.state[LANES], leaf.levels
    stride, size = (lanes + 3) >> 2 << 2, 16 << _level_bits(leaf.state[TABLE])
    for lane in range(0, stride, 4):
        maps = leaf.maps[lane // 4 * PAGE :]
        for place in range(size + 16):
            maps[place] = _NONE
        for place in range(last - first):
            word, bit = place & 3, _BITS[place >> 2]
            at = np.uint64((first + place) * stride + lane)
            maps[np.uint32(16 * int(levels[at]) + word)] |= bit
            maps[np.uint32(16 * int(levels[at + _ONE]) + word + 4)] |= bit
            maps[np.uint32(16 * int(levels[at + _TWO]) + word + 8)] |= bit
            maps[np.uint32(16 * int(levels[at + _THREE]) + word + 12)] |= bit
        for place in range(size):
            maps[place + 16] |= maps[place]


@inner
def _fits(leaf: Leaf, entries: Ints, change: int, query: int) -> bool:
    """Whether a pair keeps to the rows and the range of the count, exactly."""
    state, items, links = leaf.state, leaf.items, leaf.links
    stride, margin = (state[LANES] + 3) >> 2 << 2, BIAS
    for lane in range(state[LANES]):
        room = int(leaf.lanes[np.uint64(query * stride + lane)]) - BIAS
        margin = min(margin, room - int(leaf.lanes[np.uint64(change * stride + lane)]))
    if margin < 0:
        return False
    count, steps = state[COUNT], 0
    for link in (change, query):
        while links[PARENT, link] >= 0:
            count += items[SIGN, links[ITEM, link]]
            steps += 1
            link = int(links[PARENT, link])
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
                link = int(links[PARENT, link])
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
        tally[FLOOR] = leaf.gains[change] + leaf.gains[query] + 1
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
            link = int(links[PARENT, link])
    tally[FOUND] += 1


@inner
def _word(maps: NDArray[np.uint64], places: tuple[int, int, int, int], word: int) -> np.uint64:
    first = maps[places[0] + word] & maps[places[1] + word + 4]
    return first & maps[places[2] + word + 8] & maps[places[3] + word + 12]


@inner
def _scan(
    maps: NDArray[np.uint64], levels: NDArray[np.uint8], width: int, place: int, stop: int
) -> tuple[int, np.uint64, np.uint64, np.uint64, np.uint64]:
    """The first query from `place` on that passes for some of the block, and their bits."""
    for query in range(place, stop):
        a = b = c = d = ~_NONE
        for four in range(width):
            at, page = np.uint64(4 * (query * width + four)), (four & 0xFFFFF) * PAGE
            places = (
                page + 16 * int(levels[at]),
                page + 16 * int(levels[at + _ONE]),
                page + 16 * int(levels[at + _TWO]),
                page + 16 * int(levels[at + _THREE]),
            )
            a, b = a & _word(maps, places, 0), b & _word(maps, places, 1)
            c, d = c & _word(maps, places, 2), d & _word(maps, places, 3)
            # A way out also keeps the compiler from turning this loop into slow gathers.
            if four >= 2 and not a | b | c | d:
                break
        if a | b | c | d:
            return query, a, b, c, d
    return stop, _NONE, _NONE, _NONE, _NONE


@inner
def _first_query(leaf: Leaf, group: int, gain: int, beyond: int) -> int:
    """Where the bin of `gain` starts among a class of queries, or the one `beyond` it."""
    state = leaf.state
    key = ((min(max(gain, -FAR), FAR) - state[LEAST_GAIN]) >> state[BIN_SHIFT]) + beyond
    return leaf.starts[group * state[BINS] + min(max(key, 0), state[BINS])]


@inner
def _gain_range(leaf: Leaf, first: int, last: int) -> tuple[int, int]:
    """Bounds on a block's gains, which are in order but for the width of a bin."""
    order, state = leaf.links[SORTED], leaf.state
    least, most = leaf.gains[order[first]], leaf.gains[order[last - 1]]
    lowest, within = state[LOWEST_TABLE_GAIN], state[TABLE_BIN]
    return least - ((least - lowest) & within), most + min((lowest - most - 1) & within, FAR - most)


@inner
def must_pause(tally: Ints, found: Points) -> bool:
    crowded = 0 < len(found) < tally[FOUND] + BLOCK_SIZE
    return crowded or tally[WORK] <= 0 or tally[FLOOR] > tally[ENOUGH]


@inner
def join(leaf: Leaf, entries: Ints, tally: Ints, found: Points, best: Ints) -> None:
    """Go on until the leaf is done or the slice must end."""
    state, order, gains = leaf.state, leaf.links[SORTED], leaf.gains
    width = (state[LANES] + 3) >> 2
    while state[BLOCK] < state[TABLE] and state[CEILING] >= tally[AIM]:
        first, last = state[BLOCK], min(state[BLOCK] + BLOCK_SIZE, state[TABLE])
        least, most = _gain_range(leaf, first, last)
        drawn = False
        for group in range(state[CLASS], state[CLASSES]):
            cost = int(min(leaf.allowance[0] * group / state[CLASSES] * 0.999, 2.0**61))
            place = max(_first_query(leaf, group, tally[FLOOR] - most, 0), state[PLACE])
            stop = _first_query(leaf, group, max(state[BOUND] - cost, -FAR) - least, 1)
            if place < stop and not drawn:
                _draw_maps(leaf, first, last)
                tally[WORK] -= (last - first + 64) * 3 * width
                drawn = True
            while place < stop:
                start = place
                place, a, b, c, d = _scan(leaf.maps, leaf.levels, width, place, stop)
                tally[WORK] -= (place - start) * (2 * min(width, 4) + 2)
                if place == stop:
                    break
                query = int(order[place])
                for word, hits in enumerate((a, b, c, d)):
                    while hits:
                        rest = hits & (hits - _ONE)
                        partner = first + word + 4 * _BIT_BY_REMAINDER[(hits ^ rest) % _PRIME]
                        hits, change = rest, int(order[partner])
                        tally[WORK] -= 20
                        if gains[change] + gains[query] >= tally[FLOOR] and _fits(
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
