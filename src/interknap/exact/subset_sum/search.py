"""One resumable run of the tree search, over the items in a given order."""

import copy
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from interknap.exact.subset_sum import tree
from interknap.exact.subset_sum.game import Game
from interknap.exact.subset_sum.rows import write_first_row
from interknap.runtime.arrays import Ints, Mask, Records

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
        price = game.price if whole else 0.0
        nodes = np.zeros(len(order) + 1, tree.NODE)
        nodes["run_length"] = game.heaviest
        if not circular:
            nodes["run_length"][:-1] = np.maximum.accumulate(weights[::-1])[::-1]
        if whole:
            nodes["run_length"][-1] = 1
        root = nodes[0]
        root["next_move"], root["cheapest_kept"] = tree.KEEP, budget + 1
        root["worth"] = np.minimum(weights, price * costs).sum()
        self._walks = [_Walk(_item_table(weights, costs, circular), nodes)]
        self._open = self._walks.copy()
        removable_cost = int(costs @ (costs <= budget))
        # Rounded up by more than the error of the kernel's product.
        share = budget / max(1, removable_cost) * (1 + 1e-12)
        self._rules = tree.Rules(
            budget=budget,
            removable_cost=removable_cost,
            capacity=game.capacity,
            horizon=horizon,
            starts=len(order) if circular else 1,
            share=share if circular else 2.0,
            price=price,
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
            walk.nodes["run_length"] = goal
        ceiling = self._game.total_weight + 1
        return self._slice(tree.Claim(width, 0, ceiling, parity, parity, stage=True))

    def most(self, field: str) -> int:
        """The largest `run_start`, `run_cost` or `run_weight` among the runs found."""
        return max(int(walk.state[field][0]) for walk in self._walks)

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
        plan[self._order] = walk.items["fate"][:-1] == tree.REMOVE
        return plan


class _Walk:
    """The arrays of one thread's part of a search."""

    def __init__(self, items: Records, nodes: Records) -> None:
        self.items, self.nodes, self.state = items, nodes, np.zeros(1, tree.STATE)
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
            self.nodes["row_end"][0] = write_first_row(
                rows, served, dense=claim.dense, only_even=claim.parity
            )
            path = tree.Path(self.items, self.nodes, self.state, rows, rows.view(np.uint64))
            outcome = tree.explore(path, rules, claim, self._part, parts, work)
            if outcome != tree.FULL or len(rows) >= room:
                return outcome
            self._rows = np.empty(min(room, 8 * len(rows)), np.int64)


def _item_table(weights: Ints, costs: Ints, circular: bool) -> Records:
    """The kernel's table. Its extra record is the twin of items that have none."""
    size = len(weights)
    table = np.zeros(size + 1, tree.ITEM)
    table["weight"][:size] = weights
    table["cost"][:size] = costs
    table["cheaper_twin"] = table["dearer_twin"] = size
    order = np.lexsort((np.arange(size) * (1 if circular else -1), costs, weights))
    rising = weights[order]
    twins = rising[1:] == rising[:-1]
    cheaper, dearer = order[:-1][twins], order[1:][twins]
    table["cheaper_twin"][dearer] = cheaper
    table["dearer_twin"][cheaper] = dearer
    if not circular and (dearer < cheaper).all():
        before = costs[order].cumsum() - costs[order]
        table["owed"][order] = before - before[rising.searchsorted(rising)]
    return table
