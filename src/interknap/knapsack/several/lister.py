"""Every 0-1 point that keeps to some rows and gains at least a floor."""

import math

import numpy as np

from interknap.knapsack.several.join import BLOCK_SIZE
from interknap.knapsack.several.simplex import ROUNDING, solve_fractional
from interknap.knapsack.several.walk import Walk
from interknap.runtime.arrays import Floats, Floats2D, Ints, Mask

# Each row is scaled by a power of two, so that its entries' sizes add up to less than 2**_BITS.
_BITS = 60
_FAR = 2.0 ** (_BITS + 1)
_SLICE_BYTES = 4_000_000
# Room for the largest leaf and a small stack, whatever the limit.
_LEAST_MEMORY = 32 << 20
# The walk's memory grows with the square of the variables, so of more it gets only the open ones.
_MANY = 120


class Lister:
    """Lists the 0-1 points with  rows·v ≤ limits  and  gains·v ≥ floor, each exactly once.

    Entries are floats of any sign. They become whole numbers, rounded in favour of the point, so
    one that misses by less than 2**−59 of a row's total size per variable may be listed too.
    No later floor may be below the first `floor`.
    """

    def __init__(
        self, gains: Floats, rows: Floats, limits: Floats, floor: float = -math.inf
    ) -> None:
        size = len(gains)
        lines = np.empty((len(limits) + 1, size + 1))
        lines[0, :size], lines[0, size] = -gains, 0.0
        lines[1:, :size], lines[1:, size] = rows, limits
        totals = np.abs(lines[:, :size]).sum(axis=1)
        if not np.isfinite(totals).all() or np.isnan(limits).any():
            raise ValueError("the gains and rows must be finite, and the limits must be numbers")
        shifts = _BITS - np.frexp(totals)[1]
        with np.errstate(over="ignore", under="ignore"):
            scaled = np.ldexp(lines, shifts[:, None])
        # A negative entry that underflowed must still round down.
        whole = np.minimum(np.floor(scaled.clip(-_FAR, _FAR)), np.where(lines < 0, -1.0, _FAR))
        table = whole.astype(np.int64)
        self._shift = int(shifts[0])
        self._start, self._open = np.zeros(size, np.bool_), np.arange(size)
        if size > _MANY and len(limits):
            self._start, self._open = _fix_by_prices(whole, self._whole_floor(floor))
        rooms = table[:, size] - table[:, :size] @ self._start
        self._first_gain = rooms.item(0)
        table = table.take(self._open, axis=1)
        self._walk = Walk(-table[0], table[1:], rooms[1:], np.ones_like(self._open))

    @property
    def finished(self) -> bool:
        return self._walk.finished

    @property
    def ceiling(self) -> float:
        """No feasible point at or above the floor that is yet to be listed gains more."""
        if self.finished:
            return -math.inf
        bound = float(min(self._walk.ceiling + self._first_gain, int(_FAR)))
        return math.nextafter(math.ldexp(bound, -self._shift), math.inf)

    def fits(self, memory_limit: int) -> bool:
        """Whether the next slice keeps to the limit. The stack grows as the search goes deeper."""
        return self._walk.next_bytes <= max(memory_limit, _LEAST_MEMORY)

    def advance(self, floor: float, work: int) -> tuple[Mask, int]:
        """The points found in about `work` counted nanoseconds, and the work done.

        The floor must not fall between calls. A slice ends early once it has some megabytes.
        """
        whole = self._whole_floor(floor) - self._first_gain
        most = min(_SLICE_BYTES // (len(self._start) + 1), work // 64)
        found = np.empty((max(most, 0) + BLOCK_SIZE, len(self._open)), np.uint8)
        count, spent = self._walk.advance(whole, whole, max(int(work), 1), found)
        points = np.tile(self._start, (count, 1))
        points[:, self._open] = found[:count]
        return points, spent

    def _whole_floor(self, floor: float) -> int:
        with np.errstate(over="ignore", under="ignore"):
            return math.ceil(min(max(float(np.ldexp(floor, self._shift)), -_FAR), _FAR))


def _fix_by_prices(lines: Floats2D, floor: int) -> tuple[Mask, Ints]:
    """The variables that are 1 at every point that reaches the floor, and those that stay open.

    For any prices π ≥ 0 and r = gains − π·rows, a point gains at most π·limits + Σ max(0, r), less
    |r| for each variable that is not at the end which r favours.
    """
    gains, rows, limits = -lines[0, :-1], lines[1:, :-1], lines[1:, -1]
    prices = solve_fractional(np.maximum(gains, 0), rows, limits)[0].prices
    reduced = gains - prices @ rows
    spare = prices @ limits + np.maximum(reduced, 0).sum() - floor
    magnitude = np.append(1.0, prices) @ np.abs(lines).sum(axis=1) + abs(floor)
    is_fixed = np.abs(reduced) > spare + 2 * (sum(lines.shape) + 8) * ROUNDING * magnitude
    return is_fixed & (reduced > 0), (~is_fixed).nonzero()[0]
