"""The errors that end a run early, but must not lose its result."""

import errno

from interknap.problem.progress import OutOfMemory
from interknap.result import Status
from interknap.runtime.clock import Clock, OutOfTime

# After a stop, each step that completes the result still gets this long.
GRACE_SECONDS = 0.15
# How Python says that a thread's stack or a library found no memory.
_NO_MEMORY = ("can't start new thread", "failed to map segment", "annot allocate memory")


def status_after(error: BaseException) -> Status:
    """Why the run stopped. An error that is no such stop is raised again."""
    # An error as a kernel returns reaches us wrapped in a SystemError.
    cause = error.__cause__ if isinstance(error, SystemError) else error
    if isinstance(cause, KeyboardInterrupt):
        return Status.INTERRUPTED
    if isinstance(cause, OutOfTime):
        return Status.TIME_LIMIT
    if is_out_of_memory(cause):
        return Status.MEMORY_LIMIT
    raise error


def is_out_of_memory(error: BaseException | None) -> bool:
    return (
        isinstance(error, OutOfMemory | MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        or (isinstance(error, RuntimeError | ImportError) and _mentions_memory(str(error)))
    )


def status_despite(error: BaseException, status: Status) -> Status:
    """After a stop in a step that only completes the result, Ctrl-C alone changes the status."""
    return Status.INTERRUPTED if status_after(error) is Status.INTERRUPTED else status


def finishing_clock(clock: Clock, status: Status) -> Clock:
    """What is left of the run's time, or a moment if it is over."""
    left = 0.0 if status is Status.INTERRUPTED else clock.remaining()
    return Clock(max(left, GRACE_SECONDS))


def _mentions_memory(message: str) -> bool:
    return any(words in message for words in _NO_MEMORY)
