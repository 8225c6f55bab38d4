"""Results as text for a terminal. Long lists are cut; the JSON has them whole."""

import textwrap
from collections.abc import Sequence
from itertools import groupby, islice

import numpy as np

from interknap.instance import Instance
from interknap.report import wording
from interknap.report.wording import amount, counted, percent
from interknap.result import Evaluation, Result
from interknap.sweep import Sweep

_WIDTH = 88
_LISTED_ITEMS = 20
_LISTED_CAPACITIES = 6


def plan_text(instance: Instance, plan: Evaluation) -> str:
    budget = wording.budget_usages(instance, plan)[0]
    lines = [f"Interdict nothing (the budget is {amount(budget.limit)})."]
    if plan.interdicted:
        lines = [
            f"Interdict {len(plan.interdicted):,} of "
            f"{counted(wording.item_count(instance), 'item')}, "
            f"spending {amount(budget.used)} of the budget of {amount(budget.limit)}:",
            *_listed(instance, plan.interdicted),
        ]
    if plan.packed:
        packs = f"The follower then packs {counted(len(plan.packed), 'item')}"
        lines += _wrapped(f"{packs}, using {_loads(instance, plan)}:")
        lines += _listed(instance, plan.packed)
    else:
        lines.append("The follower then packs nothing.")

    lines += ["", *_wrapped(wording.effect(instance, plan))]
    if isinstance(plan, Result):
        lines += _wrapped(wording.quality(plan))
    for caveat in wording.caveats(plan):
        lines += _wrapped(caveat)
    if isinstance(plan, Result):
        lines.append(f"Status: {plan.status} (method {plan.method}, {plan.seconds:.2f} s)")
    return "\n".join(lines)


def sweep_text(instance: Instance, results: Sweep) -> str:
    rows = [("budget", "value", "lower bound", "gap", "interdicted", "status")]
    rows += [
        (
            amount(result.budget),
            wording.value_text(result),
            amount(result.lower_bound),
            percent(result.gap),
            str(len(result.interdicted)),
            str(result.status),
        )
        for result in results
    ]
    lines = [*_aligned(rows), ""]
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
    for sentence in (wording.trend(results), wording.sweep_quality(results), *notes):
        lines += _wrapped(sentence)
    return "\n".join(lines)


def _loads(instance: Instance, plan: Evaluation) -> str:
    loads = wording.capacity_usage(instance, plan)
    if len(loads) == 1:
        return f"{amount(loads[0].used)} of the capacity of {amount(loads[0].limit)}"
    if len(loads) > _LISTED_CAPACITIES:
        fullest = max(load.share for load in loads)
        return f"up to {percent(fullest)} of each of the {len(loads)} capacities"
    return ", ".join(f"{load} ({load.label})" for load in loads)


def _listed(instance: Instance, positions: tuple[int, ...]) -> list[str]:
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


def _wrapped(sentence: str) -> list[str]:
    return textwrap.wrap(sentence, _WIDTH, break_long_words=False, break_on_hyphens=False)


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row[:-1], widths)) + f"  {row[-1]}" for row in rows]
