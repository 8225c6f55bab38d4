"""The link between the proofs and the run: which values still matter, and what a plan is worth."""

import threading

from interknap.problem import Problem
from interknap.problem.follower import respond
from interknap.problem.progress import Progress, Response
from interknap.runtime.arrays import Mask

NANOSECONDS_PER_JUDGEMENT = 200_000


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

    @property
    def cutoff(self) -> int:
        """The highest value of a plan that would still be of interest."""
        return (self.progress.target - 1) // self._step * self._step

    @property
    def splits_are_settled(self) -> bool:
        return self._split_bound > self.cutoff

    def judge(self, plan: Mask) -> None:
        progress = self.progress
        response = respond(
            self._problem,
            plan,
            progress.clock,
            enough=progress.value,
            memory_limit=progress.memory_limit // (4 * progress.threads),
        )
        self._record(plan, response)

    def accept(self, plan: Mask, packed: Mask, value: int) -> None:
        """Take a plan whose best response a proof has found by itself."""
        self._record(plan, Response(packed, value, value))

    def _record(self, plan: Mask, response: Response) -> None:
        with self._lock:
            self._least_judged = min(self._least_judged, response.profit)
        self.progress.offer(plan, response)

    def prove(self, split_bound: int, unsplit_bound: int = 0) -> None:
        """Record bounds on the plans with a split item (judged ones aside) and without one."""
        if split_bound > self._split_bound or unsplit_bound:
            with self._lock:
                self._split_bound = max(self._split_bound, split_bound)
                self._unsplit_bound = max(self._unsplit_bound, unsplit_bound)
                bound = min(self._split_bound, self._unsplit_bound, self._least_judged)
            self.progress.raise_bound(-(-bound // self._step) * self._step)
