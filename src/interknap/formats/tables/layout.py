"""Headers that do not simply stand above their columns: R's row names, and a second row."""

import re
from itertools import chain, islice, zip_longest

from interknap.formats.local_numbers import looks_numeric
from interknap.formats.tables.grid import Table
from interknap.formats.tables.header import RESOURCES, Choice, candidates, unit_of
from interknap.formats.tables.labels import COMMENT_SIGNS
from interknap.formats.tables.resources import Sample
from interknap.inputs.warning import warn

_SAMPLE_ROWS = 50
_SCALED_UNIT = re.compile(r"(?:1[ ,.']?|')000s?\W*[^\W\d].*|'000s?")
_MISSING = re.compile(r"(?i)#.+|n\W?a\W?|nan|null|none|tbd|\?+")


def laid_out(table: Table, choice: Choice) -> tuple[Table, Sample, list[str]]:
    """The table with one header cell for each column, its first cells, and notes for the user."""
    rows = list(islice(table.grid.rows, _SAMPLE_ROWS))
    filled = [
        at
        for at, row in enumerate(rows)
        if any(map(str.strip, row)) and not (len(row) == 1 and row[0].startswith(COMMENT_SIGNS))
    ]
    header, notes = table.header, []
    if table.grid.delimiter and (title := _row_names(header, [rows[at] for at in filled], choice)):
        header = [title.strip(), *header]
        notes.append(
            "The header has no cell for the first column, which was read as R's row names."
        )
    if len(filled) > 1 and _is_second_header(header, second := rows[filled[0]], choice):
        place = f"row {table.header_row + 1 + filled[0]}"
        names = candidates(header, choice)["name"]
        if any(second[at].strip() for at in names if at < len(second)):
            warn(f"{place} has words in place of numbers, and was read as a row of units")
        header = _joined(header, [cell.strip() for cell in second], choice)
        notes.append(f"Read as part of the header: {place}.")
        rows[filled.pop(0)] = []
        first, *rest = rows[filled[0]]
        if not any(rest) and not header[0]:  # pandas puts the index's name on a row of its own
            header[0], rows[filled.pop(0)] = first.strip(), []
    columns = zip_longest(header, *(map(str.strip, rows[at]) for at in filled), fillvalue="")
    sample = [list(column[1:]) for column in columns]
    grid = table.grid._replace(rows=chain(rows, table.grid.rows))
    return table._replace(grid=grid, header=header), sample, notes


def _row_names(header: list[str], rows: list[list[str]], choice: Choice) -> str | None:
    """A header for the row names that `write.table` puts first, if each row plainly has one."""
    if not rows or any(len(row) != len(header) + 1 for row in rows):
        return None
    first = [row[0].strip() for row in rows]
    if len(set(first)) < len(first) or not all(first) or not any(row[-1].strip() for row in rows):
        return None
    found = candidates(header, choice)
    # An unquoted 1,200 in each row adds a cell too, but leaves the first column as it should be.
    if any(0 in found[role] for role in ("profit", "count", *RESOURCES)):
        if not any(map(looks_numeric, first)):
            return " " if found["name"] else "name"
    elif all(map(str.isdigit, first)) and not any(looks_numeric(row[1]) for row in rows):
        return " " if header[0].lower() != "id" else None
    counts_rows = first == [str(number + 1) for number in range(len(first))]
    return " " if counts_rows and len(rows) > 2 and header[0].lower() != "id" else None


def _is_second_header(header: list[str], row: list[str], choice: Choice) -> bool:
    found = candidates(header, choice)
    numeric = [at for role in ("profit", "count", *RESOURCES) for at in found[role]]
    cells = [cell for at in numeric if at < len(row) and (cell := row[at].strip(" :=-"))]
    if not cells or any(map(_MISSING.fullmatch, cells)) or row[0].startswith(COMMENT_SIGNS):
        return False
    return not any(looks_numeric(cell) and not _SCALED_UNIT.fullmatch(cell) for cell in cells)


def _joined(header: list[str], second: list[str], choice: Choice) -> list[str]:
    """The second row names the columns below a merged cell, and else gives units."""
    joined, second = map(list, zip(*zip_longest(header, second, fillvalue=""), strict=True))
    found = candidates(header, choice)
    spanned: set[int] = set()
    for role in RESOURCES:
        for at in found[role] if role not in choice else ():
            end = at + 1
            while end < len(joined) and second[end] and joined[end] in ("", header[at]):
                end += 1
            if end > at + 1 and second[at] and at not in spanned:
                spanned.update(range(at, end))
                joined[at:end] = [f"{role}_{name}" for name in second[at:end]]
    for at in {at for role in ("profit", *RESOURCES) for at in found[role]} - spanned:
        unit = second[at].strip("()[]-")
        if unit and not unit_of(joined[at]) and not re.search(r"[()\[\]%]", unit):
            joined[at] += f" ({unit})"
    return joined
