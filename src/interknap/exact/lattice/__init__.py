"""The lattice game: the proof for profits that follow the weights up to a large constant.

There the room that a plan leaves fixes its greedy profit up to that constant, which the split
search cannot see. docs/lattice-game.md has the argument.
"""

from bisect import bisect_left
from collections.abc import Callable, Generator
from functools import partial

from interknap.exact.items import Items
from interknap.exact.lattice.game import close_splits
from interknap.exact.lattice.points import basis_of
from interknap.exact.referee import Referee
from interknap.runtime.turns import SLICE, Crew, Steps, at_share

_Game = Generator[int, None, bool]

_BYTES_PER_CELL = 48
# A table is set up in one slice.
_MOST_CELLS = 8_000_000
# Neighbouring splits share a table. Their number doubles until a range fails.
_LONGEST_SPAN = 32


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
    span, longest_span = 1, _LONGEST_SPAN
    while not referee.splits_are_settled:
        if referee.cutoff < cutoff:
            cutoff, holding_out = referee.cutoff, set()
        waiting = sorted(open_splits(cutoff) - closed)
        if not waiting:
            referee.prove(cutoff + 1)
            yield 0  # The run may end here, before another proof takes a turn.
            return
        if holding_out.intersection(waiting):
            yield SLICE
            continue
        # The middle split is the likeliest to hold out, so it is the test of the whole proof.
        middle = waiting[len(waiting) // 2]
        ranges = _ranges(waiting, span, crew.size) if going_well else [range(middle, middle + 1)]
        games = {
            splits: close_splits(items, basis, splits, cutoff, most_cells, referee.progress.clock)
            for splits in ranges
        }
        won = yield from at_share(_play(games, crew), closing_share if going_well else 1)
        closed.update(*won)
        lost = [splits for splits in ranges if splits not in won]
        holding_out = {splits.start for splits in lost if len(splits) == 1}
        going_well = not holding_out
        if longest := max(map(len, lost), default=0) // 2:
            longest_span = longest
        span = min(2 * span, longest_span)


def _ranges(waiting: list[int], span: int, count: int) -> list[range]:
    """Up to `count` ranges of at most `span` items, which cover the first of the waiting splits."""
    ranges: list[range] = []
    place = 0
    while place < len(waiting) and len(ranges) < count:
        first, place = waiting[place], bisect_left(waiting, waiting[place] + span)
        ranges.append(range(first, waiting[place - 1] + 1))
    return ranges


def _play(games: dict[range, _Game], crew: Crew) -> Generator[int, None, list[range]]:
    """Play each range's game on a thread of its own; return the ranges that are closed."""
    closed = []

    def advance(splits: range) -> int:
        try:
            return next(games[splits])
        except StopIteration as end:
            del games[splits]
            if end.value:
                closed.append(splits)
            return 0

    while games:
        yield max(crew.run([partial(advance, splits) for splits in games]))
    return closed
