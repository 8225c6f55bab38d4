"""The order of a one-capacity problem, found in slices so that a stop need not wait for it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interknap.knapsack.one.ratios import falling_ratio_order
from interknap.runtime.arrays import Ints, Ints2D
from interknap.runtime.clock import Clock

_SLICE = 200_000
_SAMPLE = 101
# Distinct ratios differ by a factor of at least 1 + 1/(profit·weight).
_FLOATS_DECIDE_BELOW = 2**51
_FLOAT_DOUBT = 2.0**-48


def sorted_positions(
    profits: Ints, weights: Ints, cost_rows: Ints2D, positions: Ints, clock: Clock | None
) -> Ints:
    """`positions`, which rise, by falling profit per weight, falling profit and rising costs."""

    def in_order(part: Ints) -> Ints:
        gains = profits[part]
        return part[falling_ratio_order(gains, weights[part], -gains, *cost_rows[:, part])]

    if len(positions) <= _SLICE:
        return in_order(positions)
    floats_decide = int(profits.max()) * int(weights.max()) < _FLOATS_DECIDE_BELOW

    def key(part: Ints, level: int) -> NDArray[Any]:
        if level == 0:
            return weights[part] / profits[part]
        return -profits[part] if level == 1 else cost_rows[level - 2][part]

    def pieces(part: Ints, level: int) -> Iterator[Ints]:
        """Quicksort, down to slices. The items of `part` agree in all keys before `level`."""
        if clock is not None:
            clock.check()
        if level == 2 + len(cost_rows):
            yield part
        elif len(part) <= _SLICE:
            yield in_order(part)
        elif sides := _partition(part, key(part, level), exact=level > 0 or floats_decide):
            for side, deeper in zip(sides, (level, level + 1, level), strict=True):
                yield from pieces(side, deeper)
        else:
            yield in_order(part)

    return np.concatenate(list(pieces(positions, 0)))


def _partition(part: Ints, keys: NDArray[Any], *, exact: bool) -> tuple[Ints, Ints, Ints] | None:
    """The items below, at and above a middling key, or None if rounded keys cannot part them."""
    sample = np.sort(keys[:: len(keys) // _SAMPLE + 1])
    pivot = sample[len(sample) // 2]
    if not exact and pivot > 0:
        pivot *= 1 + 2.0**-30
        if keys.max() < pivot or (np.abs(keys - pivot) <= _FLOAT_DOUBT * pivot).any():
            return None
    return part[keys < pivot], part[keys == pivot], part[keys > pivot]
