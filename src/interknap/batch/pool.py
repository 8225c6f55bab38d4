"""Local worker processes, any of which may die at the cost of only its own job.

The standard process pool fails all its jobs when one worker dies, outlives a parent that is
killed, and runs the caller's script again in each worker. Here a thread feeds each worker.
"""

import logging
import os
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from interknap.runtime.children import Child, Parent

_compile_log = logging.getLogger("interknap.runtime.kernels")


class WorkerPool(ThreadPoolExecutor):
    """Shutting the pool down ends the jobs that are still running, and clears up after them."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._workers: dict[int, Child] = {}
        self._scratch = tempfile.TemporaryDirectory(prefix="interknap-", ignore_cleanup_errors=True)
        self._starting = threading.Lock()
        self._closed = False

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, (function, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._starting:
            self._closed = True
        for worker in self._workers.values():
            worker.close()
        super().shutdown(wait=True, cancel_futures=True)
        self._scratch.cleanup()

    def _call(self, call: object) -> Any:
        worker = self._own_worker()
        worker.send(call)
        while (reply := worker.receive())[0] == "compiling":
            _compile_log.info(reply[1])
        if reply[0] == "raised":
            raise reply[1]
        return reply[1]

    def _own_worker(self) -> Child:
        thread = threading.get_ident()
        with self._starting:
            if self._closed:
                raise ChildProcessError("the pool is shut down")
            worker = self._workers.get(thread)
            if worker is None or not worker.is_alive():
                if worker is not None:
                    worker.close()
                worker = self._workers[thread] = Child(serve, "the worker process")
                worker.send(self._scratch.name)
            return worker


def serve(parent: Parent) -> None:
    """The life of a worker: run each call that arrives."""
    tempfile.tempdir = os.environ["TMPDIR"] = parent.receive()

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            parent.send(("compiling", record.getMessage()))

    _compile_log.setLevel(logging.INFO)
    _compile_log.addHandler(Forward())
    while True:
        function, args, kwargs = parent.receive()
        try:
            parent.send(("returned", function(*args, **kwargs)))
        except Exception as error:
            parent.send(("raised", error))
