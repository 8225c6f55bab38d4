"""The alternating game, with the leader's cost as its value, on the states that can occur.

β(t, s) is the least that the leader must spend on the kinds from t on to hold the follower, who is
in the state s, to the aim. The leader keeps m of the kind's copies, and the follower packs j ≤ m:

    β(t, s) = min over m of ( cost of the others + max over j ≤ m of β(t+1, s + j copies) ).

The leader here sees the follower's earlier moves, so no real plan costs less.
"""

from collections.abc import Generator, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from interknap.exact.items import Items
from interknap.exact.sparse.states import PROFIT, WEIGHT, Goal, raise_costs, with_move
from interknap.runtime.arrays import Ints, Ints2D

_ROUNDING = 2.0**-48
_BYTES_PER_STATE = 24
# A layer is made in one slice, with about so many temporary ones of its size.
_MOST_IN_A_LAYER, _TEMPORARY_LAYERS = 2**20, 8
# In nanoseconds.
CALL, LOOK_UP, MERGE = 6_000, 8, 25


class Kind(NamedTuple):
    """Neighbouring items of one profit and weight, the cheapest first."""

    first: int
    copies: int
    weight: int
    profit: int
    removal_costs: list[int]
    """By the number of copies kept, the least cost of the others."""


def kinds_of(items: Items) -> list[Kind]:
    profits, weights, costs = items[:3]
    changes = np.flatnonzero((np.diff(profits) != 0) | (np.diff(weights) != 0)) + 1
    return [
        Kind(
            first,
            end - first,
            int(weights[first]),
            int(profits[first]),
            [*costs[first:end].cumsum()[::-1].tolist(), 0],
        )
        for first, end in pairwise([0, *changes.tolist(), len(profits)])
    ]


class Game:
    """The table for one aim, which holds for the plans whose split item is `last_split` or less."""

    def __init__(self, items: Items, kinds: list[Kind], aim: int, last_split: int) -> None:
        self.items, self.kinds = items, kinds
        # Such a plan keeps more than fits of the items up to the last split. So the follower can
        # add those until one does not fit.
        self.goal = Goal(
            aim,
            items.capacity,
            items.capacity - int(items.weights[: last_split + 1].max()) + 1,
            float(items.profits[last_split] / items.weights[last_split] * (1 - _ROUNDING)),
            items.budget + 1,
        )
        self._weight_before = np.concatenate(([0], items.weights.cumsum()))
        self._profit_before = np.concatenate(([0], items.profits.cumsum()))
        self._prices = np.append(items.profits / np.maximum(items.weights, 1), 0.0)
        self.layers: list[Ints2D] = [np.zeros((1, 2), np.int64)]
        """By level, the states from which the game is neither won nor lost."""
        self.costs: list[Ints] = []
        """By level, β of each state."""

    def list_states(self, memory: int) -> Generator[int, None, bool]:
        """Make the layers; give up once layers of the latest size would overfill the memory."""
        held = 0
        for level, kind in enumerate(self.kinds):
            to_come = len(self.kinds) - level + _TEMPORARY_LAYERS
            most = min(_MOST_IN_A_LAYER, (memory // _BYTES_PER_STATE - held) // to_come)
            states = self.layers[level]
            for copies in bundles(kind.copies):
                states = with_move(states, copies * kind.weight, copies * kind.profit, self.goal)
                yield CALL + MERGE * len(states)
                if len(states) > most:
                    return False
            self.layers.append(self.not_lost(states, level))
            held += len(self.layers[-1])
            yield 3 * CALL + MERGE * len(states)
        return True

    def not_lost(self, states: Ints2D, level: int) -> Ints2D:
        """The states that would beat the aim with a fractional packing of all later kinds."""
        start = self.kinds[level].first + self.kinds[level].copies
        end_weight = self.goal.capacity - states[:, WEIGHT] + self._weight_before[start]
        split = self._weight_before.searchsorted(end_weight, "right") - 1
        whole = states[:, PROFIT] + (self._profit_before[split] - self._profit_before[start])
        fraction = self._prices[split] * (end_weight - self._weight_before[split])
        return states[fraction * (1 + _ROUNDING) >= self.goal.aim + 1 - whole]

    def fill(self) -> Generator[int, None, None]:
        """Work out β, from the last kind to the first."""
        self.costs = [np.zeros(len(layer), np.int64) for layer in self.layers]
        for level in reversed(range(len(self.kinds))):
            states, least = self.layers[level], self.costs[level]
            least[:] = self.goal.unaffordable
            later = np.zeros(len(states), np.int64)
            for kept, removal_cost in enumerate(self.kinds[level].removal_costs):
                self.raise_to_packed(states, level, kept, later)
                np.minimum(least, later + removal_cost, out=least)
                yield CALL + LOOK_UP * len(states)

    def raise_to_packed(self, states: Ints2D, level: int, copies: int, costs: Ints) -> int:
        """Raise the states' costs to β after packing so many copies; return the greatest such β."""
        kind, layer, layer_costs = self.kinds[level], self.layers[level + 1], self.costs[level + 1]
        weight, profit = copies * kind.weight, copies * kind.profit
        return raise_costs(states, weight, profit, self.goal, layer, layer_costs, costs)


def bundles(count: int) -> Iterator[int]:
    """1, 2, 4, … and the rest: some of them add up to any number up to `count`."""
    size = 1
    while count > 0:
        yield min(size, count)
        count, size = count - size, 2 * size
