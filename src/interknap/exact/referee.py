"""The link between the proofs and the run: which values still matter, and what a plan is worth."""

import heapq
import threading
from typing import NamedTuple

import numpy as np

from interknap.problem import Problem
from interknap.problem.follower import respond
from interknap.problem.progress import Progress, Response
from interknap.runtime.arrays import Mask
from interknap.runtime.turns import SLICE, Steps

_NANOSECONDS_PER_JUDGEMENT = 200_000
# A hard knapsack must not keep the proofs from going on. Effort counts its states.
_FIRST_EFFORT, _EFFORT_GROWTH, _LAST_EFFORT = 2**21, 4, 2**41
_NANOSECONDS_PER_EFFORT = 5


class _Undecided(NamedTuple):
    """A plan whose knapsack was cut short, with a profit that it surely leaves."""

    profit: int
    effort: int
    plan: bytes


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

    @property
    def cutoff(self) -> int:
        """The highest value of a plan that would still be of interest."""
        return (self.progress.target - 1) // self._step * self._step

    @property
    def splits_are_settled(self) -> bool:
        return self._split_bound > self.cutoff

    def judge(self, plan: Mask) -> int:
        """Offer the plan, or leave it to `retrials` if that is hard; return the nanoseconds."""
        response = self._respond(plan, _FIRST_EFFORT)
        with self._lock:
            is_decided = self._record(plan, response, _FIRST_EFFORT)
        if is_decided:
            return _NANOSECONDS_PER_JUDGEMENT
        return _NANOSECONDS_PER_EFFORT * _FIRST_EFFORT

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
                profit, effort, plan_bytes = heapq.heappop(self._undecided)
                plan, effort = np.frombuffer(plan_bytes, np.bool_).copy(), _EFFORT_GROWTH * effort
                self._record(plan, self._respond(plan, effort), effort, profit)
                self._publish()
                yield _NANOSECONDS_PER_EFFORT * effort
            elif self.splits_are_settled:
                return
            else:
                yield SLICE

    def _respond(self, plan: Mask, effort: int) -> Response:
        progress = self.progress
        response = respond(
            self._problem,
            plan,
            progress.clock,
            effort=effort,
            enough=progress.value,
            memory_limit=progress.memory_limit // (4 * progress.threads),
        )
        progress.offer(plan, response)
        return response

    def _record(self, plan: Mask, response: Response, effort: int, known_profit: int = 0) -> bool:
        """Note what the plan surely leaves; return whether there is no need to try it again."""
        profit = max(response.profit, known_profit)
        if profit >= min(response.ceiling, self.progress.value) or effort >= _LAST_EFFORT:
            self._least_judged = min(self._least_judged, profit)
            return True
        heapq.heappush(self._undecided, _Undecided(profit, effort, plan.tobytes()))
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
