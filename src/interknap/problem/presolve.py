"""From the user's items to the `Problem`, and back.

Every step keeps both the follower's best profit K(x) and the relaxed profit F(x) of each plan.
"""

from typing import NamedTuple

import numpy as np

from interknap.inputs.integer_form import IntegerForm
from interknap.knapsack.one.ratios import falling_ratio_order
from interknap.problem import Problem
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.kernels import kernel

_FEW_ITEMS = 5000


class Presolved(NamedTuple):
    problem: Problem
    positions: Ints
    """The user's position of each item of the problem."""
    costless: Ints
    """Positions, once per copy, that the leader interdicts in any case, since that is free."""

    def problem_plan(self, copies: Ints) -> Mask:
        """The plan that interdicts `copies[i]` copies of the user's item i."""
        order = np.argsort(self.positions, kind="stable")
        positions = self.positions[order]
        earlier_copies = np.arange(len(order)) - np.searchsorted(positions, positions)
        plan = np.zeros(len(order), np.bool_)
        plan[order] = earlier_copies < copies[positions]
        return plan


def presolve(form: IntegerForm) -> Presolved:
    """Drop items that the follower never packs and capacities that cannot bind; sort the rest."""
    if form.counts is None and len(form.capacities) == 1 and len(form.profits) <= _FEW_ITEMS:
        presolved = _presolve_few(form)
        if presolved is not None:
            return presolved
    useful = form.profits > 0
    for row, capacity in zip(form.weights, form.capacities, strict=True):
        useful &= row <= capacity
    positions = useful.nonzero()[0]
    if form.counts is not None:
        positions = np.repeat(positions, form.counts[positions])
    paid = form.costs[positions] > 0
    costless, positions = positions[~paid], positions[paid]

    weights, capacities = form.weights, np.array(form.capacities, np.int64)
    if len(capacities) > 1:
        rows = _binding_rows(weights[:, positions], form.capacities)
        weights, capacities = weights[rows], capacities[rows]
    if len(capacities) == 1:
        profits = form.profits[positions]
        order = falling_ratio_order(profits, weights[0][positions], -profits, form.costs[positions])
        positions = positions[order]
    problem = Problem(
        form.profits[positions],
        weights.take(positions, axis=1),
        form.costs[None, positions],
        np.array([form.budget], np.int64),
        capacities,
    )
    return Presolved(problem, positions, costless)


def _presolve_few(form: IntegerForm) -> Presolved | None:
    """The same for one capacity, where the many NumPy calls would take longer than the solve."""
    weights, capacity = form.weights[0], form.capacities[0]
    nearly_sorted = (weights / (form.profits + 1e-30)).argsort()
    rows = np.empty((5, len(weights)), np.int64)
    size, costless = _select(form.profits, weights, form.costs, capacity, nearly_sorted, rows)
    if size < 0:
        return None
    capacities = np.array(form.capacities, np.int64)
    budgets = np.array([form.budget], np.int64)
    problem = Problem(rows[0, :size], rows[1:2, :size], rows[2:3, :size], budgets, capacities)
    return Presolved(problem, rows[3, :size], rows[4, :costless])


@kernel
def _select(
    profits: Ints, weights: Ints, costs: Ints, capacity: int, nearly_sorted: Ints, rows: Ints
) -> tuple[int, int]:
    """Fill rows of profits, weights, costs, positions and costless positions.

    Returns the lengths of the last two, or −1 if a profit times a weight could overflow.
    """
    size = costless = 0
    for item in nearly_sorted:
        if max(profits[item], weights[item]) >= 2**31:
            return -1, -1
        useful = (profits[item] > 0) & (weights[item] <= capacity)
        rows[3, size] = rows[4, costless] = item
        size += useful & (costs[item] > 0)
        costless += useful & (costs[item] == 0)
    stride = size
    while stride > 1:  # Shell sort, which has only ties to put right
        stride = stride // 6 + 1
        for last in range(stride, size):
            item, place = rows[3, last], last
            while place >= stride:
                other = rows[3, place - stride]
                lead = profits[item] * weights[other] - profits[other] * weights[item]
                lead = lead or profits[item] - profits[other] or costs[other] - costs[item]
                if (lead or other - item) < 0:
                    break
                rows[3, place], place = other, place - stride
            rows[3, place] = item
    for place in range(size):
        item = rows[3, place]
        rows[0, place], rows[1, place], rows[2, place] = profits[item], weights[item], costs[item]
    return size, costless


def _binding_rows(weights: Ints, capacities: tuple[int, ...]) -> list[int]:
    """The rows that hold fewer than all items and that no other row implies; at least one."""
    rows = [row for row, total in enumerate(weights.sum(axis=1)) if total > capacities[row]]
    if not rows:
        return [0]
    if max(capacities) ** 2 >= 2**63:
        weights = weights.astype(object)

    def implies(tight: int, loose: int) -> bool:
        # Each item takes at least as large a share of the tight capacity. A few items mostly tell.
        return all(
            (
                weights[tight, part] * capacities[loose] >= weights[loose, part] * capacities[tight]
            ).all()
            for part in (slice(32), slice(32, None))
        )

    for row in rows[::-1]:
        if any(other != row and implies(other, row) for other in rows):
            rows.remove(row)
    return rows
