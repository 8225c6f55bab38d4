"""Write files whole or not at all, and never over the input."""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from interknap.errors import InputError
from interknap.formats.source import PACKERS, FilePath, as_path


def check_target(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse, before any work is done, a path that is an input or cannot be written."""
    if path == "-":
        return
    target = as_path(path)
    if any(_same_file(target, source) for source in inputs):
        raise InputError(f"{path}: this is an input file, and would be lost; choose another name")
    folder = os.path.dirname(os.path.realpath(target))
    if os.path.isdir(target):
        raise InputError(f"{path}: this is a folder; name a file")
    if _is_stream(target):
        return
    if not os.path.isdir(folder):
        raise InputError(f"{path}: the folder {target.parent} does not exist")
    if not os.access(folder, os.W_OK) or (
        os.path.exists(target) and not os.access(target, os.W_OK)
    ):
        raise InputError(f"{path}: there is no permission to write it")


def _same_file(target: Path, source: FilePath) -> bool:
    try:
        status = os.fstat(sys.stdin.fileno()) if source == "-" else as_path(source).stat()
        return target.is_file() and os.path.samestat(status, target.stat())
    except (OSError, ValueError):
        return False


def _is_stream(target: Path) -> bool:
    """A pipe or a device, which must be written to and not replaced."""
    return os.path.exists(target) and not os.path.isfile(target)


@contextmanager
def atomic_file(path: FilePath) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` once the block ends without an error.

    "-" is standard output, and a name such as `a.ki.gz` is packed.
    """
    if path == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    check_target(path)
    target = as_path(path)
    packer = PACKERS.get(target.suffix.lower())
    try:
        with target.open("wb") if _is_stream(target) else _replacing(target) as stream:
            if packer:
                with import_module(packer).open(stream, "wb") as packed:
                    yield packed
            else:
                yield stream
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(4).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            with suppress(OSError):
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(text: str, path: FilePath) -> None:
    if path == "-" and not hasattr(sys.stdout, "buffer"):  # as in a notebook
        sys.stdout.write(text)
        return
    with atomic_file(path) as stream:
        stream.write(text.encode(errors="backslashreplace"))
