"""One resumable run of the tree search, over the items in a given order."""

import copy
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from interknap.exact.subset_sum import tree
from interknap.exact.subset_sum.game import Game
from interknap.runtime.arrays import Ints, Mask

_FIRST_SLICE = 2_000_000
_LONGEST_SLICE = 16_000_000
_MOST_THREADS = 8
_SPLIT_DEPTH = 12
_FIRST_ROOM = 1 << 13
# Each slice rebuilds the rows, so their size also bounds the length of a slice.
_MOST_ROOM = 1 << 22
_SEARCHES_AT_ONCE = 6
# Bits beat intervals while a row is short and an interval would fit in a few words.
_DENSE_HORIZON = 1 << 22
_DENSE_WIDTH = 256
_EVERY_OTHER_BIT = 0x5555555555555555


class Search:
    """Plain, it goes through the items once. Circular, it goes round from each of them.

    A slice returns one of the kernel's outcomes. A search that lasts is shared among the threads.
    """

    def __init__(
        self,
        game: Game,
        order: Ints,
        *,
        circular: bool,
        horizon: int,
        costs: Ints | None = None,
        budget: int | None = None,
    ) -> None:
        """Given `costs`, the order need not hold every item; a leaf is then no plan."""
        self._game = game
        self._order = order
        self._work = _FIRST_SLICE
        budget = game.budget if budget is None else budget
        whole = costs is None
        weights, costs = game.weights[order], (game.costs if costs is None else costs)[order]
        # By depth, at least the weight of every undecided item.
        goals = np.full(len(order) + 1, game.heaviest)
        if not circular:
            goals[:-1] = np.maximum.accumulate(weights[::-1])[::-1]
        if whole:
            goals[-1] = 1
        self._walks = [_Walk(_item_table(weights, costs, circular), goals, budget)]
        self._open = self._walks.copy()
        # Rounded up by more than the error of the kernel's product.
        share = budget / max(1, int(costs @ (costs <= budget))) * (1 + 1e-12)
        self._rules = tree.Rules(
            budget=budget,
            capacity=game.capacity,
            horizon=horizon,
            starts=len(order) if circular else 1,
            share=share if circular else 2.0,
            price=game.price if whole else 0.0,
            rounding=game.rounding,
            split_depth=min(_SPLIT_DEPTH, len(order) // 2),
        )
        self.leaves: list[Mask] = []
        """The plans at which the last slice stopped: no rule shows that they fail."""

    def advance(self, width: int, floor: int, ceiling: int) -> int:
        """A slice of the proof that plans leaving a weight in [floor, ceiling) serve the capacity.

        From one slice to the next the width may only grow, and the range only shrink.
        """
        dense = self._rules.horizon < _DENSE_HORIZON and width <= _DENSE_WIDTH
        parity = dense and width == 1 and self._game.parity_is_harmless
        return self._slice(tree.Claim(width, floor, ceiling, dense, parity, stage=False))

    def stretch(self, width: int, goal: int, parity: bool) -> int:
        """A slice of the proof that every plan leaves items that stretch a run to `goal` rooms."""
        for walk in self._open:
            walk.levels[tree.GOAL] = goal
        ceiling = self._game.total_weight + 1
        return self._slice(tree.Claim(width, 0, ceiling, parity, parity, stage=True))

    def most(self, entry: int) -> int:
        """One of the kernel's maxima over the runs found."""
        return max(int(walk.state[entry]) for walk in self._walks)

    def _slice(self, claim: tree.Claim) -> int:
        progress, walks = self._game.progress, self._open
        parts = len(self._walks)
        room = min(_MOST_ROOM, progress.memory_limit // (8 * _SEARCHES_AT_ONCE * parts))

        def walk_on(walk: _Walk) -> int:
            return walk.advance(self._rules, claim, parts, self._work, room)

        if len(walks) == 1:
            outcomes = [walk_on(walks[0])]
        else:
            with ThreadPoolExecutor(len(walks) - 1) as pool:
                others = pool.map(walk_on, walks[1:])
                outcomes = [walk_on(walks[0]), *others]
        ends = list(zip(walks, outcomes, strict=True))
        self._open = [walk for walk, outcome in ends if outcome != tree.CLOSED]
        self.leaves = [self._plan(walk) for walk, outcome in ends if outcome == tree.LEAF]
        if tree.FULL in outcomes:
            return tree.FULL
        if not self._open:
            return tree.CLOSED
        if self.leaves:
            return tree.LEAF
        if self._work == _LONGEST_SLICE and parts == 1:
            self._walks += map(walks[0].fork, range(1, min(progress.threads, _MOST_THREADS)))
            self._open = self._walks.copy()
        self._work = min(_LONGEST_SLICE, 2 * self._work)
        return tree.PAUSED

    def _plan(self, walk: "_Walk") -> Mask:
        plan = np.zeros(self._game.problem.size, np.bool_)
        plan[self._order] = walk.items[tree.FATE, :-1] == tree.REMOVE
        return plan


class _Walk:
    """The arrays of one thread's part of a search."""

    def __init__(self, items: Ints, goals: Ints, budget: int) -> None:
        self.items = items
        self.levels = np.zeros((4, len(goals)), np.int64)
        self.levels[tree.GOAL] = goals
        self.levels[tree.CHEAPEST_KEPT, 0] = budget + 1
        self.state = np.zeros(6, np.int64)
        self.state[tree.MOVE] = tree.KEEP
        self._worths = np.empty(len(goals))
        self._rows = np.empty(_FIRST_ROOM, np.int64)
        self._part = 0

    def fork(self, part: int) -> "_Walk":
        twin = copy.deepcopy(self)
        twin._part = part
        return twin

    def advance(
        self, rules: tree.Rules, claim: tree.Claim, parts: int, work: int, room: int
    ) -> int:
        served = min(claim.width, rules.horizon + 1)
        while True:
            rows = self._rows
            if claim.dense:
                end = (served + 63) // 64
                rows[: end - 1] = -1
                rows[end - 1] = (1 << served % 64) - 1 if served % 64 else -1
                if claim.parity:
                    rows[:end] &= _EVERY_OTHER_BIT
            else:
                end = 2
                rows[:2] = 0, served
            self.levels[tree.ROW_END, 0] = end
            arrays = self.items, self.levels, self.state, self._worths, rows, rows.view(np.uint64)
            outcome = tree.explore(*arrays, rules, claim, self._part, parts, work)
            if outcome != tree.FULL or len(rows) >= room:
                return outcome
            self._rows = np.empty(min(room, 8 * len(rows)), np.int64)


def _item_table(weights: Ints, costs: Ints, circular: bool) -> Ints:
    """The kernel's table. Its extra column is the twin of items that have none."""
    size = len(weights)
    table = np.zeros((6, size + 1), np.int64)
    table[tree.WEIGHT, :size] = weights
    table[tree.COST, :size] = costs
    table[tree.CHEAPER_TWIN] = table[tree.DEARER_TWIN] = size
    order = np.lexsort((np.arange(size) * (1 if circular else -1), costs, weights))
    rising = weights[order]
    twins = rising[1:] == rising[:-1]
    cheaper, dearer = order[:-1][twins], order[1:][twins]
    table[tree.CHEAPER_TWIN, dearer] = cheaper
    table[tree.DEARER_TWIN, cheaper] = dearer
    if not circular and (dearer < cheaper).all():
        before = costs[order].cumsum() - costs[order]
        table[tree.OWED, order] = before - before[rising.searchsorted(rising)]
    return table
