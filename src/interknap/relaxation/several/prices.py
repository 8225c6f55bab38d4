"""A search of the paper's candidate prices that halves boxes, lowest bound first.

It lists only the candidates that a bound cannot rule out.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import count

import numpy as np

from interknap.problem import Problem
from interknap.problem.progress import Progress
from interknap.relaxation.several.boxes import (
    BOUND,
    CORNERS,
    ESTIMATE,
    PLANES,
    STALLS,
    bound_boxes,
    box_work,
    halved,
    planes_through,
    point_box,
    root_box,
    scale,
)
from interknap.relaxation.several.descent import descend, relaxed_optimum
from interknap.relaxation.several.vertices import (
    Price,
    all_prices,
    distinct_planes,
    is_stalled,
    meeting_point,
    stalled_groups,
)
from interknap.runtime.arrays import Floats

# Work is counted in about nanoseconds.
_SLICE = 10_000_000
_PYTHON_STEP = 30_000
# Beyond so many boxes per candidate the plain list is quicker, and it keeps the time polynomial.
_BOXES_PER_CANDIDATE = 30


class PriceSearch:
    """Hands out the candidates that may beat a cutoff, the most promising first."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._problem, self._progress = problem, progress
        self._scaled = scale(problem, distinct_planes(problem))
        self._box_work = box_work(problem)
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
        root = root_box(self._scaled, _round_up(cutoff()))
        bound_boxes(self._scaled, root)
        self._push(root, _round_up(cutoff()))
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
        for index in (halve & is_stalled(boxes[:, STALLS], dimensions)).nonzero()[0].tolist():
            self.work += _PYTHON_STEP
            planes = planes_through(self._scaled, boxes[index])
            groups = stalled_groups(self._problem, [], planes, int(boxes[index, STALLS]))
            if groups is not None:
                halve[index] = False
                yield from self._queue(groups, limit)

        halves = halved(boxes[halve])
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

    def _queue(self, groups: Iterable[tuple[int, ...]], limit: float) -> Iterator[None]:
        for planes in groups:
            if planes in self._met:
                continue
            self._progress.check()
            self._remember(planes)
            self.work += _PYTHON_STEP
            price = meeting_point(self._problem, planes)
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
        box = point_box(price.normalised(self._problem))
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
