"""An instance as a table, and tables as files."""

from collections.abc import Sequence

from interknap.formats.numerals import numeral, numerals
from interknap.formats.safe_text import spreadsheet_safe
from interknap.formats.source import FilePath
from interknap.formats.tables.delimited import delimited_text
from interknap.formats.tables.grid import Sheet
from interknap.formats.tables.items import clean_name, guarded_name
from interknap.formats.tables.workbook import MAX_CELL, write_workbook
from interknap.formats.writing import write_text
from interknap.inputs.checks import brief
from interknap.inputs.warning import warn
from interknap.instance import Instance, capacities_of, weight_rows_of


def write_sheets(sheets: Sequence[Sheet], path: FilePath, format: str) -> None:
    """All sheets as a workbook, or the first as CSV or TSV."""
    if format == "xlsx":
        write_workbook(sheets, path)
    else:
        write_text(delimited_text(sheets[0], "\t" if format == "tsv" else ","), path)


def number_columns(instance: Instance) -> dict[str, Sequence[str]]:
    rows = weight_rows_of(instance)
    labels = instance.capacity_names or [str(number + 1) for number in range(len(rows))]
    headers = [label if label == "weight" else f"weight_{label}" for label in labels]
    if len(rows) == 1 and instance.capacity_names is None:
        headers = ["weight"]
    columns = {"profit": instance.profits, "cost": instance.costs}
    columns |= zip(headers, rows, strict=True)
    if instance.counts is not None:
        columns["count"] = instance.counts
    return {header: numerals(row) for header, row in columns.items()}


def write_table(instance: Instance, path: FilePath, format: str) -> None:
    columns = number_columns(instance)
    if instance.names is None:
        sheet = Sheet("Items", columns)
    else:
        names = list(map(guarded_name, instance.names))
        sheet = Sheet("Items", {"name": names, **columns}, ("name",))
        for name, cell in zip(instance.names, names, strict=True):
            if not name or clean_name(spreadsheet_safe(cell))[:MAX_CELL] != name:
                warn(f"a table cannot hold names such as {brief(name)} exactly: JSON can")
                break
    write_sheets([sheet], path, format)
    flags = "".join(f" --capacity {numeral(limit)}" for limit in capacities_of(instance))
    warn(
        "a table cannot hold the budget and the capacity: read it back with "
        f"--budget {numeral(instance.budget)}{flags}"
    )
