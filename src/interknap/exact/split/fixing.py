"""Bound the plans that have a given split item, and fix the items that they cannot change.

With the split item's price α and any budget price λ, such a plan x is worth exactly

    L + Σ r_i + λ·slack + V_x(room).

The sum runs over its changes from the base plan, r_i ≥ 0 being an item's reduced cost. The slack
is the unspent budget, the room is what the greedy packing leaves, and V_x ≤ 0 is the follower's
loss against the fractional packing. A game on the core, the items whose profit per weight is near
α, gives one table V with V_x ≥ V − θ·(Σ r_i over the interdicted core items) for every x.

The bound also serves a range of splits. The items inside the range then count for nothing, the
rest is linear in α, and so each term takes the worse of its values at the two ends.
"""

import math

import numpy as np
from numpy.typing import NDArray

from interknap.exact.items import Items
from interknap.exact.split.heap import POSITION, POSITION_BITS, pop, sift
from interknap.exact.split.workspace import CHARGES, CORE, FIXED, HEAP, PLAN, Workspace
from interknap.runtime.kernels import inner, kernel

# The allowance and the largest loss together span this many ticks.
_SPAN = 2**26
# Stands for −∞: the charges of a plan of interest cannot lift it to a real loss.
_IMPOSSIBLE = -(2**29)
_MOST_PASSES = 4
_BLOCK = 1024
SMALL_CORE = 256


@kernel
def open_splits(
    items: Items,
    work: Workspace,
    first: int,
    last: int,
    budget_price: float,
    cutoff: int,
    core_size: int,
) -> float:
    """Bound the plans worth `cutoff` or less whose split item is from `first` to `last`.

    If that is one split and the bound is at most `cutoff`, `work` holds its base plan and charges.
    """
    profits, weights, costs = items.profits, items.weights, items.costs
    state, plan, charges = work.state[0], work.marks[PLAN], work.lists[CHARGES]
    high, low = profits[first] / weights[first], profits[last] / weights[last]
    top_profit = top_weight = 0
    for item in range(first, last + 1):
        top_profit, top_weight = max(top_profit, profits[item]), max(top_weight, weights[item])

    # Summing in blocks keeps the rounding error of a million terms near that of a thousand.
    at_high, at_low, profit_sum = high * items.capacity, low * items.capacity, top_profit
    for start in range(0, first, _BLOCK):
        block_high = block_low = 0.0
        for item in range(start, min(start + _BLOCK, first)):
            cost = budget_price * costs[item] if costs[item] <= items.budget else math.inf
            block_high += min(profits[item] - high * weights[item], cost)
            block_low += min(profits[item] - low * weights[item], cost)
            profit_sum += profits[item]
        at_high, at_low = at_high + block_high, at_low + block_low
    # More than the rounding error here, and in the charges of any plan's changes.
    magnitude = high * items.capacity + budget_price * items.budget + profit_sum + cutoff
    error = (min(first, _BLOCK) + first // _BLOCK + 64) * 2.0**-52 * magnitude
    base = min(at_high, at_low) - budget_price * items.budget - error
    largest_loss = high * (top_weight - 1)
    plain_bound = base - min(largest_loss, top_profit)
    state.work += 100 + 2 * last
    if plain_bound > cutoff or (first < last and base <= cutoff):
        return plain_bound

    ticks = _SPAN / (abs(cutoff - base) + high * top_weight)
    state.split, state.cutoff = first, cutoff
    state.ticks, state.room_price, state.slack_price = ticks, high * ticks, budget_price * ticks
    state.allowance = math.floor((cutoff - base) * ticks) + 1
    state.worst = -math.ceil(largest_loss * ticks) - 1
    for item in range(len(profits)):
        cost = budget_price * costs[item]
        most = profits[item] - low * weights[item] if item < first else 0.0
        least = profits[item] - high * weights[item] if item < first else 0.0
        charge = int(min(max(cost - most, least - cost, 0.0) * ticks, 4.0 * _SPAN))
        # Some optimal plan keeps every item that a kept item, such as the split item, dominates.
        dominated = (
            (first == last) & (item >= first) & (profits[item] <= profits[first])
            & (weights[item] >= weights[first]) & (costs[item] >= costs[first])
        )  # fmt: skip
        too_dear = costs[item] > items.budget
        fixed = dominated | too_dear | (charge + state.worst > state.allowance)
        charges[item] = FIXED if fixed else charge
        plan[item] = (cost < most) & (not too_dear)
    floor = _play_core(items, work, last, top_weight, core_size)
    return max(plain_bound, base + (floor - 1) / ticks)


@inner
def _play_core(items: Items, work: Workspace, last: int, window: int, core_size: int) -> int:
    """Play the game and fix items in turn; return the best proved floor under Σ r_i + V_x.

    The first pass has θ = 1, which bounds best. The others have θ = ½, which leaves half of a
    core item's reduced cost to fix it by. The charges end as what the last table leaves.
    """
    state, weights = work.state[0], items.weights
    charges, heap, core = work.lists[CHARGES], work.lists[HEAP], work.lists[CORE]
    waiting, heaviest = _list_core(items, work, last, core_size)
    reach = min(float(heaviest), 32.0 * window) * (1 if core_size <= SMALL_CORE else 2)
    grid = math.ceil((window + 2 * reach) / (work.losses.shape[1] - 4))
    zero_cell = int(reach / grid)
    cells = 2 * zero_cell + (window - 1) // grid + 1
    state.grid, state.zero_cell = grid, zero_cell
    within_cell = math.ceil(state.room_price * (min(grid, window) - 1)) + 1

    floor, listed, used = state.worst, 0, 0
    for turn in range(_MOST_PASSES):
        shift = min(turn, 1)
        table, spare = work.losses[0], work.losses[1]
        for cell in range(cells):
            loss = min(state.room_price * grid * (cell - zero_cell), 8.0 * _SPAN)
            table[cell] = -int(loss) - 2 if cell >= zero_cell else _IMPOSSIBLE
        used = 0
        while True:
            worst = table[zero_cell]
            for cell in range(np.uint64(zero_cell), np.uint64(cells - zero_cell)):
                worst = min(worst, table[cell])
            state.worst = worst - within_cell
            if used == min(core_size, listed + waiting) or state.worst > state.allowance:
                break
            if used == listed:
                core[listed] = pop(heap, waiting)
                listed, waiting = listed + 1, waiting - 1
            distance, item = core[used] >> POSITION_BITS, core[used] & POSITION
            if distance >= -worst:  # no later item can lift the worst loss
                break
            # On a coarse grid the follower rounds against itself, and pays for the waste.
            move = -weights[item] // grid if item >= state.split else weights[item] // grid
            waste = math.ceil(state.room_price * abs(abs(move) * grid - weights[item]))
            pay = -_IMPOSSIBLE if charges[item] == FIXED else charges[item] >> shift
            _play_item(table, spare, cells, move, distance + waste, pay)
            table, spare = spare, table
            used += 1
        state.work += (used + 8) * (50 + cells // 6)
        floor = max(floor, state.worst)
        if floor > state.allowance or state.split < last:
            return floor
        for cell in range(np.uint64(cells * (used % 2))):
            spare[cell] = table[cell]

        in_play = newly_fixed = 0
        for index in range(used):
            item = core[index] & POSITION
            charge = charges[item]
            if charge != FIXED:
                in_play += 1
                if charge - (charge >> shift) + state.worst > state.allowance:
                    charges[item] = FIXED
                    newly_fixed += 1
        if not in_play or (turn and not newly_fixed):
            break
    for index in range(used):
        item = core[index] & POSITION
        if charges[item] != FIXED:
            charges[item] -= charges[item] >> 1
    return floor


@inner
def _list_core(items: Items, work: Workspace, last: int, core_size: int) -> tuple[int, int]:
    """Heap the kept items by the follower's loss on each; return their number and top weight."""
    profits, weights = items.profits, items.weights
    state, heap, plan = work.state[0], work.lists[HEAP], work.marks[PLAN]
    first, ticks, limit = state.split, state.ticks, -state.worst
    high, low = profits[first] / weights[first], profits[last] / weights[last]
    count = heaviest = run = profit = weight = 0
    for item in range(len(profits) - 1, -1, -1):
        # The follower needs only so many copies of an item, and the last ones cost the most.
        run = (run + 1) * (
            (profits[item] == profit) & (weights[item] == weight) & (item != first - 1)
        )
        profit, weight = profits[item], weights[item]
        distance = max(profit - low * weight, high * weight - profit, 0.0) * ticks
        heap[count] = (int(min(distance, 4.0 * _SPAN)) + 1) << POSITION_BITS | item
        outside = (first == last) | (item < first) | (item > last)
        useful = (
            outside & (distance < limit) & (weight > 0) & (run <= core_size // 64) & ~plan[item]
        )
        count += useful
        heaviest = max(heaviest, weight * useful)
    for parent in range(count // 2 - 1, -1, -1):
        sift(heap, count, parent, heap[parent])
    state.work += 10 * len(profits)
    return count, heaviest


@inner
def _play_item(
    before: NDArray[np.int32], after: NDArray[np.int32], cells: int, move: int, loss: int, pay: int
) -> None:
    """The leader pays to remove the item, or else the follower may move the room by it."""
    move = max(-cells, min(cells, move))
    start, count = np.uint64(max(0, -move)), np.uint64(cells - abs(move))
    moved, rest = np.uint64(max(0, move)), np.uint64(0 if move < 0 else cells - move)
    # Unsigned indices and 32-bit sums let the loops be vectorised.
    for cell in range(np.uint64(abs(move))):
        after[rest + cell] = before[rest + cell]
    for cell in range(count):
        value, other = before[start + cell], np.int32(before[moved + cell] - loss)
        after[start + cell] = min(np.int32(value + pay), max(value, other))
