"""The one way to start a child process, and to talk to it.

A child runs one function of this package, and trades pickles with its parent through pipes. It
imports from where the parent does, never runs the caller's script, leaves Ctrl-C to the parent,
and ends when the parent does, however that ends.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from typing import IO, Any

from interknap.runtime.startup import tune_process

_START = "import sys; sys.path[:] = sys.argv[4:]; from interknap.runtime.children import _live; "
_START += "_live(*sys.argv[1:4])"
_GREETING = b"interknap child\n"
"""Whatever comes before it was printed as Python started, and is no message."""
_SECONDS_TO_EXIT = 2


class ChildEnded(ChildProcessError):
    """No more messages will come. `status` is 0 after a normal end, and negative for a signal."""

    status = 0


class Child:
    """A process that runs `function(parent)`, and is killed when the `with` block ends.

    `name` is for errors. All that the child prints goes to `log`, a file or `subprocess.DEVNULL`;
    without one, it shares our standard error and its standard output is dropped.
    """

    def __init__(
        self, function: Callable[["Parent"], object], name: str, log: IO[bytes] | int | None = None
    ) -> None:
        self._name = name
        self._messages: SimpleQueue[bytes | None] = SimpleQueue()
        target = (function.__module__, function.__name__, "" if log is None else "logged")
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *target, *_import_path()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            # On POSIX and on Windows, one of these two keeps the terminal's Ctrl-C away.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        threading.Thread(target=self._listen, daemon=True).start()

    def __enter__(self) -> "Child":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: object) -> None:
        """If the child is gone, the next `receive` says why."""
        assert self._process.stdin is not None
        content = pickle.dumps(message)
        with suppress(OSError, ValueError):
            _write(self._process.stdin, content)

    def receive(self, timeout: float | None = None) -> Any:
        """The next message. Raises `TimeoutError`, or `ChildEnded` once all have been read."""
        try:
            content = self._messages.get(timeout=timeout)
        except Empty:
            raise TimeoutError(f"{self._name} did not answer") from None
        if content is None:
            self._messages.put(None)
            raise self._cause_of_end()
        return pickle.loads(content)

    def close(self) -> None:
        """Kill the child. Any thread may do so, and a waiting `receive` then raises."""
        assert self._process.stdin is not None
        self._process.kill()
        with suppress(OSError):
            self._process.stdin.close()
        self._process.wait()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe:
            if any(line.endswith(_GREETING) for line in pipe):
                _read_all(pipe, self._messages.put)
        self._messages.put(None)

    def _cause_of_end(self) -> ChildEnded:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_SECONDS_TO_EXIT)
        self.close()
        status = self._process.returncode
        cause = f"signal {-status}" if status < 0 else f"exit status {status}"
        error = ChildEnded(f"{self._name} died ({cause})" if status else f"{self._name} ended")
        error.status = status
        return error


class Parent:
    """The child's end of the pipes."""

    def __init__(self, is_logged: bool) -> None:
        # The pipes leave the standard streams. Libraries print to standard output; and on Windows
        # one that loads examines standard input, which hangs while another thread reads from it.
        self._incoming = os.fdopen(os.dup(0), "rb")
        self._outgoing = os.fdopen(os.dup(1), "wb")
        nowhere = os.open(os.devnull, os.O_RDWR)
        os.dup2(nowhere, 0)
        os.dup2(2 if is_logged else nowhere, 1)
        self._outgoing.write(_GREETING)
        self._sending = threading.Lock()
        self._messages: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, message: object) -> None:
        content = pickle.dumps(message)
        try:
            with self._sending:
                _write(self._outgoing, content)
        except OSError:
            os._exit(0)

    def receive(self) -> Any:
        return pickle.loads(self._messages.get())

    def _listen(self) -> None:
        _read_all(self._incoming, self._messages.put)
        os._exit(0)  # the parent is gone, so nobody waits for the work in hand


def _import_path() -> list[str]:
    """Ours, and the package's own folder, in case that has since left the path."""
    home = os.path.join(__file__, os.pardir, os.pardir, os.pardir)
    return [os.path.abspath(entry) for entry in (*sys.path, home) if isinstance(entry, str)]


def _write(pipe: IO[bytes], content: bytes) -> None:
    """A pickle in a pickle: the listening thread takes it off the pipe and imports nothing."""
    pickle.dump(content, pipe)
    pipe.flush()


def _read_all(pipe: IO[bytes], deliver: Callable[[bytes], object]) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            deliver(pickle.load(pipe))


def _live(module: str, function: str, logged: str) -> None:
    """The whole life of a child."""
    # A cluster signals every process of a job. The parent decides what comes of that.
    for name in {"SIGINT", "SIGTERM", "SIGHUP"} & set(dir(signal)):
        signal.signal(getattr(signal, name), signal.SIG_IGN)
    tune_process()
    parent = Parent(bool(logged))
    try:
        getattr(import_module(module), function)(parent)
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)
