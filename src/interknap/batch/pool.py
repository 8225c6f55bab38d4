"""Local worker processes, any of which may die at the cost of only its own job.

The standard process pool fails all its jobs when one worker dies, outlives a parent that is
killed, and runs the caller's script again in each worker. Here a thread feeds each worker.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

_WORKER = (
    "from interknap.runtime.startup import tune_process; tune_process(); "
    "from interknap.batch.pool import serve; serve()"
)
_compile_log = logging.getLogger("interknap.runtime.kernels")


class WorkerPool(ThreadPoolExecutor):
    """Shutting the pool down ends the jobs that are still running."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._workers: dict[int, subprocess.Popen[bytes]] = {}
        self._starting = threading.Lock()
        self._closed = False

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, (function, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._starting:
            self._closed = True
        for worker in self._workers.values():
            worker.kill()
        super().shutdown(wait=True, cancel_futures=True)
        for worker in self._workers.values():
            _bury(worker)

    def _call(self, call: object) -> Any:
        worker = self._own_worker()
        assert worker.stdin is not None and worker.stdout is not None
        try:
            pickle.dump(call, worker.stdin)
            worker.stdin.flush()
            while (reply := pickle.load(worker.stdout))[0] == "compiling":
                _compile_log.info(reply[1])
        except (EOFError, OSError, pickle.UnpicklingError):
            status = _bury(worker)
            cause = f"signal {-status}" if status < 0 else f"exit status {status}"
            raise ChildProcessError(f"the worker process died ({cause})") from None
        if reply[0] == "raised":
            raise reply[1]
        return reply[1]

    def _own_worker(self) -> subprocess.Popen[bytes]:
        thread = threading.get_ident()
        with self._starting:
            if self._closed:
                raise ChildProcessError("the pool is shut down")
            worker = self._workers.get(thread)
            if worker is None or worker.poll() is not None:
                if worker is not None:
                    _bury(worker)
                worker = self._workers[thread] = subprocess.Popen(
                    [sys.executable, "-P", "-c", _WORKER],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ
                    | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                    start_new_session=True,  # Ctrl-C is the parent's business
                )
            return worker


def _bury(worker: subprocess.Popen[bytes]) -> int:
    worker.kill()
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with suppress(OSError):
            pipe.close()
    return worker.wait()


def serve() -> None:
    """The life of a worker: run each call from standard input, and end when that closes."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    calls: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # the parent is gone, so nobody waits for the running job

    def reply(kind: str, content: object) -> None:
        try:
            replies.write(pickle.dumps((kind, content)))
            replies.flush()
        except OSError:
            os._exit(0)

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            reply("compiling", record.getMessage())

    _compile_log.setLevel(logging.INFO)
    _compile_log.addHandler(Forward())
    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, args, kwargs = calls.get()
        try:
            reply("returned", function(*args, **kwargs))
        except Exception as error:
            reply("raised", error)
