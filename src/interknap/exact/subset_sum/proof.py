"""The proof that the follower reaches a given weight against every plan.

Searches take turns. The plain one is complete by itself. The others deal only with plans that
leave much weight, and so lower the ceiling under which plans are still in doubt.
"""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from interknap.exact.subset_sum import orders, tree
from interknap.exact.subset_sum.game import Game
from interknap.exact.subset_sum.search import Search
from interknap.runtime.turns import Steps

# In multiples of the heaviest weight: runs mostly start within the margin.
_MARGIN = 3
_CIRCULAR_HORIZON = 8
_STAGE_HORIZON = 16
_PLAIN_HORIZON = 64

_DEAR_SHARE = 0.98
_STAGE_GROWTH = 4
_HEAVIEST_FOR_PARITY = 4096
_FEW_ITEMS = 30
_FEW_WEIGHTS = 20
_ITEMS_FOR_STAGES = 300
_BUNDLES = 3000


class Turn(NamedTuple):
    search: Iterator[None]
    period: Callable[[], int] = lambda: 1
    """The search gets a slice once in this many rounds."""

    def steps(self) -> Steps:
        return (self.period() for _ in self.search)


class Proof:
    """Raises the lower bound to `level`, or to the game's target once that is lower."""

    def __init__(self, game: Game, level: int) -> None:
        self._game = game
        self._level = level
        self.ceiling = game.total_weight + 1
        """The follower reaches the level against each full plan that leaves this much or more."""

    @property
    def level(self) -> int:
        return min(self._level, self._game.target)

    @property
    def done(self) -> bool:
        return self._game.progress.lower_bound >= self.level * self._game.unit

    def turns(self) -> list[Turn]:
        """The searches that suit the number of items, the likeliest to succeed first."""
        size = self._game.problem.size
        if size <= _FEW_ITEMS:
            return [Turn(self.plain())]
        # With many distinct weights and no ceiling, the plain search mostly just finds plans.
        few = np.count_nonzero(np.diff(self._game.weights)) < _FEW_WEIGHTS
        plain = Turn(
            self.plain(), lambda: 1 if few or self.ceiling <= self._game.total_weight else 8
        )
        if size < _ITEMS_FOR_STAGES:
            return [Turn(self.circular()), plain]
        staged = chain(self.stages(), self.reduced_costs())
        return [Turn(self.circular(), lambda: 3), Turn(staged), plain]

    def plain(self) -> Iterator[None]:
        game = self._game
        # By symmetry, rooms beyond the weight left less the level say nothing new.
        useful = max(game.most_left(), game.capacity) - self.level + game.heaviest
        horizon = min(self._horizon(_PLAIN_HORIZON), useful)
        order = orders.hard_to_remove_first(game)
        yield from game.pause()
        yield from self._run(Search(game, order, circular=False, horizon=horizon), game.least_left)

    def circular(self) -> Iterator[None]:
        game = self._game
        order = orders.mixed_weights(game.costs)
        yield from game.pause()
        floor, horizon = self._floor(), self._horizon(_CIRCULAR_HORIZON)
        # The cheapest items branch freely and add little, so try without them first.
        dear = order[game.costs[order].cumsum() <= _DEAR_SHARE * game.total_cost]
        if len(dear):
            search = Search(game, dear, circular=True, horizon=horizon, costs=game.costs)
            yield from self._run(search, floor, finds_plans=False)
        if floor < self.ceiling:
            yield from self._run(Search(game, order, circular=True, horizon=horizon), floor)

    def reduced_costs(self) -> Iterator[None]:
        """Plans under the ceiling can remove few of the items that are dear for their weight."""
        game = self._game
        floor = self._floor()
        if floor >= self.ceiling:
            return
        costs, budget = game.reduced_terms(self.ceiling)
        dear = np.flatnonzero(3 * costs > costs.max())
        if not budget < costs[dear].sum(dtype=float) < 2.0**61:
            return
        order = dear[orders.mixed_weights(costs[dear])]
        horizon = self._horizon(_CIRCULAR_HORIZON)
        search = Search(game, order, circular=True, horizon=horizon, costs=costs, budget=budget)
        yield from self._run(search, floor, finds_plans=False)

    def stages(self) -> Iterator[None]:
        """Stretch a run a few items at a time. Each stage gives the leader those used so far."""
        game = self._game
        level = self.level
        goal = length = width = game.capacity - level + 1
        budget, start, used = game.budget, 0, 0
        # Close weights often all have one parity, so runs of every other room come sooner.
        parity = width == 1 and game.parity_is_harmless and game.heaviest <= _HEAVIEST_FOR_PARITY
        if parity:
            # One odd item is set aside, to fill the gaps at the end.
            budget += int(game.costs.max())
            start = used = game.heaviest
        last_goal, horizon = game.heaviest << parity, self._horizon(_STAGE_HORIZON)
        items, costs = game.bundles(_BUNDLES)
        yield from game.pause()
        while goal < last_goal:
            if budget >= game.total_cost:
                return
            goal = min(last_goal, _STAGE_GROWTH * max(goal, game.heaviest // game.problem.size))
            order = items[
                orders.stepping_weights(game.weights[items], costs[items], max(1, length // 2))
            ]
            yield from game.pause()
            search = Search(game, order, circular=True, horizon=horizon, costs=costs, budget=budget)
            while (outcome := search.stretch(length, goal, parity)) == tree.PAUSED:
                yield
                if self.ceiling <= level + start:
                    return
            if outcome != tree.CLOSED:
                return
            length = goal - parity
            budget += search.most("run_cost")
            start += search.most("run_start") + parity
            used += search.most("run_weight")
            yield
        if used + width <= game.capacity:
            self._cover(level + start, level)
        elif start <= game.capacity:
            self._cover(game.capacity + used, level)

    def _horizon(self, multiple: int) -> int:
        return min(self._game.capacity, multiple * self._game.heaviest)

    def _floor(self) -> int:
        """Plans that leave barely enough weight are best left to the plain search, if few."""
        game = self._game
        if np.ptp(game.weights / game.costs) == 0:
            return game.least_left
        return max(game.least_left, min(game.total_weight, self.level + _MARGIN * game.heaviest))

    def _run(self, search: Search, floor: int, *, finds_plans: bool = True) -> Iterator[None]:
        game = self._game
        while floor < self.ceiling:
            level = self.level
            outcome = search.advance(game.capacity - level + 1, floor, self.ceiling)
            if outcome == tree.CLOSED:
                self._cover(floor, level)
                return
            if outcome == tree.FULL or (outcome == tree.LEAF and not finds_plans):
                return
            for plan in search.leaves:
                if game.offer(plan) < self.level:
                    return  # The follower's knapsack was too hard to tell.
            yield

    def _cover(self, floor: int, level: int) -> None:
        self.ceiling = min(self.ceiling, floor)
        if self.ceiling <= self._game.least_left:
            # Levels only fall, so the latest one holds in every range covered so far.
            self._game.raise_bound(min(level, self.level))
