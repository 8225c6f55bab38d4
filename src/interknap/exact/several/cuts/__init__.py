"""Branch and cut over the follower's packings: one tree, run in slices and shared by threads."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from interknap.exact.several.cuts.packings import new_follower
from interknap.exact.several.cuts.tree import Stack, explore
from interknap.exact.several.game import Answer, Game
from interknap.knapsack.several.search import LOWER, UPPER
from interknap.knapsack.several.simplex import new_simplex
from interknap.problem.progress import OutOfMemory
from interknap.runtime.arrays import Ints
from interknap.runtime.turns import Crew

# Work is counted in about nanoseconds. Slices start short, so that threads share a tree early.
_FIRST_SLICE = 2_000_000
_SLICE = 15_000_000
_MOST_ROWS = 64


class Search:
    """Finds the best plan below `threshold` within ranges of kept copies, or shows there is none.

    The threshold falls with `progress.target`, which only makes earlier pruning safer.
    """

    def __init__(
        self, game: Game, threshold: int, lower: Ints | int = 0, upper: Ints | None = None
    ) -> None:
        self._game, self._threshold = game, threshold
        node = np.zeros((3, len(game.rules.counts)), np.int64)
        node[LOWER], node[UPPER] = lower, game.rules.counts if upper is None else upper
        self._workers = [_Worker(game)]
        self._workers[0].receive(node, node[:0])
        self.work = 0

    @property
    def threshold(self) -> int:
        return self._game.least_above(min(self._threshold, self._game.progress.target))

    @property
    def finished(self) -> bool:
        return not any(worker.depth for worker in self._workers)

    def run(self, allowance: float, crew: Crew | None = None) -> Iterator[int]:
        """Go on until finished or `allowance` more work is done; yield each slice's duration."""
        allowance += self.work
        while self.work < allowance and not self.finished:
            size = min(_FIRST_SLICE + self.work // 4, _SLICE)
            if crew is not None and self.work:
                self._share(crew.size)
            tasks = [partial(self._advance, each, size) for each in self._workers if each.depth]
            spent = crew.run(tasks) if crew is not None else [task() for task in tasks]
            self.work += sum(spent)
            yield max(spent)

    def _advance(self, worker: "_Worker", size: int) -> int:
        spent = 0
        while spent < size and worker.depth:
            spent += worker.advance(self.threshold, size - spent)
        return spent

    def _share(self, threads: int) -> None:
        """Give each idle thread the oldest open node of the deepest stack."""
        for index in range(threads):
            giver = max(self._workers, key=lambda worker: worker.depth)
            if giver.depth < 2:
                break
            if index == len(self._workers):
                self._workers.append(_Worker(self._game))
            if not self._workers[index].depth:
                self._workers[index].receive(*giver.give())


class _Worker:
    """A stack of nodes, and the exact follower that answers the plans it proposes."""

    def __init__(self, game: Game) -> None:
        self._game = game
        size = len(game.rules.counts)
        rows, budgets = min(size + 2, _MOST_ROWS), len(game.rules.costs)
        budgets *= budgets > 1
        self._stack = Stack(
            nodes=np.zeros((32, 3, size), np.int64),
            ends=np.zeros(33, np.int64),
            packings=np.zeros((6 * (rows + budgets), size), np.int64),
            kept=np.full(size, -1),
            open_kinds=np.zeros(size, np.int64),
            all_rows=np.ones(rows + budgets, np.int64),
        )
        self._lp = new_simplex(rows + budgets, size + 1)
        self._follower = new_follower(game.rules, game.pool.size)
        self._seen = self._pooled = 0
        self._answering: tuple[Answer, Iterator[int]] | None = None
        self.depth = 0

    def receive(self, node: Ints, packings: Ints) -> None:
        self._stack.nodes[0], self._stack.packings[: len(packings)] = node, packings
        self._stack.ends[:2], self.depth = (0, len(packings)), 1

    def give(self) -> tuple[Ints, Ints]:
        nodes, ends, packings = self._stack[:3]
        gift = nodes[0].copy(), packings[: ends[1]].copy()
        packings[: ends[self.depth] - ends[1]] = packings[ends[1] : ends[self.depth]]
        nodes[: self.depth - 1] = nodes[1 : self.depth]
        ends[: self.depth] = ends[1 : self.depth + 1] - ends[1]
        self.depth -= 1
        return gift

    def advance(self, threshold: int, size: int) -> int:
        if self._answering is not None:
            return self._answer(*self._answering, threshold)
        self._make_room()
        game = self._game
        # Each thread has its own copy of the pool, so that no kernel reads half a packing.
        news, self._seen = game.pool.since(self._seen)
        for packing in news:
            self._follower.pool[:, self._pooled % game.pool.size] = packing
            self._pooled += 1
        pooled = min(self._pooled, game.pool.size)
        self.depth, left, proposed = explore(
            game.rules, self._stack, self._lp, self._follower, pooled, self.depth, threshold, size
        )
        if proposed:
            kept = game.spend_rest(self._stack.kept)
            packer = game.packer(kept)
            self._answering = packer, game.judge(kept, packer, threshold)
        return size - left

    def _answer(self, packer: Answer, steps: Iterator[int], threshold: int) -> int:
        """Work on the proposed plan until a packing reaches the threshold.

        That happens even if the plan is good: it becomes the best, and the threshold falls.
        """
        work = next(steps, None)
        if packer.profit >= threshold:
            stack = self._stack
            stack.packings[stack.ends[self.depth]] = packer.taken
            stack.ends[self.depth] += 1
            self._game.pool.add(packer.taken)
            self._answering = None
        elif work is None:
            raise OutOfMemory
        return work or 0

    def _make_room(self) -> None:
        nodes, ends, packings = self._stack[:3]
        if self.depth == len(nodes):
            nodes, ends = np.concatenate((nodes, nodes)), np.concatenate((ends, ends[1:]))
        elif ends[self.depth] + 2 * len(self._stack.all_rows) > len(packings):
            packings = np.concatenate((packings, packings))
        else:
            return
        progress = self._game.progress
        # Three searches may be open at once, each with a stack per thread.
        if 6 * progress.threads * (nodes.nbytes + packings.nbytes) > progress.memory_limit:
            raise OutOfMemory
        self._stack = self._stack._replace(nodes=nodes, ends=ends, packings=packings)
