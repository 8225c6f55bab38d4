"""The table game: the proof for instances with too many near-optimal plans to enumerate.

It takes over the splits that are still open, whose fixed items and charges confine the game to
narrow ranges. Each round fills a table, then searches the plans with its bound. The next round
has the other order of play, a finer grid, a larger core, and more time and memory.
docs/table-game.md has the arguments.
"""

from itertools import count
from typing import NamedTuple

from interknap.exact.items import Items
from interknap.exact.referee import Referee
from interknap.exact.split import OpenSplit, SplitSearch
from interknap.exact.table.cast import cast_items
from interknap.exact.table.design import Limits, design_table
from interknap.exact.table.ranges import find_ranges
from interknap.exact.table.round import Round
from interknap.runtime.turns import SLICE, Crew, Steps, at_share

_FIRST_CORE_SIZE = 48
_FIRST_CELLS, _CELL_GROWTH = 5e7, 2.5
_PATIENCE_GROWTH = 3
# Fresh memory costs about a nanosecond a byte, and few searches need more than this.
_MOST_WANTED_BYTES = 400e6
_BYTES_PER_SPLIT_AND_ITEM = 120


class Terms(NamedTuple):
    """What the schedule grants."""

    memory: int
    share: float
    rounded_share: float
    """Of the time, while the weights are exact and while they are rounded."""
    patience: float
    """The nanoseconds of the first round's search."""


def steps(items: Items, referee: Referee, search: SplitSearch, crew: Crew, terms: Terms) -> Steps:
    """Work until the plans that have a split item are settled."""
    most_splits = terms.memory // 4 // (_BYTES_PER_SPLIT_AND_ITEM * len(items.profits))
    splits: list[OpenSplit] | None = None
    described_for, last_bound, share = -1, 0, terms.share
    for round_ in count():
        while splits is None or referee.cutoff < described_for:
            splits = yield from at_share(
                search.describe(described_for := referee.cutoff, most_splits), share
            )
            if splits is not None:
                break
            if referee.splits_are_settled:
                return
            yield 10 * SLICE  # wait for the split search to close some
        cutoff = referee.cutoff  # it may have fallen meanwhile
        still_open = search.open_items(cutoff)
        splits = [split for split in splits if split.item in still_open]
        if not splits:
            break
        by_price = round_ % 2 == 1
        cast = cast_items(items, splits, min(_FIRST_CORE_SIZE * 3**round_, 2**40), by_price)
        leeway = min(items.capacity, (2 + round_) * int(items.weights.max()))
        ranges = yield from at_share(find_ranges(items, cast, splits, leeway), share)
        if ranges is None:
            break

        patience = terms.patience * _PATIENCE_GROWTH**round_
        wanted_bytes = min(patience / 3, max(_MOST_WANTED_BYTES, patience / 40))
        most_bytes = min(terms.memory * 3 // 4, int(1.2 * wanted_bytes + 40e6))
        limits = Limits(_FIRST_CELLS * _CELL_GROWTH**round_, wanted_bytes, most_bytes, crew.size)
        lineup, kept = design_table(items, cast, ranges, cutoff, limits)
        share = terms.share if lineup.weight_unit == 1 else terms.rounded_share
        game = Round(items, referee, cast, ranges, lineup, crew)
        yield from at_share(game.fill(kept, cutoff), share)
        # The order with the weaker table is the less likely to finish its search.
        if game.bound < last_bound + (not by_price):
            patience /= 5
        window = leeway if by_price else items.capacity
        yield from at_share(game.search(window, patience), share)
        if game.finished:
            break
        last_bound = game.bound
        del game  # free its table before the next one
    referee.prove(referee.cutoff + 1)
