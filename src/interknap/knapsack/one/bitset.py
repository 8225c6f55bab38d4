"""Subset sum: where all moves earn alike, one bit for each reachable weight replaces the states."""

import math

import numpy as np

from interknap.knapsack.one.core import PROFIT, WEIGHT, CoreSearch
from interknap.runtime.clock import Clock

_MOST_BITS = 2**27
_BITS_PER_STATE = 64
"""About as many bits are shifted in the time that one state takes."""


def finish_by_bitset(search: CoreSearch, work: int, memory_limit: int, clock: Clock) -> None:
    """End the search, if it is a subset sum that takes no more than `work` and the memory."""
    weights, profits = search.moves[:, WEIGHT], search.moves[:, PROFIT]
    weight_unit = int(np.gcd.reduce(weights))
    sizes = weights // weight_unit
    if not np.array_equal(sizes, profits // search.unit):
        return
    dropped = -int(sizes[sizes < 0].sum())
    capacity = search.room // weight_unit + dropped
    stride = math.isqrt(len(sizes)) + 1
    if (
        capacity > _MOST_BITS
        or capacity * len(sizes) > work * _BITS_PER_STATE
        or capacity * (2 * stride + 8) > 7 * memory_limit
    ):
        return
    amounts = np.abs(sizes).tolist()
    within_capacity = (2 << capacity) - 1

    def with_move(reachable: int, move: int) -> int:
        # A move beyond the capacity adds nothing, and its shift could fill the memory.
        if amounts[move] > capacity:
            return reachable
        return reachable | reachable << amounts[move] & within_capacity

    # Only every stride-th row is kept; the way back computes the others again.
    checkpoints, reachable, used = [], 1, 0
    while used < len(amounts) and reachable.bit_length() <= capacity:
        if clock.expired():
            return
        if used % stride == 0:
            checkpoints.append(reachable)
        reachable = with_move(reachable, used)
        used += 1

    total = reachable.bit_length() - 1
    gain = (total - dropped) * search.unit
    search.lower_ceiling(gain)
    if gain <= search.best:
        return
    packed = np.zeros(len(amounts), np.bool_)
    for start in reversed(range(0, used, stride)):
        rows = [checkpoints.pop()]
        block = range(start, min(start + stride, used))
        for move in block[:-1]:
            if clock.expired():
                return
            rows.append(with_move(rows[-1], move))
        for move in reversed(block):
            if not rows.pop() >> total & 1:
                packed[move] = True
                total -= amounts[move]
    search.adopt(None, (packed == (sizes > 0)).nonzero()[0].tolist(), gain)
