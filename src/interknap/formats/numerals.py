"""Plain numbers such as 12, 0.5 and 1e6, from text and to text, with nothing lost."""

import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from itertools import islice

import numpy as np

from interknap.errors import InputError
from interknap.inputs.checks import (
    OUT_OF_RANGE,
    TOO_LONG,
    WHOLE_FLOATS,
    Number,
    Row,
    brief,
    checked_number,
    checked_row,
    common_type,
    exact,
)
from interknap.inputs.limits import MAX_DIGITS, MAX_EXPONENT
from interknap.inputs.warning import warn

Place = Callable[[int], str]
"""Names the place of the number at a 0-based position, for a message."""

NUMERAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
INFINITY = re.compile(r"(?i)\+?(?:inf|infinity|∞)")
LONGEST_NUMERAL = MAX_DIGITS + MAX_EXPONENT + 10
_SURE_DIGITS = 15
"""A float tells apart all decimals of this many digits."""
_BLOCK = 2**20
_SPACE = re.compile(r"\s")


def signed_number(token: str) -> Number:
    """A float where a float prints as this numeral, else an exact int or `Decimal`."""
    if len(token) > LONGEST_NUMERAL:
        raise InputError(f"{brief(token)} {TOO_LONG}")
    if not NUMERAL.fullmatch(token):
        raise InputError(f"{brief(token)} is not a number")
    if token.isdigit():
        return int(token)
    nearest = float(token)
    if abs(nearest) < WHOLE_FLOATS and repr(nearest) == token:
        return nearest
    try:
        decimal = Decimal(token)
    except InvalidOperation:
        raise InputError(f"{brief(token)} {OUT_OF_RANGE}") from None
    if decimal and not -MAX_EXPONENT <= decimal.adjusted() < MAX_EXPONENT:
        raise InputError(f"{brief(token)} {OUT_OF_RANGE}")
    digits = len(decimal.as_tuple().digits)
    if "e" not in token.lower() and decimal == int(decimal):
        return int(decimal)
    # Programs print floats with up to 19 digits.
    printed = Decimal(f"{nearest:.{digits - 1}e}") if digits < 20 else None
    return nearest if decimal in (printed, Decimal(repr(nearest))) else decimal


def number_from(
    token: str, place: str, *, negative: bool = False, infinite: bool = False
) -> Number:
    if infinite and INFINITY.fullmatch(token):
        return math.inf
    try:
        number = signed_number(token)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return checked_number(number, place, negative=negative)


def numbers_from(text: str, place: Place, *, negative: bool = False, infinite: bool = False) -> Row:
    """The numbers that white space separates: none negative or `inf`, unless that is allowed."""
    allowed = dict(negative=negative, infinite=infinite)
    parts: list[Row] = []
    done = 0
    for block in _blocks(text):
        parsers = (_whole_numbers, _short_decimals, lambda text: _floats(text, negative, infinite))
        attempts = (parse(block) for parse in parsers)
        part = next((numbers for numbers in attempts if numbers is not None), None)
        if part is None:
            words = enumerate(block.split(), done)
            numbers = [number_from(word, place(at), **allowed) for at, word in words]
            part = checked_row(numbers, place(done), **allowed)
        parts.append(part)
        done += len(part)
    return joined(parts)


def joined(parts: list[Row]) -> Row:
    return np.concatenate(parts, dtype=common_type(parts)) if parts else np.zeros(0, np.int64)


def _blocks(text: str) -> Iterator[str]:
    """Pieces of bounded size, so that a long line never becomes millions of Python strings."""
    start = 0
    while start < len(text):
        space = _SPACE.search(text, start + _BLOCK)
        end = space.end() if space else len(text)
        if not (block := text[start:end]).isspace():
            yield block
        start = end


def _only(characters: bytes, text: str) -> bool:
    return text.isascii() and not text.encode().translate(None, characters)


def _whole_numbers(text: str) -> Row | None:
    if not _only(b"0123456789 \t\n", text):
        return None
    numbers = np.fromstring(text, np.int64, sep=" ")
    return numbers if numbers.max() < 10**18 else None  # NumPy saturates without a word


def _short_decimals(text: str) -> Row | None:
    """Digits over a power of ten. Both are exact floats, so their quotient is rounded rightly."""
    if not _only(b"0123456789. \t\n", text):
        return None
    signs = np.frombuffer(f" {text} ".encode(), np.uint8)
    in_word = signs > ord(" ")
    before, last = np.flatnonzero(in_word[1:] != in_word[:-1]).reshape(-1, 2).T
    points = np.flatnonzero(signs == ord("."))
    pointed = last.searchsorted(points)
    lengths = last - before
    if lengths.max() > _SURE_DIGITS or not np.diff(pointed).all() or (lengths[pointed] < 2).any():
        return None
    numbers = np.fromstring(text.replace(".", ""), np.int64, sep=" ").astype(np.float64)
    numbers[pointed] /= 10 ** (last[pointed] - points)
    return numbers


def _floats(text: str, negative: bool, infinite: bool) -> Row | None:
    if not _only(b"0123456789.eE+- \t\n" + b"inf" * infinite, text):
        return None
    words = text.split()
    try:
        numbers = np.fromiter(map(float, words), np.float64, len(words))
        sizes = np.abs(numbers)
        huge = {words[at] for at in np.flatnonzero(sizes >= WHOLE_FLOATS).tolist()} - {"inf"}
        if (numbers.min() < 0 and not negative) or any(
            type(signed_number(word)) is not float for word in huge
        ):
            return None
        tiny = np.flatnonzero(sizes < 10.0**-MAX_EXPONENT).tolist()
        if any(map(signed_number, {words[at] for at in tiny})):
            return None
        # Where the first long numerals are printed floats, so are the others.
        longest = max(map(len, words))
        if longest > _SURE_DIGITS + 1:
            long_words = (word for word in words if len(word) > _SURE_DIGITS + 1)
            kinds = {type(signed_number(word)) for word in islice(long_words, 100)}
            if Decimal in kinds or longest > 30:
                return None
    except ValueError:
        return None
    return numbers


def numeral(number: Number) -> str:
    """The number as a decimal: exactly, unless it is a fraction such as 1/3."""
    if isinstance(number, float):
        return repr(number).removesuffix(".0")
    if not isinstance(number, Fraction):
        return str(number)
    if number < 0:
        return f"-{numeral(-number)}"
    places = number.denominator.bit_length()
    if places > MAX_DIGITS or 10**places % number.denominator:
        return repr(float(number))
    whole, part = divmod(int(number * 10**places), 10**places)
    return f"{whole}.{part:0{places}}".rstrip("0").removesuffix(".")


def numerals(row: Row) -> list[str]:
    return list(map(str if row.dtype == np.int64 else numeral, row.tolist()))


def warn_of_fractions(numbers: Iterator[Number]) -> None:
    for number in numbers:
        if isinstance(number, Fraction) and exact(signed_number(numeral(number))) != number:
            warn(f"a file cannot hold fractions such as {brief(number)}: floats were written")
            return
