"""The depth-first search over the leader's items, and the sets of sums that it carries.

Against the items kept so far, a room y is *served* if some packing weighs more than y − width
and at most y. The follower reaches `capacity − width + 1` exactly when the capacity is served.
Keeping an item of weight w unites the served rooms with their shift by w. They are stored as a
row of bits, or for large weights as sorted intervals; one row per kept item.

docs/subset-sum.md proves the rules, under the names used here.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros
from numpy.typing import NDArray

from interknap.runtime.arrays import Floats, Ints
from interknap.runtime.kernels import inner, kernel

Words = NDArray[np.uint64]

# What the leader does with an item, in the order tried.
UNDECIDED, KEEP, REMOVE, BACK = range(4)
# How a slice ends.
PAUSED, CLOSED, LEAF, FULL = range(4)
# Rows of the table of items. A twin has the same weight; `size` stands for none.
# Removing an item commits the leader to pay OWED for its cheaper twins further on.
WEIGHT, COST, CHEAPER_TWIN, DEARER_TWIN, OWED, FATE = range(6)
# Rows of the table by depth.
GOAL, ROW_BEGIN, ROW_END, CHEAPEST_KEPT = range(4)
# Entries of the state. The last three are maxima over the nodes that found their run.
START, DEPTH, MOVE, RUN_START, RUN_COST, RUN_WEIGHT = range(6)


class Rules(NamedTuple):
    """What stays the same throughout a search."""

    budget: int
    capacity: int
    horizon: int
    """Larger rooms are forgotten, which only weakens the pruning."""
    starts: int
    """The search goes round the items from each of the first `starts`."""
    share: float
    """The leader removes at most this share of the cost of each prefix."""
    price: float
    """Of the budget, in weight per cost."""
    rounding: float
    """More than the floating-point error in the bound on the weight left."""
    split_depth: int
    """Where threads share out the nodes."""


class Claim(NamedTuple):
    """What a slice proves."""

    width: int
    floor: int
    ceiling: int
    """Only plans that leave a weight in [floor, ceiling) matter."""
    dense: bool
    """Rows are bits, not intervals."""
    parity: bool
    """The parity rule holds. In a stage, runs hold only every other room."""
    stage: bool
    """A run of the goal's length closes a node wherever it lies."""


class Row(NamedTuple):
    """The rooms that the kept items serve."""

    begin: int
    end: int
    top: int
    """The largest; y is served exactly when `top` − y is."""
    even: bool
    """Every kept weight is even."""


_ONE = np.uint64(1)
_ZERO = np.uint64(0)
_LAST_BIT = np.uint64(63)
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)
_EVEN = np.uint64(0x5555555555555555)


@inner
def _shift_bits(words: Words, begin: int, end: int, length: int, weight: int) -> None:
    """Pad the row `begin:end` to `length` words, and append its union with its shift."""
    # Unsigned indices cannot wrap round, so these loops vectorise.
    source, count = np.uint64(begin), np.uint64(end - begin)
    skip, bits = np.uint64(min(weight >> 6, length)), np.uint64(weight & 63)
    for i in range(count, np.uint64(length)):
        words[source + i] = _ZERO
    target = source + np.uint64(length)
    for i in range(skip):
        words[target + i] = words[source + i]
    if skip < length:
        words[target + skip] = words[source + skip] | words[source] << bits
        for i in range(_ONE, np.uint64(length) - skip):
            carry = words[source + i - _ONE] >> _ONE >> (_LAST_BIT - bits)
            words[target + skip + i] = words[source + skip + i] | words[source + i] << bits | carry


@inner
def _bit_run(words: Words, begin: int, low: int, high: int, length: int, mask: np.uint64) -> int:
    """As `_interval_run`, but only the rooms in `mask` need to be served."""
    while low <= high:
        # Look from the far end: one hole there rules out every start up to it.
        room = low + length - 1
        while room >= low:
            word = words[np.uint64(begin + (room >> 6))]
            holes = (mask & ~word) << np.uint64(63 - (room & 63))
            if holes:
                room -= int(np.int64(leading_zeros(holes)))  # type: ignore[call-arg]
                if word == _ZERO and room >= low:
                    room = max(room, (room | 63) - 1)
                break
            room = (room & -64) - 1
        if room < low:
            return low
        low = room + 1
    return -1


@inner
def _shift_intervals(edges: Ints, begin: int, end: int, horizon: int, weight: int) -> int:
    """As `_shift_bits`, for a row of half-open intervals."""
    plain, shifted, out = begin, begin, end
    while shifted < end:
        if plain < end and edges[plain] <= edges[shifted] + weight:
            low, high = edges[plain], edges[plain + 1]
            plain += 2
        else:
            low, high = edges[shifted] + weight, edges[shifted + 1] + weight
            shifted += 2
        if low > horizon:
            break
        high = min(high, horizon + 1)
        if out > end and low <= edges[out - 1]:
            edges[out - 1] = max(edges[out - 1], high)
        else:
            edges[out], edges[out + 1] = low, high
            out += 2
    return out


@inner
def _interval_run(edges: Ints, begin: int, end: int, low: int, high: int, length: int) -> int:
    """The first start in [low, high] of `length` served rooms, or −1."""
    for i in range(begin, end, 2):
        start = max(low, edges[i])
        if start > high:
            break
        if edges[i + 1] - start >= length:
            return start
    return -1


@inner
def _lower_image(low: int, high: int, last: int) -> tuple[int, int]:
    """Runs start at a exactly when they start at `last` − a: the lowest range that tells."""
    low, high = max(low, 0), min(high, last)
    if last - high < low:
        low, high = last - high, last - low
    return low, min(high, max(low, last // 2))


@inner
def _closing_run(
    edges: Ints, words: Words, row: Row, rules: Rules, claim: Claim, goal: int, rest: int
) -> int:
    """Where a run starts that closes the node, or −1.

    No undecided item is heavier than `goal`, and those that survive weigh at least `rest`.
    """
    capacity = rules.capacity
    for test in range(1 + claim.parity if claim.stage else 2 + (claim.parity and row.even)):
        # Run rule: each further item stretches a run as long as itself by its own weight.
        low, high, length, mask = capacity - rest - goal + 1, capacity, goal, ~_ZERO
        if claim.stage:
            low, high = 0, row.top
            if claim.parity:
                mask = _EVEN << np.uint64(test)
        elif test == 1:  # The capacity is served already.
            low, length = capacity, 1
        elif test == 2:  # Parity rule: one odd item fills the gaps, or none is needed.
            high, length, mask = capacity - goal, 2 * goal, _EVEN
        low, high = _lower_image(low, high, row.top - length + 1)
        high = min(high, min(rules.horizon, row.top) - length + 1)
        if low <= high:
            if claim.dense:
                found = _bit_run(words, row.begin, low, high, length, mask)
            else:
                found = _interval_run(edges, row.begin, row.end, low, high, length)
            if found >= 0:
                return found
    return -1


@kernel
def explore(
    items: Ints,
    levels: Ints,
    state: Ints,
    worths: Floats,
    edges: Ints,
    words: Words,
    rules: Rules,
    claim: Claim,
    part: int,
    parts: int,
    work: int,
) -> int:
    """Go on from `state` for about `work` word operations. `edges` and `words` share memory.

    The rows are rebuilt from the fates on entry, so the width may grow between slices. The caller
    writes the row of no items, which ends at `levels[ROW_END, 0]`.
    """
    size = items.shape[1] - 1
    budget, horizon = rules.budget, rules.horizon
    start, replay = state[START], state[DEPTH]
    move = KEEP if replay else state[MOVE]
    depth = kept = kept_weight = kept_cost = kept_odd = spent = owed = done = 0
    # Costs of the items that the budget could pay for: all of them, and the decided ones.
    removable = seen = 0
    worth = 0.0
    for item in range(size):
        removable += items[COST, item] if items[COST, item] <= budget else 0
        worth += min(items[WEIGHT, item], rules.price * items[COST, item])
    # The undecided items' worth by depth: adding it back on the way up would pile up errors.
    worths[0] = worth

    while True:
        if move == BACK:
            if depth == 0:
                start += 1
                move = KEEP
                if start == rules.starts:
                    return CLOSED
                continue
            depth -= 1
        item = start + depth - (size if start + depth >= size else 0)
        weight, cost = items[WEIGHT, item], items[COST, item]
        open_cost = cost if cost <= budget else 0
        dearer = items[DEARER_TWIN, item]
        follows = items[FATE, dearer] == REMOVE
        debt = items[OWED, item] - follows * items[OWED, dearer]
        if move == BACK:
            move = items[FATE, item] + 1
            items[FATE, item] = UNDECIDED
            seen -= open_cost
            if move == REMOVE:
                kept -= 1
                kept_weight -= weight
                kept_cost -= cost
                kept_odd -= weight & 1
            else:
                spent -= cost
                owed -= debt
            continue

        if replay:
            move = items[FATE, item]
        elif done >= work:
            state[START], state[DEPTH], state[MOVE] = start, depth, move
            return PAUSED
        done += 40
        if move == KEEP:
            cheapest = min(levels[CHEAPEST_KEPT, kept], cost)
            # Full plans and twins: the leader would rather remove a kept item as well, or instead.
            if spent + removable - seen - open_cost + cheapest <= budget or follows:
                move = REMOVE
                continue
            begin, end = levels[ROW_BEGIN, kept], levels[ROW_END, kept]
            length, after = 2 * (end - begin), end
            if claim.dense:
                length = (min(horizon, kept_weight + weight + claim.width - 1) >> 6) + 1
                after = begin + length
            if after + length > len(edges):
                if not replay:
                    state[START], state[DEPTH], state[MOVE] = start, depth, move
                return FULL
            levels[ROW_BEGIN, kept + 1] = after
            if claim.dense:
                _shift_bits(words, begin, end, length, weight)
                levels[ROW_END, kept + 1] = after + length
                done += length
            else:
                levels[ROW_END, kept + 1] = _shift_intervals(edges, begin, end, horizon, weight)
                done += 4 * length
            kept += 1
            levels[CHEAPEST_KEPT, kept] = cheapest
            kept_weight += weight
            kept_cost += cost
            kept_odd += weight & 1
        elif (  # The budget, the share of this prefix, and twins again.
            spent + cost + owed + debt > budget
            or spent + cost > rules.share * (seen + cost)
            or items[FATE, items[CHEAPER_TWIN, item]] == KEEP
        ):
            move = BACK
            continue
        else:
            spent += cost
            owed += debt
        items[FATE, item] = move
        seen += open_cost
        depth += 1
        worths[depth] = worths[depth - 1] - min(weight, rules.price * cost)
        removed, move = move == REMOVE, KEEP
        if replay:
            if depth < replay:
                continue
            move = state[MOVE]
            replay = done = 0
            if move == BACK:
                continue

        if depth == rules.split_depth:  # The path alone decides, so the threads agree.
            path = np.uint64(start + spent + 3 * kept_weight) * _SCRAMBLE >> np.uint64(40)
            if np.int64(path) % parts != part:
                move = BACK
        goal = levels[GOAL, depth]
        if removed and depth < size and rules.starts > 1:
            continue  # The same row just failed the same tests, or nearly.
        begin, end = levels[ROW_BEGIN, kept], levels[ROW_END, kept]
        top = kept_weight + claim.width - 1
        # Each undecided item survives, or takes budget that is priced at no less.
        surviving = np.ceil(worths[depth] - rules.price * (budget - spent) - rules.rounding)
        rest = max(int(max(surviving, 0.0)), claim.floor - kept_weight)
        if kept_weight + rest >= claim.ceiling:
            move = BACK
        else:
            row = Row(begin, end, top, kept_odd == 0)
            found = _closing_run(edges, words, row, rules, claim, goal, rest)
            done += (end - begin) * (claim.stage or not claim.dense)
            if found >= 0:
                state[RUN_START] = max(state[RUN_START], found)
                state[RUN_COST] = max(state[RUN_COST], kept_cost)
                state[RUN_WEIGHT] = max(state[RUN_WEIGHT], kept_weight)
                move = BACK
        if depth == size and move != BACK:
            state[START], state[DEPTH], state[MOVE] = start, depth, BACK
            return LEAF
