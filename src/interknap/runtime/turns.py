"""How the proofs share the machine: they take turns, and each turn may use every thread."""

import math
from collections.abc import Callable, Generator, Sequence
from contextvars import copy_context
from typing import TYPE_CHECKING, TypeVar

from interknap.runtime.clock import Clock

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

Steps = Generator[int, None, None]
"""A proof. After each slice of work it yields the nanoseconds that it should be charged.

They come from counts of work, never from a clock, so that one thread always takes one course.
"""

SLICE = 5_000_000
"""The nanoseconds of work after which a kernel returns, so that limits and Ctrl-C hold."""

_Outcome = TypeVar("_Outcome")
_WAIT_AFTER_FAILURE = 0.4


def take_turns(proofs: Sequence[Steps]) -> Steps:
    """Always advance the proof that has been charged least, until all have ended."""
    charged = dict.fromkeys(proofs, 0)
    while charged:
        proof = min(charged, key=charged.__getitem__)
        work = next(proof, None)
        if work is None:
            del charged[proof]
        else:
            charged[proof] += work
            yield work


def at_share(steps: Generator[int, None, _Outcome], share: float) -> Generator[int, None, _Outcome]:
    """The same steps, charged so that they get `share` times their turn. It may be below 1."""
    while True:
        try:
            work = next(steps)
        except StopIteration as end:
            return end.value
        yield math.ceil(work / share)


def after(delay: int, start: Callable[[], Steps]) -> Steps:
    """A proof that is not even set up until the others have each had `delay` nanoseconds."""
    yield delay
    yield from start()


class Crew:
    """The threads of a run. They start on first use, and end with the `with` block."""

    def __init__(self, size: int, clock: Clock) -> None:
        self.size = size
        self._clock = clock
        self._pool: ThreadPoolExecutor | None = None

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(wait=False)

    def run(self, tasks: Sequence[Callable[[], _Outcome]]) -> list[_Outcome]:
        """Do up to `size` short tasks at once, the first of them on this thread."""
        if len(tasks) == 1:
            return [tasks[0]()]
        from concurrent.futures import ThreadPoolExecutor, wait  # slow to import

        if self._pool is None:
            self._pool = ThreadPoolExecutor(self.size - 1)
        # The context holds the clock that stops an uncompiled kernel.
        futures = [self._pool.submit(copy_context().run, task) for task in tasks[1:]]
        try:
            return [tasks[0](), *(future.result() for future in futures)]
        except BaseException:
            # Ends a follower's knapsack in another thread. One that compiles cannot be hurried.
            limit, self._clock.limit = self._clock.limit, 0
            wait(futures, _WAIT_AFTER_FAILURE)
            self._clock.limit = limit
            raise
