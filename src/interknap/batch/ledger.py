"""The CSV file of a batch, which is also its record of what is done.

Rows are appended one at a time, so a crash can cut off only the last. An outdated row stays until
its replacement is saved. At the start and the end the file is rewritten with one row per file.
A proved row is never lost: before one is replaced, the table is copied.
"""

import csv
import io
import os
import re
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

from interknap.batch.job import COLUMNS, FAILED, PROVED, Job, Row
from interknap.errors import InputError
from interknap.formats.safe_text import from_spreadsheet, spreadsheet_safe, terminal_safe
from interknap.formats.writing import atomic_file
from interknap.inputs.warning import warn

_NUMBERS = ("value", "lower_bound", "gap", "seconds", "items", "budget")
_SYNC_SECONDS = 1.0


class Ledger:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path)
        self._rows: dict[str, Row] = {}
        self._by_fingerprint: dict[str, list[str]] = {}
        self._proved_options: set[str] = set()
        self._synced = time.monotonic()

    def __enter__(self) -> "Ledger":
        with self._opened() as earlier:
            earlier.seek(0)
            for row in self._parsed(earlier.read()):
                self._rows[_key(row["file"])] = row
        for key, row in self._rows.items():
            self._by_fingerprint.setdefault(row["fingerprint"], []).append(key)
            if row["status"] == PROVED:
                self._proved_options.add(row["options"])
        self._write(self._path)
        self._file = self._opened()
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()
        self._write(self._path)

    def is_empty(self) -> bool:
        return not self._rows

    def claim(self, job: Job) -> bool:
        """Whether the job is done. A proof holds under any limits, and a row follows its file."""

        def settles(row: Row) -> bool:
            if row["status"] == PROVED:
                settings = job.settings.with_limits_of(row["options"])
                return bool(row["fingerprint"] == job.fingerprint(settings))
            return row["status"] != FAILED and row["fingerprint"] == job.fingerprint()

        key = _key(job.file)
        if key in self._rows:
            return settles(self._rows[key])
        for settings in (job.settings, *map(job.settings.with_limits_of, self._proved_options)):
            for old in self._by_fingerprint.get(job.fingerprint(settings), ()):
                has_moved = Path(old).name == Path(key).name and not os.path.exists(old)
                if has_moved and old in self._rows and settles(self._rows[old]):
                    self._rows[key] = self._rows.pop(old) | {"file": job.file}
                    return True
        return False

    def keep_proofs_of(self, files: list[str]) -> None:
        """Copy the table, if these files have proved rows that no earlier copy holds."""
        rows = [self._rows[key] for key in map(_key, files) if key in self._rows]
        proved = {_encoded([_cells(row)]) for row in rows if row["status"] == PROVED}
        if not proved:
            return
        for number in count(1):
            copy = self._path.with_suffix(f".old{number}{self._path.suffix}")
            if not os.path.lexists(copy):
                self._write(copy)
                break
            if copy.is_file() and proved <= set(copy.read_bytes().splitlines(keepends=True)):
                break
        warn(
            f"the options or the files have changed, so {len(proved):,} proved "
            f"row{'s' * (len(proved) != 1)} will be replaced; the old table is saved as {copy}"
        )

    def row_of(self, file: str) -> Row:
        return self._rows[_key(file)]

    def save(self, row: Row) -> None:
        self._rows[_key(row["file"])] = row
        self._file.write(_encoded([_cells(row)]))
        self._file.flush()
        if time.monotonic() - self._synced >= _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def _opened(self) -> BinaryIO:
        file = self._path.open("a+b")
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # some network disks have no locks
                try:
                    fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except (BlockingIOError, PermissionError):
                    file.close()
                    raise InputError(f"{self._path}: another batch is writing this file") from None
        return file

    def _parsed(self, content: bytes) -> list[Row]:
        text = content.decode("utf-8-sig", "replace")
        refusal = InputError(
            f"{self._path}: the file is not as a batch wrote it, so it is left alone; "
            "choose another output"
        )
        rows = []
        try:
            records = list(filter(None, csv.reader(io.StringIO(text, newline=""))))
            if records and tuple(records.pop(0)) != COLUMNS:
                raise refusal
            if records and not text.endswith("\n") and not _is_whole(records[-1]):
                records.pop()
            for record in records:
                if len(record) == len(COLUMNS):
                    rows.append(_row(record))
                elif record is not records[-1]:
                    raise refusal
        except (csv.Error, ValueError):
            raise refusal from None
        return rows

    def _write(self, path: Path) -> None:
        rows = sorted(self._rows.values(), key=lambda row: _natural_order(row["file"]))
        with atomic_file(path) as file:
            file.write(_encoded([COLUMNS, *map(_cells, rows)]))


def is_ledger(path: Path) -> bool:
    """Whether a batch wrote this file."""
    if path.suffix.lower() != ".csv" or not os.path.isfile(path):
        return False
    with suppress(OSError), path.open("rb") as file:
        return file.readline(200).decode("utf-8-sig", "replace").rstrip() == ",".join(COLUMNS)
    return False


def _key(file: str) -> str:
    # Control characters are saved spelled out.
    return terminal_safe(os.path.normcase(os.path.realpath(file)))


def _is_whole(record: list[str]) -> bool:
    return len(record) == len(COLUMNS) and re.fullmatch("x[0-9a-f]{20}", record[-1]) is not None


def _natural_order(file: str) -> list[str | int]:
    parts = re.split("([0-9]+)", file)
    return [int(part) if at % 2 else part for at, part in enumerate(parts)] + [-1, file]


def _cells(row: Row) -> list[object]:
    def cell(name: str) -> object:
        if isinstance(row[name], tuple):  # several budgets
            return " ".join(map(str, row[name]))
        return row[name] if name in _NUMBERS else spreadsheet_safe(row[name])

    return list(map(cell, COLUMNS))


def _row(cells: list[str]) -> Row:
    def number(text: str) -> Any:
        if len(parts := text.split()) > 1:
            return tuple(map(number, parts))
        return int(text) if text.isdigit() else float(text) if text else None

    return {
        name: number(cell) if name in _NUMBERS else from_spreadsheet(cell)
        for name, cell in zip(COLUMNS, cells, strict=True)
    }


def _encoded(records: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(records)
    return text.getvalue().encode()
