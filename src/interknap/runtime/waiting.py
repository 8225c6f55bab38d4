"""The account of time spent waiting for the compiler, which no time limit counts."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

_turn = threading.RLock()
_account = (0.0, 0.0)
"""The seconds of past waits, and when the present one began, if there is one."""


def compile_seconds() -> float:
    """The time that this process has spent importing Numba, compiling, and loading kernels."""
    total, since = _account
    return total + perf_counter() - since if since else total


@contextmanager
def waiting_for_compiler() -> Iterator[None]:
    """One thread at a time uses the compiler. Blocks may nest."""
    global _account
    with _turn:
        total, since = _account
        try:
            _account = (total, since or perf_counter())
            yield
        finally:
            if not since:
                _account = (compile_seconds(), 0.0)


def _forget_other_threads() -> None:
    global _turn, _account
    _turn, _account = threading.RLock(), (compile_seconds(), 0.0)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
