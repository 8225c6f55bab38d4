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
from interknap.runtime.kernels import inner, kernel

_FEW_ITEMS = 5000
# The rows that `select_items` fills.
PROFITS, WEIGHTS, COSTS, POSITIONS, COSTLESS = range(5)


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
    rows = np.empty((5, len(weights)), np.int64)
    size, costless = select_items(profits, weights, costs, capacity, rows)
    if size < 0:
        return None
    capacities = np.array(form.capacities, np.int64)
    budgets = np.array(form.budgets, np.int64)
    weight_rows, cost_rows = rows[WEIGHTS : WEIGHTS + 1, :size], rows[COSTS : COSTS + 1, :size]
    problem = Problem(rows[PROFITS, :size], weight_rows, cost_rows, budgets, capacities)
    return Presolved(problem, rows[POSITIONS, :size], rows[COSTLESS, :costless])


@kernel
def select_items(
    profits: Frozen, weights: Frozen, costs: Frozen, capacity: int, rows: Ints2D
) -> tuple[int, int]:
    """Fill the rows with the problem's items in order, and with the costless positions.

    Returns the numbers of both, or −1 if a profit times a weight could overflow.
    """
    size = costless = 0
    unsorted, order = rows[PROFITS], rows[POSITIONS]
    for item in range(len(profits)):
        if max(profits[item], weights[item]) >= 2**31:
            return -1, -1
        useful = (profits[item] > 0) & (weights[item] <= capacity)
        unsorted[size] = rows[COSTLESS, costless] = item
        size += useful & (costs[item] > 0)
        costless += useful & (costs[item] == 0)
    stride = _nearly_sort(profits, weights, unsorted[:size], order, rows[WEIGHTS], rows[COSTS]) + 1
    while stride > 1:  # Shell sort, in integers
        stride = stride // 4 + 1 if stride > 12 else 1
        for last in range(stride, size):
            item, place = order[last], last
            while place >= stride:
                other = order[place - stride]
                lead = profits[item] * weights[other] - profits[other] * weights[item]
                lead = lead or profits[item] - profits[other] or costs[other] - costs[item]
                if (lead or other - item) < 0:
                    break
                order[place], place = other, place - stride
            order[place] = item
    for place in range(size):
        item = order[place]
        rows[PROFITS, place], rows[WEIGHTS, place] = profits[item], weights[item]
        rows[COSTS, place] = costs[item]
    return size, costless


@inner
def _nearly_sort(
    profits: Frozen, weights: Frozen, items: Ints, order: Ints, buckets: Ints, ends: Ints
) -> int:
    """Order the items by buckets of w / (w + p); return the size of the fullest bucket."""
    size, least, most, top_profit = len(items), 1.0, 0.0, 1
    for index in range(size):
        profit, weight = profits[items[index]], weights[items[index]]
        share = weight / (weight + profit)
        least, most, top_profit = min(least, share), max(most, share), max(top_profit, profit)
        ends[index] = 0
    for index in range(size):
        profit, weight = profits[items[index]], weights[items[index]]
        if most > least:
            buckets[index] = int((weight / (weight + profit) - least) / (most - least) * (size - 1))
        else:  # the ratios tie, so the profits decide
            buckets[index] = int((1 - profit / top_profit) * (size - 1))
        ends[buckets[index]] += 1
    fullest = total = 0
    for bucket in range(size):
        fullest, total = max(fullest, ends[bucket]), total + ends[bucket]
        ends[bucket] = total
    for index in range(size - 1, -1, -1):
        ends[buckets[index]] -= 1
        order[ends[buckets[index]]] = items[index]
    return fullest
