"""The follower's profit against the leader's budget.

A plan within one budget is within every larger one, and a lower bound for one budget holds for
every smaller one. So plans carry upward and bounds downward, and both curves fall monotonically.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple, cast, overload

import numpy as np

from interknap.errors import InputError, Interrupted
from interknap.inputs.checks import Number, Row, as_sequence, checked_number, exact
from interknap.inputs.options import Options, checked_options
from interknap.instance import Instance
from interknap.result import Result, Status
from interknap.solve import solve_with_bound

DEFAULT_STEPS = 20
MAX_STEPS = 100_000

# The first solves tell whether the others are quick. Beyond a few threads, those wait for the GIL.
_PROBES = 3
_QUICK_SECONDS = 0.1
_MOST_THREADS = 3
_TRIAL_SECONDS = 0.04
_LEAST_BUSY_CORES = 1.25


@dataclass(frozen=True, repr=False)
class Sweep(Sequence[Result]):
    """One `Result` per budget, in the order given."""

    _results: tuple[Result, ...]
    _items: int = field(compare=False)

    @cached_property
    def shares(self) -> tuple[float, ...]:
        """For each item, the share of the budgets at which the plan interdicts it (any copy).

        Where several plans are optimal, only one is counted, so ties affect the shares.
        """
        times = np.zeros(self._items)
        for result in self:
            times[list(result.interdicted)] += 1
        return tuple((times / max(1, len(self))).tolist())

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> "Sweep": ...
    def __getitem__(self, index: int | slice) -> "Result | Sweep":
        if isinstance(index, slice):
            return Sweep(self._results[index], self._items)
        return self._results[index]

    def __len__(self) -> int:
        return len(self._results)

    def _rows(self) -> list[tuple[object, ...]]:
        rows = [(each.budget, each.value, each.lower_bound, each.status) for each in self]
        return [("budget", "value", "lower bound", "status"), *rows]

    def __repr__(self) -> str:
        return "\n".join(" ".join(f"{cell!s:>12}" for cell in row) for row in self._rows())

    def _repr_html_(self) -> str:
        header, *rows = self._rows()
        lines = [[f"<th>{cell}</th>" for cell in header]]
        lines += [[f"<td>{cell}</td>" for cell in row] for row in rows]
        return "<table>" + "".join(f"<tr>{''.join(line)}</tr>" for line in lines) + "</table>"


class _Point(NamedTuple):
    """A solved budget, with its value and bound unrounded."""

    instance: Instance
    result: Result
    value: Fraction
    bound: Fraction | int


class _Step(NamedTuple):
    """The index of a budget, and of the nearest ones below and above that are solved earlier."""

    at: int
    below: int
    above: int


def sweep(
    instance: Instance,
    budgets: Iterable[Any] | None = None,
    *,
    steps: int = DEFAULT_STEPS,
    method: str = "exact",
    epsilon: float = 0.1,
    gap: float = 0.0,
    time_limit: float | None = 60.0,
    threads: int | None = None,
    memory_limit: int | str | None = None,
    on_result: Callable[[int, int], object] | None = None,
) -> Sweep:
    """Solve the instance at each budget; its own budget is ignored.

    By default the budgets go in `steps` equal steps from 0 to the one that leaves the follower
    nothing. The other options are those of `solve`, and `time_limit` holds for each budget.
    `on_result(finished, total)` is called after each distinct budget.

    Raises:
        InputError: An argument is bad.
        Interrupted: Ctrl-C was pressed. Its `result` is the `Sweep` of the budgets reached.
    """
    options = checked_options(
        method=method,
        epsilon=epsilon,
        gap=gap,
        time_limit=time_limit,
        threads=threads,
        memory_limit=memory_limit,
    )
    if not isinstance(instance, Instance):
        raise InputError(f"instance: expected an Instance, but got a {type(instance).__name__}")
    if on_result is not None and not callable(on_result):
        raise InputError(f"on_result: expected a function, but got {on_result!r}")
    entries = even_budgets(instance, steps) if budgets is None else as_sequence(budgets, "budgets")
    given = [checked_number(entry, f"budgets[{at}]") for at, entry in enumerate(entries)]
    keys = [budget if type(budget) is int else exact(budget) for budget in given]
    rising = sorted(dict(zip(keys, given, strict=True)).items())
    curve = _Curve(instance, [budget for _, budget in rising], options, on_result)

    def finished() -> Sweep:
        results = {rising[at][0]: result for at, result in _monotone(curve.points).items()}
        return Sweep(tuple(results[key] for key in keys if key in results), len(instance))

    try:
        curve.solve_all()
        return finished()
    except KeyboardInterrupt:
        raise Interrupted(cast(Result, finished())) from None


class _Curve:
    """The solves of one sweep, by their index among the rising budgets."""

    def __init__(
        self,
        instance: Instance,
        budgets: list[Number],
        options: Options,
        on_result: Callable[[int, int], object] | None,
    ) -> None:
        self.points: dict[int, _Point] = {}
        self._instance = instance
        self._budgets = budgets
        self._options = options
        self._on_result = on_result

    def solve_all(self) -> None:
        order = list(_halving_order(len(self._budgets)))
        probes, rest = order[:_PROBES], order[_PROBES:]
        self._solve_in_turn(probes)
        quick = all(point.result.seconds < _QUICK_SECONDS / 2 for point in self.points.values())
        if quick and rest and self._options.threads > 1 and self._options.method == "exact":
            self._solve_side_by_side(rest)
        self._solve_in_turn([step for step in rest if step.at not in self.points])

    def _solve_in_turn(self, steps: list[_Step]) -> None:
        for step in steps:
            try:
                self._keep(step, self._solve(step, self._options))
            except Interrupted as stop:
                instance = self._instance.with_budget(self._budgets[step.at])
                bound = _rounded(stop.result.lower_bound, 0)
                self.points.setdefault(step.at, _point(instance, stop.result, bound))
                raise

    def _solve_side_by_side(self, steps: list[_Step]) -> None:
        """A quick solve cannot use several threads, but several such solves can.

        What does not finish at once is left for later, when it gets all the threads and memory.
        """
        threads = min(self._options.threads, _MOST_THREADS)
        options = self._options._replace(
            threads=1,
            time_limit=min(self._options.time_limit, _QUICK_SECONDS),
            memory_limit=self._options.memory_limit // threads,
        )
        pool = ThreadPoolExecutor(threads)
        started, worked = time.perf_counter(), time.process_time()
        try:
            points = pool.map(lambda step: self._solve(step, options), steps)
            for step, point in zip(steps, points, strict=True):
                if point.result.status in (Status.OPTIMAL, Status.APPROXIMATE):
                    self._keep(step, point)
                # On a busy machine, or with tiny solves, the threads only hinder each other.
                elapsed = time.perf_counter() - started
                busy = time.process_time() - worked
                if elapsed > _TRIAL_SECONDS and busy < _LEAST_BUSY_CORES * elapsed:
                    break
        finally:
            pool.shutdown(cancel_futures=True)

    def _solve(self, step: _Step, options: Options) -> _Point:
        instance = self._instance.with_budget(self._budgets[step.at])
        return _solved(instance, options, self.points.get(step.below), self.points.get(step.above))

    def _keep(self, step: _Step, point: _Point) -> None:
        self.points[step.at] = point
        if self._on_result is not None:
            self._on_result(len(self.points), len(self._budgets))


def even_budgets(instance: Instance, steps: int) -> list[Number]:
    """From 0 to the budget that leaves the follower nothing; whole numbers if the costs are."""
    if isinstance(steps, bool) or not isinstance(steps, Integral) or not 1 <= steps <= MAX_STEPS:
        raise InputError(f"steps: expected a whole number from 1 to {MAX_STEPS:,}, not {steps!r}")
    full = _clearing_budget(instance)
    if instance.costs.dtype == np.int64:
        budgets: list[Number] = [int(full) * step // int(steps) for step in range(steps)]
    else:
        budgets = [float(f"{float(full) * step / steps:.6g}") for step in range(steps)]
    return list(dict.fromkeys([*budgets, full]))


def exact_total(values: Row) -> Fraction:
    """The sum of the numbers that the user means."""
    numbers = values.tolist()
    return Fraction(sum(numbers if values.dtype == np.int64 else map(exact, numbers)))


def _clearing_budget(instance: Instance) -> int | float:
    """The cost of all the items that have a profit and fit alone."""
    form = instance.integers
    useful = (form.profits > 0) & (form.capacities >= form.weights.T).all(axis=1)
    copies = useful * (1 if form.counts is None else form.counts)
    total = exact_total(np.repeat(instance.costs, copies))
    budget = int(total) if total.denominator == 1 else float(total)
    # Costs may have been rounded up, and the total rounded down.
    margin = 1e-15
    while (form := instance.with_budget(budget).integers).budget < form.costs @ copies:
        budget, margin = float(total) * (1 + margin), 10 * margin
    return budget


def _halving_order(size: int) -> Iterator[_Step]:
    """The two ends, then the middles."""
    if size:
        yield _Step(0, -1, size)
    if size > 1:
        yield _Step(size - 1, 0, size)
    spans = deque([(0, size - 1)])
    while spans:
        below, above = spans.popleft()
        if above - below > 1:
            middle = (below + above) // 2
            yield _Step(middle, below, above)
            spans += (below, middle), (middle, above)


def _solved(
    instance: Instance, options: Options, below: _Point | None, above: _Point | None
) -> _Point:
    form = instance.integers

    def is_usable(point: _Point) -> bool:
        # The other methods promise a plan of their own, and rounded costs vary with the budget.
        return options.method == "exact" and point.instance.integers.costs is form.costs

    bound = above.bound if above and is_usable(above) else Fraction(0)
    start = None
    if below and is_usable(below):
        if below.value == bound and below.result.value_is_exact:
            budget = exact(instance.budget)
            result = replace(
                below.result,
                lower_bound=below.result.value,
                status=Status.OPTIMAL,
                budget=int(budget) if budget.denominator == 1 else float(budget),
                seconds=0.0,
                notes=(),
            )
            return _Point(instance, result, below.value, bound)
        # Where proofs come easily, so do plans better than a smaller budget's.
        if below.result.status is not Status.OPTIMAL or len(form.capacities) > 1:
            plan = np.array(below.result.interdicted, np.int64)
            start = np.bincount(plan, minlength=len(instance))
    return _point(instance, *solve_with_bound(instance, options, start, bound))


def _point(instance: Instance, result: Result, bound: Fraction | int) -> _Point:
    form = instance.integers
    if result.value_is_exact and not isinstance(result.value, int):
        value = int(form.profits[list(result.packed)].sum()) * form.profit_unit
    else:
        value = _rounded(result.value, math.inf)
    return _Point(instance, result, value, bound)


def _rounded(number: int | float, towards: float) -> Fraction:
    """A result's figure, moved past any error that making it a float has caused."""
    return Fraction(number if isinstance(number, int) else math.nextafter(number, towards))


def _monotone(points: dict[int, _Point]) -> dict[int, Result]:
    """Give each budget the best plan at or below it, and the best bound at or above it."""
    order = sorted(points)
    plans, best = {}, None
    for at in order:
        if best is None or points[at].value <= best.value:
            best = points[at]
        plans[at] = best
    results = {}
    bound: Fraction | int = 0
    for at in reversed(order):
        own, plan = points[at], plans[at]
        bound = min(max(bound, own.bound), plan.value)
        unchanged = own.result.status is Status.OPTIMAL or (plan is own and bound == own.bound)
        results[at] = own.result if unchanged else _combined(own.result, plan, bound)
    return results


def _combined(own: Result, plan: _Point, bound: Fraction | int) -> Result:
    value = plan.result.value
    optimal = bound == plan.value
    lower_bound: int | float = value
    if not optimal:
        whole = isinstance(value, int)
        lower_bound = int(bound) if whole else min(float(bound), math.nextafter(value, 0))
    return replace(
        plan.result,
        lower_bound=lower_bound,
        status=Status.OPTIMAL if optimal else own.status,
        budget=own.budget,
        seconds=own.seconds,
        guarantee=own.guarantee,
        notes=own.notes,
    )
