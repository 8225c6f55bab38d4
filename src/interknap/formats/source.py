"""The bytes of an input file, unpacked, and the one place where they become text."""

import codecs
import io
import os
import re
import sys
import zlib
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import IO, Any, NamedTuple

from interknap.errors import InputError
from interknap.formats.code_pages import from_code_page
from interknap.inputs.checks import brief
from interknap.inputs.limits import ALWAYS_UNPACKED, MAX_BYTES, MAX_PACKING_RATIO

FilePath = str | os.PathLike[str]

PACKERS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_PACKED_STARTS = {b"\x1f\x8b": "gzip", b"BZh9": "bz2", b"\xfd7zXZ": "lzma"}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BESIDE_THE_POINT = re.compile(r"(?i)(?:^|/)(?:\.|__MACOSX|readme|licen[sc]e)|/$")


class Source(NamedTuple):
    data: bytes
    path: Path | None
    """None for standard input, or an open file with no name."""
    suffix: str
    """Of the file that was packed, if it was."""
    encoding: str | None = None
    """Set where the bytes were made of text."""


def as_path(path: FilePath) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"path: expected the name of a file, not {brief(path)}")
    return Path(os.path.expanduser(path))


def without_packing(path: Path) -> Path:
    """`a.mps` for `a.mps.gz`."""
    return path.with_suffix("") if path.suffix.lower() in PACKERS else path


def suffix_of(path: Path | None) -> str:
    return without_packing(path).suffix.lower() if path else ""


def label_of(path: FilePath | IO[Any]) -> str:
    if hasattr(path, "read"):
        return str(_path_of(path) or "the open file")
    if not isinstance(path, str | os.PathLike):
        return "read"
    return "standard input" if path == "-" else str(path)


def _path_of(stream: object) -> Path | None:
    name = getattr(stream, "name", None)
    return Path(name) if isinstance(name, str | Path) and os.path.isfile(name) else None


def open_source(path: FilePath | IO[Any]) -> Source:
    """Read a file, an open one, or standard input for "-", and unpack it if it is packed."""
    if hasattr(path, "read"):
        file = _path_of(path)
    else:
        file = None if isinstance(path, str) and path == "-" else as_path(path)
    try:
        if hasattr(path, "read"):
            data = _read_open_file(path)
            if isinstance(data, str):
                return Source(data.encode(errors="replace"), file, suffix_of(file), "utf-8")
        elif file is None:
            data = _read_within_limit(sys.stdin.buffer)
        elif file.stat().st_size > MAX_BYTES:
            raise _too_large()
        else:
            with file.open("rb") as stream:
                data = _read_within_limit(stream)
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    for start, packer in _PACKED_STARTS.items():
        if data.startswith(start):
            return Source(_unpacked(data, packer), file, suffix_of(file))
    if data.startswith(b"PK\x03\x04") and (member := _only_member(data)):
        return Source(member[1], file, suffix_of(Path(member[0])))
    return Source(data, file, suffix_of(file))


def _read_open_file(stream: Any) -> bytes | str:
    try:
        is_text = isinstance(stream.read(0), str)
        content = (
            "".join(iter(lambda: stream.read(2**20), "")) if is_text else _read_within_limit(stream)
        )
    except UnicodeError as error:
        raise InputError(f"{error}; open the file in binary mode, or with its encoding") from None
    except InputError:
        raise
    except ValueError as error:  # it is closed, or open for writing
        raise InputError(f"cannot be read: {error}") from None
    if len(content) > MAX_BYTES:
        raise _too_large()
    return content


def is_workbook(data: bytes) -> bool:
    """For bytes from `open_source`, which has unpacked any other zip file."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _only_member(data: bytes) -> tuple[str, bytes] | None:
    """The name and content of the one file in a zip archive, or None for a workbook."""
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            if "[Content_Types].xml" in names or "content.xml" in names:
                return None
            names = [name for name in names if not _BESIDE_THE_POINT.search(name)] or names
            if len(names) != 1:
                raise InputError(
                    f"the zip holds {len(names)} files, {names!r:.200}; unpack it first"
                )
            with archive.open(names[0]) as member:
                return names[0], _read_within_limit(member, len(data))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each method of packing has errors of its own
        raise InputError(
            f"the zip file or workbook is damaged or cut off ({error!r:.100})"
        ) from None


def check_unpacked_size(size: int, packed_size: int) -> None:
    if size > MAX_BYTES:
        raise _too_large()
    if size > max(ALWAYS_UNPACKED, MAX_PACKING_RATIO * packed_size):
        raise InputError(
            f"it unpacks to over {ALWAYS_UNPACKED >> 20} MiB and over {MAX_PACKING_RATIO} times "
            "its size, which is the limit; unpack it first"
        )


def _too_large() -> InputError:
    return InputError(f"its size, unpacked, is over the limit of {MAX_BYTES >> 30} GiB")


def _read_within_limit(stream: IO[bytes], packed_size: int = MAX_BYTES) -> bytes:
    content = io.BytesIO()
    while block := stream.read(2**20):
        check_unpacked_size(content.tell() + len(block), packed_size)
        content.write(block)
    return content.getvalue()


def _unpacked(data: bytes, packer: str) -> bytes:
    module = import_module(packer)
    try:
        with module.open(io.BytesIO(data)) as stream:
            return _read_within_limit(stream, len(data))
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise InputError(f"the {packer} data is damaged or cut off ({error})") from None


def decoded(data: bytes, encoding: str | None = None, expected: Sequence[str] = ()) -> str:
    """The text, with plain line ends and no byte-order mark. `expected` words guide a guess."""
    encoding = _marked_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"--encoding: {encoding!r} is not a known text encoding") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"this is not {encoding} text: {error}") from None
        text = from_code_page(data, expected)
    text = text.removeprefix("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```"):  # copied with its code fence
        text = re.sub(r"(?m)^```\w*$", "", text)
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte beside each digit and Latin letter.
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8" if data.startswith(codecs.BOM_UTF8) else None
