"""Tell rows of totals from items, also from items with a name such as "Total Energy"."""

import re
from typing import NamedTuple

import numpy as np

from interknap.inputs.warning import warn
from interknap.runtime.arrays import Floats

_WORDS = "totals?|sum|summe|gesamt|gesamtsumme|insgesamt|totaal|totale|totalt|somme|suma|summa"
_WORDS += "|razem|итого|всего|合計|合计|总计|합계"
_MENTION = re.compile(rf"\b(?:sub)?(?:{_WORDS})\b")
_STEMS = [word.removesuffix("s?") for word in _WORDS.split("|")]
_LABEL = re.compile(rf"(?:grand\W*|overall |sub\W?)?(?:{_WORDS})\W*(?:\(.*\))?")

_TOLERANCE = 0.005
"""A sheet may show rounded numbers, but add up the full ones."""


def mentions_total(text: str) -> bool:
    text = text.lower()
    if len(text) > 100 and not any(stem in text for stem in _STEMS):  # far quicker on long text
        return False
    return _MENTION.search(text) is not None


def is_total(label: str) -> bool:
    return len(label) < 100 and _LABEL.fullmatch(label.lower()) is not None


class Suspect(NamedTuple):
    """A row whose label speaks of a total, or that has none."""

    position: int
    row_number: int
    label: str
    blank: list[bool]
    """For each numeric column, whether this row has no number in it."""


def total_rows(suspects: list[Suspect], values: Floats, counts: Floats | None) -> list[Suspect]:
    """The suspects that are no items. `values` has a row for each numeric column."""
    kinds = [values] if counts is None else [values, values * counts]
    running = np.cumsum(kinds, axis=2)
    removed, section_start = np.zeros((2, *running.shape[:2]))
    totals: list[Suspect] = []
    for suspect in suspects:
        at, label = suspect.position, suspect.label.lower()
        own = np.array([kind[:, at] for kind in kinds])
        above = running[:, :, at] - own - removed
        below = running[:, :, -1] - running[:, :, at]
        sums = np.array([above, above - section_start, *[below] * (at == 0)])
        fits = np.isclose(sums, values[:, at], rtol=_TOLERANCE, atol=0).any(axis=1)
        adds_up = bool((fits | suspect.blank).all(axis=1).any())
        is_last = at == values.shape[1] - 1
        if not is_total(label):
            if not adds_up or at < 2 or all(suspect.blank):
                continue
        elif not adds_up:
            is_item = not (is_last or any(suspect.blank) or label.startswith(("sub", "grand")))
            fate = "read as an item" if is_item else "left out: rename it if it is an item"
            warn(
                f"row {suspect.row_number} is labelled {suspect.label!r:.40} but is not the sum of "
                f"the rows above; it was {fate}"
            )
            if is_item:
                continue
        totals.append(suspect)
        removed, section_start = removed + own, above
    return totals


def ends_in_sums(values: Floats) -> bool:
    """Whether the last item looks like the sum of the others."""
    sums = values[:, :-1].sum(axis=1)
    return values.shape[1] > 3 and sums.all() and np.allclose(sums, values[:, -1], 1e-9, 0)
