"""Bound the plans that have a given split item, and fix the items that they cannot change.

With the split item's price α and any budget price λ, such a plan x is worth exactly

    L + Σ r_i + λ·slack + V_x(room).

The sum runs over its changes from the base plan, r_i ≥ 0 being an item's reduced cost. The slack
is the unspent budget, the room is what the greedy packing leaves, and V_x ≤ 0 is the follower's
loss against the fractional packing. A game on the core, the items whose profit per weight is near
α, gives one table V with V_x ≥ V − θ·(Σ r_i over the interdicted core items) for every x.

The bound also serves a range of splits. The items inside the range then count for nothing, the
rest is linear in α, and so each term takes the worse of its values at the two ends.
"""

import math

from interknap.exact.items import Items
from interknap.exact.split.core_game import play_core
from interknap.exact.split.workspace import CHARGES, FIXED, PLAN, SPAN, Workspace
from interknap.runtime.kernels import kernel

_BLOCK = 1024


@kernel
def open_splits(
    items: Items,
    work: Workspace,
    first: int,
    last: int,
    budget_price: float,
    cutoff: int,
    core_size: int,
) -> float:
    """Bound the plans worth `cutoff` or less whose split item is from `first` to `last`.

    If that is one split and the bound is at most `cutoff`, `work` holds its base plan and charges.
    """
    profits, weights, costs = items.profits, items.weights, items.costs
    state, plan, charges = work.state[0], work.marks[PLAN], work.lists[CHARGES]
    high, low = profits[first] / weights[first], profits[last] / weights[last]
    top_profit = top_weight = 0
    for item in range(first, last + 1):
        top_profit, top_weight = max(top_profit, profits[item]), max(top_weight, weights[item])

    # Summing in blocks keeps the rounding error of a million terms near that of a thousand.
    at_high, at_low, profit_sum = high * items.capacity, low * items.capacity, top_profit
    for start in range(0, first, _BLOCK):
        block_high = block_low = 0.0
        for item in range(start, min(start + _BLOCK, first)):
            cost = budget_price * costs[item] if costs[item] <= items.budget else math.inf
            block_high += min(profits[item] - high * weights[item], cost)
            block_low += min(profits[item] - low * weights[item], cost)
            profit_sum += profits[item]
        at_high, at_low = at_high + block_high, at_low + block_low
    # More than the rounding error here, and in the charges of any plan's changes.
    magnitude = high * items.capacity + budget_price * items.budget + profit_sum + cutoff
    error = (min(first, _BLOCK) + first // _BLOCK + 64) * 2.0**-52 * magnitude
    base = min(at_high, at_low) - budget_price * items.budget - error
    largest_loss = high * (top_weight - 1)
    plain_bound = base - min(largest_loss, top_profit)
    state.work += 100 + 2 * last
    if plain_bound > cutoff or (first < last and base <= cutoff):
        return plain_bound

    ticks = SPAN / (abs(cutoff - base) + high * top_weight)
    state.split, state.cutoff = first, cutoff
    state.ticks, state.room_price, state.slack_price = ticks, high * ticks, budget_price * ticks
    state.allowance = math.floor((cutoff - base) * ticks) + 1
    state.worst = -math.ceil(largest_loss * ticks) - 1
    for item in range(len(profits)):
        cost = budget_price * costs[item]
        most = profits[item] - low * weights[item] if item < first else 0.0
        least = profits[item] - high * weights[item] if item < first else 0.0
        charge = int(min(max(cost - most, least - cost, 0.0) * ticks, 4.0 * SPAN))
        # Some optimal plan keeps every item that a kept item, such as the split item, dominates.
        dominated = (
            (first == last) & (item >= first) & (profits[item] <= profits[first])
            & (weights[item] >= weights[first]) & (costs[item] >= costs[first])
        )  # fmt: skip
        too_dear = costs[item] > items.budget
        fixed = dominated | too_dear | (charge + state.worst > state.allowance)
        charges[item] = FIXED if fixed else charge
        plan[item] = (cost < most) & (not too_dear)
    floor = play_core(items, work, last, top_weight, core_size)
    return max(plain_bound, base + (floor - 1) / ticks)
