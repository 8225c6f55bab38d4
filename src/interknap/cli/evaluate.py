"""`interknap evaluate`."""

from typing import Any

import click

from interknap.cli.delivery import Delivery
from interknap.cli.flags import json_flag, output_flag
from interknap.cli.reading import load, reading_options
from interknap.cli.stops import answer_of


@click.command()
@click.argument("file")
@click.option(
    "--interdict",
    metavar="NAMES",
    multiple=True,
    help="Names, or positions from 0, separated by commas. May be repeated; '' is no item.",
)
@click.option("--plan", metavar="FILE", help="A result saved by --output or --json.")
@click.option("--time-limit", type=float, default=60, metavar="S", help="Seconds.  [default: 60]")
@json_flag
@output_flag
@reading_options
def evaluate(
    file: str, interdict: tuple[str, ...], plan: str | None, time_limit: float, **flags: Any
) -> int:
    """Show the follower's best response to a given plan.

    FILE is an instance, as for solve. The plan must be within the budget, if there is one.
    """
    if bool(interdict) == (plan is not None):
        raise click.UsageError("give the plan with either --interdict NAMES or --plan FILE")
    import interknap
    from interknap.cli.text import plan_text
    from interknap.formats.item_lists import listed_items
    from interknap.formats.saved_plans import read_plan

    delivery = Delivery(file, flags)
    instance = load(file, flags, {"time_limit": time_limit}, default_budget="100%").instance
    delivery.check(rows=len(instance), plan=plan)
    entries = (
        listed_items(interdict, instance.names, "--interdict")
        if plan is None
        else read_plan(plan, instance)
    )
    answer = answer_of(lambda: interknap.evaluate(instance, entries, time_limit=time_limit))
    delivery.give(instance, answer, plan_text)
    return delivery.status
