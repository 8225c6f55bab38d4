"""Branch on how many copies of each kind the leader keeps, bounded by the sparse table.

A node holds the follower's *profile*: the states that the kept copies so far can reach. The
follower may go on from any of them, so the rest of a plan costs at least their greatest β.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from interknap.exact.referee import Referee
from interknap.exact.sparse.game import CALL, LOOK_UP, MERGE, Game, bundles
from interknap.exact.sparse.states import undominated, with_move
from interknap.runtime.arrays import Ints2D, Mask
from interknap.runtime.turns import Steps

_BYTES_PER_ENTRY = 200


class _Node(NamedTuple):
    profile: Ints2D
    budget: int
    untried: Iterator[int]
    """The numbers of copies to keep that the table allows, the most promising first."""


def search_plans(game: Game, referee: Referee, memory: int) -> Steps:
    """Search until the cutoff is below the game's aim, or no plan of the game is within the aim."""
    kinds, kept = game.kinds, [0] * len(game.kinds)
    # By level and profile, the largest budget with which it has been searched in vain.
    searched: dict[tuple[int, bytes], int] = {}
    path = [(yield from _node(game, 0, game.layers[0], game.items.budget))]
    while path and referee.cutoff >= game.goal.aim:
        level, node = len(path) - 1, path[-1]
        copies = next(node.untried, None)
        if copies is None:
            path.pop()
            continue
        kept[level] = copies
        if level + 1 == len(kinds):
            # No packing has won, so the plan is within the aim, however hard its knapsack. The
            # search must end here: plans with one profile can differ in their values below the aim.
            yield referee.propose(_plan(game, kept), game.goal.aim)
            return
        budget = node.budget - kinds[level].removal_costs[copies]
        profile = _profile_after(game, level, node.profile, copies)
        yield (6 + copies.bit_length()) * (CALL + MERGE * len(profile))
        key = level, profile.tobytes()
        if searched.get(key, -1) >= budget:
            continue
        if memory > 0:
            searched[key] = budget
            memory -= _BYTES_PER_ENTRY + profile.nbytes
        path.append((yield from _node(game, level + 1, profile, budget)))


def _node(game: Game, level: int, profile: Ints2D, budget: int) -> Generator[int, None, _Node]:
    choices, later_cost, unused = [], 0, np.zeros(len(profile), np.int64)
    for copies, removal_cost in enumerate(game.kinds[level].removal_costs):
        later_cost = max(later_cost, game.raise_to_packed(profile, level, copies, unused))
        yield CALL + 4 * LOOK_UP * len(profile)
        if later_cost > budget:
            break
        if removal_cost + later_cost <= budget:
            choices.append((removal_cost + later_cost, copies))
    return _Node(profile, budget, (copies for _, copies in sorted(choices)))


def _profile_after(game: Game, level: int, profile: Ints2D, copies: int) -> Ints2D:
    kind = game.kinds[level]
    for bundle in bundles(copies):
        moved = with_move(profile, bundle * kind.weight, bundle * kind.profit, game.goal)
        profile = undominated(moved)
    return game.not_lost(profile, level)


def _plan(game: Game, kept: list[int]) -> Mask:
    plan = np.zeros(len(game.items.profits), np.bool_)
    for kind, copies in zip(game.kinds, kept, strict=True):
        plan[kind.first : kind.first + kind.copies - copies] = True
    return plan
