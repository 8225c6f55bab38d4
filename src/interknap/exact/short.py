"""The short path: a whole solve of a small, plain instance in one kernel call.

Most instances need only some tens of microseconds of compiled work, and the Python between the
steps of a full run would take several times as long. So one kernel calls the same steps in turn:
presolve, relaxation, follower, screening, lean plan, check. It proves its plan optimal within one
slice of work, or else gives up, and the full run starts afresh.
"""

from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from interknap.exact.items import Items, common_factors
from interknap.exact.split.changes import value_of_plan
from interknap.exact.split.screening import NEW, Screen, keep_best, new_screen, screen_splits
from interknap.exact.split.workspace import PACKED, PLAN, Workspace, new_workspace
from interknap.inputs.integer_form import Frozen, Frozen2D, frozen
from interknap.instance import Instance
from interknap.knapsack.one.depth_first import GAVE_UP
from interknap.problem.follower import pack_greedily
from interknap.problem.lean import MOST_DROPPED, list_doubtful
from interknap.problem.outcome import proved_result
from interknap.problem.postsolve import count_copies, profit_if_feasible
from interknap.problem.presolve import COSTLESS, COSTS, POSITIONS, PROFITS, WEIGHTS, select_items
from interknap.relaxation.easy_prices import NARROW, SMALL, settle_easy_prices
from interknap.relaxation.price_search import EXHAUSTED, UNLISTED, PriceTables, new_price_tables
from interknap.result import Result
from interknap.runtime.arrays import Ints, Ints2D
from interknap.runtime.clock import Clock
from interknap.runtime.kernels import inner, kernel
from interknap.runtime.turns import SLICE

# Giving up wastes the work so far, so the short path is more patient than a run's screening.
_PATIENCE, _PATIENCE_WITH_FEW_ITEMS, _FEW_ITEMS = 600_000, 2_000_000, 64
"""Nanoseconds for one split. With few items, a search that lasts is still likely to end."""
_NODES = 30_000
"""For one knapsack."""
_UNSOLVED, _FAULTY = -1, -2


class _Arrays(NamedTuple):
    rows: Ints2D
    """The presolved items."""
    copies: Ints2D
    lists: Ints2D
    """At the end, the user's positions that are interdicted (row 0) and packed."""
    rooms: Ints2D
    limits: Ints


# The kernel takes the four sets of arrays as plain tuples. To tell the type of named ones, Numba
# needs longer than the kernel does for a small instance.
if TYPE_CHECKING:
    _Scratch = tuple[Any, ...]
else:
    _PARTS = (_Arrays, PriceTables, Workspace, Screen)
    _Scratch = tuple[*(tuple[*part.__annotations__.values()] for part in _PARTS)]

# Arrays that no call is using, by the bit length of their size. New ones cost as much as a solve.
_idle: dict[int, _Scratch] = {}


def solve_short(instance: Instance, clock: Clock) -> Result | None:
    """None if the instance is not small and plain, or turns out not to be easy."""
    profits, weights, costs, budgets, capacities, counts, _, protected, required = instance.integers
    is_plain = len(budgets) == 1 == len(capacities) and counts is protected is required is None
    if not is_plain or len(profits) >= SMALL:
        return None
    bits = len(profits).bit_length()
    scratch = _idle.pop(bits, None) or _new_scratch(2**bits)
    with clock:
        value, interdicted, packed, whole, room, split_profit, split_weight = _solve(
            frozen(profits), frozen(weights), frozen(costs), budgets[0], capacities[0], scratch
        )
    result = None
    if value >= 0:
        _, _, lists, _, _ = scratch[0]
        result = proved_result(
            instance,
            tuple(lists[0, :interdicted].tolist()),
            tuple(lists[1, :packed].tolist()),
            value,
            Fraction(whole * split_weight + room * split_profit, split_weight),
            clock,
        )
    elif value == _FAULTY:
        raise AssertionError("the answer failed its last check; please report this")
    _idle[bits] = scratch
    return result


def _new_scratch(size: int) -> _Scratch:
    """For up to `size` items."""
    arrays = _Arrays(
        np.empty((5, size), np.int64),
        np.empty((2, size), np.int64),
        np.empty((2, max(size, MOST_DROPPED)), np.int64),
        np.empty((2, 1), np.int64),
        np.empty(2, np.int64),
    )
    parts = (arrays, new_price_tables(size), new_workspace(size, 0, 0, _NODES), new_screen(size))
    return tuple(map(tuple, parts))


@kernel
def _solve(
    profits: Frozen,
    weights: Frozen2D,
    costs: Frozen2D,
    budget: int,
    capacity: int,
    scratch: _Scratch,
) -> tuple[int, int, int, int, int, int, int]:
    """Returns the value or a negative code, the lengths of the two lists, and the parts of F(x).

    These are the profit of the whole items, their room, and the split item's profit and weight.
    """
    rows, copies, lists, rooms, limits = scratch[0]
    prices, work, screen = PriceTables(*scratch[1]), Workspace(*scratch[2]), Screen(*scratch[3])
    size, costless = select_items(profits, weights[0], costs[0], capacity, rows)
    if size < 0:
        return _UNSOLVED, 0, 0, 0, 0, 0, 0
    profit_step, weight_step, cost_step = common_factors(
        rows[PROFITS, :size], rows[WEIGHTS, :size], rows[COSTS, :size]
    )
    for item in range(size if weight_step > 1 or cost_step > 1 else 0):
        rows[WEIGHTS, item] //= weight_step
        rows[COSTS, item] //= cost_step
    items = Items(
        rows[PROFITS, :size], rows[WEIGHTS, :size], rows[COSTS, :size],
        budget // cost_step, capacity // weight_step, profit_step,
    )  # fmt: skip
    plan, packed = screen.best[PLAN, :size], screen.best[PACKED, :size]

    value = _optimum(items, prices, work, screen)
    if value < 0:
        return _UNSOLVED, 0, 0, 0, 0, 0, 0

    doubtful = rows[COSTLESS, costless : costless + size]  # the rest of that row is free
    for item in range(size):
        doubtful[item] = item
    rooms[0, 0] = rooms[1, 0] = items.capacity
    count = list_doubtful(
        items.profits, rows[WEIGHTS : WEIGHTS + 1], plan, packed, 0, doubtful, rooms, lists
    )
    if count and not _put_back(items, work, screen, doubtful[:count], value):
        return _UNSOLVED, 0, 0, 0, 0, 0, 0

    for position in range(len(profits)):
        copies[0, position] = copies[1, position] = 0
    count_copies(rows[POSITIONS, :size], rows[COSTLESS, :costless], plan, packed, copies)
    limits[0], limits[1] = capacity, budget
    if profit_if_feasible(profits, weights, costs, profits[:0], limits, copies) != value:
        return _FAULTY, 0, 0, 0, 0, 0, 0
    interdicted = _list_positions(copies[0, : len(profits)], lists[0])
    carried = _list_positions(copies[1, : len(profits)], lists[1])

    _, whole, room, split_profit, split_weight = pack_greedily(
        items.profits, items.weights, items.capacity, plan, work.marks[PACKED]
    )
    room, split_weight = room * weight_step + capacity % weight_step, split_weight * weight_step
    return value, interdicted, carried, whole, room, split_profit, split_weight


@inner
def _optimum(items: Items, prices: PriceTables, work: Workspace, screen: Screen) -> int:
    """The optimal value, with its plan and packing in `screen.best`; or `_UNSOLVED`."""
    outcome, _, _, _, _ = settle_easy_prices(
        items.profits, items.weights, items.costs, items.budget, items.capacity,
        prices, UNLISTED, NARROW, 1, _NODES, work.marks[PLAN], work.marks[PACKED],
    )  # fmt: skip
    if outcome != EXHAUSTED:
        return _UNSOLVED
    # The paper's plan is worth at most OPT_F, and a plan without a split item at least that.
    value = value_of_plan(items, work, NARROW)
    if value == GAVE_UP:
        return _UNSOLVED
    keep_best(work, screen, len(items.profits))

    count, spent = NEW, 0
    patience = _PATIENCE if len(items.profits) > _FEW_ITEMS else _PATIENCE_WITH_FEW_ITEMS
    while spent < SLICE:
        count, _, _, better, nanoseconds = screen_splits(
            items, work, screen, count, value - items.profit_step, patience, patience
        )
        value, spent = better if better >= 0 else value, spent + nanoseconds
        if count == 0:
            return value
        for index in range(count):
            if screen.ranges[index].parked:
                return _UNSOLVED
    return _UNSOLVED


@inner
def _put_back(items: Items, work: Workspace, screen: Screen, doubtful: Ints, value: int) -> bool:
    """Take from the best plan each doubtful item that it does not need; return whether that ended.

    All are tried at once, and failing that one by one, the dearest first.
    """
    state, plan, trial = work.state[0], screen.best[PLAN], work.marks[PLAN]
    state.work, batch = 0, len(doubtful)
    while len(doubtful) and state.work < SLICE:
        for index in range(len(doubtful)):
            if items.costs[doubtful[index]] > items.costs[doubtful[0]]:
                doubtful[0], doubtful[index] = doubtful[index], doubtful[0]
        for item in range(len(items.profits)):
            trial[item] = plan[item]
        for index in range(batch):
            trial[doubtful[index]] = False
        reached = value_of_plan(items, work, value)
        if reached == GAVE_UP:
            return False
        if reached <= value:
            for index in range(batch):
                plan[doubtful[index]] = False
        if reached <= value or batch == 1:
            doubtful = doubtful[batch:]
        batch = 1
    return len(doubtful) == 0


@inner
def _list_positions(copies: Ints, positions: Ints) -> int:
    count = 0
    for position in range(len(copies)):
        positions[count] = position
        count += copies[position]
    return count
