"""The lattice game: the proof for profits that follow the weights up to a large constant.

There the room that a plan leaves fixes its greedy profit up to that constant, which the split
search cannot see. docs/small-proofs.md has the argument.
"""

from collections.abc import Callable, Generator
from functools import partial

from interknap.exact.items import Items
from interknap.exact.lattice.game import close_split
from interknap.exact.lattice.points import basis_of
from interknap.exact.referee import Referee
from interknap.runtime.turns import SLICE, Crew, Steps, at_share

_Game = Generator[int, None, bool]

_BYTES_PER_CELL = 32
# A table is set up in one slice.
_MOST_CELLS = 8_000_000


def steps(
    items: Items,
    referee: Referee,
    open_splits: Callable[[int], set[int]],
    crew: Crew,
    memory: int,
    closing_share: float = 1,
) -> Steps:
    """Work, in `memory` bytes, until the plans that have a split item are settled.

    `open_splits` gives the split items that a plan within a cutoff can have. While splits close,
    the proof gets `closing_share` times its usual turn. It finds no plans: where a split holds out,
    it waits for the other proofs to close that one or to lower the cutoff.
    """
    basis = basis_of(items.weights, items.profits)
    if basis is None:
        return
    most_cells = min(_MOST_CELLS, memory // _BYTES_PER_CELL // crew.size)
    closed: set[int] = set()
    holding_out: set[int] = set()
    cutoff, going_well = referee.cutoff, False
    while not referee.splits_are_settled:
        if referee.cutoff < cutoff:
            cutoff, holding_out = referee.cutoff, set()
        waiting = open_splits(cutoff) - closed
        if not waiting:
            referee.prove(cutoff + 1)
            yield 0  # The run may end here, before another proof takes a turn.
            return
        if waiting & holding_out:
            yield SLICE
            continue
        # The middle ones are the likeliest to hold out.
        splits = sorted(waiting)[len(waiting) // 2 :][: crew.size if going_well else 1]
        games = {
            split: close_split(items, basis, split, cutoff, most_cells, referee.progress.clock)
            for split in splits
        }
        won = yield from at_share(_play(games, crew), closing_share if going_well else 1)
        closed |= won
        holding_out = set(splits) - won
        going_well = not holding_out


def _play(games: dict[int, _Game], crew: Crew) -> Generator[int, None, set[int]]:
    """Play each split's game on a thread of its own; return the splits that are closed."""
    closed = set()

    def advance(split: int) -> int:
        try:
            return next(games[split])
        except StopIteration as end:
            del games[split]
            if end.value:
                closed.add(split)
            return 0

    while games:
        yield max(crew.run([partial(advance, split) for split in games]))
    return closed
