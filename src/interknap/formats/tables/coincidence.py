"""Whether a row holds a statistic of other rows, and how likely an item is to do so by chance.

A column fits by chance about as often as its step goes into its spread. Round numbers have a
large step, and a column that follows from the earlier ones has no spread of its own, so neither
counts for much. An item is as large as m others together about once in 4^(m-1) times, and
more often if one column decides.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from interknap.runtime.arrays import Floats, Ints, Mask

SHOWN_ROUNDED = 0.005
"""A sheet may show rounded numbers, but add up the full ones."""
NOISE = 1e-9
_PLACES = 10.0 ** -np.arange(9)
_SAMPLE = 1000
_RANGE_PER_DEVIATION = 3.5
_PER_MISFIT = 5
"""By how much a column that does not fit weakens the case."""
_MIXED = 20
"""Likewise for a row with sums in some columns and means in others."""
_FINER_DIGITS = 0.1
"""The chance that an item has finer digits than the rows around it."""


class Match(NamedTuple):
    kind: str
    chance: float
    misfits: int = 0
    is_off: bool = False
    """A sum of whole numbers is slightly off, which rounding may explain, or a design."""
    exact_columns: int = 0

    @property
    def is_clean(self) -> bool:
        return not (self.misfits or self.is_off)


class Coincidence:
    """`values` has a row for each numeric column of a table; `counts` is among them, if given."""

    def __init__(self, values: Floats, counts: Floats | None) -> None:
        self.values, self.counts = values, counts
        self.spreads = _own_spreads(_sample(values))

    def match(self, row: int, members: Ints, any_kind: bool = False) -> Match | None:
        """How a row summarises `members`. A 0 in it fits anything."""
        own, group = self.values[:, row], self.values.take(members, axis=1)
        if len(members) < 2 or not own.any():
            return None
        weights = [np.ones(len(members))]
        if self.counts is not None and self.counts[members].any():
            weights.append(self.counts[members])
        sums = np.array([group @ each for each in weights])
        sum_errors = np.abs(sums - own).min(axis=0)
        mean_errors = np.abs(sums / np.sum(weights, axis=1)[:, None] - own).min(axis=0)
        places, sizes = _last_places(own), np.abs(own)
        is_exact = sum_errors <= NOISE * sizes
        is_sum = sum_errors <= np.minimum(SHOWN_ROUNDED * sizes, places * len(members) / 2)
        is_sum = (is_sum | is_exact) & (own != 0) & (np.count_nonzero(group, axis=1) > 1)
        is_mean = _rounds_to(mean_errors, own, places) & (own != 0)

        steps = _steps(_sample(group))
        scales = np.minimum(self.spreads, 3 * np.ptp(group, axis=1))
        # A few round numbers may be so by chance, but whole ones are not.
        grid = steps if len(members) > 3 else np.minimum(steps, 1)
        is_finer = _steps(np.column_stack([grid, own])) < grid / 1.5
        rarity = _FINER_DIGITS if is_finer.any() else 1
        finest = np.where(mean_errors <= NOISE * sizes, steps / len(members), places)
        as_mean = np.where(is_mean, _share(np.minimum(finest, places), scales), 1)
        if (is_mean | (own == 0)).all():
            doubt = (_PER_MISFIT if rarity == 1 else rarity) * _PER_MISFIT ** min(
                (own == 0).sum(), 9
            )
            return Match("mean", float(doubt * as_mean.prod()))
        if is_sum.any():
            sum_steps = _steps(np.column_stack([steps, own])) + 2 * sum_errors
            as_sum = _share(sum_steps, np.minimum(self.spreads, sizes))
            size = int(np.count_nonzero(group[is_sum], axis=1).max())
            per_item = 0.25 if np.count_nonzero(self.spreads[is_sum]) > 1 else 0.45
            chance = float(as_sum[is_sum].prod()) * per_item ** (size - 1)
            others = ~(is_sum | is_exact | (own == 0))
            if misfits := int((others & ~is_mean).sum()):
                chance *= _PER_MISFIT ** min(misfits, 100)
            if (others & is_mean).any():
                chance *= _MIXED * rarity * float(as_mean[others].prod())
            if not misfits or (size > 2 and not any_kind):
                is_off = bool((is_sum & ~is_exact & (places == 1)).any())
                return Match("sum", chance, misfits, is_off, int((is_exact & is_sum).sum()))
        for kind, target in _other_statistics(group) if any_kind else ():
            if _rounds_to(np.abs(target - own), own, places).all():
                ties = group == own[:, None]
                chances = _share(np.maximum(places, steps * ties.any(axis=1)), scales)
                chance = rarity * float(np.maximum(chances, ties.mean(axis=1)).prod())
                return Match(kind, 1.0 if ties.all(axis=0).any() else chance)
        return self.match(row, members) if any_kind and is_sum.any() else None

    def of_equal_sums(self, block: Ints, members: Ints) -> float:
        """The chance that a few items add up to exactly as much as many others."""
        size = len(block) + len(members)
        totals = np.abs(self.values[:, block].sum(axis=1))
        chances = _share(_steps(_sample(self.values)), np.minimum(self.spreads * size**0.5, totals))
        return float(chances.prod() * np.exp(-((len(members) - len(block)) ** 2) / (2 * size)))

    @property
    def is_series(self) -> bool:
        """Among powers of two or Fibonacci numbers, items are sums of others by design."""
        for column in _sample(self.values):
            sizes = np.unique(column[column > 0])
            ratios = sizes[1:] / sizes[:-1]
            if len(ratios) >= 4 and (usual := np.sort(ratios)[len(ratios) // 2]) > 1.45:
                is_regular = (np.abs(ratios / usual - 1) < 0.04).mean() > 0.7
                if is_regular and 2 * len(sizes) > len(column):
                    return True
        return False


def _last_places(numbers: Floats) -> Floats:
    """The value of each number's last decimal place: 1 for 40, and 0.01 for 36.67."""
    shifted = numbers[:, None] / _PLACES
    is_whole = np.abs(shifted - np.rint(shifted)) <= 1e-14 * np.abs(shifted)
    return np.where(is_whole, _PLACES, NOISE).max(axis=1)


def _rounds_to(errors: Floats, own: Floats, places: Floats) -> Mask:
    return errors <= places / 2 + NOISE * np.abs(own)


def _share(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.ones(len(part)), where=(whole > part) & (part > 0))


def _sample(values: Floats) -> Floats:
    return values[:, :: values.shape[1] // _SAMPLE + 1]


def _steps(values: Floats) -> Floats:
    """For each column, the greatest common divisor of its numbers, to twelve digits."""
    largest = np.maximum(np.abs(values).max(axis=1), 1e-200)
    units = 10.0 ** (np.ceil(np.log10(largest)) - 12)
    return np.gcd.reduce(np.rint(values / units[:, None]).astype(np.int64), axis=1) * units


def _own_spreads(values: Floats) -> Floats:
    """For each column, the range of what the columns before it do not explain."""
    rests = values - values.mean(axis=1, keepdims=True)
    floors = NOISE * np.abs(values).max(axis=1)
    for at, rest in enumerate(rests):
        if np.abs(rest).max() > floors[at] and (length := rest @ rest):
            rests[at + 1 :] -= np.outer(rests[at + 1 :] @ rest / length, rest)
        else:
            rest[:] = 0
    return _RANGE_PER_DEVIATION * rests.std(axis=1)


def _other_statistics(group: Floats) -> Iterator[tuple[str, Floats]]:
    """What else pandas's `describe` and a pivot table offer."""
    size, ordered = group.shape[1], np.sort(group, axis=1)
    kinds = ("minimum", "lower quartile", "median", "upper quartile", "maximum")
    for quarters, kind in enumerate(kinds):
        below, part = divmod((size - 1) * quarters, 4)
        low, high = ordered[:, below], ordered[:, min(below + 1, size - 1)]
        yield kind, low + (high - low) * part / 4
    yield "count", np.full(len(group), float(size))
    squares = group.var(axis=1) * size
    for variance in (squares / (size - 1), squares / size):
        yield "variance", variance
        yield "standard deviation", np.sqrt(variance)
