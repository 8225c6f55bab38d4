"""The table of Weninger and Fukasawa's game, in which the players alternate item by item.

    ω(i, b, c) = min( ω(i+1, b − c_i, c),  max( ω(i+1, b, c), p_i + ω(i+1, b, c − w_i) ) )

The follower commits without seeing the leader's later moves, so ω is a lower bound. A move to a
budget outside its range, or a room below it, belongs to no plan of interest and is barred. So is a
move to a room above it in the front, where the follower always packs.
"""

from collections.abc import Generator
from functools import partial
from typing import NamedTuple

import numpy as np

from interknap.exact.table.lineup import Cells, Lineup
from interknap.runtime.arrays import Floats, Ints, Mask
from interknap.runtime.kernels import expect_work, inner, kernel
from interknap.runtime.turns import Crew

DROPPED = -1
_SLICE_CELLS = 20_000_000
_CELLS_WORTH_A_THREAD = 1_000_000
# An unsigned index needs no test for a negative one, so loops over it are vectorised.
_at = np.uint64


class Table(NamedTuple):
    starts: Ints
    """By level, where its layer of budgets by rooms starts in `cells`, or `DROPPED`."""
    cells: Cells


def held_cells(sizes: Floats, kept: Mask) -> float:
    """The kept layers, and space for two passing ones."""
    return float(sizes[kept].sum() + 2 * sizes[~kept].max(initial=0))


def fill_table(lineup: Lineup, kept: Mask, crew: Crew) -> Generator[int, None, Table]:
    """Compute every layer, from the last to the first, and hold on to the `kept` ones."""
    cells = np.empty(int(held_cells(lineup.layer_sizes(), kept)), lineup.cell_type)
    sizes = lineup.layer_sizes().astype(np.int64)
    ends = (sizes * kept).cumsum()
    passing = ends[-1] + np.arange(len(sizes)) % 2 * ((len(cells) - ends[-1]) // 2)
    starts = np.where(kept, ends - sizes, passing)
    expect_work(int(sizes.sum()) * cells.itemsize // 8, vectorised=True)
    for level in range(lineup.tail_start, -1, -1):
        rows = lineup.high_budget.item(level) - lineup.low_budget.item(level) + 1
        rooms = lineup.row_length.item(level)
        threads = min(crew.size, 1 + rows * rooms // _CELLS_WORTH_A_THREAD)
        stride = min(-(-rows // threads), max(1, _SLICE_CELLS // rooms))
        fill = partial(_fill_rows, lineup, starts, cells, level)
        tasks = [
            partial(fill, first, min(first + stride, rows)) for first in range(0, rows, stride)
        ]
        for first in range(0, len(tasks), threads):
            crew.run(tasks[first : first + threads])
            yield 15_000 + stride * (30 + rooms * cells.itemsize // 8)
    in_table = np.full(len(lineup.profits) + 1, DROPPED)
    in_table[: len(starts)] = np.where(kept, starts, DROPPED)
    return Table(in_table, cells)


class _Layer(NamedTuple):
    """Where a level's cells are. The row of `barred_budget` stands for those out of range."""

    start: int
    low_budget: int
    barred_budget: int
    first_room: int
    row_length: int


@kernel
def _fill_rows(
    lineup: Lineup, starts: Ints, cells: Cells, level: int, first: int, end: int
) -> None:
    """Fill a layer's rows from `first` up to `end`: one per budget, then one for barred moves."""
    layer, is_last = _layer(lineup, starts, level), level == lineup.tail_start
    below = layer if is_last else _layer(lineup, starts, level + 1)
    low, high, ceiling = lineup.low_room[level], lineup.high_room[level], lineup.ceiling
    rounded = lineup.cost_unit > 1
    for budget in range(layer.low_budget + first, layer.low_budget + end):
        row = _row(layer, budget)
        _set_rooms(cells, row, layer.first_room, low, ceiling)
        if budget == layer.barred_budget:
            _set_rooms(cells, row, low, high, ceiling)
        elif is_last:
            _set_rooms(cells, row, low, high, 0)
        else:
            weight, profit = lineup.weights[level], lineup.profits[level]
            kept, gone = _row_after_move(below, budget, rounded), _row(below, below.barred_budget)
            if lineup.may_interdict[level]:
                gone = _row_after_move(below, budget - lineup.costs[level], rounded)
            if level < lineup.core_start:
                _play_front_item(cells, row, kept, gone, low, high, weight, profit)
            else:
                _play_core_item(cells, row, kept, gone, low, high, weight, profit)
        # After a move in the core, the follower gives up the room beyond the range.
        beyond = cells[row + high - 1] if level > lineup.core_start else ceiling
        _set_rooms(cells, row, high, layer.first_room + layer.row_length, beyond)


@inner
def _layer(lineup: Lineup, starts: Ints, level: int) -> _Layer:
    low_budget, barred_budget = lineup.low_budget[level], lineup.high_budget[level]
    first_room, row_length = lineup.first_room[level], lineup.row_length[level]
    return _Layer(starts[level], low_budget, barred_budget, first_room, row_length)


@inner
def _row(layer: _Layer, budget: int) -> int:
    """The cell of this budget and a room is at the row plus the room."""
    return layer.start + (budget - layer.low_budget) * layer.row_length - layer.first_room


@inner
def _row_after_move(layer: _Layer, budget: int, rounded: bool) -> int:
    if rounded:  # the rounding, and not the plan, may have left too much
        budget = min(budget, layer.barred_budget - 1)
    in_range = layer.low_budget <= budget < layer.barred_budget
    return _row(layer, budget if in_range else layer.barred_budget)


@inner
def _set_rooms(cells: Cells, row: int, low: int, high: int, value: int) -> None:
    for room in range(low, high):
        cells[_at(row + room)] = value


@inner
def _play_front_item(
    cells: Cells, row: int, kept: int, gone: int, low: int, high: int, weight: int, profit: int
) -> None:
    """The follower packs a kept item, so the leader must interdict it where it does not fit."""
    cell_type, fitting = cells.dtype.type, min(max(low, weight), high)
    for room in range(low, fitting):
        cells[_at(row + room)] = cells[_at(gone + room)]
    for room in range(fitting, high):
        packed = cell_type(cells[_at(kept + room - weight)] + profit)
        cells[_at(row + room)] = min(cells[_at(gone + room)], packed)


@inner
def _play_core_item(
    cells: Cells, row: int, kept: int, gone: int, low: int, high: int, weight: int, profit: int
) -> None:
    """The recurrence itself, with `kept` and `gone` the rows of the budgets b and b − c_i."""
    cell_type, fitting = cells.dtype.type, min(max(low, weight), high)
    for room in range(low, fitting):
        cells[_at(row + room)] = min(cells[_at(gone + room)], cells[_at(kept + room)])
    for room in range(fitting, high):
        packed = cell_type(cells[_at(kept + room - weight)] + profit)
        cells[_at(row + room)] = min(cells[_at(gone + room)], max(cells[_at(kept + room)], packed))
