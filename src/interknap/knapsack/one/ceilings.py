"""Ceilings on the gain of a core search, for items on which the fractional bound is weak."""

import math
from typing import NamedTuple

import numpy as np

from interknap.knapsack.one.core import COPIES, PROFIT, WEIGHT, CoreSearch
from interknap.knapsack.one.fractional import critical_ratio
from interknap.runtime.arrays import Floats, Ints, Ints2D
from interknap.runtime.clock import Clock
from interknap.runtime.kernels import kernel

_ULP = 2.0**-52
_MOST_TANGENTS = 24
_LARGEST_MODULUS = 4096


class _Tangent(NamedTuple):
    price: float
    value: float
    slope: float

    def at(self, price: float) -> float:
        return self.value + self.slope * (price - self.price)


def divide_out(search: CoreSearch) -> None:
    """Round the room and the ceiling down to multiples of what all moves have in common."""
    search.unit = int(np.gcd.reduce(search.moves[:, PROFIT]))
    search.room -= search.room % int(np.gcd.reduce(search.moves[:, WEIGHT]))
    search.lower_ceiling(search.room * search.split_profit // search.split_weight)


def cardinality_ceiling(search: CoreSearch, clock: Clock) -> int:
    """The ceiling from a whole number of items (after Martello and Toth).

    If the fractional optimum holds between k and k + 1 items, a packing holds at most k or at least
    k + 1. A price per item enforces either case, and any price of the right sign gives a ceiling.
    That is exact where profit is weight plus or minus a constant and the room can be filled.
    """
    moves = search.moves
    scratch = np.empty(len(moves)), np.empty(len(moves), np.int64)
    unpriced, copies = _priced_ceiling(moves, search.room, 0.0, 0, *scratch)
    fewer = math.floor(copies)
    top_profit = float(np.abs(moves[:, PROFIT]).max())

    def least_ceiling(limit: int, price: float, good_enough: int) -> int:
        """Minimise the convex ceiling over prices of this sign, by crossing its tangents."""
        least, near, far = unpriced, _Tangent(0.0, unpriced, limit - copies), None
        for _ in range(_MOST_TANGENTS):
            value, held = _priced_ceiling(moves, search.room, price, limit, *scratch)
            least = min(least, value)
            if (limit - held) * price > 0:
                far = _Tangent(price, value, limit - held)
            else:
                near = _Tangent(price, value, limit - held)
            if least < good_enough + 1 or clock.expired():
                break
            if far is None:
                price *= 16
                continue
            price = near.price + (far.at(near.price) - near.value) / (near.slope - far.slope)
            if math.floor(least) <= near.at(price) or price * far.price <= 0:
                break
        return math.floor(least)

    with_more = least_ceiling(fewer + 1, -top_profit, search.best)
    if with_more >= search.ceiling:
        return search.ceiling
    return max(with_more, least_ceiling(fewer, top_profit, max(with_more, search.best)))


def bonus_ceiling(search: CoreSearch, clock: Clock) -> int:
    """The ceiling where profit is weight plus a multiple of some large bonus.

    The weights add up to the room at most, and the bonuses to a multiple of their gcd that is no
    more than their own fractional optimum.
    """
    moves = search.moves.copy()
    moves[:, PROFIT] -= moves[:, WEIGHT]
    bonus = int(np.gcd.reduce(moves[:, PROFIT], initial=0))
    if bonus <= 1:
        return search.ceiling
    scratch = np.empty(len(moves)), np.empty(len(moves), np.int64)
    bonuses, _ = _priced_ceiling(moves, search.room, 0.0, 0, *scratch)
    return search.room + math.floor(bonuses) // bonus * bonus


@kernel
def _priced_ceiling(
    moves: Ints2D, room: int, copy_price: float, limit: int, ratios: Floats, weights: Ints
) -> tuple[float, float]:
    """The fractional gain when each item beyond `limit` pays a price; and the items it adds."""
    capacity, held = room, 0
    for move in range(len(moves)):
        weight = moves[move, WEIGHT]
        ratios[move] = max(0.0, (moves[move, PROFIT] - copy_price * moves[move, COPIES]) / weight)
        weights[move] = abs(weight)
        capacity -= min(weight, 0)
        held += min(moves[move, COPIES], 0)
    rate = critical_ratio(ratios, weights, len(moves), capacity)

    value = rate * room
    magnitude = value + abs(copy_price * limit)
    tied_copies = tied_weight = 0
    for move in range(len(moves)):
        weight, profit, copies = moves[move, WEIGHT], moves[move, PROFIT], moves[move, COPIES]
        net = profit - copy_price * copies
        value += max(0.0, net - rate * weight)
        magnitude += abs(profit) + abs(copy_price * copies) + abs(rate * weight)
        above, tied = net / weight > rate, (net / weight == rate) & (rate > 0)
        held += abs(copies) * above
        capacity -= abs(weight) * above
        tied_copies += abs(copies) * tied
        tied_weight += abs(weight) * tied
    error = (4 * magnitude + len(moves) * value) * _ULP
    return value + copy_price * limit + error, held + capacity / max(tied_weight, 1) * tied_copies


def residue_ceiling(search: CoreSearch, clock: Clock) -> int:
    """The ceiling from the weights modulo the gcd of those that tie with the split item.

    Against the fractional bound, each move and each unit of unused room loses profit, and together
    they make up the room. The cheapest way to do so modulo any number, with moves repeated at will,
    is a shortest path (Gomory's group relaxation). It shows when ties cannot fill the knapsack.
    """
    rate = search.split_profit / search.split_weight
    weights, profits = search.moves[:, WEIGHT], search.moves[:, PROFIT]
    losses = np.maximum(0.0, rate * weights - profits - 8 * _ULP * np.abs(profits))
    modulus = int(np.gcd.reduce(weights[losses == 0], initial=search.split_weight))
    unit = math.gcd(modulus, search.room, int(np.gcd.reduce(weights)))
    modulus //= unit
    if not 1 < modulus <= _LARGEST_MODULUS:
        return search.ceiling
    steps = rate * unit * np.arange(modulus)
    np.minimum.at(steps, weights // unit % modulus, losses)

    distances, unsettled = steps.copy(), np.ones(modulus, np.bool_)
    goal = search.room // unit % modulus
    while (nearest := np.where(unsettled, distances, np.inf).argmin()) != goal:
        if clock.expired():
            return search.ceiling
        unsettled[nearest] = False
        np.minimum(distances, distances[nearest] + np.roll(steps, nearest), out=distances)
    loss = distances[goal] * (1 - (modulus + 8) * _ULP)
    return math.floor(rate * search.room * (1 + 8 * _ULP) - loss)
