"""`interknap evaluate`."""

from __future__ import annotations

import csv
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

import click

from interknap.cli.delivery import Delivery
from interknap.cli.flags import json_flag, output_flag
from interknap.cli.reading import load, reading_options
from interknap.cli.stops import answer_of
from interknap.errors import InputError

if TYPE_CHECKING:
    from interknap.instance import Instance

_MOST_NAMES_TO_COMPARE = 10_000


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
    from interknap.formats.saved_plans import read_plan

    delivery = Delivery(file, flags)
    instance = load(file, flags, default_budget="100%")
    delivery.check(rows=len(instance), plan=plan)
    entries = _entries(instance, interdict) if plan is None else read_plan(plan, instance)
    answer = answer_of(lambda: interknap.evaluate(instance, entries, time_limit=time_limit))
    delivery.give_plan(instance, answer)
    return delivery.status


def _entries(instance: Instance, lists: tuple[str, ...]) -> list[int | str]:
    """A word is a name where an item has that name, and otherwise a position."""
    names = set(instance.names or ())

    def entry(word: str) -> int | str:
        if word in names:
            return word
        if word.isascii() and word.isdigit() and len(word) < 20:
            return int(word)
        if not names:
            raise InputError(
                f"--interdict: {word!r} is not a position such as 0, and the items have no names"
            )
        close = get_close_matches(word, names, 1) if len(names) <= _MOST_NAMES_TO_COMPARE else []
        hint = f"; did you mean {close[0]!r}?" if close else ""
        raise InputError(f"--interdict: no item is named {word!r}{hint}")

    entries = []
    for text in lists:
        rows = [[text]] if text in names else csv.reader(text.splitlines(), skipinitialspace=True)
        words = (word if word in names else word.strip() for row in rows for word in row)
        entries += [entry(word) for word in words if word]
    return entries
