"""Lists of the follower's states: the weight and profit packed so far, in rising order of both."""

from typing import NamedTuple

import numpy as np

from interknap.runtime.arrays import Ints, Ints2D
from interknap.runtime.kernels import inner, kernel

WEIGHT, PROFIT = range(2)


class Goal(NamedTuple):
    """The follower wins with more profit than the aim."""

    aim: int
    capacity: int
    sure_weight: int
    sure_price: float
    """Any packing can be filled up to the sure weight, with items that earn this per weight."""
    unaffordable: int
    """The budget plus 1, which stands for every greater cost."""


@inner
def _is_won(goal: Goal, weight: int, profit: int) -> bool:
    return goal.sure_price * max(0, goal.sure_weight - weight) > goal.aim - profit


@inner
def _precedes(states: Ints2D, state: int, weight: int, profit: int) -> bool:
    if states[state, WEIGHT] != weight:
        return states[state, WEIGHT] < weight
    return states[state, PROFIT] < profit


@kernel
def _merge(states: Ints2D, more_weight: int, more_profit: int, goal: Goal, merged: Ints2D) -> int:
    """Merge the states with their moved copies that fit and are not won; return their number."""
    size, plain, count = len(states), 0, 0
    for moved in range(size):
        weight, profit = states[moved, WEIGHT] + more_weight, states[moved, PROFIT] + more_profit
        if weight > goal.capacity:
            break
        if _is_won(goal, weight, profit):
            continue
        while plain < size and _precedes(states, plain, weight, profit):
            merged[count, WEIGHT] = states[plain, WEIGHT]
            merged[count, PROFIT] = states[plain, PROFIT]
            plain, count = plain + 1, count + 1
        if plain == size or states[plain, WEIGHT] != weight or states[plain, PROFIT] != profit:
            merged[count, WEIGHT], merged[count, PROFIT] = weight, profit
            count += 1
    for rest in range(plain, size):
        merged[count, WEIGHT], merged[count, PROFIT] = states[rest, WEIGHT], states[rest, PROFIT]
        count += 1
    return count


def with_move(states: Ints2D, weight: int, profit: int, goal: Goal) -> Ints2D:
    """The states, and the undecided ones that packing this much more leads to."""
    merged = np.empty((2 * len(states), 2), np.int64)
    return merged[: _merge(states, weight, profit, goal, merged)]


@kernel
def raise_costs(
    states: Ints2D,
    more_weight: int,
    more_profit: int,
    goal: Goal,
    layer: Ints2D,
    layer_costs: Ints,
    costs: Ints,
) -> int:
    """Raise each state's cost to that of its moved copy in the layer; return the greatest such.

    A copy that is won costs too much. One that does not fit, or is not in the layer, costs nothing.
    """
    place = greatest = 0
    for state in range(len(states)):
        weight, profit = states[state, WEIGHT] + more_weight, states[state, PROFIT] + more_profit
        if weight > goal.capacity:
            break
        cost = 0
        if _is_won(goal, weight, profit):
            cost = goal.unaffordable
        else:
            place = _first_from(layer, place, weight, profit)
            found = place < len(layer) and layer[place, WEIGHT] == weight
            if found and layer[place, PROFIT] == profit:
                cost = layer_costs[place]
        costs[state], greatest = max(costs[state], cost), max(greatest, cost)
    return greatest


@inner
def _first_from(layer: Ints2D, place: int, weight: int, profit: int) -> int:
    """The first place from `place` on that does not precede the state: gallop, then halve."""
    stride = 1
    while place + stride <= len(layer) and _precedes(layer, place + stride - 1, weight, profit):
        place, stride = place + stride, 2 * stride
    while stride > 1:
        stride //= 2
        if place + stride <= len(layer) and _precedes(layer, place + stride - 1, weight, profit):
            place += stride
    return place


def undominated(states: Ints2D) -> Ints2D:
    """Drop each state that earns no more than an earlier one."""
    profits = states[:, PROFIT]
    keep = np.ones(len(states), np.bool_)
    keep[1:] = profits[1:] > np.maximum.accumulate(profits)[:-1]
    return states[keep]
