"""The user's problem, validated once."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from interknap.errors import InputError
from interknap.inputs.checks import (
    Number,
    Row,
    checked_number,
    checked_row,
    comparable,
    exact,
    same_numbers,
)
from interknap.inputs.costs import CostScale, cost_of_plan, infinite_costs, interdictable_totals
from interknap.inputs.fields import (
    FOLLOWER,
    LEADER,
    checked_counts,
    checked_limit_names,
    checked_limits,
    checked_names,
    checked_rows,
    checked_units,
    one_per_item,
    stacked,
)
from interknap.inputs.integer_form import IntegerForm
from interknap.inputs.labels import Axis, Labels, aligned_arguments, has_labels
from interknap.inputs.masks import mask_of, positions_of, union
from interknap.inputs.old_pickles import allow_old_pickles
from interknap.inputs.plans import Plan, checked_mask, item_label, overspending
from interknap.inputs.scaling import scaled_profits, scaled_weights
from interknap.inputs.warning import unwarned
from interknap.runtime.arrays import Ints, Mask

_ARGUMENTS = (
    *("profits", "weights", "costs", "budget", "capacity", "names", "counts"),
    *("capacity_names", "budget_names", "protected", "required", "units"),
)
# With all of these replaced, the old labels say nothing about the new order.
_SPANNING = {
    "items": {"profits", "weights", "costs"},
    "budget": {"costs", "budget"},
    "capacity": {"weights", "capacity"},
}

allow_old_pickles()


class Instance:
    """A knapsack interdiction problem. It is immutable, and keeps its own copy of the input.

    The leader spends at most `budget` on `costs` to interdict items. The follower then packs
    remaining items for the most `profits`, with `weights` of at most `capacity`.

    Numbers are integers, floats, `Decimal`s or `Fraction`s, in lists, NumPy arrays or pandas
    columns. Only a profit may be negative, and that item is never packed. A limit may be `inf`.
    With t capacities, `weights` has shape (t, n), and `capacity` and the optional
    `capacity_names` have length t; several budgets mirror that. A single number stands for equal
    costs. `counts` gives each item's number of copies.

    `protected` and `required` take positions, names or a boolean mask. No copy of a protected
    item is ever interdicted, and a cost of `inf` protects too. Every copy of a required item is
    interdicted and paid for.

    pandas data are paired by label where the labels are the same set, and else with a warning.
    Bad input raises `InputError`, and a warning says if any number had to be rounded.
    """

    profits: Row
    weights: Row
    costs: Row
    budget: Number | tuple[Number, ...]
    """A tuple, and `costs` has two dimensions, exactly when there are several budgets."""
    capacity: Number | tuple[Number, ...]
    """A tuple exactly when `weights` has two dimensions."""
    names: tuple[str, ...] | None
    counts: Ints | None
    capacity_names: tuple[str, ...] | None
    budget_names: tuple[str, ...] | None
    units: dict[str, Any] | None
    """Text for "profit", and one for each row of "cost" and "weight". `==` ignores them."""
    integers: IntegerForm
    """The solver's view of the instance. It is no part of the public interface."""
    labels: Labels = Labels()
    """Those of any pandas arguments, to align later ones with. Not public either."""
    _scales: tuple[CostScale, ...]
    _marked: Mask | None
    """The items that are protected whatever their costs."""

    def __init__(
        self,
        *,
        profits: Iterable[Any],
        weights: Iterable[Any],
        costs: Any,
        budget: Any,
        capacity: Any,
        names: Iterable[Any] | None = None,
        counts: Iterable[Any] | None = None,
        capacity_names: Iterable[Any] | None = None,
        budget_names: Iterable[Any] | None = None,
        protected: Plan | None = None,
        required: Plan | None = None,
        units: Mapping[str, Any] | None = None,
    ) -> None:
        given = locals()
        self._build({key: given[key] for key in _ARGUMENTS}, Labels())

    def _build(self, given: dict[str, Any], labels: Labels) -> None:
        if has_labels(*given.values()):
            given, labels = aligned_arguments(given, labels)
        counts, names = given["counts"], given["names"]
        profits = checked_row(given["profits"], "profits", negative=True)
        size = len(profits)
        budgets = checked_limits(given["budget"], LEADER)
        cost_rows = checked_rows(given["costs"], size, len(budgets), LEADER)
        capacities = checked_limits(given["capacity"], FOLLOWER)
        rows = checked_rows(given["weights"], size, len(capacities), FOLLOWER)
        if counts is not None:
            counts = checked_counts(counts, size, max(len(rows), len(budgets)))
        if names is not None:
            names = one_per_item(checked_names(names, "names"), "names", size)
        marked = checked_mask(given["protected"], "protected", size, names, counts)
        costs = list(cost_rows.values())
        never = union(marked, infinite_costs(costs))

        flat = "weights" in rows
        self.__dict__.update(
            profits=profits,
            weights=rows["weights"] if flat else stacked(list(rows.values())),
            costs=costs[0] if len(costs) == 1 else stacked(costs),
            budget=budgets[0] if len(costs) == 1 else budgets,
            capacity=capacities[0] if flat else capacities,
            names=names,
            counts=counts,
            capacity_names=checked_limit_names(given["capacity_names"], len(rows), FOLLOWER),
            budget_names=checked_limit_names(given["budget_names"], len(budgets), LEADER),
            units=checked_units(given["units"], len(budgets), len(rows)),
            _scales=tuple([CostScale.of(*named, never, counts) for named in cost_rows.items()]),
            _marked=marked,
            labels=labels,
        )
        whole_profits = scaled_profits(profits, counts)
        whole_costs, whole_budgets = self._whole_costs(budgets)
        whole_rows, whole_capacities = zip(
            *[
                scaled_weights(row, limit, counts, field)
                for (field, row), limit in zip(rows.items(), capacities, strict=True)
            ],
            strict=True,
        )
        self._adopt(
            IntegerForm(
                whole_profits.whole,
                _as_table(whole_rows),
                _as_table(whole_costs),
                whole_budgets,
                whole_capacities,
                counts,
                whole_profits.unit,
                never,
                checked_mask(given["required"], "required", size, names, counts),
            )
        )

    @property
    def protected(self) -> tuple[int, ...]:
        """Sorted positions, with those whose cost is `inf`."""
        return positions_of(self.integers.protected)

    @property
    def required(self) -> tuple[int, ...]:
        """Sorted positions."""
        return positions_of(self.integers.required)

    def with_budget(self, budget: Any) -> Instance:
        """The same items and capacities under another budget, or one for each row of costs."""
        budget = Axis(self.labels.budget, self.budget_names).aligned(budget, "budget")
        budgets, form = checked_limits(budget, LEADER), self.integers
        if len(budgets) != len(form.budgets):
            raise InputError(
                f"budget has length {len(budgets)}, but the instance has {len(form.budgets)}: "
                "each row of costs needs one budget"
            )
        rows, whole_budgets = self._whole_costs(budgets)
        exact_rows = all(scale.multiples is not None for scale in self._scales)
        cost_rows = form.cost_rows if exact_rows else _as_table(rows)
        form = form._replace(cost_rows=cost_rows, budgets=whole_budgets)
        return self._variant(form, budget=budgets[0] if len(budgets) == 1 else budgets)

    def replace(self, **changes: Any) -> Instance:
        """A checked copy, with these arguments of the constructor changed."""
        if unknown := [key for key in changes if key not in _ARGUMENTS]:
            raise InputError(
                f"replace: an Instance has no {unknown[0]!r}; choose from {', '.join(_ARGUMENTS)}"
            )
        if changes.keys() == {"budget"}:
            return self.with_budget(changes["budget"])
        labels = self.labels._replace(
            **{axis: None for axis, keys in _SPANNING.items() if keys <= changes.keys()}
        )
        other = object.__new__(type(self))
        other._build(self.__getstate__() | changes, labels)
        return other

    def _whole_costs(self, budgets: Sequence[Number]) -> tuple[tuple[Ints, ...], tuple[int, ...]]:
        pairs = zip(self._scales, budgets, strict=True)
        rows, limits = zip(*[each.under(limit, self.counts) for each, limit in pairs], strict=True)
        return rows, limits

    def _variant(self, form: IntegerForm, **attributes: Any) -> Instance:
        other = object.__new__(type(self))
        other.__dict__.update(self.__dict__, **attributes)
        other._adopt(form)
        return other

    def _adopt(self, form: IntegerForm) -> None:
        """Take `form` as the solver's view, provided that some plan meets its demands."""
        if form.required is not None:
            if form.protected is not None and (both := form.protected & form.required).any():
                item = both.argmax()
                cause = "" if self._marked is not None and self._marked[item] else ", by its cost,"
                label = item_label(item, self.names)
                raise InputError(f"{label} is both protected{cause} and required")
            copies = form.copies_of(form.required)
            needed = (form.cost_rows @ copies).tolist()
            for at, budget in enumerate(budgets_of(self)):
                # The user's own numbers have the last word, since costs may have been rounded up.
                if needed[at] > form.budgets[at] and not _affords(self, at, budget, copies):
                    raise InputError(f"required: the items cost {overspending(self, at, copies)}")
            form = form._replace(budgets=tuple(map(max, needed, form.budgets)))
        self.__dict__["integers"] = form

    def __len__(self) -> int:
        return len(self.profits)

    def __repr__(self) -> str:
        items = f"{len(self)} item{'s' * (len(self) != 1)}"
        if self.counts is not None:
            items += f" in {self.counts.sum()} copies"
        for fate in ("protected", "required"):
            if positions := getattr(self, fate):
                items += f", {len(positions)} {fate}"
        return (
            f"<Instance: {items}, budget {_shown(self.budget)}, capacity {_shown(self.capacity)}>"
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return (
            self._summary() == other._summary()
            and self.names == other.names
            and all(map(same_numbers, self._rows(), other._rows()))
        )

    def __hash__(self) -> int:
        return hash((self._summary(), *map(exact, self.profits[:32].tolist())))

    def _summary(self) -> tuple[object, ...]:
        limits = [tuple(map(comparable, each)) for each in (budgets_of(self), capacities_of(self))]
        names = self.capacity_names, self.budget_names
        return len(self), *names, *limits, self.protected, self.required

    def _rows(self) -> list[Row]:
        counts = np.ones(len(self), np.int64) if self.counts is None else self.counts
        return [self.profits, counts, *cost_rows_of(self), *weight_rows_of(self)]

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("an Instance is immutable: use replace, or with_budget")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("an Instance is immutable")

    def __getstate__(self) -> dict[str, Any]:
        """Only the public arguments, so that a pickle outlives any private name."""
        arguments = {key: getattr(self, key) for key in _ARGUMENTS}
        return arguments | {"protected": positions_of(self._marked)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        with unwarned():
            self._build({key: state.get(key) for key in _ARGUMENTS}, Labels())


def checked_instance(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(
            f"instance: expected an Instance, but got a {type(instance).__name__}; "
            "interknap.read makes one from a file"
        )
    return instance


def capacities_of(instance: Instance) -> tuple[Number, ...]:
    """The capacities in the user's units, also where there is only one."""
    return instance.capacity if isinstance(instance.capacity, tuple) else (instance.capacity,)


def budgets_of(instance: Instance) -> tuple[Number, ...]:
    """The budgets in the user's units, also where there is only one."""
    return instance.budget if isinstance(instance.budget, tuple) else (instance.budget,)


def weight_rows_of(instance: Instance) -> Row:
    """The weights in the user's units, always with shape (capacities, items)."""
    return np.atleast_2d(instance.weights)


def cost_rows_of(instance: Instance) -> Row:
    """The costs in the user's units, always with shape (budgets, items). Some may be `inf`."""
    return np.atleast_2d(instance.costs)


def interdictable_costs(instance: Instance) -> tuple[Fraction, ...]:
    """For each budget, the cost of all that is neither protected nor priced like 1e30."""
    rows = list(cost_rows_of(instance))
    return interdictable_totals(rows, instance.counts, instance.integers.protected)


def plan_costs(instance: Instance, copies: Ints) -> tuple[Fraction, ...]:
    """For each budget, the cost of interdicting so many copies of each item."""
    return tuple(cost_of_plan(row, copies) for row in cost_rows_of(instance))


def with_fates(
    instance: Instance, *, protect: Sequence[int] = (), require: Sequence[int] = ()
) -> Instance:
    """A cheap copy with more items protected or required, and the same whole numbers.

    Raises `InputError` if no plan meets the demands.
    """
    form, shielded = instance.integers, mask_of(protect, len(instance))
    form = form._replace(
        protected=union(form.protected, shielded),
        required=union(form.required, mask_of(require, len(instance))),
    )
    return instance._variant(form, _marked=union(instance._marked, shielded))


def with_item_labels(instance: Instance, index: Any) -> Instance:
    """So that later pandas data are aligned with the frame that the instance was read from."""
    return instance._variant(instance.integers, labels=instance.labels._replace(items=index))


def with_most_items(instance: Instance, most: Any) -> Instance:
    """The instance with one more budget: at most so many copies are interdicted."""
    most = checked_number(most, "most")
    if not isinstance(most, int):
        raise InputError(f"most: expected a whole number of items, but got {most}")
    budgets, name = budgets_of(instance), "items"
    unnamed = ["cost"] if len(budgets) == 1 else map(str, range(1, len(budgets) + 1))
    names = instance.budget_names or tuple(unnamed)
    while name in names:
        name = f"most {name}"
    with unwarned():
        return instance.replace(
            costs=[*cost_rows_of(instance), 1], budget=[*budgets, most], budget_names=[*names, name]
        )


def _affords(instance: Instance, at: int, budget: Number, copies: Ints) -> bool:
    return budget != math.inf and cost_of_plan(cost_rows_of(instance)[at], copies) <= exact(budget)


def _as_table(rows: Sequence[Ints]) -> Ints:
    return rows[0][None] if len(rows) == 1 else np.stack(rows)


def _shown(limits: Number | tuple[Number, ...]) -> str:
    if not isinstance(limits, tuple):
        return str(limits)
    return f"({', '.join([*map(str, limits[:4]), *['...'] * (len(limits) > 4)])})"
