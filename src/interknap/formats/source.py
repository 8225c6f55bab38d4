"""The bytes of an input file, unpacked, and the one place where they become text."""

import codecs
import io
import os
import re
import sys
import zlib
from importlib import import_module
from pathlib import Path
from typing import IO, NamedTuple

from interknap.errors import InputError
from interknap.inputs.limits import ALWAYS_UNPACKED, MAX_BYTES, MAX_PACKING_RATIO
from interknap.inputs.warning import warn

FilePath = str | os.PathLike[str]

PACKERS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_PACKED_STARTS = {b"\x1f\x8b": "gzip", b"BZh9": "bz2", b"\xfd7zXZ": "lzma"}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{page}" for page in (874, 932, 949, 950, *range(1250, 1258))] + ["gbk"]


class Source(NamedTuple):
    data: bytes
    path: Path | None
    """None for standard input."""


def as_path(path: FilePath) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"path: expected the name of a file, not {path!r:.60}")
    return Path(os.path.expanduser(path))


def without_packing(path: Path) -> Path:
    """`a.mps` for `a.mps.gz`."""
    return path.with_suffix("") if path.suffix.lower() in PACKERS else path


def suffix_of(path: Path | None) -> str:
    return without_packing(path).suffix.lower() if path else ""


def label_of(path: FilePath) -> str:
    return "standard input" if path == "-" else str(path)


def open_source(path: FilePath) -> Source:
    """Read a file, or standard input for "-", and unpack it if it is packed."""
    file = None if path == "-" else as_path(path)
    try:
        if file is None:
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
            return Source(_unpacked(data, packer), file)
    return Source(data, file)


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


def decoded(data: bytes, encoding: str | None = None) -> str:
    """The text, with plain line ends and without a byte-order mark."""
    encoding = _marked_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"--encoding: {encoding!r} is not a known text encoding") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"this is not {encoding} text: {error}") from None
        text = _from_code_page(data)
    text = text.removeprefix("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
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


def _from_code_page(data: bytes) -> str:
    """Guess, and say so. Digits and separators are alike in all code pages; names are not."""
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", data[:1000])) > 10:
        raise InputError("this is neither text nor an xlsx workbook")
    text = data.decode("utf-8", "surrogateescape")
    strays = re.compile("[\udc80-\udcff]")
    sample = "".join(re.findall(r"[^\0-\x7f]", text[:1_000_000]))
    if 3 * len(strays.findall(sample)) <= len(sample) > 0:
        guess = "UTF-8 mixed with cp1252"
        text = strays.sub(lambda c: bytes([ord(c[0]) & 0xFF]).decode("cp1252", "replace"), text)
    else:
        guess = _likely_code_page(data[:1_000_000])
        text = data.decode(guess, "replace")
    warn(f"the file is not UTF-8 and was read as {guess}; if names look wrong, set --encoding")
    return text


def _likely_code_page(data: bytes) -> str:
    # Western text has an accent here and there; other scripts have whole words of high bytes.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xff]){3}", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    cells = [cell for cell in re.split(rb'[,;\t\r\n"]', data) if not cell.isascii()]
    best = from_bytes(b" ".join(cells[:2000]), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
