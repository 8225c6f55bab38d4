"""The time limit of one call."""

import math
import time

from interknap.runtime.kernels import compile_seconds


class OutOfTime(Exception):
    """Unwinds a method whose time is up. Its findings are already in its `Progress`."""


class Clock:
    """Wall time since creation, less the time that Numba spent compiling."""

    __slots__ = ("_compiled_before", "_started", "limit")

    def __init__(self, limit: float = math.inf) -> None:
        self.limit = limit
        self._started = time.perf_counter()
        self._compiled_before = compile_seconds()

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
