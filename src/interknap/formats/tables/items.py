"""From the rows below a header to the items."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import compress, islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from interknap.errors import InputError
from interknap.formats.fields import Fields, Settings
from interknap.formats.local_numbers import Notation
from interknap.formats.numerals import Place, joined
from interknap.formats.safe_text import from_spreadsheet
from interknap.formats.tables.grid import Grid, Table, find_table
from interknap.formats.tables.header import (
    Columns,
    checked_choice,
    describe,
    find_columns,
    header_score,
)
from interknap.formats.tables.totals import (
    Suspect,
    ends_in_sums,
    is_total,
    mentions_total,
    total_rows,
)
from interknap.formats.tables.workbook import without_mark
from interknap.inputs.checks import Row, brief
from interknap.inputs.limits import check_size
from interknap.inputs.warning import warn
from interknap.runtime.arrays import Ints

_BLOCK_ROWS = 500
"""Few enough rows at a time that they stay in the cache and never wake the garbage collector."""
_DIGIT = re.compile(r"\d")


def parse_table(grids: list[Grid], settings: Settings) -> Fields:
    choice = checked_choice(settings.columns)
    table = find_table(grids, lambda row: header_score(row, choice))
    try:
        reader = _ItemReader(table, find_columns(table, choice))
        reader.collect()
        return reader.fields(settings.decimal)
    except InputError as error:
        if table.grid.sheet is None:
            raise
        hint = " (a formula is empty until a spreadsheet saves it)" * ("is empty;" in str(error))
        raise InputError(f"sheet {table.grid.sheet!r}, {error}{hint}") from None


def clean_name(cell: str) -> str:
    name = unicodedata.normalize("NFC", cell.strip("\0").strip())
    is_guarded = name.startswith("'") and mentions_total(name)
    return name[1:] if is_guarded else from_spreadsheet(name)


def guarded_name(name: str) -> str:
    """A name that the reader will not take for a total's label."""
    return f"'{name}" if mentions_total(name) else name


class _Block(NamedTuple):
    row_numbers: Ints
    cells: list[str]
    """For each numeric column, its cells, one to a line."""


class _ItemReader:
    """Gathers all cells first, since the last of them may be the one to show the decimal mark."""

    def __init__(self, table: Table, columns: Columns) -> None:
        self.table, self.columns = table, columns
        others = sorted({0, *set(range(len(table.header))).difference(columns.numeric)})
        self.label_columns = others if columns.name is None else [columns.name]
        self.notation = Notation()
        self.blocks: list[_Block] = []
        self.names: list[str] = []
        self.suspects: list[Suspect] = []
        self.size = 0
        self.row_of_length: dict[int, int] = {}
        self.below_total = False
        self.below_name = True
        self.footnotes: list[int] = []

    def collect(self) -> None:
        first = self.table.header_row + 1
        while rows := list(islice(self.table.grid.rows, _BLOCK_ROWS)):
            numbers = np.arange(first, first + len(rows))
            first += len(rows)
            if self._are_plain_items(rows):
                self.below_name = True
            else:
                rows, numbers = self._sifted(rows, numbers)
            if rows:
                self._add(rows, numbers)

    def _are_plain_items(self, rows: list[list[str]]) -> bool:
        """A quick test that spares most blocks the row-by-row work."""
        lengths = set(map(len, rows))
        if lengths != {len(self.table.header)} or lengths != self.row_of_length.keys():
            return False
        filled = {self.columns.profit, self.columns.name or 0}
        labels = ("\n".join(map(itemgetter(at), rows)) for at in self.label_columns)
        return (
            not self.below_total
            and all(all(map(str.strip, map(itemgetter(at), rows))) for at in filled)
            and not any(map(mentions_total, labels))
        )

    def _sifted(self, rows: list[list[str]], numbers: Ints) -> tuple[list[list[str]], Ints]:
        """Drop empty rows and footnotes, even out the rest, and note those that may be totals."""
        kept: list[list[str]] = []
        kept_numbers = []
        name, numeric, width = self.columns.name, self.columns.numeric, len(self.table.header)
        for row, number in zip(rows, numbers.tolist(), strict=True):
            first_cell = next(filter(None, map(str.strip, row)), "")
            if not first_cell:
                continue
            self._check_length(row, number)
            row = row + [""] * (width - len(row))
            own_name = "" if name is None else row[name].strip()
            is_nameless = name is not None and not own_name
            labels = row if is_nameless else (row[at] for at in self.label_columns)
            label = own_name or next(filter(mentions_total, labels), first_cell).strip()
            says_total = is_total(label)
            if not says_total and (self.below_total or is_nameless):
                has_digits = any(_DIGIT.search(row[at]) for at in numeric)
                if not has_digits and not any(row[at].strip() for at in numeric if at):
                    self.footnotes.append(number)
                    continue
            stands_out = is_nameless and self.below_name
            self.below_total, self.below_name = says_total, not is_nameless
            if stands_out or (mentions_total(label) and not label.startswith("'")):
                blank = [
                    not row[at].strip() or (says_total and not _DIGIT.search(row[at]))
                    for at in numeric
                ]
                self.suspects.append(Suspect(self.size + len(kept), number, label, blank))
                for at in compress(numeric, blank):
                    row[at] = "0"
            kept.append(row)
            kept_numbers.append(number)
        return kept, np.array(kept_numbers, np.int64)

    def _check_length(self, row: list[str], number: int) -> None:
        """An unquoted delimiter, as in 1,200, would shift the cells after it."""
        width = len(self.table.header)
        if self.table.grid.sheet is not None or len(row) < width:
            return
        # Empty cells beyond the header do no harm if every row has them.
        self.row_of_length.setdefault(len(row), number)
        if any(map(str.strip, row[width:])) or len(self.row_of_length) > 1:
            length = max(self.row_of_length)
            number = number if length == len(row) else self.row_of_length[length]
            raise InputError(
                f"row {number} has {length} cells, and the header {width}; put quotes around any "
                f"number or name that contains {self.table.grid.delimiter!r}"
            )

    def _add(self, rows: list[list[str]], numbers: Ints) -> None:
        self.size += len(rows)
        check_size(self.size, len(self.columns.weights))
        block = _Block(numbers, [])
        for at in self.columns.numeric:
            cells: Sequence[str] = list(map(itemgetter(at), rows))
            if self.table.grid.sheet is not None:
                cells = list(map(without_mark, cells))
            text = "\n".join(map(str.strip, cells))
            if text.count("\n") >= len(cells):
                text = "\n".join(cell.strip().replace("\n", "\\n") for cell in cells)
            self.notation.study(text, self.table.header[at], self._place(numbers, at))
            block.cells.append(text)
        self.blocks.append(block)
        if self.columns.name is not None:
            names = list(map(str.strip, map(itemgetter(self.columns.name), rows)))
            text = "".join(names)
            if not text.isascii() or "'" in text or "\0" in text or not all(names):
                names = [clean_name(n) or f"row {r}" for n, r in zip(names, numbers, strict=True)]
            self.names += names

    def _place(self, row_numbers: Sequence[int] | Ints, column: int) -> Place:
        return lambda at: f"row {row_numbers[at]}, column {brief(self.table.header[column])}"

    def fields(self, decimal: str | None) -> Fields:
        if not self.size:
            warn(f"there are no items below the header in row {self.table.header_row}")
        mark = self.notation.settle(decimal, point_is_usual=self.table.grid.delimiter == ",")
        values = [self._numbers(index, mark) for index in range(len(self.columns.numeric))]
        if self.columns.copies is not None:
            self._check_counts(values[-1], self.columns.copies)
        notes = [describe(self.table, self.columns)]
        if mark == "comma":
            notes.append("Commas were read as decimal marks.")
        names = None if self.columns.name is None else self.names
        totals = self._totals(values)
        if totals:
            is_item = np.ones(self.size, np.bool_)
            is_item[[total.position for total in totals]] = False
            values = [row[is_item] for row in values]
            names = names and list(compress(names, is_item.tolist()))
        for what, rows in ("totals", [t.row_number for t in totals]), ("notes", self.footnotes):
            if rows:
                listed = ", ".join(map(str, rows[:10])) + ", ..." * (len(rows) > 10)
                notes.append(f"Left out as {what}: row{'s' * (len(rows) > 1)} {listed}.")
        counts = None if self.columns.copies is None else values.pop()
        profits, costs, *weights = values
        return Fields(
            profits,
            weights if len(weights) > 1 else weights[0],
            costs,
            names=names,
            counts=counts,
            capacity_names=self.columns.capacity_names,
            decimal=mark,
            notes=notes,
        )

    def _numbers(self, index: int, mark: str | None) -> Row:
        column = self.columns.numeric[index]
        return joined(
            [
                self.notation.numbers(cells[index], mark, self._place(row_numbers, column))
                for row_numbers, cells in self.blocks
            ]
        )

    def _check_counts(self, counts: Row, column: int) -> None:
        if counts.dtype != np.int64 and len(broken := np.flatnonzero(counts.astype(float) % 1)):
            place = self._place(joined([block.row_numbers for block in self.blocks]), column)
            raise InputError(f"{place(broken[0])}: {counts[broken[0]]} is not a whole number")

    def _totals(self, values: list[Row]) -> list[Suspect]:
        floats = np.array(values, np.float64)
        with np.errstate(over="ignore", invalid="ignore"):
            counts = None if self.columns.copies is None else floats[-1]
            totals = total_rows(self.suspects, floats, counts) if self.suspects else []
        positions = {total.position for total in totals}
        for suspect in self.suspects:
            if suspect.position not in positions:
                for column in compress(self.columns.numeric, suspect.blank):
                    self.notation.study("", "", self._place([suspect.row_number], column))
        if not totals and ends_in_sums(floats):
            warn(
                f"row {self.blocks[-1].row_numbers[-1]} is the sum of the rows above, but was read "
                "as an item; label it Total if it is none"
            )
        return totals
