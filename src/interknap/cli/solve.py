"""`interknap solve`."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from interknap.cli.delivery import Delivery
from interknap.cli.flags import (
    json_flag,
    output_flag,
    report_flag,
    solver_flags,
    take_solver_arguments,
)
from interknap.cli.live import live_bounds, progress_bar
from interknap.cli.reading import load, reading_options
from interknap.cli.stops import answer_of, was_stopped

if TYPE_CHECKING:
    from collections.abc import Sequence

    from interknap.instance import Instance
    from interknap.result import Result


@click.command()
@click.argument("file")
@solver_flags
@click.option("--start", metavar="FILE", help="Improve on the plan that --output saved here.")
@json_flag
@output_flag
@report_flag
@reading_options
def solve(file: str, start: str | None, **flags: Any) -> int:
    """Find the plan that leaves the follower the least profit.

    FILE is a table (CSV, TSV, xlsx), a .ki, JSON, MPS or LP file, or - for standard input.
    At the time limit or after Ctrl-C, the best plan so far is printed with its proved gap.
    """
    import interknap

    options, delivery = take_solver_arguments(flags), Delivery(file, flags)
    instance = load(file, flags)
    delivery.check(rows=len(instance))
    plan = None
    if start is not None:
        from interknap.formats.saved_plans import read_plan

        plan = read_plan(start, instance)
    with live_bounds() as show:
        result = answer_of(
            lambda: interknap.solve(instance, start=plan, on_progress=show, **options)
        )
    delivery.give_plan(instance, result)
    if delivery.report is not None:
        delivery.give_report(instance, result, curve=report_curve(instance, result, options))
    return delivery.status


def report_curve(instance: Instance, result: Result, options: dict[str, Any]) -> Sequence[Result]:
    """As much of the budget curve as there is time for. A report can do without it."""
    with suppress(KeyboardInterrupt, MemoryError), progress_bar("Curve for the report") as show:
        from interknap.report.page import context_curve

        if not was_stopped():
            return answer_of(lambda: context_curve(instance, result, options, show))
    return ()
