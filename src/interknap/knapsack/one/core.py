"""Dynamic programming over a core that expands from the split item (after Pisinger's minknap).

The *base* packs the items before the split item, the first that does not fit in order of falling
profit per weight. A *move* adds later items or drops earlier ones, and a *state* is the change in
weight and profit that a set of moves makes. Moves are tried outwards from the split item. A state
is kept while no lighter one earns as much and its fractional bound beats the best packing.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from interknap.runtime.arrays import Ints, Ints2D, Ints3D, Mask
from interknap.runtime.kernels import kernel

# Columns of a move and of a state. Weight, profit and copies are negative in a move that drops.
WEIGHT, PROFIT, COPIES, _POSITION, _APPLIED = range(5)
_PATH = 2
# A path has one bit for each of the latest steps, and above them its entry in the trail, which
# holds the path as it was before these steps.
_PATH_BITS = 32
# Entries of the cursor.
_NEXT_ADD, _NEXT_DROP, _STEPS, _STATES, _TRAIL, _BEST, _BEST_PATH, _BEST_STEPS, _WORK = range(9)
_FINISHED, _PAUSED, _STATES_FULL, _TRAIL_FULL = range(4)

_ROUNDING = 2.0**-49
"""Covers the relative error of a product, a quotient and their conversions to floats."""
_FIRST_STATES = 512
_MOST_STATES = 2**23
"""A step cannot be paused, and over more states it would delay the time limit."""
_STATE_BYTES = 2 * 3 * 8
_OBJECT_BYTES = 6


@kernel
def _list_moves(
    profits: Ints,
    weights: Ints,
    order: Ints,
    capacity: int,
    floor: int,
    packed: Mask,
    moves: Ints2D,
) -> tuple[int, int, int, int, int, int]:
    """Pack greedily, and list the moves that could beat both that packing and `floor`."""
    size = len(order)
    split = base = 0
    room = capacity
    while split < size and weights[order[split]] <= room:
        packed[order[split]] = True
        base += profits[order[split]]
        room -= weights[order[split]]
        split += 1
    if split == size:
        return split, base, room, 0, 0, 0
    gain, spare = 0, room
    for position in range(split, size):
        item = order[position]
        packed[item] = weights[item] <= spare
        if packed[item]:
            gain += profits[item]
            spare -= weights[item]

    rate = profits[order[split]] / weights[order[split]]
    needed = max(gain, floor - base) + 1
    count = adds = 0
    for side in range(2):
        adds = count
        sign = 1 - 2 * side
        position = split - side
        bundle = 1
        while 0 <= position < size:
            first = position
            profit, weight = profits[order[first]], weights[order[first]]
            # Identical items move in bundles of 1, 2, 4, ..., which can make up any number.
            same = True
            while same and sign * (position - first) < bundle:
                position += sign
                same = (
                    0 <= position < size
                    and profits[order[position]] == profit
                    and weights[order[position]] == weight
                )
            bundle = 2 * bundle if same else 1
            copies = position - first
            # No other move changes the profit by more than `rate` per unit of weight.
            reach = (room - copies * weight) * rate
            if (
                reach + abs(reach) * _ROUNDING >= needed - copies * profit
                and 0 < sign * copies * weight <= capacity
            ):
                moves[count, WEIGHT] = copies * weight
                moves[count, PROFIT] = copies * profit
                moves[count, COPIES] = copies
                moves[count, _POSITION] = first if side == 0 else position + 1
                count += 1
    return split, base, room, gain, adds, count


@kernel
def _expand(
    moves: Ints2D,
    states: Ints3D,
    trail: Ints,
    cursor: Ints,
    adds: int,
    room: int,
    rate: float,
    unit: int,
    goal: int,
    work_limit: int,
) -> int:
    """Apply moves to the states until the search ends, `work_limit` is passed or space runs out."""
    best = cursor[_BEST]
    move = -1
    while True:
        # Pass over the moves that the best packing has ruled out since they were listed. What is
        # left adds at `add_rate` at best, and drops at `drop_rate` at least.
        add_rate, drop_rate = 0.0, np.inf
        for side in range(2):
            end = len(moves) if side else adds
            while cursor[side] < end:
                weight, profit = moves[cursor[side], WEIGHT], moves[cursor[side], PROFIT]
                reach = (room - weight) * rate
                if reach + abs(reach) * _ROUNDING >= best + unit - profit:
                    if side:
                        drop_rate = profit / weight * (1 - _ROUNDING)
                    else:
                        add_rate = profit / weight * (1 + _ROUNDING)
                    break
                cursor[side] += 1

        steps, count = cursor[_STEPS], cursor[_STATES]
        source = steps & 1
        if move < 0:
            can_add, can_drop = cursor[_NEXT_ADD] < adds, cursor[_NEXT_DROP] < len(moves)
            if count == 0 or best >= goal or not (can_add or can_drop):
                return _FINISHED
            if cursor[_WORK] >= work_limit:
                return _PAUSED
            if 2 * count > states.shape[1]:
                return _STATES_FULL
            if steps > 0 and steps % _PATH_BITS == 0:
                if cursor[_TRAIL] + count > len(trail):
                    return _TRAIL_FULL
                for state in range(count):
                    trail[cursor[_TRAIL]] = states[source, state, _PATH]
                    states[source, state, _PATH] = cursor[_TRAIL] << _PATH_BITS
                    cursor[_TRAIL] += 1
            side = _NEXT_DROP if can_drop and (source == 1 or not can_add) else _NEXT_ADD
            move = cursor[side]
            cursor[side] += 1
            continue  # to find the rates of the moves after this one

        # Merge the states with their moved copies; both lists rise in weight and in profit.
        old, new = states[source], states[1 - source]
        move_weight, move_profit = moves[move, WEIGHT], moves[move, PROFIT]
        bit = 1 << steps % _PATH_BITS
        stay = moved = kept = 0
        top = min(old[0, PROFIT], old[0, PROFIT] + move_profit) - 1
        for _ in range(2 * count):
            if moved == count or (
                stay < count and old[stay, WEIGHT] <= old[moved, WEIGHT] + move_weight
            ):
                weight, profit, path = old[stay, WEIGHT], old[stay, PROFIT], old[stay, _PATH]
                stay += 1
            else:
                weight, profit = old[moved, WEIGHT] + move_weight, old[moved, PROFIT] + move_profit
                path = old[moved, _PATH] | bit
                moved += 1
            if profit <= top:
                continue
            top = profit
            if weight <= room and profit > best:
                best = profit
                cursor[_BEST], cursor[_BEST_PATH], cursor[_BEST_STEPS] = best, path, steps + 1
            if (room - weight) * (
                add_rate if weight <= room else drop_rate
            ) >= best + unit - profit:
                if kept > 0 and new[kept - 1, WEIGHT] == weight:
                    kept -= 1
                new[kept, WEIGHT], new[kept, PROFIT], new[kept, _PATH] = weight, profit, path
                kept += 1
        moves[steps, _APPLIED] = move
        cursor[_STEPS], cursor[_STATES] = steps + 1, kept
        cursor[_WORK] += count
        move = -1


@kernel
def _follow_path(
    moves: Ints2D, trail: Ints, path: int, steps: int, order: Ints, split: int, packed: Mask
) -> None:
    """Write the packing of the state that had this path after this many steps."""
    for position in range(len(order)):
        packed[order[position]] = position < split
    for step in range(steps - 1, -1, -1):
        if path >> step % _PATH_BITS & 1:
            move = moves[step, _APPLIED]
            first, copies = moves[move, _POSITION], moves[move, COPIES]
            for position in range(first, first + abs(copies)):
                packed[order[position]] = copies > 0
        if step > 0 and step % _PATH_BITS == 0:
            path = trail[path >> _PATH_BITS]


def for_dtype(compiled: Callable[..., Any], numbers: Ints) -> Callable[..., Any]:
    """The kernel, or its Python source where the numbers are Python's unbounded integers."""
    return getattr(compiled, "py_func", compiled) if numbers.dtype.hasobject else compiled


class CoreSearch:
    """A search that can be paused. Its profits and weights count from the base's.

    It writes its packing to the entries of `packed` that `order` names.
    """

    def __init__(
        self, profits: Ints, weights: Ints, order: Ints, capacity: int, floor: int, packed: Mask
    ) -> None:
        dtype = profits.dtype
        moves = np.empty((len(order), 5), dtype)
        self._split, self.base, self.room, self.gain, self._adds, count = for_dtype(
            _list_moves, profits
        )(profits, weights, order, capacity, floor, packed, moves)
        self.moves = moves[:count]
        self.ceiling: int = self.gain
        """No packing that beats `best` gains more."""
        self.unit = 1
        """A common divisor of the moves' profits."""
        self.out_of_memory = False
        self._order, self._packed = order, packed
        self.best: int = max(self.gain, floor - self.base)
        """The gain to beat: that of the packing, or the floor's."""
        if self._adds:
            item = order[self._split]
            self.split_profit, self.split_weight = profits.item(item), weights.item(item)
            self.ceiling = self.room * self.split_profit // self.split_weight
            self._states = np.empty((2, _FIRST_STATES, 3), dtype)
            self._states[0, 0] = 0
            self._trail = np.empty(_FIRST_STATES, dtype)
            self._cursor = np.array((0, self._adds, 0, 1, 0, self.best, 0, 0, 0), dtype)

    @property
    def work(self) -> int:
        return self._cursor.item(_WORK)

    @property
    def states(self) -> Ints:
        return self._states[self._cursor[_STEPS] & 1, : self._cursor[_STATES]]

    def untried_moves(self) -> Ints:
        next_add, next_drop = self._cursor[_NEXT_ADD], self._cursor[_NEXT_DROP]
        return np.concatenate(
            (np.arange(next_add, self._adds), np.arange(next_drop, len(self.moves)))
        )

    def reached(self, goal: int) -> bool:
        return self.best >= goal or self.best >= self.ceiling

    def lower_ceiling(self, ceiling: int) -> None:
        """Record that no set of the listed moves gains more."""
        self.ceiling = min(self.ceiling, ceiling // self.unit * self.unit)

    def run(self, work_limit: int, goal: int, memory_limit: int) -> None:
        """Go on until the gain reaches `goal` or the work in all reaches `work_limit`."""
        cursor, expand = self._cursor, for_dtype(_expand, self.moves)
        goal = min(goal, self.ceiling)
        cursor[_BEST] = self.best // self.unit * self.unit
        rate = self.split_profit / self.split_weight
        while True:
            tables = self.moves, self._states, self._trail, cursor
            outcome = expand(*tables, self._adds, self.room, rate, self.unit, goal, work_limit)
            if outcome <= _PAUSED or not self._grow(outcome, memory_limit):
                break
        if steps := cursor.item(_BEST_STEPS):
            self._write(cursor.item(_BEST_PATH), steps)
            self.best = self.gain = cursor.item(_BEST)
            cursor[_BEST_STEPS] = 0
        if outcome == _FINISHED and self.best < goal:
            self.ceiling = self.best

    def adopt(self, state: int | None, further_moves: Sequence[int], gain: int) -> None:
        """Take as the packing a state, or the base, with further moves made."""
        if state is None:
            self._write(0, 0)
        else:
            self._write(self.states.item(state, _PATH), self._cursor.item(_STEPS))
        for move in further_moves:
            first, copies = self.moves[move, _POSITION], self.moves[move, COPIES]
            self._packed[self._order[first : first + abs(copies)]] = copies > 0
        self.best = self.gain = gain

    def _write(self, path: int, steps: int) -> None:
        for_dtype(_follow_path, self.moves)(
            self.moves, self._trail, path, steps, self._order, self._split, self._packed
        )

    def _grow(self, outcome: int, memory_limit: int) -> bool:
        """Enlarge the table that is full, if it fits in memory beside its old self."""
        size, trail_size = self._states.shape[1], len(self._trail)
        spare = memory_limit // (_OBJECT_BYTES if self.moves.dtype.hasobject else 1)
        spare -= self._states.nbytes + self._trail.nbytes
        if outcome == _STATES_FULL:
            size = min(4 * size, _MOST_STATES, spare // _STATE_BYTES)
            if size >= 2 * len(self.states):
                states = self.states
                self._states = np.empty((2, size, 3), states.dtype)
                self.states[:] = states
                return True
        else:
            least = trail_size + len(self.states)
            trail_size = min(2 * least, 2 ** (63 - _PATH_BITS), spare // 8)
            if trail_size >= least:
                trail, self._trail = self._trail, np.empty(trail_size, self._trail.dtype)
                self._trail[: len(trail)] = trail
                return True
        self.out_of_memory = True
        return False
