"""Which items the follower should protect in advance."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, cast

from interknap.errors import InputError, Interrupted
from interknap.inputs.plans import Plan
from interknap.instance import Instance
from interknap.problem.outcome import Outcome
from interknap.questions.inquiry import Inquiry
from interknap.questions.protection_tree import ProtectionTree
from interknap.result import Displayed, Result, Status, Update, relative_gap

# Shares of the time limit for the solves before and after the search.
_FIRST_SOLVE_SHARE = 1 / 4
_CEILING_SHARE = 1 / 50


@dataclass(frozen=True, kw_only=True, repr=False)
class Fortification(Displayed):
    """The items to protect, what the follower then keeps, and how much more it could keep."""

    count: int
    protected: tuple[int, ...]
    """Sorted positions, beside the instance's own. Fewer than `count` if more gain nothing."""
    value: int | float
    """With these items protected, no plan holds the follower below this."""
    upper_bound: int | float
    """No choice of `count` items keeps more."""
    status: Status
    result: Result
    """The leader's best answer."""
    unprotected: Result
    """The leader's best plan without the new protection."""
    seconds: float = field(compare=False)

    @property
    def gap(self) -> float:
        return relative_gap(self.upper_bound, self.value)

    @property
    def protected_names(self) -> tuple[str, ...] | None:
        names = self.result.names
        return None if names is None else tuple(names[position] for position in self.protected)

    def to_dict(self) -> dict[str, Any]:
        """The fields as JSON types."""
        names = self.protected_names
        return {
            "status": self.status.value,
            "count": self.count,
            "protected": list(self.protected),
            **({} if names is None else {"protected_names": list(names)}),
            **{key: getattr(self, key) for key in ("value", "upper_bound", "gap", "seconds")},
            "result": self.result.to_dict(),
            "unprotected": self.unprotected.to_dict(),
        }

    def _shown(self) -> dict[str, object]:
        return {
            "status": self.status.value,
            "protected": self.result._cut(self.protected),
            "value": self.value,
            "upper_bound": self.upper_bound,
            "interdicted": self.result._cut(self.result.interdicted),
        }


def fortify(
    instance: Instance,
    count: int,
    *,
    method: str = "exact",
    epsilon: float = 0.1,
    gap: float = 0.0,
    time_limit: float | None = 60.0,
    threads: int | None = None,
    memory_limit: int | str | None = None,
    start: Plan | None = None,
    on_progress: Callable[[Update], object] | None = None,
) -> Fortification:
    """Choose at most `count` items to protect, so that the leader's best plan leaves the most.

    Protection covers every copy of an item. The options are those of `solve`, but `time_limit` and
    `gap` hold for the whole question. An `Update` has the upper bound as its `value`, and what the
    follower is sure to keep as its `lower_bound`.

    Raises:
        InputError: An argument is bad.
        Interrupted: Ctrl-C was pressed. Its `result` is the best `Fortification` so far.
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
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 0:
        raise InputError(f"count: expected a whole number of items, 0 or more, but got {count!r}")
    plan, limit = inquiry.start_plan(start), inquiry.clock.limit

    # No protection keeps more than the follower earns against the required items alone.
    ceiling = inquiry.answer(inquiry.is_required, min(0.1, limit * _CEILING_SHARE)).ceiling
    unprotected = inquiry.solve(
        inquiry.form,
        start=plan,
        seconds=limit * _FIRST_SOLVE_SHARE if count else math.inf,
        lean=True,
        report=lambda value, bound: inquiry.report_profits(ceiling, bound),
        gap=inquiry.options.gap,
    )
    tree = ProtectionTree(inquiry, min(int(count), len(instance)), unprotected, ceiling)
    inquiry.run(tree.run)
    inquiry.run(tree.finish)

    fortification = _fortification(inquiry, int(count), tree, unprotected)
    if inquiry.stop is Status.INTERRUPTED:
        raise Interrupted(cast(Result, fortification))
    return fortification


def _fortification(
    inquiry: Inquiry, count: int, tree: ProtectionTree, unprotected: Outcome
) -> Fortification:
    protected, answer = tree.best
    result, is_proved = inquiry.result(answer), tree.upper_bound == answer.bound
    upper_bound = inquiry.profit(tree.upper_bound)
    value = upper_bound if is_proved else result.lower_bound
    if not is_proved and upper_bound <= value:  # floats must not hide a gap
        upper_bound = math.nextafter(value, math.inf)
    return Fortification(
        count=count,
        protected=tuple(sorted(protected.tolist())),
        value=value,
        upper_bound=upper_bound,
        status=Status.OPTIMAL if is_proved else inquiry.stop,
        result=result,
        unprotected=inquiry.result(unprotected),
        seconds=inquiry.clock.elapsed(),
    )
