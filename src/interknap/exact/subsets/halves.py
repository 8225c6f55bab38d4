"""The best response among few items with one capacity, in work that the numbers cannot change."""

import numpy as np

from interknap.exact.subsets.families import set_totals
from interknap.problem import Problem
from interknap.problem.progress import Response
from interknap.runtime.arrays import Mask


def respond_by_halves(problem: Problem, plan: Mask) -> Response:
    """Pair each set of one half of the items left with the best set of the other that fits."""
    halves = np.array_split(np.flatnonzero(~plan), 2)
    weights, partner_weights = (set_totals(problem.weights[0, half]) for half in halves)
    profits, partner_profits = (set_totals(problem.profits[half]) for half in halves)
    rising = partner_weights.argsort(kind="stable")
    partner_profits = partner_profits[rising]
    fitting = partner_weights[rising].searchsorted(problem.capacities[0] - weights, "right")
    best_partner = np.maximum.accumulate(partner_profits)
    totals = np.where(fitting > 0, profits + best_partner[fitting - 1], -1)

    chosen = int(totals.argmax())
    partner = int(rising[partner_profits[: fitting[chosen]].argmax()])
    packed = np.zeros(len(plan), np.bool_)
    for half, number in zip(halves, (chosen, partner), strict=True):
        packed[half] = number >> np.arange(len(half)) & 1
    return Response(packed, int(totals[chosen]), int(totals[chosen]))
