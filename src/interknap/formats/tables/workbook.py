"""xlsx workbooks, through openpyxl."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from itertools import islice
from typing import Any

from interknap.errors import InputError
from interknap.formats.safe_text import terminal_safe
from interknap.formats.source import FilePath, check_unpacked_size
from interknap.formats.tables.grid import Grid, Numeric, Sheet
from interknap.formats.writing import atomic_file
from interknap.inputs.checks import brief

MAX_ROWS = 2**20
MAX_CELL = 32_767


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever zip and XML parsers raise
        raise InputError(f"not an xlsx workbook, or a damaged one ({error!r:.100})") from None


def workbook_grids(data: bytes, choice: str | int | None) -> list[Grid]:
    """The chosen sheet, or else all visible ones."""
    from openpyxl import load_workbook

    with _damage_reported():
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_unpacked_size(sum(part.file_size for part in archive.infolist()), len(data))
            if "content.xml" in archive.namelist():
                raise InputError("this is an OpenDocument file; save it as xlsx or CSV")
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheets = book.worksheets
    if choice is None:
        sheets = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    else:
        sheets = [_chosen(sheets, str(choice))]
    return [Grid(_rows(sheet), sheet=sheet.title) for sheet in sheets]


def _chosen(sheets: list[Any], choice: str) -> Any:
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    known = by_number | {sheet.title.strip().casefold(): sheet for sheet in sheets}
    if choice.strip().casefold() not in known:
        titles = ", ".join(repr(sheet.title) for sheet in sheets)
        raise InputError(f"there is no sheet {brief(choice)}; the sheets, from 1, are {titles}")
    return known[choice.strip().casefold()]


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # programs often state them wrongly
    rows = sheet.iter_rows(values_only=True)
    for _ in range(MAX_ROWS // 256 + 1):
        with _damage_reported():
            block = [_texts(row) for row in islice(rows, 256)]
        if not block:
            return
        yield from block
    raise InputError(f"the sheet has more than the limit of {MAX_ROWS:,} rows")


def _texts(row: Sequence[Any]) -> list[str]:
    if row.count(None) == len(row):
        return []
    return [
        "" if cell is None else Numeric(cell) if type(cell) in (int, float) else str(cell)
        for cell in row
    ]


def without_mark(cell: str) -> str:
    """A true number as 15e-1, which reads the same whatever mark the text cells use."""
    if type(cell) is not Numeric or "." not in cell:
        return cell
    sign, digits, exponent = Decimal(cell).as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"


def write_workbook(sheets: Sequence[Sheet], path: FilePath) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for sheet in sheets:
        check_rows(max(map(len, sheet.columns.values())), path)

    def cell(page: Any, text: str, is_text: bool) -> Any:
        if not is_text and text.isdigit() and len(text) <= 15:
            return int(text)
        made = WriteOnlyCell(page, terminal_safe(text))
        # An explicit type keeps a name from becoming a formula, and a float's last digit. Whole
        # numbers of over 15 digits stay text, which a spreadsheet does not round.
        made.data_type = "s" if is_text or text.isdigit() else "n"
        return made

    with atomic_file(path) as stream:
        book = Workbook(write_only=True)
        for sheet in sheets:
            page = book.create_sheet(sheet.title)
            page.freeze_panes = "A2"
            for number, (header, column) in enumerate(sheet.columns.items(), 1):
                width = max(map(len, [header, *column[:200]]))
                page.column_dimensions[get_column_letter(number)].width = min(width, 60) + 3
            headers = [cell(page, header, True) for header in sheet.columns]
            for made in headers:
                made.font = Font(bold=True)
            page.append(headers)
            kinds = [header in sheet.text_columns for header in sheet.columns]
            for row in zip(*sheet.columns.values(), strict=True):
                page.append([cell(page, *entry) for entry in zip(row, kinds, strict=True)])
        book.save(stream)


def check_rows(rows: int, path: FilePath) -> None:
    if rows >= MAX_ROWS:
        raise InputError(f"{path}: a sheet holds {MAX_ROWS - 1:,} rows, not {rows:,}; write CSV")
