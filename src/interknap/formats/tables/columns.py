"""Which column is which."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from interknap.errors import InputError
from interknap.formats.amounts import Wish
from interknap.formats.plain_text import plain
from interknap.formats.tables.grid import HEADER_ROWS, Table
from interknap.formats.tables.header import (
    RESOURCES,
    Choice,
    candidates,
    limit_names,
    listed,
    matches,
)
from interknap.formats.tables.resources import Sample, is_numeric, plain_resources
from interknap.inputs.checks import brief
from interknap.inputs.warning import warn

ROW_TYPE = "row_type"
"""A column with "item" in every row vouches that none is a summary."""


class Columns(NamedTuple):
    """0-based positions."""

    profit: int
    costs: list[int]
    weights: list[int]
    copies: int | None
    name: int | None
    protected: int | None
    required: int | None
    row_type: int | None
    budget_names: tuple[str, ...] | None
    capacity_names: tuple[str, ...] | None

    @property
    def numeric(self) -> list[int]:
        copies = [] if self.copies is None else [self.copies]
        return [self.profit, *self.costs, *self.weights, *copies]

    @property
    def by_role(self) -> dict[str, list[int]]:
        roles: dict[str, Sequence[int | None]] = {
            "name": [self.name],
            "profit": [self.profit],
            "cost": self.costs,
            "weight": self.weights,
            "count": [self.copies],
            "protected": [self.protected],
            "required": [self.required],
        }
        return {role: [at for at in found if at is not None] for role, found in roles.items()}

    def unused(self, header: list[str]) -> list[int]:
        taken = {at for positions in self.by_role.values() for at in positions}
        return [at for at in range(len(header)) if at not in taken]


def find_columns(table: Table, sample: Sample, choice: Choice, wishes: dict[str, Wish]) -> Columns:
    header = table.header
    found = candidates(header, choice)
    for role, wanted in choice.items():
        for name in wanted:
            if not matches({at: header[at] for at in found[role]}, name):
                raise InputError(f"no column is headed {brief(name)}: {_seen(table)}")
    for role in RESOURCES:
        if role not in choice and table.score > 0.5:
            found[role] = plain_resources(role, found[role], header, sample, wishes[role])
    if not (found["profit"] and found["weight"] and table.score > 0.5):
        missing = [role for role in ("profit", *RESOURCES) if not found[role]] or ["weight"]
        raise InputError(no_header(table, [role for role in missing if choice.get(role) != []]))
    names = {role: limit_names(role, [header[at] for at in found[role]]) for role in RESOURCES}
    for role, positions in found.items():
        distinct = len(set(names[role] or positions)) if role in RESOURCES else 1
        if len(set(positions)) < len(positions) or len(positions) > distinct:
            raise InputError(
                f"{table.header_place}: the columns {listed([header[at] for at in positions])} "
                f"could each be the {role}; rename one, or choose with --column {role}=HEADER"
            )
    single = {role: next(iter(positions), None) for role, positions in found.items()}
    columns = Columns(
        profit=found["profit"][0],
        costs=found["cost"],
        weights=found["weight"],
        copies=single["count"],
        name=single["name"],
        protected=single["protected"],
        required=single["required"],
        row_type=header.index(ROW_TYPE) if ROW_TYPE in header else None,
        budget_names=names["cost"] or None,
        capacity_names=names["weight"],
    )
    for at in columns.unused(header):
        is_beside = at - 1 in (*columns.costs, *columns.weights)
        if is_beside and not header[at] and all(sample[at]) and is_numeric(sample[at]):
            warn(f"the numbers beside {brief(header[at - 1])} have no header, and were left out")
    return columns


def _seen(table: Table) -> str:
    is_empty = not any(table.header)
    return "the table is empty" if is_empty else f"{table.header_place} has {listed(table.header)}"


def no_header(table: Table, roles: list[str]) -> str:
    where = f" in the first {HEADER_ROWS} rows" if table.grid.first_row > 0 else ""
    return (
        f"found no header for {' and '.join(roles)}{where}: {_seen(table)}; "
        f"name the column with --column {roles[0]}=HEADER"
    )


def could_be_costs(header: list[str], sample: Sample, columns: Columns) -> bool:
    """Whether an unused column holds numbers, other than an index."""

    def is_index(at: int) -> bool:
        if at == 0 and plain(header[0]) in ("", "unnamed0", "x", "index", "position"):
            return True
        cells = list(filter(None, sample[at]))
        counts_rows = any(cells == list(map(str, range(k, k + len(cells)))) for k in (0, 1))
        return plain(header[at]) in ("id", "itemid") or (at == 0 and len(cells) > 2 and counts_rows)

    return any(is_numeric(sample[at]) and not is_index(at) for at in columns.unused(header))


def instance_column(header: list[str], columns: Columns) -> int | None:
    """A column that may say to which of many instances a row belongs."""
    keys = ("instance", "instanceid", "instancename", "instanceno", "instancenumber")
    return next((at for at in columns.unused(header) if plain(header[at]) in keys), None)


def check_one_instance(header: str, cells: list[str]) -> None:
    runs = [len(list(run)) for _, run in groupby(cells)]
    if len(runs) == len(set(cells)) > 1 and min(runs) > 1:
        raise InputError(
            f"this is a file of many instances: the column {brief(header)} names {len(runs):,}; "
            "save each in a file of its own, or rename the column if they are one"
        )


def describe(table: Table, columns: Columns) -> str:
    """The "columns used" message."""
    parts = [
        f"{role} = {listed([table.header[at] for at in positions])}"
        for role, positions in columns.by_role.items()
        if positions
    ]
    ignored = listed([table.header[at] for at in columns.unused(table.header)])
    sheet = "" if table.grid.sheet is None else f" (sheet {table.grid.sheet!r})"
    return f"Columns used{sheet}: {'; '.join(parts)}." + (
        f" Ignored: {ignored}." if ignored else ""
    )
