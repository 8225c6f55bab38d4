"""The report's pictures. Each draws on a Matplotlib axis, or on a new one, and returns it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from interknap.errors import InputError
from interknap.formats.results import copies_by_fate
from interknap.instance import Instance, capacities_of, weight_rows_of
from interknap.report import wording
from interknap.result import Evaluation, Result, Status
from interknap.runtime.arrays import Floats, Ints

# Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes differ as well.
VERMILION, BLUE, SKY, GREY = "#d55e00", "#0072b2", "#56b4e9", "#999999"
_FATE_STYLES = {"interdicted": (VERMILION, "X"), "packed": (BLUE, "o"), "unused": (GREY, "s")}
_MOST_VECTOR_POINTS = 1_500
MOST_POINTS = 30_000
MOST_BARS = 30


class Fates(NamedTuple):
    """How many copies of each item meet each fate."""

    interdicted: Ints
    packed: Ints
    unused: Ints


def fates_of(instance: Instance, plan: Evaluation) -> Fates:
    check_belongs(instance, plan)
    return Fates(*copies_by_fate(instance, plan))


def check_belongs(instance: Instance, plan: Evaluation) -> None:
    if not isinstance(instance, Instance) or not isinstance(plan, Evaluation):
        raise InputError(
            "expected an Instance and then its result, but got "
            f"{type(instance).__name__} and {type(plan).__name__}"
        )
    if max((*plan.interdicted[-1:], *plan.packed[-1:], -1)) >= len(instance):
        raise InputError("the result belongs to another instance, with more items")


def mean_weight_shares(instance: Instance) -> Floats:
    """Each item's share of a capacity, averaged over those that are not zero."""
    capacities = np.array(capacities_of(instance), np.float64)
    rows = capacities > 0
    shares = weight_rows_of(instance)[rows].astype(np.float64) / capacities[rows, None]
    return shares.sum(axis=0) / max(1, len(shares))


def plot_sweep(results: Sequence[Result], ax: Axes | None = None) -> Axes:
    """The follower's profit against the budget, in the band that is proved to hold the optimum."""
    if not isinstance(results, Sequence) or not all(isinstance(r, Result) for r in results):
        raise InputError(f"expected the results of a sweep, but got {type(results).__name__}")
    ax = _prepared(ax, "budget", "follower's profit")
    rising = sorted(results, key=lambda result: result.budget)
    budgets, values, bounds = (
        np.array([getattr(result, name) for result in rising], np.float64)
        for name in ("budget", "value", "lower_bound")
    )
    ax.plot(
        budgets,
        values,
        color=BLUE,
        marker="o" if len(rising) <= 50 else "",
        markersize=4,
        label="best plan",
        clip_on=False,
    )
    if any(result.status is not Status.OPTIMAL for result in rising):
        ax.plot(budgets, bounds, color="black", linestyle="--", linewidth=1, label="lower bound")
    # Between two budgets, the smaller one's plan and the larger one's bound both hold.
    ax.fill_between(
        np.repeat(budgets, 2)[1:-1],
        np.repeat(bounds[1:], 2),
        np.repeat(values[:-1], 2),
        color=SKY,
        alpha=0.3,
        linewidth=0,
        label="proved range",
    )
    ax.set_ylim(bottom=0)
    ax.legend(loc="upper right", frameon=False)
    return ax


def plot_items(instance: Instance, result: Evaluation, ax: Axes | None = None) -> Axes:
    """Profit against weight for interdicted, packed and unused items.

    With several capacities, an item's weight is its mean share of them. Of more than 30,000
    items, a fixed random sample is drawn.
    """
    fates = fates_of(instance, result)
    if len(capacities_of(instance)) == 1:
        ax = _prepared(ax, "weight", "profit")
        weights = weight_rows_of(instance)[0].astype(np.float64)
    else:
        ax = _prepared(ax, "weight (mean share of the capacities)", "profit")
        weights = mean_weight_shares(instance)
        ax.xaxis.set_major_formatter(FuncFormatter(lambda share, _: wording.percent(share)))
    profits, size = instance.profits.astype(np.float64), len(instance)
    drawn = np.ones(size, np.bool_)
    if size > MOST_POINTS:
        drawn = np.random.default_rng(0).random(size) < MOST_POINTS / size
    area = float(np.clip(8_000 / max(1, size), 1.5, 48))
    for layer, (fate, copies) in enumerate(fates._asdict().items()):
        colour, marker = _FATE_STYLES[fate]
        shown = drawn & (copies > 0)
        ax.scatter(
            weights[shown],
            profits[shown],
            # The layers widen downward, so that copies with different fates all show.
            s=area * (1.25, 1, 0.7)[layer],
            color=colour,
            marker=marker,
            linewidths=0,
            label=f"{fate} ({copies.sum():,})",
            zorder=4 - layer,
            rasterized=size > _MOST_VECTOR_POINTS,
        )
    for values, set_scale in ((weights, ax.set_xscale), (profits, ax.set_yscale)):
        if size and 0 < 50 * np.median(values) < values.max() and values.min() > 0:
            set_scale("log")
    ax.legend(
        loc="lower center",
        bbox_to_anchor=(0.45, 1),
        ncols=3,
        frameon=False,
        fontsize="small" if size >= 1000 else None,
        markerscale=(48 / area) ** 0.5,
        handletextpad=0,
        columnspacing=0.6,
        borderaxespad=0.2,
    )
    return ax


def plot_usage(instance: Instance, result: Evaluation, ax: Axes | None = None) -> Axes:
    """How much of the budget the leader spends, and of each capacity the follower fills."""
    check_belongs(instance, result)
    loads = wording.capacity_usage(instance, result)
    caption = "share used"
    if len(loads) > MOST_BARS:
        caption += f" (the fullest {MOST_BARS} of {len(loads)} capacities)"
        loads = sorted(loads, key=lambda load: -load.share)[:MOST_BARS]
    usages = [wording.budget_usage(instance, result), *loads]
    ax = _prepared(ax, caption, "")
    places = range(len(usages))
    ax.barh(places, 1, height=0.3, color="#e4e4e4")
    colours = [VERMILION] + [BLUE] * len(loads)
    ax.barh(places, [usage.share for usage in usages], height=0.3, color=colours)
    plain: dict[str, Any] = {"va": "bottom", "parse_math": False, "usetex": False}
    for place, usage in enumerate(usages):
        ax.text(0, place - 0.2, usage.label, **plain)
        ax.text(1, place - 0.2, wording.grouped(usage), ha="right", **plain)
    ax.set(xlim=(0, 1), ylim=(len(usages) - 0.6, -0.7), yticks=[])
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.spines["left"].set_visible(False)
    ax.grid(False)
    return ax


def _prepared(ax: Axes | None, x_label: str, y_label: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    ax.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#ebebeb")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(FuncFormatter(_tick_text))
    return ax


def _tick_text(value: float, _: object) -> str:
    for unit, suffix in ((1e9, "B"), (1e6, "M")):
        if unit <= value < 1e4 * unit:
            return f"{value / unit:,.10g}{suffix}"
    return f"{value:,.10g}"
