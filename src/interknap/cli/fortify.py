"""`interknap fortify`."""

from typing import Any

import click

from interknap.cli.delivery import Delivery
from interknap.cli.flags import delivery_flags, question_flags, take_solver_arguments
from interknap.cli.live import Display
from interknap.cli.reading import load, reading_options
from interknap.cli.stops import answer_of

_PROGRESS = "keeps {bound}, at best {value}, gap {gap}, {seconds} s (Ctrl-C keeps this choice)"


@click.command()
@click.argument("file")
@click.option("--count", type=int, required=True, metavar="K", help="The most items to protect.")
@question_flags
@delivery_flags
@reading_options
def fortify(file: str, count: int, **flags: Any) -> int:
    """Find the items that the follower should protect in advance.

    FILE is an instance, as for solve. The follower protects up to K more items, and the leader
    then makes its best plan against the rest. Which choice lets the follower keep the most?
    """
    import interknap
    from interknap.cli.answers import fortify_text

    options, delivery = take_solver_arguments(flags), Delivery(file, flags)
    instance = load(file, flags, options).instance
    delivery.check(rows=len(instance))
    with Display() as display:
        show = display.bounds(_PROGRESS)
        answer = answer_of(lambda: interknap.fortify(instance, count, on_progress=show, **options))
    delivery.give(instance, answer, fortify_text)
    delivery.give_report(instance, answer, options)
    return delivery.status
