"""One round of the table game: fill the table, then search with it on every thread."""

import math
from collections.abc import Generator
from dataclasses import dataclass, field
from functools import partial

from interknap.exact.items import Items
from interknap.exact.referee import Referee
from interknap.exact.table.cast import Cast
from interknap.exact.table.game import Table, fill_table
from interknap.exact.table.lineup import Lineup
from interknap.exact.table.ranges import Ranges
from interknap.exact.table.search import Tree, branch_off, new_tree, next_candidate
from interknap.runtime.arrays import Mask
from interknap.runtime.turns import SLICE, Crew, Steps


@dataclass
class Round:
    items: Items
    referee: Referee
    cast: Cast
    ranges: Ranges
    lineup: Lineup
    crew: Crew
    turn: int = SLICE
    table: Table = field(init=False)
    finished: bool = False
    """Whether every plan of interest has been dealt with."""

    def fill(self, kept: Mask, designed_for: int) -> Steps:
        """Fill the table, which knows only the plans worth `designed_for` or less."""
        self.table = yield from fill_table(self.lineup, kept, self.crew)
        self.referee.prove(min(self.bound, designed_for + 1))

    @property
    def bound(self) -> int:
        return self.cast.banked + int(self.table.cells[0]) * self.lineup.profit_unit

    def search(self, window: int, patience: float) -> Steps:
        """Search for about `patience` nanoseconds on each thread."""
        # The table is often tight, and then a low aim leads straight to the best plan.
        for aim in self.bound, (self.bound + self.referee.cutoff) // 2:
            if aim >= self.referee.cutoff or not (
                yield from self._clear(aim, window, patience / 8)
            ):
                break
        self.finished = yield from self._clear(self.referee.cutoff, window, patience)

    def _clear(self, aim: int, window: int, patience: float) -> Generator[int, None, bool]:
        """Deal with every plan worth `aim` or less; return whether that was done in time."""
        cast, lineup, referee = self.cast, self.lineup, self.referee
        searches = [(new_tree(self.items, cast, self.ranges, lineup, window), 0)]
        while searches and (aim := min(aim, referee.cutoff)) >= self.bound:
            if patience <= 0:
                return False
            cutoff = (aim - cast.banked) // lineup.profit_unit
            for search in searches * self.crew.size:
                if len(searches) < self.crew.size and (branch := branch_off(*search, cutoff)):
                    searches.append(branch)
            turn = math.ceil(min(patience, self.turn))
            tasks = [partial(self._take_turn, *search, cutoff, turn) for search in searches]
            levels, spent = zip(*self.crew.run(tasks), strict=True)
            searches = [
                (tree, level)
                for (tree, _), level in zip(searches, levels, strict=True)
                if level >= 0
            ]
            patience -= max(spent)
            yield max(spent)
        referee.prove(aim + 1)
        return True

    def _take_turn(self, tree: Tree, level: int, cutoff: int, turn: int) -> tuple[int, int]:
        """One thread's turn: the level to go on from, −1 at the end, and the nanoseconds spent."""
        left, value = turn, self.referee.progress.value
        while left > 0 and level >= 0 and self.referee.progress.value == value:
            is_candidate, level, left = next_candidate(
                self.lineup, self.table, tree, level, cutoff, left
            )
            if is_candidate:
                plan = self.cast.always_interdicted.copy()
                plan[self.cast.order] = tree.interdicted
                left -= self.referee.judge(plan)
        return level, 20_000 + turn - left
