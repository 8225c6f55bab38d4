"""Tell rows that summarise other rows from items, also from one named "Total Energy"."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from interknap.errors import InputError
from interknap.formats.tables.coincidence import SHOWN_ROUNDED, Coincidence
from interknap.formats.tables.labels import is_total, stand_apart
from interknap.formats.tables.patterns import Finding, findings
from interknap.inputs.checks import Row
from interknap.inputs.warning import warn
from interknap.runtime.arrays import Floats, Ints, Mask

# What happens below each chance of a coincidence, for a pattern that spans the whole table.
_LEAVE_OUT, _REFUSE, _WARN = 2e-3, 1e-2, 0.25
_REFUSE_PARTIAL, _WARN_PARTIAL = 1e-4, 0.02
_HINT = 0.01
"""The chance that an item's label looks like a summary's."""
_NEVER = 1e20
"""A cost such as 1e30 would swallow the others in a sum."""
_SECTIONS = 32
_LEVELS = 3
"""Leaving out some summaries may bring others to light."""
_SOME_NAMES = 200
_MOST_WARNINGS = 10
ALL_ROWS = "--all-rows reads every row as an item"


class Suspect(NamedTuple):
    """A row whose label speaks of a total, or that has none."""

    position: int
    label: str
    blank: list[bool]
    """For each numeric column, whether this row has no number in it."""


class Numbers(NamedTuple):
    """The numeric columns of a table."""

    columns: Sequence[Row]
    counts: Row | None
    """Among the columns."""

    def floats(self) -> tuple[Floats, Floats | None]:
        values = np.array(self.columns, np.float64)
        values[np.abs(values) >= _NEVER] = 0
        return values, None if self.counts is None else np.minimum(self.counts.astype(float), 1e9)


def has_summary_pattern(numbers: Numbers) -> bool:
    """Whether reading these numbers back would doubt that all rows are items."""
    values, counts = numbers.floats()
    return values.shape[1] > 2 and any(
        # Names may lend weight to a pattern of several rows.
        _is_notable(found._replace(chance=found.chance * (_HINT if found.rows[1:] else 1)))
        for found in findings(Coincidence(values, counts))
    )


def item_mask(
    numbers: Numbers, suspects: list[Suspect], names: Sequence[str], row_numbers: Ints
) -> Mask:
    """Which rows are items. Where the numbers leave that open, it warns or refuses."""
    values, counts = numbers.floats()
    is_item = np.ones(len(row_numbers), np.bool_)
    twins = _leave_out_labelled_sums(values, counts, suspects, is_item)
    totals = [each for each in suspects if is_item[each.position] and is_total(each.label)]
    for total in totals:
        is_last = total.position == len(is_item) - 1
        if is_last or any(total.blank) or total.label.lower().startswith(("sub", "grand")):
            is_item[total.position] = False

    # A hint that most rows share says nothing.
    hinted = {each.position for each in suspects if 3 * len(suspects) <= 2 * len(is_item)}
    for _ in range(_LEVELS):
        if not (found := _likeliest(values, counts, is_item, hinted, names)):
            break
        _settle(found, is_item, row_numbers, hinted.issuperset(found.rows))
        if is_item[found.rows[0]]:
            break

    if len(twins) > 1:
        is_item[twins] = False
    elif twins and is_item[twins[0]]:
        warn(
            f"row {row_numbers[twins[0]]} repeats the row beside it, and was read as an item: "
            "delete it if it is a subtotal"
        )
    for total in totals[:_MOST_WARNINGS]:
        at = total.position
        match = not is_item[at] and Coincidence(values, counts).match(at, np.flatnonzero(is_item))
        if not (match and match.is_clean):
            fate = "read as an item" if is_item[at] else "left out: rename it if it is an item"
            warn(
                f"row {row_numbers[at]} is labelled {total.label!r:.40} but is not the sum of the "
                f"rows above; it was {fate}"
            )
    left_out = np.flatnonzero(~is_item)
    if len(left_out) == 1 and 0 < len(below := row_numbers[left_out[0] + 1 :]) < min(
        4, left_out[0]
    ):
        warn(f"what stands below the total, in {listed_rows(below)}, was read as items")
    return is_item


def _is_notable(found: Finding) -> bool:
    return found.chance < (_WARN if found.is_whole or found.is_firm else _WARN_PARTIAL)


def _is_sure(found: Finding) -> bool:
    return found.is_whole and found.is_firm and found.is_exact and found.chance < _LEAVE_OUT


def _likeliest(
    values: Floats, counts: Floats | None, is_item: Mask, hinted: set[int], names: Sequence[str]
) -> Finding | None:
    positions = np.flatnonzero(is_item)
    if len(positions) < 3:
        return None
    if len(positions) < len(is_item):
        values, counts = (
            values.take(positions, axis=1),
            None if counts is None else counts[positions],
        )
    judge = Coincidence(values, counts)

    def have_hints(rows: list[int]) -> bool:
        others = set(positions[:_SOME_NAMES].tolist()).difference(rows) if names else ()
        labels = [names[at] for at in rows[:_SOME_NAMES]] if names else []
        return hinted.issuperset(rows) or stand_apart(labels, [names[at] for at in others])

    notable = []
    for found in findings(judge):
        found = found._replace(rows=positions[found.rows].tolist())
        if have_hints(found.rows):
            found = found._replace(chance=found.chance * _HINT)
        elif found.chance < _REFUSE and judge.is_series:
            found = found._replace(is_firm=False)
        if _is_notable(found):
            notable.append(found)
    return min(notable, key=lambda f: (not _is_sure(f), not f.is_firm, f.chance), default=None)


def _settle(found: Finding, is_item: Mask, row_numbers: Ints, is_labelled: bool) -> None:
    first, *others = row_numbers[found.rows].tolist()
    claim = f"row {first} is {found.relation}"
    if others:
        claim += f", and {listed_rows(sorted(others))} likewise"
    they_were = "they were" if others else "it was"
    if _is_sure(found) or (is_labelled and found.chance < _REFUSE_PARTIAL):
        is_item[found.rows] = False
        if not is_labelled:
            warn(f"{claim}, so {they_were} left out; {ALL_ROWS}")
    elif found.is_firm and found.chance < (_REFUSE if found.is_whole else _REFUSE_PARTIAL):
        raise InputError(f"{claim}, which is hardly chance; delete any summary rows, or {ALL_ROWS}")
    else:
        warn(f"{claim}; that may be chance, so {they_were} kept: delete any summary rows")


def listed_rows(rows: Sequence[int] | Ints) -> str:
    more = f" and {len(rows) - 10:,} more" if len(rows) > 10 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:10]))}{more}"


def _leave_out_labelled_sums(
    values: Floats, counts: Floats | None, suspects: list[Suspect], is_item: Mask
) -> list[int]:
    """Unmark the suspects that add up. If they only repeat a neighbour, return them instead."""
    if not suspects:
        return []
    kinds = np.array([values] if counts is None else [values, values * counts])
    found: list[tuple[Suspect, int]] = []
    # A grand total at one end adds up only once the subtotals that face the other end are gone.
    for step in (1, -1, 1):
        if left := [each for each in suspects[::step] if is_item[each.position]]:
            found += _sums_after_their_rows(kinds, left, is_item, step)
    if any(size > 1 or is_total(suspect.label) for suspect, size in found):
        return []
    twins = [suspect.position for suspect, _ in found]
    is_item[twins] = True
    return twins


def _sums_after_their_rows(
    kinds: Floats, suspects: list[Suspect], is_item: Mask, step: int
) -> list[tuple[Suspect, int]]:
    """The suspects that add up, each with the size of its section.

    A section starts at the top, or after an earlier suspect.
    """
    running = np.cumsum((kinds * is_item)[:, :, ::step], axis=2)[:, :, ::step]
    sizes = np.cumsum(is_item[::step])[::step]
    removed = np.zeros(running.shape[:2])
    found: list[tuple[Suspect, int]] = []
    openings, opening_sizes = [removed], [0]
    for suspect in suspects:
        at = suspect.position
        own, size = kinds[:, :, at], int(sizes[at]) - 1 - len(found)
        above = running[:, :, at] - own - removed
        fits = (np.abs(above - openings - own[0]) <= SHOWN_ROUNDED * np.abs(own[0])).any(axis=1)
        spans = (size - np.array(opening_sizes))[(fits | suspect.blank).all(axis=1)]
        if spans.any() and (is_total(suspect.label) or not all(suspect.blank)):
            found.append((suspect, int(spans.max())))
            is_item[at], removed = False, removed + own
        else:
            above, size = above + own, size + 1
        openings.append(above)
        opening_sizes.append(size)
        del openings[1:-_SECTIONS], opening_sizes[1:-_SECTIONS]
    return found
