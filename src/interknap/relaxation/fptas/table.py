"""The paper's dynamic program over rounded profits (theorem 4).

Surpluses are whole numbers of the rounding step δ, rounded up. A row of the table holds, for each
allowance, the least budget with which the leader leaves no more than that allowance. Only one row
is kept; the plan is recovered by halving the items, as in Hirschberg's algorithm.
"""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.kernels import expect_work, kernel

_SLICE = 2**25
"""Cells filled in one call of the kernel."""
_MOST_CELLS = 2**25
"""An item's pass over a longer row would delay the time limit."""
_BYTES_PER_CELL = 4 * 8
_NANOSECONDS_PER_CELL = 0.2

_Budgets = NDArray[np.int32] | NDArray[np.int64]


def longest_row(memory_limit: int) -> int:
    return min(_MOST_CELLS, memory_limit // _BYTES_PER_CELL)


def least_left(
    steps: Ints, costs: Ints, budget: int, allowance: int, check: Callable[[], None]
) -> int | None:
    """The fewest steps that a plan within the budget leaves, unless that is above `allowance`."""
    affordable = _least_budgets(steps, costs, allowance, check) <= budget
    return int(affordable.argmax()) if affordable[-1] else None


def cheapest_plan(steps: Ints, costs: Ints, allowance: int, check: Callable[[], None]) -> Mask:
    """The plan of least cost that leaves at most `allowance` steps."""
    plan = steps > allowance
    items = (~plan).nonzero()[0]
    if steps[items].sum() > allowance:
        front, back = np.array_split(items, 2)
        totals = _least_budgets(steps[front], costs[front], allowance, check).astype(np.int64)
        totals += _least_budgets(steps[back], costs[back], allowance, check)[::-1]
        share = int(totals.argmin())
        del totals
        plan[front] = cheapest_plan(steps[front], costs[front], share, check)
        plan[back] = cheapest_plan(steps[back], costs[back], allowance - share, check)
    return plan


def _least_budgets(steps: Ints, costs: Ints, allowance: int, check: Callable[[], None]) -> _Budgets:
    """The paper's f(1, P) for every P from 0 to `allowance`."""
    dtype = np.int32 if costs.sum() < 2**31 else np.int64
    rows, costs = np.zeros((2, allowance + 1), dtype), costs.astype(dtype)
    expect_work(_NANOSECONDS_PER_CELL * len(steps) * allowance, vectorised=True)
    stride = max(1, _SLICE // (allowance + 1))
    for first in range(0, len(steps), stride):
        check()
        _add_items(rows, steps, costs, first, min(first + stride, len(steps)))
    return rows[len(steps) & 1]


@kernel
def _add_items(
    rows: Annotated[_Budgets, 2], steps: Ints, costs: _Budgets, first: int, stop: int
) -> None:
    """The two rows take turns as source and target, so that both inner loops are vectorised."""
    width = rows.shape[1]
    for item in range(first, stop):
        old, new = rows[item & 1], rows[1 - (item & 1)]
        step, cost = min(steps[item], width), costs[item]
        for cell in range(step):
            new[cell] = old[cell] + cost
        interdicted, target = old[step:], new[step:]
        for cell in range(width - step):
            target[cell] = min(rows.dtype.type(interdicted[cell] + cost), old[cell])
