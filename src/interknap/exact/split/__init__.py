"""The search around the split item: the first item left that the greedy packing cannot fit.

The splits that the screening leaves wait in a queue by their bound. Where a search takes too
long, the split is cleared up to a lower value first, so that the bound rises steadily and the
best plans come early.
"""

import heapq
import math
import threading
from collections.abc import Generator
from functools import partial
from typing import NamedTuple

from interknap.exact.items import Items
from interknap.exact.referee import Referee
from interknap.exact.split.changes import (
    EXHAUSTED,
    IMPROVED,
    NOT_STARTED,
    UNDECIDED,
    search_changes,
)
from interknap.exact.split.core_game import SMALL_CORE
from interknap.exact.split.fixing import open_splits
from interknap.exact.split.screening import NEW, new_screen, screen_splits
from interknap.exact.split.workspace import CHARGES, FIXED, PACKED, PLAN, Workspace, new_workspace
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.turns import SLICE, Crew, Steps

# In nanoseconds: a first search of a split, which each later attempt doubles.
_PATIENCE = 150_000
_LARGE_CORE = 2048


class OpenSplit(NamedTuple):
    """What is known of the plans of interest that have one split item."""

    item: int
    budget_price: float
    base: Mask
    free: Mask
    """The items in which such a plan may differ from the base plan."""
    charges: Ints
    spare: int
    """The charges of a plan's changes add up to this or less."""
    most_slack: float


class Parked(NamedTuple):
    bound: int
    effort: int
    item: int
    budget_price: float
    stride: float = math.inf
    """How far above the bound the next attempt aims."""


def screen(items: Items, referee: Referee, haste: int = 1) -> Generator[int, None, list[Parked]]:
    """Settle the easy splits, and return the others. `haste` divides the time for each."""
    size = len(items.profits)
    work, arrays = new_workspace(size, 0, 0), new_screen(size)
    count, finished = NEW, False
    while not finished and not referee.splits_are_settled:
        cutoff = referee.cutoff
        count, finished, lowest, value, spent = screen_splits(
            items, work, arrays, count, cutoff, _PATIENCE // haste, SLICE
        )
        if value >= 0:
            referee.accept(arrays.best[PLAN].copy(), arrays.best[PACKED].copy(), value)
            cutoff = value - 1
        referee.prove(math.ceil(min(lowest, cutoff + 1)))
        yield spent
    if not finished or count == 0:
        return []
    ranges = arrays.ranges[:count].tolist()
    return [Parked(math.ceil(bound), 1, item, price) for bound, price, item, _, _ in ranges]


class SplitSearch:
    """The queue of parked splits. Its threads have `memory` bytes between them."""

    def __init__(self, items: Items, referee: Referee, parked: list[Parked], memory: int) -> None:
        self._items = items
        self._referee = referee
        self._memory = memory
        self._lock = threading.Lock()
        self._queue = sorted(parked)
        self._in_hand: list[Parked] = []

    def steps(self, crew: Crew) -> Steps:
        """Work until no split is open."""
        workers = [self._work(self._memory // crew.size) for _ in range(crew.size)]
        elapsed = 0
        while not self._referee.splits_are_settled:
            # A short search is not worth a thread, and a long one can afford long turns.
            turn = min(max(elapsed // 4, _PATIENCE), SLICE)
            busy = workers if elapsed > SLICE else workers[:1]
            work = max(crew.run([partial(_advance, worker, turn) for worker in busy]))
            elapsed += work
            yield work

    def _work(self, memory: int) -> Steps:
        """One thread's share, which yields 0 when it has no split to work on."""
        work, effort = None, 0
        task = rest = None
        while True:
            task = self._exchange(task, rest)
            if task is None:
                yield 0
                continue
            if work is None or task.effort != effort:
                work, effort = (
                    new_workspace(len(self._items.profits), task.effort, memory),
                    task.effort,
                )
            rest = yield from self._attempt(task, work)

    def open_items(self, cutoff: int) -> set[int]:
        return {task.item for task in (*self._queue, *self._in_hand) if task.bound <= cutoff}

    def describe(self, cutoff: int, most: int) -> Generator[int, None, list[OpenSplit] | None]:
        """The splits that may have a plan worth `cutoff` or less; None if more than `most`."""
        items = self._items
        waiting = [task for task in (*self._queue, *self._in_hand) if task.bound <= cutoff]
        if len(waiting) > most:
            return None
        work, found = new_workspace(len(items.profits), 1, 0), []
        state, charges = work.state[0], work.lists[CHARGES, : len(items.profits)]
        for task in sorted(waiting, key=lambda task: task.item):
            state["work"] = 0
            bound, price = self._open_tuned(task, work, cutoff)
            if bound <= cutoff:
                spare = int(state["allowance"] - state["worst"])
                free = (charges != FIXED) & (charges <= spare)
                # Some optimal plan has no budget left for the split item.
                slack = float(items.costs[task.item] - 1)
                if slack * state["slack_price"] > spare + 1:
                    slack = (spare + 1) / state["slack_price"]
                base = work.marks[PLAN].copy()
                found.append(OpenSplit(task.item, price, base, free, charges.copy(), spare, slack))
            yield 30_000 + int(state["work"])
        return found

    def _exchange(self, done: Parked | None, rest: Parked | None) -> Parked | None:
        """Put back what is left of the last task, publish the bound, and take the next task."""
        with self._lock:
            if done is not None and rest is not None:
                self._in_hand.remove(done)
                heapq.heappush(self._queue, rest)
            beyond = self._referee.cutoff + 1
            lowest = min([beyond, *(task.bound for task in (*self._queue[:1], *self._in_hand))])
            self._referee.prove(lowest)
            if not self._queue or self._queue[0].bound >= beyond:
                return None
            self._in_hand.append(heapq.heappop(self._queue))
            return self._in_hand[-1]

    def _attempt(self, task: Parked, work: Workspace) -> Generator[int, None, Parked]:
        """Try to clear one split up to its aim, and return its new entry."""
        items, referee, state = self._items, self._referee, work.state[0]
        step = items.profit_step
        lowest = -(-task.bound // step) * step
        aim = referee.cutoff
        if task.stride < aim - lowest:
            aim = lowest + int(task.stride) // step * step
        core_size = min(SMALL_CORE << task.effort, _LARGE_CORE)

        state["work"] = 0
        bound = open_splits(items, work, task.item, task.item, task.budget_price, aim, core_size)
        spent = int(state["work"])
        yield 60_000 + spent
        if bound > aim:
            return task._replace(bound=aim + step, stride=2 * task.stride + 1)
        task = task._replace(bound=max(task.bound, math.ceil(bound)))
        state["depth"], limit = NOT_STARTED, 4 * spent + (_PATIENCE << task.effort)
        while spent < limit and referee.cutoff >= aim:  # a better plan lets more items be fixed
            outcome = search_changes(items, work, min(limit, spent + SLICE // 4))
            if outcome == IMPROVED:
                referee.accept(
                    work.marks[PLAN].copy(), work.marks[PACKED].copy(), int(state["value"])
                )
            elif outcome == UNDECIDED:
                state["work"] += referee.judge(work.marks[PLAN].copy())
            before, spent = spent, int(state["work"])
            yield 30_000 + spent - before
            if outcome == EXHAUSTED:
                stride = 2 * task.stride + 1 if spent < limit // 2 else task.stride
                return task._replace(bound=aim + step, stride=stride)
        if spent < limit:
            return task
        return task._replace(effort=task.effort + 1, stride=(aim - lowest) / 3)

    def _open_tuned(self, task: Parked, work: Workspace, cutoff: int) -> tuple[float, float]:
        """Open a split at a better budget price, if there is one; return the bound and the price.

        The price that is best for L can be too low for the core, where it lets the leader remove
        what the follower needs for next to nothing.
        """

        def bound_at(price: float) -> float:
            return open_splits(self._items, work, task.item, task.item, price, cutoff, _LARGE_CORE)

        best = task.budget_price
        bound = bound_at(best)
        step = max(best / 16, (cutoff - bound) / (16 * self._items.budget + 16))
        while bound <= cutoff:
            raised = bound_at(best + step)
            if raised <= bound + (cutoff - bound) / 32:
                return bound_at(best), best
            best, bound, step = best + step, raised, 1.5 * step
        return bound, best


def _advance(worker: Steps, turn: int) -> int:
    spent = 0
    while spent < turn and (work := next(worker)):
        spent += work
    return max(spent, _PATIENCE)
