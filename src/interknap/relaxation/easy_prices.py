"""The price search of a small problem, settling its easy knapsacks without leaving compiled code.

The steps are those of `solve_one_capacity`, where Python would take most of the time.
"""

import numpy as np

from interknap.knapsack.one.depth_first import GAVE_UP, MOST_NODES, pack_depth_first
from interknap.knapsack.one.unsorted_items import fix_items
from interknap.relaxation.leader import scaled_surpluses
from interknap.relaxation.price_search import (
    AMOUNTS,
    PAUSED,
    ROUND_UP,
    STACK,
    SURPLUSES,
    UNLISTED,
    PriceSearch,
    PriceTables,
    list_prices,
    pop_price,
)
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.kernels import inner, kernel

SMALL = 2000
"""With fewer items, the kernel's knapsacks are short enough not to delay the time limit."""
NARROW = 2**62
"""The kernel's numerators are at most this, which is also more than any plan is worth."""
_MOST_PRICES = 64
"""In one call."""


def next_hard_price(
    search: PriceSearch, best: tuple[int, int], effort: int | None
) -> tuple[int, Mask | None]:
    """As `next_price`, below the fraction `best`; also the best plan of the prices passed over."""
    size = len(search.problem[0])
    plan, chosen = np.zeros(size, np.bool_), np.empty(size, np.bool_)
    # A fraction too wide for the kernel gives way to its ceiling, which cannot hide a better plan.
    best = best if best[0] < NARROW else (min(-(-best[0] // best[1]), NARROW), 1)
    nodes = MOST_NODES if effort is None else min(effort, MOST_NODES)
    item, search.open, search.bound, value, scale = settle_easy_prices(
        *search.problem, search.tables, search.open, *best, nodes, plan, chosen
    )
    return item, None if (value, scale) == best else plan


@kernel
def settle_easy_prices(
    profits: Ints,
    weights: Ints,
    costs: Ints,
    budget: int,
    capacity: int,
    tables: PriceTables,
    count: int,
    best: int,
    best_scale: int,
    nodes: int,
    plan: Mask,
    chosen: Mask,
) -> tuple[int, int, float, int, int]:
    """As `pop_price`, but it passes over each price whose knapsack it solves in so many nodes.

    It also returns the least g so far as a fraction, and if that fell, writes its plan.
    """
    amounts, bound = tables.lists[AMOUNTS], 0.0
    if count == UNLISTED:  # a plan's F is least at the price of its own split item
        count = list_prices(profits, weights, earliest_split(weights, capacity), tables)
    for _ in range(_MOST_PRICES):
        cutoff = best / best_scale * ROUND_UP
        item, count, bound = pop_price(
            profits, weights, costs, budget, capacity, tables, count, cutoff
        )
        if item < 0:
            break
        price, scale = (profits[item], weights[item]) if item < len(profits) else (0, 1)
        gains = tables.lists[SURPLUSES, :item]
        total = scaled_surpluses(profits, weights, price, scale, gains)
        if total < 0 or (1.0 * price * capacity + total) * best_scale > NARROW:
            break
        untouched = price * capacity + total
        floor = -1  # where even the empty plan beats the best, and the product below might overflow
        if 1.0 * best * scale < 1.5 * NARROW:
            floor = max(untouched + best * scale // -best_scale, -1)
        free, removed, spare, in_order = fix_items(
            gains, costs, budget, floor, chosen, amounts, tables.ratios
        )
        if not in_order:
            break
        more, _ = pack_depth_first(
            gains, costs, amounts[:free], spare,
            floor - removed, total + 1, nodes, chosen, tables.lists[STACK],
        )  # fmt: skip
        if more == GAVE_UP:
            break
        if removed + more > floor:
            best, best_scale = untouched - removed - more, scale
            for position in range(len(profits)):
                plan[position] = position < item and chosen[position]
    else:
        item = PAUSED
    return item, count, bound, best, best_scale


@inner
def earliest_split(weights: Ints, capacity: int) -> int:
    """The split item of the empty plan, or the number of items. No plan has an earlier one."""
    for item in range(len(weights)):
        capacity -= weights[item]
        if capacity < 0:
            return item
    return len(weights)
