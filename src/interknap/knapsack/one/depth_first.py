"""A short depth-first search from the split item (after Pisinger's expknap).

It needs no tables, so it ends an easy knapsack in the time that the core search takes to set up.
While the packing fits it adds later items, and while it does not it drops earlier ones.
"""

from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.kernels import kernel

MOST_NODES = 3000
DEPTH = 40
STACK_SIZE = 3 * DEPTH
"""For each change: its position, where the other side stood, and the best packing's change."""
GAVE_UP = -1

_ROUNDING = 2.0**-49


@kernel
def pack_depth_first(
    profits: Ints,
    weights: Ints,
    order: Ints,
    capacity: int,
    floor: int,
    enough: int,
    nodes: int,
    packed: Mask,
    stack: Ints,
) -> tuple[int, int]:
    """As `solve_sorted`; the profit is `GAVE_UP` if so many nodes are too few."""
    size = len(order)
    split = profit = 0
    room = capacity
    while split < size and weights[order[split]] <= room:
        profit += profits[order[split]]
        room -= weights[order[split]]
        split += 1
    ceiling = found = profit
    if split < size:
        ceiling += int(profits[order[split]] / weights[order[split]] * room * (1 + _ROUNDING))

    best = max(profit, floor)
    add, drop = split, split - 1
    depth = changes = 0
    while best < ceiling and found < enough:
        nodes -= 1
        if nodes < 0 or depth == DEPTH:
            return GAVE_UP, ceiling
        position = add if room >= 0 else drop
        promising = False
        if 0 <= position < size:
            # Filling the room, or shedding the excess, at this item's ratio is the best case.
            item = order[position]
            reach = 1.0 * room * profits[item]
            promising = reach + abs(reach) * _ROUNDING >= 1.0 * (best + 1 - profit) * weights[item]
        if promising:
            sign = 1 if room >= 0 else -1
            stack[depth], stack[DEPTH + depth] = position, add + drop - position
            depth += 1
            add, drop = add + (sign > 0), drop - (sign < 0)
            profit += sign * profits[item]
            room -= sign * weights[item]
            if room >= 0 and profit > best:
                best = found = profit
                changes = depth
                for level in range(depth):
                    stack[2 * DEPTH + level] = stack[level]
        elif depth == 0:
            ceiling = best
        else:
            depth -= 1
            position, other = stack[depth], stack[DEPTH + depth]
            sign, item = 1 if position >= split else -1, order[position]
            profit -= sign * profits[item]
            room += sign * weights[item]
            while (  # an identical item in its place would lead to nothing new
                0 <= position < size
                and weights[order[position]] == weights[item]
                and profits[order[position]] == profits[item]
            ):
                position += sign
                nodes -= 1
            add, drop = max(position, other), min(position, other)

    for position in range(size):
        packed[order[position]] = position < split
    for level in range(changes):
        packed[order[stack[2 * DEPTH + level]]] = stack[2 * DEPTH + level] >= split
    return found, max(best, ceiling)
