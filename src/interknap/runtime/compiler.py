"""The compiled form of the kernels. Only long work imports this module, and with it Numba.

There are two ways to use Numba. The quick way (`internals.py`) reaches into its private parts.
Where those are missing or have changed, the public way gives the same results, more slowly.
"""

import logging
import shutil
import sys
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import cache as remembered
from glob import glob
from pathlib import Path
from typing import TYPE_CHECKING, Any

import llvmlite.binding
import numba
import numpy as np

from interknap.runtime import cache, internals
from interknap.runtime.waiting import waiting_for_compiler

if TYPE_CHECKING:
    from interknap.runtime.kernels import Kernel

logger = logging.getLogger("interknap.runtime.kernels")

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_SETTINGS = ("BOUNDSCHECK", "CPU_FEATURES", "CPU_NAME", "DEBUGINFO_DEFAULT", "ENABLE_AVX", "OPT")

_config: Any = numba.config
_dispatchers: dict["Kernel", Any] = {}
_is_quick_way: bool | None = None


def is_disabled() -> bool:
    return bool(_config.DISABLE_JIT)


def signature_of(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(map(numba.typeof, arguments))


def is_cached(kernel: "Kernel", arguments: tuple[Any, ...]) -> bool:
    if cache.read(kernel, _variant(signature_of(arguments))) is not None:
        return True
    public = cache.entry_name(kernel, _variant("public"))
    return any(glob("*/*.nbc", root_dir=shelf / public) for shelf in cache.shelves(kernel))


def prepare(kernel: "Kernel", arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """The compiled kernel, with code for these arguments: from the cache, or else new."""
    global _is_quick_way
    signature = signature_of(arguments)
    if _is_quick_way is None:
        # An entry shows that the private parts passed their trial in this version of Numba.
        has_entry = cache.read(kernel, _variant(signature)) is not None
        _is_quick_way = internals.are_present() and (has_entry or internals.pass_trial(_OPTIONS))
    if _is_quick_way:
        _dispatcher(kernel).compile(signature)
    else:
        _prepare_publicly(kernel, arguments)
    return _dispatcher(kernel)


def _dispatcher(kernel: "Kernel") -> Any:
    if kernel not in _dispatchers:
        function = _calling_compiled(kernel)
        if not _is_quick_way:
            _dispatchers[kernel] = numba.njit(**_OPTIONS)(function)
        elif kernel.is_inner:
            _dispatchers[kernel] = internals.inner_dispatcher(function, _OPTIONS)
        else:
            _dispatchers[kernel] = _quick_dispatcher(kernel, function)
    return _dispatchers[kernel]


def _calling_compiled(kernel: "Kernel") -> Callable[..., Any]:
    return kernel.copy({name: _dispatcher(callee) for name, callee in kernel.callees().items()})


def _quick_dispatcher(kernel: "Kernel", function: Callable[..., Any]) -> Any:
    def load(signature: Any) -> bytes | None:
        return cache.read(kernel, _variant(signature))

    def save(signature: Any, content: bytes) -> None:
        cache.write(kernel, _variant(signature), content)

    def compile_once(signature: Any) -> Any:
        """Numba comes here for each signature, also of a kernel that another one calls."""
        with waiting_for_compiler():
            is_missing = signature not in dispatcher.signatures and load(signature) is None
            if is_missing:
                logger.info("compiling %s", kernel.name)
            with cache.claim(kernel, _variant(signature)) if is_missing else nullcontext():
                return load_or_compile(signature)

    dispatcher = internals.cached_dispatcher(function, _OPTIONS, load, save)
    load_or_compile, dispatcher.compile = dispatcher.compile, compile_once
    return dispatcher


def _prepare_publicly(kernel: "Kernel", arguments: tuple[Any, ...]) -> None:
    """Use Numba's own cache, in a folder that is keyed as our entries are."""
    signature, variant = signature_of(arguments), _variant("public")
    if signature in _dispatcher(kernel).signatures:
        return
    if not is_cached(kernel, arguments):
        logger.info("compiling %s", kernel.name)
    if (shelf := cache.writable_shelf(kernel)) is not None:
        folder = shelf / cache.entry_name(kernel, variant)
        with cache.claim(kernel, variant):
            with suppress(Exception):
                dispatcher = _cached_by_numba(kernel, folder)
                dispatcher.compile(signature)
                _dispatchers[kernel] = dispatcher
                return
            shutil.rmtree(folder, ignore_errors=True)  # it is damaged, or the disk is full
    _dispatchers[kernel] = numba.njit(**_OPTIONS)(_calling_compiled(kernel))
    _dispatchers[kernel].compile(signature)


def _cached_by_numba(kernel: "Kernel", folder: Path) -> Any:
    function = _calling_compiled(kernel)
    usual, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
    try:
        return numba.njit(**_OPTIONS, cache=True)(function)
    finally:
        _config.CACHE_DIR = usual


def _variant(signature: object) -> str:
    return f"{_toolchain()} {signature}"


@remembered
def _toolchain() -> str:
    """All that decides the machine code, beside the source and the signature."""
    settings = {name: getattr(_config, name, None) for name in _SETTINGS}
    if settings["CPU_NAME"] is None:
        settings["CPU_NAME"] = llvmlite.binding.get_host_cpu_name()
    if settings["CPU_FEATURES"] is None:
        with suppress(RuntimeError):
            settings["CPU_FEATURES"] = llvmlite.binding.get_host_cpu_features().flatten()
    python = (sys.implementation.cache_tag, getattr(sys, "abiflags", ""))
    versions = (numba.__version__, llvmlite.__version__, np.__version__)
    return f"{python} {versions} {llvmlite.binding.get_process_triple()} {settings}"
