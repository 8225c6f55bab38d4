"""How much the follower can lose against its fractional packing, at one price or in a box of them.

Let a plan x have its optimal prices α* there. The follower rounds the fractional packing, which
leaves a room ρ, and then packs or unpacks some *core* items, which gains the profit Δ. So it has
K(x) ≥ F(x) − (α*·ρ − Δ). A game bounds that loss for every such plan:

    K(x) ≥ F(x) − loss − Σ pay_j over the core items that x interdicts.

docs/several-proofs.md has the argument.
"""

from typing import NamedTuple

import numpy as np

from interknap.exact.several.boxes.rooms import Rooms
from interknap.exact.several.boxes.survey import CROSSING, PACKED, UNPACKED
from interknap.exact.several.boxes.table import Board, Core, play
from interknap.problem import Problem
from interknap.runtime.arrays import Floats, Ints, Ints2D
from interknap.runtime.kernels import expect_work, inner, kernel

# The core has up to this many items on each side of the price, for each dimension.
_CORE_PER_DIMENSION = 22
_CELLS_PER_NANOSECOND = 12


class View(NamedTuple):
    """The items, as every price α* of a box sees them."""

    prices: Floats
    radii: Floats
    """α* is within these of `prices`."""
    reduced: Floats
    """About p − prices·w."""
    sides: Ints
    plain_loss: float
    """At least what the follower loses by dropping the fractional items."""
    rooms: Rooms
    is_simple: bool
    """Whether the crossing items are the plan's basis, and so are kept; they start unpacked."""


class Outcome(NamedTuple):
    loss: float
    core: Ints
    """The items whose pay counts."""
    waste: float
    """The price of one cell, which says what a finer grid could gain."""
    work: int


class Stage(NamedTuple):
    """Scratch for choosing the core."""

    core: Core
    keys: Floats


def new_stage(dimensions: int) -> Stage:
    size = (2 * _CORE_PER_DIMENSION + 1) * dimensions
    items, signs = np.zeros((2, size), np.int64)
    return Stage(Core(items, signs, np.zeros(size)), np.zeros(size))


def play_core(problem: Problem, view: View, pays: Floats, board: Board | None) -> Outcome:
    """The leader pays `pays` to remove each item. With no board, the follower just rounds down."""
    if board is None:
        return Outcome(view.plain_loss, np.zeros(0, np.int64), view.plain_loss, 0)
    stage = new_stage(problem.dimensions)
    expect_table(board, problem.size)
    loss, count, waste, work = play_view(problem.profits, problem.weights, view, pays, board, stage)
    core = stage.core.items[:count]
    return Outcome(loss, core[view.sides[core] != CROSSING], waste, work)


def expect_table(board: Board, items: int) -> None:
    dimensions = len(board.sizes)
    moves = min(items, 2 * _CORE_PER_DIMENSION * dimensions)
    expect_work(board.side**dimensions * moves // _CELLS_PER_NANOSECOND, vectorised=True)


@kernel
def play_view(
    profits: Ints, weights: Ints2D, view: View, pays: Floats, board: Board, stage: Stage
) -> tuple[float, int, float, int]:
    """The loss, how many of the stage's items were needed for it, the waste, and the work."""
    count = _choose_core(view, pays, stage)
    core = Core(stage.core.items[:count], stage.core.signs[:count], stage.core.pays[:count])
    loss, waste, cells = play(
        profits, weights, core, view.rooms, view.prices, view.radii, view.plain_loss, board
    )
    work = 10 * len(profits) + (cells + 5000) * (count + 20) // _CELLS_PER_NANOSECOND
    return min(loss, view.plain_loss), count if loss < view.plain_loss else 0, waste, work


@inner
def _choose_core(view: View, pays: Floats, stage: Stage) -> int:
    """Items that are near the price and dear to remove, the last mover first; returns their number.

    The follower tries the best items first. Its last resorts are those far from the price and dear
    to remove, since the leader would otherwise wait for it to overload, and then take them. Nobody
    removes the basis of a vertex, so the follower saves that for the very last.
    """
    items, keys, dimensions = stage.core.items, stage.keys, len(view.prices)
    per_side, most_pay, count = (len(items) - dimensions) // 2, view.plain_loss / 4, 0
    for side in range(UNPACKED, PACKED + 1):
        first, most = count, per_side if side != CROSSING else dimensions * int(view.is_simple)
        for item in range(len(pays)):
            if view.sides[item] == side and (pays[item] > 0 or side == CROSSING):
                key = abs(view.reduced[item]) - min(pays[item], most_pay)
                count = first + _insert(items[first:], keys[first:], count - first, most, item, key)
    for place in range(count):
        item = items[place]
        key = -abs(view.reduced[item]) - min(pays[item], most_pay)
        _insert(items, keys, place, count, item, -np.inf if view.sides[item] == CROSSING else key)
    for place in range(count):
        side = view.sides[items[place]]
        stage.core.signs[place] = -1 if side == PACKED else 1
        stage.core.pays[place] = np.inf if side == CROSSING else pays[items[place]]
    return count


@inner
def _insert(items: Ints, keys: Floats, count: int, most: int, item: int, key: float) -> int:
    """Into a list by rising key, which keeps its first `most`. Returns its new length."""
    place = count
    while place > 0 and keys[place - 1] > key:
        if place < most:
            items[place], keys[place] = items[place - 1], keys[place - 1]
        place -= 1
    if place < most:
        items[place], keys[place] = item, key
    return min(count + 1, most)
