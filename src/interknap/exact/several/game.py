"""The problem as the proofs see it: kinds of identical items, and how many copies are kept."""

import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from interknap.knapsack.several.packer import Packer, group_identical
from interknap.knapsack.several.search import fill
from interknap.problem import Problem
from interknap.problem.progress import Progress, Response
from interknap.runtime.arrays import Ints, Mask

# A check of all pairs must stay quick, and so must a node's pass over those that hold.
_MOST_KINDS_TO_COMPARE = 1500
_PACKER_WORK = 60_000
_POOL_CELLS = 2**16


class Rules(NamedTuple):
    """One entry per kind."""

    profits: Ints
    weights: Ints
    costs: Ints
    counts: Ints
    capacities: Ints
    must_keep: int
    """A plan is within the budget when the kept copies cost at least this much."""
    dominance: Ints
    """Pairs (strong, weak): some optimal plan interdicts a weak copy only with all strong ones."""


class Pool:
    """The latest packings that took the exact follower to find. All searches share them."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._packings: list[Ints] = []
        self._dropped = 0
        self._lock = threading.Lock()

    def add(self, packing: Ints) -> None:
        with self._lock:
            self._packings.append(packing)
            if len(self._packings) == 2 * self.size:
                del self._packings[: self.size]
                self._dropped += self.size

    def since(self, seen: int) -> tuple[list[Ints], int]:
        """Those after the first `seen` ever added, and how many have been added."""
        with self._lock:
            news = self._packings[max(seen - self._dropped, 0) :]
            return news, self._dropped + len(self._packings)


class Game:
    def __init__(self, problem: Problem, progress: Progress) -> None:
        self.problem, self.progress = problem, progress
        self._kinds = group_identical(problem.profits, problem.costs, *problem.weights)
        firsts, counts = self._kinds.firsts, self._kinds.counts
        profits, costs = problem.profits[firsts], problem.costs[firsts]
        weights = problem.weights.take(firsts, axis=1)
        self._profit_unit = int(np.gcd.reduce(profits))
        budget = problem.budget - problem.budget % int(np.gcd.reduce(costs))
        self.rules = Rules(
            profits,
            weights,
            costs,
            counts,
            problem.capacities,
            int(problem.costs.sum()) - budget,
            _dominance(profits, weights, costs),
        )
        self._by_appeal = np.argsort(costs / profits, kind="stable")
        self.pool = Pool(max(_POOL_CELLS // len(counts), 16))

    def kept(self, plan: Mask) -> Ints:
        return np.add.reduceat(~plan[self._kinds.order], self._kinds.starts, dtype=np.int64)

    def spend_rest(self, kept: Ints) -> Ints:
        """Interdict more while the budget lasts, which never helps the follower."""
        costs, counts = self.rules.costs, self.rules.counts
        taken, spare = counts - kept, np.array([costs @ kept - self.rules.must_keep])
        fill(costs.reshape(1, -1), self._by_appeal, len(costs), counts, spare, taken)
        return counts - taken

    def least_above(self, threshold: int) -> int:
        """The lowest threshold that asks the same question, as profits share a divisor."""
        return threshold - (threshold - 1) % self._profit_unit

    def raise_bound(self, bound: int) -> None:
        self.progress.raise_bound(bound + -bound % self._profit_unit)

    def packer(self, kept: Ints) -> Packer:
        return Packer(self.rules.profits, self.rules.weights, self.rules.capacities, kept)

    def judge(self, kept: Ints, packer: Packer, enough: int) -> Iterator[int]:
        """Let the follower answer until it is best or has `enough`, and offer the plan as it goes.

        Yields the work done, in about nanoseconds.
        """
        self._offer(kept, packer)
        for work in packer.improve(enough, self.progress.memory_limit // 4):
            self._offer(kept, packer)
            yield 2 * work
        self._offer(kept, packer)
        yield _PACKER_WORK + 30 * self.rules.weights.size

    def _offer(self, kept: Ints, packer: Packer) -> None:
        best = self.progress.best[1]
        if (packer.ceiling, -packer.profit) < (best.ceiling, -best.profit):
            response = Response(self._kinds.mask(packer.taken), packer.profit, packer.ceiling)
            self.progress.offer(~self._kinds.mask(kept), response)


def _dominance(profits: Ints, weights: Ints, costs: Ints) -> Ints:
    """A strong kind has no less profit, no more weight and no more cost than a weak one.

    Interdicting a strong copy in place of a weak one costs no more, and leaves the follower an item
    that is no better. The order is strict, so such exchanges come to an end.
    """
    if len(profits) > _MOST_KINDS_TO_COMPARE:
        return np.zeros((0, 2), np.int64)
    beats = profits[:, None] >= profits
    for row in (costs, *weights):
        beats &= row[:, None] <= row
    return np.ascontiguousarray(np.argwhere(beats & ~beats.T))
