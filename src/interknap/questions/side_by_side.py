"""A quick solve cannot use several threads, but several such solves can."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from interknap.inputs.options import Options
from interknap.runtime.clock import Clock

QUICK_SECONDS = 0.1
# Beyond a few threads, quick solves wait for the GIL.
_MOST_THREADS = 3
_TRIAL_SECONDS = 0.04
_LEAST_BUSY_CORES = 1.25

_Task = TypeVar("_Task")
_Found = TypeVar("_Found")


def side_by_side(
    tasks: Sequence[_Task],
    solve: Callable[[_Task, Options], _Found],
    keep: Callable[[_Task, _Found], object],
    options: Options,
    clock: Clock,
    typical_seconds: float,
) -> None:
    """Try the tasks briefly on several threads, while that pays. `keep` runs on this thread.

    The caller solves the rest in turn, when each gets all the threads and memory.
    """
    threads = min(options.threads, _MOST_THREADS, len(tasks))
    if threads < 2 or typical_seconds >= QUICK_SECONDS / 2 or options.method != "exact":
        return
    options = options._replace(
        threads=1,
        time_limit=min(options.time_limit, QUICK_SECONDS),
        memory_limit=options.memory_limit // threads,
    )
    pool = ThreadPoolExecutor(threads)
    started, worked = time.perf_counter(), time.process_time()
    try:
        findings = pool.map(lambda task: solve(task, options), tasks)
        for task, found in zip(tasks, findings, strict=True):
            keep(task, found)
            # On a busy machine, or with tiny solves, the threads only hinder each other.
            elapsed, busy = time.perf_counter() - started, time.process_time() - worked
            if clock.expired() or (elapsed > _TRIAL_SECONDS and busy < _LEAST_BUSY_CORES * elapsed):
                break
    finally:
        pool.shutdown(cancel_futures=True)
