"""Close a range of splits by a game on the points of the lattice near the capacity and the aim.

A plan's greedy packing is a point of the lattice. That point fixes an *allowance* for the reduced
costs of the items that the plan interdicts. The game finds, for each point, reduced costs that the
leader must pay to keep the follower from moving on to a point that beats the aim. The splits are
closed if that is more than the allowance at every point.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interknap.exact.items import Items
from interknap.exact.lattice.points import Basis, Box, Region, box_around
from interknap.exact.lattice.pricing import Pricing
from interknap.runtime.arrays import Floats, Ints, Mask, Mask2D
from interknap.runtime.clock import Clock

_Ticks = NDArray[np.uint16]

# The largest allowance is less than this many ticks. Twice as much fits in a cell.
_UNPAYABLE = 2**15 - 1
# The follower may stray so many typical weights: the first number that makes for few cells.
_REACHES, _FEW_CELLS = (4, 2, 1), 50_000
# A game prefers the items that lose at most a share of what its starts are worth above the aim.
_FIRST_BEARABLE_SHARE, _LATER_BEARABLE_SHARES = 0.25, (0.5, 0.125, 1.0)
_DISCOUNTS = (1 / 256, 1 / 64, 1 / 16, 1 / 4, 1.0)
_ITEMS_PER_CHECK = 8
# A game has stalled if so many checks leave more than this share of what the starts lack. A range
# can still be divided, so it is given up sooner than one split.
_CHECKS_FOR_RANGE, _CHECKS_FOR_SPLIT, _STALLED_SHARE = 8, 40, 0.9
_SAMPLE = 64


class _Board(NamedTuple):
    items: Items
    splits: range
    aim: int
    pricing: Pricing
    playable: Mask
    """By item."""
    box: Box
    won: Mask2D
    """By cell, whether it is a packing that fits and beats the aim."""


class _Starts(NamedTuple):
    """The cells that may be the greedy packing of a plan within the aim."""

    cells: Ints
    profits: Ints
    rooms: Ints

    def where(self, chosen: Mask | slice) -> "_Starts":
        return _Starts(self.cells[chosen], self.profits[chosen], self.rooms[chosen])

    def worths(self, price: float) -> Floats:
        return self.profits + price * self.rooms

    def typical_worth(self, price: float) -> float:
        sample = self.where(slice(None, None, 1 + len(self.cells) // _SAMPLE))
        return float(np.median(sample.worths(price)))


def close_splits(
    items: Items, basis: Basis, splits: range, aim: int, most_cells: int, clock: Clock
) -> Generator[int, None, bool]:
    """Return whether it is shown that no plan with one of these splits is worth `aim` or less."""
    pricing = Pricing(items, splits, aim)
    least_worth, heaviest_split = pricing.least_worth(clock), int(items.weights[splits].max())
    playable = pricing.losses <= pricing.price * heaviest_split
    if len(splits) > 1:  # Whether the greedy packing holds these items depends on the split.
        playable[splits] = False
    reach = max(heaviest_split, int(items.weights @ playable) // max(1, int(playable.sum())))
    for times in _REACHES:
        region = _region(items, splits[-1], aim, least_worth, heaviest_split, times * reach)
        if (box := box_around(basis, region)).cells <= min(_FEW_CELLS, most_cells):
            break
    yield 400_000 + 200 * len(playable)
    if box.cells > most_cells:
        return False
    rooms, shortfalls = box.short_of(items.capacity, 0), box.short_of(aim, 1)
    if rooms is None or shortfalls is None:
        return False
    board = _Board(items, splits, aim, pricing, playable, box, (rooms >= 0) & (shortfalls < 0))
    leaves_split_out = (rooms >= 0) & (rooms < heaviest_split)
    cells = np.flatnonzero(leaves_split_out & (shortfalls >= 0) & (shortfalls <= aim))
    starts = _Starts(cells, aim - shortfalls.take(cells), rooms.take(cells))
    starts = starts.where(starts.worths(pricing.price) >= least_worth)
    del rooms, shortfalls
    yield 100_000 + 10 * box.cells

    budget_price = pricing.budget_price_for(least_worth)
    starts = yield from _play(board, starts, budget_price, _FIRST_BEARABLE_SHARE)

    # A lower price shows what it costs the leader to leave so little weight before the split.
    for discount in _DISCOUNTS if len(starts.cells) else ():
        lower = Pricing(items, splits, aim, discount)
        starts = starts.where(starts.worths(lower.price) >= lower.least_worth(clock))
        yield 400_000 + 200 * len(playable)

    # Each start may be closed by a game of its own, if its worth is above the aim at all.
    for bearable_share in _LATER_BEARABLE_SHARES[: 1 if len(splits) > 1 else None]:
        if len(starts.cells) == 0 or starts.worths(pricing.price).min() <= aim:
            break
        budget_price = pricing.budget_price_for(starts.typical_worth(pricing.price))
        starts = yield from _play(board, starts, budget_price, bearable_share)
    return len(starts.cells) == 0


def _play(
    board: _Board, starts: _Starts, budget_price: float, bearable_share: float
) -> Generator[int, None, _Starts]:
    """Play items until the game stalls; return the starts that it does not close."""
    items, first_split, pricing = board.items, board.splits.start, board.pricing
    reduced_costs, allowances = pricing.terms(budget_price, starts.worths(pricing.price))
    ticks = (_UNPAYABLE - 2) / max(1e-9, allowances.max(initial=0))
    allowed = np.ceil(allowances * ticks).astype(np.int64)
    charges = np.minimum(reduced_costs * ticks, _UNPAYABLE).astype(np.int64)
    table, scratch = board.won * np.uint16(_UNPAYABLE), np.empty(board.box.cells, np.uint16)

    # The table is made from the last move to the first, and the dearest items are played last.
    order, unplayed = np.lexsort((pricing.losses, -charges)), board.playable & (charges > 0)
    patience = _CHECKS_FOR_SPLIT if len(board.splits) == 1 else _CHECKS_FOR_RANGE
    lacking = [math.inf] * patience
    while len(starts.cells) and unplayed.any():
        bearable = bearable_share * (starts.typical_worth(pricing.price) - board.aim)
        chosen = _next_items(order[unplayed[order]], pricing.losses, first_split, bearable)
        unplayed[chosen] = False
        for item in chosen.tolist():
            sign = -1 if item < first_split else 1
            move = sign * int(items.weights[item]), sign * int(items.profits[item])
            _play_item(table, board.box.shift(move), int(charges[item]), scratch)
        lacks = allowed + 1 - table.take(starts.cells)
        starts, allowed = starts.where(lacks > 0), allowed[lacks > 0]
        yield 100_000 + 30 * len(order) + len(chosen) * (8_000 + board.box.cells // 4)
        lacking.append(lacks.clip(0).sum())
        if lacking[-1] > _STALLED_SHARE * lacking[-1 - patience]:
            break
    return starts


def _region(
    items: Items, last_split: int, aim: int, least_worth: float, heaviest_split: int, reach: int
) -> Region:
    """Every greedy packing of a plan within the aim, and the `reach` in weight to either side."""
    weight, profit = int(items.weights[last_split]), int(items.profits[last_split])

    def height_of(worth: int) -> int:
        return worth * weight - profit * items.capacity

    return Region(
        (weight, profit),
        items.capacity - heaviest_split - reach,
        items.capacity + reach,
        height_of(min(aim, math.floor(least_worth))),
        height_of(aim) + profit * heaviest_split,
    )


def _next_items(unplayed: Ints, losses: Floats, split: int, bearable: float) -> Ints:
    """The first few, of those whose loss is bearable if there are any.

    Items to unpack alternate with items to pack, so that the follower can make up for each one.
    """
    unplayed = unplayed[np.argsort(losses[unplayed] > bearable, kind="stable")]
    early = unplayed < split
    rank_on_side = np.where(early, early.cumsum(), (~early).cumsum())
    return unplayed[np.argsort(rank_on_side, kind="stable")[:_ITEMS_PER_CHECK]]


def _play_item(table: _Ticks, shift: tuple[int, int], charge: int, scratch: _Ticks) -> None:
    """The leader pays to interdict the item, or else the follower may move by it within the box."""
    here, there = [], []
    for step, size in zip(shift, table.shape, strict=True):
        if abs(step) >= size:
            return
        here.append(slice(max(0, -step), size - max(0, step)))
        there.append(slice(max(0, step), size - max(0, -step)))
    staying = table[tuple(here)]
    moving = scratch[: staying.size].reshape(staying.shape)
    np.add(staying, np.uint16(charge), out=moving)
    np.minimum(moving, table[tuple(there)], out=moving)
    np.maximum(staying, moving, out=staying)
