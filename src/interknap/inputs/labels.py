"""Pair pandas data by label, not by position. pandas is never imported here."""

import sys
from typing import Any, NamedTuple

import numpy as np

from interknap.inputs.checks import is_sequence
from interknap.inputs.warning import warn

_SIDES = (("costs", "budget", "budget_names"), ("weights", "capacity", "capacity_names"))


class Labels(NamedTuple):
    """The pandas index that set the order of the items, of the budgets and of the capacities."""

    items: Any = None
    budget: Any = None
    capacity: Any = None


class Axis:
    """One order for everything along it: that of the first labels met, or of the names they are."""

    def __init__(self, labels: Any, names: Any) -> None:
        self.labels, self.names = labels, names
        self._source = "the instance"

    def aligned(self, data: Any, field: str) -> Any:
        """A Series, or the rows of a frame, in this order. Other data stay as they are."""
        if not is_labelled(data):
            return data
        order = self.order_of(data.index, field)
        return data if order is None else data.iloc[order]

    def order_of(self, index: Any, field: str) -> Any:
        """Where `index` has each label of the axis, or None to go by position."""
        if self.labels is None:
            order = _places(index, _texts(self.names))
            self.labels, self._source = index if order is None else index[order], field
            return order
        if len(index) != len(self.labels) or index.equals(self.labels):
            return None
        order = _places(index, self.labels)
        if order is None:
            order = _places(index, _texts(self.names))
        if order is None:
            cause = "different" if index.is_unique else "repeated"
            warn(
                f"{field} and {self._source} have {cause} labels, so they were paired by position; "
                "give them one index, or use .to_numpy() if that is what you mean"
            )
        return order


def is_labelled(data: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(data, (pandas.Series, pandas.DataFrame))


def has_labels(*arguments: Any) -> bool:
    """Whether any argument is labelled, or is a list of rows of which one is."""
    if sys.modules.get("pandas") is None:
        return False
    return any(is_labelled(each) or any(map(is_labelled, _rows(each))) for each in arguments)


def aligned_arguments(arguments: dict[str, Any], known: Labels) -> tuple[dict[str, Any], Labels]:
    """The arguments of an `Instance`, with all labelled ones in one order."""
    given = dict(arguments)
    names = given["names"]
    items = Axis(known.items, None if is_labelled(names) else names)
    given["profits"] = items.aligned(given["profits"], "profits")
    items.names = given["names"] = items.aligned(names, "names")
    limit_labels = {}
    for field, limit, limit_names in _SIDES:
        axis = Axis(getattr(known, limit), given[limit_names])
        given[field] = _aligned_table(given[field], field, items, axis, is_labelled(given[limit]))
        given[limit] = axis.aligned(given[limit], limit)
        limit_labels[limit] = axis.labels
    given["counts"] = items.aligned(given["counts"], "counts")
    for fate in ("protected", "required"):
        given[fate] = aligned_mask(given[fate], fate, items)
    return given, Labels(items.labels, **limit_labels)


def aligned_mask(plan: Any, field: str, items: Axis) -> Any:
    """The labels of a Series of positions or names mean nothing; those of a mask do."""
    is_mask = is_labelled(plan) and plan.ndim == 1 and set(map(type, plan)) <= {bool, np.bool_}
    return items.aligned(plan, field) if is_mask else plan


def _aligned_table(table: Any, field: str, items: Axis, limits: Axis, by_name: bool) -> Any:
    """Costs or weights: a Series, a frame with one row per limit, or a list of rows."""
    if is_labelled(table) and table.ndim == 2:
        order = items.order_of(table.columns, field)
        return limits.aligned(table if order is None else table.iloc[:, order], field)
    if not _rows(table):
        return items.aligned(table, field)
    rows = [items.aligned(row, f"{field}[{at}]") for at, row in enumerate(table)]
    titles = [row.name for row in rows if is_labelled(row) and row.ndim == 1]
    if by_name and len(titles) == len(rows) > 1 and None not in titles:
        order = limits.order_of(sys.modules["pandas"].Index(titles), field)
        return rows if order is None else [rows[at] for at in order]
    return rows


def _rows(table: Any) -> Any:
    """The entries of a list of rows, and none for a single row."""
    if not isinstance(table, list | tuple):
        return ()
    return table if any(map(is_sequence, table[:2])) else ()


def _texts(names: Any) -> list[str] | None:
    """Only text is taken for labels: numbers could match a default index by chance."""
    if not hasattr(names, "__len__") or getattr(names, "ndim", 1) != 1:
        return None
    return list(names) if all(isinstance(name, str) for name in names) else None


def _places(index: Any, labels: Any) -> Any:
    """Where `index` has each of `labels`, if the two are the same set with no label repeated."""
    if labels is None or len(labels) != len(index) or not index.is_unique:
        return None
    try:
        order = index.get_indexer(labels)
    except (TypeError, ValueError):  # labels of kinds that pandas will not compare
        return None
    return order if (np.sort(order) == np.arange(len(order))).all() else None
