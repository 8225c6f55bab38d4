"""The budgets and capacities that a user supplies: numbers, shares such as "20%", or by name."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from interknap.errors import InputError
from interknap.formats.numerals import INFINITY
from interknap.formats.plain_text import plain
from interknap.inputs.checks import Number, Row, brief, checked_number, exact, is_sequence
from interknap.inputs.fields import Side
from interknap.inputs.units import exact_multiples
from interknap.runtime.arrays import Ints


class Wish(NamedTuple):
    """What the limits that a user gives say of the rows that they are meant for."""

    size: int
    """0 where the limits leave it open."""
    names: frozenset[str]

    @classmethod
    def of(cls, given: Any) -> "Wish":
        entries = [] if given is None else _entries(given)
        is_open = len(entries) == 1 and (_is_share(entries[0]) or bool(_by_name(given)))
        return cls(0 if is_open else len(entries), frozenset(plain(n) for n, _ in _by_name(given)))

    @property
    def is_open(self) -> bool:
        return not self.size


def amount(
    given: object, row: Row, counts: Ints | None, place: str, decimal: str | None = None
) -> Number:
    """A number, its text, or a share of the total of `row`. `decimal` is the table's mark."""
    if not isinstance(given, str):
        return checked_number(given, place, infinite=True)
    text = " ".join(given.split())
    if INFINITY.fullmatch(text):
        return math.inf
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
    if text.isascii() and text.isdigit() and len(text) < 19:
        return int(text)
    from interknap.formats.local_numbers import Notation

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


def _entries(given: Any) -> list[Any]:
    return list(given) if is_sequence(given) or isinstance(given, Mapping) else [given]


def _is_share(entry: object) -> bool:
    return isinstance(entry, str) and entry.rstrip().endswith("%")


def _by_name(given: Any) -> list[tuple[str, Any]]:
    labels: Any = getattr(given, "index", None)  # a pandas Series with names
    is_labelled = is_sequence(labels) and set(map(type, labels)) == {str}
    if isinstance(given, Mapping) or is_labelled:
        return [(str(name), value) for name, value in given.items()]
    pairs = (e.rpartition("=") for e in _entries(given) if isinstance(e, str) and "=" in e)
    return [(name, value) for name, _, value in pairs]


def assigned_limits(
    given: Any, names: Sequence[str] | None, count: int, side: Side
) -> dict[int, Any]:
    """What `given` says of each of `count` budgets or capacities, by position."""
    entries, named = _entries(given), _by_name(given)
    if hasattr(given, "iloc") and not names:
        named = []
    if not named and not isinstance(given, Mapping):
        return _in_order(entries, names, count, side)
    if len(named) < len(entries):
        raise InputError(f"{side.limit}: give all {side.limits} by name, or all in column order")
    unnamed = [side.rows[:-1]] if count == 1 else [str(number + 1) for number in range(count)]
    assigned: dict[int, Any] = {}
    for name, value in named:
        position = _position_of(name, names or unnamed, side)
        if position in assigned:
            raise InputError(f"{side.limit}: {brief(name)} is given twice")
        assigned[position] = value
    return assigned


def _in_order(
    entries: list[Any], names: Sequence[str] | None, count: int, side: Side
) -> dict[int, Any]:
    if len(entries) == 1 and _is_share(entries[0]):
        entries *= count
    if len(entries) != count:
        listed = f" ({', '.join(map(brief, names[:10]))})" if names else ""
        raise InputError(
            f"{side.limit}: {len(entries)} given, but the file's {side.rows} need {count}{listed}; "
            f"give --{side.limit} once for each"
        )
    return dict(enumerate(entries))


def _position_of(name: str, names: Sequence[str], side: Side) -> int:
    if name in names:
        return names.index(name)
    for position, known in enumerate(names):
        if plain(name) in (plain(known), plain(f"{side.rows[:-1]} {known}")):
            return position
    listed = ", ".join(map(brief, names[:10]))
    raise InputError(
        f"{side.limit}: no {side.rows} are named {brief(name)}; the names are {listed}"
    )
