"""Which column is which."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from interknap.errors import InputError
from interknap.formats.fields import ColumnChoice
from interknap.formats.local_numbers import CURRENCY_CODES
from interknap.formats.tables.grid import HEADER_ROWS, Table
from interknap.inputs.checks import brief

_NEEDED = ("profit", "cost", "weight")
_MONEY = f"(?:in)?(?:{CURRENCY_CODES.lower().replace(' ', '|')})"
_USUAL_HEADERS = {
    "profit": [f"profits?(?:{_MONEY})?"],
    "cost": [f"(?:interdiction)?costs?(?:{_MONEY})?|leaderweights?"],
    "weight": ["(?:follower)?weights?"],
    "count": ["counts?|cnt|copies"],
    "name": ["(?:item)?names?", "items?", "(?:item)?id"],
}
"""For each role, patterns in order of preference."""
_UNIT = re.compile(r"[(\[]([^()\[\]%]*)[)\]]")
_NAMED_WEIGHT = re.compile(r"(?i:weights?)(?:[\s_:.\-]+|(?=[0-9]|[A-Z][a-z]))([^\s(\[].*)", re.S)
_LONGEST_HEADER = 300


class Columns(NamedTuple):
    """0-based positions."""

    profit: int
    cost: int
    weights: list[int]
    copies: int | None
    name: int | None
    capacity_names: tuple[str, ...] | None

    @property
    def numeric(self) -> list[int]:
        copies = [] if self.copies is None else [self.copies]
        return [self.profit, self.cost, *self.weights, *copies]


def plain(text: str) -> str:
    """A header without regard to case, spacing and punctuation."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", text).casefold())


def checked_choice(choice: ColumnChoice | None) -> dict[str, list[str]]:
    """The headers that the user names for each role; none, to leave the role out."""
    if not isinstance(choice, Mapping | None):
        raise InputError("columns: expected a mapping such as {'profit': 'Revenue'}")
    checked = {}
    for given, headers in (choice or {}).items():
        role = plain(str(given)).removesuffix("s")
        if role not in _USUAL_HEADERS:
            raise InputError(f"--column: {brief(given)} is none of {', '.join(_USUAL_HEADERS)}")
        listed = headers if isinstance(headers, list | tuple) else [headers]
        checked[role] = [str(header) for header in listed if header not in (None, "")]
        if len(checked[role]) > 1 and role != "weight":
            raise InputError(f"--column: only weight can have several columns, not {role}")
        if not checked[role] and role in _NEEDED:
            raise InputError(f"--column: the {role} needs a header, as in {role}=HEADER")
    return checked


def header_score(row: list[str], choice: dict[str, list[str]]) -> float:
    found = _candidates(row, choice)
    return sum(bool(found[role]) for role in _NEEDED) / len(_NEEDED)


def _candidates(row: list[str], choice: dict[str, list[str]]) -> dict[str, list[int]]:
    cells = {at: cell.strip() for at, cell in enumerate(row) if 0 < len(cell) <= _LONGEST_HEADER}
    found = {
        role: [at for header in headers for at in _matches(cells, header)]
        for role, headers in choice.items()
    }
    taken = {at for positions in found.values() for at in positions}
    keys = {at: plain(_UNIT.sub("", cell)) for at, cell in cells.items() if at not in taken}
    for role, patterns in _USUAL_HEADERS.items():
        for pattern in patterns:
            if role not in choice and not found.get(role):
                found[role] = [
                    at
                    for at, key in keys.items()
                    if re.fullmatch(pattern, key)
                    or (role == "weight" and _NAMED_WEIGHT.fullmatch(cells[at]))
                ]
    return found


def _matches(cells: dict[int, str], header: str) -> list[int]:
    """The cells that are `header`, read no more loosely than it takes to find one."""
    for form in (str.strip, plain, lambda text: plain(_UNIT.sub("", text))):
        wanted = form(header)
        if wanted and (found := [at for at, cell in cells.items() if form(cell) == wanted]):
            return found
    return []


def find_columns(table: Table, choice: dict[str, list[str]]) -> Columns:
    header = table.header
    found = _candidates(header, choice)
    seen = f"row {table.header_row} has {_listed(header)}" if any(header) else "the table is empty"
    for role, wanted in choice.items():
        for name in wanted:
            if not _matches({at: header[at] for at in found[role]}, name):
                raise InputError(f"no column is headed {brief(name)}: {seen}")
    if missing := [role for role in _NEEDED if not found[role]]:
        raise InputError(
            f"found no header for {' and '.join(missing)} in the first {HEADER_ROWS} rows: {seen}; "
            f"name the column with --column {missing[0]}=HEADER"
        )
    capacity_names = _capacity_names([header[at] for at in found["weight"]])
    for role, positions in found.items():
        distinct = len(set(capacity_names or [""])) if role == "weight" else 1
        if len(positions) > distinct:
            raise InputError(
                f"row {table.header_row}: the columns {_listed([header[at] for at in positions])} "
                f"could each be the {role}; rename one, or choose with --column {role}=HEADER"
            )
    return Columns(
        found["profit"][0],
        found["cost"][0],
        found["weight"],
        next(iter(found["count"]), None),
        next(iter(found["name"]), None),
        capacity_names,
    )


def _capacity_names(headers: list[str]) -> tuple[str, ...] | None:
    def name_of(header: str) -> str:
        bare = _UNIT.sub("", header).strip() or header
        named = _NAMED_WEIGHT.fullmatch(bare)
        return named[1] if named else "weight" if plain(bare) in ("weight", "weights") else bare

    names = [name_of(header) for header in headers]
    if len(set(names)) < len(names):  # as in "Weight (mass)" and "Weight (volume)"
        names = [unit[1] if (unit := _UNIT.search(text)) else name_of(text) for text in headers]
    numbered = len(names) > 1 and names == [str(number + 1) for number in range(len(names))]
    return None if numbered or names == ["weight"] else tuple(names)


def describe(table: Table, columns: Columns) -> str:
    """The "columns used" message."""
    roles: dict[str, Sequence[int | None]] = {
        "name": [columns.name],
        "profit": [columns.profit],
        "cost": [columns.cost],
        "weight": columns.weights,
        "count": [columns.copies],
    }
    used = {role: [at for at in positions if at is not None] for role, positions in roles.items()}
    parts = [
        f"{role} = {_listed([table.header[at] for at in positions])}"
        for role, positions in used.items()
        if positions
    ]
    taken = {at for positions in used.values() for at in positions}
    ignored = [cell for at, cell in enumerate(table.header) if cell and at not in taken]
    sheet = "" if table.grid.sheet is None else f" (sheet {table.grid.sheet!r})"
    return f"Columns used{sheet}: {'; '.join(parts)}." + (
        f" Ignored: {_listed(ignored)}." if ignored else ""
    )


def _listed(cells: list[str]) -> str:
    shown = [brief(str(cell)) for cell in cells if cell]
    return ", ".join(shown[:12]) + (f" and {len(shown) - 12} more" if len(shown) > 12 else "")
