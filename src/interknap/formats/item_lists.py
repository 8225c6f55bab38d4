"""Items as people list them: names or positions, separated by commas."""

import csv
from collections.abc import Iterable, Sequence

from interknap.errors import InputError

_MOST_NAMES_TO_COMPARE = 10_000


def listed_items(texts: Iterable[str], names: Sequence[str] | None, flag: str) -> list[int | str]:
    """A word is a name where an item has that name, and otherwise a position."""
    known = set(names or ())

    def entry(word: str) -> int | str:
        if word in known:
            return word
        if word.isascii() and word.isdigit() and len(word) < 20:
            return int(word)
        if not known:
            raise InputError(
                f"{flag}: {word!r} is not a position such as 0, and the items have no names"
            )
        from difflib import get_close_matches

        close = get_close_matches(word, known, 1) if len(known) <= _MOST_NAMES_TO_COMPARE else []
        hint = f"; did you mean {close[0]!r}?" if close else ""
        raise InputError(f"{flag}: no item is named {word!r}{hint}")

    entries = []
    for text in texts:
        rows = [[text]] if text in known else csv.reader(text.splitlines(), skipinitialspace=True)
        words = (word if word in known else word.strip() for row in rows for word in row)
        entries += [entry(word) for word in words if word]
    return entries
