"""The one way to make a Numba kernel, and the account of time spent compiling."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_Function = TypeVar("_Function", bound=Callable[..., Any])

logger = logging.getLogger(__name__)


# Kernels allocate nothing, so they can do without Numba's reference counts, which cost atomic
# instructions at every call and much of the compile time.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


def kernel(function: _Function) -> _Function:
    """Compile on first use, release the GIL, and cache on disk where some folder is writable."""
    dispatcher: Any = _compiled(function)
    with suppress(RuntimeError):  # Numba found no folder for its cache
        dispatcher._cache = _QuickCache(function)
    return cast(_Function, dispatcher)


def inner(function: _Function) -> _Function:
    """A part of a kernel. Python must not call it, so it needs no wrapper and no cache."""
    return _compiled(function, no_cpython_wrapper=True)


def _compiled(function: _Function, **options: Any) -> _Function:
    dispatcher: Any = numba.njit(**_OPTIONS, **options)(function)
    template_for = dispatcher.get_call_template
    # Numba would compile a kernel anew for each constant that another kernel passes to it.
    dispatcher.get_call_template = lambda arguments, keywords: template_for(
        tuple(map(numba.types.unliteral, arguments)), keywords
    )
    return cast(_Function, dispatcher)


class _QuickCache(FunctionCache):
    """Loads a kernel without first importing all of Numba's compiler, a quarter of a short run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


class _CompilerWatch(event.Listener):
    """Adds up the time under Numba's compiler lock, which covers loading from the cache too."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._since = 0.0
        self._total = 0.0

    def on_start(self, _: object) -> None:
        with self._lock:
            if self._depth == 0:
                self._since = time.perf_counter()
            self._depth += 1

    def on_end(self, _: object) -> None:
        with self._lock:
            if self._depth == 1:
                self._total += time.perf_counter() - self._since
            self._depth = max(0, self._depth - 1)

    def seconds(self) -> float:
        if not self._depth:
            return self._total
        with self._lock:
            return self._total + (time.perf_counter() - self._since if self._depth else 0.0)


class _CompileNotice(event.Listener):
    """Logs each real compilation, so that the command can say why it is slow."""

    def on_start(self, compilation: Any) -> None:
        function = compilation.data["dispatcher"].py_func
        if function.__module__.startswith("interknap."):
            logger.info("compiling %s", function.__qualname__)

    def on_end(self, _: object) -> None:
        pass


_watch = _CompilerWatch()
event.register("numba:compiler_lock", _watch)
event.register("numba:compile", _CompileNotice())

compile_seconds = _watch.seconds
