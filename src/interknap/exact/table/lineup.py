"""The numbers of the game in order of play, on a grid small enough for its table."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interknap.exact.items import Items
from interknap.exact.table.cast import Cast
from interknap.exact.table.ranges import Ranges
from interknap.runtime.arrays import Floats, Ints, Mask

Cells = NDArray[np.uint16] | NDArray[np.int32]
"""Values in the narrowest type that holds twice the lineup's `ceiling`."""

_LARGEST_CEILING = 2**29


class Lineup(NamedTuple):
    """Weights round up and all else down, so that no plan is worth more here than it really is.

    A value v here stands for the cast's banked profit plus v · `profit_unit`.
    """

    profits: Ints
    weights: Ints
    costs: Ints
    may_interdict: Mask
    core_start: int
    tail_start: int
    profit_unit: int
    weight_unit: int
    cost_unit: int
    ceiling: int
    """Values are cut down to this, which is above every value of interest."""
    low_budget: Ints
    high_budget: Ints
    low_room: Ints
    high_room: Ints
    """By level, the first budget and room of the table, and those past the last."""
    first_room: Ints
    row_length: Ints
    """A row is padded to hold every room that the level before it reads."""

    @property
    def cell_type(self) -> type[np.integer[Any]]:
        return np.uint16 if 2 * self.ceiling < 2**16 else np.int32

    def layer_sizes(self) -> Floats:
        """A layer has a row for each budget, and one for barred moves."""
        rows = (self.high_budget - self.low_budget + 1).astype(np.float64)
        return (rows * self.row_length)[: self.tail_start + 1]


def line_up(
    items: Items, cast: Cast, ranges: Ranges, cutoff: int, weight_unit: int, cost_unit: int
) -> Lineup:
    needed = max(0, cutoff - cast.banked)
    profit_unit = items.profit_step * (1 + needed // items.profit_step // _LARGEST_CEILING)
    ceiling = needed // profit_unit + 1
    weights = -(-items.weights[cast.order] // weight_unit)
    low_room, high_room = ranges.least_room // weight_unit, ranges.most_room // weight_unit + 1
    core_start = cast.core_start
    if weight_unit > 1:
        # Each item may take up to a unit too much, and so the front may not fit.
        low_room, core_start = np.maximum(low_room - np.arange(len(low_room)) - 1, 0), 0
        low_room[0] = high_room[0] - 1
    first_room, room_end = low_room.copy(), high_room.copy()
    first_room[1:] = np.minimum(low_room[1:], np.maximum(low_room[:-1] - weights, 0))
    room_end[1:] = np.maximum(high_room[1:], high_room[:-1])
    return Lineup(
        np.minimum(items.profits[cast.order] // profit_unit, ceiling),
        weights,
        items.costs[cast.order] // cost_unit,
        cast.may_interdict,
        core_start,
        cast.tail_start,
        profit_unit,
        weight_unit,
        cost_unit,
        ceiling,
        ranges.least_budget // cost_unit,
        ranges.most_budget // cost_unit + 1,
        low_room,
        high_room,
        first_room,
        room_end - first_room,
    )
