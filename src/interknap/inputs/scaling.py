"""Bring profits, costs with their budget, and weights with their capacity to whole numbers.

Where numbers must be rounded, costs and weights go up and their limits down, so that every plan
and packing is within the user's own limits.
"""

import math
from fractions import Fraction

import numpy as np

from interknap.errors import InputError
from interknap.inputs.checks import SHORT_ROW, Number, Row, exact, narrowed
from interknap.inputs.common_unit import simplest_between
from interknap.inputs.integer_form import MAX_TOTAL
from interknap.inputs.units import (
    DOUBLE_NOISE,
    KEPT_DIGITS,
    SINGLE_NOISE,
    TYPED_DIGITS,
    Multiples,
    digits_of,
    exact_multiples,
    is_single,
    is_whole,
    rounded_multiples,
    total_of,
)
from interknap.inputs.warning import warn
from interknap.runtime.arrays import Ints, Mask

# Other solvers read numbers from 1e20 up as infinite, and 1e30 is the customary one.
_NEVER_FROM, _CUSTOMARY_NEVER = 1e20, 1e30
_NEVER_RATIO = 1e9


def scaled_profits(row: Row, counts: Ints | None) -> Multiples:
    if (min(row.tolist(), default=0) if len(row) <= SHORT_ROW else row.min()) < 0:
        row = narrowed(np.maximum(row, 0))  # such an item is never packed
    multiples = exact_multiples(row, counts)
    if multiples is None:
        if is_whole(row):
            raise _too_large("profits")
        multiples = rounded_multiples(row, counts)
        _warn_of_rounding("profits", multiples)
    return multiples


def prohibitive(costs: Row) -> Mask:
    """The costs that plainly mean "never": huge, and not just because the row's unit is tiny."""
    if costs.dtype == np.int64:
        return np.zeros(len(costs), np.bool_)
    values = costs.astype(np.float64)
    least = values[values > 0].min(initial=math.inf)
    if least == _CUSTOMARY_NEVER and not ((values > least) & (values < math.inf)).any():
        return values > 0
    return (values >= _NEVER_FROM) & (values / _NEVER_RATIO >= least)


def scaled_costs(
    row: Row, multiples: Multiples | None, budget: Number, counts: Ints | None, field: str
) -> tuple[Ints, int]:
    """`multiples` is the row's exact form, if it has one, which all budgets share."""
    if multiples is None:
        multiples, limit = _clipped(row, budget, counts, field)
    else:
        limit = _in_units(budget, multiples)
    return multiples.whole, math.floor(limit)


def scaled_weights(row: Row, capacity: Number, counts: Ints | None, field: str) -> tuple[Ints, int]:
    multiples = exact_multiples(row, counts)
    if multiples is None and capacity == math.inf:
        return np.zeros(len(row), np.int64), 0
    if multiples is None:
        multiples, limit = _clipped(row, capacity, counts, field)
    else:
        limit = _in_units(capacity, multiples)
    if limit.denominator == 1:
        return multiples.whole, int(limit)
    # The fractional knapsack uses the capacity's last part of a unit, so the unit is split.
    # Giving up some of that part changes no packing, and F(x) only past its ninth digit.
    most_parts = (MAX_TOTAL - 1) // max(multiples.total, int(multiples.whole.max()))
    if limit.denominator > min(most_parts, 10**KEPT_DIGITS):
        least = max(Fraction(math.floor(limit)), limit * (1 - Fraction(1, 10 ** (KEPT_DIGITS + 1))))
        limit = simplest_between(least, Fraction(limit))
    if limit.denominator > most_parts:
        limit = Fraction(math.floor(limit * most_parts), most_parts)
    return multiples.whole * limit.denominator, limit.numerator


def _in_units(limit: Number, multiples: Multiples) -> int | Fraction:
    """A budget or capacity in the row's units, at most its total, and rid of rounding noise."""
    if type(limit) is int and not multiples.noise and multiples.unit == 1:
        return min(limit, multiples.total)
    if limit == math.inf:
        return multiples.total
    units = exact(limit) / multiples.unit
    noise = multiples.noise + _noise_of(limit)
    if noise and units < multiples.total:
        margin = units * Fraction(2 * noise)
        if abs(round(units) - units) <= margin:
            units = Fraction(round(units))
        else:
            units = simplest_between(units - margin, units + margin)
    return min(units, Fraction(multiples.total))


def _noise_of(limit: Number) -> float:
    """The relative error of a limit that is plainly the outcome of floating-point arithmetic."""
    if not isinstance(limit, float) or digits_of(limit) <= TYPED_DIGITS:
        return 0.0
    if is_single(limit):
        return SINGLE_NOISE / 2
    return DOUBLE_NOISE / 2 if digits_of(limit) > 15 else 0.0


def _clipped(
    row: Row, limit: Number, counts: Ints | None, field: str
) -> tuple[Multiples, int | Fraction]:
    """Scale only the numbers within the limit. The size of the others does not matter."""
    if limit == math.inf:
        over = prohibitive(row)
    elif row.dtype == np.float64:
        over = row > float(limit)
    elif row.dtype == np.int64:
        over = row > math.floor(exact(limit))
    else:
        bound = exact(limit)
        over = np.array([exact(number) > bound for number in row])
    within = np.where(over, 0, row)
    copies_over = int(over.sum() if counts is None else np.maximum(counts[over], 1).sum())

    multiples = exact_multiples(within, counts) if copies_over else None
    if multiples is not None:
        units = _in_units(limit, multiples)
    if multiples is None or multiples.total + copies_over * (units + 1) >= MAX_TOTAL:
        if is_whole(within):
            raise _too_large(field)
        multiples, units = _rounded(within, limit, counts, copies_over)
        _warn_of_rounding(field, multiples)
    beyond = math.floor(units) + 1
    whole = np.where(over, beyond, multiples.whole)
    return multiples._replace(whole=whole, total=total_of(whole, counts)), units


def _rounded(
    row: Row, limit: Number, counts: Ints | None, copies_over: int
) -> tuple[Multiples, int]:
    values = row.astype(np.float64)
    with np.errstate(over="ignore"):
        total = float((values if counts is None else values * counts).sum())
    multiples = rounded_multiples(row, counts, copies_over * exact(min(float(limit), total)))
    # Rounding up must not shut out the whole row where it fits, nor an item that fits alone.
    if float(limit) >= total * (1 - 4 * DOUBLE_NOISE):
        return multiples, multiples.total
    units = math.floor(_in_units(limit, multiples))
    return multiples._replace(whole=np.minimum(multiples.whole, max(units, 1))), units


def _too_large(field: str) -> InputError:
    return InputError(
        f"{field}: the total is over the limit of 2^62 (about 4.6e18) for exact whole numbers; "
        "use a larger unit, or pass floats to have them rounded"
    )


def _warn_of_rounding(field: str, multiples: Multiples) -> None:
    message = f"{field} were rounded up, keeping at least {KEPT_DIGITS} significant digits"
    if multiples.digits is not None and multiples.digits < KEPT_DIGITS - 1:
        message = (
            f"{field} were rounded up to multiples of {float(multiples.unit):g}: they span so wide "
            f"a range that the smallest keep fewer than {KEPT_DIGITS} significant digits"
        )
    warn(message)
