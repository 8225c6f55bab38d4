"""The problem as the proofs see it: kinds of identical items, their judge, and the bounds."""

import threading
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from interknap.knapsack.several.packer import Packer, group_identical
from interknap.knapsack.several.search import fill
from interknap.problem import Problem
from interknap.problem.follower import quick_response, respond
from interknap.problem.progress import Progress, Response
from interknap.runtime.arrays import Ints, Ints2D, Mask
from interknap.runtime.turns import Steps

# A check of all pairs must stay quick, and so must a node's pass over those that hold.
_MOST_KINDS_TO_COMPARE = 1500
_PACKER_WORK = 60_000
_POOL_CELLS = 2**16
_FIRST_EFFORT = 2**16
_NANOSECONDS_PER_EFFORT = 5


class Rules(NamedTuple):
    """One entry per kind."""

    profits: Ints
    weights: Ints2D
    costs: Ints2D
    counts: Ints
    capacities: Ints
    must_keep: Ints
    """A plan is within a budget when the kept copies cost at least this much there."""
    dominance: Ints2D
    """Pairs (strong, weak): some optimal plan interdicts a weak copy only with all strong ones."""


class Answer(Protocol):
    """The follower's best packing so far against one plan, in copies of each kind."""

    taken: Ints
    profit: int
    ceiling: int

    def improve(self, enough: int, memory_limit: int) -> Iterator[int]: ...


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
    """A plan either *fits*, leaving no more than the follower can pack whole, or *overloads*."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self.problem, self.progress = problem, progress
        self._kinds = group_identical(problem.profits, *problem.cost_rows, *problem.weights)
        firsts, counts = self._kinds.firsts, self._kinds.counts
        profits, costs = problem.profits[firsts], problem.cost_rows.take(firsts, axis=1)
        weights = problem.weights.take(firsts, axis=1)
        self.kind_of = np.empty(problem.size, np.int64)
        self.kind_of[self._kinds.order] = np.repeat(np.arange(len(counts)), counts)
        self._profit_unit = int(np.gcd.reduce(profits))
        budgets = problem.budgets - problem.budgets % np.maximum(np.gcd.reduce(costs, axis=1), 1)
        self.rules = Rules(
            profits,
            weights,
            costs,
            counts,
            problem.capacities,
            problem.cost_rows.sum(axis=1) - budgets,
            _dominance(profits, weights, costs),
        )
        shares = (costs / (budgets[:, None] + 1.0)).sum(axis=0)
        self._by_appeal = np.argsort(shares / profits, kind="stable")
        self.pool = Pool(max(_POOL_CELLS // len(counts), 16))
        self.fitting_bound = self.overloading_bound = 0
        self.prices = np.zeros(problem.dimensions)
        """The capacities' prices at which good plans are most likely."""

    @property
    def cutoff(self) -> int:
        """The highest value of a plan that would still be of interest."""
        return self.least_above(self.progress.target) - 1

    def least_above(self, threshold: int) -> int:
        """The lowest threshold that asks the same question, as profits share a divisor."""
        return threshold - (threshold - 1) % self._profit_unit

    def raise_bound(self, bound: int) -> None:
        self.progress.raise_bound(bound + -bound % self._profit_unit)

    def prove(self, *, fitting: int = 0, overloading: int = 0) -> None:
        """Record a bound on the plans of one sort."""
        self.fitting_bound = max(self.fitting_bound, fitting)
        self.overloading_bound = max(self.overloading_bound, overloading)
        self.raise_bound(min(self.fitting_bound, self.overloading_bound))

    def kept(self, plan: Mask) -> Ints:
        return self.copies(~plan)

    def items(self, copies: Ints) -> Mask:
        """The first so many copies of each kind."""
        return self._kinds.mask(copies)

    def spend_rest(self, kept: Ints) -> Ints:
        """Interdict more while the budgets last, which never helps the follower."""
        costs, counts = self.rules.costs, self.rules.counts
        taken, spare = counts - kept, costs @ kept - self.rules.must_keep
        fill(costs, self._by_appeal, len(counts), counts, spare, taken)
        return counts - taken

    def packer(self, kept: Ints) -> Answer:
        if self.problem.dimensions == 1:
            return _SortedPacker(self, ~self.items(kept))
        return Packer(self.rules.profits, self.rules.weights, self.rules.capacities, kept)

    def judge(self, kept: Ints, packer: Answer, enough: int) -> Steps:
        """Let the follower answer until it is best or has `enough`; offer the plan as it goes."""
        self._offer(kept, packer)
        for work in packer.improve(enough, self.progress.memory_limit // 4):
            self._offer(kept, packer)
            yield work
        self._offer(kept, packer)
        yield _PACKER_WORK + 30 * self.rules.weights.size

    def copies(self, items: Mask) -> Ints:
        return np.add.reduceat(items[self._kinds.order], self._kinds.starts, dtype=np.int64)

    def _offer(self, kept: Ints, packer: Answer) -> None:
        (plan, best), ceiling = self.progress.best, packer.ceiling
        # The best plan's ceiling also holds for a plan that keeps no more.
        if best.profit < packer.profit <= best.ceiling and (kept <= self.kept(plan)).all():
            ceiling = min(ceiling, best.ceiling)
        if (ceiling, -packer.profit) < (best.ceiling, -best.profit):
            response = Response(self.items(packer.taken), packer.profit, ceiling)
            self.progress.offer(~self.items(kept), response)


class _SortedPacker:
    """The far stronger follower for one capacity, as an `Answer`."""

    def __init__(self, game: Game, plan: Mask) -> None:
        self._game, self._plan = game, plan
        packed, self.profit, self.ceiling = quick_response(game.problem, plan)
        self.taken = game.copies(packed)

    def improve(self, enough: int, memory_limit: int) -> Iterator[int]:
        problem, progress = self._game.problem, self._game.progress
        effort = _FIRST_EFFORT
        while self.profit < min(enough, self.ceiling) and effort < 2**40:
            packed, profit, ceiling = respond(
                problem,
                self._plan,
                progress.clock,
                effort=effort,
                enough=enough,
                memory_limit=memory_limit,
            )
            if profit > self.profit:
                self.taken, self.profit = self._game.copies(packed), profit
            self.ceiling = min(self.ceiling, ceiling)
            if self.profit < min(enough, self.ceiling):
                yield _NANOSECONDS_PER_EFFORT * effort
            effort *= 4


def _dominance(profits: Ints, weights: Ints2D, costs: Ints2D) -> Ints2D:
    """A strong kind has no less profit than a weak one, and no more weight or cost in any row.

    Interdicting a strong copy in place of a weak one costs no more, and leaves the follower an item
    that is no better. The order is strict, so such exchanges come to an end.
    """
    if len(profits) > _MOST_KINDS_TO_COMPARE:
        return np.zeros((0, 2), np.int64)
    beats = profits[:, None] >= profits
    for row in (*costs, *weights):
        beats &= row[:, None] <= row
    return np.ascontiguousarray(np.argwhere(beats & ~beats.T))
