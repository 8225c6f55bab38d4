"""What the leader can pay for: costs that mean "never", totals, and the scale of each budget."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from interknap.inputs.checks import Number, Row, exact, narrowed
from interknap.inputs.scaling import prohibitive, scaled_costs
from interknap.inputs.units import Multiples, exact_multiples, is_whole, total_of
from interknap.runtime.arrays import Ints, Mask


class CostScale(NamedTuple):
    """One row of costs, ready to be brought to whole numbers under any budget."""

    field: str
    payable: Row
    """With 0 for protected items, whose costs must not affect the scale."""
    multiples: Multiples | None
    """The exact form, if there is one."""

    @classmethod
    def of(cls, field: str, row: Row, protected: Mask | None, counts: Ints | None) -> "CostScale":
        payable = row if protected is None else without(row, protected)
        return cls(field, payable, exact_multiples(payable, counts))

    def under(self, budget: Number, counts: Ints | None) -> tuple[Ints, int]:
        return scaled_costs(self.payable, self.multiples, budget, counts, self.field)


def without(row: Row, items: Mask) -> Row:
    """The row with 0 for these items."""
    return narrowed(np.where(items, 0, row))


def infinite_costs(rows: Sequence[Row]) -> Mask | None:
    """The items with a cost of `inf` in any row, if there are some."""
    marks = [row == math.inf for row in rows if row.dtype != np.int64]
    found = np.logical_or.reduce(marks) if marks else None
    return found if found is not None and found.any() else None


def untouchable(rows: Sequence[Row], protected: Mask | None) -> Mask:
    """The items that are protected, or have a cost such as `inf` or 1e30 in any row."""
    marks = np.logical_or.reduce([prohibitive(row) for row in rows])
    return marks if protected is None else marks | protected


def interdictable_totals(
    rows: Sequence[Row], counts: Ints | None, protected: Mask | None
) -> tuple[Fraction, ...]:
    """For each row, the cost of all copies that can be interdicted: what a share is taken of."""
    never = untouchable(rows, protected)
    return tuple(total_cost(without(row, never), counts) for row in rows)


def total_cost(row: Row, counts: Ints | None) -> Fraction:
    """The sum of the finite numbers that the user means, copies included."""
    if is_whole(row):
        return Fraction(total_of(row, counts))
    multiples = exact_multiples(row, counts)
    if multiples is not None:
        return multiples.total * multiples.unit
    copies = [1] * len(row) if counts is None else counts.tolist()
    pairs = zip(row.tolist(), copies, strict=True)
    return sum((exact(cost) * count for cost, count in pairs), Fraction())


def cost_of_plan(row: Row, copies: Ints) -> Fraction:
    taken = copies.nonzero()[0]
    return total_cost(narrowed(row[taken]), copies[taken])
