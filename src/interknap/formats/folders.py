"""Which files are instances, and which belong together."""

import os
import re
import warnings
from pathlib import Path

from interknap.errors import InputError
from interknap.formats.detect import READABLE, text_format
from interknap.formats.mibs.companions import aux_beside, model_beside
from interknap.formats.source import FilePath, as_path, decoded, open_source, suffix_of

_SUFFIXES = {".txt", ".dat", *(f".{format}" for format in READABLE)}
_NEVER_MIBS = (".ki", ".json", ".csv", ".tsv", ".xlsx", ".xls", ".ods")
_NO_INSTANCE = re.compile(r"(?i)[.~]|(?:readme|licen[sc]e|copying|notice)(?:\.|$)")


def files_of(path: FilePath, aux: FilePath | None = None) -> list[Path]:
    """The files that `read(path, aux=aux)` reads, with `path` first."""
    file = as_path(path)
    companion = as_path(aux) if aux else _companion(file)
    return [file, companion] if companion else [file]


def _companion(file: Path) -> Path | None:
    suffix = suffix_of(file)
    if suffix in (".mps", ".lp"):
        return aux_beside(file)
    if suffix in _NEVER_MIBS or not os.path.isfile(file):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            text = decoded(open_source(file).data)
        format = text_format(text, suffix)
    except (InputError, MemoryError):
        return None  # reading the file will report it
    if format == "aux":
        return model_beside(file, text)
    return aux_beside(file) if format in ("mps", "lp") else None


def _unzipped(file: Path) -> Path:
    return file.with_suffix("") if file.suffix.lower() == ".zip" else file


def instance_files(folder: FilePath) -> list[Path]:
    """The files in and below a folder that may be instances, in order."""
    files = []
    for parent, folders, names in os.walk(as_path(folder)):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        files += [Path(parent, name) for name in names if not _NO_INSTANCE.match(name)]
    files = [file for file in files if suffix_of(_unzipped(file)) in _SUFFIXES]
    aux_files = {aux_beside(file) for file in files if suffix_of(file) in (".mps", ".lp")}
    return sorted(set(files).difference(aux_files))
