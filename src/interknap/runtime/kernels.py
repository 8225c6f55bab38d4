"""The one way to make a kernel: a hot loop that runs as plain Python, or compiled by Numba.

`switch.py` decides which. docs/code.md has the rules that make both forms mean the same.
"""

from collections.abc import Callable
from functools import partial
from types import FunctionType
from typing import Any, TypeVar, cast

from interknap.runtime import switch
from interknap.runtime.switch import expect_work, prefer_compiled
from interknap.runtime.waiting import compile_seconds

__all__ = [
    "Kernel",
    "compile_seconds",
    "expect_work",
    "inner",
    "kernel",
    "prefer_compiled",
    "uncompiled_form_of",
]

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Kernel:
    """A function with two forms."""

    # `__call__` is a slot, so that a call reaches the compiled form through no Python code.
    __slots__ = ("__call__", "function", "is_inner", "name", "stand_in")

    def __init__(self, function: Any, *, is_inner: bool) -> None:
        self.function: FunctionType = function
        self.name = f"{function.__module__}.{function.__name__}"
        self.is_inner = is_inner
        self.stand_in: Callable[..., Any] | None = None
        self.bind(None)

    def __repr__(self) -> str:
        return f"<kernel {self.name}>"

    @property
    def py_func(self) -> FunctionType:
        """The source as it stands, for arrays of Python's unbounded integers."""
        return self.copy({name: callee.py_func for name, callee in self.callees().items()})

    def bind(self, form: Callable[..., Any] | None) -> None:
        """Send all calls to `form`; or with None, let the switch decide at each call."""
        self.__call__ = partial(switch.call, self) if form is None else form

    def callees(self) -> dict[str, "Kernel"]:
        """The other kernels that this one calls, by the names that it uses."""
        known = self.function.__globals__
        return {
            name: known[name]
            for name in self.function.__code__.co_names
            if isinstance(known.get(name), Kernel) and known[name] is not self
        }

    def copy(self, names: dict[str, Any]) -> FunctionType:
        """The function, with other meanings for some of its global names."""
        known = {**self.function.__globals__, **names}
        return FunctionType(self.function.__code__, known, argdefs=self.function.__defaults__)


def kernel(function: _Function) -> _Function:
    """A kernel that Python calls. Compiled, it releases the GIL and is cached on disk."""
    return cast(_Function, Kernel(function, is_inner=False))


def inner(function: _Function) -> _Function:
    """A part of other kernels. It is compiled only into them, which saves time."""
    return cast(_Function, Kernel(function, is_inner=True))


def uncompiled_form_of(part: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Marks a NumPy version of a kernel that is one long loop, to run until that is compiled."""

    def register(function: _Function) -> _Function:
        cast(Kernel, part).stand_in = function
        return function

    return register
