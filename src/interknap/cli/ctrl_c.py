"""Ctrl-C at awkward moments: inside the compiler, and while a result is being saved."""

import _thread
import logging
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

_RETRY_SECONDS = 0.02


@contextmanager
def watching_ctrl_c() -> Iterator[list[bool]]:
    """Ctrl-C raises `KeyboardInterrupt` as ever, but is never swallowed. Yields the presses."""
    presses: list[bool] = []  # for each, whether the compiler was at work

    def interrupt(_: int, frame: FrameType | None) -> None:
        presses.append(_is_inside(frame, "numba.core.dispatcher"))
        # An exception here would be lost in a C callback, or leave LLVM's lock held.
        if _is_inside(frame, "llvmlite.binding"):
            _press_again_soon()
        else:
            raise KeyboardInterrupt

    def unraisable(failure: Any) -> None:
        if issubclass(failure.exc_type, KeyboardInterrupt):
            _press_again_soon()
        elif not presses:  # Ctrl-C leaves half-built objects, whose finalisers fail
            usual_hook(failure)

    def refuse_to_compile(_: logging.LogRecord) -> bool:
        # Whoever interrupts the compiler does not want to wait for the next kernel either.
        if any(presses):
            raise KeyboardInterrupt
        return True

    compile_log = logging.getLogger("interknap.runtime.kernels")
    compile_log.addFilter(refuse_to_compile)
    usual_hook, sys.unraisablehook = sys.unraisablehook, unraisable
    try:
        with _handling(interrupt):
            yield presses
    finally:
        compile_log.removeFilter(refuse_to_compile)
        if not presses:
            sys.unraisablehook = usual_hook


@contextmanager
def holding_ctrl_c() -> Iterator[None]:
    """Let the block finish before a first Ctrl-C takes effect. A second one acts at once."""
    presses: list[int] = []

    def hold(number: int, _: FrameType | None) -> None:
        presses.append(number)
        if len(presses) > 1:
            raise KeyboardInterrupt

    with _handling(hold):
        yield
    if presses:
        raise KeyboardInterrupt


@contextmanager
def _handling(handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    usual = signal.getsignal(signal.SIGINT)
    # A shell starts background jobs with Ctrl-C ignored, and that must stay so.
    if usual is signal.SIG_IGN or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _is_inside(frame: FrameType | None, module: str) -> bool:
    while frame is not None:
        if frame.f_globals.get("__name__", "").startswith(module):
            return True
        frame = frame.f_back
    return False


def _press_again_soon() -> None:
    timer = threading.Timer(_RETRY_SECONDS, _thread.interrupt_main)
    timer.daemon = True
    timer.start()
