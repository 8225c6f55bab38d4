"""The paper's candidate prices for t capacities (its section 4), in exact numbers.

For a fixed plan, α·C + F_α(x) is convex and piecewise linear in α ≥ 0, so it is least where t of
the hyperplanes p_i = w_i·α and α_j = 0 meet. `all_prices` lists those points. `PriceSearch` halves
boxes of prices instead, and lists only the points that a bound cannot rule out.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interknap.inputs.integer_form import MAX_TOTAL
from interknap.knapsack.several.fractional import combine, solve_linear
from interknap.knapsack.several.packer import group_identical
from interknap.problem import Problem
from interknap.problem.progress import Progress
from interknap.relaxation.several.boxes import (
    AXIS,
    BOUND,
    CORNERS,
    ESTIMATE,
    PLANES,
    STALLS,
    bound_boxes,
    planes_through,
    scale,
)
from interknap.relaxation.several.descent import descend, relaxed_optimum
from interknap.runtime.arrays import Floats, Mask

# Work is counted in items times (capacities + 10): about a nanosecond each.
_SLICE = 10_000_000
_PYTHON_STEP = 30_000
# Beyond so many boxes per candidate the plain list is quicker, and it keeps the time polynomial.
_BOXES_PER_CANDIDATE = 30


class Price(NamedTuple):
    """The paper's α, in lowest terms."""

    numerators: tuple[int, ...]
    denominator: int

    def reduced_profits(self, problem: Problem) -> NDArray[Any]:
        """denominator·max(0, p − α·w), as Python integers if their sum is too large for 64 bits."""
        factors = [self.denominator, *(-numerator for numerator in self.numerators)]
        reduced = np.maximum(combine(factors, [problem.profits, *problem.weights]), 0)
        small = self.denominator * int(problem.profits.sum()) < MAX_TOTAL
        return reduced.astype(np.int64 if small else object, copy=False)

    def charge(self, problem: Problem) -> int:
        """denominator·α·C."""
        pairs = zip(self.numerators, problem.capacities.tolist(), strict=True)
        return sum(numerator * capacity for numerator, capacity in pairs)


def all_prices(problem: Problem, progress: Progress) -> Iterator[Price]:
    """Every candidate. A point where more than t hyperplanes meet may come more than once."""
    for planes in combinations(_all_planes(problem, _distinct_planes(problem)), problem.dimensions):
        progress.check()
        price = _meeting_point(problem, planes)
        if price is not None:
            yield price


class PriceSearch:
    """Hands out the candidates that may beat a cutoff, the most promising first."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._problem, self._progress = problem, progress
        self._scaled = scale(problem, _distinct_planes(problem))
        self._box_work = (problem.size + 20) * (problem.dimensions + 10)
        self._heap: list[tuple[float, int, Floats | Price]] = []
        self._stack: list[Floats] = []
        """Boxes to finish depth first, once the heap has filled its memory."""
        self._heap_bytes = 0
        self._tickets = count()
        self._met: set[tuple[int, ...] | Price] = set()
        self._bound = 0.0
        self._best_estimate = math.inf
        self.work = 0

    @property
    def bound(self) -> Fraction:
        """A lower bound on g over the candidates not yet dealt with, the one in hand included."""
        return Fraction(self._bound)

    def below(self, cutoff: Callable[[], Fraction]) -> Iterator[Price]:
        """Yield prices until every other candidate has g ≥ `cutoff()`, which may only fall."""
        return (price for price in self.steps(cutoff) if price is not None)

    def steps(self, cutoff: Callable[[], Fraction]) -> Iterator[Price | None]:
        """As `below`, with a None after each slice of work."""
        problem = self._problem
        yield from self._descend(np.zeros(problem.dimensions))
        self._push(self._root(_round_up(cutoff())), _round_up(cutoff()))
        planes = int(self._scaled.distinct.sum()) + problem.dimensions
        boxes_left = _BOXES_PER_CANDIDATE * math.comb(planes, problem.dimensions)
        batch = 8
        while self._heap or self._stack:
            self._progress.check()
            limit = _round_up(cutoff())
            stacked = (float(boxes[0, BOUND]) for boxes in self._stack)
            least = min((*stacked, self._heap[0][0] if self._heap else math.inf))
            self._bound = max(self._bound, min(least, math.nextafter(float(cutoff()), 0)))
            if least >= limit:
                break
            if self._heap and isinstance(price := self._heap[0][2], Price):
                if heapq.heappop(self._heap)[0] < limit:
                    self.work += _PYTHON_STEP + 10 * self._box_work
                    yield price
            elif boxes_left < 0:
                for price in all_prices(problem, self._progress):
                    self.work += _PYTHON_STEP
                    wanted = self._bound_at(price) < _round_up(cutoff())
                    yield price if wanted else None
                break
            else:
                batch = min(batch + batch // 4, _SLICE // self._box_work // 2 + 1)
                boxes = self._pop(batch, limit)
                boxes_left -= len(boxes)
                yield from self._refine(boxes, limit)
                yield None
        self._bound = max(self._bound, math.nextafter(float(cutoff()), 0))

    def _root(self, limit: float) -> Floats:
        """Above this box a price is more than the cutoff, or than any item in its row can pay."""
        profits, shares = self._scaled.profits, self._scaled.shares
        box = np.zeros((1, CORNERS + 3 * len(shares)))
        for row, share in enumerate(shares):
            highest = (profits[share > 0] / share[share > 0]).max(initial=0)
            box[0, CORNERS + len(shares) + row] = min(highest * (1 + 1e-12), limit)
        box[0, PLANES] = math.inf
        bound_boxes(self._scaled, box)
        return box

    def _push(self, boxes: Floats, limit: float) -> None:
        """Keep the boxes that may hold a useful candidate, in a few bundles of like bounds."""
        boxes = boxes[(boxes[:, BOUND] < limit) & (boxes[:, PLANES] >= self._problem.dimensions)]
        boxes = boxes[np.argsort(boxes[:, BOUND], kind="stable")]
        step = max(len(boxes) // 4, 4)
        for start in range(0, len(boxes), step):
            bundle = boxes[start : start + step].copy()
            if self._stack or 2 * self._heap_bytes > self._progress.memory_limit:
                self._stack.append(bundle)
            else:
                self._heap_bytes += bundle.nbytes
                heapq.heappush(self._heap, (float(bundle[0, BOUND]), next(self._tickets), bundle))

    def _pop(self, wanted: int, limit: float) -> Floats:
        bundles = [self._stack.pop()] if self._stack else []
        while not self._stack and self._heap and sum(map(len, bundles)) < wanted:
            if isinstance(bundle := self._heap[0][2], Price):
                break
            heapq.heappop(self._heap)
            self._heap_bytes -= bundle.nbytes
            bundles.append(bundle)
        boxes = np.concatenate(bundles)
        return boxes[boxes[:, BOUND] < limit]

    def _refine(self, boxes: Floats, limit: float) -> Iterator[Price | None]:
        """List the candidates of the boxes where that is cheap, and halve the others."""
        dimensions = self._problem.dimensions
        halve = boxes[:, PLANES] > dimensions
        yield from self._queue(map(tuple, boxes[~halve, -dimensions:].astype(int).tolist()), limit)
        rounds, rest = np.divmod(boxes[:, STALLS], 2 * dimensions)
        for index in (halve & (rounds > 0) & (rest == 0)).nonzero()[0].tolist():
            groups = self._plane_groups(boxes[index], int(rounds[index]))
            if groups is not None:
                halve[index] = False
                yield from self._queue(groups, limit)

        halves = np.repeat(boxes[halve], 2, axis=0)
        first = np.arange(0, len(halves), 2)
        low = CORNERS + halves[first, AXIS].astype(np.int64)
        middle = (halves[first, low] + halves[first, low + dimensions]) / 2
        halves[first, low + dimensions] = halves[first + 1, low] = middle
        step = _SLICE // self._box_work + 1
        for start in range(0, len(halves), step):
            self._progress.check()
            bound_boxes(self._scaled, halves[start : start + step])
        self.work += 3 * _PYTHON_STEP + len(halves) * self._box_work
        self._push(halves, limit)

        if len(halves):
            best = halves[halves[:, ESTIMATE].argmin()]
            if best[ESTIMATE] < min(limit, self._best_estimate):
                self._best_estimate = best[ESTIMATE]
                centre = best[CORNERS:].reshape(3, -1)[:2].mean(axis=0)
                yield from self._descend(centre / np.maximum(self._problem.capacities, 1))

    def _plane_groups(self, box: Floats, rounds: int) -> Iterable[tuple[int, ...]] | None:
        """Sets of t hyperplanes that give all the box's candidates, or None to go on halving.

        Halving never parts hyperplanes that share a point, so patience shrinks as it stalls.
        """
        dimensions = self._problem.dimensions
        few = math.comb(int(box[PLANES]), dimensions) <= 4 ** min(rounds, 30)
        if not few and rounds % 3:
            return None
        self.work += _PYTHON_STEP
        planes = planes_through(self._scaled, box)
        if not few:
            planes = _independent_planes(self._problem, planes)
        return combinations(planes, dimensions) if few or len(planes) <= dimensions else None

    def _queue(self, groups: Iterable[tuple[int, ...]], limit: float) -> Iterator[None]:
        for planes in groups:
            if planes in self._met:
                continue
            self._progress.check()
            self._remember(planes)
            self.work += _PYTHON_STEP
            price = _meeting_point(self._problem, planes)
            if price is not None and price not in self._met:
                self._remember(price)
                bound = self._bound_at(price)
                if bound < limit:
                    heapq.heappush(self._heap, (bound, next(self._tickets), price))
                yield None

    def _remember(self, met: tuple[int, ...] | Price) -> None:
        """Forgetting only costs repeated work."""
        if len(self._met) * 2000 > self._progress.memory_limit:
            self._met.clear()
        self._met.add(met)

    def _bound_at(self, price: Price) -> float:
        capacities = self._problem.capacities.tolist()
        corner = [
            numerator * max(capacity, 1) / price.denominator
            for numerator, capacity in zip(price.numerators, capacities, strict=True)
        ]
        box = np.array([[0.0] * CORNERS + 3 * corner])
        bound_boxes(self._scaled, box)
        self.work += self._box_work
        return float(box[0, BOUND])

    def _descend(self, start: Floats) -> Iterator[Price]:
        found = descend(self._problem, self._progress, start)
        self._best_estimate = min(self._best_estimate, found.value)
        price = Price(*relaxed_optimum(self._problem, found.plan)[1:])
        self.work += 20 * (_PYTHON_STEP + 5 * self._box_work)
        if price not in self._met:
            self._remember(price)
            yield price


def _round_up(value: Fraction) -> float:
    nearest = float(value)
    return nearest if nearest >= value else math.nextafter(nearest, math.inf)


def _distinct_planes(problem: Problem) -> Mask:
    """One item of each set of proportional ones. A weightless item has no hyperplane."""
    table = np.vstack((problem.profits, problem.weights))
    distinct = np.zeros(problem.size, np.bool_)
    distinct[group_identical(*table // np.gcd.reduce(table)).firsts] = True
    return distinct & problem.weights.any(axis=0)


def _all_planes(problem: Problem, distinct: Mask) -> list[int]:
    return [-1 - row for row in range(problem.dimensions)] + distinct.nonzero()[0].tolist()


def _meeting_point(problem: Problem, planes: Sequence[int]) -> Price | None:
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
