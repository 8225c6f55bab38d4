"""Orders of the items that let a search stop early. Any order gives a valid proof."""

import numpy as np

from interknap.exact.subset_sum.game import Game
from interknap.runtime.arrays import Ints

_GOLDEN_RATIO = (5**0.5 - 1) / 2


def hard_to_remove_first(game: Game) -> Ints:
    """By falling reduced cost, then falling weight: the first leaf removes the most weight."""
    return np.lexsort((-game.weights, game.weights - game.price * game.costs))


def mixed_weights(costs: Ints) -> Ints:
    """Neighbours cost about the same, so the leader cannot pick among them; weights differ."""
    bands = np.floor(np.log2(costs.max() / costs))
    return np.lexsort((np.arange(len(bands)) * _GOLDEN_RATIO % 1, bands))


def stepping_weights(weights: Ints, costs: Ints, step: int) -> Ints:
    """Rounds through the weights in which neighbours differ by about `step` and cost alike."""
    buckets = weights // step
    order = np.lexsort((costs, buckets))
    buckets = buckets[order]
    firsts, lasts = buckets.searchsorted(buckets), buckets.searchsorted(buckets, "right")
    rounds = max(1, len(order) // (np.count_nonzero(np.diff(buckets)) + 1))
    turn = (2 * (np.arange(len(order)) - firsts) + 1) * rounds // (2 * (lasts - firsts))
    # Odd rounds run backwards, so that no round ends with a leap.
    return order[np.lexsort((np.where((rounds - turn) & 1, -buckets, buckets), -turn))]
