"""Say what a file is, when it is a near relative of an instance."""

import re
from itertools import islice

from interknap.formats.numerals import NUMERAL

PLAIN_KNAPSACK = (
    "this is a plain knapsack file, with profits, weights and a capacity, but no costs and no "
    "budget; save its items as a table, and give --budget and --capacity"
)
MANY_INSTANCES = "this is a file of many instances; save each in a file of its own"
_LINES = 200_000


def what_else(text: str) -> str | None:
    """For a text that has been refused: the usual layouts of knapsack collections."""
    if re.search(r"(?m)^n +\d+\s*\nc +\d+\s*\nz +\d+", text[:1000]):  # Pisinger's
        is_single = len(re.findall(r"(?m)^n +\d+\s*\nc ", text)) == 1
        return PLAIN_KNAPSACK if is_single else f"{MANY_INSTANCES} (and these are plain knapsacks)"
    found = islice(re.finditer(r"(?m)^[^\S\n]*[0-9].*", text[: 2**24]), _LINES)
    lines = [line[0].replace(",", " ").split() for line in found]
    if len(lines) < 3 or not all(
        NUMERAL.fullmatch(word) for line in lines[:9] for word in line[:9]
    ):
        return None
    widths = list(map(len, lines))
    first, second = (
        int(line[0]) if re.fullmatch("[0-9]{1,9}", line[0]) else 0 for line in lines[:2]
    )
    if widths[:9] == [1, 1, 1, first, first, first, 1, 1, 1] and len(widths) >= 12:
        return MANY_INSTANCES
    if widths[:2] == [1, 3] and _problems(lines, 1) == first > 0:
        many = f"{MANY_INSTANCES} (and these are plain knapsacks, in OR-Library's layout)"
        return many if first > 1 else PLAIN_KNAPSACK
    if first > 1 and (_is_knapsack(widths, first) or (widths[0] == 3 and _problems(lines, 0) == 1)):
        return PLAIN_KNAPSACK
    return PLAIN_KNAPSACK if widths[:2] == [1, 1] and widths[2:] == [2] * second else None


def _is_knapsack(widths: list[int], size: int) -> bool:
    """The item count and a capacity, with a line for each item, or one each for two rows."""
    if widths in ([1, 1, size, size], [2, size, size], [1, size, size, 1]):
        return True
    start = 2 if widths[:2] == [1, 1] else 1
    items, rest = widths[start : start + size], widths[start + size :]
    is_list = len(items) == size and set(items) in ({2}, {3}) and rest in ([], [1], [size])
    return is_list and (widths[0] == 2 or start == 2 or rest == [1])


def _problems(lines: list[list[str]], start: int) -> int:
    """How many multidimensional knapsacks the numbers make up exactly, or 0."""
    words = [word for line in lines[start:] for word in line]
    at = count = 0
    while at + 2 < len(words) and all(re.fullmatch("[0-9]{1,9}", w) for w in words[at : at + 2]):
        items, rows = int(words[at]), int(words[at + 1])
        at, count = at + 3 + items + rows * items + rows, count + 1
    return count if at == len(words) else 0
