"""Results go to standard output, and one-line messages to standard error."""

import io
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

_COMPILING = "Compiling for this machine; this takes some seconds, normally only once."


def show(text: str) -> None:
    """Print a result. A reader that has left, as `head` does, is no error."""
    with suppress(BrokenPipeError):
        _write(sys.stdout, text)


def say(message: str) -> None:
    """Print a message, which may quote untrusted text."""
    plain = "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in message)
    with suppress(OSError):
        _write(sys.stderr, plain)


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text + "\n")
        stream.flush()
    except OSError:
        # Otherwise Python would try the same write again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


class _CompileNotice(logging.Handler):
    said = False

    def emit(self, record: logging.LogRecord) -> None:
        if not self.said:
            self.said = True
            say(_COMPILING)


@contextmanager
def plain_messages() -> Iterator[None]:
    """Turn warnings, and the news that kernels are compiling, into single lines."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warned: set[str] = set()

    def warn(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in warned:
            warned.add(str(message))
            say(f"Warning: {' '.join(str(message).split())}")

    logger, notice = logging.getLogger("interknap.runtime.kernels"), _CompileNotice()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(notice)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = warn
            yield
    finally:
        logger.removeHandler(notice)
        logger.setLevel(level)
