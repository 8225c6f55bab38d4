"""Which proofs run on a problem, and the shares and limits that each gets."""

from interknap.problem import Problem
from interknap.problem.follower import settle_without_leader
from interknap.problem.progress import Progress


def solve_exact(problem: Problem, progress: Progress) -> None:
    """Work until `progress` is settled, or a limit ends the run."""
    # Each side is imported when needed, since a short run should load no more than it uses.
    if not problem.leader_can_act:
        settle_without_leader(problem, progress)
    elif problem.is_plain:
        from interknap.exact.schedule.one import solve_one

        solve_one(problem, progress)
    else:
        from interknap.exact.schedule.several import solve_several

        solve_several(problem, progress)
