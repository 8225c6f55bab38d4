"""The follower's response to a plan."""

import numpy as np

from interknap.knapsack.one import solve_sorted
from interknap.problem import Problem
from interknap.problem.progress import (
    DEFAULT_MEMORY_LIMIT,
    OutOfMemory,
    Progress,
    ReportingClock,
    Response,
)
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.clock import Clock
from interknap.runtime.kernels import kernel

# A first round, whose packing is kept even if Ctrl-C ends the second.
_FIRST_ROUND_EFFORT = 10_000_000


def quick_response(problem: Problem, plan: Mask) -> Response:
    """A greedy packing and a valid ceiling, in about linear time."""
    if problem.dimensions == 1:
        return greedy_response(problem, plan)[0]
    from interknap.knapsack.several.packer import greedy_multi

    left = (~plan).nonzero()[0]
    weights = problem.weights.take(left, axis=1)
    return _spread(plan, left, *greedy_multi(problem.profits[left], weights, problem.capacities))


def respond(
    problem: Problem,
    plan: Mask,
    clock: Clock,
    *,
    effort: int | None = None,
    floor: int = -1,
    enough: int | None = None,
    memory_limit: int = DEFAULT_MEMORY_LIMIT,
) -> Response:
    """The best response: the paper's K(x).

    When the clock, `effort` (a count of work) or the memory runs out, or once the profit reaches
    `enough`, it returns the best packing so far with a valid ceiling. It may skip the packings that
    earn at most `floor`, and the ceiling is then that floor.
    """
    profits, weights, _, _, capacities = problem
    left = (~plan).nonzero()[0]
    if len(capacities) == 1:
        packed, capacity = np.zeros(len(plan), np.bool_), capacities.item(0)
        profit, ceiling = solve_sorted(
            profits, weights[0], left, capacity, packed, clock, floor, enough, effort, memory_limit
        )
        return Response(packed, profit, ceiling)
    from interknap.knapsack.several.packer import solve_multi

    packing = solve_multi(
        profits[left],
        weights.take(left, axis=1),
        capacities,
        clock,
        effort=effort,
        enough=enough,
        memory_limit=memory_limit,
    )
    return _spread(plan, left, *packing)


def answer_best_plan(
    problem: Problem,
    progress: Progress,
    clock: Clock,
    effort: int | None = None,
    enough: int | None = None,
) -> None:
    """Improve the response to the run's best plan, unless it is known to be the best one.

    Where the leader can do nothing, there is no other plan, so the packing is a lower bound.
    """
    plan, known = progress.best
    if known.profit < known.ceiling:
        found = respond(
            problem, plan, clock, effort=effort, enough=enough, memory_limit=progress.memory_limit
        )
        richer = found if found.profit > known.profit else known
        progress.offer(plan, richer._replace(ceiling=min(found.ceiling, known.ceiling)))
    if progress.lower_bound < progress.best[1].profit and not problem.leader_can_act:
        progress.raise_bound(progress.best[1].profit)


def settle_without_leader(problem: Problem, progress: Progress) -> None:
    """With no item affordable, the follower's knapsack is all there is to solve."""
    progress.offer(progress.plan, quick_response(problem, progress.plan))
    for effort in (_FIRST_ROUND_EFFORT, None):
        answer_best_plan(problem, progress, ReportingClock(progress), effort, progress.target)
        if progress.settled:
            return
        progress.check()
    raise OutOfMemory


def greedy_response(problem: Problem, plan: Mask) -> tuple[Response, int, int]:
    """With one capacity: the quick response, and F(x) as a numerator and a denominator."""
    packed = np.zeros(len(plan), np.bool_)
    profit, base, room, split_profit, split_weight = pack_greedily(
        problem.profits, problem.weights[0], problem.capacities.item(0), plan, packed
    )
    numerator = base * split_weight + room * split_profit
    return Response(packed, profit, numerator // split_weight), numerator, split_weight


@kernel
def pack_greedily(
    profits: Ints, weights: Ints, capacity: int, plan: Mask, packed: Mask
) -> tuple[int, int, int, int, int]:
    """The greedy profit; the profit and room before the split item; its profit and weight."""
    profit, room, split = 0, capacity, -1
    base = base_room = 0
    for item in range(len(plan)):
        if plan[item]:
            continue
        if weights[item] <= room:
            packed[item] = True
            profit += profits[item]
            room -= weights[item]
        elif split < 0:
            split, base, base_room = item, profit, room
    if split < 0:
        return profit, profit, 0, 0, 1
    return profit, base, base_room, profits[split], weights[split]


def _spread(plan: Mask, left: Ints, chosen: Mask, profit: int, ceiling: int) -> Response:
    packed = np.zeros(len(plan), np.bool_)
    packed[left[chosen]] = True
    return Response(packed, profit, ceiling)
