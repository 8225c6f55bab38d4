"""Recognise a format by its content, and by the file's extension where that says nothing."""

import re

from interknap.errors import InputError
from interknap.formats.ki import six_line_format
from interknap.formats.numerals import NUMERAL

WORKBOOKS = ("xlsx", "xls", "ods")
READABLE = ("ki", "json", "csv", "tsv", *WORKBOOKS, "mps", "lp", "trs")
WRITABLE = ("ki", "json", "csv", "tsv", "xlsx", "mps", "lp")
_HEAD = 2**16
_STARTS_LIKE_AUX = re.compile(r"(?:[NM]|L[CRO]|OS|I[CB])\s+\S+\s|@[A-Z]{2,}\s")
_JSON_BELOW_COMMENTS = re.compile(r'(?://.*+\s*+)++(?:\[\s*)?\{\s*"')
_LP_SENSE = re.compile(r"(?i)(?:min|max)(?:imi[sz]e|imum)?(?:\s|$)")


def text_format(text: str, suffix: str) -> str:
    """One of `READABLE`, or "aux"."""
    start = re.search(r"(?m)^[^\S\n]*+[^\s#*\\]", text)  # past the comments of all formats
    head = text[start.end() - 1 :][:_HEAD] if start else ""
    first_line = head.partition("\n")[0].strip()
    is_table = suffix in (".csv", ".tsv")
    if re.match(r'\{\s*["}]' if is_table else r"[{\[]", head) or _JSON_BELOW_COMMENTS.match(head):
        return "json"
    if re.search(r"(?im)^ ?ROWS[ \t]*\n\s*+(?:\*.*\n\s*+)*+[NLGE]\s", head):
        return "mps"
    if _LP_SENSE.match(head) and not is_table:
        return "lp"
    if _STARTS_LIKE_AUX.match(head) and not is_table and "profit" not in first_line.lower():
        return "aux"
    if NUMERAL.fullmatch(first_line) and not (is_table and re.search("(?i)[,;]|profit", head)):
        return six_line_format(text, suffix)
    has_header = re.search(r"(?im)^(?=.*[,;\t|])(?=.*profit).*cost", head)
    if suffix[1:] in READABLE and not (has_header and suffix in (".ki", ".mps", ".lp")):
        return (
            "csv"
            if suffix[1:] in WORKBOOKS or (has_header and '"profits"' not in head)
            else suffix[1:]
        )
    has_words = "profit" in text[:_HEAD].lower()
    if has_words or re.search(r"[,;\t|]", head) or re.match(r"(?:\S+ +){2,}\S+ *\n.*[0-9]", head):
        return "csv"
    raise InputError(
        f"the format is not recognised; it reads {', '.join(READABLE)}: name one with --format"
    )
