"""The fractional knapsack with several capacities, solved exactly.

The floating-point simplex guesses the basis. The same dual simplex, in whole numbers of any size,
then checks the guess. A wrong one is refined in floats, and at last corrected by exact pivots.
"""

from fractions import Fraction
from math import gcd
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interknap.knapsack.several import simplex
from interknap.knapsack.several.simplex import Simplex, solve_fractional
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.clock import Clock

# Steps this small need no look at the clock.
_BRIEF_SYSTEM = 8
_BRIEF_ROW = 50_000
_SLICE_CELLS = 30_000_000
_REFINEMENTS = 3


class Optimum(NamedTuple):
    value: Fraction
    numerators: tuple[int, ...]
    """The price of each capacity, times `denominator`."""
    denominator: int


def solve_linear(
    matrix: list[list[int]], right: list[int], clock: Clock | None = None
) -> tuple[list[int], int] | None:
    """Numerators and a positive denominator of the solution, or None if the matrix is singular.

    Bareiss's elimination: every division is exact.
    """
    rows = [[*row, entry] for row, entry in zip(matrix, right, strict=True)]
    size, previous = len(rows), 1
    for step in range(size):
        found = next((index for index in range(step, size) if rows[index][0]), None)
        if found is None:
            return None
        rows[step], rows[found] = rows[found], rows[step]
        pivot, *tail = rows[step]
        for index in range(step + 1, size):
            if clock is not None and size > _BRIEF_SYSTEM:
                clock.check()
            factor, *rest = rows[index]
            rows[index] = [
                (pivot * own - factor * other) // previous
                for own, other in zip(rest, tail, strict=True)
            ]
        previous = pivot
    denominator = abs(previous)
    solution: list[int] = []
    for pivot, *middle, entry in reversed(rows):
        known = sum(factor * value for factor, value in zip(middle, solution, strict=True))
        solution.insert(0, (entry * denominator - known) // pivot)
    return solution, denominator


def combine(factors: list[int], rows: list[Ints], clock: Clock | None = None) -> NDArray[Any]:
    """Σ factor·row for non-negative rows: in 64 bits where that is safe, else in Python's."""
    terms = [(factor, row) for factor, row in zip(factors, rows, strict=True) if factor]
    largest = sum(abs(factor) * int(row.max(initial=1)) for factor, row in terms)
    kind = np.int64 if largest < 2**63 else object
    total = np.zeros(len(rows[0]), kind)
    for factor, row in terms:
        for start in range(0, len(row), _BRIEF_ROW):
            if clock is not None and kind is object:
                clock.check()
            part = slice(start, start + _BRIEF_ROW)
            total[part] += factor * row[part].astype(kind, copy=False)
    return total


def fractional_optimum(
    profits: Ints, weights: Ints, capacities: Ints, clock: Clock | None = None
) -> Optimum:
    """The most profit when items may be split, and prices that prove it.

    Raises OutOfTime if the `clock` runs out first.
    """
    clock = clock or Clock()
    height = len(weights)
    if (weights.sum(axis=1) <= capacities).all():
        return Optimum(Fraction(int(profits.sum())), (0,) * height, 1)
    lp, _ = solve_fractional(profits, weights, capacities, quick=False)
    basis = _read_basis(lp, profits, weights, capacities, clock)
    for _ in range(_REFINEMENTS):
        optimum, reduced = basis.price()
        if not basis.pivot(reduced, bland=False):
            return optimum
        if not _refine(lp, optimum, reduced, clock):
            break
        basis = _read_basis(lp, profits, weights, capacities, clock)
    stalled = 0
    previous = None
    while True:
        optimum, reduced = basis.price()
        stalled = stalled + 1 if optimum.value == previous else 0
        previous = optimum.value
        # Bland's rule cannot cycle, and long steps cannot while the value falls.
        if not basis.pivot(reduced, bland=stalled > 10 * height):
            return optimum
        clock.check()


def _read_basis(
    lp: Simplex, profits: Ints, weights: Ints, capacities: Ints, clock: Clock
) -> "_Basis":
    """The float simplex's basis, or that of the slacks if it is singular."""
    height, width = weights.shape
    items = [variable for variable in lp.basic.tolist() if variable >= 0]
    rows = (-1 - lp.resting[lp.resting < 0]).tolist()
    if solve_linear(weights[np.ix_(rows, items)].tolist(), [0] * len(rows), clock) is None:
        items, rows = [], []
    # Slacks are columns too, in a box that no feasible point reaches the top of.
    return _Basis(
        np.concatenate((profits, np.zeros(height, np.int64))),
        np.hstack((weights, np.eye(height, dtype=np.int64))),
        np.concatenate((np.ones(width, np.int64), capacities + 1)),
        capacities.tolist(),
        items + [width + row for row in range(height) if row not in rows],
        np.concatenate((lp.point > 0.5, np.zeros(height, np.bool_))),
        clock,
    )


def _refine(lp: Simplex, optimum: Optimum, reduced: NDArray[Any], clock: Clock) -> bool:
    """Give the float simplex the exact reduced profits, and let it go on. False if it stays put.

    Near ties, which drown in the rounding of whole profits, are then as clear as any choice.
    """
    height, width = lp.table.shape
    slack = lp.resting < 0
    columns = np.where(slack, width - 1 - lp.resting, lp.resting)
    try:
        lp.slopes[:] = reduced[columns] / optimum.denominator
    except OverflowError:
        return False
    lp.slopes[slack] /= lp.scales[-1 - lp.resting[slack]]
    step, moved = _SLICE_CELLS // lp.table.size + 1, False
    for _ in range(0, 100 * height, step):
        clock.check()
        pivots = simplex.optimize(lp, height, width, min(step, 100 * height))
        moved |= pivots > 0
        if pivots < step:
            break
    return moved


class _Basis(NamedTuple):
    profits: Ints
    weights: Ints
    spans: Ints
    capacities: list[int]
    columns: list[int]
    full: Mask
    """The non-basic columns at the top of their box."""
    clock: Clock

    def price(self) -> tuple[Optimum, NDArray[Any]]:
        """The basis's prices with their bound, and the reduced profits times the denominator."""
        prices, denominator = self._solve_transposed(self.profits[self.columns].tolist())
        reduced = combine(
            [denominator, *(-p for p in prices)], [self.profits, *self.weights], self.clock
        )
        np.copyto(self.full, reduced > 0, where=reduced != 0)
        self.full[self.columns] = False
        amounts = self.spans[self.full]
        priced_room = sum(p * room for p, room in zip(prices, self._room(), strict=True))
        value = int(self.profits[self.full] @ amounts) + Fraction(priced_room, denominator)
        return Optimum(value, tuple(prices), denominator), reduced

    def pivot(self, reduced: NDArray[Any], *, bland: bool) -> bool:
        """Send a basic column that is outside its box out of the basis; False if there is none."""
        levels, denominator = self._solve(self._room())
        excesses = [
            max(-level, level - int(self.spans[column]) * denominator)
            for level, column in zip(levels, self.columns, strict=True)
        ]
        outside = [place for place, excess in enumerate(excesses) if excess > 0]
        if not outside:
            return False
        place = min(outside, key=lambda p: self.columns[p] if bland else -excesses[p])
        sign = 1 if levels[place] > 0 else -1
        factors, scale = self._solve_transposed([sign * (p == place) for p in range(len(levels))])
        entries = combine(factors, list(self.weights), self.clock)
        entries[self.columns] = 0
        helpful = np.flatnonzero(np.where(self.full, entries < 0, entries > 0))
        entries, slopes = np.abs(entries[helpful]).tolist(), np.abs(reduced[helpful]).tolist()
        # Distinct ratios differ by more than 2**-shift, so these whole keys order them exactly.
        shift = 2 * max(entries).bit_length() + 1
        keys = [(slope << shift) // entry for slope, entry in zip(slopes, entries, strict=True)]
        need = -(-excesses[place] * scale // denominator)
        for index in sorted(range(len(keys)), key=keys.__getitem__):
            entering = int(helpful[index])
            need -= entries[index] * int(self.spans[entering])
            if need <= 0 or bland:
                break
            self.full[entering] ^= True
        self.full[self.columns[place]] = sign > 0
        self.columns[place] = entering
        return True

    def _room(self) -> list[int]:
        used = (self.weights @ (self.spans * self.full)).tolist()
        return [capacity - load for capacity, load in zip(self.capacities, used, strict=True)]

    def _split(self) -> tuple[list[int], list[int], dict[int, int], NDArray[Any]]:
        """The places of the basic items, the tight rows, each other row's place, and the matrix.

        Only the items' block in the tight rows needs elimination, and it is often small.
        """
        first_slack = len(self.spans) - len(self.columns)
        items = [place for place, column in enumerate(self.columns) if column < first_slack]
        slacks = {c - first_slack: p for p, c in enumerate(self.columns) if c >= first_slack}
        tight = [row for row in range(len(self.columns)) if row not in slacks]
        return items, tight, slacks, self.weights[:, self.columns][:, items].astype(object)

    def _solve(self, right: list[int]) -> tuple[list[int], int]:
        items, tight, slacks, matrix = self._split()
        solved = solve_linear(matrix[tight].tolist(), [right[row] for row in tight], self.clock)
        assert solved is not None
        numerators, denominator = np.array(solved[0], object), solved[1]
        levels = dict(zip(items, numerators, strict=True))
        for row, place in slacks.items():
            levels[place] = right[row] * denominator - sum(matrix[row] * numerators)
        return [levels[place] for place in range(len(right))], denominator

    def _solve_transposed(self, right: list[int]) -> tuple[list[int], int]:
        items, tight, slacks, matrix = self._split()
        rest = np.array([right[place] for place in items], object)
        for row, place in slacks.items():
            rest -= right[place] * matrix[row]
        solved = solve_linear(matrix[tight].T.tolist(), rest.tolist(), self.clock)
        assert solved is not None
        numerators = dict(zip(tight, solved[0], strict=True))
        numerators.update((row, right[place] * solved[1]) for row, place in slacks.items())
        common = gcd(solved[1], *solved[0])
        return [numerators[row] // common for row in range(len(right))], solved[1] // common
