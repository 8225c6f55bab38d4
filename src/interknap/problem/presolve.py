"""From the user's items to the `Problem`, and back.

Every step keeps both the follower's best profit K(x) and the relaxed profit F(x) of each plan.
"""

from typing import NamedTuple

import numpy as np

from interknap.inputs.integer_form import Frozen, IntegerForm, frozen
from interknap.problem import Problem
from interknap.problem.binding import binding_rows
from interknap.problem.budgets import with_plain_budgets
from interknap.problem.ordering import sorted_positions
from interknap.runtime.arrays import Ints, Ints2D, Mask
from interknap.runtime.clock import Clock
from interknap.runtime.kernels import kernel

_FEW_ITEMS = 5000


class Presolved(NamedTuple):
    problem: Problem
    positions: Ints
    """The user's position of each item of the problem."""
    fixed: Ints
    """Positions, once per copy, that every plan takes: required, or free in every budget left."""

    def problem_plan(self, copies: Ints) -> Mask:
        """The plan that interdicts `copies[i]` copies of the user's item i."""
        if np.bincount(self.positions, minlength=1).max() <= 1:
            return copies[self.positions] > 0
        order = np.argsort(self.positions, kind="stable")
        positions = self.positions[order]
        earlier_copies = np.arange(len(order)) - np.searchsorted(positions, positions)
        plan = np.zeros(len(order), np.bool_)
        plan[order] = earlier_copies < copies[positions]
        return plan


def presolve(form: IntegerForm, clock: Clock | None = None) -> Presolved:
    """Drop items that the follower never packs and limits that cannot bind; sort the rest.

    Only the sort of very many items looks at the clock, and may raise `OutOfTime`.
    """
    if form.protected is None and form.required is None and len(form.budgets) == 1:
        return _presolve_plain(form, clock)
    presolved = _presolve_plain(with_plain_budgets(form), clock)
    if form.required is None:
        return presolved
    required = _once_per_copy(form.copies_of(form.required))
    return presolved._replace(fixed=np.concatenate([presolved.fixed, required]))


def presolve_response(form: IntegerForm, copies: Ints) -> Presolved:
    """The follower's problem once `copies[i]` copies of each item i are interdicted."""
    left = (1 if form.counts is None else form.counts) - copies
    # Unit costs, since the free items would be interdicted too.
    unit_costs = np.ones((1, len(copies)), np.int64)
    presolved = _presolve_plain(form._replace(counts=left, cost_rows=unit_costs, budgets=(0,)))
    return presolved._replace(fixed=_once_per_copy(copies))


def _once_per_copy(copies: Ints) -> Ints:
    items = copies.nonzero()[0]
    return np.repeat(items, copies[items])


def _presolve_plain(form: IntegerForm, clock: Clock | None = None) -> Presolved:
    """It keeps every budget, and ignores the fates."""
    is_plain = len(form.capacities) == 1 == len(form.budgets)
    if is_plain and form.counts is None and len(form.profits) <= _FEW_ITEMS:
        presolved = _presolve_few(form)
        if presolved is not None:
            return presolved
    useful = form.useful_items()
    paid = form.cost_rows.any(axis=0)
    costless, positions = (useful & ~paid).nonzero()[0], (useful & paid).nonzero()[0]
    if form.counts is not None:
        costless, positions = (items.repeat(form.counts[items]) for items in (costless, positions))

    weights, capacities = form.weights, np.array(form.capacities, np.int64)
    if len(capacities) > 1:
        loads = weights[:, positions]
        rows = binding_rows(loads, loads.sum(axis=1), form.capacities)
        weights, capacities = weights[rows], capacities[rows]
    if len(capacities) == 1:
        positions = sorted_positions(form.profits, weights[0], form.cost_rows, positions, clock)
    problem = Problem(
        form.profits[positions],
        weights.take(positions, axis=1),
        form.cost_rows.take(positions, axis=1),
        np.array(form.budgets, np.int64),
        capacities,
    )
    return Presolved(problem, positions, costless)


def _presolve_few(form: IntegerForm) -> Presolved | None:
    """The same for one capacity, where the many NumPy calls would take longer than the solve."""
    profits, weights = frozen(form.profits), frozen(form.weights[0])
    costs, capacity = frozen(form.cost_rows[0]), form.capacities[0]
    nearly_sorted = (weights / (profits + 1e-30)).argsort()
    rows = np.empty((5, len(weights)), np.int64)
    size, costless = _select(profits, weights, costs, capacity, nearly_sorted, rows)
    if size < 0:
        return None
    capacities = np.array(form.capacities, np.int64)
    budgets = np.array(form.budgets, np.int64)
    problem = Problem(rows[0, :size], rows[1:2, :size], rows[2:3, :size], budgets, capacities)
    return Presolved(problem, rows[3, :size], rows[4, :costless])


@kernel
def _select(
    profits: Frozen,
    weights: Frozen,
    costs: Frozen,
    capacity: int,
    nearly_sorted: Ints,
    rows: Ints2D,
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
