"""What all methods share: the best plan, the best bound, and the limits of the run."""

import threading
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from interknap.inputs.options import DEFAULT_MEMORY_LIMIT
from interknap.runtime.arrays import Mask
from interknap.runtime.clock import Clock

_REPORT_INTERVAL = 0.25


class OutOfMemory(Exception):
    """Unwinds a method that has no way forward within the memory limit."""


class Response(NamedTuple):
    """The follower's answer to a plan. It is a best response when `profit == ceiling`."""

    packed: Mask
    profit: int
    ceiling: int
    """No packing against the plan earns more."""


class Progress:
    """The state of a run, in the integers of its `Problem`. Threads may share it."""

    def __init__(
        self,
        plan: Mask,
        response: Response,
        *,
        clock: Clock | None = None,
        gap: float = 0.0,
        threads: int = 1,
        memory_limit: int = DEFAULT_MEMORY_LIMIT,
        report: Callable[[int, int], None] | None = None,
        stop_value: int | None = None,
        stop_bound: int | None = None,
    ) -> None:
        """A plan of at most `stop_value`, or a bound of `stop_bound`, settles the run early."""
        # One attribute, so that Ctrl-C cannot part a plan from its response.
        self.best = (plan, response)
        self.lower_bound = 0
        self.clock = clock or Clock()
        self.threads = threads
        self.memory_limit = memory_limit
        """Bytes that the method's own tables may take."""
        self.notes: list[str] = []
        """Sentences for the user, passed on in the result."""
        self._gap = Fraction(gap) if gap else None
        self._stop_value, self._stop_bound = stop_value, stop_bound
        self._report = report
        self._reported = (-1, -1)
        self._reported_at = 0.0
        self._owner = threading.get_ident()
        self._lock = threading.Lock()

    @property
    def plan(self) -> Mask:
        return self.best[0]

    @property
    def value(self) -> int:
        return self.best[1].ceiling

    @property
    def target(self) -> int:
        """The lower bound that ends the run: the value, or less if the caller asks less."""
        value = self.value
        if self._stop_value is not None and value <= self._stop_value:
            return 0
        target = value if self._gap is None else value - int(self._gap * value)
        return target if self._stop_bound is None else max(0, min(target, self._stop_bound))

    @property
    def settled(self) -> bool:
        return self.lower_bound >= self.target

    def offer(self, plan: Mask, response: Response) -> bool:
        """Keep the plan if it is proved better than the best. The arrays must not change later."""
        with self._lock:
            best = self.best[1]
            better = (response.ceiling, -response.profit) < (best.ceiling, -best.profit)
            if better:
                self.best = (plan, response)
        return better

    def raise_bound(self, bound: int) -> None:
        """Record that no plan holds the follower below `bound`."""
        with self._lock:
            self.lower_bound = max(self.lower_bound, bound)

    def check(self) -> None:
        """Report news and raise `OutOfTime` when due. Methods call this between slices of work."""
        self.report()
        self.clock.check()

    def report(self) -> None:
        """Tell the caller of a new value or bound, and at intervals that the run goes on."""
        if self._report is None or threading.get_ident() != self._owner:
            return
        now = self.clock.elapsed()
        news = (self.value, self.lower_bound)
        if news != self._reported or now - self._reported_at >= _REPORT_INTERVAL:
            self._reported, self._reported_at = news, now
            self._report(*news)


class ReportingClock(Clock):
    """Keeps the reports coming while a knapsack, which knows only its clock, is being solved."""

    __slots__ = ("_progress",)

    def __init__(self, progress: Progress) -> None:
        super().__init__(progress.clock.remaining())
        self._progress = progress

    def expired(self) -> bool:
        self._progress.report()
        return super().expired()
