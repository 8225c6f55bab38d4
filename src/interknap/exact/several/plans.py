"""Better plans, found without proving anything."""

from collections.abc import Iterator

import numpy as np

from interknap.exact.several.game import Game
from interknap.exact.several.search import Search
from interknap.relaxation.several.descent import descend, price_plan
from interknap.runtime.arrays import Mask

# Work is counted in about nanoseconds.
_NEIGHBOURHOOD_WORK = 30_000_000
_FIRST_NEIGHBOURHOOD = 16
_PRICE_NOISE = 0.7


def try_plan(game: Game, plan: Mask, allowance: float) -> Iterator[int]:
    """Let the follower answer the plan until it is settled whether it is the best so far."""
    kept = game.kept(plan)
    for work in game.judge(kept, game.packer(kept), game.progress.value):
        yield work
        allowance -= work
        if allowance <= 0:
            return


def answer_best_plan(game: Game) -> Iterator[int]:
    """Work on the follower's knapsack for the best plan, whichever that is, until it is solved."""
    progress = game.progress
    while progress.best[1].profit < progress.value:
        value, kept = progress.value, game.kept(progress.plan)
        for work in game.judge(kept, game.packer(kept), value):
            yield work
            if progress.value < value:
                break
        else:
            return


def improve_plans(game: Game) -> Iterator[int]:
    """Descend from shaken prices; and re-decide the items that are nearest to changing sides."""
    problem, progress, rules = game.problem, game.progress, game.rules
    random = np.random.default_rng(0)
    size = _FIRST_NEIGHBOURHOOD
    while True:
        prices = price_plan(problem, progress, progress.plan).prices
        for _ in range(2):
            noise = random.lognormal(0, _PRICE_NOISE * random.random(), len(prices))
            shaken = noise * (
                prices + 0.1 * (prices @ rules.capacities) / len(prices) / (rules.capacities + 1)
            )
            found = descend(problem, progress, shaken)
            yield 6 * (100_000 + 10 * problem.weights.size * (len(prices) + 10))
            # With a hard follower, a plan wins only by a lower ceiling, which takes no search.
            exact = progress.best[1].profit == progress.value
            yield from try_plan(game, found.plan, _NEIGHBOURHOOD_WORK if exact else 0)
        if progress.best[1].profit < progress.value:
            continue

        kept = game.kept(progress.plan)
        ratios = (rules.profits - shaken @ rules.weights) / rules.costs
        rank = np.argsort(np.argsort(ratios * random.lognormal(0, 0.3, len(ratios))))
        lower, upper = kept.copy(), kept.copy()
        for side, key in ((kept > 0, -rank), (kept < rules.counts, rank)):
            kinds = side.nonzero()[0]
            nearest = kinds[np.argsort(key[kinds])[: size // 2]]
            lower[nearest], upper[nearest] = 0, rules.counts[nearest]
        search = Search(game, progress.value, lower, upper)
        yield from search.run(_NEIGHBOURHOOD_WORK)
        size = min(size + 2, 2 * len(kept)) if search.finished else max(size - 2, 4)
