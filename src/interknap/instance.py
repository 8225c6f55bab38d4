"""The user's problem, validated once."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NoReturn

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
    exact,
    is_sequence,
)
from interknap.inputs.integer_form import IntegerForm
from interknap.inputs.limits import check_size
from interknap.inputs.scaling import scaled_costs, scaled_profits, scaled_weights
from interknap.inputs.units import Multiples, exact_multiples, total_of
from interknap.runtime.arrays import Ints


class Instance:
    """A knapsack interdiction problem. It is immutable, and keeps its own copy of the input.

    The leader spends at most `budget` on `costs` to interdict items. The follower then packs
    remaining items for the most `profits`, with `weights` of at most `capacity`.

    Numbers are non-negative integers, floats, `Decimal`s or `Fraction`s, in lists, NumPy arrays
    or pandas columns. With t capacities, `weights` has shape (t, n), and `capacity` and the
    optional `capacity_names` have length t. `counts` gives each item's number of copies.
    Bad input raises `InputError`, and a warning says if any number had to be rounded.
    """

    profits: Row
    weights: Row
    costs: Row
    budget: Number
    capacity: Number | tuple[Number, ...]
    """A tuple exactly when `weights` has two dimensions."""
    names: tuple[str, ...] | None
    counts: Ints | None
    capacity_names: tuple[str, ...] | None
    integers: IntegerForm
    """The solver's view of the instance. It is no part of the public interface."""
    _exact_costs: Multiples | None

    def __init__(
        self,
        *,
        profits: Iterable[Any],
        weights: Iterable[Any],
        costs: Iterable[Any],
        budget: Any,
        capacity: Any,
        names: Iterable[Any] | None = None,
        counts: Iterable[Any] | None = None,
        capacity_names: Iterable[Any] | None = None,
    ) -> None:
        profits = checked_row(profits, "profits")
        size = len(profits)
        costs = _one_per_item(checked_row(costs, "costs"), "costs", size)
        budget = checked_number(budget, "budget")
        capacities = _checked_capacities(capacity)
        rows = _checked_weights(weights, size, len(capacities))
        if counts is not None:
            counts = checked_counts(counts, size, len(rows))
        if names is not None:
            names = _one_per_item(_checked_names(names, "names"), "names", size)
        if capacity_names is not None:
            capacity_names = _checked_capacity_names(capacity_names, len(rows))

        whole_profits = scaled_profits(profits, counts)
        exact_costs = exact_multiples(costs, counts)
        whole_costs, whole_budget = scaled_costs(costs, exact_costs, budget, counts)
        whole_rows, whole_capacities = zip(
            *[
                scaled_weights(row, limit, counts, field)
                for (field, row), limit in zip(rows.items(), capacities, strict=True)
            ],
            strict=True,
        )
        flat = "weights" in rows
        self.__dict__.update(
            profits=profits,
            weights=rows["weights"] if flat else _stacked(list(rows.values())),
            costs=costs,
            budget=budget,
            capacity=capacities[0] if flat else capacities,
            names=names,
            counts=counts,
            capacity_names=capacity_names,
            _exact_costs=exact_costs,
            integers=IntegerForm(
                whole_profits.whole,
                whole_rows[0][None] if flat else np.stack(whole_rows),
                whole_costs,
                whole_budget,
                whole_capacities,
                counts,
                whole_profits.unit,
            ),
        )

    def with_budget(self, budget: Any) -> Instance:
        """The same items and capacities under another budget."""
        budget = checked_number(budget, "budget")
        costs, whole_budget = scaled_costs(self.costs, self._exact_costs, budget, self.counts)
        other = object.__new__(type(self))
        integers = self.integers._replace(costs=costs, budget=whole_budget)
        other.__dict__.update(self.__dict__, budget=budget, integers=integers)
        return other

    def __len__(self) -> int:
        return len(self.profits)

    def __repr__(self) -> str:
        items = f"{len(self)} item{'s' * (len(self) != 1)}"
        if self.counts is not None:
            items += f" in {self.counts.sum()} copies"
        limits = capacities_of(self)
        capacity = ", ".join([*map(str, limits[:4]), *["..."] * (len(limits) > 4)])
        if isinstance(self.capacity, tuple):
            capacity = f"({capacity})"
        return f"<Instance: {items}, budget {self.budget}, capacity {capacity}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return (
            self._summary() == other._summary()
            and self.names == other.names
            and all(map(_same_numbers, self._rows(), other._rows()))
        )

    def __hash__(self) -> int:
        return hash((self._summary(), *map(exact, self.profits[:32].tolist())))

    def _summary(self) -> tuple[object, ...]:
        limits = map(exact, (self.budget, *capacities_of(self)))
        return len(self), self.capacity_names, *limits

    def _rows(self) -> list[Row]:
        counts = np.ones(len(self), np.int64) if self.counts is None else self.counts
        return [self.profits, self.costs, counts, *weight_rows_of(self)]

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("an Instance is immutable: build a new one, or use with_budget")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("an Instance is immutable")

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)


def capacities_of(instance: Instance) -> tuple[Number, ...]:
    """The capacities in the user's units, also where there is only one."""
    return instance.capacity if isinstance(instance.capacity, tuple) else (instance.capacity,)


def weight_rows_of(instance: Instance) -> Row:
    """The weights in the user's units, always with shape (capacities, items)."""
    return np.atleast_2d(instance.weights)


def _one_per_item(values: Any, field: str, size: int) -> Any:
    if len(values) != size:
        raise InputError(f"{field} has length {len(values)}, but profits has length {size}")
    return values


def _checked_capacities(capacity: object) -> tuple[Number, ...]:
    if not is_sequence(capacity):
        return (checked_number(capacity, "capacity"),)
    limits = as_sequence(capacity, "capacity")
    if not len(limits):
        raise InputError("capacity: the list is empty, but at least one capacity is needed")
    check_size(0, len(limits), "capacity")
    return tuple(checked_number(limit, f"capacity[{at}]") for at, limit in enumerate(limits))


def _checked_weights(weights: object, size: int, dimensions: int) -> dict[str, Row]:
    """Each row of weights, under the name that messages give it."""
    entries = as_sequence(weights, "weights")
    if len(entries) and is_sequence(entries[0]):
        rows = {f"weights[{at}]": row for at, row in enumerate(entries[: dimensions + 1])}
        if len(entries) != dimensions:
            hint = f"; transpose it to shape ({dimensions}, {size})" * (len(entries) == size)
            raise InputError(
                f"weights has {len(entries)} rows, but capacity has length {dimensions}: "
                f"each capacity needs one row of weights{hint}"
            )
    elif dimensions > 1:
        raise InputError(
            f"capacity has length {dimensions}, so weights needs shape ({dimensions}, {size}), "
            "but it is a single row"
        )
    else:
        rows = {"weights": entries}
    check_size(size, dimensions, "weights")
    return {name: _one_per_item(checked_row(row, name), name, size) for name, row in rows.items()}


def checked_counts(counts: object, size: int, dimensions: int) -> Ints:
    row = _one_per_item(checked_row(counts, "counts"), "counts", size)
    if row.dtype != np.int64:
        for at, count in enumerate(row.tolist()):
            if count != int(count):
                raise InputError(f"counts[{at}]: {brief(count)} is not a whole number")
        check_size(sum(map(int, row)), dimensions, "counts")
    check_size(total_of(row, None), dimensions, "counts")
    return row


def _checked_names(names: object, field: str) -> tuple[str, ...]:
    entries = as_sequence(names, field, of="names")
    texts = tuple(entries.tolist() if isinstance(entries, np.ndarray) else entries)
    if set(map(type, texts)) <= {str}:
        return texts
    for at, name in enumerate(texts):
        is_label = isinstance(name, int | np.integer) and -(10**100) < name < 10**100
        if isinstance(name, bool) or not (is_label or isinstance(name, str)):
            raise InputError(f"{field}[{at}]: {brief(name)} is not text or a whole number")
    return tuple(map(str, texts))


def _checked_capacity_names(names: object, dimensions: int) -> tuple[str, ...]:
    texts = _checked_names(names, "capacity_names")
    if len(texts) != dimensions or len(set(texts)) != dimensions:
        raise InputError(
            f"capacity_names: expected {dimensions} different names, not {brief(texts)}"
        )
    return texts


def _stacked(rows: list[Row]) -> Row:
    stack = np.array(rows, common_type(rows))
    stack.setflags(write=False)
    return stack


def _same_numbers(ours: Row, theirs: Row) -> bool:
    if ours.dtype == theirs.dtype != object:
        return np.array_equal(ours, theirs)
    pairs = zip(ours.tolist(), theirs.tolist(), strict=True)
    return all(exact(mine) == exact(other) for mine, other in pairs)
