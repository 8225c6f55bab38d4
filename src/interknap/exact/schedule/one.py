"""One capacity and one budget: start from the paper's plan, improve it, and prove it optimal.

The proofs take turns. Each is imported when its turn first comes, which in most runs is never.
docs/proofs.md has the arguments.
"""

import math
from functools import partial
from itertools import chain, repeat

from interknap.exact.referee import Referee
from interknap.exact.schedule.opening import Opening, open_run
from interknap.exact.split import SplitSearch
from interknap.problem import Problem
from interknap.problem.progress import OutOfMemory, Progress
from interknap.relaxation.leader import solve_price
from interknap.runtime.turns import Crew, Steps, after, at_share, take_turns

# Each proof's shares and limits. Times are nanoseconds of counted work, and a proof with a delay
# waits until the split search has had that long. Memory is a share of the run's limit; the referee
# keeps a quarter for the follower's knapsacks.

# The relaxation: a hard knapsack at one price must not keep the proofs from starting.
_RELAXATION_EFFORT = 2**22

# The split search has the share 1 of the time. The plans without a split get as much.
_SPLIT_MEMORY = 1 / 8
_UNSPLIT_DELAY, _UNSPLIT_MEMORY = 2_000_000, 1 / 8

# Plans whose knapsack is hard get ever more effort. Their values would lower the cutoff.
_RETRIAL_SHARE = 4

# The table game, with exact and with rounded weights. Its first search lasts the patience.
_TABLE_DELAY = 2_000_000
_TABLE_SHARE, _ROUNDED_TABLE_SHARE = 8, 3
_TABLE_PATIENCE = 20_000_000
_TABLE_MEMORY = 1 / 2

# The sparse table mostly finds at once that it does not fit. Where it does, it fills quickly.
_SPARSE_DELAY = 8_000_000
_SPARSE_SHARE, _SPARSE_FILLING_SHARE = 1, 8
_SPARSE_MEMORY = 1 / 8

# The lattice game stops at the first split that it cannot close, so a failure costs little.
_LATTICE_DELAY = 12_000_000
_LATTICE_SHARE, _LATTICE_CLOSING_SHARE = 2, 16
_LATTICE_MEMORY = 1 / 8
# Both go through the items in plain Python, which with more of them would make a slice too long.
_MOST_ITEMS_FOR_STATES = 50_000

# The table over all sets is sure to end, so once it has started it gets most of the time. Its delay
# grows with the work of one of its aims. With few items it starts before any other table, and gets
# all of the time and their memory; then no step before it may be long either.
_SETS_DELAY, _SETS_DELAY_PER_WORK = 1_300_000, 1 / 32
_SETS_SHARE = 32
_SETS_MEMORY, _SETS_MEMORY_FOR_FEW = 1 / 4, 3 / 4
_FEW_ITEMS, _RELAXATION_EFFORT_FOR_FEW = 25, 2**12
# Few items with large weights form no runs of sums, and a split that holds out seldom closes soon.
# So all before the table is hurried, and is then too short to need the compiler.
_LARGE_WEIGHT, _HASTE = 2**20, 8

# The subset-sum proof is by far the best where it applies, so its slices are charged little.
_FREE_SUBSET_SUM_SLICES = 4
_SUBSET_SUM_SLICE = 500_000
# Where profits are only nearly proportional, it narrows the gap and cannot close it.
_LEAST_PRICE_DELAY = 12_000_000
_LEAST_PRICE_SLICE = 1_500_000


def solve_one(problem: Problem, progress: Progress) -> None:
    """Work until `progress` is settled, or it has a note that says why not."""
    steps = _by_split_item(problem, progress)
    if is_proportional(problem) and _haste(problem) == 1:
        steps = take_turns([_subset_sum_steps(problem, progress), steps])
    for _ in steps:
        if progress.settled:
            return
        progress.check()
    if not progress.settled:  # only a knapsack that was cut short can leave it so
        progress.check()
        raise OutOfMemory


def is_proportional(problem: Problem) -> bool:
    """Whether there is one capacity, and every item has the same profit per weight."""
    if problem.dimensions != 1 or problem.size == 0:
        return False
    # The items are in order of profit per weight, so the ends tell.
    profits, weights = problem.profits, problem.weights
    first, last = weights.item(0), weights.item(-1)
    return first > 0 and profits.item(0) * last == profits.item(-1) * first


def _haste(problem: Problem) -> int:
    return _HASTE if problem.size <= _FEW_ITEMS and problem.weights.max() >= _LARGE_WEIGHT else 1


def _by_split_item(problem: Problem, progress: Progress) -> Steps:
    effort = _RELAXATION_EFFORT_FOR_FEW if problem.size <= _FEW_ITEMS else _RELAXATION_EFFORT
    haste = _haste(problem)
    opening = yield from open_run(problem, progress, effort, haste)
    if opening is None:
        return
    items, referee, parked, unsplit_are_open = opening
    with Crew(progress.threads, progress.clock) as crew:
        search = SplitSearch(items, referee, parked, int(_SPLIT_MEMORY * progress.memory_limit))
        proofs = [
            search.steps(crew),
            at_share(referee.retrials(), _RETRIAL_SHARE),
            after(_SETS_DELAY // haste, partial(_all_sets_steps, problem, progress)),
            after(_TABLE_DELAY, partial(_table_steps, opening, search, crew)),
        ]
        if not is_proportional(problem):
            proofs.append(after(_LEAST_PRICE_DELAY, partial(_least_price_steps, problem, progress)))
            if problem.size <= _MOST_ITEMS_FOR_STATES:
                proofs.append(after(_SPARSE_DELAY, partial(_sparse_steps, opening, search)))
                proofs.append(after(_LATTICE_DELAY, partial(_lattice_steps, opening, search, crew)))
        if unsplit_are_open:
            proofs.append(after(_UNSPLIT_DELAY, partial(_unsplit_steps, problem, referee)))
        yield from take_turns(proofs)
    yield from referee.retrials()


def _subset_sum_steps(problem: Problem, progress: Progress) -> Steps:
    from interknap.exact import subset_sum

    charges = chain(repeat(0, _FREE_SUBSET_SUM_SLICES), repeat(_SUBSET_SUM_SLICE))
    return (next(charges) for _ in subset_sum.steps(problem, progress))


def _least_price_steps(problem: Problem, progress: Progress) -> Steps:
    from interknap.exact import subset_sum

    return (_LEAST_PRICE_SLICE for _ in subset_sum.at_least_price(problem, progress))


def _all_sets_steps(problem: Problem, progress: Progress) -> Steps:
    from interknap.exact import subsets

    is_few = problem.size <= _FEW_ITEMS
    share, memory = (math.inf, _SETS_MEMORY_FOR_FEW) if is_few else (_SETS_SHARE, _SETS_MEMORY)
    if subsets.fits(problem, int(memory * progress.memory_limit)):
        yield int(_SETS_DELAY_PER_WORK * subsets.work_per_aim(problem) / _haste(problem))
        yield from at_share(subsets.steps(problem, progress), share)


def _table_steps(opening: Opening, search: SplitSearch, crew: Crew) -> Steps:
    from interknap.exact import table

    memory = int(_TABLE_MEMORY * opening.referee.progress.memory_limit)
    terms = table.Terms(memory, _TABLE_SHARE, _ROUNDED_TABLE_SHARE, _TABLE_PATIENCE)
    return table.steps(opening.items, opening.referee, search, crew, terms)


def _sparse_steps(opening: Opening, search: SplitSearch) -> Steps:
    from interknap.exact import sparse

    items, referee = opening.items, opening.referee
    memory = int(_SPARSE_MEMORY * referee.progress.memory_limit)
    steps = sparse.steps(items, referee, search.open_items, memory, _SPARSE_FILLING_SHARE)
    return at_share(steps, _SPARSE_SHARE)


def _lattice_steps(opening: Opening, search: SplitSearch, crew: Crew) -> Steps:
    from interknap.exact import lattice

    items, referee = opening.items, opening.referee
    memory = int(_LATTICE_MEMORY * referee.progress.memory_limit)
    steps = lattice.steps(items, referee, search.open_items, crew, memory, _LATTICE_CLOSING_SHARE)
    return at_share(steps, _LATTICE_SHARE)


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
            break
        yield 5 * effort
    yield from referee.retrials()  # The others' may have ended before this plan was judged.
