"""The core game: one table that bounds the follower's loss V_x(room) for every plan x.

The core is the kept items, by their rising distance d_j = |p_j − α·w_j| from the price. The table
starts as V(room) = −α·room, and −∞ where the room is negative. Each core item turns it into

    V′(room) = min( V(room) + θ·r_j,  max( V(room), V(room ± w_j) − d_j ) ).

On the left the leader removes the item, and pays the share θ of its reduced cost r_j. On the right
it stays, and the follower may unpack it (+, before the split) or pack it (−). By induction,

    V_x ≥ V − θ·(Σ r_j over the core items that x interdicts),

so (1 − θ)·r_j is left as the item's charge. All of these are in ticks.
"""

import math

import numpy as np
from numpy.typing import NDArray

from interknap.exact.items import Items
from interknap.exact.split.heap import POSITIONS, pop, sift
from interknap.exact.split.workspace import CHARGES, CORE, FIXED, HEAP, PLAN, SPAN, Workspace
from interknap.runtime.kernels import inner, uncompiled_form_of

SMALL_CORE = 256
# Stands for −∞: the charges of a plan of interest cannot lift it to a real loss.
_IMPOSSIBLE = -(2**29)
# θ = 1 bounds best. θ = ½ leaves half of a core item's reduced cost to fix it by.
_BOUNDING_THETA, _FIXING_THETA = 1.0, 0.5
_MOST_PASSES = 4

_Losses = NDArray[np.int32]


@inner
def play_core(items: Items, work: Workspace, last: int, window: int, core_size: int) -> int:
    """Play the game and fix items in turn; return the best proved floor under Σ r_i + V_x.

    The splits are those from `state.split` to `last`, and their rooms are below `window`. For one
    split that stays open, the table and the charges end as a pass with θ = ½ leaves them.
    """
    state = work.state[0]
    heaviest = _heap_core(items, work, last, core_size)
    _lay_out_rooms(work, window, heaviest, core_size)
    floor, played = state.worst, 0
    for passes in range(_MOST_PASSES):
        theta = _FIXING_THETA if passes else _BOUNDING_THETA
        played = _fill_table(items, work, theta, window, core_size)
        floor = max(floor, state.worst)
        if floor > state.allowance or state.split < last:
            return floor
        were_free, newly_fixed = _fix_items(work, played, theta)
        # With no free item θ makes no difference, and with none newly fixed nor does another pass.
        if not were_free or (theta == _FIXING_THETA and not newly_fixed):
            break
    charges, core = work.lists[CHARGES], work.lists[CORE]
    for index in range(played):
        item = core[index] % POSITIONS
        if charges[item] != FIXED:
            charges[item] -= int(_FIXING_THETA * charges[item])
    return floor


@inner
def _heap_core(items: Items, work: Workspace, last: int, core_size: int) -> int:
    """Heap the kept items by their distance from the price; return the weight of the heaviest."""
    profits, weights = items.profits, items.weights
    state, heap, plan = work.state[0], work.lists[HEAP], work.marks[PLAN]
    first, ticks, largest_loss = state.split, state.ticks, -state.worst
    high, low = profits[first] / weights[first], profits[last] / weights[last]
    count = heaviest = copies = profit = weight = 0
    for item in range(len(profits) - 1, -1, -1):
        # The follower needs only so many copies of an item, and the last ones cost the most.
        is_copy = (profits[item] == profit) & (weights[item] == weight) & (item != first - 1)
        copies = copies + 1 if is_copy else 0
        profit, weight = profits[item], weights[item]
        distance = max(profit - low * weight, high * weight - profit, 0.0) * ticks
        heap[count] = (int(min(distance, 4.0 * SPAN)) + 1) * POSITIONS + item
        outside = (first == last) | (item < first) | (item > last)
        useful = (
            outside & (not plan[item]) & (distance < largest_loss)
            & (weight > 0) & (copies <= core_size // 64)
        )  # fmt: skip
        count += useful
        heaviest = max(heaviest, weight * useful)
    for parent in range(count // 2 - 1, -1, -1):
        sift(heap, count, parent, heap[parent])
    state.listed, state.waiting = 0, count
    state.work += 10 * len(profits)
    return heaviest


@inner
def _lay_out_rooms(work: Workspace, window: int, heaviest: int, core_size: int) -> None:
    """Divide the rooms from −margin to `window` + margin into cells of `state.grid` units."""
    state = work.state[0]
    margin = min(float(heaviest), 32.0 * window) * (1 if core_size <= SMALL_CORE else 2)
    state.grid = math.ceil((window + 2 * margin) / (work.losses.shape[1] - 4))
    state.zero_cell = int(margin / state.grid)
    state.cells = 2 * state.zero_cell + (window - 1) // state.grid + 1


@inner
def _fill_table(items: Items, work: Workspace, theta: float, window: int, core_size: int) -> int:
    """Play core items while they help, and return their number.

    V ends in the first row of `work.losses`, and its least over the window in `state.worst`.
    """
    state, charges, core = work.state[0], work.lists[CHARGES], work.lists[CORE]
    table, spare = work.losses[0], work.losses[1]
    grid, zero_cell, cells = state.grid, state.zero_cell, state.cells
    _start_table(table[:zero_cell], table[zero_cell:cells], state.room_price * grid)
    # A room counts as the lowest of its cell, and the rest of it stays empty.
    within_cell = math.ceil(state.room_price * (min(grid, window) - 1)) + 1

    played, most = 0, min(core_size, state.listed + state.waiting)
    while True:
        worst = _least(table[zero_cell : cells - zero_cell])
        state.worst = worst - within_cell
        if played == most or state.worst > state.allowance:
            break
        if played == state.listed:  # the core is sorted only as far as it is played
            core[played] = pop(work.lists[HEAP], state.waiting)
            state.listed, state.waiting = played + 1, state.waiting - 1
        distance, item = core[played] // POSITIONS, core[played] % POSITIONS
        if distance >= -worst:  # neither this item nor a later one can lift the worst loss
            break
        # The follower rounds the change of room down to whole cells, and pays for the waste.
        change = items.weights[item] if item < state.split else -items.weights[item]
        move, waste = change // grid, math.ceil(state.room_price * (change % grid))
        removal = -_IMPOSSIBLE if charges[item] == FIXED else int(theta * charges[item])
        _play_item(table, spare, cells, move, distance + waste, removal)
        table, spare = spare, table
        played += 1
    if played % 2:  # the rows have changed places
        _play_item(table, spare, cells, 0, 0, 0)  # this only copies
    state.work += (played + 8) * (50 + cells // 6)
    return played


@inner
def _start_table(overfull: _Losses, rooms: _Losses, cell_price: float) -> None:
    """Before any item is played, the follower loses the price of all the room left empty."""
    for cell in range(len(overfull)):
        overfull[cell] = _IMPOSSIBLE
    for cell in range(len(rooms)):
        rooms[cell] = -int(min(cell_price * cell, 8.0 * SPAN)) - 2


@inner
def _least(losses: _Losses) -> int:
    least = losses[0]
    for cell in range(len(losses)):
        least = min(least, losses[cell])
    return int(least)


@inner
def _play_item(
    before: _Losses, after: _Losses, cells: int, move: int, loss: int, removal: int
) -> None:
    """V′ from V: the leader pays `removal`, or the follower may `move` the room at a `loss`."""
    # Where the move would leave the table it is barred, which only weakens the follower.
    start, stop = min(max(0, -move), cells), max(min(cells, cells - move), 0)
    for cell in range(cells):
        after[cell] = before[cell]
    stays, moves, outcomes = before[start:stop], before[start + move :], after[start:stop]
    for cell in range(len(outcomes)):  # 32-bit sums let the loop be vectorised
        if_kept = max(stays[cell], np.int32(moves[cell] - loss))
        outcomes[cell] = min(np.int32(stays[cell] + removal), if_kept)


@inner
def _fix_items(work: Workspace, played: int, theta: float) -> tuple[int, int]:
    """Fix the played items whose charge alone lifts the bound above the cutoff.

    Returns how many of the played items were free, and how many of those are now fixed.
    """
    state, charges, core = work.state[0], work.lists[CHARGES], work.lists[CORE]
    were_free = newly_fixed = 0
    for index in range(played):
        item = core[index] % POSITIONS
        if charges[item] != FIXED:
            were_free += 1
            if charges[item] - int(theta * charges[item]) + state.worst > state.allowance:
                charges[item] = FIXED
                newly_fixed += 1
    return were_free, newly_fixed


# The loops over the cells again, since they are most of a short solve's uncompiled time.


@uncompiled_form_of(_start_table)
def _start_table_at_once(overfull: _Losses, rooms: _Losses, cell_price: float) -> None:
    overfull[:] = _IMPOSSIBLE
    rooms[:] = -np.minimum(cell_price * np.arange(len(rooms)), 8.0 * SPAN).astype(np.int32) - 2


@uncompiled_form_of(_least)
def _least_at_once(losses: _Losses) -> int:
    return int(losses.min())


@uncompiled_form_of(_play_item)
def _play_item_at_once(
    before: _Losses, after: _Losses, cells: int, move: int, loss: int, removal: int
) -> None:
    start, stop = max(0, -move), min(cells, cells - move)
    after[:cells] = before[:cells]
    if start < stop:
        stays, moves = before[start:stop], before[start + move : stop + move]
        after[start:stop] = np.minimum(stays + removal, np.maximum(stays, moves - loss))
