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
from interknap.runtime.arrays import Floats, Ints
from interknap.runtime.kernels import expect_work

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


def play_core(problem: Problem, view: View, pays: Floats, board: Board | None) -> Outcome:
    """The leader pays `pays` to remove each item. With no board, the follower just rounds down."""
    if board is None:
        return Outcome(view.plain_loss, np.zeros(0, np.int64), view.plain_loss, 0)
    chosen = _choose_core(view, pays, _CORE_PER_DIMENSION * problem.dimensions)
    core = Core(chosen, -view.sides[chosen], pays[chosen])
    if view.is_simple:  # nobody removes the crossing items, so the follower saves them for last
        saved = (view.sides == CROSSING).nonzero()[0]
        fronts = saved, [1] * len(saved), [np.inf] * len(saved)
        core = Core(*map(np.concatenate, zip(fronts, core, strict=True)))
    expect_work(board.tables.size * len(chosen) // (2 * _CELLS_PER_NANOSECOND), vectorised=True)
    loss, waste, cells = play(
        problem.profits, problem.weights, core, view.rooms,
        view.prices, view.radii, view.plain_loss, board,
    )  # fmt: skip
    work = (
        100_000 + 30 * problem.size + (cells + 5000) * (len(chosen) + 20) // _CELLS_PER_NANOSECOND
    )
    if loss >= view.plain_loss:
        return Outcome(view.plain_loss, chosen[:0], waste, work)
    return Outcome(loss, chosen, waste, work)


def _choose_core(view: View, pays: Floats, per_side: int) -> Ints:
    """Items that are near the price and dear to remove, the last mover first.

    The follower tries the best items first. Its last resorts are those far from the price and dear
    to remove, since the leader would otherwise wait for it to overload, and then take them.
    """
    distances, pays = np.abs(view.reduced), np.minimum(pays, view.plain_loss / 4)
    core = ((pays > 0) & (view.sides != CROSSING)).nonzero()[0]
    if len(core) > per_side:
        core = core[np.argsort((distances - pays)[core])]
        sides = view.sides[core]
        core = np.append(core[sides == PACKED][:per_side], core[sides == UNPACKED][:per_side])
    return core[np.argsort((-distances - pays)[core])]
