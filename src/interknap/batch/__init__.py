"""Solve many files, saving each row as it finishes, so that a rerun goes on where one stopped."""

import inspect
import os
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack, suppress
from numbers import Integral
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from interknap.batch.cluster import idle_scheduler
from interknap.batch.files import batch_files
from interknap.batch.job import Job, Row, Settings, failed_row, packed_job, run_job
from interknap.batch.ledger import Ledger
from interknap.batch.pool import WorkerPool
from interknap.errors import InputError
from interknap.formats import read
from interknap.formats.source import FilePath
from interknap.inputs.options import Options, available_cores, checked_options
from interknap.inputs.warning import warn

# Enough waiting jobs to keep a large cluster busy, without reading every file into memory.
_MOST_WAITING_JOBS = 1024
_MOST_WAITING_BYTES = 256 * 10**6
_SECONDS_BETWEEN_ROLL_CALLS = 2.0


def batch(
    paths: FilePath | Iterable[FilePath],
    output: FilePath,
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
    on_result: Callable[[int, int], object] | None = None,
    **options: Any,
) -> list[Row]:
    """Solve files, and the instances in folders, into a CSV file with one row each.

    A file that `output` already holds, with the same content and options, is skipped; a proved
    row also outlasts a change of `time_limit` or `memory_limit`. Before any proved row is replaced,
    the table is copied, with a warning. A file that cannot be read or solved gets the status
    `error`, and is tried again by the next run.

    Args:
        paths: Files, folders, and patterns such as "*.ki".
        output: The CSV file. Its rows for other files are kept.
        jobs: How many local processes solve at once; by default, one per core.
        executor: Runs the jobs instead. Its workers need this package, but no shared disk.
        on_result: Called with the numbers of finished and of all files: once at the start,
            counting those that are skipped, and then after each row is saved.
        options: Those of `solve` from `method` to `memory_limit`, and those of `read`.

    Returns:
        The row of each file, as a dictionary.
    """
    settings, jobs = _checked_settings(options, jobs, executor)
    if Path(output).suffix.lower() != ".csv":
        raise InputError(f"output: expected a name that ends in .csv, but got {str(output)!r}")
    listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    files = batch_files(listed, output, settings.reading.get("columns"))
    report = on_result or (lambda *_: None)

    with Ledger(output) as ledger, ExitStack() as pools:
        todo = [file for file in files if not _is_done(file, settings, ledger)]
        ledger.keep_proofs_of(todo)
        finished = len(files) - len(todo)
        report(finished, len(files))
        if executor is None:
            executor = pools.enter_context(WorkerPool(jobs))
        for row in _rows(todo, settings, executor, pools):
            ledger.save(row)
            finished += 1
            report(finished, len(files))
        return [ledger.row_of(file) for file in files]


def _checked_settings(
    options: dict[str, Any], jobs: int | None, executor: Executor | None
) -> tuple[Settings, int]:
    """The settings of every job, and the size of the local pool."""
    reading = set(inspect.signature(read).parameters) - {"path"}
    if unknown := sorted(set(options) - reading - set(Options._fields)):
        raise TypeError(f"batch() got an unexpected keyword argument {unknown[0]!r}")
    if executor is not None and jobs is not None:
        raise InputError("give either jobs or an executor, not both")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor: expected a concurrent.futures executor, but got {executor!r}")
    if jobs is not None and (isinstance(jobs, bool) or not isinstance(jobs, Integral) or jobs < 1):
        raise InputError(f"jobs: expected a whole number of at least 1, but got {jobs!r}")

    solving = checked_options(**{key: options[key] for key in options.keys() - reading})
    cores = available_cores()
    if options.get("threads") is None:
        solving = solving._replace(threads=max(1, cores // (jobs or cores)))
    given = {key: options[key] for key in options.keys() & reading if options[key] is not None}
    return Settings(solving, given), int(jobs or max(1, cores // solving.threads))


def _is_done(file: str, settings: Settings, ledger: Ledger) -> bool:
    try:
        return not ledger.is_empty() and ledger.claim(packed_job(file, settings))
    except (InputError, OSError):
        return False


def _rows(
    files: list[str], settings: Settings, executor: Executor, cleanup: ExitStack
) -> Iterator[Row]:
    """A row for each file, as soon as it is finished. `cleanup` cancels what is left."""
    waiting: dict[Future[Row], Job] = {}
    done: SimpleQueue[Future[Row]] = SimpleQueue()
    waiting_bytes = 0
    cleanup.callback(lambda: [future.cancel() for future in list(waiting)])

    def next_row() -> Row:
        nonlocal waiting_bytes
        future = _taken(done, executor)
        job = waiting.pop(future)
        waiting_bytes -= job.size
        if future.cancelled():
            return failed_row(job.file, settings, "the executor cancelled the job, or is gone")
        failure = future.exception()
        return future.result() if failure is None else failed_row(job.file, settings, failure)

    for file in files:
        try:
            job = packed_job(file, settings)
            future = executor.submit(run_job, job)
        except Exception as error:
            yield failed_row(file, settings, error)
            continue
        waiting[future] = job
        waiting_bytes += job.size
        future.add_done_callback(done.put)
        while (
            not done.empty()
            or len(waiting) >= _MOST_WAITING_JOBS
            or (waiting_bytes > _MOST_WAITING_BYTES and len(waiting) > available_cores())
        ):
            yield next_row()
    while waiting:
        yield next_row()


def _taken(done: SimpleQueue[Future[Row]], executor: Executor) -> Future[Row]:
    roll_call = time.monotonic()
    while True:
        # On Windows, Ctrl-C cannot end an endless wait.
        with suppress(Empty):
            return done.get(timeout=0.25)
        if time.monotonic() >= roll_call:
            roll_call = time.monotonic() + _SECONDS_BETWEEN_ROLL_CALLS
            if address := idle_scheduler(executor):
                warn(
                    "the cluster has no workers, so the batch waits; "
                    f"start one with: dask worker {address}"
                )
