"""The follower's profit against the leader's budget."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast, overload

import numpy as np

from interknap.errors import InputError, Interrupted
from interknap.formats.source import FilePath
from interknap.inputs.options import checked_options, checked_time_limit
from interknap.instance import Instance, checked_instance
from interknap.questions.budgets import (
    DEFAULT_STEPS,
    even_budgets,
    given_budgets,
    key_of,
    varied_row,
)
from interknap.questions.curve import Curve
from interknap.questions.inquiry import check_callback
from interknap.questions.row_saver import RowSaver
from interknap.result import Result
from interknap.runtime.clock import Clock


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


def sweep(
    instance: Instance,
    budgets: Iterable[Any] | None = None,
    *,
    steps: int = DEFAULT_STEPS,
    vary: str | int | None = None,
    method: str = "exact",
    epsilon: float = 0.1,
    gap: float = 0.0,
    time_limit: float | None = 60.0,
    total_time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: int | str | None = None,
    output: FilePath | None = None,
    on_result: Callable[[int, int], object] | None = None,
) -> Sweep:
    """Solve the instance at each of many budgets. The options not listed are those of `solve`.

    Args:
        instance: With one budget, its own is ignored.
        budgets: By default, `steps` equal steps from the cost of the required items to that of all
            that can be interdicted. With several budgets and no `vary`, each entry is a factor
            for the instance's own budgets, or a tuple of them all.
        vary: The name or position of the one budget that changes; by default all do, together.
        time_limit: Seconds for each budget.
        total_time_limit: Seconds for the whole sweep. Every budget still gets a valid result.
        output: A .csv, .tsv, .xlsx or .json file that holds the rows as they finish.
        on_result: Called with (finished, total) after each distinct budget.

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
    clock = Clock(_checked_total(total_time_limit))
    check_callback(on_result, "on_result")
    row = varied_row(checked_instance(instance), vary)
    if budgets is None:
        given = even_budgets(instance, steps, row)
    else:
        given = given_budgets(instance, budgets, row)
    keys = list(map(key_of, given))
    rising = sorted(dict(zip(keys, given, strict=True)).items())

    def finished() -> Sweep:
        results = {rising[at][0]: result for at, result in curve.results().items()}
        return Sweep(tuple(results[key] for key in keys if key in results), len(instance))

    def on_point() -> None:
        if saver is not None:
            saver.note_row()
        if on_result is not None:
            on_result(len(curve.points), len(rising))

    saver = None if output is None else RowSaver(instance, output, finished)
    on_heartbeat = None if saver is None else saver.save_if_due
    curve = Curve(instance, [each for _, each in rising], options, clock, on_point, on_heartbeat)
    try:
        curve.solve_all()
        return finished()
    except KeyboardInterrupt:
        raise Interrupted(cast(Result, finished())) from None
    finally:
        if saver is not None:
            saver.save()


def _checked_total(seconds: float | None) -> float:
    try:
        return checked_time_limit(seconds)
    except InputError as error:
        raise InputError(f"total_{error}") from None
