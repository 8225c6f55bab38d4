"""A table as rows of text, whichever file it came from, and the search for its header."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, islice
from typing import NamedTuple

from interknap.errors import InputError

HEADER_ROWS = 200
"""The header must be among so many rows."""
MAX_ROWS = 2**20
MAX_CELL = 32_767
"""The limits of a sheet."""
UNWORKED = "#UNCALCULATED"
"""The text of a cell with a formula that no spreadsheet has worked out."""

HeaderTest = Callable[[list[str]], float]
"""The share of the needed columns that a row names."""


class Numeric(str):
    """A cell that holds a true number, so that its point is surely a decimal point."""

    __slots__ = ()


def cell_text(value: object) -> str:
    """A cell of a workbook, a frame or a JSON record."""
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e16:
            return Numeric(int(value))
        return Numeric(float(value)) if value == value else ""
    if type(value) is int or isinstance(value, Decimal):
        return Numeric(value)
    return "" if value is None else str(value)


def without_mark(cell: str) -> str:
    """A true number as 15e-1, which reads the same whatever mark the text cells use."""
    if type(cell) is not Numeric or "." not in cell:
        return cell
    digits, _, exponent = cell.lower().partition("e")
    whole, _, decimals = digits.partition(".")
    sign = "-" * whole.startswith("-")
    return f"{sign}{(whole + decimals).lstrip('-0') or 0}e{int(exponent or 0) - len(decimals)}"


class Marks:
    """What a sheet knows of its rows beside their cells."""

    def __init__(self) -> None:
        self.hidden: set[int] = set()
        self.filtered: set[int] = set()
        self.summaries: dict[int, set[int]] = {}
        """For some rows, the columns with a formula such as SUM over that same column."""


class Grid(NamedTuple):
    rows: Iterator[list[str]]
    """Empty rows too, so that rows can be counted as a spreadsheet shows them."""
    delimiter: str | None = None
    """Set exactly for text. Other grids may have `Numeric` cells."""
    sheet: str | None = None
    """Set exactly for a workbook."""
    marks: Marks | None = None
    first_row: int = 1
    """-1 for a frame, so that its items count from 0."""


class Table(NamedTuple):
    grid: Grid
    """Its rows go on below the header."""
    header: list[str]
    header_row: int
    score: float

    @property
    def header_place(self) -> str:
        return f"row {self.header_row}" if self.header_row > 0 else "the header"


class Sheet(NamedTuple):
    """A table to write: columns of numerals or of text, under their headers."""

    title: str
    columns: dict[str, Sequence[str]]
    text_columns: tuple[str, ...] = ()


def find_table(grids: Iterable[Grid], test: HeaderTest) -> Table:
    """The reading of a file in which a row looks most like a header."""
    tables: list[Table] = []
    failures = []
    for grid in grids:
        if grid.delimiter == " " and any(table.score == 1 for table in tables):
            continue
        try:
            tables.append(_best_header(grid, test))
        except InputError as error:
            if grid.sheet is not None:
                raise
            failures.append(error)  # with the wrong delimiter, quotes seem out of place
    # Any text has spaces, so they separate the cells only where nothing else does as well.
    tables = [table for table in tables if table.score or table.grid.delimiter != " "]
    best = max(
        tables, key=lambda t: (t.score, t.grid.delimiter != " ", len(t.header)), default=None
    )
    if best is None or (failures and not best.score and len(best.header) < 2):
        raise failures[0] if failures else InputError("the workbook has no visible sheet")
    rivals = [table for table in tables if table.score == best.score > 0.5]
    if len(rivals) > 1 and best.grid.sheet is not None:
        sheets = ", ".join(repr(table.grid.sheet) for table in rivals)
        raise InputError(f"the sheets {sheets} each hold a table; choose one with --sheet")
    return best


def _best_header(grid: Grid, test: HeaderTest) -> Table:
    best, best_rank = Table(grid, [], 0, 0.0), (0.0, 0)
    below: list[list[str]] = []
    for number, row in enumerate(islice(grid.rows, HEADER_ROWS), grid.first_row):
        below.append(row)
        rank = (test(row), sum(map(bool, row)))
        if rank > best_rank:
            best, best_rank = Table(grid, [cell.strip() for cell in row], number, rank[0]), rank
            below.clear()
        if best.score == 1 or grid.first_row < 0:
            break
    return best._replace(grid=grid._replace(rows=chain(below, grid.rows)))
