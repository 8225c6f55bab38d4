"""The least cost that holds the follower to a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from interknap.errors import InputError, Interrupted
from interknap.inputs.plans import Plan
from interknap.inputs.warning import unwarned
from interknap.instance import Instance, budgets_of, checked_instance, with_fates
from interknap.questions.budgets import budgets_for, out_of_reach
from interknap.questions.cost_search import CostSearch
from interknap.questions.inquiry import Inquiry
from interknap.questions.target import resolved_target
from interknap.result import Displayed, Result, Status, Update, relative_gap


@dataclass(frozen=True, kw_only=True, repr=False)
class Cheapest(Displayed):
    """A plan that holds the follower to the target, and how much cheaper another one could be."""

    target: int | float
    cost: int | float
    cost_bound: int | float
    """No plan that costs less reaches the target."""
    status: Status
    result: Result
    """The plan and the follower's response, as a result for a budget of `cost`."""
    seconds: float = field(compare=False)

    @property
    def interdicted(self) -> tuple[int, ...]:
        return self.result.interdicted

    @property
    def interdicted_names(self) -> tuple[str, ...] | None:
        return self.result.interdicted_names

    @property
    def value(self) -> int | float:
        """The most that the follower can earn against the plan."""
        return self.result.value

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.cost_bound)

    def to_dict(self) -> dict[str, Any]:
        """The fields as JSON types."""
        result = self.result.to_dict()
        figures = ("target", "value", "cost", "cost_bound", "gap", "seconds")
        return {
            "status": self.status.value,
            **{key: getattr(self, key) for key in figures},
            **{key: result[key] for key in ("interdicted", "interdicted_names") if key in result},
            "result": result,
        }

    def _shown(self) -> dict[str, object]:
        return {
            "status": self.status.value,
            **{key: getattr(self, key) for key in ("target", "value", "cost", "cost_bound")},
            "interdicted": self.result._cut(self.interdicted),
        }


def cheapest(
    instance: Instance,
    target: Any,
    *,
    method: str = "exact",
    epsilon: float = 0.1,
    gap: float = 0.0,
    time_limit: float | None = 60.0,
    threads: int | None = None,
    memory_limit: int | str | None = None,
    start: Plan | None = None,
    on_progress: Callable[[Update], object] | None = None,
) -> Cheapest:
    """Find the plan of least cost against which the follower earns `target` or less.

    `target` is a profit, or a share such as "50%" of the profit with no interdiction. The instance
    has one budget, whose size is ignored. The options are those of `solve`, but `time_limit` holds
    for the whole question, and `gap` and each `Update` are about the cost.

    Raises:
        InputError: An argument is bad, or no plan reaches the target.
        Interrupted: Ctrl-C was pressed. Its `result` is the best `Cheapest` so far.
    """
    inquiry = Inquiry(
        _without_budget(checked_instance(instance)),
        on_progress,
        method=method,
        epsilon=epsilon,
        gap=gap,
        time_limit=time_limit,
        threads=threads,
        memory_limit=memory_limit,
    )
    plan = inquiry.start_plan(start)
    search = CostSearch(inquiry, resolved_target(inquiry, target))
    inquiry.run(lambda: search.run(plan))
    inquiry.run(search.finish)

    cost, cost_bound = search.figures()
    is_proved = search.is_proved
    if not is_proved and cost_bound >= cost > 0 and search.cost_bound < search.cost:
        cost_bound = math.nextafter(cost, 0)  # floats must not hide a gap
    with unwarned():
        afforded = instance.with_budget(budgets_for(instance, search.best.interdicted))
    result = inquiry.result(search.best, afforded)
    answer = Cheapest(
        target=search.target.number,
        cost=cost,
        cost_bound=cost_bound,
        status=Status.OPTIMAL if is_proved else inquiry.stop,
        result=result,
        seconds=inquiry.clock.elapsed(),
    )
    if inquiry.stop is Status.INTERRUPTED:
        raise Interrupted(cast(Result, answer))
    return answer


def _without_budget(instance: Instance) -> Instance:
    """The instance under a budget that pays for all that can be interdicted."""
    if (size := len(budgets_of(instance))) > 1:
        raise InputError(
            f"cheapest takes one budget, but the instance has {size}: no single cost is the least. "
            "To see what each amount of one of them achieves, use sweep and vary that one"
        )
    marks = out_of_reach(instance)
    instance = with_fates(instance, protect=np.flatnonzero(marks).tolist())
    with unwarned():
        budget = budgets_for(instance, instance.integers.copies_of(~marks))
    return instance.with_budget(budget)
