"""Plans and sets of items as users give them: positions, names or a boolean mask."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from interknap.errors import InputError
from interknap.inputs.checks import brief, plain_number
from interknap.inputs.costs import cost_of_plan
from interknap.inputs.labels import Axis, aligned_mask
from interknap.runtime.arrays import Ints, Mask

if TYPE_CHECKING:
    from interknap.instance import Instance


class Answer(Protocol):
    """A result or an evaluation, which stands for its plan."""

    @property
    def interdicted(self) -> tuple[int, ...]: ...


Plan = Iterable[int | str | bool] | Answer
Names = Sequence[str] | None


def interdicted_copies(
    instance: Instance, plan: Plan, argument: str, *, add_required: bool = False
) -> Ints:
    """How many copies of each item a valid plan takes. `argument` names the plan in errors."""
    form, names = instance.integers, instance.names
    plan = aligned_mask(plan, argument, Axis(instance.labels.items, names))
    copies = _listed_copies(plan, argument, len(instance), names, form.counts)
    excess = np.flatnonzero(copies > (1 if form.counts is None else form.counts))
    if len(excess):
        item = int(excess[0])
        count = 1 if form.counts is None else form.counts[item]
        raise InputError(
            f"{argument}: {item_label(item, names)} is listed {copies[item]} times, "
            f"but its count is {count}"
        )
    if form.protected is not None and (taken := form.protected & (copies > 0)).any():
        raise InputError(f"{argument}: {item_label(taken.argmax(), names)} is protected")
    if form.required is not None:
        required = form.copies_of(form.required)
        if not add_required and (missing := copies < required).any():
            raise InputError(
                f"{argument}: {item_label(missing.argmax(), names)} is required, "
                "so the plan must list every copy of it"
            )
        copies = np.maximum(copies, required)
    for at, spent in enumerate((form.cost_rows @ copies).tolist()):
        if spent > form.budgets[at]:
            raise InputError(f"{argument}: the plan costs {overspending(instance, at, copies)}")
    return copies


def checked_mask(
    items: Plan | None, argument: str, size: int, names: Names, counts: Ints | None = None
) -> Mask | None:
    """The items that `protected` or `required` marks, or None if there are none."""
    if items is None:
        return None
    copies = _listed_copies(items, argument, size, names, None)
    if copies[:2].sum() == size > 2 and (copies > (1 if counts is None else counts)).any():
        raise InputError(
            f"{argument}: a 0 or 1 for each item would be read as positions; "
            "for a mask, use True and False"
        )
    return copies > 0 if copies.any() else None


def item_label(position: Any, names: Names) -> str:
    return f"item {position if names is None else repr(names[position])}"


def overspending(instance: Instance, at: int, copies: Ints) -> str:
    """The end of a message: what the plan costs, and the budget that it breaks."""
    cost = plain_number(cost_of_plan(np.atleast_2d(instance.costs)[at], copies))
    if not isinstance(instance.budget, tuple):
        return f"{cost}, which is more than the budget of {instance.budget}"
    label = f"[{at}]" if instance.budget_names is None else f" {instance.budget_names[at]!r}"
    return f"{cost} in budget{label}, which is more than its {instance.budget[at]}"


def _listed_copies(plan: Any, argument: str, size: int, names: Names, counts: Ints | None) -> Ints:
    """How often each item is listed. A mask lists every copy."""
    # A pandas Series would answer to `interdicted` if that were one of its labels.
    given = plan if isinstance(plan, Iterable) else getattr(plan, "interdicted", plan)
    is_list = isinstance(given, Iterable) and getattr(given, "ndim", 1) == 1
    if isinstance(given, str | bytes) or not is_list:
        raise InputError(
            f"{argument}: expected a list of item positions or names, but got {brief(plan)}"
        )
    entries = given.tolist() if isinstance(given, np.ndarray) else list(given)
    kinds = set(map(type, entries))
    if kinds and kinds <= {bool, np.bool_}:
        if len(entries) != size:
            raise InputError(
                f"{argument}: expected an item's position or name, or a mask of length {size}, "
                f"but got a mask of length {len(entries)}"
            )
        return np.array(entries, np.int64) * (1 if counts is None else counts)
    if kinds != {int} or min(entries) < 0 or max(entries) >= size:
        entries = _positions(entries, argument, size, names)
    return np.bincount(np.array(entries, np.int64), minlength=size)


def _positions(entries: list[Any], argument: str, size: int, names: Names) -> list[int]:
    by_name: dict[str, list[int]] = {}
    if any(isinstance(entry, str) for entry in entries):
        for position, name in enumerate(names or ()):
            by_name.setdefault(name, []).append(position)

    def position_of(index: int, entry: object) -> int:
        if isinstance(entry, str):
            found = by_name.get(entry, [])
            if len(found) == 1:
                return found[0]
            cause = f"no item is named {entry!r}"
            if found:
                cause = f"the items at {found[:5]} are all named {entry!r}; give a position"
        elif isinstance(entry, bool) or not isinstance(entry, int | Integral):
            cause = f"expected an item's position or name, but got {entry!r}"
        elif 0 <= int(entry) < size:
            return int(entry)
        else:
            cause = f"there is no position {entry} among {size} items; positions start at 0"
        raise InputError(f"{argument}[{index}]: {cause}")

    return [position_of(index, entry) for index, entry in enumerate(entries)]
