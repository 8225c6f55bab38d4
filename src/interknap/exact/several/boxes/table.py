"""The core game on a grid of rooms, in any number of dimensions.

A table is flat, with the last axis running fastest, and holds V in ticks from −`GIVE_UP` to 0. A
*slab* is all the cells that share a place on the first axis, or the whole table if there is only
one axis. A spare slab lies before and after the cells, so that barred moves are safe to read.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interknap.exact.several.boxes.rooms import Rooms
from interknap.knapsack.several.simplex import ROUNDING
from interknap.runtime.arrays import Floats, Ints, Ints2D
from interknap.runtime.kernels import inner, kernel

GIVE_UP = 2**14
"""The ticks that the follower loses by just dropping the fractional items. No move that costs
this much is ever made, and no item that pays this much is ever removed."""

# How far the table reaches below and above the first rooms, in heaviest items.
_BELOW, _ABOVE = 0.1, 0.8
# Covers the rounding of a sum over a table's axes, in cells or in ticks.
_MARGIN = 1 + 1e-6

Ticks = NDArray[np.int16]


class Board(NamedTuple):
    """Room for a table of at most `side` cells along each axis, which is at least 5."""

    side: int
    grid: Ints
    """The weight of one cell, on each axis."""
    sizes: Ints
    zeros: Ints
    """The place of the room 0."""
    cell_prices: Floats
    """The ticks that one cell of empty room costs."""
    move: Ints
    tables: Annotated[Ticks, 2]
    losses: Ticks
    """A slab: what the move in hand costs from each cell."""


def new_board(dimensions: int, side: int) -> Board:
    slab = side ** max(dimensions - 1, 1)
    grid, sizes, zeros, move = np.zeros((4, dimensions), np.int64)
    tables = np.zeros((2, side**dimensions + 2 * slab), np.int16)
    losses = np.zeros(slab, np.int16)
    return Board(side, grid, sizes, zeros, np.zeros(dimensions), move, tables, losses)


class Core(NamedTuple):
    items: Ints
    """In the order of the recursion: the follower decides on the first one last."""
    signs: Ints
    """+1 if the follower may pack the item, and −1 if it may unpack it."""
    pays: Floats


@kernel
def play(
    profits: Ints,
    weights: Ints2D,
    core: Core,
    rooms: Rooms,
    prices: Floats,
    radii: Floats,
    plain_loss: float,
    board: Board,
) -> tuple[float, float, int]:
    """The most that the follower loses, the part of that from rounding its room, and the cells."""
    ticks = GIVE_UP / plain_loss / _MARGIN
    cells, waste = _lay_out(board, weights, core.items, rooms), 0.0
    for axis in range(len(prices)):
        board.cell_prices[axis] = prices[axis] * board.grid[axis] * ticks
        waste += (prices[axis] + radii[axis]) * (board.grid[axis] - 1)
    slab = cells // board.sizes[0] if len(prices) > 1 else cells
    before, after = board.tables[0], board.tables[1]
    _price_empty_rooms(board, before[slab : slab + cells])
    for place in range(len(core.items)):
        item, sign = core.items[place], core.signs[place]
        loss = _choose_move(board, weights, item, sign, sign * ticks * profits[item])
        if loss < GIVE_UP:
            pay = int(min(core.pays[place] * ticks / _MARGIN, GIVE_UP))
            _play_item(board, before, after, slab, loss, pay)
            before, after = after, before
    worst = _worst_start(board, before[slab : slab + cells], rooms, radii, ticks)
    return (worst / ticks + waste) * _MARGIN, waste, cells


@inner
def _lay_out(board: Board, weights: Ints2D, core: Ints, rooms: Rooms) -> int:
    """Choose a grid whose cells cover all first rooms, and some more; return their number."""
    cells = 1
    for axis in range(len(board.sizes)):
        heaviest = 1
        for item in core:
            heaviest = max(heaviest, weights[axis, item])
        below = _BELOW * heaviest - rooms.lows[axis]
        above = _ABOVE * heaviest + rooms.highs[axis]
        grid = board.grid[axis] = int((below + above) / (board.side - 2.01)) + 1
        board.zeros[axis] = int(below / grid) + 1
        board.sizes[axis] = board.zeros[axis] + int(above / grid) + 1
        cells *= board.sizes[axis]
    return cells


@inner
def _price_empty_rooms(board: Board, table: Ticks) -> None:
    """With no items left the follower loses the price of the room, or gives up."""
    table[0], length = 0, 1
    for axis in range(len(board.sizes) - 1, -1, -1):
        source = table[:length]
        for place in range(board.sizes[axis] - 1, -1, -1):  # the source is overwritten last
            room, loss = place - board.zeros[axis], GIVE_UP
            if room >= 0:
                loss = math.ceil(min(room * board.cell_prices[axis] * _MARGIN, GIVE_UP))
            target = table[place * length : (place + 1) * length]
            for cell in range(length):
                target[cell] = max(np.int16(source[cell] - np.int16(loss)), np.int16(-GIVE_UP))
        length *= board.sizes[axis]


@inner
def _choose_move(board: Board, weights: Ints2D, item: int, sign: int, gain: float) -> int:
    """Put into `move` the cells by which the item moves the room; return the ticks that it loses.

    The move is rounded down, against the follower, who pays for the waste.
    """
    loss, magnitude = -gain, abs(gain)
    for axis in range(len(board.move)):
        cells = board.move[axis] = -sign * weights[axis, item] // board.grid[axis]
        if abs(cells) >= board.sizes[axis]:
            return GIVE_UP
        loss -= cells * board.cell_prices[axis]
        magnitude += abs(cells) * board.cell_prices[axis]
    loss += (len(board.move) + 8) * ROUNDING * magnitude
    return math.ceil(min(max(loss, 0.0), GIVE_UP))


@inner
def _play_item(board: Board, before: Ticks, after: Ticks, slab: int, loss: int, pay: int) -> None:
    move, step, losses = board.move, 0, board.losses[:slab]
    for axis in range(len(move)):
        step = step * board.sizes[axis] + move[axis]
    _bar_moves_off_the_slab(board, loss)
    slabs, slab_move = (board.sizes[0], move[0]) if len(move) > 1 else (1, 0)
    for place in range(slabs):
        start = (place + 1) * slab
        stay, target = before[start : start + slab], after[start : start + slab]
        if 0 <= place + slab_move < slabs:
            _choose(stay, before[start + step : start + step + slab], losses, pay, target)
        else:
            _copy(stay, target)


@inner
def _choose(stay: Ticks, moved: Ticks, losses: Ticks, pay: int, target: Ticks) -> None:
    """The leader pays to remove the item, or else the follower may move the room by it."""
    for cell in range(len(stay)):  # 16-bit sums let the loop be vectorised
        follower = max(stay[cell], np.int16(moved[cell] - losses[cell]))
        target[cell] = min(np.int16(stay[cell] + np.int16(pay)), follower)


@inner
def _copy(source: Ticks, target: Ticks) -> None:
    for cell in range(len(source)):
        target[cell] = source[cell]


@inner
def _bar_moves_off_the_slab(board: Board, loss: int) -> None:
    """Fill in `losses`: `loss` where the move stays inside the slab, and else `GIVE_UP`."""
    move, losses, length = board.move, board.losses, 1
    for axis in range(len(move) - 1, 0 if len(move) > 1 else -1, -1):
        size = board.sizes[axis]
        if length == 1:
            for cell in range(size):
                losses[cell] = loss
        for place in range(1, size if length > 1 else 0):
            _copy(losses[:length], losses[place * length : (place + 1) * length])
        first, last = (size - move[axis], size) if move[axis] > 0 else (0, -move[axis])
        barred = losses[first * length : last * length]
        for cell in range(len(barred)):
            barred[cell] = GIVE_UP
        length *= size


@inner
def _worst_start(board: Board, table: Ticks, rooms: Rooms, radii: Floats, ticks: float) -> float:
    """The most ticks lost from a cell that meets the rooms, at any price within the radii."""
    sizes, zeros, grid, cell = board.sizes, board.zeros, board.grid, board.move
    last_axis, worst = len(cell) - 1, 0.0
    for axis in range(len(cell)):
        cell[axis] = -zeros[axis]
    for start in range(0, len(table), sizes[last_axis]):
        first, last = _ends_of_line(board, rooms, cell)
        doubt = 0.0
        for axis in range(last_axis):
            doubt += radii[axis] * grid[axis] * abs(cell[axis])
        for place in range(first, last + 1):
            own_doubt = doubt + radii[last_axis] * grid[last_axis] * abs(place)
            worst = max(worst, own_doubt * ticks - table[start + zeros[last_axis] + place])
        for axis in range(last_axis - 1, -1, -1):
            cell[axis] += 1
            if cell[axis] + zeros[axis] < sizes[axis]:
                break
            cell[axis] = -zeros[axis]
    return worst


@inner
def _ends_of_line(board: Board, rooms: Rooms, cell: Ints) -> tuple[int, int]:
    """Of the cells from `cell` on along the last axis, the first and last that may meet the rooms.

    The cell c holds the rooms from c to c + 1, in units of the grid.
    """
    last_axis = len(cell) - 1
    first, last = 1.0 * cell[last_axis], cell[last_axis] + board.sizes[last_axis] - 1.0
    if not rooms.may_overload:
        first = 0.0
        for axis in range(last_axis):
            if cell[axis] < 0:
                return 1, 0
    for index in range(len(rooms.directions)):
        centre = radius = slope = 0.0
        for axis in range(len(cell)):
            slope = rooms.directions[index, axis] * board.grid[axis]
            centre += slope * (cell[axis] + 0.5 if axis < last_axis else 0.5)
            radius += abs(slope) / 2 * _MARGIN
        low, high = rooms.lows[index] - radius - centre, rooms.highs[index] + radius - centre
        if slope < 0:
            low, high, slope = -high, -low, -slope
        if low > slope * last or high < slope * first:
            return 1, 0
        if slope > 0:
            first, last = max(first, low / slope), min(last, high / slope)
    return math.ceil(first), math.floor(last)
