"""The exact solver for items in order of falling profit per weight.

A short depth-first search ends most knapsacks. The core search takes the others, in ever longer
rounds. Between them come ceilings and shortcuts, none costing much more than the work so far.
"""

import numpy as np

from interknap.inputs.options import DEFAULT_MEMORY_LIMIT
from interknap.knapsack.one.bitset import finish_by_bitset
from interknap.knapsack.one.ceilings import (
    bonus_ceiling,
    cardinality_ceiling,
    divide_out,
    residue_ceiling,
)
from interknap.knapsack.one.core import CoreSearch
from interknap.knapsack.one.depth_first import GAVE_UP, MOST_NODES, STACK_SIZE, pack_depth_first
from interknap.knapsack.one.pairing import pair_with_one_move, pair_with_sets
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.clock import Clock

# Work is counted in states of the core search.
_FIRST_ROUND = 2**11
_CARDINALITY_FROM = 2**11
_SETS_FROM = 2**15
_RESIDUES_FROM = 2**19
_SLICE = 2**21
_UNLIMITED = 2**62
_WORK_PER_PAIRING = 16
_MOST_PAIRED_MOVES = 30
_SLOWER_UNCOMPILED = 256


def solve_sorted(
    profits: Ints,
    weights: Ints,
    order: Ints,
    capacity: int,
    packed: Mask,
    clock: Clock,
    floor: int = -1,
    enough: int | None = None,
    effort: int | None = None,
    memory_limit: int = DEFAULT_MEMORY_LIMIT,
) -> tuple[int, int]:
    """Mark the best of the items `order` in `packed`, and return their profit and a ceiling.

    These items have profit, and are exactly in order. The limits are those of `solve_knapsack`.
    """
    if not profits.dtype.hasobject and effort != 0:
        stop = _UNLIMITED if enough is None else min(enough, _UNLIMITED)
        stack = np.empty(STACK_SIZE, np.int64)
        result = pack_depth_first(
            profits, weights, order, capacity, floor, stop, MOST_NODES, packed, stack
        )
        if result[0] != GAVE_UP:
            return result
    search = CoreSearch(profits, weights, order, capacity, floor, packed)
    goal = search.ceiling if enough is None else min(search.ceiling, enough - search.base)
    if search.best < goal and effort != 0:
        effort = _UNLIMITED if effort is None else min(effort, _UNLIMITED)
        search.run(min(_FIRST_ROUND, effort), goal, memory_limit)
        if not search.reached(goal):
            _persist(search, goal, effort, memory_limit, clock)
    return search.base + search.gain, search.base + max(search.best, search.ceiling)


def _persist(search: CoreSearch, goal: int, effort: int, memory_limit: int, clock: Clock) -> None:
    def going() -> bool:
        return not search.reached(goal) and not clock.expired()

    compiled = not search.moves.dtype.hasobject
    slice_size = _SLICE if compiled else _SLICE // _SLOWER_UNCOMPILED
    ceilings = [
        (_CARDINALITY_FROM, cardinality_ceiling),
        (_SETS_FROM, bonus_ceiling),
        (_RESIDUES_FROM, residue_ceiling),
    ]
    divide_out(search)
    work = min(search.work, effort)
    while going():
        pair_with_one_move(search)
        if compiled:
            if going() and ceilings and work >= ceilings[0][0]:
                search.lower_ceiling(ceilings.pop(0)[1](search, clock))
            if going():
                finish_by_bitset(search, 4 * work, memory_limit, clock)
            if going() and work >= _SETS_FROM:
                moves = min((work // _WORK_PER_PAIRING).bit_length(), _MOST_PAIRED_MOVES)
                pair_with_sets(search, moves, goal, clock)
        # With the memory full, the shortcuts still get a few longer rounds.
        if work >= effort or (search.out_of_memory and work > 16 * search.work):
            return
        work = min(4 * work, effort)
        while going() and search.work < work and not search.out_of_memory:
            search.run(min(work, search.work + slice_size), goal, memory_limit)
