"""The fractional knapsack with several capacities, solved exactly.

The floating-point simplex guesses the basis. The same dual simplex, in whole numbers of any size,
then checks the guess, and pivots on in the rare case that it was wrong.
"""

from fractions import Fraction
from math import gcd
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interknap.knapsack.several.simplex import solve_fractional
from interknap.runtime.arrays import Ints, Mask


class Optimum(NamedTuple):
    value: Fraction
    numerators: tuple[int, ...]
    """The price of each capacity, times `denominator`."""
    denominator: int


def solve_linear(matrix: list[list[int]], right: list[int]) -> tuple[list[int], int] | None:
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


def combine(factors: list[int], rows: list[Ints]) -> NDArray[Any]:
    """Σ factor·row for non-negative rows: in 64 bits where that is safe, else in Python's."""
    terms = [(factor, row) for factor, row in zip(factors, rows, strict=True) if factor]
    largest = sum(abs(factor) * int(row.max(initial=1)) for factor, row in terms)
    kind = np.int64 if largest < 2**63 else object
    total = np.zeros(len(rows[0]), kind)
    for factor, row in terms:
        total += factor * row.astype(kind, copy=False)
    return total


def fractional_optimum(profits: Ints, weights: Ints, capacities: Ints) -> Optimum:
    """The most profit when items may be split, and prices that prove it."""
    height, width = weights.shape
    if (weights.sum(axis=1) <= capacities).all():
        return Optimum(Fraction(int(profits.sum())), (0,) * height, 1)
    lp, _ = solve_fractional(profits, weights, capacities, quick=False)
    items = [variable for variable in lp.basic.tolist() if variable >= 0]
    rows = (-1 - lp.resting[lp.resting < 0]).tolist()
    if solve_linear(weights[np.ix_(rows, items)].tolist(), [0] * len(rows)) is None:
        items, rows = [], []
    # Slacks are columns too, in a box that no feasible point reaches the top of.
    basis = _Basis(
        np.concatenate((profits, np.zeros(height, np.int64))),
        np.hstack((weights, np.eye(height, dtype=np.int64))),
        np.concatenate((np.ones(width, np.int64), capacities + 1)),
        capacities.tolist(),
        items + [width + row for row in range(height) if row not in rows],
        np.concatenate((lp.point > 0.5, np.zeros(height, np.bool_))),
    )
    stalled = 0
    previous = None
    while True:
        optimum, reduced = basis.price()
        stalled = stalled + 1 if optimum.value == previous else 0
        previous = optimum.value
        # Bland's rule cannot cycle, and long steps cannot while the value falls.
        if not basis.pivot(reduced, bland=stalled > 10 * height):
            return optimum


class _Basis(NamedTuple):
    profits: Ints
    weights: Ints
    spans: Ints
    capacities: list[int]
    columns: list[int]
    full: Mask
    """The non-basic columns at the top of their box."""

    def price(self) -> tuple[Optimum, NDArray[Any]]:
        """The basis's prices with their bound, and the reduced profits times the denominator."""
        prices, denominator = self._solve_transposed(self.profits[self.columns].tolist())
        reduced = combine([denominator, *(-p for p in prices)], [self.profits, *self.weights])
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
        entries = combine(factors, list(self.weights))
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
        solved = solve_linear(matrix[tight].tolist(), [right[row] for row in tight])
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
        solved = solve_linear(matrix[tight].T.tolist(), rest.tolist())
        assert solved is not None
        numerators = dict(zip(tight, solved[0], strict=True))
        numerators.update((row, right[place] * solved[1]) for row, place in slacks.items())
        common = gcd(solved[1], *solved[0])
        return [numerators[row] // common for row in range(len(right))], solved[1] // common
