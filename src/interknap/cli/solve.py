"""`interknap solve`."""

from typing import Any

import click

from interknap.cli.delivery import Delivery
from interknap.cli.flags import delivery_flags, solver_flags, take_solver_arguments
from interknap.cli.live import Display
from interknap.cli.reading import load, reading_options
from interknap.cli.stops import answer_of


@click.command()
@click.argument("file")
@solver_flags
@click.option("--start", metavar="FILE", help="Improve on the plan that --output saved here.")
@delivery_flags
@reading_options
def solve(file: str, start: str | None, **flags: Any) -> int:
    """Find the plan that leaves the follower the least profit.

    FILE is a table (CSV, TSV or a workbook), a .ki, JSON, MPS or LP file, or - for standard input.
    At the time limit or after Ctrl-C, the best plan so far is printed with its proved gap.
    """
    import interknap
    from interknap.cli.text import plan_text

    options, delivery = take_solver_arguments(flags), Delivery(file, flags)
    instance = load(file, flags, options).instance
    delivery.check(rows=len(instance))
    plan = None
    if start is not None:
        from interknap.formats.saved_plans import read_plan

        plan = read_plan(start, instance)
    with Display() as display:
        show = display.bounds()
        result = answer_of(
            lambda: interknap.solve(instance, start=plan, on_progress=show, **options)
        )
    delivery.give(instance, result, plan_text)
    delivery.give_report(instance, result, options)
    return delivery.status
