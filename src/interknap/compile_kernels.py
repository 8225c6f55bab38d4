"""Compile every kernel ahead of use."""

from collections.abc import Callable
from pathlib import Path

from interknap.errors import InputError
from interknap.inputs.options import checked_options
from interknap.runtime.ahead import compile_all


def compile_kernels(
    *, threads: int | None = None, on_progress: Callable[[int, int], object] | None = None
) -> Path | None:
    """Compile every kernel that the cache lacks, and run all of them compiled from now on.

    Solving never needs this. It moves the wait to a better time: the building of an image, say,
    or before a measurement.

    Args:
        threads: The most cores to use; by default, all.
        on_progress: Called with the number of kernels that are ready, and the number in all.

    Returns:
        The folder of the cache, or None if the kernels could not be saved for other processes.
    """
    cores = checked_options(threads=threads).threads
    if on_progress is not None and not callable(on_progress):
        raise InputError(f"on_progress: expected a function, but got {on_progress!r}")
    return compile_all(cores, on_progress or (lambda done, total: None))
