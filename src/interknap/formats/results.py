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
from interknap.instance import Instance, checked_instance, with_fates
from interknap.result import Evaluation, Result
from interknap.runtime.arrays import Ints

FATES = ("interdicted", "packed", "unused")
_MOST_ITEMS_WITH_PLANS = 2000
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

    `result` is from `solve`, `evaluate`, `sweep`, `cheapest`, `fortify` or `importance`. `.json`
    holds all of it. `.csv`, `.tsv` and `.xlsx` have a row for each item, or for each budget.
    """
    checked_instance(instance)
    is_importance = hasattr(result, "other_plans")
    if isinstance(result, Sequence) and not is_importance:
        save_sweep(instance, [_plan_of(each) for each in result], path)
        return
    plan, format = _plan_of(result), check_result_path(path)
    if format == "json":
        write_text(json.dumps(saved_fields(result)) + "\n", path)
    elif is_importance:
        write_sheets([_importance(result.columns())], path, format)
    else:
        items = item_sheet(_fate_columns(instance, result))
        write_sheets([items, _figures("Result", instance, [plan])], path, format)


def saved_fields(result: Any) -> Any:
    """What JSON holds: `to_dict`, but without two plans for every item where the items are many."""
    if hasattr(result, "other_plans"):
        return result.to_dict(plans=len(result) <= _MOST_ITEMS_WITH_PLANS)
    return [each.to_dict() for each in result] if isinstance(result, Sequence) else result.to_dict()


def fates(instance: Instance, result: Any) -> dict[str, list[Any]]:
    """The columns of the saved table, ready for `DataFrame(...)`: one row for each item."""
    columns = _fate_columns(checked_instance(instance), result)
    return {
        header: column.tolist() if isinstance(column, np.ndarray) else list(column)
        for header, column in columns.items()
    }


def _plan_of(result: Any) -> Any:
    """The questions lie above this package, so their answers are known by their fields."""
    plan = getattr(result, "result", result)
    if not isinstance(plan, Evaluation):
        raise InputError(f"result: expected a result of interknap, not {brief(result)}")
    return plan


def _importance(columns: dict[str, list[Any]]) -> Sheet:
    words = ("name", "role")
    texts: dict[str, Sequence[str]] = {
        header: [
            "" if cell is None else (str if header in words else numeral)(cell) for cell in cells
        ]
        for header, cells in columns.items()
    }
    return Sheet("Importance", texts, words)


def save_sweep(instance: Instance, results: Sequence[Result], path: FilePath) -> None:
    """A list of results as JSON, or a table with one row per budget."""
    format = check_result_path(path)
    if format == "json":
        write_text(json.dumps(saved_fields(results)) + "\n", path)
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


def _fate_columns(instance: Instance, answer: Any) -> dict[str, Sequence[str] | Row]:
    result = _plan_of(answer)
    is_within = max((*result.interdicted, *result.packed), default=-1) < len(instance)
    rows = copies_by_fate(instance, result) if is_within else None
    if rows is None or rows[2].min(initial=0) < 0:
        raise InputError("result: it has items that the instance lacks; is it another instance's?")
    if fortified := getattr(answer, "protected", ()):
        instance = with_fates(instance, protect=fortified)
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
