"""One self-contained HTML page for any answer. It has no script and loads nothing."""

import os
from collections.abc import Sequence
from importlib.resources import files

import jinja2

from interknap import __version__
from interknap.formats.writing import write_text
from interknap.importance import Importance
from interknap.instance import Instance
from interknap.report import wording
from interknap.report.item_table import LONGEST_NAME, MOST_ROWS, item_table
from interknap.report.pictures import pictures
from interknap.report.story import Answer, story_of
from interknap.report.story import context_curve as context_curve
from interknap.report.wording import amount, grouped
from interknap.result import Result


def write_report(
    instance: Instance,
    result: Answer,
    path: str | os.PathLike[str],
    *,
    curve: Sequence[Result] | None = None,
    title: str = "",
    importance: Importance | None = None,
) -> None:
    """Save a page with the plan, the conclusion, pictures and the table of items.

    `result` is what `solve`, `sweep`, `cheapest`, `importance` or `fortify` returned. Unless it is
    a sweep, `curve` is the sweep that the page draws; by default a quick one is run. `importance`
    adds what each item matters.
    """
    story = story_of(instance, result, curve, importance)
    instance, plan = story.instance, story.plan
    stride = len(story.curve) // MOST_ROWS + 1

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"amount": lambda number: grouped(amount(number)), "grouped": grouped}
    template = files(__package__).joinpath("page.html").read_text("utf-8")
    page = environment.from_string(template).render(
        title=wording.shortened("" if title == "-" else title, LONGEST_NAME),
        story=story,
        plan=plan,
        spent=wording.budget_usages(instance, plan),
        profit_unit=wording.units_of(instance, "profit")[0],
        item_count=wording.item_count(instance),
        pictures=pictures(story),
        budgets=[row for at, row in enumerate(story.curve) if at % stride == 0 or row is plan],
        table=item_table(story),
        wording=wording,
        version=__version__,
    )
    write_text(page, path)
