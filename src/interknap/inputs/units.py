"""Write one row of numbers as whole multiples of a unit: exactly if possible, else rounded up."""

import math
import operator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from interknap.inputs.checks import SHORT_ROW, Number, Row, exact
from interknap.inputs.common_unit import common_unit
from interknap.inputs.integer_form import MAX_TOTAL
from interknap.runtime.arrays import Floats, Ints

DOUBLE_NOISE = 2.0**-51
"""The relative error that a few floating-point operations leave."""
SINGLE_NOISE = 2.0**-23
PRINTED_NOISE = 5e-15
"""Spreadsheets and R print floats with 15 digits."""
KEPT_DIGITS = 9
TYPED_DIGITS = 12
"""A float that prints with at most so many digits is surely meant as that decimal."""

_ONE = Fraction(1)


class Multiples(NamedTuple):
    whole: Ints
    unit: Fraction
    total: int
    """Of `whole`, copies included."""
    noise: float = 0.0
    """The relative error of the unit, where it was recovered from floats."""
    digits: int | None = None
    """How many significant digits the smallest number keeps, if anything was rounded."""


def total_of(whole: Row, counts: Ints | None) -> int:
    """The exact sum of whole numbers, copies included."""
    if len(whole) > SHORT_ROW and whole.dtype == np.int64:
        # With fewer than 2**31 copies in all, neither half of the bits can overflow.
        high, low = whole >> 32, whole & 0xFFFFFFFF
        if counts is not None:
            high, low = high * counts, low * counts
        return (int(high.sum()) << 32) + int(low.sum())
    if counts is None:
        return sum(whole.tolist())
    return sum(map(operator.mul, whole.tolist(), counts.tolist()))


def digits_of(number: Number) -> int:
    """The significant digits with which a float or a decimal prints."""
    return len("".join(map(str, Decimal(str(number)).as_tuple().digits)).rstrip("0"))


def is_single(values: Floats | float) -> bool:
    """Whether the numbers may have been 32-bit floats."""
    return bool(
        np.max(values) < 1e38 and np.all(np.asarray(values, np.float32) == np.array(values))
    )


def is_whole(row: Row) -> bool:
    return row.dtype == np.int64 or all(type(number) is int for number in row)


def exact_multiples(row: Row, counts: Ints | None) -> Multiples | None:
    """The row with nothing lost, or None if the whole numbers would add up to too much."""
    if row.dtype == np.int64:
        total = total_of(row, counts)
        # An item with no copies adds nothing to the total, however large it is.
        fits = total < MAX_TOTAL and (counts is None or row.max(initial=0) < MAX_TOTAL)
        return Multiples(row, _ONE, total) if fits else _reduced(row, _ONE, counts)
    if not row.any():
        return Multiples(np.zeros(len(row), np.int64), _ONE, 0)
    if row.dtype == np.float64:
        return _from_floats(row, counts)
    if any(type(number) is float and digits_of(number) > 15 for number in row):
        return _from_floats(row.astype(np.float64), counts)
    found = _from_rationals(row, counts)
    if found is None and not is_whole(row):
        # Such as Decimal(1) / 3, or Fraction(0.1): rounded quotients, like floats.
        return _recovered(row.astype(np.float64), DOUBLE_NOISE, counts)
    return found


def _from_floats(row: Floats, counts: Ints | None) -> Multiples | None:
    if found := _decimals(row, TYPED_DIGITS, counts):
        return found
    found = _recovered(row, DOUBLE_NOISE, counts)
    if is_single(row):
        # Any 32-bit floats are multiples of their last bit, so look for a larger unit.
        if found is None or found.whole.max() * SINGLE_NOISE > 0.1:
            found = _single_decimals(row, counts) or found
        found = _recovered(row, SINGLE_NOISE, counts) or found
    if found is not None:
        return found
    sample = np.unique(row[:: len(row) // 64 + 1]).tolist()
    if any(digits_of(number) > 15 for number in sample):
        return None
    if sum(digits_of(number) >= 14 for number in sample) > max(3, len(sample) // 2):
        found = _recovered(row, PRINTED_NOISE, counts)
    found = found or _decimals(row, 15, counts)
    if found is None and all(digits_of(number) <= 15 for number in row.tolist()):
        return _from_rationals(row, counts)
    return found


def _decimals(row: Floats, digits: int, counts: Ints | None) -> Multiples | None:
    """The decimals, if they all lie within `digits` places of the largest one's first digit."""
    places = digits - 1 - math.floor(math.log10(row.max()))
    if not 0 <= places <= 22:  # higher powers of ten are no floats
        return None
    whole = np.rint(row * 10.0**places)
    if (whole / 10.0**places != row).any():
        return None
    return _reduced(whole.astype(np.int64), Fraction(1, 10**places), counts)


def _single_decimals(row: Floats, counts: Ints | None) -> Multiples | None:
    places = 6 - math.floor(math.log10(row.max()))
    for scale in (10**fewer for fewer in range(places + 1)):
        whole = np.rint(row * float(scale))
        if ((whole / float(scale)).astype(np.float32) == row).all():
            return _reduced(whole.astype(np.int64), Fraction(1, scale), counts)
    return None


def _recovered(row: Floats, noise: float, counts: Ints | None) -> Multiples | None:
    found = common_unit(row, noise)
    multiples = found and _reduced(*found, counts)
    return multiples._replace(noise=noise) if multiples else None


def _from_rationals(row: Row, counts: Ints | None) -> Multiples | None:
    ratios = [
        (Decimal(str(number)) if type(number) is float else number).as_integer_ratio()
        for number in row.tolist()
    ]
    denominators = {bottom for _, bottom in ratios}
    scale, too_fine = 1, max(denominators) * MAX_TOTAL**2
    for denominator in denominators:
        scale = math.lcm(scale, denominator)
        if scale > too_fine:
            return None
    whole = np.array([top * (scale // bottom) for top, bottom in ratios], object)
    return _reduced(whole, Fraction(1, scale), counts)


def _reduced(whole: Row, unit: Fraction, counts: Ints | None) -> Multiples | None:
    factor = int(np.gcd.reduce(whole)) or 1
    whole = whole // factor
    total = total_of(whole, counts)
    if max(total, whole.max()) >= MAX_TOTAL:
        return None
    return Multiples(whole.astype(np.int64, copy=False), unit * factor, total)


def rounded_multiples(row: Row, counts: Ints | None, spare: Fraction = Fraction()) -> Multiples:
    """The row rounded up to a power of ten, with room for `spare` more in its total."""
    values = row.astype(np.float64)
    largest = float(values.max())
    shares = values / largest if counts is None else values / largest * np.maximum(counts, 1)
    room = exact(largest) * Fraction(float(shares.sum())) + spare
    finest = math.ceil(math.log10(int(room * 10**400 / MAX_TOTAL)) - 400 + 1e-6)
    first_digit = math.floor(math.log10(values[values > 0].min()))
    exponent = max(first_digit - KEPT_DIGITS, finest)
    # In two steps, since the power itself may lie outside the range of floats.
    half = exponent // 2 if abs(exponent) > 22 else 0
    scaled = values * 10.0**-half * 10.0 ** (half - exponent)
    # A decimal among the floats stays what it is.
    nearest = np.rint(scaled)
    whole = np.where(np.abs(scaled - nearest) <= DOUBLE_NOISE * scaled, nearest, np.ceil(scaled))
    multiples = np.maximum(whole.astype(np.int64), values > 0)
    digits = max(0, first_digit - exponent)
    return Multiples(multiples, Fraction(10) ** exponent, total_of(multiples, counts), 0.0, digits)
