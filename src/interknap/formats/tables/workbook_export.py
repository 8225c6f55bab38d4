"""Write xlsx workbooks, through openpyxl."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from interknap.errors import InputError
from interknap.formats.safe_text import terminal_safe
from interknap.formats.source import FilePath
from interknap.formats.tables.grid import MAX_ROWS, Sheet
from interknap.formats.writing import atomic_file


def write_workbook(sheets: Sequence[Sheet], path: FilePath) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for sheet in sheets:
        check_rows(max(map(len, sheet.columns.values())), path)

    def cell(page: Any, text: str, is_text: bool) -> Any:
        if not is_text and not text:
            return None
        if not is_text and text.isdigit() and len(text) <= 15:
            return int(text)
        made = WriteOnlyCell(page, terminal_safe(text))
        # An explicit type keeps a name from becoming a formula, and a float's last digit. Whole
        # numbers of over 15 digits stay text, which a spreadsheet does not round.
        made.data_type = "s" if is_text or text.isdigit() or _is_too_fine(text) else "n"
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


def _is_too_fine(numeral: str) -> bool:
    """Whether a float cannot hold the number, which is then saved as text."""
    return numeral == "inf" or (
        len(numeral) > 16 and Decimal(repr(float(numeral))) != Decimal(numeral)
    )


def check_rows(rows: int, path: FilePath) -> None:
    if rows >= MAX_ROWS:
        raise InputError(f"{path}: a sheet holds {MAX_ROWS - 1:,} rows, not {rows:,}; write CSV")
