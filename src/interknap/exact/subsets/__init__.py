"""A table over all sets of items: the proof whose work the numbers cannot change.

It takes any number of capacities and budgets. For an aim, one bit per set says whether the set
holds a packing that earns more. A plan is worth the aim or less exactly when it leaves a set that
does not. docs/all-sets.md has the argument.
"""

from collections.abc import Generator
from itertools import cycle

import numpy as np

from interknap.exact.subsets.families import BLOCK_ITEMS, Family, Totals, add_supersets, some_member
from interknap.exact.subsets.halves import respond_by_halves
from interknap.problem import Problem
from interknap.problem.follower import respond
from interknap.problem.progress import Progress
from interknap.runtime.arrays import Mask
from interknap.runtime.turns import Steps

_MOST_ITEMS = 34
_SCRATCH_BYTES, _BYTES_PER_ROW = 2_500_000, 250_000
# For a whole block.
_NANOSECONDS_TO_CLOSE, _NANOSECONDS_PER_ROW = 1_000_000, 300_000
_NANOSECONDS_PER_AIM = 200_000


def fits(problem: Problem, memory: int) -> bool:
    """Whether the table takes at most so many bytes."""
    if problem.size > _MOST_ITEMS:
        return False
    return 2**problem.size // 8 + _SCRATCH_BYTES + _BYTES_PER_ROW * _rows(problem) <= memory


def work_per_aim(problem: Problem) -> int:
    """In nanoseconds. A run takes at most two aims per bit of the value, and mostly a few."""
    per_block = _NANOSECONDS_TO_CLOSE + _NANOSECONDS_PER_ROW * _rows(problem)
    return per_block * 2**problem.size // 2**BLOCK_ITEMS


def steps(problem: Problem, progress: Progress) -> Steps:
    """Work until `progress` is settled."""
    table = _Table(problem)
    # The best plan is often optimal, which one aim shows. Halving bounds the worst case.
    for halve in cycle((False, True)):
        if progress.settled:
            return
        cutoff = progress.target - 1
        aim = (progress.lower_bound + cutoff) // 2 if halve else cutoff
        plan = yield from table.plan_within(aim)
        if plan is None:
            progress.raise_bound(aim + 1)
        else:
            if problem.dimensions == 1:
                response = respond_by_halves(problem, plan)
            else:
                memory = progress.memory_limit // 4
                response = respond(problem, plan, progress.clock, memory_limit=memory)
            progress.offer(plan, response._replace(ceiling=min(response.ceiling, aim)))
        yield _NANOSECONDS_PER_AIM


def _rows(problem: Problem) -> int:
    return 1 + len(problem.capacities) + len(problem.budgets)


class _Table:
    def __init__(self, problem: Problem) -> None:
        self._size = problem.size
        self._profits = Totals(problem.profits)
        self._capacities = [
            (Totals(weights), int(capacity))
            for weights, capacity in zip(problem.weights, problem.capacities, strict=True)
        ]
        # A plan is within a budget unless the items that it leaves cost this much or less.
        self._too_little_left = [
            (Totals(costs), int(costs.sum()) - int(budget) - 1)
            for costs, budget in zip(problem.cost_rows, problem.budgets, strict=True)
        ]
        self._work_per_block = 50_000 + work_per_aim(problem) // self._profits.blocks

    def plan_within(self, aim: int) -> Generator[int, None, Mask | None]:
        """A plan that is worth `aim` or less, if there is one."""
        beating: list[Family] = []
        for block in range(self._profits.blocks):
            sets = ~self._profits.at_most(aim, block)
            for weights, capacity in self._capacities:
                sets &= weights.at_most(capacity, block)
            add_supersets(sets)
            for item in range(block.bit_length()):
                if block >> item & 1:  # the same sets without that item are an earlier block
                    sets |= beating[block - (1 << item)]
            beating.append(sets)

            left = ~sets
            for costs, too_little in self._too_little_left:
                left &= ~costs.at_most(too_little, block)
            yield self._work_per_block
            if left.any():
                number = block << BLOCK_ITEMS | some_member(left)
                return np.array([not number >> item & 1 for item in range(self._size)], np.bool_)
        return None
