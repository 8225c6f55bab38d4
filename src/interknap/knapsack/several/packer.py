"""The 0-1 knapsack with several capacities.

The fractional knapsack's prices say which items are in doubt. A proof rules out ever lower profits,
each on the core of items that such a packing could change. It takes turns with a search for good
packings among the most doubtful items. docs/knapsack.md has the arguments.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from interknap.inputs.options import DEFAULT_MEMORY_LIMIT
from interknap.knapsack.several.beam import Beam
from interknap.knapsack.several.nodes import FAR, node_bytes
from interknap.knapsack.several.root import HUGE, Core, Root
from interknap.knapsack.several.search import fill
from interknap.knapsack.several.simplex import Simplex, solve_fractional
from interknap.knapsack.several.walk import Walk
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.clock import Clock
from interknap.runtime.turns import SLICE, Crew, Steps

# Work is counted in about nanoseconds.
# One leaf settles so many items in well under a millisecond. More rows leave more in doubt.
_FIRST_CORE = 26
_FIRST_CORE_WORK = 2_000_000
# The first round rules out one part in so many of the gap. With _SMALL open items or fewer, it
# takes all of it, which is quicker than the setup of several rounds.
_FIRST_STEPS = 8
_SMALL = 40
# The proof reaches its first leaf after about _WIDE_WORK·items² of work. With more than _WIDE open
# items, the search for packings gets that much first, as a better packing closes most of them.
_WIDE = 300
_WIDE_WORK = 100
# The logarithm of the factor by which a round's work should exceed the last one's. Less repeats
# too much, and more overshoots the optimum. A round below _CHEAP is mostly its setup.
_GROWTH = 1.3
_CHEAP = 100_000
# From so many tight rows on, beams find better packings than cores that are searched in full.
_BEAM_ROWS = 12
# Each beam is so many times as wide as the last, up to a size at which more gains next to nothing.
_FIRST_WIDTH = 8
_WIDENING = 3
_BEAM_BYTES = 256 << 20
# Even a proof that is nearly done leaves this share of its work to the search for packings.
_LEAST_SHARE = 0.125
# Less work than this is not worth waking a thread for.
_ALONE = 500_000
# What Python spends around a slice.
_SLICE_SETUP = 20_000
# A limit below this is ignored: the interpreter takes far more, and small knapsacks need no more.
_LEAST_MEMORY = 2 << 20
# With a huge number of weights, even a first packing would overrun a clock that has only this left.
_HUGE_SETUP_SECONDS = 0.3


class _OutOfMemory(Exception):
    pass


class _Seeker:
    """A search for packings, and the work that it has had."""

    def __init__(self, steps: Steps) -> None:
        self._steps, self.spent, self.has_ended = steps, 0, False

    def until(self, total: float) -> Steps:
        while self.spent < total and not self.has_ended:
            work = next(self._steps, 0)
            self.spent, self.has_ended = self.spent + work, work == 0
            yield work


class Kinds(NamedTuple):
    """Items grouped so that identical ones are neighbours."""

    order: Ints
    starts: Ints
    counts: Ints

    @property
    def firsts(self) -> Ints:
        return self.order[self.starts]

    def mask(self, copies: Ints) -> Mask:
        """The items that make up so many copies of each kind."""
        mask = np.empty(len(self.order), np.bool_)
        mask[self.order] = np.arange(len(mask)) < np.repeat(self.starts + copies, self.counts)
        return mask


def group_identical(*rows: Ints) -> Kinds:
    """Group the items that agree in every row. A clash of hashes can only split a kind in two."""
    table = np.array(rows)
    hashes = np.cumprod(np.full(len(rows), 0x5851F42D4C957F2D)) @ table
    order = np.argsort(hashes, kind="stable")
    table = table.take(order, axis=1)
    edges = np.ones(len(order) + 1, np.bool_)
    edges[1:-1] = (table[:, 1:] != table[:, :-1]).any(axis=0)
    places = edges.nonzero()[0]
    return Kinds(order, places[:-1], places[1:] - places[:-1])


def greedy_multi(profits: Ints, weights: Ints, capacities: Ints) -> tuple[Mask, int, int]:
    """A good packing, its profit, and a ceiling on the profit of any packing."""
    total = int(profits.sum())
    if (weights.sum(axis=1) <= capacities).all():
        return np.ones(len(profits), np.bool_), total, total
    weights = np.ascontiguousarray(weights)
    lp, bound = solve_fractional(profits, weights, capacities)
    taken = round_fractional(lp, weights, capacities, np.ones(len(profits), np.int64))
    return taken > 0, int(profits @ taken), min(total, int(bound))


def solve_multi(
    profits: Ints,
    weights: Ints,
    capacities: Ints,
    clock: Clock,
    *,
    effort: int | None = None,
    enough: int | None = None,
    memory_limit: int = DEFAULT_MEMORY_LIMIT,
) -> tuple[Mask, int, int]:
    """The best packing, its profit and a ceiling, which equals the profit if the search ended.

    It stops early when the clock, the `effort` or the memory runs out, or at a profit of `enough`.
    """
    total = int(profits.sum())
    if (weights.sum(axis=1) <= capacities).all():
        return np.ones(len(profits), np.bool_), total, total
    if weights.size > HUGE and clock.remaining() < _HUGE_SETUP_SECONDS:
        return np.zeros(len(profits), np.bool_), 0, total
    kinds = group_identical(profits, *weights)
    firsts = kinds.firsts
    packer = Packer(profits[firsts], weights.take(firsts, axis=1), capacities, kinds.counts)
    left = math.inf if effort is None else effort
    for work in packer.improve(enough, memory_limit):
        left -= work
        if left <= 0 or clock.expired():
            break
    return kinds.mask(packer.taken), packer.profit, packer.ceiling


class Packer:
    """The best packing so far of up to `counts` copies of each kind, and a ceiling on all.

    The caller may raise `floor` between slices: only packings above it are then looked for.
    """

    def __init__(
        self, profits: Ints, weights: Ints, capacities: Ints, counts: Ints, crew: Crew | None = None
    ) -> None:
        search = self._search = _Search(Root(profits, weights, capacities, counts), crew)
        self._steps: Steps | None = None
        self.floor = 0
        self.taken, self.profit, self.ceiling = search.taken, search.profit, search.ceiling

    def improve(self, enough: int | None, memory_limit: int) -> Iterator[int]:
        """Yield each slice's work until the search ends, the profit is enough, or memory is out.

        A later call goes on where this one was left.
        """
        search = self._search
        search.enough = FAR if enough is None else min(enough, FAR)
        # Half is for the proof, and half for the search for packings.
        search.memory_limit = max(memory_limit, _LEAST_MEMORY) // 2
        while max(self.profit, self.floor) < self.ceiling and self.profit < search.enough:
            search.floor = self.floor
            self._steps = self._steps or search.run()
            work = next(self._steps, None)
            self.taken, self.profit, self.ceiling = search.taken, search.profit, search.ceiling
            if work is None:
                self._steps = None
                return
            if max(self.profit, self.floor) < self.ceiling:
                yield work


class _Search:
    """A packer's state. It does not hold its own steps: that cycle would keep their memory."""

    def __init__(self, root: Root, crew: Crew | None) -> None:
        self._root, self._unit, self._crew = root, root.unit, crew
        self.floor, self.enough, self.memory_limit = 0, FAR, 0
        self.ceiling = min(int(root.profits @ root.counts), int(root.bound)) * root.unit
        self.taken = round_fractional(root.lp, root.weights, root.capacities, root.counts)
        self.profit = int(root.profits @ self.taken) * root.unit

    @property
    def _target(self) -> int:
        """The least profit that matters, in units."""
        return max(self.profit, self.floor) // self._unit + 1

    @property
    def _gap(self) -> int:
        """How many profits matter and are not yet ruled out."""
        return self.ceiling // self._unit + 1 - self._target

    def run(self) -> Steps:
        """Ends only if the proof is out of memory. Else the packer leaves it at the ceiling."""
        yield from self._follow_root(self._root.finish())
        size = _FIRST_CORE + len(self._root.capacities) // 2
        core, beams = self._root.core(self._target, size), self._widen_beams()
        with suppress(_OutOfMemory):
            if core.whole:
                yield from self._walk(core, self._target, math.inf)
            elif np.count_nonzero(self._root.lp.prices) >= _BEAM_ROWS:
                yield from self._lower_aims(_Seeker(beams), _FIRST_CORE_WORK)
            else:
                yield from self._walk(core, None, _FIRST_CORE_WORK)
                yield from self._lower_aims(_Seeker(self._widen_cores(size)), -_FIRST_CORE_WORK)
        yield from beams

    def _lower_aims(self, seeker: _Seeker, allowed: float) -> Steps:
        """Rule out ever lower profits, each round with a few times the work of the last.

        The seeker starts with the work that is `allowed`, and earns more with each slice.
        """
        root = self._root
        yield from self._follow_root(root.limit_count())
        parts = 1 if root.core(self._target, _SMALL).whole else _FIRST_STEPS
        step, before = max(self._gap // parts, 1), 0
        while True:
            aim = self._target + max(self._gap - step, 0)
            core = root.core(aim, FAR)
            size = len(core.kinds)
            if size > _WIDE and seeker.spent < _WIDE_WORK * size**2 and not seeker.has_ended:
                yield from seeker.until(2 * seeker.spent + _FIRST_CORE_WORK)
                step = min(step, self._gap // _FIRST_STEPS + 1)
                continue
            total = 0
            for work in self._walk(core, aim, math.inf):
                yield work
                # The less of the gap is open, the less likely is a better packing.
                open_part = self._gap / max(root.bound + 1 - self._target, 1)
                allowed += work * min(max(4 * open_part**2, _LEAST_SHARE), 1)
                total += work
                yield from seeker.until(allowed)
            growth = math.log(max(total / (before + _CHEAP), 1.0) + 0.5)
            step, before = max(int(step * min(_GROWTH / growth, 1.5)), 1), total
            if self._gap < 2 * step:
                step = self._gap

    def _widen_cores(self, size: int) -> Steps:
        """Look for packings in ever larger cores, for ever longer."""
        work = _FIRST_CORE_WORK
        with suppress(_OutOfMemory):
            while True:
                size, work = size + max(size // 8, 1), 2 * work
                core = self._root.core(self._target, size)
                if core.whole:
                    return
                yield from self._walk(core, None, work)

    def _widen_beams(self) -> Steps:
        """Look for packings with ever wider beams, in cores that grow with their logarithm."""
        width = _FIRST_WIDTH
        while True:
            height = len(self._root.capacities)
            core = self._root.core(self._target, height + 12 + 3 * width.bit_length())
            needed = (2 * width + 2) * node_bytes(height, len(core.kinds))
            if needed > min(self.memory_limit, _BEAM_BYTES):
                return
            base = int(self._root.profits @ core.lower)
            beam = Beam(*self._root.program(core), self._target - base, width)
            for work in beam.run(self._crew):
                if beam.best is not None:
                    self._offer(core.copies(beam.best))
                yield work
                beam.floor = max(beam.floor, self._target - base)
            width *= _WIDENING
            del beam  # before the next takes its memory

    def _lower_ceiling(self, units: int) -> None:
        self.ceiling = min(self.ceiling, units * self._unit)

    def _follow_root(self, steps: Steps) -> Steps:
        """Take up the bound and the rounded solution, if the steps have changed them."""
        root, before = self._root, self._root.bound
        yield from steps
        if root.bound != before:
            self._lower_ceiling(int(root.bound))
            self._offer(round_fractional(root.lp, root.weights, root.capacities, root.counts))
            yield _SLICE_SETUP

    def _offer(self, taken: Ints) -> None:
        profit = int(self._root.profits @ taken) * self._unit
        if profit > self.profit:
            self.taken, self.profit = taken, profit

    def _walk(self, core: Core, aim: int | None, most_work: float) -> Steps:
        """Search a core. With an `aim`, rule out that profit on the way."""
        base, threads = int(self._root.profits @ core.lower), self._crew.size if self._crew else 1
        if 3 * node_bytes(len(self._root.capacities), len(core.kinds)) > self.memory_limit:
            raise _OutOfMemory
        walks = [Walk(*self._root.program(core), self.memory_limit // (4 * threads))]
        total = 0
        while walks and total < most_work:
            needed = sum(walk.next_bytes for walk in walks)
            if needed > self.memory_limit:
                raise _OutOfMemory
            fits_another = needed + max(walk.next_bytes for walk in walks) <= self.memory_limit
            if total > _ALONE and len(walks) < threads and fits_another:
                walks += filter(None, [max(walks, key=lambda walk: walk.ceiling).split()])
            floor = self._target - base
            goal = floor if aim is None else max(aim - base, floor)
            enough = max(-(-min(self.enough, self.ceiling) // self._unit) - base, floor)
            step = int(min(most_work - total, SLICE, total + _ALONE + 1))
            tasks = [partial(walk.advance, goal, floor, step, enough=enough) for walk in walks]
            outcomes = self._crew.run(tasks) if self._crew else [tasks[0]()]
            for walk, (found, _) in zip(walks, outcomes, strict=True):
                if found:
                    self._offer(core.copies(walk.best))
            walks = [walk for walk in walks if not walk.finished]
            if aim is not None:
                open_bounds = (base + walk.ceiling for walk in walks)
                self._lower_ceiling(max(aim - 1, self._target - 1, *open_bounds))
            work = _SLICE_SETUP + max(spent for _, spent in outcomes)
            total += work
            yield work


def round_fractional(lp: Simplex, weights: Ints, capacities: Ints, counts: Ints) -> Ints:
    """Pack greedily: in the order of the fractional solution, then of profit per priced weight."""
    order = np.argsort(-lp.reduced / (lp.gains + 1e-9) - 1e-6 * lp.point / (counts + 1e-9))
    taken, room = np.zeros(len(counts), np.int64), capacities.astype(np.int64)
    if counts.max(initial=0) > 1:
        whole = np.minimum(np.nan_to_num(lp.point).clip(0, 2.0**62).astype(np.int64), counts)
        fill(weights, order, len(order), whole, room, taken)
    fill(weights, order, len(order), counts, room, taken)
    return taken
