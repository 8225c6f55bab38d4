"""The leader's knapsack for any number of budgets: interdict the most gain that they allow."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interknap.knapsack.one import Packing, solve_knapsack
from interknap.knapsack.one.wide import WideProfits, solve_wide
from interknap.knapsack.several.packer import Packer, group_identical
from interknap.knapsack.several.search import fill
from interknap.knapsack.several.simplex import ROUNDING, rounded_up, solve_fractional
from interknap.problem import Problem
from interknap.problem.progress import Progress
from interknap.runtime.arrays import Floats, Ints, Mask
from interknap.runtime.turns import SLICE, Crew


def affordable_items(problem: Problem) -> Mask:
    return np.logical_and.reduce(problem.cost_rows <= problem.budgets[:, None])


def budget_prices(problem: Problem, gains: Floats) -> Floats:
    """The best λ for the fractional knapsack, raised a little so that every item has a price."""
    if len(problem.budgets) == 1:
        return np.ones(1)
    useful = np.maximum(gains, 0) * affordable_items(problem)
    prices = solve_fractional(useful, problem.cost_rows, problem.budgets)[0].prices
    return prices + 1e-3 * (prices @ problem.budgets + 1e-9) / len(prices) / (problem.budgets + 1)


def greedy_plan(problem: Problem, gains: Floats) -> Mask:
    """Interdict by falling gain per priced cost until nothing more is affordable."""
    taken = np.zeros(problem.size, np.int64)
    order = np.argsort(-gains / (budget_prices(problem, gains) @ problem.cost_rows))
    fill(problem.cost_rows, order, len(order), taken + 1, problem.budgets.copy(), taken)
    return taken > 0


class LeaderPacker:
    """The knapsack with several budgets, over kinds of identical items. It can be resumed."""

    def __init__(self, problem: Problem, gains: Ints, crew: Crew | None = None) -> None:
        self._kinds = kinds = group_identical(gains, *problem.cost_rows)
        costs = problem.cost_rows.take(kinds.firsts, axis=1)
        self.packer = Packer(gains[kinds.firsts], costs, problem.budgets, kinds.counts, crew)

    @property
    def plan(self) -> Mask:
        return self._kinds.mask(self.packer.taken)


def solve_leader(
    problem: Problem, gains: NDArray[Any], progress: Progress, floor: int, effort: int | None
) -> Packing:
    """As `solve_knapsack`. The gains are not negative, and may be Python integers of any size."""
    if len(problem.budgets) == 1:
        solve = solve_wide if gains.dtype == object else solve_knapsack
        return solve(
            gains,
            problem.costs,
            problem.budget,
            progress.clock,
            floor=floor,
            effort=effort,
            memory_limit=progress.memory_limit,
        )
    wide = WideProfits.of(gains) if gains.dtype == object else WideProfits.narrow(gains)
    leader = LeaderPacker(problem, wide.upper)
    packer, left = leader.packer, math.inf if effort is None else effort
    packer.floor = min(floor // wide.unit, packer.ceiling)
    for work in packer.improve(None, progress.memory_limit):
        left -= work
        if left <= 0 or progress.clock.expired():
            break
    plan = leader.plan
    found = Packing(plan, wide.total(plan), max(packer.ceiling, packer.profit) * wide.unit)
    ended = packer.ceiling <= max(packer.profit, packer.floor)
    if found.ceiling <= max(found.profit, floor) or not ended:
        return found
    return _settle_rounding(problem, wide, progress, found, floor)


def _settle_rounding(
    problem: Problem, gains: WideProfits, progress: Progress, best: Packing, floor: int
) -> Packing:
    """List the plans that only the rounding of the gains may have hidden, and add them exactly."""
    from interknap.knapsack.several.lister import Lister

    items = ((gains.upper > 0) & affordable_items(problem)).nonzero()[0]
    # Identical items go in bundles of 1, 2, 4 and so on, or each choice of copies would be listed.
    ranks = np.unique(gains.exact(items), return_inverse=True)[1]
    kinds = group_identical(ranks, *problem.cost_rows.take(items, axis=1))
    places = np.arange(len(items)) - np.repeat(kinds.starts, kinds.counts)
    items, starts = items[kinds.order], (places & (places + 1) == 0).nonzero()[0]
    sizes = np.diff(starts, append=len(items))
    costs = problem.cost_rows.take(items[starts], axis=1) * sizes
    lister = Lister(
        rounded_up(gains.upper[items[starts]] * sizes),
        -rounded_up(-costs),
        rounded_up(problem.budgets),
    )
    while not lister.finished:
        if progress.clock.expired() or not lister.fits(progress.memory_limit):
            return best
        least = max(best.profit, floor) // gains.unit * (1 - 2 * ROUNDING)
        for point in lister.advance(least, SLICE // 50)[0]:
            plan = np.zeros(problem.size, np.bool_)
            plan[items] = point.repeat(sizes)
            if (costs @ point <= problem.budgets).all() and gains.total(plan) > best.profit:
                best = best._replace(packed=plan, profit=gains.total(plan))
    return best._replace(ceiling=max(best.profit, floor))
