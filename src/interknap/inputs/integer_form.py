"""An instance in whole numbers: what `Instance` hands to the solver."""

from fractions import Fraction
from typing import Annotated, NamedTuple

import numpy as np

from interknap.runtime.arrays import READ_ONLY, Ints, Mask

MAX_TOTAL = 2**62
"""The profits and each row of costs or weights, copies included, add up to less than this."""

Frozen = Annotated[Ints, READ_ONLY]
Frozen2D = Annotated[Ints, 2, READ_ONLY]


def frozen(array: Ints) -> Ints:
    """A read-only view. A form's arrays may be the user's, and a kernel takes only one kind."""
    if array.flags.writeable:
        array = array.view()
        array.setflags(write=False)
    return array


class IntegerForm(NamedTuple):
    """The user's items in the user's order. Arrays are C-contiguous, and nobody writes to them.

    Weights and their capacity share one scale, so the fractional knapsack is unchanged too.
    A limit above its row's total is cut down to that total, and a negative profit is 0.
    """

    profits: Ints
    weights: Ints
    """Shape (capacities, items)."""
    cost_rows: Ints
    """Shape (budgets, items). The cost of a protected item means nothing."""
    budgets: tuple[int, ...]
    """They pay for the required items too, and are enough for those."""
    capacities: tuple[int, ...]
    counts: Ints | None
    profit_unit: Fraction
    """The user's profit is the whole number times this."""
    protected: Mask | None = None
    required: Mask | None = None
    """Each of the two is None if it would mark no item."""

    @property
    def costs(self) -> Ints:
        """For code that takes one budget. With several it fails, rather than ignore one."""
        (row,) = self.cost_rows
        return row

    @property
    def budget(self) -> int:
        """As `costs`."""
        (budget,) = self.budgets
        return budget

    def copies_of(self, items: Mask | None) -> Ints:
        """The plan that takes every copy of these items, as a number of copies per item."""
        if items is None:
            return np.zeros(len(self.profits), np.int64)
        return items.astype(np.int64) if self.counts is None else items * self.counts

    def useful_items(self) -> Mask:
        """The items that the follower might pack: they have a profit, and fit alone."""
        useful = self.profits > 0
        for row, capacity in zip(self.weights, self.capacities, strict=True):
            useful &= row <= capacity
        return useful if self.counts is None else useful & (self.counts > 0)

    def respects_fates(self, copies: Ints) -> bool:
        """Whether a plan takes no protected copy and every required one."""
        if self.protected is not None and copies[self.protected].any():
            return False
        return self.required is None or bool((copies >= self.copies_of(self.required)).all())

    def allows(self, copies: Ints) -> bool:
        """Whether a plan is within every budget, and respects the fixed fates."""
        spent = (self.cost_rows @ copies).tolist()
        return all(map(int.__le__, spent, self.budgets)) and self.respects_fates(copies)
