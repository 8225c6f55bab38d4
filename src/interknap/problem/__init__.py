"""The presolved integer problem that every method takes."""

from typing import NamedTuple

from interknap.runtime.arrays import Ints


class Problem(NamedTuple):
    """One entry per copy of an item, in writable C-contiguous arrays that nobody writes to.

    Every profit and cost is positive, and every item fits alone. A weight may be zero and a cost
    may exceed the budget. Each row adds up to less than `MAX_TOTAL`; products may overflow.
    With one capacity, items are in order of falling profit per weight (weightless ones first),
    then of falling profit, then of rising cost, so that identical items are neighbours.
    """

    profits: Ints
    weights: Ints
    """Shape (capacities, items), with at least one capacity."""
    costs: Ints
    budget: int
    capacities: Ints

    @property
    def size(self) -> int:
        return len(self.profits)

    @property
    def dimensions(self) -> int:
        """The number of capacities: the paper's t."""
        return len(self.capacities)
