"""From the rows below a header to the items."""

from collections.abc import Sequence
from itertools import compress
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from interknap.errors import InputError
from interknap.formats.amounts import Wish
from interknap.formats.fields import Fields, Settings
from interknap.formats.local_numbers import Notation, spelled_out
from interknap.formats.numerals import Place, joined, numbers_from
from interknap.formats.single_floats import without_float32_error
from interknap.formats.tables.columns import (
    Columns,
    check_one_instance,
    could_be_costs,
    describe,
    find_columns,
    instance_column,
    no_header,
)
from interknap.formats.tables.grid import UNWORKED, Grid, Numeric, Table, find_table, without_mark
from interknap.formats.tables.header import checked_choice, header_score, unit_of
from interknap.formats.tables.labels import clean_name
from interknap.formats.tables.layout import laid_out
from interknap.formats.tables.rows import Rows, RowSifter
from interknap.formats.tables.summaries import Numbers, item_mask, listed_rows
from interknap.formats.tables.yes_no import yes_no_column
from interknap.inputs.checks import Row, brief
from interknap.inputs.limits import check_size
from interknap.inputs.warning import warn
from interknap.runtime.arrays import Ints, Mask


def parse_table(grids: list[Grid], settings: Settings, wishes: dict[str, Wish]) -> Fields:
    """`wishes` has what the user's limits say of the columns for "cost" and "weight"."""
    choice = checked_choice(settings.columns)
    table = find_table(grids, lambda row: header_score(row, choice))
    try:
        table, sample, notes = laid_out(table, choice) if table.score else (table, [], [])
        columns = find_columns(table, sample, choice, wishes)
        sifter = RowSifter(table, columns, sample[0], bool(settings.all_rows))
        fields = _ItemReader(table, columns, sifter).fields(settings.decimal, set(choice))
    except InputError as error:
        if table.grid.sheet is None:
            raise
        raise InputError(f"sheet {table.grid.sheet!r}, {error}") from None
    fields.notes[1:1] = notes
    if "cost" in choice and not columns.costs:
        fields.costs = np.ones(len(fields.profits), np.int64)
    elif not columns.costs and could_be_costs(table.header, sample, columns):
        fields.lack_of_costs = (
            f"{no_header(table, ['cost'])}, or give --column cost= for unit costs"
        )
    return fields


class _Block(NamedTuple):
    row_numbers: Ints
    cells: list[str]
    """For each numeric column, its cells, one to a line."""


class _ItemReader:
    """Gathers all cells first, since the last of them may be the one to show the decimal mark."""

    def __init__(self, table: Table, columns: Columns, sifter: RowSifter) -> None:
        self.table, self.columns, self.sifter = table, columns, sifter
        self.notation = Notation()
        self.blocks: list[_Block] = []
        self.names: list[str] = []
        self.instance_column = instance_column(table.header, columns)
        worded = (columns.protected, columns.required, columns.row_type, self.instance_column)
        self.words: dict[int, list[str]] = {at: [] for at in worded if at is not None}
        for rows, numbers in sifter.blocks():
            self._add(rows, numbers)
        self.row_numbers = joined([block.row_numbers for block in self.blocks])

    def _add(self, rows: Rows, numbers: Ints) -> None:
        check_size(self.sifter.size, len(self.columns.weights))
        texts = [self._studied(rows, numbers, at) for at in self.columns.numeric]
        self.blocks.append(_Block(numbers, texts))
        for at, words in self.words.items():
            words += map(itemgetter(at), rows)
        if self.columns.name is not None:
            names = list(map(str.strip, map(itemgetter(self.columns.name), rows)))
            text = "".join(names)
            if not text.isascii() or any(map(text.__contains__, "'\0#")) or not all(names):
                cleaned = ("" if name == UNWORKED else clean_name(name) for name in names)
                names = [name or f"row {row}" for name, row in zip(cleaned, numbers, strict=True)]
            self.names += names

    def _studied(self, rows: Rows, numbers: Ints, column: int) -> str:
        """A column's cells, one to a line: `Numeric` if they all are."""
        cells: Sequence[str] = list(map(itemgetter(column), rows))
        if self.table.grid.delimiter is None:
            if set(map(type, cells)) == {Numeric}:
                return Numeric("\n".join(cells))
            cells = list(map(without_mark, cells))
        text = "\n".join(map(str.strip, cells))
        if text.count("\n") >= len(cells):
            text = "\n".join(cell.strip().replace("\n", "\\n") for cell in cells)
        text = spelled_out(text)
        try:
            self.notation.study(text, self.table.header[column], self._place(numbers, column))
        except InputError:
            self._explain(rows, numbers, column)
            raise
        return text

    def _explain(self, rows: Rows, numbers: Ints, column: int) -> None:
        """Raise a better error than "not a number", if there is one."""
        for at, row in enumerate(rows):
            if row[column] == UNWORKED:
                raise InputError(
                    f"{self._place(numbers, column)(at)}: no spreadsheet has worked out this "
                    "formula yet; open the file in one, recalculate and save it"
                ) from None
            if row[column].strip() == self.table.header[column]:
                raise InputError(
                    f"row {numbers[at]} repeats the header, so this is a file of many instances "
                    "or tables; save each in a file of its own"
                ) from None

    def _place(self, row_numbers: Sequence[int] | Ints, column: int) -> Place:
        return lambda at: f"row {row_numbers[at]}, column {brief(self.table.header[column])}"

    def fields(self, decimal: str | None, chosen_roles: set[str]) -> Fields:
        columns, header = self.columns, self.table.header
        if not len(self.row_numbers):
            warn(f"there are no items below {self.table.header_place}")
        mark = self.notation.settle(decimal, point_is_usual=self.table.grid.delimiter == ",")
        values = [self._numbers(index, mark) for index in range(len(columns.numeric))]
        is_item = self._item_mask(values)
        self.sifter.warn_of_doubts()
        left_out = self.sifter.rows_of
        left_out["totals"] = sorted(left_out["totals"] + self.row_numbers[~is_item].tolist())
        if not is_item.all():
            kept = is_item.tolist()
            values, self.row_numbers = [row[is_item] for row in values], self.row_numbers[is_item]
            for cells in (self.names, *self.words.values()):
                cells[:] = compress(cells, kept)
        if self.instance_column is not None:
            check_one_instance(header[self.instance_column], self.words[self.instance_column])
        notes = [describe(self.table, columns)]
        notes += ["Commas were read as decimal marks."] * (mark == "comma")
        notes += [
            f"Left out as {what}: {listed_rows(left_out[what])}."
            for what in ("totals", "notes")
            if left_out[what]
        ]
        counts = None if columns.copies is None else self._counts(values.pop(), columns.copies)
        profits, *rows = map(without_float32_error, values)
        costs, weights = rows[: len(columns.costs)], rows[len(columns.costs) :]
        roles = ("profit", "cost", "weight")
        units = {role: [unit_of(header[at]) for at in columns.by_role[role]] for role in roles}
        return Fields(
            profits,
            weights if len(weights) > 1 else weights[0],
            costs if len(costs) > 1 else next(iter(costs), None),
            names=None if columns.name is None else self.names,
            counts=counts,
            capacity_names=columns.capacity_names,
            budget_names=columns.budget_names,
            protected=self._marked(columns.protected, "protected", chosen_roles),
            required=self._marked(columns.required, "required", chosen_roles),
            units=units if any(map(any, units.values())) else None,
            decimal=mark,
            is_table=True,
            rows=self.row_numbers,
            notes=notes,
        )

    def _numbers(self, index: int, mark: str | None) -> Row:
        column = self.columns.numeric[index]
        allowed = dict(negative=index == 0, infinite=0 < index <= len(self.columns.costs))

        def parsed(block: _Block) -> Row:
            text, place = block.cells[index], self._place(block.row_numbers, column)
            if type(text) is Numeric:
                return numbers_from(text, place, **allowed)
            return self.notation.numbers(text, mark, place, **allowed)

        return joined(list(map(parsed, self.blocks)))

    def _counts(self, counts: Row, column: int) -> Row:
        if counts.dtype != np.int64 and len(broken := np.flatnonzero(counts.astype(float) % 1)):
            place = self._place(self.row_numbers, column)
            raise InputError(f"{place(broken[0])}: {counts[broken[0]]} is not a whole number")
        return counts

    def _marked(self, column: int | None, role: str, chosen_roles: set[str]) -> Mask | None:
        if column is None:
            return None
        place = self._place(self.row_numbers, column)
        return yes_no_column(self.words[column], role, role in chosen_roles, place)

    def _item_mask(self, values: list[Row]) -> Mask:
        columns, suspects = self.columns, self.sifter.suspects
        is_vouched = columns.row_type is not None and set(self.words[columns.row_type]) == {"item"}
        if is_vouched or self.sifter.keep_all:
            is_item = np.ones(len(self.row_numbers), np.bool_)
        else:
            numbers = Numbers(values, None if columns.copies is None else values[-1])
            is_item = item_mask(numbers, suspects, self.names, self.row_numbers)
        for position, _, blank in suspects:
            for column in compress(columns.numeric, blank if is_item[position] else ()):
                self.notation.study("", "", self._place([self.row_numbers[position]], column))
        return is_item
