"""Solves the cases one by one in this process, and saves a row for each as it ends."""

import csv
import json
import math
import re
import resource
import subprocess
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import interknap
from harness.cases import Case
from harness.checks import check_answer, disagreements
from harness.peer import Peer
from interknap.runtime.kernels import compile_seconds, expect_work

Row = dict[str, str]

COLUMNS = (
    *("name", "group", "kind", "items", "open", "published", "best", "proof", "time_limit"),
    *("status", "value", "lower_bound", "gap", "seconds", "megabytes", "value_check", "faults"),
    *("peer_status", "peer_seconds", "peer_value", "peer_megabytes"),
    *("process_seconds", "peer_process_seconds", "loop_seconds"),
)


@dataclass(frozen=True)
class Runner:
    time_limit: float
    threads: int
    most_cells: float
    peer: Peer | None

    def run(
        self, cases: list[Case], for_peer: Iterable[Case], whole: Iterable[Case], output: Path
    ) -> None:
        """Append the rows of the cases that `output` does not hold yet."""
        interknap.compile_kernels()  # whole processes find a warm cache
        expect_work(math.inf)
        as_process = {case.name for case in whole}
        done = {row["name"] for row in read_rows(output)} if output.exists() else set()
        compared = {case.name for case in for_peer}
        in_loop = self._time_loop([case for case in cases if case.name in compared - done])
        with open(output, "a", newline="") as file:
            writer = csv.DictWriter(file, COLUMNS)
            if file.tell() == 0:
                writer.writeheader()
            for number, case in enumerate(cases, 1):
                if case.name in done:
                    continue
                row = self._measure(case, case.name in compared)
                row["loop_seconds"] = in_loop.get(case.name)
                if case.name in as_process:
                    row["process_seconds"] = self._time_command(case)
                writer.writerow(row)
                file.flush()
                if sys.stderr.isatty() or row["faults"] or row["status"] != "optimal":
                    news = f"{case.name} {row['status']} {row['seconds']} s {row['faults']}"
                    print(f"{number}/{len(cases)} {news}", file=sys.stderr)

    def _time_loop(self, cases: list[Case]) -> dict[str, float]:
        """One solve after another, with no check or peer between them to empty the caches."""
        seconds = {}
        for case, instance in [(case, case.load()) for case in cases if self.peer is not None]:
            started = time.perf_counter()
            interknap.solve(instance, time_limit=self.time_limit, threads=self.threads)
            seconds[case.name] = time.perf_counter() - started
        return seconds

    def _time_command(self, case: Case) -> float | None:
        """The seconds of `interknap solve` from start to end, if it proves the optimum."""
        limits = ["--time-limit", str(self.time_limit), "--threads", str(self.threads)]
        command = [sys.executable, "-m", "interknap", "solve", str(case.path), "--json", *limits]
        started = time.perf_counter()
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - started
        return seconds if json.loads(run.stdout)["status"] == "optimal" else None

    def _measure(self, case: Case, compare: bool) -> dict[str, object]:
        while True:
            instance = case.load()
            compiled = compile_seconds()
            _reset_peak_memory()
            started = time.perf_counter()
            result = interknap.solve(instance, time_limit=self.time_limit, threads=self.threads)
            seconds = time.perf_counter() - started
            if compile_seconds() == compiled:  # otherwise the process was not warm yet
                break
        row: dict[str, object] = {
            "name": case.name,
            "group": case.group,
            "kind": case.kind,
            "items": len(instance) if instance.counts is None else int(instance.counts.sum()),
            "open": "yes" if case.path is not None and case.published is None else "",
            "published": case.published,
            "best": case.best,
            "proof": case.proof,
            "time_limit": self.time_limit,
            "status": result.status.value,
            "value": result.value,
            "lower_bound": result.lower_bound,
            "gap": f"{result.gap:.3g}",
            "seconds": f"{seconds:.6f}",
            "megabytes": round(_peak_megabytes()),
        }
        faults, row["value_check"] = check_answer(instance, result, self.most_cells)
        peer_value = None
        if self.peer is not None and compare:
            theirs = self.peer.run(case, instance)
            row |= {f"peer_{key}": value for key, value in theirs._asdict().items()}
            peer_value = theirs.value
        row["faults"] = "; ".join(faults + disagreements(case, result, peer_value))
        return row


def read_rows(path: Path) -> list[Row]:
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def _reset_peak_memory() -> None:
    """Only Linux can; elsewhere the peak is that of the run so far."""
    try:
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return


def _peak_megabytes() -> float:
    """Of the whole process, the interpreter included."""
    status = Path("/proc/self/status")
    if status.exists() and (peak := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(peak[1]) / 1024
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
