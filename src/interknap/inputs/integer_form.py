"""An instance in whole numbers: what `Instance` hands to the solver."""

from fractions import Fraction
from typing import NamedTuple

from interknap.runtime.arrays import Ints

MAX_TOTAL = 2**62
"""The profits, the costs and each row of weights, copies included, add up to less than this."""


class IntegerForm(NamedTuple):
    """The user's items in the user's order. Arrays are C-contiguous, and nobody writes to them.

    Weights and their capacity share one scale, so the fractional knapsack is unchanged too.
    A limit above its row's total is cut down to that total.
    """

    profits: Ints
    weights: Ints
    """Shape (capacities, items)."""
    costs: Ints
    budget: int
    capacities: tuple[int, ...]
    counts: Ints | None
    profit_unit: Fraction
    """The user's profit is the whole number times this."""
