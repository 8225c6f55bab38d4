"""A quicker start for the processes that are wholly ours: the command and the batch workers."""

import atexit
import gc
import os
import sys


def tune_process() -> None:
    """Call this before NumPy and Numba are imported."""
    # OpenBLAS would start a thread per core, and nothing here gains from them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Numba loads SciPy where it is installed, for linear algebra that no kernel uses.
    sys.modules.setdefault("scipy", None)  # type: ignore[arg-type]
    # Numba's import makes many lasting objects, which the collector would scan again and again.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
