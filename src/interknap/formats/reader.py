"""From a file to an `Instance`."""

import logging
from typing import Any

from interknap.errors import InputError
from interknap.formats.amounts import amount, assigned_capacities
from interknap.formats.detect import READABLE, is_workbook, text_format
from interknap.formats.fields import ColumnChoice, Fields, Settings
from interknap.formats.json_text import parse_json
from interknap.formats.ki import parse_ki, parse_trs
from interknap.formats.mibs.pair import parse_mibs
from interknap.formats.source import FilePath, decoded, label_of, open_source, suffix_of
from interknap.formats.tables.delimited import delimited_grids
from interknap.formats.tables.items import parse_table
from interknap.formats.tables.workbook import workbook_grids
from interknap.inputs.checks import brief, checked_row, is_sequence
from interknap.inputs.warning import warn
from interknap.instance import Instance, checked_counts

_DECIMAL_MARKS = {None: None, ".": "point", "point": "point", ",": "comma", "comma": "comma"}
_TEXT_PARSERS = {"ki": parse_ki, "trs": parse_trs, "json": parse_json}


def read(
    path: FilePath,
    *,
    budget: Any = None,
    capacity: Any = None,
    columns: ColumnChoice | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    aux: FilePath | None = None,
    format: str | None = None,
) -> Instance:
    """Read an instance from a file, or from standard input if `path` is "-".

    The format is recognised by content: `.ki`, JSON, CSV, TSV, xlsx, MibS's MPS or LP with its aux
    file, or the text of Tang, Richard and Smith; each may be gzipped.

    Args:
        budget: supplies or replaces the file's: a number, or a share of the total such as "20%".
        capacity: likewise; with several capacities, a list in column order or a mapping by name.
        columns: a table's headers for the roles profit, cost, weight (one or a list), name and
            count, where they are not the usual ones.
        sheet: a workbook's sheet, by name or by number from 1.
        decimal: "point" or "comma", where a table's numbers could be read two ways.
        encoding: of a text file that is not Unicode.
        aux: MibS's aux file, if it does not lie beside the model under the same name.
        format: "ki", "json", "csv", "tsv", "xlsx", "mps", "lp" or "trs".
    """
    settings = Settings(columns, sheet, decimal, encoding, aux)
    instance, notes = read_with_notes(path, settings, format, budget, capacity)
    for note in notes:
        logging.getLogger(__name__).info("%s: %s", label_of(path), note)
    return instance


def read_with_notes(
    path: FilePath,
    settings: Settings,
    format: str | None,
    budget: Any,
    capacity: Any,
    default_budget: int | str | None = None,
) -> tuple[Instance, list[str]]:
    """The instance, and sentences on how the file was understood."""
    if format not in (None, *READABLE):
        raise InputError(f"format: {brief(format)} is none of {', '.join(READABLE)}")
    if settings.decimal not in tuple(_DECIMAL_MARKS):
        raise InputError(f"decimal: expected 'point' or 'comma', not {brief(settings.decimal)}")
    try:
        fields = _parse(path, settings._replace(decimal=_DECIMAL_MARKS[settings.decimal]), format)
        if budget is None and fields.budget is None:
            budget = default_budget
        return _instance(fields, budget, capacity), fields.notes
    except InputError as error:
        raise InputError(f"{label_of(path)}: {error}") from None
    except MemoryError:
        raise InputError(f"{label_of(path)}: too large for the memory that is available") from None


def _parse(path: FilePath, settings: Settings, format: str | None) -> Fields:
    source = open_source(path)
    if format == "xlsx" or (format is None and is_workbook(source.data)):
        return parse_table(workbook_grids(source.data, settings.sheet), settings)
    text = decoded(source.data, settings.encoding)
    source = source._replace(data=b"")  # frees the bytes of a large file
    format = format or text_format(text, suffix_of(source.path))
    if settings.sheet is not None:
        warn(f"--sheet has no effect: {label_of(path)} is not a workbook")
    if format in ("csv", "tsv"):
        return parse_table(delimited_grids(text), settings)
    if settings.columns:
        warn(f"--column has no effect: {label_of(path)} is not a table")
    if format in _TEXT_PARSERS:
        return _TEXT_PARSERS[format](text)
    return parse_mibs(source, text, format, settings)


def _instance(fields: Fields, budget: Any, capacity: Any) -> Instance:
    missing = {
        "budget": budget is None and fields.budget is None,
        "capacity": capacity is None and fields.capacity is None,
    }
    if absent := [limit for limit, is_missing in missing.items() if is_missing]:
        raise InputError(
            f"the file has no {' and no '.join(absent)}; give "
            f"{' and '.join(f'--{limit}' for limit in absent)}, as a number or a share such as 20%"
        )
    if budget is not None:
        fields.budget = _supplied(budget, fields.costs, fields, "budget", "costs")
    if capacity is not None:
        fields.capacity = _capacities(fields, capacity)
    return Instance(
        profits=fields.profits,
        weights=fields.weights,
        costs=fields.costs,
        budget=fields.budget,
        capacity=fields.capacity,
        names=fields.names,
        counts=fields.counts,
        capacity_names=fields.capacity_names,
    )


def _supplied(given: Any, values: Any, fields: Fields, place: str, field: str) -> Any:
    if not isinstance(given, str):
        return given
    row = checked_row(values, field)
    counts = None if fields.counts is None else checked_counts(fields.counts, len(row), 1)
    return amount(given, row, counts, place, fields.decimal)


def _capacities(fields: Fields, given: Any) -> list[Any]:
    weights = fields.weights
    nested = is_sequence(weights) and len(weights) and is_sequence(weights[0])
    rows = weights if nested else [weights]
    names = fields.capacity_names
    names = list(map(str, names)) if is_sequence(names) and len(names) == len(rows) else None
    assigned = assigned_capacities(given, names, len(rows))
    own = fields.capacity if is_sequence(fields.capacity) else [fields.capacity]
    capacities = []
    for position, row in enumerate(rows):
        if position in assigned:
            capacities.append(_supplied(assigned[position], row, fields, "capacity", "weights"))
        elif fields.capacity is not None and position < len(own):
            capacities.append(own[position])
        else:
            name = names[position] if names else str(position + 1)
            raise InputError(f"no capacity is given for {brief(name)}; add --capacity for it")
    return capacities
