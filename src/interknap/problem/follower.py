"""The follower's response to a plan."""

import numpy as np

from interknap.knapsack.one import solve_sorted
from interknap.problem import Problem
from interknap.problem.progress import DEFAULT_MEMORY_LIMIT, Response
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.clock import Clock
from interknap.runtime.kernels import kernel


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
    enough: int | None = None,
    memory_limit: int = DEFAULT_MEMORY_LIMIT,
) -> Response:
    """The best response: the paper's K(x).

    When the clock, `effort` (a count of work) or the memory runs out, or once the profit reaches
    `enough`, it returns the best packing so far with a valid ceiling.
    """
    profits, weights, _, _, capacities = problem
    left = (~plan).nonzero()[0]
    if len(capacities) == 1:
        packed, capacity = np.zeros(len(plan), np.bool_), capacities.item(0)
        profit, ceiling = solve_sorted(
            profits, weights[0], left, capacity, packed, clock, -1, enough, effort, memory_limit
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


def greedy_response(problem: Problem, plan: Mask) -> tuple[Response, int, int]:
    """With one capacity: the quick response, and F(x) as a numerator and a denominator."""
    packed = np.zeros(len(plan), np.bool_)
    profit, base, room, split_profit, split_weight = _pack_greedily(
        problem.profits, problem.weights[0], problem.capacities.item(0), plan, packed
    )
    numerator = base * split_weight + room * split_profit
    return Response(packed, profit, numerator // split_weight), numerator, split_weight


@kernel
def _pack_greedily(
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
