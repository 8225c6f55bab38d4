"""The follower's packings as constraints on the leader.

Whatever is kept of a packing y can still be packed. So a plan that keeps s_i copies of each kind
holds the follower below the threshold T only if  Σ p_i·min(y_i, s_i) ≤ T − 1.
"""

from typing import NamedTuple

import numpy as np

from interknap.exact.several.game import Rules
from interknap.knapsack.several.simplex import ROUNDING, Simplex
from interknap.runtime.arrays import Floats, Floats2D, Ints, Ints2D
from interknap.runtime.kernels import inner

# Items that the linear program interdicts still fill the packing, since a child may keep them.
_LEAST_SHARE = 1e-3
_PRICE_STEP = 0.5
_LEAST_PRICE = 0.02


class Follower(NamedTuple):
    """A quick follower who packs against a plan that keeps fractions of items.

    Its entries are the kinds, then once more each kind with several copies: for those, the copies
    that are surely kept are worth more than the rest.
    """

    kinds: Ints
    weights: Ints2D
    """Shape (entries, capacities)."""
    shares: Floats2D
    """Weight per capacity, with shape (capacities, entries)."""
    prices: Floats
    """Of each whole capacity. They adapt from one packing to the next."""
    fractions: Floats
    """How much of each kind's open range the plan keeps."""
    values: Floats
    keys: Floats
    order: Ints
    left: Ints
    taken: Ints
    room: Ints
    pool: Floats2D
    """Its columns are packings that took the exact follower to find."""
    worths: Floats


def new_follower(rules: Rules, pool_size: int) -> Follower:
    size = len(rules.profits)
    kinds = np.concatenate((np.arange(size), (rules.counts > 1).nonzero()[0]))
    weights = rules.weights.take(kinds, axis=1)
    shares = weights / np.maximum(rules.capacities, 1)[:, None]
    order = np.argsort(shares.sum(axis=0) / rules.profits[kinds], kind="stable")
    values, keys = np.zeros((2, len(kinds)))
    left, taken = np.zeros((2, len(kinds)), np.int64)
    pool = np.empty((size, pool_size))
    return Follower(
        kinds, weights.T.copy(), shares, np.ones(len(shares)), np.zeros(size), values, keys, order,
        left, taken, rules.capacities.copy(), pool, np.zeros(pool_size),
    )  # fmt: skip


@inner
def write_cut(
    profits: Ints,
    packing: Ints,
    lower: Ints,
    upper: Ints,
    threshold: int,
    lp: Simplex,
    kinds: Ints,
    width: int,
    row: int,
) -> float:
    """Write the packing's constraint on the copies kept above `lower` into a row of the program.

    Returns by what share `lp.point` breaks it: +∞ if every plan of the node does, −∞ if none.
    """
    certain = possible = 0
    for kind in range(len(profits)):
        copies = packing[kind]
        certain += profits[kind] * (copies if copies < lower[kind] else lower[kind])
        possible += profits[kind] * (copies if copies < upper[kind] else upper[kind])
    if certain >= threshold:
        return np.inf
    if possible < threshold:
        return -np.inf
    # The leader must take `need` out of the packing. What it takes from a kind is convex in the
    # copies interdicted, so at most the chord; and no copy has to count for more than `need`.
    need = float(possible - threshold + 1)
    total = used = 0.0
    for column in range(width):
        kind = kinds[column]
        at_stake, span = packing[kind] - lower[kind], upper[kind] - lower[kind]
        entry = 0.0
        if at_stake > 0 and span > 0:
            entry = profits[kind] * (at_stake / span if at_stake < span else 1.0)
            entry = (entry if entry < need else need) * (1 + 4 * ROUNDING)
            total += entry * span
            used += entry * lp.point[column]
        lp.rows[row, column] = entry
    lp.room[row] = total * (1 + (width + 4) * ROUNDING) - need
    return (used - lp.room[row]) / need


@inner
def pack_against(
    follower: Follower, profits: Ints, capacities: Ints, lower: Ints, upper: Ints, packing: Ints
) -> None:
    """A packing of much kept profit: greedy, then a round of single exchanges."""
    kinds, weights, shares, prices, fractions, values, keys, order, left, taken, room = follower[
        :11
    ]
    height, count = shares.shape
    size = len(profits)
    for entry in range(count):
        kind = kinds[entry]
        values[entry], keys[entry], taken[entry] = profits[kind], 0.0, 0
        packing[kind] = 0
        if entry < size and lower[kind] > 0:
            left[entry] = lower[kind]
        else:
            left[entry] = upper[kind] - lower[kind] if entry < size or lower[kind] > 0 else 0
            values[entry] *= fractions[kind] + _LEAST_SHARE
    for row in range(height):
        room[row], price = capacities[row], prices[row]
        for entry in range(count):
            keys[entry] += price * shares[row, entry]
    live = 0
    for place in range(count):  # an insertion sort, since the last order is nearly right
        entry = order[place]
        key = keys[entry] = keys[entry] / values[entry] if left[entry] else np.inf
        live += left[entry] > 0
        while place > 0 and keys[order[place - 1]] > key:
            order[place] = order[place - 1]
            place -= 1
        order[place] = entry

    repriced = False
    for step in range(2 * live):
        entry = order[step if step < live else step - live]
        copies, tight = left[entry], 0
        while copies > 0 and tight < height:
            if copies * weights[entry, tight] > room[tight]:
                copies = 0 if copies == 1 else room[tight] // weights[entry, tight]
            tight += 1
        if copies == 0 and left[entry] > 0 and step >= live:
            out, loss = -1, values[entry]
            missing = weights[entry, tight - 1] - room[tight - 1]
            for place in range(live):
                other = order[place]
                if (
                    (taken[other] > 0)
                    & (values[other] < loss)
                    & (weights[other, tight - 1] >= missing)
                ):
                    row = 0
                    while row < height and weights[entry, row] - weights[other, row] <= room[row]:
                        row += 1
                    if row == height:
                        out, loss = other, values[other]
            if out >= 0:
                copies = 1
                taken[out] -= 1
                packing[kinds[out]] -= 1
                for row in range(height):
                    room[row] += weights[out, row]
        if copies > 0:
            left[entry] -= copies
            taken[entry] += copies
            packing[kinds[entry]] += copies
            for row in range(height):
                room[row] -= copies * weights[entry, row]
        if left[entry] > 0 and not repriced:
            # At the first item that does not fit, capacities with room to spare get cheaper.
            repriced, highest = True, 0.0
            for row in range(height):
                prices[row] *= 1 - _PRICE_STEP * room[row] / (capacities[row] + 1)
                highest = prices[row] if prices[row] > highest else highest
            for row in range(height):
                price = prices[row] / highest
                prices[row] = price if price > _LEAST_PRICE else _LEAST_PRICE


@inner
def recall(
    follower: Follower, pooled: int, profits: Ints, lower: Ints, upper: Ints, packing: Ints
) -> None:
    """Of the pool's first `pooled` packings, the one with the most kept profit."""
    pool, worths = follower.pool, follower.worths
    for index in range(pooled):
        worths[index] = 0.0
    for kind in range(len(profits)):
        kept = lower[kind] + follower.fractions[kind] * (upper[kind] - lower[kind])
        if kept > 0:
            profit, copies = float(profits[kind]), pool[kind]
            for index in range(pooled):
                worths[index] += profit * (copies[index] if copies[index] < kept else kept)
    best = 0
    for index in range(pooled):
        best = index if worths[index] > worths[best] else best
    for kind in range(len(profits)):
        packing[kind] = int(pool[kind, best])
