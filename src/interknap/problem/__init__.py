"""The presolved integer problem that every method takes."""

from typing import NamedTuple

from interknap.runtime.arrays import Ints, Ints2D


class Problem(NamedTuple):
    """One entry per copy of an item, in writable C-contiguous arrays that nobody writes to.

    Every profit is positive, every item costs something in some budget, and every item fits alone.
    A weight or a cost may be zero, and a cost may exceed its budget: so it does for a protected
    item. Each row adds up to less than `MAX_TOTAL`; products may overflow.

    With one capacity, items are in order of falling profit per weight (weightless ones first),
    then of falling profit, then of rising costs, so that identical items are neighbours.
    """

    profits: Ints
    weights: Ints2D
    """Shape (capacities, items), with at least one capacity."""
    cost_rows: Ints2D
    """Shape (budgets, items), with at least one budget."""
    budgets: Ints
    capacities: Ints

    @property
    def size(self) -> int:
        return len(self.profits)

    @property
    def dimensions(self) -> int:
        """The number of capacities: the paper's t."""
        return len(self.capacities)

    @property
    def is_plain(self) -> bool:
        """Whether there is one capacity and one budget."""
        return len(self.capacities) == 1 == len(self.budgets)

    @property
    def leader_can_act(self) -> bool:
        """Whether any item is affordable."""
        if len(self.budgets) == 1 and self.size and self.cost_rows.item(0) <= self.budgets.item(0):
            return True
        return bool((self.cost_rows <= self.budgets[:, None]).all(axis=0).any())

    @property
    def costs(self) -> Ints:
        """For the methods that take one budget. With several it fails, rather than ignore one."""
        if len(self.budgets) > 1:
            raise ValueError("this method takes one budget")
        return self.cost_rows[0]

    @property
    def budget(self) -> int:
        """As `costs`."""
        return self.budgets.item()
