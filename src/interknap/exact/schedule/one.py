"""One capacity and one budget: start from the paper's plan, improve it, and prove it optimal.

docs/proofs.md has the arguments.
"""

from itertools import chain, repeat

from interknap.exact import subset_sum
from interknap.exact.referee import Referee
from interknap.exact.schedule.opening import Opening, open_run
from interknap.exact.split import SplitSearch
from interknap.problem import Problem
from interknap.problem.progress import OutOfMemory, Progress
from interknap.relaxation.leader import solve_price
from interknap.runtime.turns import Crew, Steps, after, take_turns

# Each proof's shares and limits. Times are nanoseconds of counted work.
# Memory is a share of the run's limit; the referee keeps a quarter for the follower's knapsacks.

# The relaxation: a hard knapsack at one price must not keep the proofs from starting.
_RELAXATION_EFFORT = 2**22

# The split search has the share 1 of the time. The plans without a split get as much.
_SPLIT_MEMORY = 1 / 8
_UNSPLIT_MEMORY = 1 / 8

# The table game. Most searches end before it starts, and so never pay for a table.
_TABLE_DELAY = 2_000_000
_TABLE_MEMORY = 5 / 8

# The subset-sum proof is by far the best where it applies, so its slices are charged little.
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
    opening = yield from open_run(problem, progress, _RELAXATION_EFFORT)
    if opening is None:
        return
    items, referee, parked, unsplit_are_open = opening
    with Crew(progress.threads, progress.clock) as crew:
        search = SplitSearch(items, referee, parked, int(_SPLIT_MEMORY * progress.memory_limit))
        proofs = [
            search.steps(crew),
            after(_TABLE_DELAY, lambda: _table_steps(opening, search, crew)),
        ]
        if unsplit_are_open:
            proofs.append(_unsplit_steps(problem, referee))
        yield from take_turns(proofs)


def _table_steps(opening: Opening, search: SplitSearch, crew: Crew) -> Steps:
    from interknap.exact import table

    memory = int(_TABLE_MEMORY * opening.referee.progress.memory_limit)
    return table.steps(opening.items, opening.referee, search, crew, memory)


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
            memory_limit=int(_UNSPLIT_MEMORY * progress.memory_limit),
        )
        if value < progress.value:
            referee.judge(plan)
        referee.prove(0, bound)
        if bound >= progress.target:
            return
        yield 5 * effort
