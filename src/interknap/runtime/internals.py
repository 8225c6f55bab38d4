"""The uses of Numba's private parts, beside `pipelines.py`, and a trial of whether all work.

They make kernels quicker to compile, to load and to call, and let the cache be our own.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numpy as np

from interknap.runtime.waiting import uninterrupted

# Kernels allocate nothing, so they can do without Numba's reference counts, which cost atomic
# instructions at every call and much of the compile time.
_OPTIONS: dict[str, Any] = {"no_cfunc_wrapper": True, "_nrt": False}

_Load = Callable[[Any], bytes | None]
_Save = Callable[[Any, bytes], None]


def inner_dispatcher(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    from interknap.runtime.pipelines import InnerPipeline

    only_for_kernels = {"no_cpython_wrapper": True, "pipeline_class": InnerPipeline}
    return _dispatcher(function, options | only_for_kernels)


def cached_dispatcher(
    function: Callable[..., Any], options: dict[str, Any], load: _Load, save: _Save
) -> Any:
    from interknap.runtime.pipelines import KernelPipeline

    dispatcher = _dispatcher(function, options | {"pipeline_class": KernelPipeline})
    dispatcher._cache = _Store(load, save)
    return dispatcher


def are_present() -> bool:
    """A quick look, which compiles nothing."""
    try:
        from numba.core.compiler import CompileResult
        from numba.core.runtime import rtsys

        dispatcher = inner_dispatcher(lambda: None, {})
        return all((dispatcher._cache, CompileResult._rebuild, rtsys.initialize))
    except Exception:
        return False


def pass_trial(options: dict[str, Any]) -> bool:
    """Compile a small kernel with an inner part, save it, load it again, and run it."""
    saved: dict[Any, bytes] = {}

    def run() -> bool:
        first = inner_dispatcher(lambda cells, place: cells[place], options)
        whole = cached_dispatcher(lambda cells: first(cells, 0), options, saved.get, save)
        return bool(whole(np.array([7])) == 7)

    def save(signature: Any, content: bytes) -> None:
        saves.append(signature)
        saved[signature] = content

    saves: list[Any] = []
    try:
        return run() and run() and len(saves) == 1
    except Exception:
        return False


def _dispatcher(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    dispatcher: Any = numba.njit(**options, **_OPTIONS)(function)
    template_for, unliteral = dispatcher.get_call_template, numba.types.unliteral
    # Numba would compile a kernel anew for each constant that another kernel passes to it.
    dispatcher.get_call_template = lambda arguments, keywords: template_for(
        tuple(map(unliteral, arguments)), keywords
    )
    return dispatcher


class _Store:
    """Stands in for Numba's cache, which would import all of the compiler just to load a kernel."""

    cache_path = None

    def __init__(self, load: _Load, save: _Save) -> None:
        self._load, self._save = load, save

    def load_overload(self, signature: Any, context: Any) -> Any:
        with uninterrupted(), suppress(Exception):
            from numba.core.compiler import CompileResult
            from numba.core.runtime import rtsys

            if (content := self._load(signature)) is not None:
                # Numba's run-time library is slow to set up, and seldom used.
                if b"NRT_" in content:
                    rtsys.initialize(context)
                return CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with uninterrupted(), suppress(Exception):
            from numba.core.serialize import dumps

            if not result.library.has_dynamic_globals:  # addresses hold in this process only
                self._save(signature, dumps(result._reduce()))
