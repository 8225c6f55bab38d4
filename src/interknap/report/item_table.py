"""The page's table of items."""

from collections.abc import Callable
from typing import Any

import numpy as np

from interknap.importance import Importance
from interknap.instance import Instance, cost_rows_of, weight_rows_of
from interknap.report import plots, wording
from interknap.report.story import Story
from interknap.report.wording import amount, grouped, percent, with_unit
from interknap.runtime.arrays import Ints

MOST_ROWS = 1_000
LONGEST_NAME = 200
_MOST_COLUMNS_OF_A_KIND = 5

_Column = tuple[str, list[str]]


def item_table(story: Story) -> dict[str, Any]:
    instance, shares = story.instance, story.shares
    fates, marks = plots.fates_of(instance, story.plan), plots.marks_of(instance)
    order = _order(story, fates)
    columns = _figures(instance, order)
    if story.importance is not None:
        columns = _what_ifs(instance, story.importance, order) + columns

    def fates_of_item(item: int) -> list[tuple[str, str]]:
        return [
            (fate, fate if instance.counts is None else f"{copies[item]:,} {fate}")
            for fate, copies in fates._asdict().items()
            if copies[item]
        ]

    rows = [
        {
            "label": wording.item_label(instance, item, LONGEST_NAME),
            "fates": fates_of_item(item),
            "marks": [mark for mark, items in marks.items() if items[item]],
            "role": None if story.importance is None else story.importance[item].role,
            "share": None if shares is None else float(shares[item]),
            "numbers": [column[at] for _, column in columns],
        }
        for at, item in enumerate(order.tolist())
    ]
    return {
        "first_heading": "position" if instance.names is None else "item",
        "headings": [heading for heading, _ in columns],
        "rows": rows,
        "total": len(instance),
    }


def _order(story: Story, fates: plots.Fates) -> Ints:
    group = np.where(fates.interdicted > 0, 0, np.where(fates.packed > 0, 1, 2))
    keys = [-story.instance.profits.astype(np.float64), group]
    order = np.lexsort(keys if story.shares is None else [*keys, -story.shares])
    if story.importance is not None:
        order = np.array(story.importance.ranking(), np.int64)
    if len(order) > MOST_ROWS:
        # The leading items of every fate, since the first fate alone might fill the table.
        rank = np.zeros(len(order))
        for fate in range(3):
            members = group[order] == fate
            rank[members] = np.arange(members.sum())
        order = order[np.sort(np.argsort(rank, kind="stable")[:MOST_ROWS])]
    return order


def _figures(instance: Instance, order: Ints) -> list[_Column]:
    def texts(values: np.ndarray, text: Callable[[Any], str] = amount) -> list[str]:
        return [grouped(text(value)) for value in values[order].tolist()]

    columns = [
        (with_unit("profit", wording.units_of(instance, "profit")[0]), texts(instance.profits))
    ]
    for noun, rows, labels, limits in (
        ("cost", cost_rows_of(instance), wording.budget_labels(instance, "cost"), instance.budget),
        (
            "weight",
            weight_rows_of(instance),
            wording.capacity_labels(instance, "weight"),
            instance.capacity,
        ),
    ):
        if len(rows) > _MOST_COLUMNS_OF_A_KIND:
            columns.append((f"mean {noun} share", texts(plots.mean_shares(rows, limits), percent)))
        else:
            headings = map(with_unit, labels, wording.units_of(instance, noun))
            columns += zip(headings, map(texts, rows), strict=True)
    return columns


def _what_ifs(instance: Instance, importance: Importance, order: Ints) -> list[_Column]:
    def text(value: float | None, bound: float) -> str:
        if value is None:
            return "–"
        return grouped(amount(value) if value == bound else f"{amount(bound)} to {amount(value)}")

    table, unit = importance.columns(), wording.units_of(instance, "profit")[0]
    return [
        (
            with_unit(key.replace("_", " "), unit),
            [text(table[key][item], table[f"{key}_bound"][item]) for item in order.tolist()],
        )
        for key in ("if_protected", "if_required")
    ]
