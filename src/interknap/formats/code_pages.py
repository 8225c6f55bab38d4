"""Guess the encoding of text that is not Unicode."""

import re
from collections.abc import Sequence

from interknap.errors import InputError
from interknap.formats.plain_text import plain
from interknap.inputs.warning import warn

_CODE_PAGES = [f"cp{page}" for page in (874, 932, 949, 950, *range(1250, 1258))] + ["gbk"]
_HEAD = 1_000_000
_RARER_PAGES = ["gb18030", "euc_jp", "koi8_r", "cp866", "cp850", "cp852", "mac_roman", "iso8859_2"]


def from_code_page(data: bytes, expected: Sequence[str]) -> str:
    """Guess, and say so. Digits and separators are alike in all code pages; names are not."""
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", data[:1000])) > 10:
        raise InputError("this is neither text nor a workbook")
    text = data.decode("utf-8", "surrogateescape")
    strays = re.compile("[\udc80-\udcff]")
    sample = "".join(re.findall(r"[^\0-\x7f]", text[:_HEAD]))
    if 3 * len(strays.findall(sample)) <= len(sample) > 0:
        guess = "UTF-8 mixed with cp1252"
        text = strays.sub(lambda c: bytes([ord(c[0]) & 0xFF]).decode("cp1252", "replace"), text)
    else:
        guess = _likely_code_page(data[:_HEAD])
        text = data.decode(guess, "replace")
    words = [plain(word) for word in expected if not word.isascii()]
    if words and not _has_all(text, words):
        pages = (*_CODE_PAGES, *_RARER_PAGES)
        fitting = (page for page in pages if _has_all(data[:_HEAD].decode(page, "replace"), words))
        if better := next(fitting, None):
            guess, text = better, data.decode(better, "replace")
    warn(f"the file is not UTF-8 and was read as {guess}; if names look wrong, set --encoding")
    return text


def _has_all(text: str, words: list[str]) -> bool:
    return all(map(plain(text[:_HEAD]).__contains__, words))


def _likely_code_page(data: bytes) -> str:
    # Western text has an accent here and there; other scripts have whole words of high bytes.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xff]){3}", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    cells = [cell for cell in re.split(rb'[,;\t\r\n"]', data) if not cell.isascii()]
    best = from_bytes(b" ".join(cells[:2000]), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
