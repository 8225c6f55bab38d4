"""Which of the columns that start with "cost" or "weight" plainly are one.

"Weight total", "Weight unit" and "Cost centre" are not. Their cells tell, and so do the limits
that the user gives.
"""

import re
from collections import Counter
from itertools import accumulate

from interknap.formats.amounts import Wish
from interknap.formats.local_numbers import looks_numeric
from interknap.formats.plain_text import plain
from interknap.formats.tables.header import (
    Resource,
    resource_of,
    speaks_of_another_figure,
    unit_of,
)
from interknap.inputs.checks import brief
from interknap.inputs.warning import warn

Sample = list[list[str]]
"""For each column, its first cells."""

_MOST = 0.7
"""The share of the rows that must keep a rule; the others may be totals."""


def is_numeric(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    return 2 * sum(map(looks_numeric, filled)) >= len(filled) > 0


def plain_resources(
    role: str, positions: list[int], header: list[str], sample: Sample, wish: Wish
) -> list[int]:
    found = [each for at in positions if (each := resource_of(role, at, header[at]))]
    if sum(each.form == "bare" for each in found) > 1:
        found = [
            each._replace(form="aside") if speaks_of_another_figure(unit_of(header[at])) else each
            for at, each in zip(positions, found, strict=True)
        ]

    def has_text(each: Resource) -> bool:
        return any(sample[each.position]) and not is_numeric(sample[each.position])

    usable = [each for each in found if each.form == "bare" or not has_text(each)]
    if not usable and role == "weight":
        usable = found
    named = [each for each in usable if each.form != "aside"]
    bare = [each for each in named if each.form == "bare"]
    own = [
        each
        for each in named
        if each is (bare or named)[0]
        or (each.form == "marked" and not bare)
        or not _is_derived(sample, each.position, (bare or named)[0].position)
    ]
    for chosen in (own, named, usable):
        if len(chosen) == wish.size > 1:
            return [each.position for each in chosen]

    def is_plain(each: Resource) -> bool:
        if wish.names & {plain(each.name), plain(header[each.position])}:
            return True
        is_repeat = each in bare and each not in own  # as "Weight (lb)" is of "Weight (kg)"
        if not is_repeat and (each not in own or not bare or each in bare):
            return each in own
        limit = "budget" if role == "cost" else "capacity"
        column = f"the column {brief(header[each.position])}"
        # Tables have all sorts of costs, so beside a plain one no other is taken unasked.
        if role == "cost" or each.form != "marked":
            warn(f"{column} was left out; if it is a further {role}, give a {limit} for each")
            return False
        if wish.is_open:
            warn(
                f"{column} was read as a further {role}; if it is none, set --column {role}=HEADER"
            )
        return True

    return [each.position for each in usable if is_plain(each)]


def _is_derived(sample: Sample, position: int, source: int) -> bool:
    """Whether a column is one figure, or follows from `source`: in another unit, say, or summed."""
    if sum(map(bool, sample[position])) < _MOST * len(sample[position]):
        return len(set(sample[position])) <= 2
    ours, theirs = _roughly(sample[position]), _roughly(sample[source])
    if len(ours) < 3:
        return False
    usual, count = Counter(ours).most_common(1)[0]
    if count == len(ours) and usual != 1:  # a column of ones limits the number of items
        return True
    ratios = sorted(a / b for a, b in zip(ours, theirs, strict=True) if a and b) or [0]
    rules = [[b * ratios[len(ratios) // 2] for b in theirs], list(accumulate(theirs))]
    for other in map(_roughly, sample[:100]):
        rules.append([a * b for a, b in zip(theirs, other, strict=True)])
        rules.append([a / b if b else 0 for a, b in zip(theirs, other, strict=True)])
    return any(
        sum(a > 0 and abs(a - b) <= 0.02 * a for a, b in zip(ours, rule, strict=True))
        >= _MOST * len(ours)
        for rule in rules
    )


def _roughly(cells: list[str]) -> list[float]:
    """The numbers, before the decimal mark is known."""
    found = (re.search(r"[0-9]{1,20}(?:[.,][0-9]+)?", cell) for cell in cells)
    return [float(number[0].replace(",", ".")) if number else 0.0 for number in found]
