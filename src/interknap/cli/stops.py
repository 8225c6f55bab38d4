"""Ctrl-C, and the signals with which a cluster or a closing terminal ends a job.

Each of them stops the work as a `KeyboardInterrupt`. Once there is an answer they are only noted,
so that it is saved and printed; then it takes a second Ctrl-C to leave at once.
"""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any, TypeVar, cast

from interknap.errors import Interrupted

_Answer = TypeVar("_Answer")

# Windows has no SIGHUP, and sends SIGBREAK for Ctrl-Break.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_RETRY_SECONDS = 0.02
# Shells, `timeout` and schedulers often send one request twice: to the process and to its group.
_ECHO_SECONDS = 5.0


class _Watch:
    def __init__(self) -> None:
        self.first: int | None = None
        self.holding = False
        self._held_ctrl_c = False
        self._raised_at = -_ECHO_SECONDS

    def on_signal(self, number: int, frame: FrameType | None) -> None:
        self.first = self.first or number
        # Whoever stops the work does not want to wait for the compiler to finish the answer.
        with suppress(KeyError, AttributeError):  # no kernel is loaded yet
            sys.modules["interknap.runtime.switch"].renew_patience()
        is_ctrl_c = number == signal.SIGINT
        if self.holding and not (is_ctrl_c and self._held_ctrl_c):
            self._held_ctrl_c |= is_ctrl_c
            return
        if not is_ctrl_c and time.monotonic() - self._raised_at < _ECHO_SECONDS:
            return
        # An exception here would be lost in a C callback, or leave LLVM's lock held.
        if _is_inside(frame, "llvmlite.binding"):
            return self.repeat_soon()
        self._raised_at = time.monotonic()
        raise KeyboardInterrupt

    def repeat_soon(self) -> None:
        self._raised_at = -_ECHO_SECONDS
        timer = threading.Timer(
            _RETRY_SECONDS, _thread.interrupt_main, [self.first or signal.SIGINT]
        )
        timer.daemon = True
        timer.start()


_watch = _Watch()


@contextmanager
def watching_for_stops() -> Iterator[None]:
    """For the length of one command. No stop is swallowed, wherever it lands."""
    global _watch
    watch = _watch = _Watch()

    def unraisable(failure: Any) -> None:
        if issubclass(failure.exc_type, KeyboardInterrupt):
            watch.repeat_soon()
        elif not watch.first:  # a stop leaves half-built objects, whose finalisers fail
            usual_hook(failure)

    usual_hook, sys.unraisablehook = sys.unraisablehook, unraisable
    usual_handlers = {number: signal.signal(number, watch.on_signal) for number in _catchable()}
    try:
        yield
    finally:
        for number, handler in usual_handlers.items():
            signal.signal(number, handler)
        if not watch.first:
            sys.unraisablehook = usual_hook


def answer_of(work: Callable[[], _Answer]) -> _Answer:
    """What `work` returns, or what it had when it was stopped. Later stops are only noted."""
    _watch.holding = False
    try:
        return work()
    except Interrupted as stop:
        _watch.first = _watch.first or signal.SIGINT
        return cast(_Answer, stop.result)
    finally:
        _watch.holding = True


def was_stopped() -> bool:
    return _watch.first is not None


def stopped_status() -> int:
    """The exit status that a shell reports for the signal: 130 for Ctrl-C."""
    by_keys = _watch.first is None or _watch.first == getattr(signal, "SIGBREAK", None)
    return 128 + (signal.SIGINT if by_keys else cast(int, _watch.first))


def _catchable() -> list[int]:
    if threading.current_thread() is not threading.main_thread():
        return []
    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    # `nohup` ignores SIGHUP, a shell's background job ignores Ctrl-C, and that must stay so.
    return [number for number in numbers if signal.getsignal(number) not in (signal.SIG_IGN, None)]


def _is_inside(frame: FrameType | None, module: str) -> bool:
    while frame is not None:
        if frame.f_globals.get("__name__", "").startswith(module):
            return True
        frame = frame.f_back
    return False
