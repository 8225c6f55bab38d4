"""A lower bound from an average of packings, for instances too large to search.

What a plan keeps of a packing can be packed, so K(x) is at least the kept profit of any average ȳ
of packings. The leader's knapsack on the profits p_i·ȳ_i then bounds every plan. A good average
comes from a repeated game: the follower packs against a fractional plan, which then takes a
gradient step away from that packing.
"""

import math
from collections.abc import Iterator

import numpy as np

from interknap.exact.several.game import Game
from interknap.knapsack.several.packer import round_fractional
from interknap.knapsack.several.simplex import ROUNDING, solve_fractional
from interknap.problem import Problem
from interknap.runtime.arrays import Floats

_STEP = 0.6
_ROUNDS = 1500


def mix_packings(game: Game) -> Iterator[int]:
    """Raise the lower bound, yielding the work of each round."""
    problem = game.problem
    profits, weights, (costs,), (budget,), capacities = problem
    ones = np.ones(problem.size, np.int64)
    must_keep = float(costs.sum() - budget)
    keep = np.full(problem.size, max(must_keep, 0) / costs.sum())
    totals, total_weight, budget_price = np.zeros(problem.size), 0, 0.0
    for turn in range(1, _ROUNDS + 1):
        lp, reach = solve_fractional(profits * (keep + 1e-6), weights, capacities)
        # No average earns more than `reach` against this fractional plan.
        if reach < game.progress.lower_bound and costs @ keep >= 0.999 * must_keep:
            return
        packed = round_fractional(lp, weights, capacities, ones)
        # Later packings answer better plans, so they weigh more.
        totals += turn * packed
        total_weight += turn
        if turn & (turn - 1) == 0 or turn % 32 == 0:
            game.raise_bound(_least_kept(problem, profits * (totals / total_weight)))

        step = _STEP / math.sqrt(turn)
        moved, slope = keep - step * packed, step * costs / profits
        for _ in range(4):  # Newton's method for the price that spends the budget
            keep = (moved + budget_price * slope).clip(0, 1)
            rate = (costs * slope) @ ((keep > 0) & (keep < 1)) or costs @ slope
            budget_price = max(0.0, budget_price + (must_keep - costs @ keep) / rate)
        keep[costs > budget] = 1
        yield 150_000 + (problem.size + 4 * weights.size * len(weights) // 50) * 150


def _least_kept(problem: Problem, gains: Floats) -> int:
    """For any λ ≥ 0, a plan within the budget keeps at least Σ min(gain, λ·c) − λ·B."""
    affordable = problem.costs <= problem.budget
    costs, ratios = problem.costs[affordable], (gains / problem.costs)[affordable]
    order = np.argsort(-ratios)
    split = np.searchsorted(np.cumsum(costs[order]), problem.budget, side="right")
    budget_price = ratios[order[split]] if split < len(order) else 0.0
    kept = np.where(affordable, np.minimum(gains, budget_price * problem.costs), gains).sum()
    margin = (problem.size + 8) * ROUNDING
    return math.ceil(kept * (1 - margin) - budget_price * problem.budget * (1 + margin))
