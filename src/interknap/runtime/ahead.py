"""Compiling ahead of use. Numba compiles on one core, so child processes share the kernels."""

import subprocess
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache as remembered
from pathlib import Path
from typing import Any, NamedTuple

from interknap.runtime import cache, switch
from interknap.runtime.children import Child, ChildEnded, Parent
from interknap.runtime.kernels import Kernel
from interknap.runtime.signatures import all_kernels, examples

# Each child takes about 200 MB, and more of them would only wait for the largest kernel.
_MOST_CHILDREN = 12
_SECONDS_BETWEEN_LOOKS = 0.01


class _Job(NamedTuple):
    kernel: Kernel
    signature: int

    @property
    def arguments(self) -> tuple[Any, ...]:
        return examples(self.kernel)[self.signature]


def compile_all(cores: int, report: Callable[[int, int], object]) -> Path | None:
    """Fill the cache and load it. Returns its folder, if all the kernels are now in it."""
    compiler = switch.working_compiler()
    if compiler is None:
        return None
    jobs = [_Job(one, index) for one in all_kernels() for index in range(len(examples(one)))]
    missing = {job for job in jobs if not compiler.is_cached(job.kernel, job.arguments)}

    def finished(job: _Job) -> None:
        missing.remove(job)
        report(len(jobs) - len(missing), len(jobs))

    report(len(jobs) - len(missing), len(jobs))
    if missing and cache.writable_shelf(jobs[0].kernel):
        _share_out([job for job in jobs if job in missing], cores, finished)
    for job in jobs:  # whatever the children left undone is compiled here
        switch.load(job.kernel, job.arguments)
        if job in missing:
            finished(job)
    if not all(compiler.is_cached(job.kernel, job.arguments) for job in jobs):
        return None
    return cache.fullest_folder(jobs[0].kernel)


def _share_out(jobs: list[_Job], cores: int, finished: Callable[[_Job], None]) -> None:
    waiting = sorted(jobs, key=lambda job: -_urgency(job.kernel, jobs))
    busy: dict[Child, _Job] = {}
    with ExitStack() as children:
        idle = []
        with suppress(OSError):
            for _ in range(min(cores, len(jobs), _MOST_CHILDREN)):
                child = Child(_compile_for_parent, "a compiler", subprocess.DEVNULL)
                idle.append(children.enter_context(child))
        while busy or (waiting and idle):
            unfinished = {job.kernel for job in (*waiting, *busy.values())}
            ready = [job for job in waiting if not _needs(job.kernel) & unfinished]
            for job in ready[: len(idle)]:
                waiting.remove(job)
                busy[child := idle.pop()] = job
                child.send((job.kernel.name, job.signature))
            for child in list(busy):
                try:
                    child.receive(_SECONDS_BETWEEN_LOOKS)
                except TimeoutError:
                    continue
                except ChildEnded:
                    del busy[child]
                else:
                    idle.append(child)
                    finished(busy.pop(child))


def _compile_for_parent(parent: Parent) -> None:
    kernels = {kernel.name: kernel for kernel in all_kernels()}
    while True:
        name, signature = parent.receive()
        switch.load(kernels[name], _Job(kernels[name], signature).arguments)
        parent.send(None)


@remembered
def _needs(kernel: Kernel) -> frozenset[Kernel]:
    """All that it calls, directly or not."""
    callees = kernel.callees().values()
    return frozenset(callees).union(*map(_needs, callees))


def _urgency(kernel: Kernel, jobs: list[_Job]) -> int:
    """The size of the most code that must be compiled along with this kernel, or after it."""
    callers = [job.kernel for job in jobs if kernel in _needs(job.kernel)]
    return max(
        sum(len(part.function.__code__.co_code) for part in (root, *_needs(root)))
        for root in (kernel, *callers)
    )
