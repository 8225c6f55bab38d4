"""One file of a batch. A job carries the file's bytes, so its worker needs no shared disk."""

import hashlib
import os
import re
import tempfile
import threading
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from interknap.batch.cluster import cancellation_check
from interknap.errors import InputError
from interknap.formats import files_of, read
from interknap.inputs.limits import MAX_BYTES
from interknap.inputs.options import Options, checked_options
from interknap.instance import Instance

Row = dict[str, Any]

COLUMNS = (
    *("file", "status", "value", "lower_bound", "gap", "seconds", "items", "budget"),
    *("interdicted", "options", "message", "fingerprint"),
)
FAILED = "error"
PROVED = "optimal"
_LONGEST_CELL = 32_767  # what a spreadsheet can hold

# Catching warnings changes the state of the whole process, which threads may share.
_reading = threading.Lock()


class Settings(NamedTuple):
    solving: Options
    reading: dict[str, Any]

    def __str__(self) -> str:
        """Every option that can change a row and is not at its default."""
        defaults = checked_options(threads=self.solving.threads)
        changed = {
            name: value
            for name, value, default in zip(Options._fields, self.solving, defaults, strict=True)
            if value != default
        }
        return " ".join(f"{key}={value}" for key, value in sorted((changed | self.reading).items()))

    def with_limits_of(self, text: str) -> "Settings":
        """These settings, but with the limits in the text of some others."""
        defaults = checked_options()
        seconds = re.search(r"\btime_limit=(inf|\d+\.?\d*(?:e[+-]\d+)?)(?: |$)", text)
        size = re.search(r"\bmemory_limit=(\d+)(?: |$)", text)
        solving = self.solving._replace(
            time_limit=float(seconds[1]) if seconds else defaults.time_limit,
            memory_limit=int(size[1]) if size else defaults.memory_limit,
        )
        return self._replace(solving=solving)


class Job(NamedTuple):
    file: str
    contents: dict[str, bytes]
    """By path: the instance, then any aux file."""
    settings: Settings
    digests: bytes
    """The hash of each of the contents."""

    def fingerprint(self, settings: Settings | None = None) -> str:
        """Changes with the contents, and with the settings: by default, the job's own."""
        text = str(settings or self.settings).encode(errors="replace")
        # The prefix keeps spreadsheets from taking the digits for a number.
        return f"x{hashlib.sha256(text + self.digests).hexdigest()[:20]}"

    @property
    def size(self) -> int:
        return sum(map(len, self.contents.values()))


def packed_job(file: str, settings: Settings) -> Job:
    contents = {}
    for path in files_of(file, settings.reading.get("aux")):
        if path.exists() and not (path.is_file() and path.stat().st_size <= MAX_BYTES):
            raise InputError(f"{path}: expected an ordinary file of at most {MAX_BYTES:,} bytes")
        contents[str(path)] = path.read_bytes()
    digests = b"".join(hashlib.sha256(content).digest() for content in contents.values())
    return Job(file, contents, settings, digests)


def run_job(job: Job) -> Row:
    # Only workers need the solver, which is slow to import.
    from interknap.runtime.kernels import prefer_compiled
    from interknap.solve import solve

    # Rows are compared by their seconds. If long work must compile, the workers share that out.
    prefer_compiled()
    try:
        instance, remarks = _unpacked(job)
    except InputError as error:
        return failed_row(job.file, job.settings, error)
    result = solve(instance, on_progress=cancellation_check(), **job.settings.solving._asdict())
    remarks += result.notes
    if not result.value_is_exact:
        remarks.append("The follower's knapsack was cut short, so the value is an upper bound.")
    plan = " ".join(map(str, result.interdicted))
    if len(plan) > _LONGEST_CELL:
        remarks.append("The plan is too long for a cell; solve the file alone to get it.")
    return {
        "file": job.file,
        "status": result.status.value,
        "value": result.value,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "seconds": round(result.seconds, 6),
        "items": len(instance) if instance.counts is None else int(instance.counts.sum()),
        "budget": result.budget,
        "interdicted": plan if len(plan) <= _LONGEST_CELL else "",
        "options": str(job.settings),
        "message": " ".join(remarks),
        "fingerprint": job.fingerprint(),
    }


def failed_row(file: str, settings: Settings, cause: BaseException | str) -> Row:
    if isinstance(cause, OSError) and cause.strerror:
        cause = f"{cause.filename or file}: {cause.strerror}"
    elif not isinstance(cause, str | InputError | ChildProcessError):
        cause = f"{type(cause).__name__}: {cause}"
    texts = {"file": file, "status": FAILED, "options": str(settings), "message": str(cause)}
    return dict.fromkeys(COLUMNS) | {"interdicted": "", "fingerprint": ""} | texts


def _unpacked(job: Job) -> tuple[Instance, list[str]]:
    """The instance, and the warnings from reading it."""
    with tempfile.TemporaryDirectory(prefix="interknap-") as folder:
        copies = {path: Path(folder, os.path.basename(path)) for path in job.contents}
        model, *aux = copies.values()
        for path, copy in copies.items():
            copy.write_bytes(job.contents[path])
        reading = dict(job.settings.reading)
        if "aux" in reading:
            reading["aux"] = aux[0] if aux else model

        def with_own_paths(message: object) -> str:
            text = str(message)
            for path, copy in copies.items():
                text = text.replace(str(copy), path)
            return text

        with _reading, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                instance = read(model, **reading)
            except InputError as error:
                raise InputError(with_own_paths(error)) from None
        return instance, [f"{with_own_paths(warning.message)}." for warning in caught]
