"""From the end of a run to its `Outcome`. No stop on the way loses the plan."""

import numpy as np

from interknap.inputs.integer_form import IntegerForm
from interknap.problem.lean import lean_plan, with_paid_items
from interknap.problem.outcome import Outcome
from interknap.problem.postsolve import checked_copies
from interknap.problem.presolve import Presolved
from interknap.problem.progress import Progress
from interknap.problem.stops import finishing_clock, status_despite
from interknap.result import Status
from interknap.runtime.arrays import Ints
from interknap.runtime.clock import Clock

_NOT_LEAN = "The plan may hold items that it does not need: checking them all took too long."
_UNSTARTED = "The run stopped while the items were being sorted, before it could look for a plan."


def finished(
    form: IntegerForm,
    presolved: Presolved,
    progress: Progress,
    status: Status,
    method: str,
    guarantee: float | None,
    *,
    lean: bool,
) -> Outcome:
    """`lean` applies to a plan that is proved, or is within the requested gap and answered."""
    plan, response = progress.best
    bound, notes, clock = progress.lower_bound, progress.notes, progress.clock
    if bound > response.ceiling:
        raise AssertionError("the lower bound exceeds the plan's value; please report this")
    if bound == response.ceiling and status is not Status.INTERRUPTED:
        status = Status.OPTIMAL
    answered = status is Status.APPROXIMATE and response.profit == response.ceiling
    if lean and (status is Status.OPTIMAL or answered):
        is_lean = False
        try:
            presolved, plan, response = with_paid_items(form, presolved, plan, response)
            left = finishing_clock(clock, status)
            plan, is_lean = lean_plan(
                presolved.problem, plan, response, left, progress.memory_limit
            )
        except BaseException as error:
            status = status_despite(error, status)
        if not is_lean:
            notes.append(_NOT_LEAN)
    try:
        copies = checked_copies(form, presolved, plan, response)
    except BaseException as error:
        status = status_despite(error, status)
        copies = checked_copies(form, presolved, plan, response)
    return Outcome(
        copies,
        int(response.profit),
        int(response.ceiling),
        int(bound),
        status,
        method,
        clock,
        clock.elapsed(),
        guarantee,
        tuple(notes),
        (presolved.problem, plan),
    )


def unstarted(
    form: IntegerForm, start: Ints | None, bound: int, status: Status, method: str, clock: Clock
) -> Outcome:
    """After a stop in presolve: the start or the least plan, and all profit left as its ceiling."""
    copies = np.zeros((2, len(form.profits)), np.int64)
    copies[0] = form.copies_of(form.required) if start is None else start
    useful = form.useful_items()
    ceiling = int(form.profits @ (form.copies_of(useful) - copies[0] * useful))
    seconds = clock.elapsed()
    return Outcome(copies, 0, ceiling, bound, status, method, clock, seconds, notes=(_UNSTARTED,))
