"""What a batch must know of Dask beyond its executor. Nothing here loads Dask."""

import sys
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor
from contextlib import suppress


def idle_scheduler(executor: Executor) -> str | None:
    """The address of the executor's Dask scheduler, if that has no workers."""
    client = getattr(executor, "_client", None)
    with suppress(AttributeError, OSError, RuntimeError):  # not Dask's, or the scheduler is gone
        if client is not None and not client.nthreads():
            return str(client.scheduler.address)
    return None


def cancellation_check() -> Callable[[object], None] | None:
    """Within a Dask task, an `on_progress` that ends the solve once nobody waits for it.

    Dask cannot stop a running task. It marks it as cancelled, also when the client has died.
    """
    try:
        worker = sys.modules["distributed"].get_worker()
        task = worker.state.tasks[worker.get_current_task()]
    except (KeyError, ValueError, AttributeError):
        return None

    def check(_: object) -> None:
        if task.state == "cancelled":
            raise CancelledError

    return check
