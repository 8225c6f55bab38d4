"""A node's linear program: a dense dual simplex that goes on from the parent's tableau.

Every variable lies in a box, so any basis is dual feasible once each column rests at the end that
its slope favours. Columns of fixed variables leave the tableau. The simplex only proposes prices:
`certify` turns them into a bound that holds whatever the pivots' rounding did.
"""

import numpy as np

from interknap.knapsack.several.nodes import (
    AMOUNTS,
    BASIC,
    FREE,
    HEAD,
    HIGHS,
    KEYS,
    LEVELS,
    LOWER,
    LOWS,
    MOVES,
    ORDER,
    PRICES,
    REACH,
    REDUCED,
    RESTING,
    RESTS,
    ROOM,
    SCALES,
    SLOPES,
    SPARE,
    UPPER,
    WIDTH,
    padded,
    restrict,
)
from interknap.knapsack.several.simplex import ROUNDING, select
from interknap.runtime.arrays import Floats, Ints
from interknap.runtime.kernels import inner

_TOLERANCE = 1e-9
# A scaled slack is at most 1, so no feasible point rests on this end of its box.
_SLACK_SPAN = 2.0
# Gains are shaken by this share, since the dual simplex stalls on ties.
_SHAKE = 2.0**-42
# A row that has shrunk to this share of its size would drown in the tableau's rounding.
_SHRUNK = 1e-4


@inner
def _size(marks: Ints, row: int, height: int) -> float:
    size = marks[REACH, row] if row == height else min(marks[REACH, row], marks[SPARE, row])
    return float(max(size, 1))


@inner
def is_stale(marks: Ints, table: Floats, height: int) -> bool:
    for row in range(height + 1):
        if _size(marks, row, height) * table[SCALES, row] < _SHRUNK and marks[REACH, row] > 0:
            return True
    return False


@inner
def rebuild(entries: Ints, marks: Ints, table: Floats) -> None:
    """Cut the ranges to what fits each row, and start afresh from the basis of slacks."""
    height, width = entries.shape[1] - 1, 0
    for variable in range(len(entries)):
        for row in range(height):
            lower, upper = marks[LOWER, variable], marks[UPPER, variable]
            entry = entries[variable, row]
            if abs(entry) * (upper - lower) > marks[SPARE, row] >= 0:
                steps = marks[SPARE, row] // abs(entry)
                if entry > 0:
                    upper = lower + steps
                else:
                    lower = upper - steps
                restrict(entries, marks, variable, lower, upper)
        if marks[LOWER, variable] < marks[UPPER, variable]:
            marks[RESTING, width] = variable
            width += 1
    marks[HEAD, WIDTH] = width
    for line in range(height + 2):
        for column in range(width, padded(width)):
            table[line, column] = 0.0
    for row in range(height):
        scale = table[SCALES, row] = 1 / _size(marks, row, height)
        marks[BASIC, row] = -1 - row
        table[LEVELS, row] = scale * (
            marks[ROOM, row] - max(marks[SPARE, row] - marks[REACH, row], 0)
        )
        for column in range(width):
            table[row, column] = scale * entries[marks[RESTING, column], row]
    table[SCALES, height] = 1 / _size(marks, height, height)
    for column in range(width):
        variable = marks[RESTING, column]
        gain = float(entries[variable, height])
        shake = ((variable + 1) * 2654435761 & 0xFFFFF) / 0xFFFFF
        table[SLOPES, column] = gain + shake * (abs(gain) * _SHAKE + 1e-7)
        table[RESTS, column] = marks[LOWER, variable]


@inner
def _box(marks: Ints, variable: int, height: int) -> tuple[float, float]:
    if variable >= 0:
        return float(marks[LOWER, variable]), float(marks[UPPER, variable])
    return 0.0, 0.0 if variable == -height else _SLACK_SPAN


@inner
def _shift(table: Floats, height: int, column: int, step: float) -> None:
    table[RESTS, column] += step
    for row in range(height):
        table[LEVELS, row] -= step * table[row, column]


@inner
def _settle(marks: Ints, table: Floats, moves: Floats, height: int) -> None:
    """Rest each column at its better end, note its way to the other, and drop the fixed ones."""
    width = marks[HEAD, WIDTH]
    for column in range(width - 1, -1, -1):
        variable, slope = marks[RESTING, column], table[SLOPES, column]
        low, high = _box(marks, variable, height)
        # A slope that rounding has pushed just past zero must not send a slack to its far end.
        up = slope > 0 and (variable >= 0 or table[RESTS, column] > 1)
        end = high if up else low
        if end != table[RESTS, column]:
            _shift(table, height, column, end - table[RESTS, column])
            table[RESTS, column] = end
        moves[column] = low + high - 2 * end
        if low == high and variable >= 0:
            width -= 1
            marks[RESTING, column], moves[column] = marks[RESTING, width], moves[width]
            for line in range(height + 2):
                table[line, column] = table[line, width]
                table[line, width] = 0.0
    marks[HEAD, WIDTH] = width


@inner
def _leaving(marks: Ints, table: Floats, reals: Floats, wholes: Ints) -> tuple[int, float]:
    """The row to leave by dual steepest edge, and the end of its box that it has passed."""
    height, slacks, outside, goals = len(table) - 4, wholes[ORDER], wholes[FREE], reals[KEYS]
    rows = count = 0
    for row in range(height):
        goals[row] = min(max(table[LEVELS, row], reals[LOWS, row]), reals[HIGHS, row])
    for row in range(height):
        outside[np.uint64(rows)] = row
        rows += 1 if abs(table[LEVELS, row] - goals[row]) > _TOLERANCE else 0
    if rows <= 1:
        return (outside[0], goals[outside[0]]) if rows else (-1, 0.0)
    for column in range(marks[HEAD, WIDTH]):
        slacks[np.uint64(count)] = column
        count += 1 if marks[RESTING, column] < 0 else 0
    place, steepest = 0, -1.0
    for index in range(0, rows, 2):  # two sums at once hide each other's latency
        first, second = outside[index], outside[min(index + 1, rows - 1)]
        one, other = table[first], table[second]
        norm = 1.0 if marks[BASIC, first] < 0 else 1e-30
        other_norm = 1.0 if marks[BASIC, second] < 0 else 1e-30
        for slack in range(count):
            at = np.uint64(slacks[slack])
            norm += one[at] * one[at]
            other_norm += other[at] * other[at]
        for row, length in ((first, norm), (second, other_norm)):
            excess = table[LEVELS, row] - goals[row]
            score = excess * excess / length
            place, steepest = row if score > steepest else place, max(steepest, score)
    return place, goals[place]


@inner
def _pivot(marks: Ints, table: Floats, source: Floats, place: int, entering: int) -> None:
    """`source` is scratch: only from outside the table is the pivot row seen not to overlap."""
    width = padded(marks[HEAD, WIDTH])
    inverse = 1 / table[place, entering]
    for column in range(width):
        source[column] = table[place, column] * inverse
    for line in range(len(table) - 3):  # the slopes follow the rows
        target = table[line]
        factor = target[entering]
        for column in range(width):
            target[column] -= factor * source[column]
        target[entering] = -factor * inverse
    for column in range(width):
        table[place, column] = source[column]
    table[place, entering] = inverse
    marks[BASIC, place], marks[RESTING, entering] = marks[RESTING, entering], marks[BASIC, place]
    table[LEVELS, place], table[RESTS, entering] = table[RESTS, entering], table[LEVELS, place]


@inner
def optimize(
    marks: Ints, table: Floats, reals: Floats, wholes: Ints, allowance: float, most_pivots: int
) -> tuple[int, int]:
    """Pivot to the optimum, or until the value has fallen by `allowance`.

    Returns the pivots, and a row that no point seems able to bring into its box, or −1.
    """
    height = len(table) - 4
    moves, keys, amounts = reals[MOVES], reals[KEYS], reals[AMOUNTS]
    order, lows, highs = wholes[ORDER], reals[LOWS], reals[HIGHS]
    _settle(marks, table, moves, height)
    for row in range(height):
        lows[row], highs[row] = _box(marks, marks[BASIC, row], height)
    for pivots in range(most_pivots):
        place, goal = _leaving(marks, table, reals, wholes)
        if place < 0 or allowance < 0:
            return pivots, -1
        excess = table[LEVELS, place] - goal
        sign = 1.0 if excess > 0 else -1.0
        count = 0
        for column in range(marks[HEAD, WIDTH]):
            amounts[column] = sign * table[place, column] * moves[column]
            order[np.uint64(count)] = column
            count += 1 if amounts[column] > 1e-11 else 0
        last, least, total = 0, 1e300, 0.0
        for index in range(count):
            at = np.uint64(order[index])
            key = keys[at] = abs(table[SLOPES, at] / table[place, at])
            total += amounts[at]
            last, least = index if key < least else last, min(least, key)
        need = abs(excess) - _TOLERANCE / 2
        if total < need:
            return pivots, place
        if amounts[order[last]] >= need:
            order[0], last = order[last], 0
        else:
            last = min(select(keys, amounts, order, count, need), count - 1)
        for passed in range(last + 1):
            column = order[passed]
            step = moves[column]
            if passed == last:
                step = (table[LEVELS, place] - goal) / table[place, column]
            allowance += step * table[SLOPES, column]
            _shift(table, height, column, step)
            moves[column] = -moves[column]
        table[LEVELS, place], moves[order[last]] = goal, lows[place] + highs[place] - 2 * goal
        _pivot(marks, table, keys, place, order[last])
        lows[place], highs[place] = _box(marks, marks[BASIC, place], height)
    return most_pivots, -1


@inner
def read_prices(marks: Ints, table: Floats, prices: Floats, stuck: int) -> None:
    """The prices of the rows and the gains' weight: the basis's, or the ray of a `stuck` row."""
    height = len(table) - 4
    for row in range(height):
        prices[row] = 0.0
    line, sign, prices[height] = height, -1.0, 1.0
    if stuck >= 0:
        variable = marks[BASIC, stuck]
        below = table[LEVELS, stuck] < _box(marks, variable, height)[0]
        line, sign, prices[height] = stuck, 1.0 if below else -1.0, 0.0
        if variable < 0:
            prices[-1 - variable] = sign * table[SCALES, -1 - variable]
    for column in range(marks[HEAD, WIDTH]):
        row = -1 - marks[RESTING, column]
        if row >= 0 and abs(table[line, column]) < 1e100:
            prices[row] = sign * table[line, column] * table[SCALES, row]
    for row in range(height - 1):
        if prices[row] < 0 or marks[SPARE, row] >= marks[REACH, row]:
            prices[row] = 0.0


@inner
def certify(entries: Ints, marks: Ints, reals: Floats, wholes: Ints) -> tuple[float, int]:
    """A bound on the gain above the lower ends, and the number of free variables.

    It rests on the data and the prices alone. A feasible point gains at most the bound, less
    |reduced gain| for each step that a variable lies from its better end. The margin exceeds the
    rounding of all the sums, and that of the integers on their way to floats.
    """
    height = entries.shape[1] - 1
    prices, reduced, free = reals[PRICES], reals[REDUCED], wholes[FREE]
    priced, rows, bound = 0, wholes[ORDER], 0.0
    bulk = prices[height] * marks[REACH, height]
    for row in range(height):
        bound += prices[row] * marks[ROOM, row]
        bulk += abs(prices[row]) * (float(marks[REACH, row]) + abs(marks[ROOM, row]))
        rows[priced] = row
        priced += 1 if prices[row] != 0 else 0
    count = 0
    for variable in range(len(entries)):
        free[count] = variable
        count += 1 if marks[LOWER, variable] < marks[UPPER, variable] else 0
    for index in range(count):
        variable = free[index]
        own = entries[variable]
        gain = prices[height] * own[height]
        for place in range(priced):
            at = np.uint64(rows[place])
            gain -= prices[at] * own[at]
        reduced[index] = gain
        bound += max(gain, 0.0) * (marks[UPPER, variable] - marks[LOWER, variable])
    return bound + bulk * (2 * height + count + 16) * ROUNDING, count
