"""From a file or a frame to an `Instance`. Each format's code loads only when it is needed."""

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from interknap.errors import InputError
from interknap.formats.amounts import Wish
from interknap.formats.completion import Additions, completed
from interknap.formats.detect import READABLE, WORKBOOKS, text_format
from interknap.formats.fields import ColumnChoice, Fields, Settings
from interknap.formats.ki import parse_ki, parse_trs
from interknap.formats.source import FilePath, Source, decoded, is_workbook, label_of, open_source
from interknap.inputs.checks import brief
from interknap.inputs.warning import warn
from interknap.instance import Instance

if TYPE_CHECKING:
    from interknap.formats.tables.grid import Grid

_DECIMAL_MARKS = {None: None, ".": "point", "point": "point", ",": "comma", "comma": "comma"}


class Reading(NamedTuple):
    instance: Instance
    notes: list[str]
    """Sentences on how the file was understood."""
    has_budget: bool
    """False if the default budget stands in for one."""


def read(
    path: Any,
    *,
    budget: Any = None,
    capacity: Any = None,
    columns: ColumnChoice | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    aux: FilePath | None = None,
    format: str | None = None,
    protected: Any = None,
    required: Any = None,
    most: int | None = None,
    all_rows: bool = False,
) -> Instance:
    """Read an instance from a path, an open file, a pandas or polars frame, or "-" for stdin.

    The format is recognised by content: `.ki`, JSON, CSV, TSV, xlsx, xls, ods, MibS's MPS or LP
    with its aux file, or the text of Tang, Richard and Smith; each may be gzipped or zipped.

    Args:
        budget: supplies or replaces the file's: a number, or a share such as "20%" of all that
            can be interdicted. With several, a list in column order or a mapping by name.
        capacity: likewise; a share is of all weights.
        columns: a table's headers for the roles profit, cost and weight (one or a list), name,
            count, protected and required, where they are not the usual ones.
        sheet: a workbook's sheet, by name or by number from 1.
        decimal: "point" or "comma", where a table's numbers could be read two ways.
        encoding: of a text file that is not Unicode.
        aux: MibS's aux file, if it does not lie beside the model under the same name.
        format: "ki", "json", "csv", "tsv", "xlsx", "xls", "ods", "mps", "lp" or "trs".
        protected, required: names, positions or a mask, which add to the file's.
        most: adds a budget of so many items. It is the only one if there is no other.
        all_rows: take every row of a table for an item, also one that looks like a total or is
            filtered or commented out.
    """
    settings = Settings(columns, sheet, decimal, encoding, aux, all_rows)
    instance, notes, _ = read_fully(
        path, settings, format, budget, capacity, protected=protected, required=required, most=most
    )
    if logging := sys.modules.get("logging"):  # otherwise nobody can be listening
        for note in notes:
            logging.getLogger(__name__).info("%s: %s", _label(path), note)
    return instance


def read_fully(
    path: Any,
    settings: Settings,
    format: str | None,
    budget: Any,
    capacity: Any,
    default_budget: int | str | None = None,
    *,
    protected: Any = None,
    required: Any = None,
    most: int | None = None,
) -> Reading:
    if format not in (None, *READABLE):
        raise InputError(f"format: {brief(format)} is none of {', '.join(READABLE)}")
    if settings.decimal not in tuple(_DECIMAL_MARKS):
        raise InputError(f"decimal: expected 'point' or 'comma', not {brief(settings.decimal)}")
    settings = settings._replace(decimal=_DECIMAL_MARKS[settings.decimal])
    budget, capacity = (list(x) if hasattr(x, "__next__") else x for x in (budget, capacity))
    given = Additions(budget, capacity, protected, required, most, default_budget)
    try:
        fields = _parse(path, settings, format, given)
        instance, has_budget = completed(fields, given)
        return Reading(instance, fields.notes, has_budget)
    except InputError as error:
        raise InputError(f"{_label(path)}: {error}") from None
    except MemoryError:
        raise InputError(f"{_label(path)}: too large for the memory that is available") from None


def _is_frame(source: object) -> bool:
    marks = ("itertuples", "get_columns", "collect_schema")
    return isinstance(source, Mapping) or any(hasattr(type(source), mark) for mark in marks)


def _label(source: Any) -> str:
    return "the frame" if _is_frame(source) else label_of(source)


def _parse(path: Any, settings: Settings, format: str | None, given: Additions) -> Fields:
    if _is_frame(path):
        from interknap.formats.tables.frames import frame_grid

        grid, index = frame_grid(path)
        fields = _table([grid], settings, given)
        fields.labels = None if index is None else index[fields.rows]
        return fields
    source = open_source(path)
    if source.data[257:263] in (b"ustar\0", b"ustar ") and b"\0\0" in source.data[:100]:
        raise InputError("this is a tar archive; unpack it first")
    if format in WORKBOOKS or (format is None and is_workbook(source.data)):
        from interknap.formats.tables.workbook import workbook_grids

        return _table(workbook_grids(source.data, settings.sheet), settings, given)
    text = decoded(source.data, source.encoding or settings.encoding, _named(settings, given))
    source = source._replace(data=b"")  # frees the bytes of a large file
    if settings.sheet is not None:
        warn(f"--sheet has no effect: {label_of(path)} is not a workbook")
    try:
        return _parse_text(
            source, text, format or text_format(text, source.suffix), settings, given
        )
    except InputError:
        from interknap.formats.other_files import what_else

        if kind := what_else(text):
            raise InputError(kind) from None
        raise


def _parse_text(
    source: Source, text: str, format: str, settings: Settings, given: Additions
) -> Fields:
    if format in ("csv", "tsv"):
        from interknap.formats.tables.delimited import delimited_grids

        return _table(delimited_grids(text), settings, given)
    if format == "json":
        from interknap.formats.json_text import parse_json

        fields = parse_json(text, lambda grid: _table([grid], settings, given))
    elif format in ("ki", "trs"):
        fields = parse_ki(text) if format == "ki" else parse_trs(text)
    else:
        from interknap.formats.mibs.pair import parse_mibs

        fields = parse_mibs(source, text, format, settings)
    if settings.columns and not fields.is_table:
        warn(f"--column has no effect: {source.path or 'the input'} is not a table")
    return fields


def _table(grids: "list[Grid]", settings: Settings, given: Additions) -> Fields:
    from interknap.formats.tables.items import parse_table

    wishes = {"cost": Wish.of(given.budget), "weight": Wish.of(given.capacity)}
    return parse_table(grids, settings, wishes)


def _named(settings: Settings, given: Additions) -> list[str]:
    """The headers and items that the user expects to be in the file."""
    headers = list(settings.columns.values()) if isinstance(settings.columns, Mapping) else []
    lists = (
        e if isinstance(e, list | tuple) else [e]
        for e in (*headers, given.protected, given.required)
    )
    return [
        word
        for texts in lists
        for text in texts
        if isinstance(text, str)
        for word in text.split(",")
    ]
