"""The paper's candidate prices for t capacities (its section 4), in exact numbers.

For a fixed plan, α·C + F_α(x) is convex and piecewise linear in α ≥ 0, so it is least where t of
the hyperplanes p_i = w_i·α and α_j = 0 meet.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interknap.inputs.integer_form import MAX_TOTAL
from interknap.knapsack.several.fractional import combine, solve_linear
from interknap.knapsack.several.packer import group_identical
from interknap.problem import Problem
from interknap.problem.progress import Progress
from interknap.runtime.arrays import Floats, Mask


class Price(NamedTuple):
    """The paper's α, in lowest terms."""

    numerators: tuple[int, ...]
    denominator: int

    def in_floats(self) -> Floats:
        return np.array([numerator / self.denominator for numerator in self.numerators])

    def normalised(self, problem: Problem) -> list[float]:
        """The point as boxes have it: each price times its capacity, in floats."""
        pairs = zip(self.numerators, problem.capacities.tolist(), strict=True)
        return [numerator * max(capacity, 1) / self.denominator for numerator, capacity in pairs]

    def signed_profits(self, problem: Problem) -> NDArray[Any]:
        """denominator·(p − α·w), exactly."""
        factors = [self.denominator, *(-numerator for numerator in self.numerators)]
        return combine(factors, [problem.profits, *problem.weights])

    def reduced_profits(self, problem: Problem) -> NDArray[Any]:
        """denominator·max(0, p − α·w), as Python integers if their sum is too large for 64 bits."""
        reduced = np.maximum(self.signed_profits(problem), 0)
        small = self.denominator * int(problem.profits.sum()) < MAX_TOTAL
        return reduced.astype(np.int64 if small else object, copy=False)

    def charge(self, problem: Problem) -> int:
        """denominator·α·C."""
        pairs = zip(self.numerators, problem.capacities.tolist(), strict=True)
        return sum(numerator * capacity for numerator, capacity in pairs)


def all_prices(problem: Problem, progress: Progress) -> Iterator[Price]:
    """Every candidate. A point where more than t hyperplanes meet may come more than once."""
    for planes in combinations(_all_planes(problem, distinct_planes(problem)), problem.dimensions):
        progress.check()
        price = meeting_point(problem, planes)
        if price is not None:
            yield price


def is_stalled(stalls: Any, dimensions: int) -> Any:
    """Whether to try `stalled_groups`, after so many halvings that parted no hyperplanes."""
    return (stalls > 0) & (stalls % (2 * dimensions) == 0)


def stalled_groups(
    problem: Problem, known: list[int], planes: list[int], stalls: int
) -> Iterable[tuple[int, ...]] | None:
    """The sets of `planes` that give all of a box's candidates with `known`; None to go on halving.

    Halving never parts hyperplanes that share a point, so patience shrinks as it stalls.
    """
    count = problem.dimensions - len(known)
    rounds = stalls // (2 * count)
    if math.comb(len(planes), count) <= 4 ** min(rounds, 30):
        return combinations(planes, count)
    if rounds % 3 == 0:
        independent = _independent_planes(problem, known + planes)
        if len(independent) <= problem.dimensions:
            return combinations([plane for plane in independent if plane not in known], count)
    return None


def distinct_planes(problem: Problem) -> Mask:
    """One item of each set of proportional ones. A weightless item has no hyperplane."""
    table = np.vstack((problem.profits, problem.weights))
    distinct = np.zeros(problem.size, np.bool_)
    distinct[group_identical(*table // np.gcd.reduce(table)).firsts] = True
    return distinct & problem.weights.any(axis=0)


def _all_planes(problem: Problem, distinct: Mask) -> list[int]:
    return [-1 - row for row in range(problem.dimensions)] + distinct.nonzero()[0].tolist()


def meeting_point(problem: Problem, planes: Sequence[int]) -> Price | None:
    """None if the hyperplanes have no single common point, or if it has a negative price."""
    items = [plane for plane in planes if plane >= 0]
    rows = [row for row in range(problem.dimensions) if -1 - row not in planes]
    matrix = [[problem.weights.item(row, item) for row in rows] for item in items]
    solved = solve_linear(matrix, [problem.profits.item(item) for item in items])
    if solved is None or min(solved[0], default=0) < 0:
        return None
    common = math.gcd(solved[1], *solved[0])
    numerators = [0] * problem.dimensions
    for row, numerator in zip(rows, solved[0], strict=True):
        numerators[row] = numerator // common
    return Price(tuple(numerators), solved[1] // common)


def _independent_planes(problem: Problem, planes: list[int]) -> list[int]:
    """Planes whose equations imply all the others. Any t + 1 of them have no common point."""
    dimensions = problem.dimensions
    equations = np.zeros((len(planes), dimensions + 1), object)
    for place, plane in enumerate(planes):
        if plane >= 0:
            equations[place] = [*problem.weights[:, plane].tolist(), problem.profits.item(plane)]
        else:
            equations[place, -1 - plane] = 1
    chosen, previous = [], 1
    for column in range(dimensions + 1):
        places = equations[:, column].nonzero()[0]
        if len(places):
            chosen.append(planes[places[0]])
            pivot = equations[places[0]]
            equations = pivot[column] * equations - np.outer(equations[:, column], pivot)
            equations, previous = equations // previous, pivot[column]
    return sorted(chosen)
