"""The two six-line formats: bkpsolver's `.ki`, and the text of Tang, Richard and Smith."""

import math
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from interknap.errors import InputError
from interknap.formats.fields import Fields
from interknap.formats.numerals import number_from, numbers_from, numeral, numerals
from interknap.formats.other_files import MANY_INSTANCES
from interknap.inputs.checks import Number, Row, brief
from interknap.inputs.limits import check_size
from interknap.inputs.warning import warn
from interknap.instance import Instance, budgets_of, capacities_of, weight_rows_of


class _Line(NamedTuple):
    number: int
    text: str


def _lines(text: str) -> Iterator[_Line]:
    """The lines that are neither blank nor comments."""
    number, counted = 1, 0
    for found in re.finditer(r"\S.*", text):
        number += text.count("\n", counted, found.start())
        counted = found.end()
        if text[found.start()] != "#":
            yield _Line(number, found[0].rstrip())


def _next(lines: Iterator[_Line], what: str) -> _Line:
    line = next(lines, None)
    if line is None:
        raise InputError(f"the file is cut off: it ends before the line with the {what}")
    return line


def _single(lines: Iterator[_Line], what: str) -> Number:
    line = _next(lines, what)
    if len(line.text.split(maxsplit=1)) > 1:
        raise InputError(f"line {line.number}: expected the {what} alone, not {brief(line.text)}")
    is_limit = what in ("budget", "capacity")
    return number_from(line.text, f"line {line.number} ({what})", infinite=is_limit)


def _size(lines: Iterator[_Line]) -> int:
    size = _single(lines, "item count")
    if size != int(size):
        raise InputError(f"the item count, {size}, is not a whole number")
    check_size(int(size), place="the item count")
    return int(size)


def _numbers(line: _Line, what: str, size: int) -> Row:
    row = numbers_from(
        line.text,
        lambda at: f"line {line.number} ({what}), number {at + 1}",
        negative=what == "profits",
        infinite=what == "costs",
    )
    if len(row) != size:
        raise InputError(f"line {line.number}: expected {size} {what}, but found {len(row)}")
    return row


def _row(lines: Iterator[_Line], what: str, size: int) -> Row:
    return _numbers(_next(lines, what), what, size) if size else np.zeros(0, np.int64)


def parse_ki(text: str) -> Fields:
    lines = _lines(text)
    size = _size(lines)
    capacity, budget = _single(lines, "capacity"), _single(lines, "budget")
    weights, costs, profits = (_row(lines, what, size) for what in ("weights", "costs", "profits"))
    counts = None
    for line in lines:
        if not line.text[0].isalpha():
            raise InputError(
                f"line {line.number}: only `cnt` and `key value` notes may follow the profits, "
                f"not {brief(line.text)}"
            )
        if re.match(r"(?i)(protected|required)\b", line.text):
            warn(f"line {line.number} is only a note: use --protect and --require, or JSON")
        if key := re.match(r"(?i)(cnt|counts?)(?![a-z_]):?", line.text):
            if counts is not None:
                raise InputError(f"line {line.number}: a second `cnt` line")
            counts = _numbers(line._replace(text=line.text[key.end() :]), "counts", size)
    return Fields(profits, weights, costs, budget, capacity, counts=counts)


def parse_trs(text: str) -> Fields:
    lines = _lines(text)
    _single(lines, "instance number")
    size = _size(lines)
    budget, capacity = _single(lines, "budget"), _single(lines, "capacity")
    profits, weights = _row(lines, "profits", size), _row(lines, "weights", size)
    if extra := next(lines, None):
        following = [extra, *islice(lines, 5)]
        widths = [len(line.text.split()) for line in following]
        if len(widths) == 6 and widths[:4] == [1] * 4 and following[1].text == str(widths[4]):
            raise InputError(f"line {extra.number}: {MANY_INSTANCES}")
        warn(f"line {extra.number} and any below it follow the weights, and were passed over")
    return Fields(profits, weights, np.ones(size, np.int64), budget, capacity)


def six_line_format(text: str, suffix: str) -> str:
    """Tell the formats apart by the fourth line: a row of weights, or the capacity alone."""
    head = [line.text for line in islice(_lines(text), 4)]
    if len(head) < 4 or len(head[3].split(maxsplit=1)) > 1:
        return "ki"
    head = [line.text for line in islice(_lines(text), 6)]
    first, second = (word.removesuffix(".0") for word in head[:2])
    fits_trs = len(head) == 6 and all(second == str(len(row.split())) for row in head[4:])
    if first in ("0", "1") and second == "1" and fits_trs and suffix != ".ki":
        raise InputError("with one item, this fits two formats: say --format ki or --format trs")
    if suffix == ".ki":
        return "trs" if fits_trs and second not in ("1", first) else "ki"
    return "ki" if first in ("0", "1") and not fits_trs and " " not in head[-1] else "trs"


def ki_text(instance: Instance) -> str:
    budgets, capacities = budgets_of(instance), capacities_of(instance)
    for what, limits in (("budget", budgets), ("capacity", capacities)):
        if len(limits) > 1:
            raise InputError(
                f"a .ki file holds one {what}, but this instance has {len(limits)}; "
                "write JSON, CSV or MPS"
            )
    if instance.required or (instance.costs[list(instance.protected)] != math.inf).any():
        raise InputError(
            "a .ki file cannot hold protected or required items; write JSON, CSV or MPS"
        )
    rows = (weight_rows_of(instance)[0], instance.costs, instance.profits)
    lines = [str(len(instance)), numeral(capacities[0]), numeral(budgets[0])]
    lines += [" ".join(numerals(row)) for row in rows]
    if any(sign in line for line in lines for sign in ".eEf-"):
        warn(
            "the .ki file has decimals, signs or inf, which interknap reads but bkpsolver does not"
        )
    if instance.counts is not None:
        lines.append(" ".join(["cnt", *numerals(instance.counts)]))
    if instance.names or instance.capacity_names or instance.budget_names:
        warn("a .ki file cannot hold names: they were left out")
    return "\n".join(lines) + "\n"
