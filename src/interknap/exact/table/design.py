"""Fit one round of the game into its limits of time and memory."""

import math
from typing import NamedTuple

import numpy as np

from interknap.exact.items import Items
from interknap.exact.table.cast import Cast
from interknap.exact.table.game import held_cells
from interknap.exact.table.lineup import Lineup, line_up
from interknap.exact.table.ranges import Ranges
from interknap.exact.table.search import profile_cells
from interknap.runtime.arrays import Mask

# One layer in so many is kept. The search gets through those between without their bound.
_SPACINGS = (1, 2, 3, 4, 6, 8)
# Rounded costs blur only the table, but rounded weights blur the search too. So weights stay exact
# if that leaves a layer the fewest budgets; else costs are rounded first, down to the usual number.
_FEWEST_BUDGETS, _USUAL_BUDGETS = 64, 256


class Limits(NamedTuple):
    cells: float
    """To compute."""
    wanted_bytes: float
    """Fresh memory is slow, so more than this is taken only if the widest spacing needs it."""
    most_bytes: int
    threads: int


def design_table(
    items: Items, cast: Cast, ranges: Ranges, cutoff: int, limits: Limits
) -> tuple[Lineup, Mask]:
    """The lineup on the finest grid that fits, and the layers that its table holds on to."""
    widest = int((ranges.most_budget - ranges.least_budget).max())
    lineup = line_up(items, cast, ranges, cutoff, 1, widest // _FEWEST_BUDGETS + 1)
    exact_weights = _spaced(lineup, cast, limits)[1] <= 1
    weight_unit = cost_unit = 1
    while True:
        lineup = line_up(items, cast, ranges, cutoff, weight_unit, cost_unit)
        kept, excess = _spaced(lineup, cast, limits)
        budgets, rooms = widest // cost_unit, int(lineup.high_room[lineup.core_start])
        if excess <= 1 or max(budgets, rooms) <= 2:
            return lineup, kept
        factor = min(max(excess, 1.1), 2)
        if budgets > 2 and (
            exact_weights or budgets > min(rooms / 64, _USUAL_BUDGETS) or rooms <= 2
        ):
            cost_unit = math.ceil(cost_unit * factor)
        else:
            weight_unit = math.ceil(weight_unit * factor)


def _spaced(lineup: Lineup, cast: Cast, limits: Limits) -> tuple[Mask, float]:
    """The layers to hold on to, and the table's size as a multiple of what the limits allow."""
    sizes = lineup.layer_sizes()
    levels = np.arange(len(sizes))
    for spacing in _SPACINGS:
        spacings = np.where(levels <= cast.busy_until, spacing, _SPACINGS[-1])
        kept = ((levels - lineup.core_start) % spacings == 0) | (levels == 0)
        held = held_cells(sizes, kept) + limits.threads * math.prod(profile_cells(lineup))
        held *= lineup.cell_type().itemsize
        if held <= min(limits.wanted_bytes, limits.most_bytes):
            break
    return kept, max(sizes.sum() / limits.cells, held / limits.most_bytes)
