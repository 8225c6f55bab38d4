"""What the results at several budgets tell of each other.

A plan within one budget is within every larger one, and a lower bound for one budget holds for
every smaller one. So plans carry upward and bounds downward, and both curves fall monotonically.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from interknap.problem.postsolve import in_units
from interknap.questions.budgets import is_chain, key_of
from interknap.result import Result, Status


class Point(NamedTuple):
    """A result, with its value and bound in whole units of profit."""

    result: Result
    value: int
    bound: int


def monotone(rising: Sequence[Point], unit: Fraction) -> list[Result]:
    """Give each budget the best plan at or below it, and the best bound at or above it."""
    plans: list[Point] = []
    for point in rising:
        plans.append(plans[-1] if plans and plans[-1].value < point.value else point)
    results, bound = [], 0
    for own, plan in zip(reversed(rising), reversed(plans), strict=True):
        bound = min(max(bound, own.bound), plan.value)
        unchanged = own.result.status is Status.OPTIMAL or (plan is own and bound == own.bound)
        results.append(own.result if unchanged else _combined(own.result, plan, bound, unit))
    return results[::-1]


def joined(curve: Sequence[Result], result: Result, unit: Fraction) -> list[Result]:
    """The curve by rising budget, with a row for the result, and what the two prove together."""
    rows = [*curve, result]
    if not is_chain(row.budget for row in rows):
        return sorted(curve, key=lambda row: key_of(row.budget))
    points: dict[object, Point] = {}
    for row in sorted(rows, key=lambda row: key_of(row.budget)):
        point = Point(row, _whole(row.value, unit, 1), _whole(row.lower_bound, unit, -1))
        twin = points.setdefault(key := key_of(row.budget), point)
        best, bound = (twin if twin.value < point.value else point), max(twin.bound, point.bound)
        if bound > best.bound:
            best = Point(_combined(best.result, best, bound, unit), best.value, bound)
        points[key] = best
    return monotone(list(points.values()), unit)


def _whole(number: int | float, unit: Fraction, direction: int) -> int:
    """A result's figure in whole units. Where a float leaves doubt, it errs in this direction."""
    nearest = round(Fraction(number) / unit)
    if [in_units(nearest + step, unit) == number for step in (-1, 0, 1)] == [False, True, False]:
        return nearest
    beyond = Fraction(math.nextafter(number, direction * math.inf)) / unit
    return math.ceil(beyond) if direction > 0 else max(0, math.floor(beyond))


def _combined(own: Result, plan: Point, bound: int, unit: Fraction) -> Result:
    value, lower_bound = plan.result.value, in_units(bound, unit)
    if bound < plan.value and lower_bound >= value:  # floats must not hide a gap
        lower_bound = math.nextafter(value, 0)
    return replace(
        plan.result,
        lower_bound=lower_bound,
        status=Status.OPTIMAL if bound == plan.value else own.status,
        budget=own.budget,
        seconds=own.seconds,
        guarantee=own.guarantee,
        notes=own.notes,
    )
