"""Results go to standard output, and one-line messages to standard error."""

import errno
import io
import logging
import os
import stat
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

_COMPILING = (
    "Compiling the solver for this machine, since this is long work. "
    "It happens once; `interknap compile` does it all ahead."
)


def show(text: str) -> None:
    """Print a result."""
    with reader_may_leave():
        _write(sys.stdout, text)


@contextmanager
def reader_may_leave() -> Iterator[None]:
    """A reader of standard output that has left, as `head` does, is no error."""
    try:
        yield
    except OSError as error:
        is_file = _is_a_file(sys.stdout)
        _discard(sys.stdout)
        # Windows reports a closed pipe as an invalid argument, and a closed terminal is EIO.
        closed = (errno.EPIPE, errno.EINVAL if sys.platform == "win32" else errno.EIO)
        if error.errno not in closed or is_file:
            raise


def say(message: str) -> None:
    """Print a message, which may quote untrusted text."""
    plain = "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in message)
    try:
        _write(sys.stderr, plain)
    except OSError:
        _discard(sys.stderr)


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def _write(stream: TextIO | None, text: str) -> None:
    if stream is not None:
        stream.write(text + "\n")
        stream.flush()


def _is_a_file(stream: TextIO) -> bool:
    with suppress(OSError):
        return stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    return False


def _discard(stream: TextIO) -> None:
    """Otherwise Python would try the failed write again at exit, and complain."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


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
