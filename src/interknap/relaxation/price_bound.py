"""Lower bounds on the paper's g(α), for one capacity.

At the price α, an item's *surplus* is q = max(0, p - α·w), and g(α) is α·C plus the least surplus
that the leader can leave. Letting the leader interdict fractions of items gives

    L(α) = α·C + Σ min(q, λ·c) - λ·B  ≤  g(α)

for every budget price λ ≥ 0. The best λ is the ratio q/c at which the budget runs out.
All bounds here are floats, rounded down far enough to be valid. `ratios` and `amounts` are scratch
arrays with an entry for each item.
"""

import math

import numpy as np

from interknap.knapsack.one.fractional import critical_ratio
from interknap.runtime.arrays import Floats, Ints
from interknap.runtime.kernels import inner, kernel

_ULP = 2.0**-52
_SHAVE = 1 - 8 * _ULP
"""Taken off a profit, so that its rounded surplus is below the true one."""
_BLOCK = 512
"""Summing in blocks keeps the rounding error of a million terms near that of a thousand."""
_HALVINGS, _WORTH_HALVING = 6, 48


@kernel
def price_bound(
    profits: Ints,
    weights: Ints,
    costs: Ints,
    budget: int,
    capacity: int,
    price: float,
    count: int,
    ratios: Floats,
    amounts: Ints,
) -> tuple[float, float]:
    """L(price) over the first `count` items, and its best budget price.

    Later items have no surplus at the price of item `count`, so for that price this is L itself.
    """
    budget_price, total_cost = 0.0, 0
    for item in range(count):
        ratios[item] = max(0.0, profits[item] * _SHAVE - price * weights[item]) / costs[item]
        total_cost += costs[item]
    if total_cost > budget:
        budget_price = _best_budget_price(ratios[:count], costs, budget, amounts)

    left, spare = price * capacity, budget
    for start in range(0, count, _BLOCK):
        block = 0.0
        for item in range(start, min(start + _BLOCK, count)):
            surplus = max(0.0, profits[item] * _SHAVE - price * weights[item])
            interdicted = surplus > budget_price * costs[item]
            block += 0.0 if interdicted else surplus
            spare -= costs[item] * interdicted
        left += block
    error = (min(count, _BLOCK) + count // _BLOCK + 8) * _ULP
    return left * (1 - error) - budget_price * spare * (1 + 4 * _ULP), budget_price


@inner
def _best_budget_price(ratios: Floats, costs: Ints, budget: int, amounts: Ints) -> float:
    """The least λ ≥ 0 such that the items whose ratio is above it are affordable.

    Adding up costs is vectorised and selecting is not, so bisection first narrows λ down. It halves
    the share λ / (λ + a typical ratio), since ratios have a long tail.
    """
    count = len(ratios)
    low, high, spare = 0.0, math.inf, budget
    typical, share, step = ratios[count // 2], 0.5, 0.25
    for _ in range(_HALVINGS if count >= _WORTH_HALVING and typical > 0 else 0):
        pivot, above = typical * share / (1 - share), 0
        for item in range(count):
            above += costs[item] * (ratios[item] > pivot)
        if above > budget:
            low, share = pivot, share + step
        else:
            high, spare, share = pivot, budget - above, share - step
        step /= 2
    kept = 0
    for item in range(count):
        ratio = ratios[item]
        ratios[np.uint64(kept)], amounts[np.uint64(kept)] = ratio, costs[item]
        kept += (ratio > low) & (ratio <= high)
    return critical_ratio(ratios, amounts, kept, spare)
