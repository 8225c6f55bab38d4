"""The time limit of one call."""

import math
import time

from interknap.runtime.switch import renew_patience, running_clock
from interknap.runtime.waiting import compile_seconds


class OutOfTime(Exception):
    """Unwinds a method whose time is up. Its findings are already in its `Progress`."""


class Clock:
    """Wall time since creation, less the time spent waiting for the compiler.

    Inside `with clock:`, an uncompiled kernel may raise `OutOfTime`, and kernels change to their
    compiled form before the limit is used up.
    """

    __slots__ = ("_compiled_before", "_entered", "_started", "limit")

    def __init__(self, limit: float = math.inf) -> None:
        self.limit = limit
        self._started = time.perf_counter()
        self._compiled_before = compile_seconds()

    def __enter__(self) -> "Clock":
        self._entered = running_clock.set(self)
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        running_clock.reset(self._entered)
        if kind in (KeyboardInterrupt, SystemError):  # Ctrl-C as a kernel returns is the second
            renew_patience()

    def elapsed(self) -> float:
        compiling = compile_seconds() - self._compiled_before
        return max(0.0, time.perf_counter() - self._started - compiling)

    def remaining(self) -> float:
        return max(0.0, self.limit - self.elapsed())

    def expired(self) -> bool:
        return self.elapsed() >= self.limit

    def check(self) -> None:
        if self.expired():
            raise OutOfTime
