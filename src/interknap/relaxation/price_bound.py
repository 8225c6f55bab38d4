"""Lower bounds on the paper's g(α), for one capacity.

At the price α, an item's *surplus* is q = max(0, p - α·w), and g(α) is α·C plus the least surplus
that the leader can leave. Letting the leader interdict fractions of items gives

    L(α) = α·C + Σ min(q, λ·c) - λ·B  ≤  g(α)

for every budget price λ ≥ 0. The best λ is the ratio q/c at which the budget runs out.
All bounds here are floats, rounded down far enough to be valid. `ratios` and `amounts` are scratch
arrays with an entry for each item.
"""

from interknap.knapsack.one.fractional import critical_ratio
from interknap.runtime.arrays import Floats, Ints
from interknap.runtime.kernels import kernel

_ULP = 2.0**-52
_SHAVE = 1 - 8 * _ULP
"""Taken off a profit, so that its rounded surplus is below the true one."""
_BLOCK = 512
"""Summing in blocks keeps the rounding error of a million terms near that of a thousand."""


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
    for item in range(count):
        ratios[item] = max(0.0, profits[item] * _SHAVE - price * weights[item]) / costs[item]
        amounts[item] = costs[item]
    budget_price = critical_ratio(ratios, amounts, count, budget)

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
