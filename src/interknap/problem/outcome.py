"""How a run ended, in whole numbers, and the `Result` that it makes."""

import math
from fractions import Fraction
from typing import NamedTuple

from interknap.errors import Interrupted
from interknap.inputs.checks import plain_number
from interknap.instance import Instance
from interknap.problem import Problem
from interknap.problem.postsolve import evaluation_fields, in_units
from interknap.problem.relaxed_profit import relaxed_ceiling, relaxed_profit
from interknap.problem.stops import finishing_clock, status_after, status_despite
from interknap.result import Result, Status
from interknap.runtime.arrays import Ints, Ints2D, Mask
from interknap.runtime.clock import Clock


class Outcome(NamedTuple):
    """A checked plan with the follower's response, in the units of the `IntegerForm`."""

    copies: Ints2D
    """For each of the user's items, the copies interdicted (row 0) and packed."""
    profit: int
    ceiling: int
    bound: int
    status: Status
    """After Ctrl-C it is `interrupted`, even if the plan is proved."""
    method: str
    clock: Clock
    seconds: float
    guarantee: float | None = None
    notes: tuple[str, ...] = ()
    presolved_plan: tuple[Problem, Mask] | None = None
    """None if the run stopped during presolve."""

    @property
    def interdicted(self) -> Ints:
        return self.copies[0]

    @property
    def packed(self) -> Ints:
        return self.copies[1]


def result_of(instance: Instance, outcome: Outcome, *, hurry: bool = False) -> Result:
    """The outcome in the user's terms. Ctrl-C meanwhile raises `Interrupted` with the result.

    In a `hurry`, no linear program is solved for the relaxed value.
    """
    unit = instance.integers.profit_unit
    clock = finishing_clock(outcome.clock, outcome.status)
    relaxed, relaxed_is_exact, stop = _relaxed(outcome, clock, hurry)
    try:
        fields = evaluation_fields(instance, outcome.copies, outcome.profit, outcome.ceiling)
    except BaseException as error:
        stop = status_after(error)
        fields = evaluation_fields(instance, outcome.copies, outcome.profit, outcome.ceiling)
    status = Status.INTERRUPTED if stop is Status.INTERRUPTED else outcome.status
    optimal = outcome.bound == outcome.ceiling
    lower_bound = in_units(outcome.bound, unit)
    if not optimal and lower_bound == fields["value"]:  # floats must not hide a gap
        lower_bound = math.nextafter(lower_bound, 0)
    result = Result(
        **fields,
        lower_bound=lower_bound,
        relaxed_value=relaxed if unit == 1 else relaxed * unit,
        relaxed_value_is_exact=relaxed_is_exact,
        status=Status.OPTIMAL if optimal else status,
        budget=result_budget(instance),
        method=outcome.method,
        seconds=outcome.seconds + clock.elapsed(),
        guarantee=outcome.guarantee,
        notes=outcome.notes,
    )
    if stop is Status.INTERRUPTED:
        raise Interrupted(result)
    return result


def proved_result(
    instance: Instance,
    interdicted: tuple[int, ...],
    packed: tuple[int, ...],
    value: int,
    relaxed: Fraction,
    clock: Clock,
) -> Result:
    """The result of `exact` for an optimal plan with its best response, from whole numbers."""
    unit = instance.integers.profit_unit
    profit: int | float = value
    if unit != 1:
        profit, relaxed = in_units(value, unit), relaxed * unit
    # A frozen class sets its fields one by one, which would be a tenth of a short solve.
    result = object.__new__(Result)
    result.__dict__.update(
        interdicted=interdicted,
        packed=packed,
        value=profit,
        packed_profit=profit,
        value_is_exact=True,
        names=instance.names,
        lower_bound=profit,
        relaxed_value=relaxed,
        status=Status.OPTIMAL,
        budget=result_budget(instance),
        method="exact",
        seconds=clock.elapsed(),
        guarantee=None,
        notes=(),
        relaxed_value_is_exact=True,
    )
    return result


def result_budget(instance: Instance) -> int | float | tuple[int | float, ...]:
    budget = instance.budget
    return tuple(map(plain_number, budget)) if isinstance(budget, tuple) else plain_number(budget)


def _relaxed(outcome: Outcome, clock: Clock, hurry: bool) -> tuple[Fraction, bool, Status | None]:
    """F(x) or a bound on it, whether it is exact, and what stopped it."""
    if outcome.presolved_plan is None:  # the ceiling is then all the profit left
        return Fraction(outcome.ceiling), False, None
    problem, plan = outcome.presolved_plan
    if hurry and problem.dimensions > 1:
        return relaxed_ceiling(problem, plan, outcome.ceiling, hurry=True), False, None
    try:
        return relaxed_profit(problem, plan, clock), True, None
    except BaseException as error:
        stop = status_after(error)
    try:
        hurry = stop is Status.MEMORY_LIMIT
        return relaxed_ceiling(problem, plan, outcome.ceiling, hurry=hurry), False, stop
    except BaseException as error:
        stop = status_despite(error, stop)
    return relaxed_ceiling(problem, plan, outcome.ceiling, hurry=True), False, stop
