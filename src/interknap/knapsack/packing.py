"""What a knapsack solver returns."""

from typing import NamedTuple

from interknap.runtime.arrays import Mask


class Packing(NamedTuple):
    """Items that fit together. They are optimal when `profit == ceiling`."""

    packed: Mask
    profit: int
    ceiling: int
    """No packing earns more."""
