"""One file of a batch. A job carries the file's bytes, so its worker needs no shared disk."""

import hashlib
import os
import tempfile
import threading
import warnings
from pathlib import Path
from typing import Any, NamedTuple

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


class Job(NamedTuple):
    file: str
    contents: dict[str, bytes]
    """By path: the instance, then any aux file."""
    settings: Settings
    fingerprint: str
    """Changes with the contents and with the settings."""

    @property
    def size(self) -> int:
        return sum(map(len, self.contents.values()))


def packed_job(file: str, settings: Settings) -> Job:
    contents = {}
    digest = hashlib.sha256(str(settings).encode(errors="replace"))
    for path in files_of(file, settings.reading.get("aux")):
        if path.exists() and not (path.is_file() and path.stat().st_size <= MAX_BYTES):
            raise InputError(f"{path}: expected an ordinary file of at most {MAX_BYTES:,} bytes")
        contents[str(path)] = content = path.read_bytes()
        digest.update(hashlib.sha256(content).digest())
    # The prefix keeps spreadsheets from taking the digits for a number.
    return Job(file, contents, settings, f"x{digest.hexdigest()[:20]}")


def run_job(job: Job) -> Row:
    # Only workers need the solver, which is slow to import.
    from interknap.solve import solve

    try:
        instance, remarks = _unpacked(job)
    except InputError as error:
        return failed_row(job.file, job.settings, error)
    result = solve(instance, **job.settings.solving._asdict())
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
        "fingerprint": job.fingerprint,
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
