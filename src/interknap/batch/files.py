"""Which files a batch takes."""

import glob
import os
import warnings
from pathlib import Path

from interknap.batch.ledger import is_ledger
from interknap.errors import InputError
from interknap.formats import instance_files
from interknap.formats.fields import ColumnChoice
from interknap.formats.source import FilePath, decoded, open_source, suffix_of
from interknap.formats.tables.delimited import delimited_grids
from interknap.formats.tables.grid import find_table
from interknap.formats.tables.header import checked_choice, header_score
from interknap.formats.writing import check_target
from interknap.inputs.warning import warn

_LISTED = 5


def batch_files(paths: list[FilePath], output: FilePath, columns: ColumnChoice | None) -> list[str]:
    """The named files and the instances in the folders, each once. No batch's table is one."""
    named = [match for path in paths for match in _matches(path) if not is_ledger(Path(match))]
    check_target(output, [path for path in named if not os.path.isdir(path)])
    choice = checked_choice(columns)
    files: dict[str, str] = {}
    skipped = []
    for path in named:
        is_folder = os.path.isdir(path)
        for file in instance_files(path) if is_folder else [Path(path)]:
            key = os.path.realpath(file)
            if key == os.path.realpath(output) or is_ledger(file):
                continue
            if is_folder and _is_other_table(file, choice):
                skipped.append(str(file))
            else:
                files.setdefault(key, str(file))
    if skipped:
        warn(f"skipped tables with no column for profit, cost or weight: {_listed(skipped)}")
    if not any(map(os.path.lexists, files)):
        raise InputError(f"no instance file was found in: {_listed(list(map(str, paths)))}")
    return list(files.values())


def _matches(path: FilePath) -> list[FilePath]:
    """Expand wildcards, which the shells of Windows leave to the program."""
    if os.path.lexists(path):
        return [path]
    pattern = os.path.expanduser(path)
    return [*sorted(glob.glob(pattern, recursive=True))] or [pattern]


def _is_other_table(file: Path, choice: dict[str, list[str]]) -> bool:
    """Folders of instances often hold tables of reference values or of earlier results."""
    if suffix_of(file) not in (".csv", ".tsv") or not file.is_file():
        return False
    try:
        with warnings.catch_warnings(action="ignore"):
            grids = delimited_grids(decoded(open_source(file).data))
        table = find_table(grids, lambda row: header_score(row, choice))
    except (InputError, MemoryError):
        return False  # its row will give the cause
    return len(table.header) > 1 and not header_score(table.header, choice)


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + more
