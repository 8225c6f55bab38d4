"""Warnings about input that was accepted, but not quite as it stood."""

import sys
import warnings
from types import FrameType


def warn(message: str) -> None:
    """Warn at the caller's own line, however deep in this package the cause was found."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("interknap."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)
