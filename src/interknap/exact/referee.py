"""The link between the proofs and the run: which values still matter, and what a plan is worth."""

import heapq
import threading
from typing import NamedTuple

import numpy as np

from interknap.problem import Problem
from interknap.problem.follower import respond
from interknap.problem.progress import Progress, ReportingClock, Response
from interknap.runtime.arrays import Mask
from interknap.runtime.clock import Clock
from interknap.runtime.turns import SLICE, Steps

_NANOSECONDS_PER_JUDGEMENT = 200_000
# A hard knapsack must not keep the proofs from going on. Effort counts its states.
_FIRST_EFFORT, _EFFORT_GROWTH, _LAST_EFFORT = 2**21, 4, 2**41
_NANOSECONDS_PER_EFFORT = 5
# The plans that wait for more effort may fill this share of the memory.
_WAITING_MEMORY, _BYTES_PER_PLAN = 1 / 32, 200


class _Undecided(NamedTuple):
    """A plan whose knapsack was cut short, with a profit that it surely leaves."""

    profit: int
    effort: int
    plan_bits: bytes


class Referee:
    """Judges the plans that the proofs cannot refute, and joins their bounds into the run's."""

    def __init__(
        self, problem: Problem, progress: Progress, profit_step: int, unsplit_bound: int
    ) -> None:
        """`unsplit_bound` holds for the plans that leave no more than fits."""
        self._problem = problem
        self.progress = progress
        self._step = profit_step
        self._lock = threading.Lock()
        self._unsplit_bound = unsplit_bound
        self._split_bound = 0
        # A judged plan counts as dealt with, so no bound may pass what it surely leaves.
        self._least_judged = progress.value
        self._undecided: list[_Undecided] = []
        """A heap. These hold the bound down in the same way, until they are tried again."""
        self._most_undecided = (
            _WAITING_MEMORY * progress.memory_limit / (_BYTES_PER_PLAN + problem.size / 8)
        )

    @property
    def cutoff(self) -> int:
        """The highest value of a plan that would still be of interest."""
        return (self.progress.target - 1) // self._step * self._step

    @property
    def splits_are_settled(self) -> bool:
        return self._split_bound > self.cutoff

    def judge(self, plan: Mask) -> int:
        """Offer the plan, or leave it to `retrials` if that is hard; return the nanoseconds."""
        effort = _FIRST_EFFORT if len(self._undecided) < self._most_undecided else _LAST_EFFORT
        response = self._respond(plan, effort, self.progress.clock)
        with self._lock:
            is_decided = self._record(plan, response, effort)
        return _nanoseconds(is_decided)

    def propose(self, plan: Mask, ceiling: int) -> int:
        """Offer a plan that is known to be worth `ceiling` or less; return the nanoseconds.

        Unlike a judged plan, it is not dealt with: later bounds must hold for it too.
        """
        response = self._respond(plan, _FIRST_EFFORT, self.progress.clock)
        self.progress.offer(plan, response._replace(ceiling=min(response.ceiling, ceiling)))
        return _nanoseconds(response.profit == response.ceiling)

    def accept(self, plan: Mask, packed: Mask, value: int) -> None:
        """Take a plan whose best response a proof has found by itself."""
        with self._lock:
            self._least_judged = min(self._least_judged, value)
        self.progress.offer(plan, Response(packed, value, value))

    def retrials(self) -> Steps:
        """Judge the undecided plans with ever more effort, while there are any or splits are open.

        The one that holds the bound down most goes first. No other proof may run at the same time.
        """
        while True:
            if self._undecided and self._undecided[0].profit <= self.cutoff:
                profit, effort, bits = heapq.heappop(self._undecided)
                plan = np.unpackbits(np.frombuffer(bits, np.uint8), count=self._problem.size) > 0
                effort *= _EFFORT_GROWTH
                response = self._respond(plan, effort, ReportingClock(self.progress))
                self._record(plan, response, effort, profit)
                self._publish()
                yield _NANOSECONDS_PER_EFFORT * effort
            elif self.splits_are_settled:
                return
            else:
                yield SLICE

    def _respond(self, plan: Mask, effort: int, clock: Clock) -> Response:
        progress = self.progress
        return respond(
            self._problem,
            plan,
            clock,
            effort=effort,
            enough=progress.value,
            memory_limit=progress.memory_limit // (4 * progress.threads),
        )

    def _record(self, plan: Mask, response: Response, effort: int, known_profit: int = 0) -> bool:
        """Offer the plan, and note what it surely leaves; return whether it needs no retrial."""
        self.progress.offer(plan, response)
        profit = max(response.profit, known_profit)
        if profit >= min(response.ceiling, self.progress.value) or effort >= _LAST_EFFORT:
            self._least_judged = min(self._least_judged, profit)
            return True
        heapq.heappush(self._undecided, _Undecided(profit, effort, np.packbits(plan).tobytes()))
        return False

    def prove(self, split_bound: int, unsplit_bound: int = 0) -> None:
        """Record bounds on the plans with a split item (judged ones aside) and without one."""
        if split_bound > self._split_bound or unsplit_bound:
            with self._lock:
                self._split_bound = max(self._split_bound, split_bound)
                self._unsplit_bound = max(self._unsplit_bound, unsplit_bound)
            self._publish()

    def _publish(self) -> None:
        with self._lock:
            bound = min(self._split_bound, self._unsplit_bound, self._least_judged)
            if self._undecided:
                bound = min(bound, self._undecided[0].profit)
        self.progress.raise_bound(-(-bound // self._step) * self._step)


def _nanoseconds(is_decided: bool) -> int:
    return _NANOSECONDS_PER_JUDGEMENT if is_decided else _NANOSECONDS_PER_EFFORT * _FIRST_EFFORT
