"""Several capacities or budgets: which proofs run, and for how long.

All take turns by counted work, so that runs repeat. Whichever promises the best bound gets most of
the time, and the others get enough to overtake it. docs/several-proofs.md has the arguments.
"""

import math
from contextlib import suppress

import numpy as np

from interknap.exact.schedule.race import Race, fading
from interknap.exact.several import fitting
from interknap.exact.several.boxes import likely_reach, search_boxes
from interknap.exact.several.cuts import Search
from interknap.exact.several.game import Game
from interknap.exact.several.lists import search_lists
from interknap.exact.several.plans import answer_best_plan, follow_prices, shake_plans, try_plan
from interknap.exact.several.reordering import Reordering
from interknap.problem import Problem
from interknap.problem.follower import quick_response
from interknap.problem.progress import OutOfMemory, Progress
from interknap.relaxation.restriction import restricted_bound
from interknap.relaxation.several.descent import descend
from interknap.relaxation.several.leader import greedy_plan
from interknap.runtime.turns import Crew, Steps, after, at_share, take_turns

# Work is counted in about nanoseconds, and shares are relative to a proof that leads.
# With so many numbers the proofs are slow to start, so a quick bound comes first.
_LARGE = 100_000
_FIRST_ANSWER, _LAST_ANSWER = 20_000_000, 2_000_000_000
# The leader's knapsack is needed in any case.
_FITTING_TRIAL, _FITTING_LEAST_PART = 50_000_000, 0.1
# The list bound shows its worth after a few programs for each capacity.
_LIST_TRIAL_PER_CAPACITY = 2_000_000
# With fewer capacities, the boxes are far better than any list or tree.
_MANY_CAPACITIES, _LIST_SHARE_BESIDE_BOXES = 5, 0.1
_REORDER_TRIAL_PER_CAPACITY = 10_000_000
# There is a box for each set of capacities, and the first bounds are low.
_BOX_DELAY, _BOX_TRIAL = 1_000_000, 100_000_000
_MOST_BOXED_CAPACITIES = 9
# One node of the tree must fit in a slice of work, and with many kinds it seldom gets far.
# It shows nothing between its rungs, so with many capacities and few kinds it keeps its share.
_CUT_TRIAL, _ENDLESS_TRIAL = 50_000_000, 2**62
_MOST_KINDS_TO_CUT, _MANY_KINDS, _CUT_SHARE_FOR_MANY = 3000, 150, 0.05
_FIRST_RUNG, _RUNG_GROWTH, _LEAST_RUNGS = 5_000_000, 3, 10
# The table of all sets has a known cost, so it waits until the others have spent as much.
_SETS_DELAY, _SETS_SHARE, _SETS_MEMORY = 2_000_000, 4, 1 / 4
# With several budgets, the leader's knapsack at the best prices is hard, and finds the best plans.
_PRICE_DELAY, _PRICE_SHARE, _PRICE_SHARE_FOR_BUDGETS = 5_000_000, 0.02, 0.3
_LATE_DELAY = 20_000_000
_SHAKE_SHARE, _ANSWER_SHARE = 0.05, 0.2


def solve_several(problem: Problem, progress: Progress) -> None:
    """Improve the plan and the bound until they meet."""
    plan = greedy_plan(problem, problem.profits.astype(np.float64))
    progress.offer(plan, quick_response(problem, plan))
    if progress.value == 0:
        return
    progress.raise_bound(_best_item_left(problem))
    progress.check()
    is_large = problem.weights.size + problem.cost_rows.size > _LARGE
    if is_large:
        progress.raise_bound(restricted_bound(problem, progress))
        progress.check()
    descent = descend(problem, progress, np.zeros(problem.dimensions), quick=is_large)
    game = Game(problem, progress)
    game.prices = descent.prices
    with Crew(progress.threads, progress.clock) as crew:
        _run(progress, try_plan(game, descent.plan, _FIRST_ANSWER))
        _run(progress, take_turns(_strands(game, crew)))
    if not progress.settled:  # only a lack of memory can leave it so
        progress.check()
        raise OutOfMemory

    # The bounds can meet before the follower has found a packing that earns the value.
    if progress.best[1].profit < progress.value:
        allowance = math.inf if progress.lower_bound == progress.value else _LAST_ANSWER
        for _ in try_plan(game, progress.plan, allowance):
            progress.check()


def _best_item_left(problem: Problem) -> int:
    """The leader cannot take all the items that are at least this good, and each fits alone."""
    order = np.argsort(-problem.profits)
    within = np.cumsum(problem.cost_rows[:, order], axis=1) <= problem.budgets[:, None]
    return int(problem.profits[order[within.all(axis=0).sum()]])


def _run(progress: Progress, steps: Steps) -> None:
    while not progress.settled:
        progress.check()
        if next(steps, None) is None:
            return


def _strands(game: Game, crew: Crew) -> list[Steps]:
    problem, progress, kinds = game.problem, game.progress, len(game.rules.counts)
    dimensions, race = problem.dimensions, Race(lambda: game.cutoff + 1)

    def by_lists() -> Steps:
        # Its many short programs are mostly Python, which a second thread would only slow down.
        cases, alone = search_lists(game), Crew(1, progress.clock)
        share = _LIST_SHARE_BESIDE_BOXES if 1 < dimensions < _MANY_CAPACITIES else 1
        steps = at_share(cases.steps(alone), share)
        return race.run(steps, lambda: cases.bound, _LIST_TRIAL_PER_CAPACITY * dimensions)

    def by_better_lists() -> Steps:
        lists = Reordering(game)
        return race.run(
            lists.steps(), lambda: lists.bound, _REORDER_TRIAL_PER_CAPACITY * dimensions
        )

    def by_boxes() -> Steps:
        cases = search_boxes(game)
        return race.run(cases.steps(crew), lambda: cases.bound, _BOX_TRIAL, likely_reach(game))

    def by_cuts() -> Steps:
        ladder = _Ladder(game, crew)
        if kinds > _MANY_KINDS:
            steps = at_share(ladder.steps(), _CUT_SHARE_FOR_MANY)
            return race.run(steps, lambda: ladder.bound, _CUT_TRIAL)
        trial = _CUT_TRIAL if dimensions < _MANY_CAPACITIES else _ENDLESS_TRIAL
        return race.run(ladder.steps(), lambda: ladder.bound, trial)

    proofs = [by_lists(), after(_SETS_DELAY, lambda: _all_sets_steps(problem, progress))]
    if dimensions >= _MANY_CAPACITIES:
        proofs.append(after(_LATE_DELAY + _LIST_TRIAL_PER_CAPACITY * dimensions, by_better_lists))
    if dimensions <= _MOST_BOXED_CAPACITIES:
        proofs.append(after(_BOX_DELAY * dimensions**2, by_boxes))
    if kinds <= _MOST_KINDS_TO_CUT:
        proofs.append(by_cuts())
    leader = fading(
        fitting.steps(game, crew),
        _FITTING_TRIAL,
        lambda: game.fitting_bound <= max(game.overloading_bound, progress.lower_bound),
        _FITTING_LEAST_PART,
    )
    price_share = _PRICE_SHARE if len(problem.budgets) == 1 else _PRICE_SHARE_FOR_BUDGETS
    plans = [
        after(_PRICE_DELAY, lambda: at_share(follow_prices(game, crew), price_share)),
        after(_LATE_DELAY, lambda: at_share(shake_plans(game), _SHAKE_SHARE)),
        after(_LATE_DELAY, lambda: at_share(_keep_answering(game), _ANSWER_SHARE)),
    ]
    running = set(proofs)

    def while_needed(steps: Steps) -> Steps:
        """Until only the leader's knapsack is left, or no proof is, or it runs out of memory."""
        with suppress(OutOfMemory):
            while running and game.overloading_bound <= game.cutoff:
                if (work := next(steps, None)) is None:
                    break
                yield work
        running.discard(steps)

    return [leader, *map(while_needed, (*proofs, *plans))]


def _all_sets_steps(problem: Problem, progress: Progress) -> Steps:
    from interknap.exact import subsets

    if subsets.fits(problem, int(_SETS_MEMORY * progress.memory_limit)):
        yield subsets.work_per_aim(problem)
        yield from at_share(subsets.steps(problem, progress), _SETS_SHARE)


class _Ladder:
    """The tree at rising thresholds, each a few times harder than the last, and then the target.

    A search proves nothing until it ends. The rungs keep the bound moving, and since their work
    grows geometrically they add little to a proof that is within reach.
    """

    def __init__(self, game: Game, crew: Crew) -> None:
        self._game, self._crew = game, crew
        self.bound = 0

    def steps(self) -> Steps:
        game, progress = self._game, self._game.progress
        final = Search(game, progress.value)
        yield from self._climb(final, _CUT_TRIAL)
        step, last_work = math.inf, 1.0 * _FIRST_RUNG
        while True:
            # The rungs below another proof's bound gain nothing, but teach the size of a step.
            step = min(step, progress.target / _LEAST_RUNGS)
            rung = self.bound + math.ceil(step)
            near = rung + 1.5 * step >= progress.target
            search = final if near else Search(game, rung)
            yield from self._climb(search, last_work * _RUNG_GROWTH ** (3 if near else 2))
            if search.finished:
                growth = math.log(max(search.work / last_work, 1.01), _RUNG_GROWTH)
                step *= min(max(1 / growth, 0.5), 1.3)
                last_work = max(last_work, search.work)
            else:
                step, last_work = max(step / 2.5, 0.5), 1.5 * last_work

    def _climb(self, search: Search, allowance: float) -> Steps:
        for work in search.run(allowance, self._crew):
            if search.finished:
                self._game.raise_bound(search.threshold)
                self.bound = search.threshold
            yield work


def _keep_answering(game: Game) -> Steps:
    while True:
        yield from answer_best_plan(game)
        yield _FIRST_ANSWER
