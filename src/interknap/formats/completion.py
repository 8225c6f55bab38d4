"""From what a file gives and what the user adds, to an `Instance`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from interknap.errors import InputError
from interknap.formats.amounts import amount, assigned_limits
from interknap.formats.fields import Fields
from interknap.formats.item_lists import listed_items
from interknap.inputs.checks import Row, brief, checked_row, is_sequence
from interknap.inputs.costs import untouchable, without
from interknap.inputs.fields import (
    FOLLOWER,
    LEADER,
    Side,
    checked_counts,
    checked_names,
    checked_rows,
)
from interknap.inputs.labels import Axis, aligned_mask
from interknap.inputs.plans import checked_mask
from interknap.inputs.scaling import prohibitive
from interknap.inputs.warning import warn
from interknap.instance import Instance, with_item_labels, with_most_items
from interknap.runtime.arrays import Mask


class Additions(NamedTuple):
    """The arguments of `read` that supply or replace parts of the instance."""

    budget: Any
    capacity: Any
    protected: Any
    required: Any
    most: Any
    default_budget: int | str | None


def completed(fields: Fields, given: Additions) -> tuple[Instance, bool]:
    """The instance, and whether it could do without the default budget."""
    fields.profits = checked_row(fields.profits, "profits", negative=True)
    fields.protected = _marked(fields, fields.protected, given.protected, "protected", "--protect")
    fields.required = _marked(fields, fields.required, given.required, "required", "--require")
    most, has_budget = given.most, given.budget is not None or fields.budget is not None
    if most is not None and not has_budget:
        _count_items_only(fields, most)
        most, has_budget = None, True
    if fields.costs is None:
        if fields.lack_of_costs:
            raise InputError(fields.lack_of_costs)
        warn("the table has no column of costs, so every item costs 1: the budget counts items")
        fields.costs = 1
    missing = {
        "budget": not has_budget and given.default_budget is None,
        "capacity": given.capacity is None and fields.capacity is None,
    }
    if absent := [limit for limit, is_missing in missing.items() if is_missing]:
        raise InputError(
            f"the file has no {' and no '.join(absent)}; give "
            f"{' and '.join(f'--{limit}' for limit in absent)}, as a number or a share such as 20%"
        )
    if given.budget is not None or not has_budget:
        fields.budget, used_default = _limits(fields, LEADER, given.budget, given.default_budget)
        has_budget = not used_default
    if given.capacity is not None:
        fields.capacity, _ = _limits(fields, FOLLOWER, given.capacity, None)
    instance = Instance(**fields.arguments())
    if fields.labels is not None:
        instance = with_item_labels(instance, fields.labels)
    return instance if most is None else with_most_items(instance, most), has_budget


def _marked(fields: Fields, own: Any, added: Any, argument: str, flag: str) -> Mask | None:
    """The items that the file or the user marks."""
    if own is None and added is None:
        return None
    names = None if fields.names is None else checked_names(fields.names, "names")
    if isinstance(own, str | int):  # R leaves out the brackets around a single entry
        own = [own]
    texts = [added] if isinstance(added, str) else added
    if isinstance(texts, list | tuple) and all(isinstance(text, str) for text in texts):
        added = listed_items(texts, names, flag)
    added = aligned_mask(added, argument, Axis(fields.labels, names))
    masks = [checked_mask(each, argument, len(fields.profits), names) for each in (own, added)]
    found = [mask for mask in masks if mask is not None]
    return np.logical_or.reduce(found) if found else None


def _count_items_only(fields: Fields, most: Any) -> None:
    if isinstance(most, bool) or not isinstance(most, int | np.integer) or most < 0:
        raise InputError(f"most: expected a whole number of items, but got {brief(most)}")
    if fields.costs is not None:
        fields.protected = untouchable(_rows(fields, LEADER), fields.protected)
        fields.notes.append(
            "With no budget, the costs set no limit: only the number of items does."
        )
    fields.costs, fields.budget, fields.budget_names = 1, most, ("items",)
    if isinstance(fields.units, Mapping):
        fields.units = {**fields.units, "cost": ()}


def _rows(fields: Fields, side: Side) -> list[Row]:
    given = getattr(fields, side.rows)
    is_nested = is_sequence(given) and any(map(is_sequence, given[:2]))
    height = len(given) if is_nested else 1
    return list(checked_rows(given, len(fields.profits), height, side).values())


def _limits(fields: Fields, side: Side, given: Any, default: Any) -> tuple[list[Any], bool]:
    """One limit for each row, and whether `default` is among them."""
    rows, own = _rows(fields, side), getattr(fields, side.limit)
    own = [] if own is None else own if is_sequence(own) else [own]
    names = getattr(fields, f"{side.limit}_names")
    names = list(map(str, names)) if is_sequence(names) and len(names) == len(rows) else None
    assigned = {} if given is None else assigned_limits(given, names, len(rows), side)
    counts = None if fields.counts is None else checked_counts(fields.counts, len(rows[0]), 1)
    never = untouchable(rows, fields.protected) if side is LEADER else None
    limits, used_default = [], False
    for position, row in enumerate(rows):
        if position not in assigned and position < len(own):
            limits.append(own[position])
            continue
        if position not in assigned:
            if default is None:
                name = brief(names[position] if names else str(position + 1))
                raise InputError(f"no {side.limit} is given for {name}; add --{side.limit} for it")
            used_default = True
        limit = assigned.get(position, default)
        if isinstance(limit, str):
            counted = without(row, prohibitive(row) if never is None else never)
            limit = amount(limit, counted, counts, side.limit, fields.decimal)
        limits.append(limit)
    if used_default and fields.required is not None:
        limits = _enough_for_required(fields, rows, limits, set(assigned))
    return limits, used_default


def _enough_for_required(
    fields: Fields, rows: list[Row], limits: list[Any], chosen: set[int]
) -> list[Any]:
    """A default budget is nobody's choice, so it must not be what rules out the required items."""
    counts = None if fields.counts is None else checked_counts(fields.counts, len(rows[0]), 1)
    others = ~fields.required | untouchable(rows, fields.protected)
    needs = [amount("100%", without(row, others), counts, "budget") for row in rows]
    return [limit if at in chosen else max(limit, needs[at]) for at, limit in enumerate(limits)]
