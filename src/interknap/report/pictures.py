"""The pictures of a page, each with its heading and caption."""

import base64
import io
import math
import warnings
from collections.abc import Callable
from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from interknap.importance import Importance
from interknap.instance import Instance
from interknap.questions.budgets import as_tuple
from interknap.report import answers, plots, wording
from interknap.report.story import Story
from interknap.report.wording import counted, grouped
from interknap.result import Result

_MOST_OTHER_PLANS = 10


class Picture(NamedTuple):
    heading: str
    caption: str
    source: str


class Pictures(NamedTuple):
    items: Picture
    usage: Picture
    curve: Picture | None
    importance: Picture | None
    roles: list[str]
    other_plans: list[str]


def pictures(story: Story) -> Pictures:
    instance, plan, importance = story.instance, story.plan, story.importance
    return Pictures(
        _items(instance, plan),
        _usage(instance, plan),
        _curve(story) if story.curve else None,
        None if importance is None else _importance(instance, importance),
        [] if importance is None else answers.importance_sentences(instance, importance, grouped),
        [] if importance is None else _other_plans(instance, plan, importance),
    )


def _curve(story: Story) -> Picture:
    def draw(ax: Axes) -> None:
        plots.plot_sweep(story.curve, ax, instance=story.instance)
        budget = as_tuple(story.plan.budget)[plots.drawn_budget(story.curve)[0]]
        if budget != math.inf:
            point = float(budget), float(story.plan.value)
            ax.plot(*point, "D", color=plots.VERMILION, label="this plan", clip_on=False, zorder=5)
            ax.legend(loc="upper right", frameon=False)

    opening = wording.trend(story.curve) if story.shares is None else "Each dot is a solved budget."
    caption = f"{opening} At every budget, the optimum lies in the band."
    return Picture("What each budget achieves", grouped(caption), _drawn(draw, 3.5))


def _items(instance: Instance, plan: Result) -> Picture:
    caption = (
        f"At {wording.budget_phrase(plan.budget)}, the leader interdicts "
        f"{counted(len(plan.interdicted), 'item')} and the follower packs {len(plan.packed):,}. "
        "Items towards the upper left earn the most for their weight."
    )
    if len(instance) > plots.MOST_POINTS:
        caption += f" The picture shows a random sample of about {plots.MOST_POINTS:,} items."
    source = _drawn(lambda ax: plots.plot_items(instance, plan, ax), 3.5)
    return Picture("Where the items stand", grouped(caption), source)


def _usage(instance: Instance, plan: Result) -> Picture:
    spent, loads = wording.budget_usages(instance, plan), wording.capacity_usage(instance, plan)
    bars = min(len(spent), plots.MOST_BARS) + min(len(loads), plots.MOST_BARS)
    return Picture(
        f"Use of the budget{'s' * (len(spent) > 1)} and "
        f"{'capacities' if len(loads) > 1 else 'capacity'}",
        "; ".join(f"{usage.label}: {usage}" for usage in (*spent, *loads)),
        _drawn(lambda ax: plots.plot_usage(instance, plan, ax), 0.7 + 0.36 * bars),
    )


def _importance(instance: Instance, importance: Importance) -> Picture | None:
    if not (bars := len(plots.protection_gains(importance))):
        return None
    return Picture(
        "What each item matters",
        "How much more the follower earns if one item is protected and the leader plans anew.",
        _drawn(lambda ax: plots.plot_importance(instance, importance, ax), 0.9 + 0.27 * bars),
    )


def _other_plans(instance: Instance, plan: Result, importance: Importance) -> list[str]:
    plans = (importance.result, *importance.other_plans) if importance.other_plans else ()
    others = [other for other in plans if other.interdicted != plan.interdicted]
    lines = [answers.plan_change(instance, plan, other) for other in others[:_MOST_OTHER_PLANS]]
    rest = len(others) - len(lines)
    return lines + [f"and {counted(rest, 'more plan')}"] * (rest > 0)


def _drawn(draw: Callable[[Axes], object], height: float) -> str:
    """The picture as an address that holds it. At this width it stays legible on a phone."""
    style = {
        "svg.fonttype": "none",  # the browser sets the text, so names show in any script
        "svg.hashsalt": "interknap",
        "font.size": 10.5,
        "text.usetex": False,
    }
    image = io.BytesIO()
    with rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently|constrained_layout")
        figure = Figure(figsize=(4.8, height), layout="constrained")
        draw(figure.subplots())
        figure.savefig(image, format="svg", dpi=220, metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
