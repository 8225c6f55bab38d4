"""Compiled kernels on disk. Nothing that happens to these files can do more than lose time.

An entry is FOLDER/SOURCE/KERNEL-VARIANT. SOURCE is a hash of the package's whole source, and
VARIANT one of the signature, the processor and the compiler. An entry appears all at once, and
begins with a checksum; one that fails it counts as missing.
"""

import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from interknap.runtime.kernels import Kernel

_PACKAGE = Path(__file__).absolute().parent.parent
_KEY_LENGTH = 16
_OTHER_VERSIONS_KEPT = 3
# A claim only saves work, so one that a stopped process holds must not be waited for forever.
_LONGEST_WAIT = 90
_SECONDS_BETWEEN_TRIES = 0.05


def digest(content: bytes) -> str:
    import hashlib  # short work never gets here

    return hashlib.sha256(content).hexdigest()[:_KEY_LENGTH]


def folders() -> list[Path]:
    """Entries are read from all of these, and written to the first that takes them."""
    if chosen := os.environ.get("INTERKNAP_CACHE_DIR"):
        return [Path(os.path.expanduser(chosen))]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "interknap")]
    if sys.platform == "win32":
        personal = os.environ.get("LOCALAPPDATA") or "~/AppData/Local"
    elif sys.platform == "darwin":
        personal = "~/Library/Caches"
    else:
        personal = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    places = (_PACKAGE / "__pycache__" / "kernels", Path(os.path.expanduser(personal), "interknap"))
    return [place for place in places if place.is_absolute()]


def shelves(kernel: "Kernel") -> list[Path]:
    """The subfolders for the source that is running."""
    key = _source_key()
    return [folder / key for folder in folders()] if key else []


def writable_shelf(kernel: "Kernel") -> Path | None:
    for shelf in shelves(kernel):
        with suppress(OSError):
            if not shelf.is_dir():
                shelf.mkdir(parents=True, exist_ok=True)
                _remove_old_versions(shelf)
            if os.access(shelf, os.W_OK):
                return shelf
    return None


def fullest_folder(kernel: "Kernel") -> Path:
    """The folder to name to a user, once there are entries."""
    return max(shelves(kernel), key=lambda shelf: len(_entries(shelf))).parent


def may_hold(kernel: "Kernel") -> bool:
    """Whether the kernel has an entry of any variant."""
    start = f"{_short_name(kernel)}-"
    return any(name.startswith(start) for shelf in shelves(kernel) for name in _entries(shelf))


def entry_name(kernel: "Kernel", variant: str) -> str:
    return f"{_short_name(kernel)}-{digest(variant.encode())}"


def read(kernel: "Kernel", variant: str) -> bytes | None:
    name = entry_name(kernel, variant)
    for shelf in shelves(kernel):
        with suppress(OSError):
            stored = (shelf / name).read_bytes()
            if stored[:_KEY_LENGTH] == _checksum(shelf / name, stored[_KEY_LENGTH:]):
                return stored[_KEY_LENGTH:]
    return None


def write(kernel: "Kernel", variant: str, content: bytes) -> None:
    """Save an entry, if that can be done."""
    if _stamps() != _STAMPS_AT_START or (shelf := writable_shelf(kernel)) is None:
        return
    entry, draft = shelf / entry_name(kernel, variant), shelf / f".{os.urandom(8).hex()}.draft"
    try:
        with suppress(OSError):
            draft.write_bytes(_checksum(entry, content) + content)
            draft.replace(entry)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def claim(kernel: "Kernel", variant: str) -> Iterator[None]:
    """Wait while another process compiles this entry, and make others wait for this one."""
    lock = None
    try:
        with suppress(OSError):
            if (shelf := writable_shelf(kernel)) is not None:
                lock = (shelf / f".{entry_name(kernel, variant)}.lock").open("ab")
                give_up = time.monotonic() + _LONGEST_WAIT
                while not _locks(lock.fileno()) and time.monotonic() < give_up:
                    time.sleep(_SECONDS_BETWEEN_TRIES)
        yield
    finally:
        if lock is not None:
            lock.close()


def _entries(shelf: Path) -> list[str]:
    try:
        return os.listdir(shelf)
    except OSError:
        return []


def _locks(descriptor: int) -> bool:
    """The system frees such a lock when its file is closed, or its process dies."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def _short_name(kernel: "Kernel") -> str:
    return kernel.name.removeprefix("interknap.")


def _checksum(entry: Path, content: bytes) -> bytes:
    """It covers the name too, so that a file in the wrong place is not believed."""
    return digest(f"{entry.parent.name}/{entry.name}".encode() + content).encode()


def _stamps(folder: str | Path = _PACKAGE) -> dict[str, tuple[int, int]]:
    """The size and time of each source file. In an archive there are none, and so no cache."""
    stamps = {}
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.endswith((".py", ".pyc")) and entry.is_file():
                status = entry.stat()
                stamps[entry.path] = (status.st_size, status.st_mtime_ns)
            elif entry.name != "__pycache__" and entry.is_dir():
                stamps.update(_stamps(entry.path))
    return stamps


# After an upgrade under a running process, the files no longer say what that process runs.
_STAMPS_AT_START = _stamps()


@cache
def _source_key() -> str | None:
    parts = []
    with suppress(OSError):
        for path in sorted(_STAMPS_AT_START):
            with open(path, "rb") as source:
                parts += [os.fsencode(path[len(str(_PACKAGE)) :]), source.read()]
        if parts and _stamps() == _STAMPS_AT_START:
            return digest(b"\0".join(parts))
    return None


def _remove_old_versions(shelf: Path) -> None:
    """The folder may be the user's own choice, so only what is surely ours goes."""
    import shutil

    key = f"[0-9a-f]{{{_KEY_LENGTH}}}"
    ours = re.compile(rf"[\w.]+-{key}(\.lock)?|\.{key}\.draft")
    with suppress(OSError):
        others = [
            other
            for other in shelf.parent.iterdir()
            if other != shelf and re.fullmatch(key, other.name) and other.is_dir()
        ]
        for other in sorted(others, key=os.path.getmtime)[:-_OTHER_VERSIONS_KEPT]:
            if all(map(ours.fullmatch, os.listdir(other))):
                shutil.rmtree(other, ignore_errors=True)
