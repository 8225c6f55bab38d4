"""Plans as users give them: positions or names, once per copy."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Integral
from typing import TYPE_CHECKING, Protocol

import numpy as np

from interknap.errors import InputError
from interknap.runtime.arrays import Ints

if TYPE_CHECKING:
    from interknap.instance import Instance


class Answer(Protocol):
    """A result or an evaluation, which stands for its plan."""

    @property
    def interdicted(self) -> tuple[int, ...]: ...


Plan = Iterable[int | str] | Answer


def interdicted_copies(instance: Instance, plan: Plan, argument: str) -> Ints:
    """How many copies of each item the plan takes. `argument` names the plan in errors."""
    form, size = instance.integers, len(instance)
    entries = getattr(plan, "interdicted", plan)
    if isinstance(entries, str | bytes) or not isinstance(entries, Iterable):
        raise InputError(
            f"{argument}: expected a list of item positions or names, but got {plan!r}"
        )
    positions = _positions(instance, list(entries), argument)
    copies = np.bincount(np.array(positions, np.int64), minlength=size)

    excess = np.flatnonzero(copies > (1 if form.counts is None else form.counts))
    if len(excess):
        item = int(excess[0])
        label = item if instance.names is None else repr(instance.names[item])
        count = 1 if form.counts is None else form.counts[item]
        raise InputError(
            f"{argument}: item {label} is listed {copies[item]} times, but its count is {count}"
        )
    if int(form.costs @ copies) > form.budget:
        cost = sum(np.asarray(instance.costs)[positions].tolist())
        raise InputError(
            f"{argument}: the plan costs {cost}, which is more than the budget of {instance.budget}"
        )
    return copies


def _positions(instance: Instance, entries: list[int | str], argument: str) -> list[int]:
    size = len(instance)
    by_name: dict[str, list[int]] = {}
    if any(isinstance(entry, str) for entry in entries):
        for position, name in enumerate(instance.names or ()):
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
