"""The arguments of an `Instance`, each checked by itself and for its shape."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from interknap.errors import InputError
from interknap.inputs.checks import (
    Number,
    Row,
    as_sequence,
    brief,
    checked_number,
    checked_row,
    common_type,
    is_sequence,
)
from interknap.inputs.limits import check_size
from interknap.inputs.units import total_of
from interknap.runtime.arrays import Ints


class Side(NamedTuple):
    """The words for one player's rows and their limits."""

    rows: str
    limit: str
    limits: str


LEADER = Side("costs", "budget", "budgets")
FOLLOWER = Side("weights", "capacity", "capacities")


def one_per_item(values: Any, field: str, size: int) -> Any:
    if len(values) != size:
        raise InputError(f"{field} has length {len(values)}, but profits has length {size}")
    return values


def checked_limits(given: object, side: Side) -> tuple[Number, ...]:
    """The budgets or the capacities. `inf` is no limit."""
    field = side.limit
    if not is_sequence(given):
        return (checked_number(given, field, infinite=True),)
    limits = as_sequence(given, field)
    if not len(limits):
        raise InputError(f"{field}: the list is empty, but at least one {field} is needed")
    check_size(0, len(limits), field, side.limits)
    return tuple(
        checked_number(limit, f"{field}[{at}]", infinite=True) for at, limit in enumerate(limits)
    )


def checked_rows(given: object, size: int, height: int, side: Side) -> dict[str, Row]:
    """The `height` rows of costs or of weights, each under the name that messages give it."""
    field, limit = side.rows, side.limit
    entries = as_sequence(_spread(given, field, size) if side is LEADER else given, field)
    if any(map(is_sequence, entries[:height])):
        rows = {f"{field}[{at}]": row for at, row in enumerate(entries[: height + 1])}
        if len(entries) != height:
            hint = f"; transpose it to shape ({height}, {size})" * (len(entries) == size)
            raise InputError(
                f"{field} has {len(entries)} rows, but {limit} has length {height}: "
                f"each {limit} needs one row of {field}{hint}"
            )
    elif height > 1:
        raise InputError(
            f"{limit} has length {height}, so {field} needs shape ({height}, {size}), "
            "but it is a single row"
        )
    else:
        rows = {field: entries}
    check_size(size, height, field, side.limits)
    for name, row in rows.items():
        row = _spread(row, name, size) if side is LEADER else row
        rows[name] = one_per_item(checked_row(row, name, infinite=side is LEADER), name, size)
    return rows


def _spread(costs: Any, field: str, size: int) -> Any:
    """A single number stands for equal costs."""
    if is_sequence(costs) or not hasattr(costs, "__float__"):
        return costs
    return np.full(size, checked_number(costs, field, infinite=True))


def stacked(rows: list[Row]) -> Row:
    stack = np.array(rows, common_type(rows))
    stack.setflags(write=False)
    return stack


def checked_counts(counts: object, size: int, dimensions: int) -> Ints:
    row = one_per_item(checked_row(counts, "counts"), "counts", size)
    if row.dtype != np.int64:
        for at, count in enumerate(row.tolist()):
            if count != int(count):
                raise InputError(f"counts[{at}]: {brief(count)} is not a whole number")
        check_size(sum(map(int, row)), dimensions, "counts")
    check_size(total_of(row, None), dimensions, "counts")
    return row


def checked_names(names: object, field: str) -> tuple[str, ...]:
    entries = as_sequence(names, field, of="names")
    texts = tuple(entries.tolist() if isinstance(entries, np.ndarray) else entries)
    if set(map(type, texts)) <= {str}:
        return texts
    for at, name in enumerate(texts):
        is_label = isinstance(name, int | np.integer) and -(10**100) < name < 10**100
        if isinstance(name, bool) or not (is_label or isinstance(name, str)):
            raise InputError(f"{field}[{at}]: {brief(name)} is not text or a whole number")
    return tuple(map(str, texts))


def checked_limit_names(names: object, height: int, side: Side) -> tuple[str, ...] | None:
    if names is None:
        return None
    field = f"{side.limit}_names"
    texts = checked_names(names, field)
    if len(texts) != height or len(set(texts)) != height:
        raise InputError(f"{field}: expected {height} different names, not {brief(texts)}")
    return texts


def checked_units(units: object, budgets: int, capacities: int) -> dict[str, Any] | None:
    """Labels such as "$" or "kg", with "" for each row that has none."""
    if units is None:
        return None
    heights = {"profit": 1, "cost": budgets, "weight": capacities}
    if not isinstance(units, Mapping) or not units.keys() <= heights.keys():
        raise InputError(f"units: expected a dictionary of profit, cost and weight: {brief(units)}")
    texts: dict[str, Any] = {}
    for key, height in heights.items():
        given = units.get(key, ())
        labels = checked_names([given] if isinstance(given, str) else given, f"units[{key!r}]")
        texts[key] = (*labels, *[""] * height)[:height]
    return texts | {"profit": texts["profit"][0]}
