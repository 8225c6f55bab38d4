"""Waiting for the compiler: the time, which no limit counts, and the steps that Ctrl-C spares."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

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


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C for a short step, such as an import, that it would leave broken."""
    handlers: dict[int, Any] = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            if callable(handler := signal.getsignal(number)):
                handlers[number] = handler
    held: list[int] = []
    try:
        for stop in handlers:
            signal.signal(stop, lambda stop, _: held.append(stop))
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
        if held:
            signal.raise_signal(held[0])


def _forget_other_threads() -> None:
    global _turn, _account
    _turn, _account = threading.RLock(), (compile_seconds(), 0.0)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
