"""`interknap compile`."""

import time

import click

from interknap.cli import console
from interknap.cli.live import Display
from interknap.cli.stops import stopped_status
from interknap.errors import InputError


@click.command("compile")
@click.option("--threads", type=int, metavar="N", help="Most cores to use.  [default: all]")
def compile_ahead(threads: int | None) -> int:
    """Compile the solver for this machine now, so that no later run waits for it.

    This is never required: short work needs no compiler, and long work compiles what it uses.
    It helps in a container image, or before jobs start on a cluster.
    """
    from interknap.compile_kernels import compile_kernels

    started = time.perf_counter()
    try:
        with Display("Compiling") as display:
            folder = compile_kernels(threads=threads, on_progress=display.steps)
    except KeyboardInterrupt:
        console.say("Interrupted: what is compiled is kept. The same command goes on.")
        return stopped_status()
    if folder is None:
        raise InputError(
            "no folder for compiled code can be written; name one in INTERKNAP_CACHE_DIR"
        )
    total = display.finished
    if total == display.finished_before:
        console.show(f"All {total} kernels were already compiled, in {folder}")
    else:
        seconds = time.perf_counter() - started
        made = total - (display.finished_before or 0)
        console.show(f"Compiled {made} of {total} kernels in {seconds:.1f} s. All are in {folder}")
    return 0
