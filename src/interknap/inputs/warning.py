"""Warnings about input that was accepted, but not quite as it stood."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

_silent = ContextVar("silent", default=False)


@contextmanager
def unwarned() -> Iterator[None]:
    """For input that the user has been warned of already. It affects no other thread."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def warn(message: str) -> None:
    """Warn at the caller's own line, however deep in this package the cause was found."""
    if _silent.get():
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("interknap."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)
