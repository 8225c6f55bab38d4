"""A node's linear program: a dense dual simplex that goes on from the parent's tableau.

Every variable lies in a box, so any basis is dual feasible once each column rests at the end that
its slope favours. Columns of fixed variables leave the tableau. The simplex only proposes prices:
`certify` turns them into a bound that holds whatever the pivots' rounding did.
"""

from interknap.knapsack.several.nodes import (
    AMOUNTS,
    BASIC,
    FREE,
    HEAD,
    KEYS,
    LEVELS,
    LOWER,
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
def _leaving(marks: Ints, table: Floats, slacks: Ints, height: int) -> tuple[int, float]:
    """The row to leave by dual steepest edge, and the end of its box that it has passed."""
    count = 0
    for column in range(marks[HEAD, WIDTH]):
        slacks[count] = column
        count += 1 if marks[RESTING, column] < 0 else 0
    place, steepest, goal = -1, 0.0, 0.0
    for row in range(height):
        low, high = _box(marks, marks[BASIC, row], height)
        end = min(max(table[LEVELS, row], low), high)
        excess = abs(table[LEVELS, row] - end)
        if excess > _TOLERANCE:
            norm = 1.0 if marks[BASIC, row] < 0 else 1e-30
            for slack in range(count):
                entry = table[row, slacks[slack]]
                norm += entry * entry
            if excess * excess > steepest * norm:
                place, steepest, goal = row, excess * excess / norm, end
    return place, goal


@inner
def _pivot(marks: Ints, table: Floats, height: int, place: int, entering: int) -> None:
    width = padded(marks[HEAD, WIDTH])
    source = table[place]
    inverse = 1 / source[entering]
    source[entering] = 1.0
    for column in range(width):
        source[column] *= inverse
    for line in range(height + 1):  # the slopes follow the rows
        if line != place:
            target = table[line]
            factor, target[entering] = target[entering], 0.0
            for column in range(width):
                target[column] -= factor * source[column]
    marks[BASIC, place], marks[RESTING, entering] = marks[RESTING, entering], marks[BASIC, place]
    table[LEVELS, place], table[RESTS, entering] = table[RESTS, entering], table[LEVELS, place]


@inner
def optimize(
    marks: Ints, table: Floats, reals: Floats, order: Ints, allowance: float, most_pivots: int
) -> tuple[int, int]:
    """Pivot to the optimum, or until the value has fallen by `allowance`.

    Returns the pivots, and a row that no point seems able to bring into its box, or −1.
    """
    height = len(table) - 4
    moves, keys, amounts = reals[MOVES], reals[KEYS], reals[AMOUNTS]
    _settle(marks, table, moves, height)
    for pivots in range(most_pivots):
        place, goal = _leaving(marks, table, order, height)
        if place < 0 or allowance < 0:
            return pivots, -1
        excess = table[LEVELS, place] - goal
        sign = 1.0 if excess > 0 else -1.0
        count = 0
        for column in range(marks[HEAD, WIDTH]):
            amounts[column] = sign * table[place, column] * moves[column]
            order[count] = column
            count += 1 if amounts[column] > 1e-11 else 0
        last, least, total = 0, 1e300, 0.0
        for index in range(count):
            column = order[index]
            key = keys[column] = abs(table[SLOPES, column] / table[place, column])
            total += amounts[column]
            if key < least:
                last, least = index, key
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
        low, high = _box(marks, marks[BASIC, place], height)
        table[LEVELS, place], moves[order[last]] = goal, low + high - 2 * goal
        _pivot(marks, table, height, place, order[last])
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
        gain = prices[height] * entries[variable, height]
        for place in range(priced):
            gain -= prices[rows[place]] * entries[variable, rows[place]]
        reduced[index] = gain
        bound += max(gain, 0.0) * (marks[UPPER, variable] - marks[LOWER, variable])
    return bound + bulk * (2 * height + count + 16) * ROUNDING, count
