"""Sift the rows below a header: empty ones, notes, comments, and those that may be totals."""

import re
from collections.abc import Iterator
from itertools import compress, islice
from operator import itemgetter

import numpy as np

from interknap.errors import InputError
from interknap.formats.local_numbers import looks_numeric
from interknap.formats.plain_text import plain
from interknap.formats.tables.columns import Columns
from interknap.formats.tables.grid import Marks, Table
from interknap.formats.tables.labels import (
    COMMENT_SIGNS,
    RARE_COMMENT_SIGNS,
    is_total,
    mentions_total,
)
from interknap.formats.tables.summaries import ALL_ROWS, Suspect, listed_rows
from interknap.inputs.warning import warn
from interknap.runtime.arrays import Ints

Rows = list[list[str]]

_BLOCK_ROWS = 500
"""Few enough rows at a time that they stay in the cache and never wake the garbage collector."""
_DIGIT = re.compile(r"\d")
_RULE = re.compile(r"[-=:+_\s]*[-=_]{2}[-=:+_\s]*")
_NUMBER_SIGN = re.compile(r"#(?:[0-9]|[A-Z/0]+[!?]|N/A)")
"""The start of a name such as "#2 pencil", or a spreadsheet's error."""


class RowSifter:
    def __init__(self, table: Table, columns: Columns, first_cells: list[str], keep_all: bool):
        self.table, self.columns, self.keep_all = table, columns, keep_all
        others = sorted({0, *set(range(len(table.header))).difference(columns.numeric)})
        self.label_columns = others if columns.name is None else [columns.name]
        self.marks = (None if keep_all else table.grid.marks) or Marks()
        labels = [cell for cell in first_cells if cell and not mentions_total(cell)]
        all_have_signs = all(label.startswith(COMMENT_SIGNS) for label in labels)
        self.heeds_comments = not keep_all and (0 in columns.numeric or not all_have_signs)
        self.doubts_signs = not keep_all and table.grid.delimiter is not None
        self.suspects: list[Suspect] = []
        self.size = 0
        self.row_of_length: dict[int, int] = {}
        self.below_total = False
        self.below_name = True
        self.rows_of: dict[str, list[int]] = {
            kind: [] for kind in ("notes", "totals", "commented", "signed", "filtered", "hidden")
        }

    def blocks(self) -> Iterator[tuple[Rows, Ints]]:
        """Rows of full width that may be items, with their numbers."""
        first = self.table.header_row + 1
        while rows := list(islice(self.table.grid.rows, _BLOCK_ROWS)):
            numbers = np.arange(first, first + len(rows))
            if self._are_plain_items(rows, range(first, first := first + len(rows))):
                self.below_name = True
            else:
                rows, numbers = self._sifted(rows, numbers)
            if rows:
                self.size += len(rows)
                yield rows, numbers

    def warn_of_doubts(self) -> None:
        fates = {
            "commented": f"left out as commented out; {ALL_ROWS}",
            "signed": "read like any other, though the first sign may mark a comment",
            "filtered": f"left out, since the sheet's filter hides such rows; {ALL_ROWS}",
            "hidden": "read like any other, though hidden in the sheet",
        }
        for kind, fate in fates.items():
            if rows := self.rows_of[kind]:
                warn(f"{listed_rows(rows)} {'were' if len(rows) > 1 else 'was'} {fate}")

    def _are_plain_items(self, rows: Rows, numbers: range) -> bool:
        """A quick test that spares most blocks the row-by-row work."""
        lengths, width = set(map(len, rows)), len(self.table.header)
        if self.table.grid.delimiter and lengths != self.row_of_length.keys():
            return False
        marked = (self.marks.hidden, self.marks.filtered, self.marks.summaries.keys())
        if lengths != {width} or any(each and not each.isdisjoint(numbers) for each in marked):
            return False
        first_cells = "\n" + "\n".join(map(itemgetter(0), rows))
        filled = {self.columns.profit, self.columns.weights[0], self.columns.name or 0}
        labels = ("\n".join(map(itemgetter(at), rows)) for at in self.label_columns)
        return (
            not self.below_total
            and not (self.heeds_comments and any(sign in first_cells for sign in COMMENT_SIGNS))
            and not any(f"\n{sign}" in first_cells for sign in RARE_COMMENT_SIGNS)
            and all(all(map(str.strip, map(itemgetter(at), rows))) for at in filled)
            and not any(map(mentions_total, labels))
        )

    def _sifted(self, rows: Rows, numbers: Ints) -> tuple[Rows, Ints]:
        kept: Rows = []
        kept_numbers = []
        name, numeric, width = self.columns.name, self.columns.numeric, len(self.table.header)
        for given, number in zip(rows, numbers.tolist(), strict=True):
            first_cell = next(filter(None, map(str.strip, given)), "")
            if not first_cell or (_RULE.match(first_cell) and _RULE.fullmatch("".join(given))):
                continue
            row = given + [""] * (width - len(given))
            if kind := self._set_aside(row, number, first_cell):
                self.rows_of[kind].append(number)
                self.below_total = self.below_total or kind == "totals"
                continue
            own_name = "" if name is None else row[name].strip()
            is_nameless = name is not None and not own_name
            labels = row if is_nameless else (row[at] for at in self.label_columns)
            label = own_name or next(filter(mentions_total, labels), first_cell).strip()
            says_total = is_total(label)
            if not says_total and (self.below_total or is_nameless):
                has_digits = any(_DIGIT.search(row[at]) for at in numeric)
                if not has_digits and not any(row[at].strip() for at in numeric if at):
                    self.rows_of["notes"].append(number)
                    continue
            self._check_length(given, number)
            stands_out = is_nameless and self.below_name
            self.below_total, self.below_name = says_total, not is_nameless
            is_suspect = stands_out or (mentions_total(label) and not label.startswith("'"))
            if is_suspect and not self.keep_all:
                blank = [_is_blank(row[at], says_total or at == 0) for at in numeric]
                self.suspects.append(Suspect(self.size + len(kept), label, blank))
                for at in compress(numeric, blank):
                    row[at] = "0"
            kept.append(row)
            kept_numbers.append(number)
        return kept, np.array(kept_numbers, np.int64)

    def _set_aside(self, row: list[str], number: int, first_cell: str) -> str | None:
        """Why a row is no item, whatever its numbers."""
        numeric = self.columns.numeric
        if 2 * len(self.marks.summaries.get(number, set()).intersection(numeric)) > sum(
            bool(row[at]) for at in numeric
        ):
            return "totals"
        if number in self.marks.filtered:
            return "filtered"
        if self.heeds_comments and (start := row[0].strip()).startswith(COMMENT_SIGNS):
            is_full = all(looks_numeric(row[at].strip()) for at in numeric if at)
            is_error = _NUMBER_SIGN.match(start) and not start[1].isdigit()
            if 0 in numeric and (is_error or start.isupper()):
                return None
            if not is_full and not _NUMBER_SIGN.match(start):
                return (
                    "commented" if any(_DIGIT.search(row[at]) for at in numeric if at) else "notes"
                )
            if 0 in numeric or not _NUMBER_SIGN.match(start):
                return "commented"
            self.rows_of["signed"].append(number)
        elif self.doubts_signs and row[0].startswith(RARE_COMMENT_SIGNS):
            self.rows_of["signed"].append(number)
        is_limit = first_cell[0] in "bBcC" and plain(first_cell) in ("budget", "capacity")
        if is_limit and sum(bool(_DIGIT.search(row[at])) for at in numeric) <= 1:
            return "notes"
        if number in self.marks.hidden:
            self.rows_of["hidden"].append(number)
        return None

    def _check_length(self, row: list[str], number: int) -> None:
        """An unquoted delimiter, as in 1,200, would shift the cells after it."""
        width, delimiter = len(self.table.header), self.table.grid.delimiter
        if delimiter is None:
            return
        if len(row) < width:
            if delimiter == " ":  # an empty cell leaves no trace
                raise InputError(f"row {number} has {len(row)} cells, and the header {width}")
            return
        # Empty cells beyond the header do no harm if every row has them.
        self.row_of_length.setdefault(len(row), number)
        if any(map(str.strip, row[width:])) or len(self.row_of_length) > 1:
            length = max(self.row_of_length)
            number = number if length == len(row) else self.row_of_length[length]
            raise InputError(
                f"row {number} has {length} cells, and the header {width}; put quotes around any "
                f"number or name that contains {delimiter!r}"
            )


def _is_blank(cell: str, may_be_a_word: bool) -> bool:
    return not cell.strip() or (may_be_a_word and not _DIGIT.search(cell))
