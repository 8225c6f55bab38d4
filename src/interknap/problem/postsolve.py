"""A plan and a packing back in the user's terms, checked against the user's own items."""

from fractions import Fraction
from typing import Any

import numpy as np

from interknap.instance import Instance
from interknap.problem.presolve import Presolved
from interknap.problem.progress import Response
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.kernels import inner, kernel

_ONE_OF_EACH = np.zeros(0, np.int64)
_ONE_OF_EACH.flags.writeable = False


def checked_fields(
    instance: Instance, presolved: Presolved, plan: Mask, response: Response
) -> dict[str, Any]:
    """The fields of an `Evaluation`."""
    form = instance.integers
    problem, positions, fixed = presolved
    copies = np.zeros((2, len(form.profits)), np.int64)
    lists = np.empty((2, problem.size + len(fixed)), np.int64)
    interdicted, packed = _list_copies(positions, fixed, plan, response.packed, copies, lists)
    counts = _ONE_OF_EACH if form.counts is None else form.counts
    limits = np.array(form.capacities + form.budgets, np.int64)
    profit = _profit_if_feasible(form.profits, form.weights, form.cost_rows, counts, limits, copies)
    if not (profit == response.profit <= response.ceiling and form.respects_fates(copies[0])):
        raise AssertionError("the answer failed its last check; please report this")
    return {
        "interdicted": tuple(lists[0, :interdicted].tolist()),
        "packed": tuple(lists[1, :packed].tolist()),
        "value": in_units(response.ceiling, form.profit_unit),
        "packed_profit": in_units(profit, form.profit_unit),
        "value_is_exact": bool(profit == response.ceiling),
        "names": instance.names,
    }


def in_units(amount: int, unit: Fraction) -> int | float:
    """A profit of the integer problem as the user counts it."""
    numerator, denominator = unit.as_integer_ratio()
    scaled = int(amount) * numerator
    return scaled if denominator == 1 else scaled / denominator


@kernel
def _list_copies(
    positions: Ints, fixed: Ints, plan: Mask, packed: Mask, copies: Ints, lists: Ints
) -> tuple[int, int]:
    """Count and list the interdicted copies (row 0) and the packed ones; return their numbers."""
    for item in range(len(fixed)):
        copies[0, fixed[item]] += 1
    for item in range(len(positions)):
        copies[0, positions[item]] += plan[item]
        copies[1, positions[item]] += packed[item]
    interdicted = length = 0
    for row in range(2):
        interdicted, length = length, 0
        for position in range(copies.shape[1]):
            for _ in range(copies[row, position]):
                lists[row, length] = position
                length += 1
    return interdicted, length


@kernel
def _profit_if_feasible(
    profits: Ints, weights: Ints, cost_rows: Ints, counts: Ints, limits: Ints, copies: Ints
) -> int:
    """The packing's profit, or −1 if a limit is broken. `limits` is capacities, then budgets."""
    profit, dimensions = 0, len(weights)
    for item in range(len(profits)):
        profit += profits[item] * copies[1, item]
        if copies[0, item] + copies[1, item] > (counts[item] if len(counts) else 1):
            return -1
    for row in range(dimensions):
        if _exceeds(weights[row], copies[1], limits[row]):
            return -1
    for row in range(len(cost_rows)):
        if _exceeds(cost_rows[row], copies[0], limits[dimensions + row]):
            return -1
    return profit


@inner
def _exceeds(row: Ints, copies: Ints, limit: int) -> bool:
    for item in range(len(row)):
        limit -= row[item] * copies[item]
    return limit < 0
