"""Save results as JSON or as a table."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from interknap.errors import InputError
from interknap.formats.numerals import numeral, numerals
from interknap.formats.source import FilePath, as_path, suffix_of
from interknap.formats.tables.export import (
    fixed_fate_columns,
    item_sheet,
    number_columns,
    write_sheets,
)
from interknap.formats.tables.grid import MAX_CELL, Sheet
from interknap.formats.tables.workbook_export import check_rows
from interknap.formats.writing import write_text
from interknap.inputs.checks import Row, brief
from interknap.instance import Instance, checked_instance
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


def write_result(instance: Instance, result: Any, path: FilePath) -> None:
    """Save what `--output` saves, whole or not at all.

    `.json` holds the whole result. `.csv`, `.tsv` and `.xlsx` hold each item's fate, or for a
    sweep one row per budget.
    """
    checked_instance(instance)
    if isinstance(result, Sequence) and all(isinstance(each, Result) for each in result):
        save_sweep(instance, result, path)
    elif not hasattr(result, "to_dict") or not (
        isinstance(result, Evaluation) or hasattr(result, "sheets")
    ):
        raise InputError(f"result: expected a result of interknap, not {brief(result)}")
    elif (format := check_result_path(path)) == "json":
        write_text(json.dumps(result.to_dict()) + "\n", path)
    else:
        write_sheets(result_sheets(instance, result), path, format)


save_result = write_result


def result_sheets(instance: Instance, result: Any) -> list[Sheet]:
    """A question's answer lays out its own."""
    if hasattr(result, "sheets"):
        return list(result.sheets(instance))
    return [item_sheet(fate_columns(instance, result)), _figures("Result", instance, [result])]


def fates(instance: Instance, result: Evaluation) -> dict[str, list[Any]]:
    """The columns of the saved table, ready for `DataFrame(...)`: one row for each item."""
    columns = fate_columns(checked_instance(instance), result)
    return {
        header: column.tolist() if isinstance(column, np.ndarray) else list(column)
        for header, column in columns.items()
    }


def save_sweep(instance: Instance, results: Sequence[Result], path: FilePath) -> None:
    """A list of results as JSON, or a table with one row per budget."""
    format = check_result_path(path)
    if format == "json":
        write_text(json.dumps([result.to_dict() for result in results]) + "\n", path)
        return
    title, columns, text_columns = _figures("Sweep", instance, results)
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


def fate_columns(instance: Instance, result: Evaluation) -> dict[str, Sequence[str] | Row]:
    if not (hasattr(result, "interdicted") and hasattr(result, "packed")):
        raise InputError(
            f"result: expected a result with a plan and a packing, not {brief(result)}"
        )
    is_within = max((*result.interdicted, *result.packed), default=-1) < len(instance)
    rows = copies_by_fate(instance, result) if is_within else None
    if rows is None or rows[2].min(initial=0) < 0:
        raise InputError("result: it has items that the instance lacks; is it another instance's?")
    copies = list(zip(*(row.tolist() for row in rows), strict=True))
    words = {triple: _fate(triple) for triple in set(copies)}
    positions = np.arange(len(instance))
    return {
        "position": positions,
        "name": instance.names or numerals(positions),
        "fate": [words[triple] for triple in copies],
        **number_columns(instance),
        **fixed_fate_columns(instance),
    }


def _fate(copies: tuple[int, int, int]) -> str:
    """One word where all copies share a fate, else as in "2 interdicted, 1 packed"."""
    shares = [(count, fate) for count, fate in zip(copies, FATES, strict=True) if count]
    if len(shares) > 1:
        return ", ".join(f"{count} {fate}" for count, fate in shares)
    return shares[0][1] if shares else "unused"


def _figures(title: str, instance: Instance, results: Sequence[Any]) -> Sheet:
    keys = ["value", "packed_profit"]
    columns: dict[str, Sequence[str]] = {}
    if all(isinstance(result, Result) for result in results):
        keys = ["value", "lower_bound", "gap", "status", "method", "seconds"]
        if not isinstance(instance.budget, tuple):
            keys.insert(0, "budget")
        else:
            for at, name in enumerate(instance.budget_names or range(1, len(instance.budget) + 1)):
                columns[f"budget_{name}"] = [numeral(result.budget[at]) for result in results]
    text_columns = tuple(key for key in keys if key in ("status", "method"))
    for key in keys:
        shown = str if key in text_columns else numeral
        columns[key] = [shown(getattr(result, key)) for result in results]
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
