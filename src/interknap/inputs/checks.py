"""Validate numbers and copy them into the narrowest array that loses nothing.

A row becomes int64 where all its numbers are whole and fit, float64 where it holds floats, and
otherwise an object array of `int`, `float`, `Decimal` and `Fraction`.
"""

import math
import reprlib
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interknap.errors import InputError
from interknap.inputs.limits import MAX_DIGITS, MAX_EXPONENT, check_size

Number = int | float | Decimal | Fraction
Row = NDArray[Any]

SHORT_ROW = 100
"""Up to this length, Python's own `min` and `sum` beat NumPy's."""
WHOLE_FLOATS = 2**53
"""Every whole number up to this is a float."""

_SMALLEST, _TOO_LARGE = 10.0**-MAX_EXPONENT, 10.0**MAX_EXPONENT
OUT_OF_RANGE = f"is outside the limits of 1e-{MAX_EXPONENT} and 1e{MAX_EXPONENT}"
TOO_LONG = f"has more than the limit of {MAX_DIGITS} digits"


def exact(number: Number) -> Fraction:
    """The number that the user means: for a float, the decimal that Python prints."""
    return Fraction(Decimal(str(number))) if isinstance(number, float) else Fraction(number)


def comparable(number: Number) -> Fraction | float:
    return math.inf if number == math.inf else exact(number)


def same_numbers(ours: Row, theirs: Row) -> bool:
    if ours.dtype == theirs.dtype != object:
        return np.array_equal(ours, theirs)
    pairs = zip(ours.tolist(), theirs.tolist(), strict=True)
    return all(comparable(mine) == comparable(other) for mine, other in pairs)


def brief(value: object) -> str:
    """A short form of any value, with control characters escaped, for a message."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, int | Fraction) and abs(value.numerator) + value.denominator > 10**400:
        return "the number"
    if isinstance(value, Decimal | Fraction):
        return reprlib.repr(str(value))[1:-1]
    return reprlib.repr(value)


def plain_number(number: Number) -> int | float:
    """A number as results and messages show it."""
    if type(number) is int or number == math.inf:
        return number if type(number) is int else math.inf
    return int(number) if number == int(number) else float(number)


def checked_number(
    value: object, place: str, *, negative: bool = False, infinite: bool = False
) -> Number:
    """`value` as a plain number, and as an `int` where that is what it is.

    It is not negative and not `inf`, unless the argument of that name allows it.
    """
    if type(value) is int and 0 <= value < 2**63:
        return value
    number = _plain(value)
    fault = "is not a number" if number is None else _fault(number, negative, infinite)
    if number is None or fault:
        raise InputError(f"{place}: {brief(value)} {fault}")
    if number == math.inf:
        return math.inf
    if isinstance(number, float) and abs(number) > WHOLE_FLOATS:
        return number
    return int(number) if number == int(number) else number


def _plain(value: object) -> Number | None:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool | np.timedelta64):
        return None
    if isinstance(value, int | np.integer):
        return int(value)
    if isinstance(value, float | np.floating):
        return float(value)
    return value if isinstance(value, Decimal | Fraction) else None


def _fault(number: Number, negative: bool, infinite: bool) -> str | None:
    if number.is_nan() if isinstance(number, Decimal) else number != number:
        return "is not a number"
    if number < 0:
        positive = number.copy_abs() if isinstance(number, Decimal) else -number
        return _fault(positive, False, False) if negative else "is negative"
    if number == math.inf:
        return None if infinite else "is not finite"
    if isinstance(number, Decimal):
        if number and not -MAX_EXPONENT <= number.adjusted() < MAX_EXPONENT:
            return OUT_OF_RANGE
        return TOO_LONG if len(number.as_tuple().digits) > MAX_DIGITS else None
    if number and not _SMALLEST <= number < _TOO_LARGE:
        return OUT_OF_RANGE
    if isinstance(number, Fraction) and number.denominator > 10 ** (MAX_DIGITS + MAX_EXPONENT):
        return TOO_LONG
    return None


def is_sequence(values: object) -> bool:
    if isinstance(values, list | tuple):
        return True
    if isinstance(values, int | str | bytes | bytearray | Mapping | Set):
        return False
    return isinstance(values, Iterable) and getattr(values, "ndim", 1) > 0


def as_sequence(values: Any, field: str, of: str = "numbers") -> list[Any] | tuple[Any, ...] | Row:
    """A list, tuple or array with the same entries. It may share memory with `values`."""
    if type(values) is list or (type(values) is np.ndarray and values.ndim):
        return values
    if not is_sequence(values):
        raise InputError(f"{field}: expected a list of {of}, not {brief(values)}")
    if isinstance(values, range):
        check_size((values.stop - values.start) // values.step, place=field)
    if np.ma.isMaskedArray(values):
        return values.tolist()
    return np.asarray(values) if hasattr(values, "__array__") else list(values)


def checked_row(
    values: object, field: str, *, negative: bool = False, infinite: bool = False
) -> Row:
    """A read-only copy of one number per item, each as `checked_number` wants it."""
    entries = as_sequence(values, field)
    check_size(len(entries), place=field)
    if isinstance(entries, np.ndarray):
        if entries.ndim != 1:
            raise InputError(f"{field}: expected one number per item, not shape {entries.shape}")
        row = _from_array(entries, negative, infinite)
    else:
        row = _from_list(entries, negative, infinite)
    if row is None:
        numbers = [
            checked_number(entry, f"{field}[{at}]", negative=negative, infinite=infinite)
            for at, entry in enumerate(entries)
        ]
        row = _from_list(numbers, negative, infinite)
        row = np.array(numbers, object) if row is None else row
    row.setflags(write=False)
    return row


def narrowed(row: Row) -> Row:
    """Checked numbers in their narrowest type, which may be narrower once some have gone."""
    return row if row.dtype == np.int64 else checked_row(row, "", infinite=True)


def common_type(rows: list[Row]) -> np.dtype[Any]:
    """The type that holds all of these rows; floats would change the largest whole numbers."""
    common = np.result_type(np.int64, *{row.dtype for row in rows})
    whole_rows = (row for row in rows if row.dtype == np.int64)
    if common == np.float64 and any(row.max(initial=0) > WHOLE_FLOATS for row in whole_rows):
        return np.dtype(object)
    return common


def _from_array(array: Row, negative: bool, infinite: bool) -> Row | None:
    """The vectorised path. None leaves the row, and the naming of any fault, to the slow one."""
    if not len(array):
        return np.zeros(0, np.int64)
    if array.dtype.kind in "iu":
        row = array.astype(np.int64)  # an unsigned number that is too large turns negative
        if negative and array.dtype.kind == "i":
            return row
        least = min(row.tolist()) if len(row) <= SHORT_ROW else row.min()
        return row if least >= 0 else None
    if array.dtype.kind == "f":
        row = array.astype(np.float64)
        sizes = np.abs(row) if negative else row
        valid = ((sizes >= _SMALLEST) & (sizes < _TOO_LARGE)) | (row == 0)
        if not (valid | (row == math.inf) if infinite else valid).all():
            return None
        whole = sizes.max() <= WHOLE_FLOATS and (row == np.rint(row)).all()
        return row.astype(np.int64) if whole else row
    return _from_list(array.tolist(), negative, infinite) if array.dtype.kind == "O" else None


def _from_list(entries: Any, negative: bool, infinite: bool) -> Row | None:
    kinds = set(map(type, entries))
    try:
        if kinds == {int}:
            return np.array(entries, np.int64) if negative or min(entries) >= 0 else None
        if kinds <= {int, np.int64, np.int32}:
            return _from_array(np.array(entries, np.int64), negative, infinite)
        if kinds <= {int, float, np.float64, np.float32}:
            array = np.array(entries, np.float64)
            if int not in kinds or np.abs(array[array != math.inf]).max() < WHOLE_FLOATS:
                return _from_array(array, negative, infinite)
    except OverflowError:
        pass
    return None
