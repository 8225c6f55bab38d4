"""Read a plan back from a saved result, which the user may have sorted or edited."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from interknap.errors import InputError
from interknap.formats.json_text import loaded
from interknap.formats.plain_text import plain
from interknap.formats.safe_text import spreadsheet_safe
from interknap.formats.source import FilePath, decoded, is_workbook, label_of, open_source
from interknap.formats.tables.delimited import delimited_grids
from interknap.formats.tables.grid import MAX_CELL, Grid, find_table
from interknap.formats.tables.labels import clean_name
from interknap.formats.tables.workbook import workbook_grids
from interknap.inputs.checks import brief
from interknap.instance import Instance

_SHARE = re.compile(r"(?:([0-9]{1,9}) *)?(interdicted|packed|unused)")


def read_plan(path: FilePath, instance: Instance) -> list[int]:
    """The positions that a saved plan interdicts, once per copy."""
    items = _Items(instance)
    try:
        data = open_source(path).data
        if is_workbook(data):
            entries = _from_table(workbook_grids(data, None), items)
        elif re.match(r"\s*[\[{]", text := decoded(data)):
            entries = _from_json(loaded(text), items)
        else:
            entries = _from_table(delimited_grids(text), items)
        copies: Counter[int] = Counter()
        for place, position, count in entries:
            copies[position] += count
            if copies[position] > items.copies(position):
                raise InputError(
                    f"{place}: the item is interdicted {copies[position]} times, but its count is "
                    f"{items.copies(position)}"
                )
    except InputError as error:
        raise InputError(f"{label_of(path)}: {error}") from None
    return sorted(copies.elements())


class _Items:
    """Finds the items of a plan in an instance whose rows may since have moved."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def copies(self, position: int) -> int:
        return 1 if self.instance.counts is None else int(self.instance.counts[position])

    @cached_property
    def by_name(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for position, name in enumerate(self.instance.names or ()):
            positions.setdefault(_as_saved(name), []).append(position)
        return positions

    def find(self, position: object, name: str | None, place: str) -> int:
        names = self.instance.names
        known = position if type(position) is int and 0 <= position < len(self.instance) else None
        if known is not None and names and name and _as_saved(names[known]) == _as_saved(name):
            return known
        if not name or name == str(position) or (names is None and position is not None):
            if known is None:
                raise InputError(
                    f"{place}: {brief(position)} is no position among {len(self.instance)} items"
                )
            return known
        found = self.by_name.get(_as_saved(name), [])
        if len(found) != 1:
            cause = "several items are" if found else "no item is"
            raise InputError(
                f"{place}: {cause} named {brief(name)}; is it another instance's plan?"
            )
        return found[0]


def _as_saved(name: str) -> str:
    return clean_name(spreadsheet_safe(name)).lstrip("' ")[: MAX_CELL - 10]


def _from_json(content: Any, items: _Items) -> Iterator[tuple[str, int, int]]:
    fields = content if isinstance(content, dict) else {"interdicted": content}
    if "interdicted" not in fields and isinstance(fields.get("result"), dict):
        fields = fields["result"]  # a question's answer
    entries, names = fields.get("interdicted"), fields.get("interdicted_names")
    if not isinstance(entries, list):
        raise InputError('expected a result with the list "interdicted", or such a list alone')
    if entries and isinstance(entries[0], dict):
        raise InputError("this holds several results; a plan is one of them")
    if names is not None and not (isinstance(names, list) and len(names) == len(entries)):
        raise InputError('"interdicted_names" does not match "interdicted"; mend or delete it')
    for at, entry in enumerate(entries):
        place = f"interdicted[{at}]"
        if isinstance(entry, str):
            yield place, items.find(None, entry, place), 1
        else:
            yield place, items.find(entry, str(names[at]) if names else None, place), 1


def _from_table(grids: list[Grid], items: _Items) -> Iterator[tuple[str, int, int]]:
    def score(row: list[str]) -> float:
        headers = set(map(plain, row))
        return float("fate" in headers and not headers.isdisjoint(("position", "name")))

    table = find_table(grids, score)
    if not table.score:
        raise InputError("expected a saved result: JSON, or a table with the columns name and fate")
    headers = list(map(plain, table.header))
    for number, row in enumerate(table.grid.rows, table.header_row + 1):
        if not any(map(str.strip, row)):
            continue
        cells, place = dict(zip(headers, map(str.strip, row), strict=False)), f"row {number}"
        if "fate" not in cells and table.grid.delimiter:
            raise InputError(f"{place}: it has no fate; is the file cut off?")
        for share in filter(None, map(str.strip, cells.get("fate", "").lower().split(","))):
            if not (found := _SHARE.fullmatch(share)):
                raise InputError(f"{place}: {brief(share)} is not interdicted, packed or unused")
            if found[2] == "interdicted":
                given = cells.get("position") or None
                whole = re.fullmatch(r"([0-9]{1,9})(?:\.0)?", given or "")
                position = items.find(int(whole[1]) if whole else given, cells.get("name"), place)
                yield place, position, int(found[1]) if found[1] else items.copies(position)
