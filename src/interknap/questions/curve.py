"""The solves of one sweep: their order, their shares of the time, and what they hand on."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from interknap.inputs.checks import plain_number
from interknap.inputs.options import Options
from interknap.instance import Instance
from interknap.problem.outcome import result_of
from interknap.problem.stops import is_out_of_memory
from interknap.questions.budgets import Budgets
from interknap.questions.monotone import Point, monotone
from interknap.questions.side_by_side import side_by_side
from interknap.result import Result, Status
from interknap.runtime.arrays import Ints
from interknap.runtime.clock import Clock
from interknap.solve import search

# The first solves tell whether the others are quick.
_PROBES = 3
_SHORTEST_SHARE = 0.1
# A solve starts over, so a second try is worth making only if it is this many times as long.
_LEAST_GAIN_OF_RETRY = 1.5

_Heartbeat = Callable[[int, int], None]
"""Called at intervals during a solve, with its value and bound."""


class _Step(NamedTuple):
    """The index of a budget, and of the nearest ones below and above that are solved earlier."""

    at: int
    below: int
    above: int


class Curve:
    """One point for each of the rising budgets that has been reached, by its index."""

    def __init__(
        self,
        instance: Instance,
        budgets: list[Budgets],
        options: Options,
        clock: Clock,
        on_point: Callable[[], object],
        on_heartbeat: _Heartbeat | None,
    ) -> None:
        self.points: dict[int, Point] = {}
        self._instance = instance
        self._budgets = budgets
        self._options = options
        self._clock = clock
        self._on_point = on_point
        self._on_heartbeat = on_heartbeat

    def results(self) -> dict[int, Result]:
        order = sorted(self.points)
        unit = self._instance.integers.profit_unit
        return dict(zip(order, monotone([self.points[at] for at in order], unit), strict=True))

    def solve_all(self) -> None:
        """Budgets for which the time or the memory is out get their neighbour's plan."""
        stop = Status.TIME_LIMIT
        try:
            self._solve_within_limits()
        except Exception as error:
            if 0 not in self.points or not is_out_of_memory(error):
                raise
            stop = Status.MEMORY_LIMIT
        for at in range(len(self._budgets)):
            if at not in self.points:
                self._keep(at, self._inherited(at, self.points[at - 1], 0, stop))

    def _solve_within_limits(self) -> None:
        order = list(_halving_order(len(self._budgets)))
        probes, rest = order[:_PROBES], order[_PROBES:]
        self._solve_in_turn(probes)
        slowest = max((point.result.seconds for point in self.points.values()), default=0)
        side_by_side(rest, self._solve, self._keep_if_finished, self._options, self._clock, slowest)
        self._solve_in_turn([step for step in rest if step.at not in self.points])
        self._use_spare_time(order)

    def _solve_in_turn(self, steps: list[_Step]) -> None:
        for step in steps:
            if self.points and self._clock.expired():
                return
            # Of very many budgets, it is better to prove an even selection than to glance at all.
            remaining, left = self._clock.remaining(), len(self._budgets) - len(self.points)
            seconds = max(remaining / left, min(remaining, _SHORTEST_SHARE))
            self._solve_and_keep(step, min(seconds, self._options.time_limit))

    def _use_spare_time(self, order: list[_Step]) -> None:
        """Give what the quick budgets left of the total time to those that were cut short."""
        if self._clock.limit == float("inf") or len(self.points) < len(order):
            return
        results = self.results()
        steps = [step for step in order if results[step.at].status is Status.TIME_LIMIT]
        for done, step in enumerate(steps):
            spent = results[step.at].seconds
            share = max(self._clock.remaining() / (len(steps) - done), _LEAST_GAIN_OF_RETRY * spent)
            seconds = min(share, self._clock.remaining(), self._options.time_limit - spent)
            if seconds >= _LEAST_GAIN_OF_RETRY * spent and seconds > 0:
                self._solve_and_keep(step, seconds)

    def _solve_and_keep(self, step: _Step, seconds: float) -> None:
        point = self._solve(step, self._options._replace(time_limit=seconds), self._on_heartbeat)
        if point.result.status is Status.INTERRUPTED:
            self.points[step.at] = point
            raise KeyboardInterrupt
        self._keep(step.at, point)

    def _keep_if_finished(self, step: _Step, point: Point) -> None:
        if point.result.status in (Status.OPTIMAL, Status.APPROXIMATE):
            self._keep(step.at, point)

    def _solve(
        self, step: _Step, options: Options, on_heartbeat: _Heartbeat | None = None
    ) -> Point:
        instance = self._instance.with_budget(self._budgets[step.at])
        form, bound, start = instance.integers, 0, None
        # The other methods promise a plan of their own, and rounded costs vary with the budget.
        if options.method == "exact" and form.cost_rows is self._instance.integers.cost_rows:
            below, above = self.points.get(step.below), self.points.get(step.above)
            bound = above.bound if above else 0
            if below and below.value == bound and below.result.value_is_exact:
                return self._inherited(step.at, below, bound, Status.OPTIMAL)
            # Where proofs come easily, so do plans better than a smaller budget's.
            is_plain = len(form.capacities) == len(form.budgets) == 1
            if below and not (is_plain and below.result.status is Status.OPTIMAL):
                start = self._copies(below)
        if earlier := self.points.get(step.at):
            start, bound = self._copies(earlier), max(bound, earlier.bound)
        outcome = search(form, options, start, bound, report=on_heartbeat)
        return Point(result_of(instance, outcome), outcome.ceiling, outcome.bound)

    def _copies(self, point: Point) -> Ints:
        plan = np.array(point.result.interdicted, np.int64)
        return np.bincount(plan, minlength=len(self._instance))

    def _inherited(self, at: int, below: Point, bound: int, status: Status) -> Point:
        """A smaller budget's plan. It is optimal here too, or else no bound is claimed."""
        budgets, value = tuple(map(plain_number, self._budgets[at])), below.result.value
        status = status if value else Status.OPTIMAL
        result = replace(
            below.result,
            lower_bound=value if status is Status.OPTIMAL else type(value)(0),
            status=status,
            budget=budgets if len(budgets) > 1 else budgets[0],
            seconds=0.0,
            guarantee=None,
            notes=(),
        )
        return Point(result, below.value, bound)

    def _keep(self, at: int, point: Point) -> None:
        self.points[at] = point
        self._on_point()


def _halving_order(size: int) -> Iterator[_Step]:
    """The two ends, then the middles."""
    if size:
        yield _Step(0, -1, size)
    if size > 1:
        yield _Step(size - 1, 0, size)
    spans = deque([(0, size - 1)])
    while spans:
        below, above = spans.popleft()
        if above - below > 1:
            middle = (below + above) // 2
            yield _Step(middle, below, above)
            spans += (below, middle), (middle, above)
