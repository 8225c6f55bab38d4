"""A problem whose profits are proportional to its weights, in units of weight."""

import math
from collections.abc import Iterator

import numpy as np

from interknap.knapsack.one import solve_knapsack
from interknap.problem import Problem
from interknap.problem.follower import respond
from interknap.problem.progress import Progress, Response
from interknap.runtime.arrays import Ints, Mask

_FOLLOWER_EFFORT = 2_000_000
_LEADER_EFFORT = 200_000
_ITEMS_PER_SLICE = 50_000
_DIVISORS = range(2, 11)
_SAMPLE = 4


class Game:
    """The weights divided by their gcd, and the bounds on the weight that a plan leaves."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self.problem = problem
        self.progress = progress
        divisor = int(np.gcd.reduce(problem.weights[0]))
        self.weights: Ints = problem.weights[0] // divisor
        self.costs = problem.costs
        self.unit = int(problem.profits[0] // self.weights[0])
        """Profit per weight: an integer, since the weights have no common divisor."""
        self.total_weight = int(self.weights.sum())
        self.heaviest = int(self.weights.max())
        self.capacity = min(int(problem.capacities[0]) // divisor, self.total_weight)
        self.total_cost = int(self.costs.sum())
        self.budget = min(problem.budget, self.total_cost)

        self._bargains: Ints = np.argsort(self.costs / self.weights, kind="stable")
        """The items by falling weight per cost, nearly: no proof rests on this order."""
        spending = self.costs[self._bargains].cumsum()
        split = self._bargains[
            min(int(spending.searchsorted(self.budget, "right")), problem.size - 1)
        ]
        self.price = float(self.weights[split] / self.costs[split])
        self.rounding = (
            (problem.size + 8) * 2.0**-50 * (self.total_weight + self.price * self.budget)
        )
        worth = np.minimum(self.weights, self.price * self.costs).sum()
        self._priced_bound = math.ceil(worth - self.price * self.budget - self.rounding)
        self.least_left = max(0, self._priced_bound)
        """No plan leaves less weight."""
        self.parity_is_harmless = (
            self.capacity % 2 == 0 or int(self.costs @ (self.weights & 1)) > self.budget
        )
        """The leader cannot keep the follower from the capacity by leaving only even weights."""
        self.divisor = 1
        """The largest one found such that the leader can leave only its multiples."""

    @property
    def target(self) -> int:
        """The weight that the follower must be shown to reach."""
        return min(self.capacity, -(-self.progress.target // self.unit))

    def most_left(self) -> int:
        """About the most weight that a plan leaves if it spends the budget."""
        order = self._bargains[::-1]
        removed = order[self.costs[order].cumsum() <= self.budget]
        return self.total_weight - int(self.weights[removed].sum())

    def reduced_terms(self, ceiling: int) -> tuple[Ints, int]:
        """Costs and a budget that also bind every plan that leaves less weight than `ceiling`.

        A plan leaves the priced bound plus at least price·cost − weight per removed item.
        """
        budget = ceiling - self._priced_bound
        reduced = self.price * self.costs * (1 - 2.0**-50) - self.weights * (1 + 2.0**-50)
        return reduced.clip(0, min(budget + 1, 2**61)).astype(np.int64), budget

    def bundles(self, about: int) -> tuple[Ints, Ints]:
        """Items that each stand for some of equal weight, and costs under which they pay for all.

        An item of the bundle survives unless the leader pays for the whole bundle.
        """
        size = self.problem.size
        order = np.lexsort((self.costs, self.weights))
        rising = self.weights[order]
        firsts = np.flatnonzero(
            (np.arange(size) - rising.searchsorted(rising)) % -(-size // about) == 0
        )
        costs = np.zeros(size, np.int64)
        costs[order[firsts]] = np.add.reduceat(self.costs[order], firsts)
        return order[firsts], costs

    def pause(self) -> Iterator[None]:
        """End the slice if sorting the items takes about as long as one."""
        if self.problem.size > _ITEMS_PER_SLICE:
            yield

    def raise_bound(self, weight: int) -> None:
        self.progress.raise_bound(weight * self.unit)

    def offer(self, plan: Mask) -> int:
        """Offer the plan; return a weight that the follower reaches against it."""
        left = ~plan
        weight = int(self.weights[left].sum())
        if weight <= self.capacity:
            response = Response(left, weight * self.unit, weight * self.unit)
        else:
            response = respond(
                self.problem,
                plan,
                self.progress.clock,
                effort=_FOLLOWER_EFFORT,
                memory_limit=self.progress.memory_limit,
            )
        self.progress.offer(plan, response)
        return response.profit // self.unit

    def open(self) -> Iterator[None]:
        """Try the attacks that need no search, and give the bound of the greedy follower."""
        if self.least_left < self.capacity + self.heaviest:
            self._remove_most_weight()
        # Packing until an item does not fit wastes less than that item's weight.
        self.raise_bound(min(self.least_left, self.capacity - self.heaviest + 1))
        if self.progress.settled:
            return
        if self.progress.value > self.capacity * self.unit:
            self.offer(self._filled(np.zeros(self.problem.size, np.bool_)))
        yield from self._leave_only_multiples()

    def _leave_only_multiples(self) -> Iterator[None]:
        """Try small divisors, and a large one if the items hardest to remove share it."""
        shared = np.gcd.reduce(self.weights[self._bargains[-_SAMPLE:]])
        for divisor in sorted({*_DIVISORS, int(shared)} - {1}):
            others = self.weights % divisor > 0
            if self.costs @ others <= self.budget:
                self.divisor = divisor
                if self.capacity - self.capacity % divisor < self.target:
                    self.offer(self._filled(others))
            yield from self.pause()

    def _remove_most_weight(self) -> None:
        removal = solve_knapsack(
            self.weights, self.costs, self.budget, self.progress.clock, effort=_LEADER_EFFORT
        )
        self.least_left = max(self.least_left, self.total_weight - removal.ceiling)
        self.offer(removal.packed)

    def _filled(self, plan: Mask) -> Mask:
        """The plan, with the rest of the budget spent on the best bargains."""
        others = self._bargains[~plan[self._bargains]]
        plan[others[self.costs[others].cumsum() <= self.budget - self.costs @ plan]] = True
        return plan
