"""A small dense dual simplex for  max gains·v  with  rows·v ≤ room  and  0 ≤ v ≤ span.

Gains and room are not negative; a row's entries may be. Every variable, slacks included, lies in a
box, so any basis becomes dual feasible once each non-basic variable rests at the end that its slope
favours. Rows can therefore come and go, and any guess at a basis is a valid start.

The simplex only proposes prices. `certify` turns them into a bound that holds whatever the
pivots' rounding did.
"""

from typing import NamedTuple

import numpy as np

from interknap.runtime.arrays import Floats, Floats2D, Ints
from interknap.runtime.kernels import inner, kernel

ROUNDING = 2.0**-52
"""Twice the relative error of one floating-point operation."""

_TOLERANCE = 1e-9
# A scaled slack is at most 1, so no feasible point rests on this end of its box.
_SLACK_SPAN = 2.0
# Gains are shaken by this share, since the dual simplex stalls on ties.
_SHAKE = 2.0**-36
# Table cells per call of `optimize`, and for a whole solve that only has to be good.
_SLICE_CELLS = 30_000_000
_QUICK_CELLS = 300_000_000
# A wide program starts from a basis guessed on some of its columns.
_SAMPLE_ABOVE = 10_000
_SAMPLE_STEP = 11
_DOUBTFUL_ONE_IN = 8


class Simplex(NamedTuple):
    """The program and its tableau. Kernels use the first `height` rows and `width` columns.

    Variable j ≥ 0 is the program's column j; variable −1 − r is the slack of row r.
    """

    rows: Floats2D
    room: Floats
    gains: Floats
    span: Floats
    point: Floats
    """The solution, after `optimize`."""
    prices: Floats
    """One per row, after `certify`."""
    reduced: Floats
    """At least each gain less its priced column, after `certify`."""
    table: Floats2D
    """How much each basic variable falls as each non-basic one rises."""
    scales: Floats
    basic: Ints
    levels: Floats
    resting: Ints
    rests: Floats
    slopes: Floats
    keys: Floats
    amounts: Floats
    order: Ints


def new_simplex(height: int, width: int) -> Simplex:
    rows, table = np.empty((2, height, width))
    room, prices, scales, levels = np.empty((4, height))
    gains, span, point, reduced, rests, slopes, keys, amounts = np.empty((8, width))
    basic = np.empty(height, np.int64)
    resting, order = np.empty((2, width), np.int64)
    return Simplex(
        rows, room, gains, span, point, prices, reduced, table, scales,
        basic, levels, resting, rests, slopes, keys, amounts, order,
    )  # fmt: skip


def rounded_up(numbers: Ints) -> Floats:
    """Floats that are no smaller than the integers."""
    floats = numbers.astype(np.float64)
    return np.where(np.abs(floats) < 2.0**53, floats, np.nextafter(floats, np.inf))


@inner
def select(keys: Floats, amounts: Floats, order: Ints, count: int, need: float) -> int:
    """The place where the amounts, by rising key, first add up to `need`; `count` if never.

    Rearranges `order[:count]` just enough that smaller keys come before that place.
    """
    first, last = 0, count
    while first < last:
        pivot = keys[order[(first + last) >> 1]]
        low, high, place, below = first, last, first, 0.0
        while place < high:
            entry = order[place]
            if keys[entry] < pivot:
                order[place], order[low] = order[low], entry
                below += amounts[entry]
                low += 1
                place += 1
            elif keys[entry] > pivot:
                high -= 1
                order[place], order[high] = order[high], entry
            else:
                place += 1
        if below >= need and low > first:
            last = low
            continue
        need -= below
        for place in range(low, high):
            need -= amounts[order[place]]
            if need <= 0:
                return place
        first = high
    return first


@kernel
def restart(lp: Simplex, width: int) -> None:
    """Begin with no rows, once `gains` and `span` are filled in."""
    for column in range(width):
        lp.resting[column] = column
        lp.rests[column] = lp.point[column] = lp.span[column]
        shake = ((column + 1) * 2654435761 & 0xFFFFF) * (_SHAKE / 0xFFFFF)
        lp.slopes[column] = lp.gains[column] * (1 + shake)


@kernel
def add_row(lp: Simplex, height: int, width: int, row: int, place: int) -> None:
    """Bring `rows[row]` into the tableau at `place`: `height`, or where its slack is basic."""
    rows, table = lp.rows, lp.table
    most_slack, largest, used = lp.room[row] + _TOLERANCE, 0.0, 0.0
    for column in range(width):
        largest = max(largest, rows[row, column])
        most_slack -= min(rows[row, column], 0.0) * lp.span[column]
        used += rows[row, column] * lp.point[column]
    scale = lp.scales[row] = 1 / max(most_slack, largest)
    for column in range(width):
        variable = lp.resting[column]
        table[place, column] = scale * rows[row, variable] if variable >= 0 else 0.0
    for other in range(height):
        if lp.basic[other] >= 0 and rows[row, lp.basic[other]] != 0:
            factor = scale * rows[row, lp.basic[other]]
            for column in range(width):
                table[place, column] -= factor * table[other, column]
    lp.basic[place] = -1 - row
    lp.levels[place] = scale * (lp.room[row] - used)


@inner
def _pivot(lp: Simplex, height: int, width: int, place: int, entering: int) -> None:
    table, slopes = lp.table, lp.slopes
    inverse = 1 / table[place, entering]
    table[place, entering] = 1.0
    source = table[place]
    for column in range(width):
        source[column] *= inverse
    for other in range(height):
        factor = table[other, entering]
        if other != place and factor != 0:
            target = table[other]
            target[entering] = 0.0
            for column in range(width):
                target[column] -= factor * source[column]
    factor, slopes[entering] = slopes[entering], 0.0
    for column in range(width):
        slopes[column] -= factor * source[column]
    lp.basic[place], lp.resting[entering] = lp.resting[entering], lp.basic[place]
    lp.levels[place], lp.rests[entering] = lp.rests[entering], lp.levels[place]


@kernel
def guess_basic(lp: Simplex, height: int, width: int, column: int, tight: Ints) -> None:
    """Just after the rows were added, make `column` basic in place of a `tight` row's slack."""
    best, largest = -1, 1e-12
    for row in range(height):  # a pivot that has nearly cancelled out would spoil the tableau
        largest += 1e-5 * lp.scales[row] * abs(lp.rows[row, column])
    for row in range(height):
        if tight[row] and lp.basic[row] < 0 and abs(lp.table[row, column]) > largest:
            best, largest = row, abs(lp.table[row, column])
    if best >= 0:
        _pivot(lp, height, width, best, column)


@kernel
def optimize(lp: Simplex, height: int, width: int, most_pivots: int) -> int:
    """Pivot to the optimum, passing many bounds in each step. Returns the number of pivots."""
    table, levels, rests, slopes = lp.table, lp.levels, lp.rests, lp.slopes
    keys, amounts, order, span = lp.keys, lp.amounts, lp.order, lp.span
    for column in range(width):
        top = span[lp.resting[column]] if lp.resting[column] >= 0 else _SLACK_SPAN
        step = (top if slopes[column] > 0 else 0.0) - rests[column]
        if step != 0 and (slopes[column] != 0 or rests[column] != top):
            rests[column] = top if slopes[column] > 0 else 0.0
            for row in range(height):
                levels[row] -= step * table[row, column]
    pivots = 0
    while pivots < most_pivots:
        # Dual steepest edge: the slacks' columns of the table hold the inverse of the basis.
        count = 0
        for column in range(width):
            order[count] = column
            count += lp.resting[column] < 0
        place, steepest, worst, goal = -1, 0.0, 0.0, 0.0
        for row in range(height):
            top = span[lp.basic[row]] if lp.basic[row] >= 0 else _SLACK_SPAN
            end = 0.0 if levels[row] < 0 else top
            excess = -levels[row] if levels[row] < 0 else levels[row] - top
            if excess > _TOLERANCE:
                norm = 1.0 if lp.basic[row] < 0 else 0.0
                for slack in range(count):
                    norm += table[row, order[slack]] * table[row, order[slack]]
                if excess * excess > steepest * norm:
                    place, steepest, worst, goal = row, excess * excess / norm, excess, end
        if place < 0:
            break
        sign = 1.0 if levels[place] > goal else -1.0
        count = 0
        for column in range(width):
            top = span[lp.resting[column]] if lp.resting[column] >= 0 else _SLACK_SPAN
            amounts[column] = sign * table[place, column] * (top - 2 * rests[column])
            keys[column] = abs(slopes[column] / table[place, column])
            order[count] = column
            count += amounts[column] > 1e-11
        if count == 0:
            break
        last = select(keys, amounts, order, count, worst - 1e-12)
        last -= last == count
        for passed in range(last + 1):
            column = order[passed]
            top = span[lp.resting[column]] if lp.resting[column] >= 0 else _SLACK_SPAN
            step = top - 2 * rests[column]
            if passed == last:
                step = (levels[place] - goal) / table[place, column]
            rests[column] += step
            for row in range(height):
                levels[row] -= step * table[row, column]
        levels[place] = goal
        _pivot(lp, height, width, place, order[last])
        pivots += 1
    for column in range(width):
        if lp.resting[column] >= 0:
            lp.point[lp.resting[column]] = rests[column]
    for row in range(height):
        if lp.basic[row] >= 0:
            lp.point[lp.basic[row]] = levels[row]
    return pivots


@kernel
def certify(lp: Simplex, height: int, width: int) -> float:
    """An upper bound on the program, from its data and the simplex's prices alone.

    For any prices ≥ 0, gains·v ≤ prices·room + reduced·v. Each step rounds upward by more than
    its own error and that of data which were rounded on their way from integers.
    """
    prices, reduced = lp.prices, lp.reduced
    margin = (height + 8) * ROUNDING
    for row in range(height):
        prices[row] = 0.0
    for column in range(width):
        reduced[column] = lp.gains[column] * (1 + margin)
        row = -1 - lp.resting[column]
        if row >= 0 and -1e100 < lp.slopes[column] < 0:
            prices[row] = -lp.slopes[column] * lp.scales[row]
    bound = 0.0
    for row in range(height):
        if prices[row] > 0:
            bound += prices[row] * lp.room[row]
            price, source = prices[row], lp.rows[row]
            for column in range(width):
                reduced[column] -= price * (source[column] - margin * abs(source[column]))
    for column in range(width):
        if reduced[column] > 0:
            bound += reduced[column] * lp.span[column]
    return bound * (1 + (height + width + 8) * ROUNDING)


@kernel
def narrow(lp: Simplex, width: int, spare: float, items: Ints, lower: Ints, upper: Ints) -> None:
    """Cut from each item's range what would take more than `spare` off the certified bound."""
    for column in range(width):
        reach = spare / abs(lp.reduced[column]) * (1 + 4 * ROUNDING)
        if reach < lp.span[column]:
            item = items[column]
            if lp.reduced[column] > 0:
                lower[item] = upper[item] - int(reach)
            else:
                upper[item] = lower[item] + int(reach)


def solve_fractional(
    profits: Ints | Floats,
    weights: Ints | Floats,
    capacities: Ints | Floats,
    counts: Ints | Floats | int = 1,
    *,
    quick: bool = True,
) -> tuple[Simplex, float]:
    """The fractional knapsack in floats, and a bound. If `quick`, a huge one may stop short."""
    height, width = weights.shape
    lp = new_simplex(height, width)
    lp.rows[:], lp.room[:], lp.gains[:], lp.span[:] = weights, capacities, profits, counts
    restart(lp, width)
    for row in range(height):
        add_row(lp, row, width, row, row)
    if width > _SAMPLE_ABOVE:
        columns, tight = _guess_basis(lp)
        for column in columns.tolist():
            guess_basic(lp, height, width, column, tight)
    cells = (height + 20) * width + 1
    most_pivots = min(100 * height, _QUICK_CELLS // cells + 4) if quick else 100 * height
    step = min(_SLICE_CELLS // cells + 1, most_pivots)
    for _ in range(0, most_pivots, step):
        if optimize(lp, height, width, step) < step:
            break
    return lp, certify(lp, height, width)


def _guess_basis(lp: Simplex) -> tuple[Ints, Ints]:
    """Basic columns and tight rows: price a sample, then solve for the columns left in doubt."""
    sample = slice(0, None, _SAMPLE_STEP)
    shrunk = lp.room * (lp.span[sample].sum() / (lp.span.sum() + _TOLERANCE))
    guess, _ = solve_fractional(lp.gains[sample], lp.rows[:, sample], shrunk, lp.span[sample])
    appeal = 1 - guess.prices @ lp.rows / (lp.gains + _TOLERANCE)
    count = len(appeal) // _DOUBTFUL_ONE_IN
    doubtful = np.sort(np.argpartition(np.abs(appeal), count)[:count])
    fixed = lp.span * (appeal > 0)
    fixed[doubtful] = 0
    room = lp.room - lp.rows @ fixed
    columns = np.arange(0, len(appeal), _SAMPLE_STEP)
    if room.min() >= 0:
        columns = doubtful
        guess, _ = solve_fractional(lp.gains[columns], lp.rows[:, columns], room, lp.span[columns])
    return columns[guess.basic[guess.basic >= 0]], (guess.prices > 0).astype(np.int64)
