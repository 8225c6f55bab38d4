"""A lower bound from an average of packings, for many tight capacities.

What a plan keeps of a packing can be packed, so K(x) is at least the kept profit of any average ȳ
of packings. The leader's knapsack on the profits p_i·ȳ_i then bounds every plan. A good average
comes from a repeated game: the follower packs against a fractional plan, which then takes a
gradient step away from that packing.
"""

import math

import numpy as np

from interknap.exact.several.game import Game
from interknap.knapsack.several.packer import round_fractional
from interknap.knapsack.several.simplex import ROUNDING, solve_fractional
from interknap.problem import Problem
from interknap.relaxation.several.leader import affordable_items
from interknap.runtime.arrays import Floats, Floats2D
from interknap.runtime.turns import Steps

_STEP = 0.6
_ROUNDS = 1500


def mix_packings(game: Game) -> Steps:
    """Raise the lower bound, yielding the work of each round."""
    problem = game.problem
    profits, weights, _, _, capacities = problem
    ones, affordable = np.ones(problem.size, np.int64), affordable_items(problem)
    totals = problem.cost_rows.sum(axis=1) + 1.0
    costs, must_keep = problem.cost_rows / totals[:, None], game.rules.must_keep / totals
    keep = np.full(problem.size, max(must_keep.max(), 0.0))
    packings, total_weight, budget_prices = np.zeros(problem.size), 0, np.zeros(len(costs))
    rows = len(weights) + len(costs)
    for turn in range(1, _ROUNDS + 1):
        lp, reach = solve_fractional(profits * (keep + 1e-6), weights, capacities)
        # No average earns more than `reach` against this fractional plan.
        if reach < game.progress.lower_bound and (costs @ keep >= 0.999 * must_keep).all():
            return
        packed = round_fractional(lp, weights, capacities, ones)
        # Later packings answer better plans, so they weigh more.
        packings += turn * packed
        total_weight += turn
        if turn & (turn - 1) == 0 or turn % 32 == 0:
            game.raise_bound(_least_kept(problem, profits * (packings / total_weight)))
        step = _STEP / math.sqrt(turn)
        keep = _project(
            keep - step * packed, step * costs / profits, costs, must_keep, budget_prices
        )
        keep[~affordable] = 1
        yield 200_000 + problem.size * (150 + 12 * rows * rows)


def _project(
    moved: Floats, slopes: Floats2D, costs: Floats2D, must_keep: Floats, prices: Floats
) -> Floats:
    """A nearby fractional plan within the budgets, by Newton's method on their `prices`."""
    for _ in range(4):
        keep = (moved + prices @ slopes).clip(0, 1)
        missing = must_keep - costs @ keep
        rows = ((prices > 0) | (missing > 0)).nonzero()[0]
        free = (keep > 0) & (keep < 1)
        rates = (costs[rows] * (free if free.sum() > len(rows) else 1)) @ slopes[rows].T
        rates += np.diag(1e-3 * np.einsum("ij,ij->i", costs[rows], slopes[rows]) + 1e-300)
        prices[rows] = np.maximum(prices[rows] + np.linalg.solve(rates, missing[rows]), 0)
    return keep


def _least_kept(problem: Problem, gains: Floats) -> int:
    """All the gains, less the most that the leader's fractional knapsack takes."""
    removable = gains * affordable_items(problem)
    taken = solve_fractional(removable, problem.cost_rows, problem.budgets)[1]
    margin = (problem.size + 8) * ROUNDING
    return math.ceil(gains.sum() * (1 - margin) - taken * (1 + margin))
