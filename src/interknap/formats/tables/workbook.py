"""Read xlsx, xls and ods workbooks, through calamine."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from interknap.errors import InputError
from interknap.formats.source import check_unpacked_size
from interknap.formats.tables.grid import Grid, Marks, cell_text
from interknap.formats.tables.sheet_survey import survey, xls_has_hidden_rows
from interknap.inputs.checks import brief
from interknap.inputs.warning import warn

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except BaseException as error:  # zip and XML parsers raise all sorts, and Rust panics
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"not a workbook, or a damaged one ({error!r:.100})") from None


def workbook_grids(data: bytes, choice: str | int | None) -> list[Grid]:
    """The chosen sheet, or else all visible ones."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = None
    with _damage_reported():
        if data.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            check_unpacked_size(sum(part.file_size for part in archive.infolist()), len(data))
        elif _ENCRYPTED in data:
            raise InputError("this workbook is protected by a password; save it without one")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if archive is None and xls_has_hidden_rows(data):
        warn("hidden or filtered rows of an xls workbook are read like any other; xlsx tells which")
    if choice is None:
        titles = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    else:
        titles = [_chosen([sheet.name for sheet in sheets], str(choice))]
    return [_grid(book, archive, title) for title in titles]


def _chosen(titles: list[str], choice: str) -> str:
    by_number = {str(number): title for number, title in enumerate(titles, 1)}
    known = by_number | {title.strip().casefold(): title for title in titles}
    if choice.strip().casefold() not in known:
        listed = ", ".join(map(repr, titles))
        raise InputError(f"there is no sheet {brief(choice)}; the sheets, from 1, are {listed}")
    return known[choice.strip().casefold()]


def _grid(book: Any, archive: zipfile.ZipFile | None, title: str) -> Grid:
    marks = Marks()
    with _damage_reported():
        corrections = {} if archive is None else survey(archive, title, marks)
        values = book.get_sheet_by_name(title).to_python(skip_empty_area=False)

    def rows() -> Iterator[list[str]]:
        for number in range(1, max(len(values), max(corrections, default=0)) + 1):
            row = list(map(cell_text, values[number - 1])) if number <= len(values) else []
            for column, text in corrections.get(number, ()):
                row += [""] * (column + 1 - len(row))
                row[column] = text
            yield row

    return Grid(rows(), sheet=title, marks=marks)
