"""The opening with one capacity: the paper's plan, its true value, and a screening of the splits.

It ends most runs, and leaves the others with what the proofs start from.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

from interknap.exact.items import Items, tightened
from interknap.exact.referee import Referee
from interknap.exact.split import Parked, screen
from interknap.problem import Problem
from interknap.problem.progress import Progress
from interknap.relaxation import solve_relaxation


class Opening(NamedTuple):
    items: Items
    referee: Referee
    parked: list[Parked]
    unsplit_are_open: bool
    """Whether the relaxation was cut short, and so has not settled the plans without a split."""


def open_run(
    problem: Problem, progress: Progress, relaxation_effort: int, haste: int
) -> Generator[int, None, Opening | None]:
    """Returns None if the run is settled."""
    if progress.lower_bound and progress.settled:
        return None
    relaxed = solve_relaxation(problem, progress, effort=relaxation_effort)
    if progress.settled:
        return None
    progress.report()
    items = tightened(problem)
    # Against a plan that leaves no more than fits, the follower earns F(x) itself.
    referee = Referee(problem, progress, items.profit_step, math.ceil(relaxed.bound))
    referee.judge(relaxed.plan)
    parked = yield from screen(items, referee, haste)
    if progress.settled:
        return None
    return Opening(items, referee, parked, relaxed.bound < relaxed.value)
