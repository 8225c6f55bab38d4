"""The layouts in which rows summarise other rows, found by their numbers alone."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from interknap.formats.tables.coincidence import NOISE, SHOWN_ROUNDED, Coincidence, Match
from interknap.runtime.arrays import Floats, Ints, Mask

_EDGE_ROWS = 10
"""So many statistics of the whole table may stand together at its top or its bottom."""
_LARGEST_GROUP = 10_000
"""The subtotal of a larger group is still found, but as a stray sum."""
_TRIES = 10
_RARITY = {"sum": 1, "mean": 20, "median": 50, "gathered": 20, "other": 500}
"""The fewer tables have such a row, the smaller the chance that it takes to believe in one."""
_WEAK_ROW = 5
"""The most by which one more row in a pattern can weaken it."""
_HOPELESS = 100


class Finding(NamedTuple):
    rows: list[int]
    """Positions. The first is the one that a message names."""
    relation: str
    """Of the first row to others, such as "the sum of the rows above"."""
    chance: float
    """About how many tables of plain items would show such a pattern, somewhere."""
    is_whole: bool
    """The pattern accounts for every row of the table."""
    is_firm: bool = True
    """It is more than a near miss, or a lone row that may be a bundle of two items."""
    is_exact: bool = True


def findings(judge: Coincidence) -> Iterator[Finding]:
    size = judge.values.shape[1]
    for step, side in ((1, "above"), (-1, "below")):
        search = _Search(judge, np.arange(size)[::step], side)
        yield from search.at_the_end()
        for start in range(min(3, size - 2)):
            yield from search.after_each_group(start)
        yield from search.gathered_subtotals()
        yield from search.gathered_means()
        yield from search.stray_sums()
    yield from _sorted_in(judge)


def _weighed(match: Match) -> float:
    return match.chance * _RARITY.get(match.kind, _RARITY["other"])


def _together(matches: list[Match]) -> float:
    return math.prod(min(_WEAK_ROW, _weighed(match)) for match in matches)


class _Search:
    """Looks for summaries that come after their rows in `order`."""

    def __init__(self, judge: Coincidence, order: Ints, side: str) -> None:
        self.judge, self.order, self.side = judge, order, side
        self.values = judge.values if side == "above" else judge.values[:, ::-1]
        self.before = np.zeros((len(self.values), len(order) + 1))
        """For each place in the order, the sums of all rows before it."""
        np.cumsum(self.values, axis=1, out=self.before[:, 1:])

    def _relation(self, kind: str, size: int | None = None) -> str:
        return f"the {kind} of the {f'{size:,} ' if size else ''}rows {self.side}"

    def _all_match(self, rows: Ints, items: Ints) -> list[Match] | None:
        """Each row as another statistic of the items."""
        matches: list[Match] = []
        for row in rows.tolist():
            match = self.judge.match(row, items, any_kind=True)
            if not match or (len(rows) > 1 and match.misfits):
                return None
            if match.chance > 1e-4 and any(match.kind == other.kind for other in matches):
                return None
            matches.append(match)
        return matches

    def at_the_end(self) -> Iterator[Finding]:
        """Statistics of all items: one row, or several with a sum or a mean among them."""
        size = len(self.order)
        for end in range(size - 1, max(size - 1 - _EDGE_ROWS, 1), -1):
            if end < size - 1:
                # Among few items, any row is near the mean or the sum of some.
                may_be = _may_summarise(self.values[:, end:], self.before[:, end, None], end)
                if end < 3 or not may_be.any():
                    continue
            rows = self.order[end:]
            if matches := self._all_match(rows, self.order[:end]):
                first = matches[0]
                is_firm = first.is_clean or (first.exact_columns > 1 and end > 3)
                # The least item of a sorted table may well be a minimum, or equal the count.
                is_firm = is_firm and any(match.kind in _RARITY for match in matches)
                relation = self._relation(first.kind if first.is_clean else "sum, or nearly,")
                chance = 2 * len(rows) * _together(matches) * (1 if first.is_clean else 2)
                yield Finding(rows.tolist(), relation, chance, True, is_firm, first.is_clean)

    def after_each_group(self, start: int) -> Iterator[Finding]:
        """Groups from `start` on, each followed by its summaries, and then grand totals."""
        is_item = np.zeros(len(self.order), np.bool_)
        rows: list[int] = []
        is_exact = True
        openings, chance, relation, largest = [start], 2.0, "", 0
        while chance < _HOPELESS and (group := self._next_group(openings[-1])):
            end, match = group
            size = end - openings[-1]
            is_item[openings[-1] : end] = True
            chance, is_exact = chance * match.chance, is_exact and not match.is_off
            if size > largest:
                rows.insert(0, end)
                largest, relation = size, self._relation(match.kind, size)
            else:
                rows.append(end)
            while further := self._further_summary(end := end + 1, openings, is_item):
                chance *= _weighed(further)
                rows.append(end)
            openings.append(end)
        if len(rows) < 2 and (largest < 2 or start):
            return
        rest = np.concatenate([self.order[:start], self.order[openings[-1] :]])
        found = self.order[rows].tolist()
        matches = self._all_match(rest, self.order[is_item]) if len(rest) <= _EDGE_ROWS else None
        if matches is not None and all(
            not match.misfits and match.chance < 0.1 for match in matches
        ):
            chance *= _together(matches)
            yield Finding([*found, *rest.tolist()], relation, chance, True, is_exact=is_exact)
        else:
            # In a sorted table, many a row is near the mean of those before it.
            chance *= 3 if "sum" in relation else 1000
            yield Finding(found, relation, chance, False, largest > 2 or len(rows) > 1)

    def _next_group(self, start: int) -> tuple[int, Match] | None:
        """Where the first summary of the rows from `start` on stands."""
        pair = self.values[:, start : start + 2]
        is_twin = pair.shape[1] == 2 and (pair[:, 0] == pair[:, 1]).all()
        # Items are often alike, so the subtotal of one item is no evidence.
        options = [(start + 1, Match("sum", 2.0))] if is_twin else []
        for low, high in ((2, 64), (64, _LARGEST_GROUP))[: 2 - is_twin]:
            ends = np.arange(start + low, min(start + high, len(self.order)))
            if not len(ends):
                break
            sums = self.before[:, ends] - self.before[:, start, None]
            for end in ends[_may_summarise(self.values[:, ends], sums, ends - start)][:_TRIES]:
                match = self.judge.match(self.order[end], self.order[start:end])
                if match and not match.misfits:
                    tries = 4 if match.kind == "sum" else (end - start) / 2
                    options.append((int(end), match._replace(chance=tries * _weighed(match))))
                    if options[-1][1].chance < 0.1:
                        return options[-1]
        return min(options, key=lambda option: option[1].chance, default=None)

    def _further_summary(self, at: int, openings: list[int], is_item: Mask) -> Match | None:
        """Another statistic of the last group, or one of the last few groups together."""
        if at >= len(self.order):
            return None
        for opening in openings[: -_TRIES - 1 : -1]:
            places = opening + np.flatnonzero(is_item[opening:at])
            sums = self.values[:, places].sum(axis=1, keepdims=True)
            if _may_summarise(self.values[:, at, None], sums, len(places))[0]:
                match = self.judge.match(self.order[at], self.order[places])
                if match and not match.misfits and _weighed(match) < 0.02:
                    return match
        return None

    def gathered_subtotals(self) -> Iterator[Finding]:
        """The subtotals of groups in any order, together at the end, add up to all the items."""
        size = len(self.order)
        for stop in (size, size - 1):
            half = self.before[:, stop] / 2
            if stop < size and not _equal(self.values[:, stop], half).all():
                continue
            ends = np.arange(-(-2 * stop // 3), stop - 1)
            for column, target in zip(self.before, half, strict=True):
                ends = ends[_equal(column[ends], target)]
            for end in ends[:1].tolist():
                chance = self.judge.of_equal_sums(self.order[end:stop], self.order[:end])
                chance = min(1, _RARITY["gathered"] * chance) ** (1 + size - stop)
                relation = f"one of {stop - end:,} rows that add up to all the rows {self.side}"
                yield Finding(self.order[end:].tolist(), relation, chance, True)

    def gathered_means(self) -> Iterator[Finding]:
        """The means of consecutive groups, together at the end."""
        size = len(self.order)
        for end in range(size - 2, max(size - 1 - _EDGE_ROWS, 2 * size // 3 - 1), -1):
            # The last row settles most tables at once, so the groups are taken from the back.
            stop, matches = end, []
            for at in range(size - 1, end - 1, -1):
                starts = np.arange(max(stop - _LARGEST_GROUP, 0), stop - 1 if at > end else 1)
                sums = self.before[:, stop, None] - self.before[:, starts]
                starts = starts[_is_near_mean(self.values[:, at, None], sums, stop - starts).all(0)]
                found = len(starts) and self.judge.match(
                    self.order[at], self.order[starts[-1] : stop]
                )
                if not found or found.kind != "mean":
                    break
                matches.append(found._replace(chance=found.chance * (stop - starts[-1])))
                stop = int(starts[-1])
                if not stop and at > end:
                    break
            else:
                chance = math.prod(map(_weighed, matches))
                relation = f"the mean of a group of rows {self.side}"
                yield Finding(self.order[end:].tolist(), relation, chance, True)

    def stray_sums(self) -> Iterator[Finding]:
        """Rows anywhere that are the sum of the rows just before them."""
        rising = self.before[(self.values >= 0).all(axis=1)].sum(axis=0)
        starts = rising.searchsorted(rising[:-1] - np.diff(rising) * (1 + 1e-6))
        ends = np.flatnonzero(starts < np.arange(len(starts)) - 1)
        for column, before in zip(self.values, self.before, strict=True):
            ends = ends[_equal(before[ends] - before[starts[ends]], column[ends], 1e-6)]
        for end in ends[np.argsort(starts[ends] - ends, kind="stable")[:_TRIES]].tolist():
            row, members = int(self.order[end]), self.order[starts[end] : end]
            if (match := self.judge.match(row, members)) and match.is_clean:
                chance = 2 * len(self.order) * match.chance
                relation = self._relation(match.kind, len(members))
                yield Finding([row], relation, chance, False, len(members) > 2)


def _sorted_in(judge: Coincidence) -> Iterator[Finding]:
    """The sum or the mean of all other rows, which sorting has moved in among them."""
    values, size = judge.values, judge.values.shape[1]
    totals = values.sum(axis=1, keepdims=True)
    for target in (totals / 2, totals / size):
        misses = np.abs(values - target) / np.maximum(np.abs(target), 1e-200)
        row = int(misses.sum(axis=0).argmin())
        if not _may_summarise(values[:, row, None], totals - values[:, row, None], size - 1)[0]:
            continue
        match = judge.match(row, np.delete(np.arange(size), row))
        if match and match.is_clean:
            chance = size * _weighed(match)
            yield Finding([row], f"the {match.kind} of all other rows", chance, match.kind == "sum")


def _equal(ours: Floats, theirs: Floats | float, noise: float = NOISE) -> Mask:
    return np.abs(ours - theirs) <= noise * np.abs(theirs)


def _is_near_mean(rows: Floats, sums: Floats, sizes: Ints | int) -> Mask:
    rounding = np.where(rows == np.rint(rows), 0.5, 0.05) + NOISE * np.abs(rows)
    return np.abs(rows - sums / sizes) <= rounding


def _may_summarise(rows: Floats, sums: Floats, sizes: Ints | int) -> Mask:
    """A quick test that lets through, among others, every row that is a sum or a mean."""
    is_sum = _equal(rows, sums, 2 * SHOWN_ROUNDED) & (rows != 0)
    is_mean = _is_near_mean(rows, sums, sizes)
    return (is_sum | is_mean | (rows == 0)).all(axis=0) | (is_sum & (np.asarray(sizes) > 3)).any(0)
