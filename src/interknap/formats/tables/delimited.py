"""CSV and its kin."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain
from typing import Literal

from interknap.errors import InputError
from interknap.formats.safe_text import spreadsheet_safe
from interknap.formats.tables.grid import Grid, Sheet

_BLOCK = 2**18
_WORD = re.compile(r'"(?:[^"\\]|\\.)*+"(?!\S)|\S+(?: [(\[][^0-9()\[\]]{1,30}[)\]])?')
"""A cell between spaces: text in quotes, or a word with any unit in brackets."""
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


def delimited_grids(text: str) -> list[Grid]:
    """The text as split by each delimiter that it may have."""
    delimiters = [sign for sign in ",;\t|" if sign in text[:_BLOCK]] or [","]
    rows = _quoted_rows if '"' in text else _plain_rows
    grids = [Grid(rows(text, delimiter), delimiter) for delimiter in delimiters]
    return [*grids, Grid(_spaced_rows(text), " ")]


def _spaced_rows(text: str) -> Iterator[list[str]]:
    for line in chain.from_iterable(_blocks(text)):
        if line.startswith("#"):  # NumPy writes its header as a comment
            is_header = "profit" in line.lower() and not re.search(r"\s[0-9]", line)
            line = line[1:] if is_header else "#" + line[1:].lstrip()
        if '"' in line or "(" in line or "[" in line:
            yield [word.strip('"').replace('\\"', '"') for word in _WORD.findall(line)]
        else:
            yield line.split()


def _plain_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    reader = csv.reader(chain.from_iterable(_blocks(text)), delimiter=delimiter)
    try:
        yield from reader
    except csv.Error:
        raise InputError(f"line {reader.line_num}: a cell is too long") from None


def _quoted_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    # Strict, since a stray quote would otherwise swallow the rows below it.
    line = ""
    lines = ((line := each) for each in chain.from_iterable(_blocks(text)))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        start = reader.line_num + 1
        try:
            row = next(reader, None)
        except csv.Error:
            if len(line) >= csv.field_size_limit():
                raise InputError(f"line {reader.line_num}: a cell is too long") from None
            if reader.line_num > start or line.count('"') % 2:
                raise InputError(f"line {start}: a quotation mark is not closed") from None
            row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        if row is None:
            return
        yield row


def _blocks(text: str) -> Iterator[io.StringIO]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        yield io.StringIO(text[start:end])
        start = end


def delimited_text(sheet: Sheet, delimiter: str) -> str:
    def cells(header: str) -> Iterator[str]:
        if header in sheet.text_columns:
            return map(spreadsheet_safe, sheet.columns[header])
        return map(str if delimiter == "," else _unmistakable, sheet.columns[header])

    buffer = io.StringIO()
    # Spreadsheets in many countries split at semicolons, which could bare a formula in a name.
    splits = any(";" in cell for header in sheet.text_columns for cell in sheet.columns[header])
    quoting: Literal[0, 1] = csv.QUOTE_ALL if splits else csv.QUOTE_MINIMAL
    writer = csv.writer(buffer, delimiter=delimiter, lineterminator="\n", quoting=quoting)
    writer.writerow(map(spreadsheet_safe, sheet.columns))
    writer.writerows(zip(*map(cells, sheet.columns), strict=True))
    text = buffer.getvalue()
    return text if text.isascii() else f"\ufeff{text}"  # Excel needs the mark to read UTF-8


def _unmistakable(numeral: str) -> str:
    return f"{numeral}0" if _LIKE_THOUSANDS.fullmatch(numeral) else numeral
