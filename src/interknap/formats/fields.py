"""What the readers take and give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from interknap.formats.source import FilePath

ColumnChoice = Mapping[str, str | Sequence[str] | None]

FIRST_ARGUMENTS = (
    *("profits", "weights", "costs", "budget", "capacity"),
    *("names", "counts", "capacity_names"),
)
ARGUMENTS = (*FIRST_ARGUMENTS, "budget_names", "protected", "required", "units")


class Settings(NamedTuple):
    """The user's word on what a file leaves open."""

    columns: ColumnChoice | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None
    aux: FilePath | None = None
    all_rows: bool | None = None


@dataclass
class Fields:
    """The arguments of `Instance` as a file gives them. Costs and limits may be missing."""

    profits: Any
    weights: Any
    costs: Any
    budget: Any = None
    capacity: Any = None
    names: Any = None
    counts: Any = None
    capacity_names: Any = None
    budget_names: Any = None
    protected: Any = None
    required: Any = None
    units: Any = None
    lack_of_costs: str | None = None
    """If `costs` is None: why unit costs must not stand in for them."""
    is_table: bool = False
    rows: Any = None
    """Of a table, each item's row."""
    labels: Any = None
    """Of pandas data, the items' index."""
    decimal: str | None = None
    """The decimal mark that the file's numbers showed."""
    notes: list[str] = field(default_factory=list)
    """How the file was understood, for the user to check."""

    def arguments(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ARGUMENTS}
