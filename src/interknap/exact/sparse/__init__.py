"""The sparse table: the proof for items that make up few distinct packings, however large.

The table game needs a cell for each budget and room, and so must round large numbers. This table
has a cell for each weight and profit that the follower can reach, and rounds nothing.
docs/table-game.md has the argument.
"""

from collections.abc import Callable
from itertools import cycle

from interknap.exact.items import Items
from interknap.exact.referee import Referee
from interknap.exact.sparse.game import CALL, Game, kinds_of
from interknap.exact.sparse.search import search_plans
from interknap.runtime.turns import Steps, at_share


def steps(
    items: Items,
    referee: Referee,
    open_splits: Callable[[int], set[int]],
    memory: int,
    filling_share: float = 1,
) -> Steps:
    """Work until the plans that have a split item are settled, or `memory` bytes are too few.

    `open_splits` gives the split items that a plan within a cutoff can have. Once a table is known
    to fit, filling it gets `filling_share` times the usual turn.
    """
    kinds, proved, share = kinds_of(items), referee.progress.lower_bound, 1.0
    # The best plan is often optimal, which one aim shows. Halving bounds the number of aims.
    for halve in cycle((False, True)):
        cutoff = referee.cutoff
        splits = open_splits(cutoff)
        if proved > cutoff or not splits:
            referee.prove(cutoff + 1)
            return
        aim = (proved + cutoff) // 2 if halve else cutoff
        game = Game(items, kinds, aim, max(splits))
        if not (yield from at_share(game.list_states(memory * 3 // 4), share)):
            return
        share = filling_share
        yield from at_share(game.fill(), share)
        yield from search_plans(game, referee, memory // 4)
        if referee.cutoff >= aim:
            proved = aim + 1
            referee.prove(proved)
        yield CALL
