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
from interknap.runtime.kernels import kernel
from interknap.runtime.turns import Crew

DROPPED = -1
_SLICE_CELLS = 20_000_000
_CELLS_WORTH_A_THREAD = 1_000_000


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


@kernel
def _fill_rows(
    lineup: Lineup, starts: Ints, cells: Cells, level: int, first: int, end: int
) -> None:
    """Fill a layer's rows from `first` up to `end`: one per budget, then one for barred moves."""
    cell_type = cells.dtype.type
    ceiling, in_core = cell_type(lineup.ceiling), level >= lineup.core_start
    skip_limit = ceiling if in_core else cell_type(0)
    low, high = lineup.low_room[level], lineup.high_room[level]
    first_room, length = lineup.first_room[level], lineup.row_length[level]

    # Unsigned indices spare the check for negative ones, so the loops are vectorised.
    for index in range(first, end):
        budget, row = lineup.low_budget[level] + index, starts[level] + index * length - first_room
        barred = budget == lineup.high_budget[level]
        for cell in range(np.uint64(row + first_room), np.uint64(row + (high if barred else low))):
            cells[cell] = ceiling
        if not barred and level == lineup.tail_start:
            for cell in range(np.uint64(row + low), np.uint64(row + high)):
                cells[cell] = 0
        elif not barred:
            weight, profit = lineup.weights[level], lineup.profits[level]
            least, stop = lineup.low_budget[level + 1], lineup.high_budget[level + 1]
            left = budget - lineup.costs[level] if lineup.may_interdict[level] else stop
            if lineup.cost_unit > 1:  # rounding, and not the plan, may have left too much
                budget = min(budget, stop - 1)
                left = min(left, stop - 1) if lineup.may_interdict[level] else stop
            origin = starts[level + 1] - lineup.first_room[level + 1]
            kept = (
                origin
                + ((budget if least <= budget < stop else stop) - least)
                * lineup.row_length[level + 1]
            )
            gone = (
                origin
                + ((left if least <= left < stop else stop) - least) * lineup.row_length[level + 1]
            )

            fitting = min(max(low, weight), high)
            to, skip, interdict = np.uint64(row + low), np.uint64(kept + low), np.uint64(gone + low)
            for cell in range(np.uint64(fitting - low)):
                value = max(cells[skip + cell], cell_type(ceiling - skip_limit))
                cells[to + cell] = min(value, cells[interdict + cell])
            to, skip = np.uint64(row + fitting), np.uint64(kept + fitting)
            pack, interdict = np.uint64(kept + fitting - weight), np.uint64(gone + fitting)
            for cell in range(np.uint64(high - fitting)):
                value = max(
                    min(cells[skip + cell], skip_limit), cell_type(cells[pack + cell] + profit)
                )
                cells[to + cell] = min(value, cells[interdict + cell])
        # After a move in the core, the follower gives up the room beyond the range.
        beyond = cells[row + high - 1] if level > lineup.core_start else ceiling
        for cell in range(np.uint64(row + high), np.uint64(row + first_room + length)):
            cells[cell] = beyond
