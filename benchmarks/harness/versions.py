"""Compares this interknap with another checkout. Each has a warm process, and they alternate."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import interknap
from harness.cases import Case
from harness.runs import Row


class Settings(NamedTuple):
    time_limit: float
    threads: int
    clock: str


def compare(cases: list[Case], other: Path, settings: Settings) -> list[Row]:
    """One row per case. `other` is the root of a checkout."""
    rows = []
    here = Path(interknap.__file__).parents[1]
    with _worker(here, settings) as ours, _worker(other / "src", settings) as theirs:
        for number, case in enumerate(cases):
            order = (ours, theirs) if number % 2 else (theirs, ours)
            answers = {worker: _solve(worker, case) for worker in order}
            value, bound, seconds = answers[ours]
            other_value, other_bound, other_seconds = answers[theirs]
            clash = bound > other_value or other_bound > value
            row = {
                "name": case.name,
                "group": case.group,
                "kind": case.kind,
                "open": "",
                "status": "optimal" if value == bound else "open",
                "other_status": "optimal" if other_value == other_bound else "open",
                "seconds": seconds,
                "other_seconds": other_seconds,
                "faults": f"{bound} to {value}, but {other_bound} to {other_value}" * clash,
            }
            rows.append({key: str(field) for key, field in row.items()})
    return rows


@contextmanager
def _worker(source: Path, settings: Settings) -> Iterator["subprocess.Popen[str]"]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
    path = os.pathsep.join(filter(None, [str(source.resolve()), os.environ.get("PYTHONPATH")]))
    with subprocess.Popen(
        [*command, *map(str, settings)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": path, "INTERKNAP_KERNELS": "compiled"},
    ) as worker:
        assert worker.stdout
        imported = Path(json.loads(worker.stdout.readline() or '""')).resolve()
        if not imported.is_relative_to(source.resolve()):
            raise SystemExit(f"interknap cannot be imported from {source}")
        yield worker


def _solve(worker: "subprocess.Popen[str]", case: Case) -> list[float]:
    assert worker.stdin and worker.stdout
    print(json.dumps(str(case.path)), file=worker.stdin, flush=True)
    if not (answer := worker.stdout.readline()):
        raise SystemExit(f"a solver failed on {case.name}")
    return list(json.loads(answer))
