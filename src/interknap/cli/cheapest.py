"""`interknap cheapest`."""

from typing import Any

import click

from interknap.cli.delivery import Delivery
from interknap.cli.flags import delivery_flags, question_flags, take_solver_arguments
from interknap.cli.live import Display
from interknap.cli.reading import load, reading_options
from interknap.cli.stops import answer_of

_PROGRESS = "cost {value}, none below {bound}, gap {gap}, {seconds} s (Ctrl-C keeps this plan)"


@click.command()
@click.argument("file")
@click.option(
    "--target",
    required=True,
    metavar="V",
    help="The most that the follower may earn: a number, or a share of its profit with no "
    "interdiction, such as 50%.",
)
@question_flags
@delivery_flags
@reading_options
def cheapest(file: str, target: str, **flags: Any) -> int:
    """Find the least cost that holds the follower to a target.

    FILE is an instance with one kind of cost, as for solve. It needs no budget, and one that it
    has is ignored.
    """
    import interknap
    from interknap.cli.answers import cheapest_text

    options, delivery = take_solver_arguments(flags), Delivery(file, flags)
    instance = load(file, flags | {"budget": ["100%"]}, options).instance
    delivery.check(rows=len(instance))
    with Display() as display:
        show = display.bounds(_PROGRESS)
        answer = answer_of(
            lambda: interknap.cheapest(instance, target, on_progress=show, **options)
        )
    delivery.give(instance, answer, cheapest_text)
    delivery.give_report(instance, answer, options)
    return delivery.status
