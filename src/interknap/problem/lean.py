"""Lean plans: put back each paid item that the plan's value does not depend on.

Putting items back never lowers the follower's best profit. So an item that cannot go back now
cannot later either, and one pass is enough.
"""

import numpy as np

from interknap.inputs.integer_form import IntegerForm
from interknap.problem import Problem
from interknap.problem.follower import respond
from interknap.problem.presolve import Presolved, presolve_response
from interknap.problem.progress import Response
from interknap.runtime.arrays import Ints, Ints2D, Mask
from interknap.runtime.clock import Clock
from interknap.runtime.kernels import inner, kernel

# How many of the worst packed items and of the best unpacked ones the quick swaps try.
_NEAR = 24
MOST_DROPPED = 256
# In states of the follower's knapsack: for its first try, for its last, and for all together.
_FIRST_EFFORT, _LAST_EFFORT, _ALLOWANCE = 2**15, 2**24, 2**27
# With several capacities, effort is counted in smaller steps.
_STEPS_PER_STATE = 8


def with_paid_items(
    form: IntegerForm, presolved: Presolved, plan: Mask, response: Response
) -> tuple[Presolved, Mask, Response]:
    """The same answer, in a problem that has every paid item that could go back.

    Presolve fixes an item as free even if it costs something in a budget that was dropped.
    """
    fixed, size = presolved.fixed, len(form.profits)
    if len(form.budgets) == 1 or not len(fixed):
        return presolved, plan, response
    paid = form.cost_rows[:, fixed].any(axis=0)
    if form.required is not None:
        paid &= ~form.required[fixed]
    if not paid.any():
        return presolved, plan, response
    wider = presolve_response(form, np.bincount(fixed[~paid], minlength=size))
    taken = np.bincount(np.append(presolved.positions[plan], fixed[paid]), minlength=size)
    packed = np.bincount(presolved.positions[response.packed], minlength=size)
    plan = wider.problem_plan(taken)
    return wider, plan, response._replace(packed=wider.problem_plan(taken + packed) & ~plan)


def lean_plan(
    problem: Problem, plan: Mask, response: Response, clock: Clock, memory_limit: int
) -> tuple[Mask, bool]:
    """A part of the plan to which `response` still applies, and whether every item was decided."""
    doubtful = doubtful_items(problem, plan, response)
    if not len(doubtful):
        return plan, True
    shares = problem.cost_rows[:, doubtful] / (problem.budgets[:, None] + 1.0)
    queue = doubtful[np.argsort(-shares.sum(axis=0), kind="stable")]  # the dearest go back first
    judge = _Judge(problem, response.ceiling, clock, memory_limit)
    batch, decided = 1, True
    while len(queue) and judge.can_go_on():
        trial = plan.copy()
        trial[queue[:batch]] = False
        answer = judge.answer(trial, persist=batch == 1)
        if answer.ceiling <= response.ceiling:
            plan, queue, batch = trial, queue[batch:], 2 * batch
        elif batch > 1:
            batch = max(1, min(batch, len(queue)) // 2)
        elif answer.profit > response.ceiling:
            queue = _unreplaced(problem, answer, queue, response.ceiling)
        else:
            queue, decided = queue[1:], False
    return plan, decided and not len(queue)


class _Judge:
    """Asks whether the follower can beat a value, within one allowance of work for all plans."""

    def __init__(self, problem: Problem, value: int, clock: Clock, memory_limit: int) -> None:
        self._problem, self._value = problem, value
        self._clock, self._memory_limit = clock, memory_limit
        self._allowance = _ALLOWANCE

    def can_go_on(self) -> bool:
        return self._allowance > 0 and not self._clock.expired()

    def answer(self, plan: Mask, *, persist: bool) -> Response:
        problem, value, effort = self._problem, self._value, _FIRST_EFFORT
        while True:
            answer = respond(
                problem,
                plan,
                self._clock,
                effort=effort * (1 if problem.dimensions == 1 else _STEPS_PER_STATE),
                floor=value,
                enough=value + 1,
                memory_limit=self._memory_limit,
            )
            self._allowance -= effort + problem.weights.size
            undecided = answer.profit <= value < answer.ceiling
            if not (undecided and persist and effort < _LAST_EFFORT and self.can_go_on()):
                return answer
            effort *= 8


def _unreplaced(problem: Problem, answer: Response, queue: Ints, value: int) -> Ints:
    """`answer` beats the value with the first item. Drop all that would too, in its place."""
    first, rest = queue[0], queue[1:]
    room = problem.capacities - problem.weights @ answer.packed + problem.weights[:, first]
    fits = (problem.weights[:, rest] <= room[:, None]).all(axis=0)
    gains = problem.profits[rest] > problem.profits[first] + value - answer.profit
    return rest[~(fits & gains)]


def doubtful_items(problem: Problem, plan: Mask, response: Response) -> Ints:
    """The plan's items that no quick swap into the known packing shows to be needed."""
    profits, weights, _, _, capacities = problem
    if len(capacities) == 1:
        order = np.arange(len(plan))
    else:
        order = np.argsort((1 / (capacities + 1.0)) @ weights / profits, kind="stable")
    rooms = np.array((capacities, capacities))
    near = np.empty((2, MOST_DROPPED), np.int64)
    shortfall = response.ceiling - response.profit
    return order[
        : list_doubtful(profits, weights, plan, response.packed, shortfall, order, rooms, near)
    ]


@kernel
def list_doubtful(
    profits: Ints,
    weights: Ints2D,
    plan: Mask,
    packed: Mask,
    shortfall: int,
    order: Ints,
    rooms: Ints2D,
    near: Ints2D,
) -> int:
    """Move the doubtful items to the front of `order`, which is best first; return their number.

    `rooms` has the capacities twice. A swap must gain more than `shortfall`.
    """
    room, trial, worst, spare = rooms[0], rooms[1], near[0], near[1]
    worst_count = spare_count = 0
    for place in range(len(order)):
        item = order[len(order) - 1 - place]
        if packed[item]:
            _shift(weights, item, -1, room)
            if worst_count < MOST_DROPPED:
                worst[worst_count] = item
                worst_count += 1
        item = order[place]
        if spare_count < _NEAR and not (packed[item] or plan[item]):
            spare[spare_count] = item
            spare_count += 1
    worst, spare = worst[:worst_count], spare[:spare_count]
    count = 0
    for place in range(len(order)):
        item = order[place]
        if plan[item]:
            needed, first = False, 0
            while not needed and first <= min(worst_count, _NEAR):
                gain = _swap_gain(profits, weights, item, worst[first:], spare, room, trial)
                needed, first = gain > shortfall, first + 1
            if not needed:
                order[count] = item
                count += 1
    return count


@inner
def _swap_gain(
    profits: Ints, weights: Ints2D, item: int, worst: Ints, spare: Ints, room: Ints, trial: Ints
) -> int:
    """Pack the item, drop the worst ones until it fits, and fill up again; 0 if it never fits."""
    for row in range(len(room)):
        trial[row] = room[row]
    gain, dropped = profits[item], 0
    while not _fits(weights, item, trial):
        if dropped == len(worst):
            return 0
        _shift(weights, worst[dropped], 1, trial)
        gain -= profits[worst[dropped]]
        dropped += 1
    _shift(weights, item, -1, trial)
    for place in range(dropped + len(spare)):
        other = worst[dropped - 1 - place] if place < dropped else spare[place - dropped]
        if _fits(weights, other, trial):
            _shift(weights, other, -1, trial)
            gain += profits[other]
    return gain


@inner
def _fits(weights: Ints2D, item: int, room: Ints) -> bool:
    for row in range(len(room)):  # noqa: SIM110 (a kernel takes no generator)
        if weights[row, item] > room[row]:
            return False
    return True


@inner
def _shift(weights: Ints2D, item: int, sign: int, room: Ints) -> None:
    for row in range(len(room)):
        room[row] += sign * weights[row, item]
