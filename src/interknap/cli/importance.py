"""`interknap importance`."""

from typing import Any

import click

from interknap.cli.delivery import Delivery
from interknap.cli.flags import delivery_flags, question_flags, take_solver_arguments
from interknap.cli.live import Display
from interknap.cli.reading import load, reading_options
from interknap.cli.stops import answer_of


@click.command()
@click.argument("file")
@question_flags
@delivery_flags
@reading_options
def importance(file: str, **flags: Any) -> int:
    """Show how much each item matters to the best plan.

    FILE is an instance, as for solve. For each item, this finds what the follower earns if the
    item cannot be interdicted, and if it must be. So an item is essential (in every optimal plan),
    optional (in some) or excluded (in none).
    """
    import interknap
    from interknap.cli.answers import importance_text

    options, delivery = take_solver_arguments(flags), Delivery(file, flags)
    instance = load(file, flags, options).instance
    delivery.check(rows=len(instance))
    with Display("Items (Ctrl-C keeps these)") as display:
        shown: dict[str, Any] = {"on_progress": display.bounds(), "on_result": display.steps}
        answer = answer_of(lambda: interknap.importance(instance, **options, **shown))
    delivery.give(instance, answer, importance_text)
    delivery.give_report(instance, answer, options)
    return delivery.status
