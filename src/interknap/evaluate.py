"""The follower's best response to a plan that the user gives."""

from typing import cast

import numpy as np

from interknap.errors import Interrupted
from interknap.inputs.options import checked_time_limit
from interknap.inputs.plans import Plan, interdicted_copies
from interknap.instance import Instance, checked_instance
from interknap.problem.follower import quick_response, respond
from interknap.problem.postsolve import checked_copies, evaluation_fields
from interknap.problem.presolve import presolve_response
from interknap.problem.stops import status_after
from interknap.result import Evaluation, Result, Status
from interknap.runtime.clock import Clock


def evaluate(
    instance: Instance, interdicted: Plan, *, time_limit: float | None = 60.0
) -> Evaluation:
    """The follower's best response to a plan.

    The plan is positions or names, once per copy, a boolean mask, or a result. It is within every
    budget, and holds all required items and no protected one. If the time limit cuts the
    follower's knapsack short, `value_is_exact` is false. After Ctrl-C, `Interrupted.result` has a
    quick packing and a valid ceiling.
    """
    clock = Clock(checked_time_limit(time_limit))
    copies = interdicted_copies(checked_instance(instance), interdicted, "interdicted")
    presolved = presolve_response(instance.integers, copies)
    nothing = np.zeros(presolved.problem.size, np.bool_)
    stop = None
    try:
        response = respond(presolved.problem, nothing, clock)
    except BaseException as error:
        stop = status_after(error)
        response = quick_response(presolved.problem, nothing)
    copies = checked_copies(instance.integers, presolved, nothing, response)
    answer = Evaluation(**evaluation_fields(instance, copies, response.profit, response.ceiling))
    if stop is Status.INTERRUPTED:
        raise Interrupted(cast(Result, answer))
    return answer
