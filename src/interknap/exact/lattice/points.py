"""The lattice that holds the weight and profit of every packing, and a box of its points."""

import math
from typing import NamedTuple

import numpy as np

from interknap.runtime.arrays import Ints, Ints2D

Point = tuple[int, int]
"""A weight and a profit."""
Basis = tuple[Point, Point]


def basis_of(weights: Ints, profits: Ints) -> Basis | None:
    """Two points whose whole multiples add up to every item; None if the items lie on a line."""
    first_weight = first_profit = step = 0
    for weight, profit in zip(weights.tolist(), profits.tolist(), strict=True):
        while weight:  # Euclid's algorithm on the weights, which takes the profits along
            times = first_weight // weight
            first_weight, weight = weight, first_weight - times * weight
            first_profit, profit = profit, first_profit - times * profit
        step = math.gcd(step, profit)
        if step:
            first_profit %= step
    return ((first_weight, first_profit), (0, step)) if first_weight and step else None


class Region(NamedTuple):
    """The points of a range of weights whose *height* lies in a range: a parallelogram."""

    split: Point
    least_weight: int
    most_weight: int
    least_height: int
    most_height: int

    def height(self, point: Point) -> int:
        """The profit beyond what the weight earns at the split's price, times its weight."""
        return _cross(self.split, point)

    def dot(self, one: Point, other: Point) -> int:
        """An inner product in which the region is a square."""
        across, up = self.most_weight - self.least_weight, self.most_height - self.least_height
        return one[0] * other[0] * up**2 + self.height(one) * self.height(other) * across**2


class Box(NamedTuple):
    """Cell (i, j) stands for the point origin + i·basis[0] + j·basis[1]."""

    basis: Basis
    origin: Point
    shape: tuple[int, int]

    @property
    def cells(self) -> int:
        return self.shape[0] * self.shape[1]

    def shift(self, move: Point) -> tuple[int, int]:
        """The rows and columns by which a point of the lattice moves a cell."""
        down, along = self.basis
        area = _cross(down, along)
        return _cross(move, along) // area, _cross(down, move) // area

    def short_of(self, limit: int, axis: int) -> Ints2D | None:
        """By cell, a limit less the weight (axis 0) or profit (axis 1); None if it may overflow."""
        first = limit - self.origin[axis]
        down, along = (point[axis] for point in self.basis)
        rows, columns = self.shape
        if abs(first) + rows * abs(down) + columns * abs(along) >= 2**63:
            return None
        return (first - down * np.arange(rows))[:, None] - along * np.arange(columns)


def box_around(basis: Basis, region: Region) -> Box:
    """A box with every point of the lattice in the region, and not many times as many."""
    along, down = _shortest(basis, region)
    # Cramer's rule, for a corner given by its weight and height.
    area = down[0] * region.height(along) - region.height(down) * along[0]
    corners = [
        (weight, height)
        for weight in (region.least_weight, region.most_weight)
        for height in (region.least_height, region.most_height)
    ]
    rows = [
        (weight * region.height(along) - height * along[0]) // area for weight, height in corners
    ]
    columns = [
        (down[0] * height - region.height(down) * weight) // area for weight, height in corners
    ]
    row, column = min(rows), min(columns)
    origin = row * down[0] + column * along[0], row * down[1] + column * along[1]
    return Box((down, along), origin, (max(rows) - row + 1, max(columns) - column + 1))


def _shortest(basis: Basis, region: Region) -> Basis:
    """Lagrange's reduction: a short, nearly square basis of the same lattice, shortest first."""
    short, long = basis
    while True:
        length = region.dot(short, short)
        times = (2 * region.dot(short, long) + length) // (2 * length)
        long = long[0] - times * short[0], long[1] - times * short[1]
        if region.dot(long, long) >= length:
            return short, long
        short, long = long, short


def _cross(one: Point, other: Point) -> int:
    return one[0] * other[1] - one[1] * other[0]
