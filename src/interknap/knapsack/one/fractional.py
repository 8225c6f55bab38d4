"""The fractional knapsack in expected linear time, and the items that its bound decides."""

import numpy as np

from interknap.runtime.arrays import Floats, Ints, Mask
from interknap.runtime.kernels import kernel

_MARGIN = 2.0**-44
"""Covers the relative error of a few operations and of NumPy's pairwise sum."""


@kernel
def critical_ratio(ratios: Floats, weights: Ints, count: int, capacity: int) -> float:
    """The least ratio, 0 or more, such that the items strictly above it fit.

    It reads the first `count` entries of both arrays and overwrites them.
    """
    low, high = 0.0, np.inf
    scatter = 0.5
    while count > 0:
        # Golden-ratio steps choose pivots that no regular order of the items defeats.
        scatter += 0.6180339887 if scatter < 0.3819660113 else -0.3819660113
        pivot = ratios[int(scatter * (count - 1))]
        above = level = 0
        for item in range(count):
            above += weights[item] * (ratios[item] > pivot)
            level += weights[item] * (ratios[item] == pivot)
        if above > capacity:
            low = pivot
        elif above + level > capacity:
            return pivot
        else:
            capacity -= above + level
            high = pivot
        kept = 0
        for item in range(count):  # without branches, which would be mispredicted half the time
            ratio = ratios[item]
            ratios[np.uint64(kept)] = ratio
            weights[np.uint64(kept)] = weights[item]
            kept += (ratio > low) & (ratio < high)
        count = kept
    return low


def undecided_items(
    profits: Ints, weights: Ints, capacity: int, most_left: int
) -> tuple[Mask, Ints] | None:
    """What all packings that leave at most `most_left` of the profit have in common.

    Returns the items that they all hold and those on which they may differ, or None if there is no
    such packing. At any rate λ, a packing leaves at least Σ min(p, λ·w) - λ·capacity, and |p - λ·w|
    more for each item on the wrong side of λ. Weights are positive.
    """
    rate = critical_ratio(profits / weights, weights.copy(), len(weights), capacity)
    worth = rate * weights
    least_left = np.minimum(profits, worth).sum() * (1 - _MARGIN) - rate * capacity * (1 + _MARGIN)
    slack = most_left * (1 + _MARGIN) - least_left
    held = profits * (1 - _MARGIN) > worth + slack
    if slack < 0 or weights[held].sum() > capacity:
        return None
    return held, (~held & (worth * (1 - _MARGIN) <= profits + slack)).nonzero()[0]
