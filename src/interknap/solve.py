"""Presolve, run the method, and map the plan back to the user's instance."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from interknap.errors import InputError, Interrupted
from interknap.evaluate import evaluate as evaluate
from interknap.exact import solve_exact
from interknap.inputs.checks import plain_number
from interknap.inputs.options import Options, checked_options
from interknap.inputs.plans import Plan, interdicted_copies
from interknap.instance import Instance, checked_instance
from interknap.problem import Problem
from interknap.problem.follower import quick_response, respond
from interknap.problem.postsolve import checked_fields, in_units
from interknap.problem.presolve import presolve
from interknap.problem.progress import OutOfMemory, Progress, Response
from interknap.relaxation import relaxed_value, solve_fptas, solve_relaxation
from interknap.result import Result, Status, Update
from interknap.runtime.arrays import Ints
from interknap.runtime.clock import Clock, OutOfTime

# After a stop, the follower still gets this long to answer the best plan.
_GRACE_SECONDS = 0.15
# For the follower in `fptas`, which must stay polynomial, and once a requested gap is reached.
_BOUNDED_FOLLOWER_EFFORT = 100_000_000
# With several capacities, a bound from HiGHS is lowered by less than this share of the value.
_SOLVER_TOLERANCE = Fraction(1, 1000)
# The interpreter with Numba, and the arrays that hold the items, count towards the memory limit.
_RESERVED_BYTES = 300 * 10**6
_RESERVED_BYTES_PER_ITEM = 150


def solve(
    instance: Instance,
    *,
    method: str = "exact",
    epsilon: float = 0.1,
    gap: float = 0.0,
    time_limit: float | None = 60.0,
    threads: int | None = None,
    memory_limit: int | str | None = None,
    start: Plan | None = None,
    on_progress: Callable[[Update], object] | None = None,
) -> Result:
    """Find the plan that leaves the follower the least profit, with a proved lower bound.

    Args:
        instance: The items, the budget and the capacities.
        method: `exact` proves optimality. With t capacities, `relaxation` is within a factor
            1 + t of the optimum, and `fptas` within 1 + t + `epsilon`, in polynomial time.
        epsilon: The accuracy of `fptas`.
        gap: `exact` stops once (value − lower bound) / value is at most this.
        time_limit: Seconds, compilation aside, or None for no limit.
        threads: The most threads to use; by default, one per core.
        memory_limit: Bytes, or text such as "500MB"; 2 GB by default.
        start: A plan to improve on: positions, names, a boolean mask or an earlier result.
        on_progress: Called with an `Update` as the value and the bound move.

    Raises:
        InputError: An argument is bad.
        Interrupted: Ctrl-C was pressed. Its `result` is the best so far.
    """
    options = checked_options(
        method=method,
        epsilon=epsilon,
        gap=gap,
        time_limit=time_limit,
        threads=threads,
        memory_limit=memory_limit,
    )
    checked_instance(instance)
    if on_progress is not None and not callable(on_progress):
        raise InputError(f"on_progress: expected a function, but got {on_progress!r}")
    copies = None
    if start is not None:
        copies = interdicted_copies(instance, start, "start", add_required=True)
    return solve_with_bound(instance, options, copies, 0, on_progress)[0]


def solve_with_bound(
    instance: Instance,
    options: Options,
    start: Ints | None,
    known_bound: Fraction | int,
    on_progress: Callable[[Update], object] | None = None,
) -> tuple[Result, Fraction | int]:
    """Solve, given a proved lower bound in the user's units; also return the new bound, unrounded.

    `start` counts the interdicted copies of each item, and `instance.integers.allows` it.
    """
    clock = Clock(options.time_limit)
    unit = instance.integers.profit_unit
    presolved = presolve(instance.integers)
    problem = presolved.problem
    if options.method == "fptas":
        _require_one_budget(instance, problem)

    def report(value: int, bound: int) -> None:
        if on_progress is not None:
            on_progress(Update(in_units(value, unit), in_units(bound, unit), clock.elapsed()))

    reserved = _RESERVED_BYTES + _RESERVED_BYTES_PER_ITEM * problem.size
    nothing = np.zeros(problem.size, np.bool_)
    progress = Progress(
        nothing if start is None else presolved.problem_plan(start),
        Response(nothing, 0, int(problem.profits.sum())),
        clock=clock,
        gap=options.gap,
        threads=options.threads,
        memory_limit=max(options.memory_limit - reserved, options.memory_limit // 8),
        report=on_progress and report,
    )
    if known_bound:
        progress.raise_bound(math.ceil(known_bound / unit))

    status, guarantee = _run(problem, progress, options, has_start=start is not None)

    plan, response = progress.best
    if progress.lower_bound > response.ceiling:
        raise AssertionError("the lower bound exceeds the plan's value; please report this")
    fields = checked_fields(instance, presolved, plan, response)
    optimal = progress.lower_bound == response.ceiling
    lower_bound = in_units(progress.lower_bound, unit)
    if not optimal and lower_bound == fields["value"]:  # floats must not hide a gap
        lower_bound = math.nextafter(lower_bound, 0)
    relaxed = relaxed_value(problem, plan)
    result = Result(
        **fields,
        lower_bound=lower_bound,
        relaxed_value=relaxed if unit == 1 else relaxed * unit,
        status=Status.OPTIMAL if optimal else status,
        budget=result_budget(instance),
        method=options.method,
        seconds=clock.elapsed(),
        guarantee=guarantee,
        notes=tuple(progress.notes),
    )
    if status is Status.INTERRUPTED:
        raise Interrupted(result)
    return result, progress.lower_bound if unit == 1 else progress.lower_bound * unit


def result_budget(instance: Instance) -> int | float | tuple[int | float, ...]:
    budget = instance.budget
    return tuple(map(plain_number, budget)) if isinstance(budget, tuple) else plain_number(budget)


def _require_one_budget(instance: Instance, problem: Problem) -> None:
    if isinstance(instance.budget, tuple):
        raise InputError(
            f"method: fptas takes one budget, but there are {len(instance.budget)}. With two, the "
            "leader's own problem is a two-dimensional knapsack, which has no FPTAS unless P = NP; "
            "use relaxation or exact"
        )
    if len(problem.budgets) > 1:
        raise InputError(
            "method: fptas needs the budget times the number of protected items to be below 2^62; "
            "use a larger unit of cost, or relaxation or exact"
        )


def _run(
    problem: Problem, progress: Progress, options: Options, *, has_start: bool
) -> tuple[Status, float | None]:
    """Leave the answer in `progress`; return why the method ended, and its factor if it has one."""
    guarantee = None
    try:
        if has_start:
            progress.offer(progress.plan, quick_response(problem, progress.plan))
        if options.method == "exact":
            solve_exact(problem, progress)
            _answer_best_plan(problem, progress, progress.clock, _BOUNDED_FOLLOWER_EFFORT)
        else:
            guarantee = _approximate(problem, progress, options)
        response = progress.best[1]
        if options.method != "exact" and response.profit < response.ceiling:
            progress.clock.check()
        progress.report()
        return Status.APPROXIMATE, guarantee
    except OutOfTime:
        status = Status.TIME_LIMIT
    except (OutOfMemory, MemoryError):
        status = Status.MEMORY_LIMIT
    except (KeyboardInterrupt, SystemError) as error:
        # Ctrl-C as a kernel returns reaches us wrapped in a SystemError.
        if not isinstance(error.__cause__ or error, KeyboardInterrupt):
            raise
        status = Status.INTERRUPTED
    try:
        _answer_best_plan(problem, progress, Clock(_GRACE_SECONDS))
        progress.report()
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    return status, guarantee


def _approximate(problem: Problem, progress: Progress, options: Options) -> float | None:
    """Run one of the paper's methods, and return its factor if that is proved."""
    factor, effort = 1.0 + problem.dimensions, None
    if options.method == "fptas":
        plan = solve_fptas(problem, progress, options.epsilon).plan
        factor, effort = factor + options.epsilon, _BOUNDED_FOLLOWER_EFFORT
    else:
        plan, value, bound = solve_relaxation(problem, progress)
        if bound != value and bound < value * (1 - _SOLVER_TOLERANCE * (problem.dimensions > 1)):
            progress.offer(plan, quick_response(problem, plan))
            progress.check()
            if problem.dimensions == 1:
                raise OutOfMemory
            _answer_best_plan(problem, progress, progress.clock)
            return None
    # The guarantee is about this plan, even if another one looked better on the way.
    progress.best = (plan, quick_response(problem, plan))
    progress.report()
    _answer_best_plan(problem, progress, progress.clock, effort)
    return factor


def _answer_best_plan(
    problem: Problem, progress: Progress, clock: Clock, effort: int | None = None
) -> None:
    plan, known = progress.best
    if known.profit < known.ceiling:
        found = respond(problem, plan, clock, effort=effort, memory_limit=progress.memory_limit)
        richer = found if found.profit > known.profit else known
        progress.offer(plan, richer._replace(ceiling=min(found.ceiling, known.ceiling)))
