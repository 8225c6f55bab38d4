"""An instance as a table, and tables as files."""

from collections.abc import Mapping, Sequence

import numpy as np

from interknap.formats.numerals import numeral, numerals
from interknap.formats.safe_text import spreadsheet_safe
from interknap.formats.source import FilePath
from interknap.formats.tables.columns import ROW_TYPE
from interknap.formats.tables.delimited import delimited_text
from interknap.formats.tables.grid import MAX_CELL, Sheet
from interknap.formats.tables.header import limit_names, resource_of
from interknap.formats.tables.labels import clean_name, guarded_name
from interknap.formats.tables.summaries import Numbers, has_summary_pattern
from interknap.formats.tables.workbook_export import write_workbook
from interknap.formats.writing import write_text
from interknap.inputs.checks import Row, brief
from interknap.inputs.warning import warn
from interknap.instance import Instance, budgets_of, capacities_of, cost_rows_of, weight_rows_of
from interknap.runtime.arrays import Mask


def write_sheets(sheets: Sequence[Sheet], path: FilePath, format: str) -> None:
    """All sheets as a workbook, or the first as CSV or TSV."""
    if format == "xlsx":
        write_workbook(sheets, path)
    else:
        write_text(delimited_text(sheets[0], "\t" if format == "tsv" else ","), path)


def number_columns(instance: Instance) -> dict[str, Row]:
    costs, weights = cost_rows_of(instance), weight_rows_of(instance)
    columns = {"profit": instance.profits}
    columns |= zip(_headers("cost", instance.budget_names, len(costs)), costs, strict=True)
    columns |= zip(_headers("weight", instance.capacity_names, len(weights)), weights, strict=True)
    if instance.counts is not None:
        columns["count"] = instance.counts
    return columns


def _headers(role: str, names: tuple[str, ...] | None, count: int) -> list[str]:
    """Headers from which the reader gets these names back, in quotes where it takes that."""
    if names is None:
        return [role] if count == 1 else [f"{role}_{number + 1}" for number in range(count)]
    headers = [name if name == role == "weight" else f"{role}_{name}" for name in names]
    found = [resource_of(role, 0, header.strip()) for header in headers]
    is_plain = all(each and each.form != "aside" for each in found)
    if is_plain and limit_names(role, [header.strip() for header in headers]) == names:
        return headers
    return [f"{role}_'{name}'" for name in names]


def fixed_fate_columns(instance: Instance) -> dict[str, Mask]:
    masks = {"protected": instance.integers.protected, "required": instance.integers.required}
    return {header: mask for header, mask in masks.items() if mask is not None}


def item_sheet(columns: Mapping[str, Sequence[str] | Row]) -> Sheet:
    """Columns of text, of numbers or of flags, as a sheet."""

    def cells(column: Sequence[str] | Row) -> Sequence[str]:
        if not isinstance(column, np.ndarray):
            return column
        return np.where(column, "yes", "no").tolist() if column.dtype == bool else numerals(column)

    texts = (h for h, c in columns.items() if not isinstance(c, np.ndarray) or c.dtype == bool)
    return Sheet(
        "Items", {header: cells(column) for header, column in columns.items()}, tuple(texts)
    )


def write_table(instance: Instance, path: FilePath, format: str) -> None:
    numbers = number_columns(instance)
    columns: dict[str, Sequence[str] | Row] = {**numbers, **fixed_fate_columns(instance)}
    if instance.names is not None:
        names = list(map(guarded_name, instance.names))
        columns = {"name": names, **columns}
        for name, cell in zip(instance.names, names, strict=True):
            if not name or clean_name(spreadsheet_safe(cell))[:MAX_CELL] != name:
                warn(f"a table cannot hold names such as {brief(name)} exactly: JSON can")
                break
    if has_summary_pattern(Numbers(list(numbers.values()), instance.counts)):
        columns[ROW_TYPE] = ["item"] * len(instance)
    write_sheets([item_sheet(columns)], path, format)
    limits = {"budget": budgets_of(instance), "capacity": capacities_of(instance)}
    flags = (f"--{flag} {numeral(limit)}" for flag, each in limits.items() for limit in each)
    warn(f"a table cannot hold the budget and the capacity: read it back with {' '.join(flags)}")
