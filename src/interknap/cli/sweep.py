"""`interknap sweep`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from interknap.cli import console
from interknap.cli.delivery import Delivery
from interknap.cli.flags import delivery_flags, solver_flags, take_solver_arguments
from interknap.cli.live import Display
from interknap.cli.reading import load, reading_options
from interknap.cli.stops import answer_of, was_stopped
from interknap.errors import InputError

if TYPE_CHECKING:
    from interknap.instance import Instance


@click.command()
@click.argument("file")
@click.option("--budgets", metavar="LIST", help="Numbers or shares, such as 0,10,20 or 5%,10%.")
@click.option(
    "--steps",
    type=int,
    metavar="N",
    help="Equal steps up to the budget that buys all that can be interdicted.  [default: 20]",
)
@click.option(
    "--vary",
    metavar="NAME",
    help="Of several budgets, change only this one: its name, or its number from 1.",
)
@click.option("--total-time-limit", type=float, metavar="S", help="Seconds for the whole sweep.")
@solver_flags
@delivery_flags
@reading_options
def sweep(
    file: str,
    budgets: str | None,
    steps: int | None,
    vary: str | None,
    total_time_limit: float | None,
    **flags: Any,
) -> int:
    """Show what each budget achieves, and which items matter most.

    FILE is an instance, as for solve; it needs no budget. Several budgets are scaled together,
    unless --vary names one; --budgets then lists factors or shares of the instance's own budgets.
    --output saves the rows as they finish, and Ctrl-C keeps the budgets reached.
    """
    if budgets is not None and steps is not None:
        raise click.UsageError("give either --budgets or --steps, not both")
    import interknap
    from interknap.cli.text import sweep_text

    options, delivery = take_solver_arguments(flags), Delivery(file, flags)
    instance, _, has_budget = load(file, flags, options, default_budget="100%")
    delivery.check()
    row = _varied_row(instance, vary)
    if row is not None and not has_budget:
        instance = _with_least_budget(instance, row)
    if steps is not None:
        options["steps"] = steps
    if budgets is not None:
        options["budgets"] = _listed_budgets(instance, budgets, row)
    options |= {"vary": row, "total_time_limit": total_time_limit, "output": delivery.output}
    with Display("Budgets") as display:
        results = answer_of(lambda: interknap.sweep(instance, on_result=display.steps, **options))
    if was_stopped():
        if not results:
            raise KeyboardInterrupt
        console.say("Interrupted: these are the budgets that were reached.")
    delivery.give(instance, results, sweep_text)
    delivery.give_report(instance, results, None)
    return delivery.status


def _varied_row(instance: Instance, word: str | None) -> int | None:
    """The position of the one budget that changes, or None if several change together."""
    size, names = len(instance.integers.budgets), instance.budget_names or ()
    if word is None:
        return 0 if size == 1 else None
    numbers = [str(number + 1) for number in range(size)]
    folded = [name.casefold() for name in names]
    for known, typed in ((names, word), (folded, word.casefold()), (numbers, word)):
        if typed in known:
            return known.index(typed)
    choices = ", ".join(map(repr, names[:10])) or " to ".join(dict.fromkeys(("1", str(size))))
    raise InputError(f"--vary: no budget is named {word!r}; choose from {choices}")


def _with_least_budget(instance: Instance, row: int) -> Instance:
    """So that a report does not take the stand-in for a budget of the user's own."""
    from interknap.instance import budgets_of
    from interknap.questions.budgets import least_budgets

    budgets = list(budgets_of(instance))
    budgets[row] = least_budgets(instance)[row]
    return instance.with_budget(budgets)


def _listed_budgets(instance: Instance, text: str, row: int | None) -> list[Any]:
    import numpy as np

    from interknap.formats.amounts import amount
    from interknap.inputs.checks import plain_number
    from interknap.instance import interdictable_costs

    words = [word.strip() for word in text.split(",")]
    if any(len(word) > 1 and word[0] == "0" and word[1].isdigit() for word in words):
        raise InputError("--budgets: commas separate budgets, so write 1000 rather than 1,000")
    # Where several budgets change together, a share is a factor.
    whole = 1 if row is None else plain_number(interdictable_costs(instance)[row])
    return [amount(word, np.array([whole], object), None, "--budgets") for word in words]
