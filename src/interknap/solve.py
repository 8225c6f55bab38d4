"""The outline of a solve: check, presolve, run the method, and map the answer back."""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

import numpy as np

from interknap.errors import InputError, Interrupted
from interknap.exact import solve_exact
from interknap.exact.short import solve_short
from interknap.inputs.integer_form import IntegerForm
from interknap.inputs.options import Options, checked_options
from interknap.inputs.plans import Plan, interdicted_copies
from interknap.instance import Instance, checked_instance
from interknap.problem import Problem
from interknap.problem.finishing import finished, unstarted
from interknap.problem.follower import answer_best_plan, quick_response
from interknap.problem.outcome import Outcome
from interknap.problem.outcome import result_of as result_of
from interknap.problem.postsolve import in_units
from interknap.problem.presolve import presolve
from interknap.problem.progress import OutOfMemory, Progress, Response
from interknap.problem.sizes import SORTING_OVERTIME, table_memory, warn_of_size
from interknap.problem.stops import GRACE_SECONDS, status_after, status_despite
from interknap.relaxation import solve_fptas, solve_relaxation
from interknap.result import Result, Status, Update
from interknap.runtime.arrays import Ints
from interknap.runtime.clock import Clock, OutOfTime

# The short path cannot be stopped, so it is not tried within a lower time limit.
_SHORT_PATH_SECONDS = 0.02
# For the follower in `fptas`, which must stay polynomial, and once a requested gap is reached.
_BOUNDED_FOLLOWER_EFFORT = 100_000_000
# With several capacities, a bound from HiGHS is lowered by less than this share of the value.
_SOLVER_TOLERANCE = Fraction(1, 1000)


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

    A plan that `exact` proves is lean: no paid item in it could go back without raising its value.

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
    clock, copies = Clock(options.time_limit), None
    if start is not None:
        copies = interdicted_copies(instance, start, "start", add_required=True)
    elif result := _try_short_path(instance, options, clock, on_progress):
        return result
    return solve_with_bound(instance, options, copies, 0, on_progress, clock=clock)[0]


def _try_short_path(
    instance: Instance,
    options: Options,
    clock: Clock,
    on_progress: Callable[[Update], object] | None,
) -> Result | None:
    """Prove a small, easy instance at once. That is all or nothing, so it gets half the time."""
    if options.method != "exact" or options.gap or options.time_limit < _SHORT_PATH_SECONDS:
        return None
    result, clock.limit = None, options.time_limit / 2
    try:
        result = solve_short(instance, clock)
        if result is not None and on_progress is not None:
            on_progress(Update(result.value, result.value, result.seconds))
    except BaseException as error:
        if status_after(error) is Status.INTERRUPTED:
            if result is None:  # find a first plan after all
                outcome = search(instance.integers, options, clock=Clock(GRACE_SECONDS))
                result = result_of(instance, outcome._replace(status=Status.INTERRUPTED))
            raise Interrupted(result) from None
    clock.limit = options.time_limit
    return result


def solve_with_bound(
    instance: Instance,
    options: Options,
    start: Ints | None,
    known_bound: Fraction | int,
    on_progress: Callable[[Update], object] | None = None,
    *,
    stop_value: int | None = None,
    stop_bound: int | None = None,
    lean: bool = True,
    clock: Clock | None = None,
) -> tuple[Result, Fraction | int]:
    """Solve, given a proved lower bound in the user's units; also return the new bound, unrounded.

    The other arguments are those of `search`.
    """
    form, clock = instance.integers, clock or Clock(options.time_limit)
    unit = form.profit_unit

    def report(value: int, bound: int) -> None:
        if on_progress is not None:
            on_progress(Update(in_units(value, unit), in_units(bound, unit), clock.elapsed()))

    outcome = search(
        form,
        options,
        start,
        math.ceil(known_bound / unit) if known_bound else 0,
        stop_value=stop_value,
        stop_bound=stop_bound,
        lean=lean,
        report=on_progress and report,
        clock=clock,
    )
    result = result_of(instance, outcome)
    if outcome.status is Status.INTERRUPTED:
        raise Interrupted(result)
    return result, outcome.bound if unit == 1 else outcome.bound * unit


def search(
    form: IntegerForm,
    options: Options,
    start: Ints | None = None,
    known_bound: int = 0,
    *,
    stop_value: int | None = None,
    stop_bound: int | None = None,
    lean: bool = True,
    report: Callable[[int, int], None] | None = None,
    clock: Clock | None = None,
) -> Outcome:
    """A solve in whole numbers. Ctrl-C does not raise here: it shows in the status.

    `start` counts the interdicted copies of each item, and the form allows it. `exact` ends early
    with a plan of at most `stop_value`, or a bound of at least `stop_bound`.
    """
    clock = clock or Clock(options.time_limit)
    if options.method == "fptas" and len(form.budgets) > 1:
        raise InputError(
            f"method: fptas takes one budget, but there are {len(form.budgets)}. With two, the "
            "leader's own problem is a two-dimensional knapsack, which has no FPTAS unless P = NP; "
            "use relaxation or exact"
        )
    warn_of_size(form, options.memory_limit)

    try:
        presolved = presolve(form, Clock(clock.remaining() + SORTING_OVERTIME))
        problem = presolved.problem
        nothing = np.zeros(problem.size, np.bool_)
        progress = Progress(
            nothing if start is None else presolved.problem_plan(start),
            Response(nothing, 0, int(problem.profits.sum())),
            clock=clock,
            gap=options.gap,
            threads=options.threads,
            memory_limit=table_memory(problem, options.memory_limit),
            report=report,
            stop_value=stop_value,
            stop_bound=stop_bound,
        )
    except BaseException as error:
        return unstarted(form, start, known_bound, status_after(error), options.method, clock)
    if known_bound > 0:
        progress.raise_bound(known_bound)

    status, guarantee = _run(problem, progress, options, has_start=start is not None)

    # The paper's methods promise a plan of their own.
    lean = lean and options.method == "exact"
    return finished(form, presolved, progress, status, options.method, guarantee, lean=lean)


def _run(
    problem: Problem, progress: Progress, options: Options, *, has_start: bool
) -> tuple[Status, float | None]:
    """Leave the answer in `progress`; return why the method ended, and its factor if it has one."""
    guarantee = None
    try:
        if has_start:
            progress.offer(progress.plan, quick_response(problem, progress.plan))
        with progress.clock as clock:
            if options.method == "exact":
                solve_exact(problem, progress)
                answer_best_plan(problem, progress, clock, _BOUNDED_FOLLOWER_EFFORT)
            else:
                guarantee = _approximate(problem, progress, options)
                if progress.best[1].profit < progress.value:
                    clock.check()
        progress.report()
        return Status.APPROXIMATE, guarantee
    except BaseException as error:
        status = status_after(error)
    try:
        with suppress(OutOfTime), Clock(GRACE_SECONDS) as grace:
            answer_best_plan(problem, progress, grace)
        progress.report()
    except BaseException as error:
        status = status_despite(error, status)
    return status, guarantee


def _approximate(problem: Problem, progress: Progress, options: Options) -> float | None:
    """Run one of the paper's methods, and return its factor if that is proved."""
    factor, effort = 1.0 + problem.dimensions, None
    if options.method == "fptas":
        if len(problem.budgets) > 1:  # presolve had to add one
            raise InputError(
                "method: fptas needs the budget times the number of protected items to be below "
                "2^62; use a larger unit of cost, or relaxation or exact"
            )
        plan = solve_fptas(problem, progress, options.epsilon).plan
        factor, effort = factor + options.epsilon, _BOUNDED_FOLLOWER_EFFORT
    else:
        plan, value, bound = solve_relaxation(problem, progress)
        # Where HiGHS's margin parts the two, the factor needs a proof of its own.
        is_near = problem.dimensions > 1 and bound >= value * (1 - _SOLVER_TOLERANCE)
        has_factor = math.floor(value) <= (1 + problem.dimensions) * progress.lower_bound
        if bound != value and not (is_near and has_factor):
            progress.offer(plan, quick_response(problem, plan))
            progress.check()
            if problem.dimensions == 1:
                raise OutOfMemory
            answer_best_plan(problem, progress, progress.clock)
            return None
    # The guarantee is about this plan, even if another one looked better on the way.
    progress.best = (plan, quick_response(problem, plan))
    progress.report()
    answer_best_plan(problem, progress, progress.clock, effort)
    return factor
