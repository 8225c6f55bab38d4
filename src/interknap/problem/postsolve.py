"""A plan and a packing back in the user's terms, checked against the user's own items."""

from fractions import Fraction
from typing import Any

import numpy as np

from interknap.inputs.integer_form import Frozen, Frozen2D, IntegerForm, frozen
from interknap.instance import Instance
from interknap.problem.presolve import Presolved
from interknap.problem.progress import Response
from interknap.runtime.arrays import Ints, Ints2D, Mask
from interknap.runtime.kernels import inner, kernel

_ONE_OF_EACH = frozen(np.zeros(0, np.int64))


def checked_copies(
    form: IntegerForm, presolved: Presolved, plan: Mask, response: Response
) -> Ints2D:
    """For each of the user's items, the copies interdicted (row 0) and packed."""
    copies = np.zeros((2, len(form.profits)), np.int64)
    count_copies(presolved.positions, presolved.fixed, plan, response.packed, copies)
    profit = profit_if_feasible(
        frozen(form.profits),
        frozen(form.weights),
        frozen(form.cost_rows),
        _ONE_OF_EACH if form.counts is None else frozen(form.counts),
        np.array(form.capacities + form.budgets, np.int64),
        copies,
    )
    if not (profit == response.profit <= response.ceiling and form.respects_fates(copies[0])):
        raise AssertionError("the answer failed its last check; please report this")
    return copies


def evaluation_fields(
    instance: Instance, copies: Ints2D, profit: int, ceiling: int
) -> dict[str, Any]:
    """The fields of an `Evaluation`."""
    unit, positions = instance.integers.profit_unit, np.arange(copies.shape[1])
    return {
        "interdicted": tuple(positions.repeat(copies[0]).tolist()),
        "packed": tuple(positions.repeat(copies[1]).tolist()),
        "value": in_units(ceiling, unit),
        "packed_profit": in_units(profit, unit),
        "value_is_exact": bool(profit == ceiling),
        "names": instance.names,
    }


def in_units(amount: int, unit: Fraction) -> int | float:
    """A profit of the integer problem as the user counts it."""
    numerator, denominator = unit.as_integer_ratio()
    scaled = int(amount) * numerator
    return scaled if denominator == 1 else scaled / denominator


@kernel
def count_copies(positions: Ints, fixed: Ints, plan: Mask, packed: Mask, copies: Ints2D) -> None:
    for item in range(len(fixed)):
        copies[0, fixed[item]] += 1
    for item in range(len(positions)):
        if plan[item]:
            copies[0, positions[item]] += 1
        if packed[item]:
            copies[1, positions[item]] += 1


@kernel
def profit_if_feasible(
    profits: Frozen,
    weights: Frozen2D,
    cost_rows: Frozen2D,
    counts: Frozen,
    limits: Ints,
    copies: Ints2D,
) -> int:
    """The packing's profit, or −1 if a limit is broken. `limits` is capacities, then budgets."""
    for item in range(len(profits)):
        if copies[0, item] + copies[1, item] > (counts[item] if len(counts) else 1):
            return -1
    for row in range(len(weights)):
        if _total(weights[row], copies[1]) > limits[row]:
            return -1
    for row in range(len(cost_rows)):
        if _total(cost_rows[row], copies[0]) > limits[len(weights) + row]:
            return -1
    return _total(profits, copies[1])


@inner
def _total(row: Ints, copies: Ints) -> int:
    total = 0
    for item in range(len(row)):
        total += row[item] * copies[item]
    return total
