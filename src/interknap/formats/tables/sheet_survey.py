"""What a sheet's values do not show: hidden rows, formulas, and errors."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from interknap.errors import InputError
from interknap.formats.tables.grid import MAX_ROWS, UNWORKED, Marks

Corrections = dict[int, list[tuple[int, str]]]
"""For some row numbers, the columns whose text is not the saved value."""

_MAX_AREA = 2**26
_IS_NOTABLE = re.compile(rb"""[<:]f[\s>/]|\shidden=["'][1t]|\st=["']e["']""")
_FILLED_CELL = re.compile(rb"""[<:]c r="([A-Z]+)([0-9]+)"[^>/]*>""")
_SUMMARY = re.compile(
    r"(?:SUM|SUBTOTAL|AVERAGE|MEDIAN|MIN|MAX)\((?:\d+,)?"
    r"(?:\$?([A-Z]+)\$?\d+:\$?\1\$?\d+|(\w*\[[^\[\]@]+\]))\)"
)
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


class _Formula(NamedTuple):
    row: int
    column: int
    value: str


def survey(archive: ZipFile, title: str, marks: Marks) -> Corrections:
    """Fill in `marks` for one sheet."""
    if "content.xml" in archive.namelist():
        _survey_ods(archive.read("content.xml"), title, marks)
        return {}
    book = archive.read("xl/workbook.xml")
    data = archive.read(_part_of(archive, book, title))
    _check_area(data)
    if not _IS_NOTABLE.search(data):
        return {}
    tables = (archive.read(name) for name in archive.namelist() if name.startswith("xl/tables/"))
    parts = [data, *tables] if b"tablePart" in data else [data]
    is_filtered = any(re.search(rb'[<:]filterColumn[^>]*[^/]>|filterMode="[1t]', p) for p in parts)
    corrections: Corrections = defaultdict(list)
    formulas = []
    for number, row in _numbered_rows(data):
        if row.get("hidden") in ("1", "true"):
            is_folded = row.get("outlineLevel", "0") != "0"
            (marks.filtered if is_filtered and not is_folded else marks.hidden).add(number)
        column = -1
        for cell in row:
            letters = cell.get("r", "").rstrip("0123456789")
            column = _column_of(letters) if letters else column + 1
            content = {_name(part): part.text or "" for part in cell}
            if cell.get("t") == "e":
                corrections[number].append((column, content.get("v", "#N/A")))
            elif "f" in content and cell.get("t") != "str":
                formulas.append(_Formula(number, column, content.get("v", "")))
            if _summarises_own_column(content.get("f", ""), letters):
                marks.summaries.setdefault(number, set()).add(column)
    for formula in _unworked(formulas, bool(re.search(rb"fullCalcOnLoad=.[1t]", book))):
        corrections[formula.row].append((formula.column, UNWORKED))
    return corrections


def _summarises_own_column(formula: str, letters: str) -> bool:
    found = _SUMMARY.fullmatch(formula)
    return found is not None and (found[1] == letters or (bool(found[2]) and "SUBTOTAL" in formula))


def _unworked(formulas: list[_Formula], awaits_recalculation: bool) -> Iterator[_Formula]:
    """A program that cannot calculate saves nothing, or 0 and a request to recalculate."""
    worked = {formula.column for formula in formulas if formula.value not in ("", "0")}
    # LibreOffice may keep such zeros and drop the request.
    doubts_zeros = awaits_recalculation or (not worked and len(formulas) > 2)
    return (
        formula
        for formula in formulas
        if not formula.value or (doubts_zeros and formula.column not in worked)
    )


def _name(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _column_of(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column is called {letters}")
    return sum((ord(sign) - ord("A") + 1) * 26**at for at, sign in enumerate(letters[::-1])) - 1


def _part_of(archive: ZipFile, book: bytes, title: str) -> str:
    elements = ElementTree.fromstring(book).iter()
    (sheet,) = (each for each in elements if _name(each) == "sheet" and each.get("name") == title)
    (key,) = (value for name, value in sheet.items() if name.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    (target,) = (link.attrib["Target"] for link in links if link.get("Id") == key)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _check_area(data: bytes) -> None:
    """The values come as a full rectangle, which one stray cell can make huge."""
    columns, height = {b"A"}, 0
    for cell in _FILLED_CELL.finditer(data):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    width = 1 + max(_column_of(letters.decode()) for letters in columns)
    if height > MAX_ROWS or width * height > _MAX_AREA:
        raise InputError(
            f"a sheet spans {height:,} rows and {width:,} columns, which is over the limit of "
            f"{MAX_ROWS:,} rows or {_MAX_AREA:,} cells; delete any stray cell"
        )


def _numbered_rows(data: bytes) -> Iterator[tuple[int, ElementTree.Element]]:
    number = 0
    for _, element in ElementTree.iterparse(io.BytesIO(data)):
        if _name(element) == "row":
            number = int(element.get("r", number + 1))
            if number > MAX_ROWS:
                raise ValueError(f"no row has the number {number}")
            yield number, element
            element.clear()


def _survey_ods(data: bytes, title: str, marks: Marks) -> None:
    if b"visibility" not in data:
        return
    for table in ElementTree.fromstring(data).iter(f"{_ODS}table"):
        number = 1
        for row in table.iter(f"{_ODS}table-row") if table.get(f"{_ODS}name") == title else ():
            end = min(number + int(row.get(f"{_ODS}number-rows-repeated", 1)), MAX_ROWS + 1)
            if (state := row.get(f"{_ODS}visibility")) in ("filter", "collapse"):
                (marks.filtered if state == "filter" else marks.hidden).update(range(number, end))
            number = end


def xls_has_hidden_rows(data: bytes) -> bool:
    """Looks for a ROW record, of type 0x0208 and 16 bytes, with its flag for a height of 0."""
    records = re.finditer(rb"(?s)\x08\x02\x10\x00.{8}\x00\x00.{2}(.)\x01", data)
    return any(record[1][0] & 0x20 for record in records)
