"""When a process changes from uncompiled kernels to compiled ones.

Uncompiled kernels are hundreds of times slower, but start at once. So a process runs them until
they have cost it a fair part of what the change would: that is soon for a kernel in the cache,
and later for one that must be compiled. Each kernel changes when it is next needed, even in the
middle of a call. The results are the same either way, so the decision may follow the clock.
"""

import math
import os
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import thread_time
from typing import TYPE_CHECKING, Any

from interknap.errors import InputError
from interknap.runtime import cache, uncompiled
from interknap.runtime.waiting import uninterrupted, waiting_for_compiler

if TYPE_CHECKING:
    from interknap.runtime.clock import Clock
    from interknap.runtime.kernels import Kernel

FORMS = ("auto", "compiled", "uncompiled")

# Processor seconds of uncompiled work. Compiling costs far more, but serves every later process.
_PATIENCE_BEFORE_LOADING = 0.25
_PATIENCE_BEFORE_COMPILING = 2.5
# Uncompiled work may use up this share of a time limit, but the shortest limits compile nothing.
_SHARE_OF_LIMIT = 0.5
_LEAST_PATIENCE_BEFORE_COMPILING = 0.25
_SLOWDOWN = 150
_VECTORISED_SLOWDOWN = 2000

running_clock: ContextVar["Clock | None"] = ContextVar("running_clock", default=None)
"""The clock that may stop an uncompiled kernel in the middle of a call."""

_form = os.environ.get("INTERKNAP_KERNELS") or "auto"
_spent = 0.0
_foreseen = 0.0
"""What `_spent` would reach by the end of the work that has been announced."""
_bound: set["Kernel"] = set()
_in_cache: dict["Kernel", bool] = {}
_running = threading.RLock()
"""One uncompiled call at a time, as the GIL would have it anyway: undoing one harms no other."""


class _TimeToSwitch(Exception):
    pass


def expect_work(nanoseconds: float, *, vectorised: bool = False) -> None:
    """Announce work, timed as compiled, so that a switch that it would lead to comes first."""
    global _foreseen
    end = _spent + 1e-9 * nanoseconds * (_VECTORISED_SLOWDOWN if vectorised else _SLOWDOWN)
    if end > _foreseen:
        _foreseen = end


def prefer_compiled() -> None:
    """From now on, load each cached kernel at its first call."""
    global _foreseen
    _foreseen = max(_foreseen, _PATIENCE_BEFORE_LOADING)


def renew_patience() -> None:
    """Whoever presses Ctrl-C does not want to wait for the compiler to finish the answer."""
    global _spent, _foreseen
    _spent = _foreseen = 0.0


@contextmanager
def forced(form: str) -> Iterator[None]:
    """Run every kernel, in all threads, in one of the `FORMS`."""
    usual = _form
    _set_form(form)
    try:
        yield
    finally:
        _set_form(usual)


def call(kernel: "Kernel", *arguments: Any) -> Any:
    """Call a kernel that is not yet bound to its compiled form."""
    if _form not in FORMS:
        raise InputError(f"INTERKNAP_KERNELS: expected {', '.join(FORMS)}, but got {_form!r}")
    try:
        with _running:
            if _form == "uncompiled" or kernel.is_inner:
                return _run_uncompiled(kernel, arguments, _mind_the_clock)
            if _form == "auto" and kernel not in _bound:
                try:
                    return _try_uncompiled(kernel, arguments)
                except _TimeToSwitch:
                    pass
        compiled = load(kernel, arguments)
    except KeyboardInterrupt:
        renew_patience()
        raise
    return call(kernel, *arguments) if compiled is None else compiled(*arguments)


def _try_uncompiled(kernel: "Kernel", arguments: tuple[Any, ...]) -> Any:
    def reconsider(seconds: float) -> None:
        _mind_the_clock(seconds)
        if _is_time_to_switch(kernel, arguments, seconds):
            raise _TimeToSwitch

    if _is_time_to_switch(kernel, arguments, 0.0) or not uncompiled.can_undo(arguments):
        raise _TimeToSwitch
    try:
        return _run_uncompiled(kernel, arguments, reconsider)
    except ArithmeticError:  # Python refuses some extremes that machine arithmetic takes
        raise _TimeToSwitch from None


def _run_uncompiled(
    kernel: "Kernel", arguments: tuple[Any, ...], meanwhile: Callable[[float], None]
) -> Any:
    global _spent
    started = thread_time()
    try:
        return uncompiled.run(kernel, arguments, meanwhile)
    finally:
        _spent += thread_time() - started


def _mind_the_clock(_: float) -> None:
    """A slice of work is short only when compiled, so its end is too late to look."""
    if (clock := running_clock.get()) is not None:
        clock.check()


def _is_time_to_switch(kernel: "Kernel", arguments: tuple[Any, ...], running: float) -> bool:
    """`running` is how long the present call has taken."""
    work = max(_spent + running, _foreseen)
    clock = running_clock.get()
    elapsed, limit = (0.0, math.inf) if clock is None else (clock.elapsed(), clock.limit)
    is_pressed = limit * _SHARE_OF_LIMIT < elapsed < limit
    if work >= _PATIENCE_BEFORE_COMPILING:
        return True
    if is_pressed and elapsed >= _LEAST_PATIENCE_BEFORE_COMPILING:
        return True
    return (is_pressed or work >= _PATIENCE_BEFORE_LOADING) and _is_cached(kernel, arguments)


def _is_cached(kernel: "Kernel", arguments: tuple[Any, ...]) -> bool:
    if kernel not in _in_cache:
        with waiting_for_compiler():
            # Only Numba can tell whether an entry suits this machine, and these arguments.
            compiler = working_compiler() if cache.may_hold(kernel) else None
            _in_cache[kernel] = compiler is not None and compiler.is_cached(kernel, arguments)
    return _in_cache[kernel]


def load(kernel: "Kernel", arguments: tuple[Any, ...]) -> Callable[..., Any] | None:
    """Change to the compiled form, with code for the types of these arguments."""
    with waiting_for_compiler():
        if (compiler := working_compiler()) is None:
            return None
        compiled: Callable[..., Any] = compiler.prepare(kernel, arguments)
    with _running:
        if _form != "uncompiled":
            kernel.bind(compiled)
            _bound.add(kernel)
    return compiled


def working_compiler() -> Any:
    """The module that uses Numba. Without a Numba that works, all kernels stay uncompiled."""
    global _form
    try:
        with uninterrupted():
            from interknap.runtime import compiler
    except Exception as error:
        warnings.warn(f"Numba cannot be used, so long work is slow: {error}", stacklevel=1)
        _form = "uncompiled"
        return None
    if compiler.is_disabled():
        _form = "uncompiled"
        return None
    return compiler


def _set_form(form: str) -> None:
    global _form
    with _running:
        _form = form
        while _bound:
            _bound.pop().bind(None)


def _forget_other_threads() -> None:
    global _running
    _running = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
