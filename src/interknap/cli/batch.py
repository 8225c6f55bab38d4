"""`interknap batch`."""

from __future__ import annotations

import logging
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

import click

from interknap.cli import console
from interknap.cli.flags import solver_flags, take_solver_arguments
from interknap.cli.live import Display
from interknap.cli.reading import read_arguments, reading_options
from interknap.cli.stops import stopped_status
from interknap.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

_LISTED_FAILURES = 10
_CONNECT_SECONDS = 10


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("--output", "-o", required=True, metavar="FILE.csv", help="One row for each file.")
@click.option(
    "--jobs", "-j", type=int, metavar="N", help="Files at once.  [default: one for each core]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@solver_flags
@reading_options
def batch(
    paths: tuple[str, ...], output: str, jobs: int | None, scheduler: str | None, **flags: Any
) -> int:
    """Solve many files, and all the instances in folders.

    Each row is saved as it finishes. Run the same command again to go on after a stop: it skips
    what is done, and redoes what failed or has changed. Proved rows outlast a change of the time
    or memory limit. The exit status is 1 if a file failed.
    """
    if jobs is not None and scheduler is not None:
        raise click.UsageError("give either --jobs or --scheduler, not both")
    import interknap

    options = take_solver_arguments(flags) | read_arguments(flags)
    started = time.perf_counter()
    display = Display("Files")
    try:
        with (
            nullcontext() if scheduler is None else _cluster(scheduler) as executor,
            display,
        ):
            rows = interknap.batch(
                paths, output, jobs=jobs, executor=executor, on_result=display.steps, **options
            )
    except KeyboardInterrupt:
        if display.finished_before is None:
            raise
        console.say(
            f"Interrupted: {display.finished:,} saved in {output}. The same command goes on."
        )
        return stopped_status()

    failures = [row for row in rows if row["status"] == "error"]
    for row in failures[:_LISTED_FAILURES]:
        place = "" if row["file"] in row["message"] else f"{row['file']}: "
        console.say(f"Failed: {place}{row['message']}")
    if len(failures) > _LISTED_FAILURES:
        console.say(f"... and {len(failures) - _LISTED_FAILURES:,} more; see the message column")
    statuses = Counter(row["status"] for row in rows).most_common()
    skipped = f" ({display.finished_before:,} already done)" if display.finished_before else ""
    console.show(
        f"{len(rows):,} file{'s' * (len(rows) != 1)}{skipped} in "
        f"{time.perf_counter() - started:.1f} s: "
        + ", ".join(f"{number:,} {status}" for status, number in statuses)
    )
    console.say(f"Saved the rows in {output}")
    return 1 if failures else 0


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install this package with its extra, as in "
            "pip install '.[dask]'"
        ) from None
    if not address.strip():
        raise InputError("--scheduler: the address is empty")
    warnings.filterwarnings("ignore", "Sending large graph")  # a job holds its file
    for name in ("distributed", "distributed.client"):  # the rows tell what failed
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: cannot connect to {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
