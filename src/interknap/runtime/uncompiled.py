"""A kernel run as plain Python, on the same arrays, with the same result.

A call can be given up half way: its arrays are then put back as they were. To get the chance, the
kernel is given versions of `range` and `len` that also look at the clock.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain
from operator import itemgetter
from time import perf_counter, thread_time
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from interknap.runtime.kernels import Kernel

_MOST_BYTES_TO_COPY = 32 * 2**20
_SECONDS_BETWEEN_LOOKS = 0.01
_STEPS_BETWEEN_LOOKS = 1000

_started = _next_look = 0.0
_meanwhile: Callable[[float], None]


def run(kernel: "Kernel", arguments: tuple[Any, ...], meanwhile: Callable[[float], None]) -> Any:
    """Call the kernel, from one thread at a time.

    `meanwhile` is told the call's processor seconds now and then, and may raise to give it up.
    """
    global _started, _next_look, _meanwhile
    _started, _meanwhile = thread_time(), meanwhile
    _next_look = perf_counter() + _SECONDS_BETWEEN_LOOKS
    saved = [(array, array.copy()) for array in writable(arguments)] if can_undo(arguments) else []
    try:
        with np.errstate(all="ignore"):
            result = _plain(kernel)(*map(_as_compiled, arguments))
    except BaseException:
        for array, before in saved:
            array[...] = before
        raise
    return result if kernel.is_inner else _typed(result, kernel.function.__annotations__["return"])


def can_undo(arguments: tuple[Any, ...]) -> bool:
    return sum(array.nbytes for array in writable(arguments)) <= _MOST_BYTES_TO_COPY


def writable(arguments: tuple[Any, ...]) -> Iterator[np.ndarray[Any, Any]]:
    for argument in arguments:
        if isinstance(argument, tuple):
            yield from writable(argument)
        elif isinstance(argument, np.ndarray) and argument.flags.writeable:
            yield argument


@cache
def _plain(kernel: "Kernel") -> Callable[..., Any]:
    if kernel.stand_in is not None:
        return kernel.stand_in
    callees = {name: _plain(callee) for name, callee in kernel.callees().items()}
    return kernel.copy({"range": _watchful_range, "len": _watchful_len, **callees})


def _as_compiled(argument: Any) -> Any:
    """Numbers wrap and divide as the machine's do, and a record's fields are attributes."""
    kind = type(argument)
    if kind is int:
        return np.int64(argument)
    if kind is float:
        return np.float64(argument)
    if isinstance(argument, tuple):
        return tuple.__new__(kind, map(_as_compiled, argument))
    if kind is np.ndarray and argument.dtype.names:
        return argument.view(_with_attributes(argument.dtype))
    return argument


@cache
def _with_attributes(record: np.dtype[Any]) -> np.dtype[Any]:
    """Like `np.record`, but several times quicker."""

    def attribute(name: str) -> property:
        def assign(self: Any, value: Any) -> None:
            self[name] = value

        return property(itemgetter(name), assign)

    fields = {name: attribute(name) for name in record.names or ()}
    return np.dtype((type("Record", (np.void,), {"__slots__": (), **fields}), record))


def _typed(result: Any, annotation: Any) -> Any:
    """Python's own numbers, of the types that the compiled form returns."""
    if isinstance(result, tuple):
        return tuple(map(_typed, result, annotation.__args__))
    return None if result is None else annotation(result)


def _look() -> None:
    global _next_look
    _meanwhile(thread_time() - _started)
    _next_look = perf_counter() + _SECONDS_BETWEEN_LOOKS


def _watchful_len(sized: Any) -> int:
    if perf_counter() > _next_look:
        _look()
    return len(sized)


def _watchful_range(*bounds: int) -> Iterable[int]:
    if perf_counter() > _next_look:
        _look()
    steps = range(*bounds)
    return steps if len(steps) <= _STEPS_BETWEEN_LOOKS else chain.from_iterable(_pieces(steps))


def _pieces(steps: range) -> Iterator[range]:
    for start in range(0, len(steps), _STEPS_BETWEEN_LOOKS):
        if perf_counter() > _next_look:
            _look()
        yield steps[start : start + _STEPS_BETWEEN_LOOKS]
