"""Tables that are in memory already: data frames, and the shapes that they take in JSON."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from interknap.errors import InputError
from interknap.formats.plain_text import plain
from interknap.formats.tables.grid import Grid, cell_text
from interknap.formats.tables.header import candidates
from interknap.inputs.checks import brief, is_sequence
from interknap.inputs.labels import Axis

_Column = tuple[object, Sequence[Any]]
_BLOCK = 2**14


def frame_grid(frame: Any) -> tuple[Grid, Any]:
    """A pandas or polars frame, or a mapping of columns, and its pandas index if it has one.

    Neither library is imported.
    """
    if isinstance(frame, Mapping):
        rows = Axis(None, None)
        aligned = {header: rows.aligned(cells, brief(header)) for header, cells in frame.items()}
        return _grid(_mapped_columns(aligned)), rows.labels
    if hasattr(frame, "iloc"):
        return _grid(_pandas_columns(frame)), frame.index
    frame = frame.collect() if hasattr(frame, "collect") else frame
    return _grid([(column.name, column.to_list()) for column in frame.get_columns()]), None


def _pandas_columns(frame: Any) -> list[_Column]:
    def cells(column: Any) -> list[Any]:
        values = column.tolist()
        if column.hasnans:
            return [None if gap else v for v, gap in zip(values, column.isna(), strict=True)]
        return values

    def header(label: object) -> object:
        return "_".join(filter(None, map(str, label))) if isinstance(label, tuple) else label

    columns: list[_Column] = [(header(label), cells(column)) for label, column in frame.items()]
    index = frame.index
    if index.nlevels > 1:
        labels = [" ".join(filter(None, map(cell_text, label))) for label in index]
        return _with_index(columns, "", labels)
    return _with_index(columns, "" if index.name is None else str(index.name), cells(index))


def _with_index(columns: list[_Column], title: str, labels: Sequence[Any]) -> list[_Column]:
    """An index gives the names, unless a column does, or it merely numbers the rows."""
    if any(candidates([title], {}).values()):
        return [(title, labels), *columns]
    has_names = candidates([str(header) for header, _ in columns], {})["name"]
    if not has_names and (title or not all(str(label).isdigit() for label in labels)):
        return [("name", labels), *columns, *[(title, labels)] * bool(title)]
    return [*columns, (title, labels)] if title else columns


def _mapped_columns(content: Mapping[Any, Any]) -> list[_Column]:
    columns: list[_Column] = []
    for header, cells in content.items():
        if not is_sequence(cells):
            raise InputError(f"{brief(header)}: expected a column, not {brief(cells)}")
        columns.append((header, cells.tolist() if hasattr(cells, "tolist") else list(cells)))
        if len(columns[-1][1]) != len(columns[0][1]):
            raise InputError(
                f"the columns {brief(columns[0][0])} and {brief(header)} differ in length"
            )
    return columns


def json_grid(content: Any) -> Grid | None:
    """The table that pandas, polars or R saved in any of their layouts, if this is one."""
    if isinstance(content, list):
        return _grid(_record_columns(content)) if _all(content, dict) else None
    if not isinstance(content, dict):
        return None
    data, values = content.get("data"), list(content.values())
    if "schema" in content and _all(data, dict):
        return json_grid(data)
    if isinstance(headers := content.get("columns"), list) and _all(data, list):
        columns = _record_columns([dict(enumerate(row)) for row in content["data"]])
        columns = [(header, cells) for header, (_, cells) in zip(headers, columns, strict=False)]
        index = content.get("index")
        is_indexed = isinstance(index, list) and len(index) == len(content["data"])
        return _grid(_with_index(columns, "", content["index"]) if is_indexed else columns)
    if _all(values, dict):
        if candidates(list(content), {})["profit"] or not candidates(list(values[0]), {})["profit"]:
            labels = list(dict.fromkeys(chain.from_iterable(values)))
            columns = [(key, list(map(cells.get, labels))) for key, cells in content.items()]
            return _grid(_with_index(columns, "", labels))
        return _grid(_with_index(_record_columns(values), "", list(content)))
    if _all(values, list) and {"profits", "weights", "costs"}.isdisjoint(map(plain, content)):
        return _grid(_mapped_columns(content))
    return None


def _all(entries: Any, kind: type) -> bool:
    return isinstance(entries, list) and set(map(type, entries)) == {kind}


def _record_columns(records: list[dict[Any, Any]]) -> list[_Column]:
    headers = dict.fromkeys(chain.from_iterable(records))
    columns: list[_Column] = [(key, [record.get(key) for record in records]) for key in headers]
    row_names = [cells for key, cells in columns if key == "_row"]  # R's jsonlite
    return _with_index(columns, "", row_names[0]) if row_names else columns


def _grid(columns: list[_Column]) -> Grid:
    def rows() -> Iterator[Iterable[list[str]]]:
        yield [[str(header) for header, _ in columns]]
        for start in range(0, len(columns[0][1]) if columns else 0, _BLOCK):
            texts = (map(cell_text, cells[start : start + _BLOCK]) for _, cells in columns)
            yield map(list, zip(*texts, strict=True))

    return Grid(chain.from_iterable(rows()), first_row=-1)
