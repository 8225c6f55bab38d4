"""The budget and capacities that a user supplies: numbers, shares such as "20%", or by name."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from interknap.errors import InputError
from interknap.formats.local_numbers import Notation
from interknap.formats.tables.header import plain
from interknap.inputs.checks import Number, Row, brief, checked_number, exact, is_sequence
from interknap.inputs.units import exact_multiples
from interknap.runtime.arrays import Ints


def amount(
    given: object, row: Row, counts: Ints | None, place: str, decimal: str | None = None
) -> Number:
    """A number, its text, or a share of the total of `row`. `decimal` is the table's mark."""
    if not isinstance(given, str):
        return checked_number(given, place)
    text = " ".join(given.split())
    number = _typed_number(text.removesuffix("%").rstrip(), place, decimal)
    if not text.endswith("%"):
        return number
    multiples = exact_multiples(row, counts)
    if multiples is None:
        values = row.astype(np.float64)
        return math.fsum(values if counts is None else values * counts) * float(number) / 100
    share = multiples.total * multiples.unit * exact(number) / 100
    checked_number(share, place)
    if share.denominator == 1:
        return int(share)
    return float(share) if multiples.noise or exact(float(share)) == share else Fraction(share)


def _typed_number(text: str, place: str, decimal: str | None) -> Number:
    if not text:
        raise InputError(f"{place}: expected a number, or a share such as 20%")
    notation = Notation()
    notation.study(text, place, lambda _: place)
    try:
        # People type 1.5 whatever their table does, so beside decimal commas 1.500 stays open.
        follows_table = notation.only_mark is None and "," in text
        mark = notation.settle(decimal if follows_table else None, decimal != "comma")
    except InputError:
        raise InputError(
            f"{place}: {brief(text)} could be read two ways; leave out the thousands separator, "
            "or add a zero to the decimals"
        ) from None
    return checked_number(notation.numbers(text, mark, lambda _: place)[0], place)


def assigned_capacities(given: Any, names: Sequence[str] | None, count: int) -> dict[int, Any]:
    """What `given` says of each of `count` capacities, by position."""
    named: list[Any]
    if isinstance(given, Mapping):
        named = list(given.items())
    else:
        entries = list(given) if is_sequence(given) else [given]
        named = [e.rsplit("=", 1) for e in entries if isinstance(e, str) and "=" in e]
        if not named:
            return _in_order(entries, names, count)
        if len(named) < len(entries):
            raise InputError("capacity: give all capacities by name, or all in column order")
    assigned: dict[int, Any] = {}
    for name, value in named:
        position = _position_of(str(name), names or _default_names(count))
        if position in assigned:
            raise InputError(f"capacity: {brief(name)} is given twice")
        assigned[position] = value
    return assigned


def _default_names(count: int) -> list[str]:
    return ["weight"] if count == 1 else [str(number + 1) for number in range(count)]


def _in_order(entries: list[Any], names: Sequence[str] | None, count: int) -> dict[int, Any]:
    if len(entries) == 1 and isinstance(entries[0], str) and entries[0].rstrip().endswith("%"):
        entries *= count
    if len(entries) != count:
        listed = f" ({', '.join(map(brief, names[:10]))})" if names else ""
        raise InputError(
            f"capacity: {len(entries)} given, but the file's weights need {count}{listed}; "
            "give --capacity once for each"
        )
    return dict(enumerate(entries))


def _position_of(name: str, names: Sequence[str]) -> int:
    if name in names:
        return names.index(name)
    for position, known in enumerate(names):
        if plain(name) in (plain(known), plain(f"weight {known}")):
            return position
    listed = ", ".join(map(brief, names[:10]))
    raise InputError(f"capacity: no weights are named {brief(name)}; the names are {listed}")
