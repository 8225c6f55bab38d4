"""The price search of a small problem, settling its easy knapsacks without leaving compiled code.

The steps are those of `solve_one_capacity`, where Python would take most of the time.
"""

import numpy as np

from interknap.knapsack.one.depth_first import GAVE_UP, MOST_NODES, STACK_SIZE, pack_depth_first
from interknap.knapsack.one.unsorted_items import fix_items
from interknap.relaxation.leader import scaled_surpluses
from interknap.relaxation.price_search import ROUND_UP, PriceSearch, pop_price
from interknap.runtime.arrays import Floats, Floats2D, Ints, Ints2D, Mask
from interknap.runtime.kernels import kernel

_NARROW = 2**62


def next_hard_price(
    search: PriceSearch, best: tuple[int, int], effort: int | None
) -> tuple[int, Mask | None]:
    """As `next_price`, below the fraction `best`; also the best plan of the prices passed over."""
    size = len(search.problem[0])
    plan, chosen = np.zeros(size, np.bool_), np.empty(size, np.bool_)
    scratch = np.empty(size, np.int64), chosen, np.empty(STACK_SIZE, np.int64)
    # A fraction too wide for the kernel gives way to its ceiling, which cannot hide a better plan.
    value, scale = best if best[0] < _NARROW else (min(-(-best[0] // best[1]), _NARROW), 1)
    nodes = MOST_NODES if effort is None else min(effort, MOST_NODES)
    item, search.open, search.bound, improved = _settle_easy_prices(
        *search.problem, *search.tables, search.open, value, scale, nodes, plan, *scratch
    )
    return item, plan if improved else None


@kernel
def _settle_easy_prices(
    profits: Ints,
    weights: Ints,
    costs: Ints,
    budget: int,
    capacity: int,
    prices: Ints,
    intervals: Ints2D,
    bounds: Floats2D,
    ratios: Floats,
    amounts: Ints,
    count: int,
    best: int,
    best_scale: int,
    nodes: int,
    plan: Mask,
    surpluses: Ints,
    chosen: Mask,
    stack: Ints,
) -> tuple[int, int, float, bool]:
    improved = False
    while True:
        cutoff = best / best_scale * ROUND_UP
        item, count, bound = pop_price(
            profits, weights, costs, budget, capacity,
            prices, intervals, bounds, ratios, amounts, count, cutoff,
        )  # fmt: skip
        if item < 0:
            break
        price, scale = (profits[item], weights[item]) if item < len(profits) else (0, 1)
        gains = surpluses[:item]
        total = scaled_surpluses(profits, weights, price, scale, gains)
        if total < 0 or (1.0 * price * capacity + total) * best_scale > _NARROW:
            break
        untouched = price * capacity + total
        floor = -1  # where even the empty plan beats the best, and the product below might overflow
        if 1.0 * best * scale < 1.5 * _NARROW:
            floor = max(untouched + best * scale // -best_scale, -1)
        free, removed, spare, in_order = fix_items(
            gains, costs, budget, floor, chosen, amounts, ratios
        )
        if not in_order:
            break
        more, _ = pack_depth_first(
            gains, costs, amounts[:free], spare, floor - removed, total + 1, nodes, chosen, stack
        )
        if more == GAVE_UP:
            break
        if removed + more > floor:
            best, best_scale, improved = untouched - removed - more, scale, True
            for position in range(len(plan)):
                plan[position] = position < item and chosen[position]
    return item, count, bound, improved
