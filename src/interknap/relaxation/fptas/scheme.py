"""What the plain and the pruned scheme share: the guesses, the rounding and the best plan."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from interknap.problem import Problem
from interknap.problem.follower import quick_response
from interknap.problem.progress import OutOfMemory, Progress
from interknap.relaxation.exactly import relaxed_value
from interknap.relaxation.fptas.table import cheapest_plan, least_left, longest_row
from interknap.relaxation.relaxed import Relaxed, paper_bound
from interknap.runtime.arrays import Ints, Mask


class Guesses:
    """The values of z. Each is at most 1 + η times the one before, and (1 + η)² ≤ 1 + accuracy."""

    def __init__(self, accuracy: Fraction) -> None:
        # Both are irrational. The margins round them down, and cover the error of `exp` too.
        eta = float(accuracy) / (1 + math.sqrt(1 + accuracy)) * (1 - 1e-12)
        self.eta = Fraction(eta)
        self._log_step = math.log1p(eta) - 1e-13

    def __getitem__(self, index: int) -> Fraction:
        return Fraction(math.exp(index * self._log_step))

    def below(self, value: Fraction | int) -> int:
        """The index of the last guess under `value`, which is at least 1."""
        index = math.ceil(math.log(value) / self._log_step) + 1
        while self[index] >= value:
            index -= 1
        return index


class Rounded(NamedTuple):
    """The leader's knapsack at one price and one guess, in whole rounding steps."""

    fixed: Mask
    """The items that are interdicted whatever the table says."""
    free: Ints
    surpluses: Ints
    budget: int
    step: Fraction
    allowance: int
    """The most steps that an accepted plan may leave."""

    def steps(self) -> Ints:
        steps = -(self.surpluses * self.step.denominator // -self.step.numerator)
        return np.minimum(steps, self.allowance + 1).astype(np.int64)


class Scheme:
    """The state of one run."""

    def __init__(self, problem: Problem, progress: Progress, accuracy: Fraction) -> None:
        self.problem, self.progress = problem, progress
        self.factor, self.guesses = 1 + accuracy, Guesses(accuracy)
        self.plan = np.zeros(problem.size, np.bool_)
        self.value = Fraction(int(problem.profits.sum()) + 1)
        """F of the plan, once one has been kept."""

    def keep(self, plan: Mask) -> None:
        if (value := relaxed_value(self.problem, plan)) < self.value:
            self.plan, self.value = plan, value
            self.progress.offer(plan, quick_response(self.problem, plan))

    def fewest_steps(self, rounded: Rounded) -> int | None:
        """The least rounded surplus that a plan leaves, if that is within the allowance."""
        if rounded.allowance < 0:
            return None
        if rounded.allowance >= longest_row(self.progress.memory_limit):
            raise OutOfMemory
        costs, check = self.problem.costs[rounded.free], self.progress.check
        return least_left(rounded.steps(), costs, rounded.budget, rounded.allowance, check)

    def recover(self, rounded: Rounded, fewest: int) -> None:
        plan = np.zeros(self.problem.size, np.bool_)
        plan[: len(rounded.fixed)] = rounded.fixed
        costs = self.problem.costs[rounded.free]
        plan[rounded.free] = cheapest_plan(rounded.steps(), costs, fewest, self.progress.check)
        self.keep(plan)

    def result(self, bound: Fraction) -> Relaxed:
        self.progress.raise_bound(paper_bound(self.problem, bound))
        return Relaxed(self.plan, self.value, bound)
