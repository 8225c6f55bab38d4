"""The exact method for several capacities.

One search tree settles most instances at once. Where it does not, it shares the time with cheaper
ways to better plans and bounds. Time is shared by counted work, so that runs repeat.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np

from interknap.exact.several.game import Game
from interknap.exact.several.mixture import mix_packings
from interknap.exact.several.plans import answer_best_plan, improve_plans, try_plan
from interknap.exact.several.relaxing import follow_relaxation
from interknap.exact.several.search import Search
from interknap.problem import Problem
from interknap.problem.follower import quick_response
from interknap.problem.progress import Progress
from interknap.relaxation.several.descent import descend, greedy_plan

__all__ = ["solve_several"]

# Work is counted in about nanoseconds.
_FIRST_ANSWER = 20_000_000
_OPENING = 150_000_000
_LAST_ANSWER = 2_000_000_000
_RUNG_GROWTH = 3
# One node of the tree must fit in a slice of work.
_MOST_KINDS_TO_SEARCH = 3000
# Beyond this the tree seldom gets far, and the other bounds matter more.
_MANY_KINDS = 150
_FEW_CAPACITIES = 6
# Where the other bounds take a while to come, and this one does not.
_RESTRICTED_SIZES = range(1000, 300_000)


def solve_several(problem: Problem, progress: Progress) -> None:
    """Improve the plan and the bound until they meet, or the instance is too large to go on."""
    plan = greedy_plan(problem, problem.profits.astype(np.float64))
    progress.offer(plan, quick_response(problem, plan))
    if progress.value == 0:
        return
    # The leader cannot take all the items that are at least this good, and each fits alone.
    order = np.argsort(-problem.profits)
    split = np.searchsorted(np.cumsum(problem.costs[order]), problem.budget, side="right")
    progress.raise_bound(int(problem.profits[order[split]]))
    progress.check()
    if problem.size in _RESTRICTED_SIZES:
        from interknap.relaxation.restriction import restricted_bound

        progress.raise_bound(restricted_bound(problem, progress))

    plan = descend(problem, progress, np.zeros(problem.dimensions)).plan
    game = Game(problem, progress)
    _share_time(progress, [(try_plan(game, plan, _FIRST_ANSWER), 1)])
    helpers = ThreadPoolExecutor(progress.threads - 1) if progress.threads > 1 else nullcontext()
    with helpers as pool:
        _close_gap(game, pool)
    if not progress.settled:
        progress.notes.append("The instance is too large to search for a proof of optimality.")

    # The bounds can meet before the follower has found a packing that earns the value.
    if progress.best[1].profit < progress.value:
        allowance = math.inf if progress.lower_bound == progress.value else _LAST_ANSWER
        for _ in try_plan(game, progress.plan, allowance):
            progress.check()


def _close_gap(game: Game, pool: Executor | None) -> None:
    problem, progress, kinds = game.problem, game.progress, len(game.rules.counts)
    # The average of packings is commonly a fifth below the value; the relaxation may do better.
    rounding_loss = problem.dimensions * int(game.rules.profits.max())
    promising = problem.dimensions <= _FEW_CAPACITIES and 5 * rounding_loss < progress.value
    strands = [(follow_relaxation(game), 20.0 if promising else 1.0), (mix_packings(game), 2.0)]
    if kinds <= _MOST_KINDS_TO_SEARCH:
        final = Search(game, progress.value)
        if kinds <= _MANY_KINDS:
            _share_time(progress, [(_prove(game, final, _OPENING, pool), 1)])
        strands.append((improve_plans(game), 1.0))
        strands.append((_keep_answering(game), 4.0 if kinds <= _MANY_KINDS else 2.0))
        strands.append((_climb(game, final, pool), 12.0 if kinds <= _MANY_KINDS else 0.5))
    _share_time(progress, strands)


def _share_time(progress: Progress, strands: list[tuple[Iterator[int], float]]) -> None:
    """Advance the strand that is furthest behind its share, until all end or the run is settled."""
    spent = dict.fromkeys(range(len(strands)), 0.0)
    while spent and not progress.settled:
        progress.check()
        index = min(spent, key=spent.__getitem__)
        steps, share = strands[index]
        work = next(steps, None)
        if work is None:
            del spent[index]
        else:
            spent[index] += work / share


def _prove(game: Game, search: Search, allowance: float, pool: Executor | None) -> Iterator[int]:
    for work in search.run(allowance, pool):
        if search.finished:
            game.raise_bound(search.threshold)
        yield work


def _climb(game: Game, final: Search, pool: Executor | None) -> Iterator[int]:
    """Prove rising thresholds, each a few times harder than the last, and at last the target.

    A search proves nothing until it ends. The rungs keep the bound moving, and since their work
    grows geometrically they add little to a proof that is within reach.
    """
    progress = game.progress
    step, last_work = (progress.target - progress.lower_bound) / 8, _OPENING / 30
    while True:
        rung = progress.lower_bound + math.ceil(step)
        near = rung + 1.5 * step >= progress.target
        search = final if near else Search(game, rung)
        yield from _prove(game, search, last_work * _RUNG_GROWTH ** (3 if near else 2), pool)
        if search.finished:
            growth = math.log(max(search.work / last_work, 1.01), _RUNG_GROWTH)
            step *= min(max(1 / growth, 0.5), 1.3)
            last_work = max(last_work, search.work)
        else:
            step, last_work = max(step / 2.5, 0.5), 1.5 * last_work


def _keep_answering(game: Game) -> Iterator[int]:
    while True:
        yield from answer_best_plan(game)
        yield _FIRST_ANSWER
