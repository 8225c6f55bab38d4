"""What a row's label hints at. A hint only ever adds to what the numbers tell."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from interknap.formats.safe_text import from_spreadsheet

_WORDS = "totals?|sum|summe|gesamt|gesamtsumme|insgesamt|totaal|totale|totalt|somme|suma|summa"
_WORDS += "|razem|итого|всего|合計|合计|总计|합계"
_MENTION = re.compile(rf"\b(?:sub)?(?:{_WORDS})\b")
_STEMS = [word.removesuffix("s?") for word in _WORDS.split("|")]
_LABEL = re.compile(rf"(?:grand\W*|overall |sub\W?)?(?:{_WORDS})\W*(?:\(.*\))?")

COMMENT_SIGNS = ("#", "//")
RARE_COMMENT_SIGNS = ("%", ";", "--")
"""A line of text that starts so is only doubted, since a name may do the same."""


def mentions_total(text: str) -> bool:
    text = text.lower()
    if len(text) > 100 and not any(stem in text for stem in _STEMS):  # far quicker on long text
        return False
    return _MENTION.search(text) is not None


def is_total(label: str) -> bool:
    return len(label) < 100 and _LABEL.fullmatch(label.lower()) is not None


def stand_apart(labels: Sequence[str], others: Sequence[str]) -> bool:
    """Whether labels start or end alike, unlike the others: "Metalli yhteensä", "Puu yhteensä"."""
    for step in (1, -1):
        # Four letters, or two where a sign is a syllable.
        ends = Counter(label[::step][: 4 if label.isascii() else 2] for label in labels)
        for end, count in ends.items():
            if count > 1 and not any(other[::step].startswith(end) for other in others):
                return True
    return False


def _needs_guard(name: str) -> bool:
    signs = (*COMMENT_SIGNS, "%", ";")  # in text, "--" is guarded as a formula is
    return mentions_total(name) or name.lstrip("'").startswith(signs)


def guarded_name(name: str) -> str:
    """A name that the reader will not take for a total's label or a comment."""
    return f"'{name}" if _needs_guard(name) else name


def clean_name(cell: str) -> str:
    name = unicodedata.normalize("NFC", cell.strip("\0").strip())
    return name[1:] if name.startswith("'") and _needs_guard(name) else from_spreadsheet(name)
