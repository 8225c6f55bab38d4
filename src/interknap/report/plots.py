"""The report's pictures. Each draws on a Matplotlib axis, or on a new one, and returns it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from interknap.errors import InputError
from interknap.formats.results import copies_by_fate
from interknap.importance import Importance
from interknap.inputs.checks import Row
from interknap.instance import Instance, capacities_of, weight_rows_of
from interknap.questions.budgets import as_tuple
from interknap.questions.inquiry import fixed_masks
from interknap.report import wording
from interknap.report.labels import label_points
from interknap.result import Evaluation, Result, Status
from interknap.runtime.arrays import Floats, Ints, Mask

# Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes differ as well.
VERMILION, BLUE, SKY, GREY, GREEN = "#d55e00", "#0072b2", "#56b4e9", "#999999", "#009e73"
_DARK_VERMILION, _DARK_GREEN = "#a34700", "#006b4e"  # for small text
_FATE_STYLES = {"interdicted": (VERMILION, "X"), "packed": (BLUE, "o"), "unused": (GREY, "s")}
_MOST_VECTOR_POINTS = 1_500
MOST_POINTS = 30_000
MOST_BARS = 30
_MOST_LABELS = 14
_MOST_IMPORTANT_ITEMS = 10
_MARK_STYLES = {"protected": (GREEN, "o"), "required": ("black", "s")}


class Fates(NamedTuple):
    """How many copies of each item meet each fate."""

    interdicted: Ints
    packed: Ints
    unused: Ints


def fates_of(instance: Instance, plan: Evaluation) -> Fates:
    check_belongs(instance, plan)
    return Fates(*copies_by_fate(instance, plan))


def marks_of(instance: Instance) -> dict[str, Mask]:
    """Which items are protected, and which required."""
    return dict(zip(("protected", "required"), fixed_masks(instance), strict=True))


def check_belongs(instance: Instance, plan: Evaluation) -> None:
    if not isinstance(instance, Instance) or not isinstance(plan, Evaluation):
        raise InputError(
            "expected an Instance and then its result, but got "
            f"{type(instance).__name__} and {type(plan).__name__}"
        )
    if max((*plan.interdicted[-1:], *plan.packed[-1:], -1)) >= len(instance):
        raise InputError("the result belongs to another instance, with more items")


def mean_shares(rows: Row, limits: object) -> Floats:
    """Each item's share of a limit, averaged over the limits that are neither 0 nor infinite."""
    sizes = np.array(limits, np.float64, ndmin=1)
    binding = (sizes > 0) & (sizes < np.inf)
    shares = rows[binding].astype(np.float64) / sizes[binding, None]
    return shares.sum(axis=0) / max(1, len(shares))


def drawn_budget(results: Sequence[Result]) -> tuple[int, bool]:
    """Which budget a sweep is drawn against, and whether others change with it."""
    rows = zip(*(as_tuple(result.budget) for result in results), strict=True)
    distinct = [len(set(row)) for row in rows] or [0]
    return distinct.index(max(distinct)), sum(count > 1 for count in distinct) > 1


def plot_sweep(
    results: Sequence[Result], ax: Axes | None = None, *, instance: Instance | None = None
) -> Axes:
    """The follower's profit against the budget, in the band that is proved to hold the optimum.

    Of several budgets, the one that changes most often is drawn. `instance` gives names and units.
    """
    if not isinstance(results, Sequence) or not all(isinstance(r, Result) for r in results):
        raise InputError(f"expected the results of a sweep, but got {type(results).__name__}")
    row, others_change = drawn_budget(results)
    label = f"budget {row + 1}" if results and len(as_tuple(results[0].budget)) > 1 else "budget"
    if instance is not None:
        label = wording.budget_labels(instance)[row]
        label = wording.with_unit(label, wording.units_of(instance, "cost")[row])
    label += ", with the other budgets" * others_change
    ax = _prepared(ax, label, _profit_label(instance, "follower's profit"))
    rising = sorted(results, key=lambda result: result.budget)
    figures = [(as_tuple(each.budget)[row], each.value, each.lower_bound) for each in rising]
    table = np.array(figures, np.float64).reshape(-1, 3)
    budgets, values, bounds = table[np.isfinite(table[:, 0])].T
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
    items, a fixed random sample is drawn. The items that matter most are named.
    """
    fates = fates_of(instance, result)
    if len(capacities_of(instance)) == 1:
        label = wording.with_unit("weight", wording.units_of(instance, "weight")[0])
        ax = _prepared(ax, label, _profit_label(instance))
        weights = weight_rows_of(instance)[0].astype(np.float64)
    else:
        ax = _prepared(ax, "weight (mean share of the capacities)", _profit_label(instance))
        weights = mean_shares(weight_rows_of(instance), instance.capacity)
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
    for mark, (colour, marker) in _MARK_STYLES.items():
        if (marked := marks_of(instance)[mark]).any():
            ax.scatter(
                weights[drawn & marked],
                profits[drawn & marked],
                s=2.6 * area,
                facecolors="none",
                edgecolors=colour,
                marker=marker,
                linewidths=min(1.2, area / 20),
                label=f"{mark} ({marked.sum():,})",
                zorder=5,
                rasterized=size > _MOST_VECTOR_POINTS,
            )
    for values, set_scale in ((weights, ax.set_xscale), (profits, ax.set_yscale)):
        if size and 0 < 50 * np.median(values) < values.max() and values.min() > 0:
            set_scale("log")
    handles = ax.get_legend_handles_labels()[0]
    ax.legend(
        # A legend fills its columns first, and the fates belong in one row.
        handles=[handle for column in range(3) for handle in handles[column::3]],
        loc="lower center",
        bbox_to_anchor=(0.45, 1),
        ncols=3,
        frameon=False,
        fontsize="small" if size >= 1000 else None,
        markerscale=(48 / area) ** 0.5 * 0.9,
        handletextpad=0,
        columnspacing=0.6,
        borderaxespad=0.2,
    )
    if size:
        label_points(ax, np.column_stack((weights, profits)), _item_labels(instance, fates, drawn))
    return ax


def _item_labels(instance: Instance, fates: Fates, drawn: Mask) -> list[tuple[int, str, str]]:
    """The plan, then the protected and the packed items, each by falling profit."""
    groups = [(fates.interdicted > 0, _DARK_VERMILION)]
    if instance.names is not None:
        groups += (marks_of(instance)["protected"], _DARK_GREEN), (fates.packed > 0, BLUE)
    elif np.count_nonzero(fates.interdicted) > _MOST_LABELS:
        return []  # a few positions among many tell nothing
    colours: dict[int, str] = {}
    for members, colour in groups:
        items = np.flatnonzero(members & drawn)
        richest = np.argsort(-instance.profits[items].astype(np.float64), kind="stable")
        for item in items[richest[: _MOST_LABELS - len(colours)]].tolist():
            colours.setdefault(item, colour)
    return [(item, wording.item_label(instance, item, 22), colours[item]) for item in colours]


def plot_importance(instance: Instance, importance: Importance, ax: Axes | None = None) -> Axes:
    """What the follower gains if an item is protected, for the items where that is most."""
    if not isinstance(importance, Importance):
        raise InputError(f"expected what importance returns, but got {type(importance).__name__}")
    check_belongs(instance, importance.result)
    label = _profit_label(instance, "follower's gain if protected")
    ax = _prepared(ax, label, "position" if instance.names is None else "")
    ranges = protection_gains(importance)
    places = range(len(ranges))
    ax.barh(places, [least for least, _ in ranges.values()], height=0.6, color=VERMILION)
    if any(least < most for least, most in ranges.values()):
        most = [most for _, most in ranges.values()]
        ax.barh(places, most, height=0.6, color=VERMILION, alpha=0.25, label="not ruled out")
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False, borderaxespad=0)
    names = [wording.item_label(instance, item, 22) for item in ranges]
    ax.set_yticks(places, names, parse_math=False, usetex=False)
    ax.set_ylim(max(1, len(ranges)) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.grid(False, axis="y")
    return ax


def protection_gains(importance: Importance) -> dict[int, tuple[float, float]]:
    """For the items that `plot_importance` draws: the least and the most that the gain can be."""
    best, columns = importance.result, importance.columns()
    gains = {}
    for item in importance.ranking():
        value, bound = columns["if_protected"][item], columns["if_protected_bound"][item]
        if value is not None and value > best.lower_bound and columns["interdicted"][item]:
            gains[item] = max(0, bound - best.value), value - best.lower_bound
            if len(gains) == _MOST_IMPORTANT_ITEMS:
                break
    return gains


def plot_usage(instance: Instance, result: Evaluation, ax: Axes | None = None) -> Axes:
    """How much of each budget the leader spends, and of each capacity the follower fills."""
    check_belongs(instance, result)
    spent, loads = wording.budget_usages(instance, result), wording.capacity_usage(instance, result)
    caption = "share used"
    for noun, bars in (("budgets", spent), ("capacities", loads)):
        if len(bars) > MOST_BARS:
            caption += f" (the fullest {MOST_BARS} of {len(bars)} {noun})"
            bars[:] = sorted(bars, key=lambda usage: -usage.share)[:MOST_BARS]
    usages = [*spent, *loads]
    ax = _prepared(ax, caption, "")
    places = range(len(usages))
    ax.barh(places, 1, height=0.3, color="#e4e4e4")
    colours = [VERMILION] * len(spent) + [BLUE] * len(loads)
    ax.barh(places, [usage.share for usage in usages], height=0.3, color=colours)
    plain: dict[str, Any] = {"va": "bottom", "parse_math": False, "usetex": False}
    for place, usage in enumerate(usages):
        ax.text(0, place - 0.2, wording.with_unit(usage.label, usage.unit), **plain)
        ax.text(1, place - 0.2, wording.grouped(usage), ha="right", **plain)
    ax.set(xlim=(0, 1), ylim=(len(usages) - 0.6, -0.7), yticks=[])
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.spines["left"].set_visible(False)
    ax.grid(False)
    return ax


def _profit_label(instance: Instance | None, label: str = "profit") -> str:
    return wording.with_unit(label, wording.units_of(instance, "profit")[0] if instance else "")


def _prepared(ax: Axes | None, x_label: str, y_label: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    # Names and units are the user's text, in which "$" starts no formula.
    ax.set_xlabel(x_label, parse_math=False)
    ax.set_ylabel(y_label, parse_math=False)
    ax.set_axisbelow(True)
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
