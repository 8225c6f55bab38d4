"""What each item matters: the optimum without it and with it, and whether optimal plans hold it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast, overload

import numpy as np

from interknap.errors import Interrupted
from interknap.inputs.plans import Plan
from interknap.instance import Instance
from interknap.problem.postsolve import in_units
from interknap.questions.inquiry import Inquiry, check_callback
from interknap.questions.survey import Survey
from interknap.questions.what_ifs import WITH_ALL, WITHOUT, WhatIfs
from interknap.result import Displayed, Result, Status, Update

ROLES = ("essential", "optional", "unknown", "excluded")
_VARIANTS = {"if_protected": WITHOUT, "if_required": WITH_ALL}


@dataclass(frozen=True, repr=False, eq=False)
class ItemImportance(Displayed):
    """One item's entry. Its results are built when first read, since each lists a whole plan."""

    position: int
    name: str | None
    role: str
    """`essential` (in every optimal plan), `optional`, `excluded` (in none) or `unknown`."""
    _what_ifs: WhatIfs

    @cached_property
    def if_protected(self) -> Result | None:
        """The best plan that takes no copy of the item; None if the item is required."""
        return self._what_ifs.result(WITHOUT, self.position)

    @cached_property
    def if_required(self) -> Result | None:
        """The best plan that takes every copy; None if those are protected or too dear."""
        return self._what_ifs.result(WITH_ALL, self.position)

    def to_dict(self, *, plans: bool = True) -> dict[str, Any]:
        """The fields as JSON types. Without `plans`, results have only their value and bound."""
        entry: dict[str, Any] = {"position": self.position, "name": self.name, "role": self.role}
        for key, variant in _VARIANTS.items():
            if plans:
                result = self._what_ifs.result(variant, self.position)
                entry[key] = None if result is None else result.to_dict()
            else:
                value, bound = _figures(self._what_ifs, variant, self.position)
                entry[key] = None if value is None else {"value": value, "lower_bound": bound}
        return entry

    def _shown(self) -> dict[str, object]:
        item = self.position if self.name is None else repr(self.name)
        shown: dict[str, object] = {"item": item, "role": self.role}
        for key, variant in _VARIANTS.items():
            value, bound = _figures(self._what_ifs, variant, self.position)
            shown[key] = value if value == bound else f"{bound} to {value}"
        return shown


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Importance(Displayed, Sequence[ItemImportance]):
    """One `ItemImportance` per item, in the instance's order."""

    result: Result
    """The best plan of the instance as it is."""
    status: Status
    """It is `optimal` exactly when every figure and every role is proved."""
    seconds: float
    _roles: list[str] = field(repr=False)
    _what_ifs: WhatIfs
    _other_plans: tuple[int, ...]

    @cached_property
    def other_plans(self) -> tuple[Result, ...]:
        """The other optimal plans that were met. There may be more."""
        return tuple(map(self._what_ifs.optimal_result, self._other_plans))

    @cached_property
    def _entries(self) -> tuple[ItemImportance, ...]:
        names: Sequence[str | None] = self.result.names or (None,) * len(self)
        pairs = enumerate(zip(names, self._roles, strict=True))
        return tuple(ItemImportance(at, name, role, self._what_ifs) for at, (name, role) in pairs)

    @overload
    def __getitem__(self, index: int) -> ItemImportance: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[ItemImportance]: ...
    def __getitem__(self, index: int | slice) -> ItemImportance | Sequence[ItemImportance]:
        return self._entries[index]

    def __len__(self) -> int:
        return len(self._roles)

    def ranking(self) -> list[int]:
        """Positions by role; then by what protecting an item gains, and requiring it loses."""
        what_ifs = self._what_ifs
        roles = np.array([ROLES.index(role) for role in self._roles], np.int64)
        keys = what_ifs.values[WITH_ALL], -what_ifs.values[WITHOUT], -what_ifs.bounds[WITHOUT]
        return list(np.lexsort((*keys, roles)).tolist())

    def columns(self) -> dict[str, list[Any]]:
        """A table with one row per item, ready for `DataFrame(...)`. None marks the impossible."""
        positions = range(len(self))
        plan = np.array(self.result.interdicted, np.int64)
        table: dict[str, list[Any]] = {
            "position": list(positions),
            "name": list(self.result.names or map(str, positions)),
            "role": list(self._roles),
            "interdicted": np.bincount(plan, minlength=len(self)).tolist(),
        }
        for key, variant in _VARIANTS.items():
            pairs = [_figures(self._what_ifs, variant, position) for position in positions]
            table[key], table[f"{key}_bound"] = ([pair[at] for pair in pairs] for at in (0, 1))
        return table

    def to_dict(self, *, plans: bool = True) -> dict[str, Any]:
        """The fields as JSON types. With `plans`, the size grows with the square of the items."""
        others = self.other_plans if plans else self._first_other_plans()
        return {
            "status": self.status.value,
            "seconds": self.seconds,
            "result": self.result.to_dict(),
            "items": [entry.to_dict(plans=plans) for entry in self],
            "other_plans": [plan.to_dict() for plan in others],
        }

    def _first_other_plans(self) -> list[Result]:
        return list(map(self._what_ifs.optimal_result, self._other_plans[:10]))

    def _shown(self) -> dict[str, object]:
        shown: dict[str, object] = {"status": self.status.value, "value": self.result.value}
        for role in ROLES:
            if members := tuple(at for at, own in enumerate(self._roles) if own == role):
                shown[role] = self.result._cut(members)
        return shown


def importance(
    instance: Instance,
    *,
    method: str = "exact",
    epsilon: float = 0.1,
    gap: float = 0.0,
    time_limit: float | None = 60.0,
    threads: int | None = None,
    memory_limit: int | str | None = None,
    start: Plan | None = None,
    on_progress: Callable[[Update], object] | None = None,
    on_result: Callable[[int, int], object] | None = None,
) -> Importance:
    """For each item, find the best plans if it were protected or required, and tell its role.

    The options are those of `solve`, but `time_limit` holds for the whole question. `on_progress`
    follows the best plan, and `on_result(finished, total)` counts the items.

    Raises:
        InputError: An argument is bad.
        Interrupted: Ctrl-C was pressed. Its `result` is the `Importance` so far.
    """
    inquiry = Inquiry(
        instance,
        on_progress,
        method=method,
        epsilon=epsilon,
        gap=gap,
        time_limit=time_limit,
        threads=threads,
        memory_limit=memory_limit,
    )
    check_callback(on_result, "on_result")
    survey = Survey(inquiry, inquiry.start_plan(start), on_result)
    inquiry.run(survey.run)
    survey.finish()

    what_ifs, roles, result = survey.what_ifs, survey.roles(), inquiry.result(survey.best)
    what_ifs.stop = inquiry.stop
    is_closed = (what_ifs.values == what_ifs.bounds)[[WITHOUT, WITH_ALL]].all()
    is_proved = is_closed and "unknown" not in roles and result.status is Status.OPTIMAL
    answer = Importance(
        result=result,
        status=Status.OPTIMAL if is_proved else inquiry.stop,
        seconds=inquiry.clock.elapsed(),
        _roles=roles,
        _what_ifs=what_ifs,
        _other_plans=tuple(survey.other_plans.values()),
    )
    if inquiry.stop is Status.INTERRUPTED:
        raise Interrupted(cast(Result, answer))
    return answer


def _figures(what_ifs: WhatIfs, variant: int, item: int) -> tuple[Any, Any]:
    """A variant's value and lower bound in the user's units, or None twice."""
    if not what_ifs.possible[variant, item]:
        return None, None
    unit = what_ifs.instance.integers.profit_unit
    whole = what_ifs.values.item(variant, item), what_ifs.bounds.item(variant, item)
    value, bound = (in_units(amount, unit) for amount in whole)
    hides_gap = whole[1] < whole[0] and bound == value
    return value, math.nextafter(bound, 0) if hides_gap else bound
