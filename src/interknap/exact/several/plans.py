"""Better plans, found without proving anything."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from interknap.exact.several.cuts import Search
from interknap.exact.several.game import Game
from interknap.problem.follower import quick_response
from interknap.relaxation.several.descent import descend, price_plan
from interknap.relaxation.several.leader import LeaderPacker, budget_prices, solve_leader
from interknap.runtime.arrays import Floats, Ints, Mask
from interknap.runtime.turns import Crew, Steps

# Work is counted in about nanoseconds.
_ANSWER_WORK = 30_000_000
_NEIGHBOURHOOD_WORK = 30_000_000
_FIRST_KNAPSACK_WORK = 10_000_000
_FIRST_EFFORT = 2**18
_NANOSECONDS_PER_EFFORT = 5
_FIRST_NEIGHBOURHOOD = 16
_PRICE_NOISE = 0.7
_GAIN_STEPS = 2**20


def try_plan(game: Game, plan: Mask, allowance: float = _ANSWER_WORK) -> Steps:
    """Let the follower answer the plan until it is settled whether it is the best so far."""
    kept = game.spend_rest(game.kept(plan))
    for work in game.judge(kept, game.packer(kept), game.progress.value):
        yield work
        allowance -= work
        if allowance <= 0:
            return


def answer_best_plan(game: Game) -> Steps:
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


def leader_steps(
    game: Game, gains: Ints, crew: Crew, floor: Callable[[], int]
) -> Iterator[tuple[int, int]]:
    """Interdict the most gain, and offer each plan that takes more than `floor()`, which may rise.

    Yields a ceiling on what any plan takes, and the work of each slice.
    """
    problem, progress = game.problem, game.progress
    if len(problem.budgets) == 1:
        for doublings in range(24):
            effort, least = _FIRST_EFFORT << doublings, max(floor(), -1)
            plan, taken, ceiling = solve_leader(problem, gains, progress, least, effort)
            work = _offer(game, plan) if taken > least else 0
            ended = ceiling <= max(taken, least)
            work += 100 * problem.size + (0 if ended else _NANOSECONDS_PER_EFFORT * effort)
            yield max(ceiling, least), work
            if ended:
                return
        return
    leader = LeaderPacker(problem, gains, crew)
    packer, offered = leader.packer, -1
    # Look at the packer before its first slice, and after its last.
    for work in chain([0], packer.improve(None, progress.memory_limit // 4), [0]):
        packer.floor = max(packer.floor, floor())
        if packer.profit > max(offered, floor()):
            offered, work = packer.profit, work + _offer(game, leader.plan)
        yield max(packer.ceiling, packer.profit, packer.floor), work


def _offer(game: Game, plan: Mask) -> int:
    game.progress.offer(plan, quick_response(game.problem, plan))
    return sum(try_plan(game, plan, _ANSWER_WORK // 10))


def follow_prices(game: Game, crew: Crew) -> Steps:
    """Solve the leader's knapsack for the profit above the best prices known."""
    problem, progress = game.problem, game.progress
    allowance, solved = _FIRST_KNAPSACK_WORK, set()
    while True:
        own = price_plan(problem, progress, progress.plan).prices
        untried = [prices for prices in (game.prices, own) if prices.tobytes() not in solved]
        yield _ANSWER_WORK // 10 if untried else _ANSWER_WORK
        for prices in untried[:1]:
            gains = np.maximum(problem.profits - prices @ problem.weights, 0)
            whole = np.ceil(gains * (_GAIN_STEPS / (gains.max() + 1e-9))).astype(np.int64)
            spent = 0
            for _, work in leader_steps(game, whole, crew, lambda: -1):
                yield work
                spent += work
                # A search goes on as long as its prices are the best known.
                if spent > allowance and prices is not game.prices:
                    allowance *= 2
                    break
            else:
                solved.add(prices.tobytes())


def shake_plans(game: Game) -> Steps:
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
            rows = problem.dimensions + len(problem.budgets)
            yield 6 * (100_000 + 10 * problem.size * rows * (rows + 10))
            # With a hard follower, a plan wins only by a lower ceiling, which takes no search.
            exact = progress.best[1].profit == progress.value
            yield from try_plan(game, found.plan, _ANSWER_WORK if exact else 0)
        if progress.best[1].profit == progress.value:
            search = Search(game, progress.value, *_neighbourhood(game, shaken, size, random))
            yield from search.run(_NEIGHBOURHOOD_WORK)
            size = min(size + 2, 2 * len(rules.counts)) if search.finished else max(size - 2, 4)


def _neighbourhood(
    game: Game, prices: Floats, size: int, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """Ranges of kept copies that leave `size` doubtful kinds of the best plan open."""
    problem, rules = game.problem, game.rules
    kept = game.kept(game.progress.plan)
    costs = budget_prices(problem, problem.profits - prices @ problem.weights) @ rules.costs
    ratios = (rules.profits - prices @ rules.weights) / costs
    rank = np.argsort(np.argsort(ratios * random.lognormal(0, 0.3, len(ratios))))
    lower, upper = kept.copy(), kept.copy()
    for side, key in ((kept > 0, -rank), (kept < rules.counts, rank)):
        kinds = side.nonzero()[0]
        nearest = kinds[np.argsort(key[kinds])[: size // 2]]
        lower[nearest], upper[nearest] = 0, rules.counts[nearest]
    return lower, upper
