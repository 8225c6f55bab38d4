"""The options of a solve, checked once."""

import math
import os
import re
from decimal import Decimal
from numbers import Integral, Real
from typing import NamedTuple

from interknap.errors import InputError

METHODS = ("exact", "relaxation", "fptas")
DEFAULT_MEMORY_LIMIT = 2 * 10**9
_SIZE = re.compile(r"\s*(\d{1,15}(?:\.\d*)?)\s*(?:([kmgt])(i?))?b?\s*", re.IGNORECASE)


class Options(NamedTuple):
    method: str
    epsilon: float
    gap: float
    time_limit: float
    threads: int
    memory_limit: int


def checked_options(
    *,
    method: str = "exact",
    epsilon: float = 0.1,
    gap: float = 0.0,
    time_limit: float | None = 60.0,
    threads: int | None = None,
    memory_limit: int | str | None = None,
) -> Options:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method: expected one of {', '.join(METHODS)}, but got {method!r}")
    if not 0 < _number("epsilon", epsilon) < math.inf:
        raise InputError(f"epsilon: expected a finite number above 0, but got {epsilon}")
    if not 0 <= _number("gap", gap) <= 1:
        raise InputError(f"gap: expected a share from 0 to 1, such as 0.01 for 1%, but got {gap}")
    return Options(
        method,
        float(epsilon),
        float(gap),
        checked_time_limit(time_limit),
        _threads(threads),
        _bytes(memory_limit),
    )


def checked_time_limit(time_limit: float | None) -> float:
    if time_limit is None:
        return math.inf
    seconds = _number("time_limit", time_limit)
    if not seconds >= 0:
        raise InputError(f"time_limit: expected 0 or more seconds, but got {time_limit}")
    return seconds


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _number(name: str, value: object) -> float:
    if type(value) is float:
        return value
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{name}: expected a number, but got {value!r}")
    try:
        return float(value)
    except (OverflowError, ValueError):
        raise InputError(f"{name}: the number is out of range") from None


def _threads(threads: object) -> int:
    if threads is None:
        return available_cores()
    if isinstance(threads, bool) or not isinstance(threads, (int, Integral)) or int(threads) < 1:
        raise InputError(f"threads: expected a whole number of at least 1, but got {threads!r}")
    return int(threads)


def _bytes(limit: int | str | None) -> int:
    if limit is None:
        return DEFAULT_MEMORY_LIMIT
    if not isinstance(limit, str):
        size = _number("memory_limit", limit)
    elif match := _SIZE.fullmatch(limit):
        power = " kmgt".index((match[2] or " ").lower())
        size = float(match[1]) * (1024 if match[3] else 1000) ** power
    else:
        size = math.nan
    if not size >= 10**6:
        raise InputError(
            "memory_limit: expected at least 1 MB, in bytes or with a unit as in '500MB' or '4GB', "
            f"but got {limit!r}"
        )
    return int(min(size, 2**62))
