"""Close one split by a game on the points of the lattice near the capacity and the aim.

A plan's greedy packing is a point of the lattice. That point fixes the plan's relaxed value, and
so an *allowance* for the reduced costs of the items that it interdicts. The game finds, for each
point, reduced costs that the leader must pay to keep the follower from moving on to a point that
beats the aim. The split is closed if that is more than the allowance at every point.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interknap.exact.items import Items
from interknap.exact.lattice.points import Basis, Region, box_around
from interknap.knapsack.one import solve_knapsack
from interknap.runtime.arrays import Floats, Ints
from interknap.runtime.clock import Clock

_Ticks = NDArray[np.uint16]

# The largest allowance in whole ticks. Twice as much fits in a cell.
_MOST_TICKS = 2**15 - 2
_UNPAYABLE = _MOST_TICKS + 1
# How far the follower's weight may stray, in typical weights.
_REACH = 1
_WHOLE_GAINS, _LEADER_EFFORT = 2.0**40, 2**13
_ITEMS_PER_CHECK = 8
_SAMPLE, _BEARABLE_SHARE = 64, 0.5


class _Priced(NamedTuple):
    """Each plan with the split has F(x) ≥ `floor` + the reduced costs of what it interdicts."""

    floor: float
    least_allowance: float
    """F(x) is also at least this much above the floor, since items are interdicted whole."""
    most_allowance: float
    """No plan can pay more reduced costs, since none is above the item's priced cost."""
    reduced_costs: Floats
    losses: Floats
    """By item, what the follower loses against the split's price by moving it."""


def close_split(
    items: Items, basis: Basis, split: int, aim: int, most_cells: int, clock: Clock
) -> Generator[int, None, bool]:
    """Return whether it is shown that no plan with this split item is worth `aim` or less."""
    priced = _price(items, split, aim, clock)
    split_weight, split_profit = int(items.weights[split]), int(items.profits[split])
    useful = np.flatnonzero((priced.reduced_costs > 0) & (priced.losses < split_profit))
    box = box_around(basis, _region(items, split, aim, priced.floor, items.weights[useful].mean()))
    yield 400_000 + 200 * len(items.profits)
    if box.cells > most_cells:
        return False
    rooms, shortfalls = box.short_of(items.capacity, 0), box.short_of(aim, 1)
    if rooms is None or shortfalls is None:
        return False

    # The greedy packing leaves less room than the split item needs, and does not beat the aim.
    starts = np.flatnonzero((rooms >= 0) & (rooms < split_weight) & (shortfalls >= 0))
    fractions = split_profit / split_weight * rooms.take(starts)
    allowances = (aim - priced.floor) - shortfalls.take(starts) + fractions
    possible = allowances >= priced.least_allowance
    starts, allowances = starts[possible], np.minimum(allowances[possible], priced.most_allowance)
    ticks = (_MOST_TICKS - 1) / max(1.0, allowances.max(initial=0))
    allowed = np.ceil(allowances * ticks)
    charges = np.minimum(priced.reduced_costs * ticks, _UNPAYABLE).astype(np.int64)
    table = ((rooms >= 0) & (shortfalls < 0)) * np.uint16(_UNPAYABLE)
    yield 100_000 + 6 * box.cells

    # The table is made from the last move to the first, and the dearest items are played last.
    unplayed = useful[np.lexsort((priced.losses[useful], -charges[useful]))]
    scratch = np.empty(box.cells, np.uint16)
    while len(starts) and len(unplayed):
        sample = allowed[:: 1 + len(allowed) // _SAMPLE]
        margin = np.median(sample) / ticks + priced.floor - aim
        chosen = _next_items(unplayed, priced.losses, split, margin)
        for item in chosen.tolist():
            sign = -1 if item < split else 1
            move = sign * int(items.weights[item]), sign * int(items.profits[item])
            _play_item(table, box.shift(move), int(charges[item]), scratch)
        unplayed = unplayed[~np.isin(unplayed, chosen, kind="table")]
        still_open = table.take(starts) <= allowed
        starts, allowed = starts[still_open], allowed[still_open]
        yield 100_000 + 30 * len(unplayed) + len(chosen) * (8_000 + box.cells // 4)
    return len(starts) == 0


def _next_items(unplayed: Ints, losses: Floats, split: int, margin: float) -> Ints:
    """The first few, of those whose loss a start with this margin above the aim can bear.

    Items to unpack alternate with items to pack, so that the follower can make up for each one.
    """
    unplayed = unplayed[np.argsort(losses[unplayed] > _BEARABLE_SHARE * margin, kind="stable")]
    early = unplayed < split
    rank_on_side = np.where(early, early.cumsum(), (~early).cumsum())
    return unplayed[np.argsort(rank_on_side, kind="stable")[:_ITEMS_PER_CHECK]]


def _price(items: Items, split: int, aim: int, clock: Clock) -> _Priced:
    """The Lagrangian bound at the split's price, and at the budget price that is best for it."""
    profits, weights, costs = items[:3]
    price = profits[split] / weights[split]
    surplus = profits - price * weights
    gains = np.where(np.arange(len(profits)) < split, np.maximum(surplus, 0), 0.0)
    removable = costs <= items.budget
    removable[split] = False

    bargains = np.flatnonzero(removable)
    bargains = bargains[np.argsort(-gains[bargains] / costs[bargains], kind="stable")]
    beyond = bargains[costs[bargains].cumsum() > items.budget]
    budget_price = gains[beyond[0]] / costs[beyond[0]] if len(beyond) else 0.0
    priced_costs = np.where(removable, budget_price * costs, np.inf)

    room_worth, budget_worth = price * items.capacity, budget_price * items.budget
    floor = room_worth - budget_worth + np.minimum(gains, priced_costs).sum()
    # More than the rounding error here, in an allowance, and in any plan's reduced costs.
    magnitude = room_worth + budget_worth + int(profits[: split + 1].sum()) + aim
    error = (len(profits) + 64) * 2.0**-50 * magnitude
    most_removed = _most_removed(gains[removable], costs[removable], items.budget, clock)
    least_allowance = max(0.0, room_worth + gains.sum() - most_removed - floor - error)
    reduced_costs = np.maximum(priced_costs - gains, 0)
    return _Priced(
        floor - error, least_allowance, budget_worth + error, reduced_costs, np.abs(surplus)
    )


def _most_removed(gains: Floats, costs: Ints, budget: int, clock: Clock) -> float:
    """A ceiling on the gains that one plan interdicts: the leader's knapsack, rounded up."""
    scale = _WHOLE_GAINS / max(1.0, gains.sum())
    whole_gains = np.ceil(gains * scale).astype(np.int64)
    return solve_knapsack(whole_gains, costs, budget, clock, effort=_LEADER_EFFORT).ceiling / scale


def _region(items: Items, split: int, aim: int, floor: float, typical_weight: float) -> Region:
    """Every greedy packing of a plan within the aim, and space for the follower to move."""
    weight, profit = int(items.weights[split]), int(items.profits[split])
    reach = _REACH * max(weight, int(typical_weight))

    def height_of(relaxed_value: int) -> int:
        return relaxed_value * weight - profit * items.capacity

    return Region(
        (weight, profit),
        items.capacity - weight - reach,
        items.capacity + reach,
        height_of(min(aim, math.floor(floor))),
        height_of(aim + profit),
    )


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
