"""One capacity and one budget: start from the paper's plan, improve it, and prove it optimal.

docs/proofs.md has the arguments.
"""

import math
from itertools import chain, repeat

from interknap.exact import subset_sum
from interknap.exact.items import Items, tightened
from interknap.exact.referee import Referee
from interknap.exact.split import SplitSearch, screen
from interknap.problem import Problem
from interknap.problem.progress import OutOfMemory, Progress
from interknap.relaxation import solve_relaxation
from interknap.relaxation.leader import solve_price
from interknap.runtime.turns import Crew, Steps, take_turns

# A hard knapsack at one price must not keep the proofs from starting.
_RELAXATION_EFFORT = 2**22
# In nanoseconds. Most searches end within this time, and so never pay for a table.
_HEAD_START = 2_000_000
# Where the subset-sum proof applies it is by far the best, so its slices are charged little.
_FREE_SUBSET_SUM_SLICES = 4
_SUBSET_SUM_SLICE = 500_000


def solve_one(problem: Problem, progress: Progress) -> None:
    """Work until `progress` is settled, or it has a note that says why not."""
    steps = _by_split_item(problem, progress)
    if subset_sum.applies(problem):
        charges = chain(repeat(0, _FREE_SUBSET_SUM_SLICES), repeat(_SUBSET_SUM_SLICE))
        slices = (next(charges) for _ in subset_sum.steps(problem, progress))
        steps = take_turns([slices, steps])
    for _ in steps:
        if progress.settled:
            return
        progress.check()
    if not progress.settled:  # only a knapsack that was cut short can leave it so
        progress.check()
        raise OutOfMemory


def _by_split_item(problem: Problem, progress: Progress) -> Steps:
    if progress.lower_bound and progress.settled:
        return
    relaxed = solve_relaxation(problem, progress, effort=_RELAXATION_EFFORT)
    if progress.settled:
        return
    progress.report()
    items = tightened(problem)
    # Against a plan that leaves no more than fits, the follower earns F(x) itself.
    referee = Referee(problem, progress, items.profit_step, math.ceil(relaxed.bound))
    referee.judge(relaxed.plan)
    parked = yield from screen(items, referee)

    with Crew(progress.threads, progress.clock) as crew:
        search = SplitSearch(items, referee, parked, progress.memory_limit // 8)
        proofs = [search.steps(crew), _table_steps(items, referee, search, crew)]
        if relaxed.bound < relaxed.value:
            proofs.append(_unsplit_steps(problem, referee))
        yield from take_turns(proofs)


def _table_steps(items: Items, referee: Referee, search: SplitSearch, crew: Crew) -> Steps:
    yield _HEAD_START
    from interknap.exact import table

    yield from table.steps(items, referee, search, crew, referee.progress.memory_limit * 5 // 8)


def _unsplit_steps(problem: Problem, referee: Referee) -> Steps:
    """Settle the plans that leave no more than fits, by the leader's knapsack at the price 0."""
    progress = referee.progress
    for doublings in range(32):
        effort = _RELAXATION_EFFORT << doublings
        plan, value, bound, _ = solve_price(
            problem,
            problem.size,
            progress.clock,
            below=(progress.value, 1),
            effort=effort,
            memory_limit=progress.memory_limit // 8,
        )
        if value < progress.value:
            referee.judge(plan)
        referee.prove(0, bound)
        if bound >= progress.target:
            return
        yield 5 * effort
