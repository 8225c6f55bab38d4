"""`interknap sweep`."""

from typing import Any

import click

from interknap.cli import console
from interknap.cli.delivery import Delivery
from interknap.cli.flags import (
    json_flag,
    output_flag,
    report_flag,
    solver_flags,
    take_solver_arguments,
)
from interknap.cli.live import progress_bar
from interknap.cli.reading import load, reading_options
from interknap.cli.stops import answer_of, was_stopped
from interknap.errors import InputError


@click.command()
@click.argument("file")
@click.option("--budgets", metavar="LIST", help="Numbers or shares, such as 0,10,20 or 5%,10%.")
@click.option(
    "--steps",
    type=int,
    metavar="N",
    help="Equal steps from 0 to the budget that leaves the follower nothing.  [default: 20]",
)
@solver_flags
@json_flag
@output_flag
@report_flag
@reading_options
def sweep(file: str, budgets: str | None, steps: int | None, **flags: Any) -> int:
    """Show what each budget achieves, and which items matter most.

    FILE is an instance, as for solve; it needs no budget. Ctrl-C keeps the budgets reached.
    """
    if budgets is not None and steps is not None:
        raise click.UsageError("give either --budgets or --steps, not both")
    import interknap
    from interknap.cli.text import sweep_text
    from interknap.formats.amounts import amount
    from interknap.formats.results import save_sweep

    options, delivery = take_solver_arguments(flags), Delivery(file, flags)
    if steps is not None:
        options["steps"] = steps
    instance = load(file, flags, default_budget=0)
    delivery.check()
    if budgets is not None:
        words = [word.strip() for word in budgets.split(",")]
        if any(len(word) > 1 and word[0] == "0" and word[1].isdigit() for word in words):
            raise InputError("--budgets: commas separate budgets, so write 1000 rather than 1,000")
        options["budgets"] = [
            amount(word, instance.costs, instance.counts, "--budgets") for word in words
        ]
    with progress_bar("Budgets") as show:
        results = answer_of(lambda: interknap.sweep(instance, on_result=show, **options))
    if was_stopped():
        if not results:
            raise KeyboardInterrupt
        console.say("Interrupted: these are the budgets that were reached.")
    delivery.give(
        lambda: sweep_text(instance, results),
        lambda: [result.to_dict() for result in results],
        lambda path: save_sweep(instance, results, path),
    )
    delivery.give_report(instance, results)
    return delivery.status
