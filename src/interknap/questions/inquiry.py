"""What the solves of one question share: the items, the options and one clock."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from interknap.errors import InputError, Interrupted
from interknap.inputs.integer_form import IntegerForm
from interknap.inputs.options import Options, checked_options
from interknap.inputs.plans import Plan, interdicted_copies
from interknap.instance import Instance, checked_instance
from interknap.problem.outcome import Outcome, result_of
from interknap.problem.postsolve import in_units
from interknap.problem.stops import status_after
from interknap.result import Result, Status, Update
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.clock import Clock
from interknap.solve import search

# No hard solve may hold up the others, so each gets a slice of time. The slices grow from round
# to round, fast enough that the earlier tries cost a third of the last.
_SHORTEST_SLICE = 0.1
_SECONDS_PER_COPY = 1e-5
_SLICE_GROWTH = 4
_REPORT_INTERVAL = 0.25


def check_callback(callback: object, argument: str) -> None:
    if callback is not None and not callable(callback):
        raise InputError(f"{argument}: expected a function, but got {callback!r}")


class Inquiry:
    """One run of a question. All figures are in the whole units of `form`."""

    def __init__(
        self, instance: Instance, on_progress: Callable[[Update], object] | None, **options: Any
    ) -> None:
        self.options: Options = checked_options(**options)
        self.instance = checked_instance(instance)
        check_callback(on_progress, "on_progress")
        self.clock = Clock(self.options.time_limit)
        self.form = form = instance.integers
        self.copies = form.copies_of(np.ones(len(instance), np.bool_))
        self.required_copies = form.copies_of(form.required)
        self.is_packable = form.useful_items()
        self.is_protected, self.is_required = fixed_masks(instance)
        self.is_open = ~self.is_protected & ~self.is_required
        self.stop = Status.APPROXIMATE
        """Why the question ended, if it ended unproved."""
        self._on_progress = on_progress
        self._reported: tuple[tuple[float, float] | None, float] = (None, 0.0)

    @property
    def is_watched(self) -> bool:
        return self._on_progress is not None

    def start_plan(self, start: Plan | None) -> Ints | None:
        if start is None:
            return None
        return interdicted_copies(self.instance, start, "start", add_required=True)

    def is_affordable(self, copies: Ints | int) -> Mask:
        """For each item, whether so many copies fit in the budgets beside the required items."""
        spare = np.array(self.form.budgets) - self.form.cost_rows @ self.required_copies
        return np.asarray((self.form.cost_rows * copies <= spare[:, None]).all(axis=0))

    def protecting(self, positions: Ints | int) -> IntegerForm:
        protected = self.is_protected.copy()
        protected[positions] = True
        return self.form._replace(protected=protected if protected.any() else None)

    def requiring(self, position: int) -> IntegerForm:
        required = self.is_required.copy()
        required[position] = True
        return self.form._replace(required=required)

    def solve(
        self,
        form: IntegerForm,
        *,
        start: Ints | None = None,
        bound: int = 0,
        stop_value: int | None = None,
        stop_bound: int | None = None,
        seconds: float = math.inf,
        lean: bool = False,
        report: Callable[[int, int], None] | None = None,
        **options: Any,
    ) -> Outcome:
        """Solve a variant, until its value is at most `stop_value` or its bound is `stop_bound`.

        After Ctrl-C it still returns, so that the caller can keep the outcome; `check` then raises.
        """
        seconds = 0.0 if self.stop is Status.INTERRUPTED else min(seconds, self.clock.remaining())
        options = {"gap": 0.0, "time_limit": seconds} | options
        outcome = search(
            form,
            self.options._replace(**options),
            start,
            bound,
            stop_value=stop_value,
            stop_bound=stop_bound,
            lean=lean,
            report=report,
        )
        if self.stop is Status.INTERRUPTED:
            return outcome._replace(status=Status.INTERRUPTED)
        if outcome.status in (Status.INTERRUPTED, Status.MEMORY_LIMIT):
            self.stop = outcome.status
        return outcome

    def answer(self, items: Mask, seconds: float, enough: int | None = None) -> Outcome:
        """The follower's response to the plan of these items, whatever that costs.

        It may be cut short once it is known to earn no more than `enough`.
        """
        form = self.form._replace(
            cost_rows=np.zeros((1, len(items)), np.int64),
            budgets=(0,),
            protected=None if items.all() else ~items,
            required=items if items.any() else None,
        )
        return self.solve(form, stop_value=enough, seconds=seconds, method="exact")

    def result(self, outcome: Outcome, instance: Instance | None = None) -> Result:
        """The outcome in the user's terms, also if Ctrl-C is pressed meanwhile."""
        outcome = outcome._replace(clock=Clock(self.clock.remaining()))
        try:
            return result_of(self.instance if instance is None else instance, outcome)
        except Interrupted as stop:
            self.stop = Status.INTERRUPTED
            return stop.result

    def slices(self, typical: Outcome | None = None, solves: int = 50) -> Iterator[float]:
        """Seconds for each solve of each round. The first suits about so many typical solves."""
        seconds = _SHORTEST_SLICE + _SECONDS_PER_COPY * int(self.copies.sum())
        if typical is not None and typical.status is not Status.TIME_LIMIT:
            seconds += _SLICE_GROWTH * typical.seconds
        elif typical is not None and self.clock.limit < math.inf:
            seconds = max(seconds, self.clock.remaining() / solves)
        while True:
            yield seconds
            seconds *= _SLICE_GROWTH

    def check(self) -> None:
        if self.stop is Status.INTERRUPTED:
            raise KeyboardInterrupt
        self.clock.check()

    def run(self, work: Callable[[], object]) -> None:
        """Do work whose findings stay valid wherever it is stopped, and note why it was."""
        try:
            if self.stop is not Status.INTERRUPTED:
                work()
        except BaseException as error:
            self.stop = status_after(error)

    def report(self, upper: float, lower: float) -> None:
        """Tell the caller of news, and at intervals that the question goes on."""
        if self._on_progress is not None:
            now, (figures, then) = self.clock.elapsed(), self._reported
            if (upper, lower) != figures or now - then >= _REPORT_INTERVAL:
                self._reported = (upper, lower), now
                self._on_progress(Update(upper, lower, now))

    def report_profits(self, upper: int, lower: int) -> None:
        self.report(self.profit(upper), self.profit(lower))

    def profit(self, amount: int) -> int | float:
        return in_units(amount, self.form.profit_unit)


def fixed_masks(instance: Instance) -> tuple[Mask, Mask]:
    """Which items are protected, and which are required."""
    form, none = instance.integers, np.zeros(len(instance), np.bool_)
    protected = none if form.protected is None else form.protected
    return protected, none if form.required is None else form.required
