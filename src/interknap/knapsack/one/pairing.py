"""Meet in the middle: complete the states of a core search with moves that it has not tried.

This finds a packing that fills the knapsack long before the search would, and it ends the search
once every set of the untried moves can be paired.
"""

import numpy as np

from interknap.knapsack.one.core import PROFIT, WEIGHT, CoreSearch, for_dtype
from interknap.runtime.arrays import Ints, Ints2D
from interknap.runtime.clock import Clock
from interknap.runtime.kernels import kernel

_MOVES_PER_SLICE = 16


def pair_with_one_move(search: CoreSearch) -> None:
    untried = search.untried_moves()
    pair = for_dtype(_best_pair, search.moves)
    gain, state, partner = pair(search.states, search.moves[untried], search.room, search.best)
    if state >= 0:
        search.adopt(state, [untried[partner]], gain)


def pair_with_sets(search: CoreSearch, most_moves: int, goal: int, clock: Clock) -> None:
    """Pair the states with every set of up to `most_moves` moves, spread over the untried ones."""
    untried = search.untried_moves()
    complete = len(untried) <= most_moves
    if not complete:
        adding = search.moves[untried, WEIGHT] > 0
        few, many = sorted((untried[adding], untried[~adding]), key=len)
        few = _spread(few, min(len(few), most_moves // 2))
        untried = np.concatenate((few, _spread(many, most_moves - len(few))))
    inner, outer = (_set_sums(search.moves[part]) for part in np.split(untried, [_MOVES_PER_SLICE]))
    by_weight = inner[:, WEIGHT].argsort(kind="stable")  # so that look-ups stay in the cache
    inner = inner[by_weight]
    pair = for_dtype(_best_pair, search.moves)
    for outer_set, (weight, profit) in enumerate(outer.tolist()):
        gain, state, partner = pair(
            search.states, inner, search.room - weight, search.best - profit
        )
        if state >= 0:
            chosen = outer_set << _MOVES_PER_SLICE | int(by_weight[partner])
            moves = [move for bit, move in enumerate(untried) if chosen >> bit & 1]
            search.adopt(state, moves, gain + profit)
        if search.best >= min(goal, search.ceiling) or clock.expired():
            return
    if complete:
        search.lower_ceiling(search.best)


def _spread(moves: Ints, count: int) -> Ints:
    """Moves that lie ever further apart, so that their sets make both fine and coarse changes."""
    ranks = np.arange(count)
    return moves[ranks + ranks**3 * (len(moves) - count) // max(count, 1) ** 3]


def _set_sums(moves: Ints) -> Ints:
    """The weight and profit of every set of the moves; the bits of a row's number name its set."""
    sums = np.zeros((1 << len(moves), 2), moves.dtype)
    for bit, move in enumerate(moves):
        np.add(sums[: 1 << bit], move[:2], out=sums[1 << bit : 2 << bit])
    return sums


@kernel
def _best_pair(states: Ints2D, partners: Ints2D, room: int, best: int) -> tuple[int, int, int]:
    """The best gain of a state with a partner, and their rows if that beats `best`."""
    best_state = best_partner = -1
    for partner in range(len(partners)):
        spare = room - partners[partner, WEIGHT]
        state, span = 0, len(states)
        while span > 1:  # the heaviest state that fits earns the most
            half = span >> 1
            state += half if states[state + half, WEIGHT] <= spare else 0
            span -= half
        gain = states[state, PROFIT] + partners[partner, PROFIT]
        if gain > best and states[state, WEIGHT] <= spare:
            best, best_state, best_partner = gain, state, partner
    return best, best_state, best_partner
