"""Holds every kernel to its rules, on the inputs of every test.

The tests run compiled kernels. Some of each kernel's calls in each test also run uncompiled, and
must give the same result and leave the same arrays. Its arguments must be of the types that it
declares, or `compile_kernels` would miss them.
"""

import threading
import time
from collections import Counter
from functools import cache, partial

from interknap.runtime import signatures, switch, uncompiled
from interknap.runtime.kernels import Kernel
from interknap.runtime.waiting import waiting_for_compiler

_SECONDS_PER_KERNEL_AND_TEST = 0.02

faults = {}
compared = Counter()
_calls, _seconds = Counter(), Counter()


class _TooLong(Exception):
    pass


def install():
    """Call this before any kernel is defined."""
    bind = Kernel.bind

    def bind_with_checks(kernel, form):
        bind(kernel, form)
        if kernel.is_inner or not kernel.name.startswith("interknap."):
            return
        kernel.__call__ = partial(_checked_call, kernel, kernel.__call__)
        if hasattr(form, "_compile_for_args"):  # where Numba goes when it meets new types
            form._compile_for_args = partial(_meet_new_types, kernel, form)

    Kernel.bind = bind_with_checks


def start_test():
    for record in (faults, _calls, _seconds):
        record.clear()


def _checked_call(kernel, call, *arguments):
    count = _calls[kernel] = _calls[kernel] + 1
    # Calls 1, 2, 4, 8 and so on, since the later inputs of a test tend to be the richer ones.
    if count & (count - 1) or switch._form != "compiled":
        return call(*arguments)
    with waiting_for_compiler():  # so that no time limit counts the checks
        _check_types(kernel, arguments)
        expected = _uncompiled_outcome(kernel, arguments)
    result = call(*arguments)
    if expected is not None:
        compared[kernel.name] += 1
        found = _outcome(result, arguments)
        for what in expected:
            if expected[what] != found[what]:
                shown = f": {expected[what]}, not {found[what]}" if what == "result" else ""
                faults[kernel.name, what] = f"uncompiled, its {what} differs{shown}"
    return result


def _uncompiled_outcome(kernel, arguments):
    def give_up(seconds):
        if seconds > _SECONDS_PER_KERNEL_AND_TEST:
            raise _TooLong

    has_company = threading.active_count() > 1  # which might write to the same arrays
    is_spent = _seconds[kernel] > _SECONDS_PER_KERNEL_AND_TEST
    if has_company or is_spent or not uncompiled.can_undo(arguments):
        return None
    started = time.perf_counter()
    saved = [(array, array.copy()) for array in uncompiled.writable(arguments)]
    try:
        return _outcome(uncompiled.run(kernel, arguments, give_up), arguments)
    except _TooLong:
        return None
    except Exception as error:
        trace = error.__traceback__
        while trace.tb_next:
            trace = trace.tb_next
        place = f"{trace.tb_frame.f_code.co_name}, line {trace.tb_lineno}"
        faults[kernel.name, place] = f"uncompiled, it raises {error!r} in {place}"
        return None
    finally:
        for array, before in saved:
            array[...] = before
        _seconds[kernel] += time.perf_counter() - started


def _outcome(result, arguments):
    arrays = enumerate(uncompiled.writable(arguments), 1)
    return {"result": repr(result)} | {f"array {n}": array.tobytes() for n, array in arrays}


def _meet_new_types(kernel, dispatcher, *arguments):
    _check_types(kernel, arguments)
    return type(dispatcher)._compile_for_args(dispatcher, *arguments)


@cache
def _declared(kernel):
    return list(map(switch.working_compiler().signature_of, signatures.examples(kernel)))


def _check_types(kernel, arguments):
    given = switch.working_compiler().signature_of(arguments)
    if given not in _declared(kernel):
        names = kernel.function.__code__.co_varnames
        options = [list(_differences(names, one, given)) for one in _declared(kernel)]
        for name, declared, found in min(options, key=len):
            faults[kernel.name, name] = f"{name} is annotated as {declared}, but is {found}"


def _differences(names, declared, given):
    for name, one, other in zip(names, declared, given, strict=False):
        if hasattr(one, "fields") and hasattr(other, "fields"):
            yield from _differences([f"{name}.{field}" for field in one.fields], one, other)
        elif one != other:
            yield name, str(one)[:60], str(other)[:60]
