"""Results as text for a terminal. Long lists are cut; the JSON has them whole."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby, islice
from typing import TYPE_CHECKING

import numpy as np

from interknap.instance import Instance, budgets_of
from interknap.questions.budgets import as_tuple
from interknap.report import wording
from interknap.report.wording import amount, counted, percent
from interknap.result import Evaluation, Result

if TYPE_CHECKING:
    from interknap.sweep import Sweep

_WIDTH = 88
_LISTED_ITEMS = 20
_LISTED_LIMITS = 6


def plan_text(instance: Instance, plan: Evaluation) -> str:
    sentences = [wording.effect(instance, plan)]
    if isinstance(plan, Result):
        sentences.append(wording.quality(plan))
    lines = [*plan_lines(instance, plan), "", *paragraph([*sentences, *wording.caveats(plan)])]
    if isinstance(plan, Result):
        lines.append(f"Status: {plan.status} (method {plan.method}, {plan.seconds:.2f} s)")
    return "\n".join(lines)


def plan_lines(
    instance: Instance, plan: Evaluation, *, verb: str = "Interdict", with_budget: bool = True
) -> list[str]:
    """What the leader interdicts, and what the follower packs."""
    budgets = wording.budget_usages(instance, plan)
    if plan.interdicted:
        spent = _usage(budgets, "budget", "budgets") if with_budget else amount(budgets[0].used)
        items = f"{len(plan.interdicted):,} of {counted(wording.item_count(instance), 'item')}"
        lines = paragraph([f"{verb} {items}, spending {spent}:"])
        lines += listed(instance, plan.interdicted)
    else:
        limit = f" (the budget is {amount(budgets[0].limit)})"
        lines = [f"{verb} nothing{limit if with_budget and len(budgets) == 1 else ''}."]
    lines += _fixed_fates(instance)
    if not plan.packed:
        return [*lines, "The follower then packs nothing."]
    loads = _usage(wording.capacity_usage(instance, plan), "capacity", "capacities")
    packs = f"The follower then packs {counted(len(plan.packed), 'item')}, using {loads}:"
    return [*lines, *paragraph([packs]), *listed(instance, plan.packed)]


def sweep_text(instance: Instance, results: Sweep) -> str:
    labels = (
        wording.budget_labels(instance)[:_LISTED_LIMITS]
        if len(budgets_of(instance)) > 1
        else ["budget"]
    )
    rows = [(*labels, "value", "lower bound", "gap", "interdicted", "status")]
    rows += [
        (
            *map(amount, as_tuple(result.budget)[:_LISTED_LIMITS]),
            wording.value_text(result),
            amount(result.lower_bound),
            percent(result.gap),
            str(len(result.interdicted)),
            str(result.status),
        )
        for result in results
    ]
    lines = [*aligned(rows, left=[len(rows[0]) - 1]), ""]
    shares = np.array(results.shares)
    if interdicted := np.count_nonzero(shares):
        lines.append("Share of these budgets at which each item is interdicted:")
        for position in np.argsort(-shares, kind="stable")[: min(interdicted, _LISTED_ITEMS)]:
            label = wording.item_label(instance, position)
            lines.append(f"  {shares[position]:4.0%}  {'item ' * (instance.names is None)}{label}")
        if interdicted > _LISTED_ITEMS:
            lines.append(f"  ... and {interdicted - _LISTED_ITEMS:,} more (see --report)")
        lines += [wording.TIES_CAVEAT, ""]
    notes = dict.fromkeys(note for result in results for note in result.notes)
    lines += paragraph([wording.trend(results), wording.sweep_quality(results), *notes])
    return "\n".join(lines)


def _usage(usages: Sequence[wording.Usage], noun: str, plural: str) -> str:
    if len(usages) == 1:
        (only,) = usages
        if only.limit == math.inf:
            return f"{amount(only.used)} of an unlimited {noun}"
        return f"{amount(only.used)} of the {noun} of {amount(only.limit)}"
    if len(usages) > _LISTED_LIMITS:
        fullest = max(usage.share for usage in usages)
        return f"up to {percent(fullest)} of each of the {len(usages)} {plural}"
    return ", ".join(f"{usage} ({usage.label})" for usage in usages)


def _fixed_fates(instance: Instance) -> list[str]:
    """A reminder, since a column or a cost of inf may fix a fate without the user's notice."""
    fates = {"Required": instance.required, "Protected": instance.protected}
    return paragraph(
        f"{fate}: {wording.item_series(instance, items)}." for fate, items in fates.items() if items
    )


def listed(instance: Instance, positions: Sequence[int]) -> list[str]:
    if not positions:
        return []
    entries, shown = [], 0
    for position, run in islice(groupby(positions), _LISTED_ITEMS):
        copies = sum(1 for _ in run)
        label = wording.item_label(instance, position)
        label = f'"{label}"' if "," in label else label
        entries.append(label if copies == 1 else f"{label} (x{copies})")
        shown += copies
    if instance.names is None:
        entries[0] = f"positions (from 0): {entries[0]}"
    if shown < len(positions):
        entries.append(f"... and {len(positions) - shown:,} more (--json lists all)")
    # Lines break between names, never inside one.
    lines = [f"  {entries[0]}"]
    for entry in entries[1:]:
        if len(lines[-1]) + len(entry) + 3 > _WIDTH:
            lines[-1:] = f"{lines[-1]},", f"  {entry}"
        else:
            lines[-1] += f", {entry}"
    return lines


def paragraph(sentences: Iterable[str]) -> list[str]:
    """Each sentence starts a line."""
    wrapper = textwrap.TextWrapper(_WIDTH, break_long_words=False, break_on_hyphens=False)
    return [line for sentence in sentences for line in wrapper.wrap(sentence)]


def aligned(rows: Sequence[Sequence[str]], left: Collection[int]) -> list[str]:
    """Columns, set to the right unless their position is among `left`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    signs = ["<" if at in left else ">" for at in range(len(widths))]
    return ["  ".join(map("{:{}{}}".format, row, signs, widths)).rstrip() for row in rows]
