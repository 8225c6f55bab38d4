"""Times a bkpsolver executable that the user supplies, on Linux."""

import os
import resource
import subprocess
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

import interknap
from harness.cases import Case

# Starting and reading the file are not part of its own `total_time`.
_START_UP_SECONDS = 0.25


class PeerRun(NamedTuple):
    status: str
    """`optimal`, `time_limit`, `memory_limit`, `crashed` or `refused`."""
    seconds: float
    """Its own `total_time`; the time limit unless it finished."""
    value: int | None = None
    megabytes: float | None = None
    process_seconds: float | None = None
    """From the start of its process to the end, if it finished."""


@dataclass(frozen=True)
class Peer:
    executable: Path
    threads: int
    time_limit: float
    gigabytes: float

    def run(self, case: Case, instance: interknap.Instance) -> PeerRun:
        if case.path is not None:
            return self._run_file(case.path)
        # It rejects items that exceed the capacity, which can go, or the budget, which cannot.
        fits = np.ravel(instance.weights) <= instance.capacity
        if (instance.costs[fits] > instance.budget).any():
            return PeerRun("refused", self.time_limit)
        instance = interknap.Instance(
            profits=instance.profits[fits],
            weights=np.ravel(instance.weights)[fits],
            costs=instance.costs[fits],
            budget=instance.budget,
            capacity=instance.capacity,
        )
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "instance.ki")
            interknap.write(instance, path)
            return self._run_file(path)

    def _run_file(self, path: Path) -> PeerRun:
        arguments = ["comb", "-l0", "-p", "-q", f"-j{self.threads}"]
        # Unbound, its threads often start on one core and spin for milliseconds.
        environment = {"OMP_PROC_BIND": "true", **os.environ}
        command, cap = [self.executable.resolve(), *arguments, path], int(self.gigabytes * 2**30)
        started = time.perf_counter()
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment
        ) as run:
            with suppress(ProcessLookupError):  # from outside, so that no shell adds to its time
                resource.prlimit(run.pid, resource.RLIMIT_AS, (cap, cap))
            try:
                output, errors = run.communicate(timeout=self.time_limit + _START_UP_SECONDS)
            except subprocess.TimeoutExpired:
                run.kill()
                return PeerRun("time_limit", self.time_limit)
        process_seconds = time.perf_counter() - started
        fields = dict(line.split(" ", 1) for line in output.splitlines() if " " in line)
        if run.returncode or "profit" not in fields:
            starved = "alloc" in errors
            return PeerRun("memory_limit" if starved else "crashed", self.time_limit)
        seconds = float(fields["total_time"]) / 1000
        value, megabytes = int(fields["profit"]), float(fields["memory"])
        if seconds > self.time_limit:
            return PeerRun("time_limit", self.time_limit, value, megabytes)
        return PeerRun("optimal", seconds, value, megabytes, process_seconds)
