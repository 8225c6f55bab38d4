"""Save results as JSON or as a table."""

import json
from collections import Counter
from collections.abc import Sequence

import numpy as np

from interknap.errors import InputError
from interknap.formats.numerals import numeral, numerals
from interknap.formats.source import FilePath, as_path, suffix_of
from interknap.formats.tables.export import number_columns, write_sheets
from interknap.formats.tables.grid import Sheet
from interknap.formats.tables.workbook import MAX_CELL, check_rows
from interknap.formats.writing import write_text
from interknap.instance import Instance
from interknap.result import Evaluation, Result
from interknap.runtime.arrays import Ints

FATES = ("interdicted", "packed", "unused")
_FORMATS = ("json", "csv", "tsv", "xlsx")


def check_result_path(path: FilePath, rows: int = 0) -> str:
    """The format that the extension asks for. Call it before solving, so that no run is lost."""
    format = "json" if path == "-" else suffix_of(as_path(path))[1:]
    if format not in _FORMATS:
        raise InputError(f"{path}: a result is saved as .json, .csv, .tsv or .xlsx")
    if format == "xlsx":
        check_rows(rows, path)
    return format


def save_result(instance: Instance, result: Evaluation, path: FilePath) -> None:
    """The whole result as JSON, or each item's fate as a table."""
    format = check_result_path(path)
    if format == "json":
        write_text(json.dumps(result.to_dict()) + "\n", path)
    else:
        write_sheets([_fates(instance, result), _figures("Result", [result])], path, format)


def save_sweep(instance: Instance, results: Sequence[Result], path: FilePath) -> None:
    """A list of results as JSON, or a table with one row per budget."""
    format = check_result_path(path)
    if format == "json":
        write_text(json.dumps([result.to_dict() for result in results]) + "\n", path)
        return
    title, columns, text_columns = _figures("Sweep", results)
    columns["interdicted"] = [_plan_cell(instance, result) for result in results]
    write_sheets([Sheet(title, columns, (*text_columns, "interdicted"))], path, format)


def copies_by_fate(instance: Instance, result: Evaluation) -> tuple[Ints, Ints, Ints]:
    """How many copies of each item are interdicted, packed and unused."""
    interdicted, packed = (
        np.bincount(np.array(positions, np.int64), minlength=len(instance))
        for positions in (result.interdicted, result.packed)
    )
    unused = (1 if instance.counts is None else instance.counts) - interdicted - packed
    return interdicted, packed, unused


def _fates(instance: Instance, result: Evaluation) -> Sheet:
    copies = list(zip(*(row.tolist() for row in copies_by_fate(instance, result)), strict=True))
    words = {triple: _fate(triple) for triple in set(copies)}
    positions = numerals(np.arange(len(instance)))
    columns = {
        "position": positions,
        "name": instance.names or positions,
        "fate": [words[triple] for triple in copies],
        **number_columns(instance),
    }
    return Sheet("Items", columns, ("name", "fate"))


def _fate(copies: tuple[int, int, int]) -> str:
    """One word where all copies share a fate, else as in "2 interdicted, 1 packed"."""
    shares = [(count, fate) for count, fate in zip(copies, FATES, strict=True) if count]
    if len(shares) > 1:
        return ", ".join(f"{count} {fate}" for count, fate in shares)
    return shares[0][1] if shares else "unused"


def _figures(title: str, results: Sequence[Evaluation]) -> Sheet:
    keys = ["value", "packed_profit"]
    if all(isinstance(result, Result) for result in results):
        keys = ["budget", "value", "lower_bound", "gap", "status", "method", "seconds"]
    text_columns = tuple(key for key in keys if key in ("status", "method"))
    columns: dict[str, Sequence[str]] = {
        key: [(str if key in text_columns else numeral)(getattr(result, key)) for result in results]
        for key in keys
    }
    return Sheet(title, columns, text_columns)


def _plan_cell(instance: Instance, result: Result) -> str:
    labels: list[str] = []
    copies = Counter(result.interdicted)
    room = MAX_CELL - 100
    for position, count in copies.items():
        name = str(position) if instance.names is None else instance.names[position]
        labels.append(name if count == 1 else f"{name} x{count}")
        room -= len(labels[-1]) + 2
        if room < 0:
            labels[-1] = f"... {len(copies) - len(labels) + 1:,} more (JSON holds them all)"
            break
    return ", ".join(labels)
