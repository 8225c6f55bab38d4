"""The answers of `cheapest`, `fortify` and `importance`, as text for a terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from interknap.cli.text import aligned, listed, paragraph, plan_lines
from interknap.instance import Instance
from interknap.report import answers, wording
from interknap.report.wording import amount, counted

if TYPE_CHECKING:
    from interknap.cheapest import Cheapest
    from interknap.fortify import Fortification
    from interknap.importance import Importance

_LISTED_ITEMS = 30
_LISTED_PLANS = 3
_LEGEND = (
    "The last two columns give what the follower earns against the best plan that spares the item, "
    "and against the best that interdicts it."
)


def cheapest_text(instance: Instance, answer: Cheapest) -> str:
    lines = plan_lines(instance, answer.result, with_budget=False)
    lines += ["", *paragraph(answers.cheapest_sentences(instance, answer))]
    return "\n".join([*lines, _status(answer)])


def fortify_text(instance: Instance, answer: Fortification) -> str:
    lines = ["Protect nothing."]
    if answer.protected:
        lines = [f"Protect {counted(len(answer.protected), 'item')}:"]
        lines += listed(instance, answer.protected)
    lines += plan_lines(instance, answer.result, verb="The leader then interdicts")
    lines += ["", *paragraph(answers.fortify_sentences(instance, answer))]
    return "\n".join([*lines, _status(answer)])


def importance_text(instance: Instance, answer: Importance) -> str:
    columns, ranking = answer.columns(), answer.ranking()

    def outcome(key: str, item: int) -> str:
        value, bound = columns[key][item], columns[f"{key}_bound"][item]
        if value is None:
            return "impossible"
        return amount(value) if value == bound else f"{amount(bound)} to {amount(value)}"

    rows = [
        ("position" if instance.names is None else "item", "role", "if protected", "if required")
    ]
    rows += [
        (
            wording.item_label(instance, item, 40),
            str(columns["role"][item]),
            outcome("if_protected", item),
            outcome("if_required", item),
        )
        for item in ranking[:_LISTED_ITEMS]
    ]
    best = answer.result
    outcomes = paragraph([wording.effect(instance, best), wording.quality(best)])
    lines = [*plan_lines(instance, best), "", *outcomes, "", *aligned(rows, left=(0, 1))]
    if len(ranking) > _LISTED_ITEMS:
        lines.append(f"... and {len(ranking) - _LISTED_ITEMS:,} more (--output saves all)")
    lines += ["", *paragraph([_LEGEND, *answers.importance_sentences(instance, answer)])]
    for plan in answer.other_plans[:_LISTED_PLANS]:
        lines.append("Just as good is to interdict" + (":" if plan.interdicted else " nothing."))
        lines += listed(instance, plan.interdicted)
    return "\n".join([*lines, _status(answer)])


def _status(answer: Cheapest | Fortification | Importance) -> str:
    return f"Status: {answer.status} ({answer.seconds:.2f} s)"
