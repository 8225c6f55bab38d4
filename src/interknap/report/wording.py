"""Results in plain words, for the terminal and the report alike."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

import numpy as np

from interknap.evaluate import evaluate
from interknap.formats.safe_text import terminal_safe
from interknap.inputs.checks import Number, Row, exact
from interknap.inputs.costs import cost_of_plan
from interknap.inputs.warning import unwarned
from interknap.instance import Instance, budgets_of, capacities_of, cost_rows_of, weight_rows_of
from interknap.questions.budgets import Budget, as_tuple
from interknap.result import Evaluation, Result, Status

TIES_CAVEAT = "Where several plans are optimal only one is counted, so ties affect these shares."

_MOST_ITEMS_AFTER_A_STOP = 300_000  # sorting more would keep the user waiting
_NAMED_ITEMS = 8
_NAMED_CHARACTERS = 130
STOPS = {
    Status.TIME_LIMIT: "The time limit ended the search. ",
    Status.MEMORY_LIMIT: "The memory limit ended the search. ",
    Status.INTERRUPTED: "The search was interrupted. ",
}


class Usage(NamedTuple):
    """How much of a budget or of a capacity is taken."""

    label: str
    used: Number
    limit: Number
    unit: str = ""

    @property
    def share(self) -> float:
        return float(exact(self.used) / exact(self.limit)) if 0 < self.limit < math.inf else 0.0

    @property
    def limit_text(self) -> str:
        return "(no limit)" if self.limit == math.inf else f"of {amount(self.limit)}"

    def __str__(self) -> str:
        return f"{amount(self.used)} {self.limit_text}"


def amount(number: Number) -> str:
    """A whole number in full, and any other without the noise of floating point."""
    if number == math.inf:
        return "inf"
    if isinstance(number, int) or (not isinstance(number, float) and number == int(number)):
        return str(int(number))
    return f"{float(number):.15g}"


def grouped(text: object) -> str:
    """Thousands separators for the page. The terminal has none, so that figures can be pasted."""
    return re.sub(r"(?<![\d.,])\d{4,}", lambda digits: f"{int(digits[0]):,}", str(text))


def percent(share: float) -> str:
    """Three digits, or two below 1%. A part never shows as nothing or as the whole."""
    number = 100 * share
    if 0 < number < 1e-4:
        return "under 0.0001%"
    if number < 1:
        return f"{number:.2g}%"
    if number >= 100:
        return f"{number:.0f}%"
    texts = (f"{number:.{digits}g}" for digits in range(3, 7))
    return next((f"{text}%" for text in texts if text != "100"), "over 99.9999%")


def whole_percent(share: float) -> str:
    """No decimals, unless a part would then show as nothing or as the whole."""
    return f"{share:.0%}" if 0.01 <= share <= 0.99 else percent(share)


def series(texts: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join([", ".join(texts[:-1]), texts[-1]] if len(texts) > 1 else texts)


def budget_phrase(
    budget: Budget, names: Sequence[str] | None = None, style: Callable[[str], str] = str
) -> str:
    amounts = [style(amount(each)) for each in as_tuple(budget)]
    if len(amounts) == 1:
        return f"a budget of {amounts[0]}"
    if names is not None:
        amounts = [f"{a} ({shortened(name, 30)})" for a, name in zip(amounts, names, strict=True)]
    if len(amounts) > _NAMED_ITEMS:
        amounts[3:] = ["..."]
    # Commas between the figures would run into those between their thousands.
    return f"budgets of {(' and ' if len(amounts) == 2 else ' / ').join(amounts)}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def shortened(text: str, length: int) -> str:
    """Untrusted text on one line, with no control characters."""
    return terminal_safe(text if len(text) <= length else text[: length - 3] + "...")


def item_label(instance: Instance, position: int, length: int = 60) -> str:
    name = "" if instance.names is None else instance.names[position]
    return shortened(name, length) if name.strip() else str(position)


def item_series(instance: Instance, positions: Sequence[int]) -> str:
    """Items for a sentence, from their sorted positions. Of many, the most profitable are named."""
    copies = {position: sum(1 for _ in run) for position, run in groupby(positions)}
    if instance.names is None and len(copies) > _NAMED_ITEMS:
        return f"{len(positions):,} of {counted(item_count(instance), 'item')}"
    texts: dict[int, str] = {}
    for position in sorted(copies, key=lambda item: -float(instance.profits[item])):
        label = item_label(instance, position, 40)
        label = f'"{label}"' if "," in label else label
        if (
            len(texts) == _NAMED_ITEMS
            or sum(map(len, (*texts.values(), label))) > _NAMED_CHARACTERS
        ):
            break
        texts[position] = label if copies[position] == 1 else f"{label} (x{copies[position]})"
    parts = [texts[position] for position in sorted(texts)]
    if rest := len(positions) - sum(copies[position] for position in texts):
        parts.append(counted(rest, "more item"))
    if instance.names is None and parts:
        return (
            f"the {'items at positions' if len(parts) > 1 else 'item at position'} {series(parts)}"
        )
    return series(parts) or "nothing"


def item_count(instance: Instance) -> int:
    return len(instance) if instance.counts is None else int(instance.counts.sum())


def capacity_labels(instance: Instance, noun: str = "capacity") -> list[str]:
    return _labels(instance.capacity_names, len(capacities_of(instance)), noun)


def budget_labels(instance: Instance, noun: str = "budget") -> list[str]:
    return _labels(instance.budget_names, len(budgets_of(instance)), noun)


def _labels(names: Sequence[str] | None, size: int, noun: str) -> list[str]:
    if names is not None:
        return [shortened(name, 30) for name in names]
    return [f"{noun} {number + 1}" for number in range(size)] if size > 1 else [noun]


def units_of(instance: Instance, quantity: str) -> list[str]:
    """The table's unit for each row of "profit", "cost" or "weight"; empty where it has none."""
    rows = {"cost": budgets_of(instance), "weight": capacities_of(instance)}.get(quantity, [0])
    units = (instance.units or {}).get(quantity) or [""] * len(rows)
    return [shortened(unit, 20) for unit in ([units] if isinstance(units, str) else units)]


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit and unit != label else label


def budget_usages(instance: Instance, plan: Evaluation) -> list[Usage]:
    limits = as_tuple(plan.budget if isinstance(plan, Result) else instance.budget)
    spent = [_total(row, plan.interdicted) for row in cost_rows_of(instance)]
    return list(map(Usage, budget_labels(instance), spent, limits, units_of(instance, "cost")))


def capacity_usage(instance: Instance, plan: Evaluation) -> list[Usage]:
    loads = [_total(row, plan.packed) for row in weight_rows_of(instance)]
    labels, units = capacity_labels(instance), units_of(instance, "weight")
    return list(map(Usage, labels, loads, capacities_of(instance), units))


def _total(row: Row, positions: Sequence[int]) -> Number:
    taken = np.array(positions, np.int64)
    if row.dtype.kind == "f":
        return math.fsum(row[taken].tolist())
    return cost_of_plan(row, np.bincount(taken, minlength=len(row)))


def value_text(plan: Evaluation) -> str:
    return amount(plan.value) if plan.value_is_exact else f"at most {amount(plan.value)}"


def difference(larger: Number, smaller: Number) -> Fraction:
    return exact(larger) - exact(smaller)


def effect(instance: Instance, plan: Evaluation) -> str:
    """How much profit the plan takes away. It briefly solves the follower's whole knapsack."""
    untouched = _untouched(instance, plan)
    # A packing against the plan is one against no plan too.
    before = max(untouched.packed_profit, plan.packed_profit)
    taken = difference(before, plan.value)
    known = untouched.value_is_exact and plan.value_is_exact
    if taken <= 0:
        ending = ", as with no interdiction" if known else ""
        return f"The follower earns {value_text(plan)}{ending}."
    start = amount(before) if untouched.value_is_exact else f"at least {amount(before)}"
    return (
        f"The follower's profit falls from {start} to {value_text(plan)}: the plan takes away "
        f"{'' if known else 'at least '}{amount(taken)} ({percent(float(taken / exact(before)))})."
    )


def _untouched(instance: Instance, plan: Evaluation) -> Evaluation:
    """The follower's response to no interdiction, as far as it is quick to find."""
    if not plan.interdicted:
        return plan
    status = plan.status if isinstance(plan, Result) else None
    unknown = replace(plan, value_is_exact=False)
    if status in STOPS and item_count(instance) > _MOST_ITEMS_AFTER_A_STOP:
        return unknown
    try:
        with unwarned():
            free = instance.replace(required=None) if instance.required else instance
        return evaluate(free, (), time_limit=0.1 if status in STOPS else 1)
    except MemoryError:
        return unknown
    except KeyboardInterrupt:
        if status is not Status.INTERRUPTED:
            raise
        return unknown


def quality(result: Result) -> str:
    """How far from optimal the plan can be."""
    budget = "budget" + "s" * (len(as_tuple(result.budget)) > 1)
    floor = f"no plan within the {budget} holds the follower below {amount(result.lower_bound)}"
    if result.status is Status.OPTIMAL:
        return f"This is optimal: {floor}." if result.value else "This is optimal."
    return (
        f"{STOPS.get(result.status, '')}The plan is at most "
        f"{amount(difference(result.value, result.lower_bound))} from optimal "
        f"(a gap of {percent(result.gap)}): {floor}."
    )


def caveats(plan: Evaluation) -> list[str]:
    notes = list(plan.notes) if isinstance(plan, Result) else []
    if not plan.value_is_exact:
        notes.append(
            "The follower's own knapsack was cut short: the packing shown earns "
            f"{amount(plan.packed_profit)}, and none earns more than {amount(plan.value)}."
        )
    return notes


def halving_result(results: Sequence[Result]) -> Result | None:
    """The least budget of a sweep that halves the follower's profit at its least budget."""
    rising = sorted(results, key=lambda result: result.budget)
    return next((each for each in rising[1:] if 2 * each.value <= rising[0].packed_profit), None)


def trend(results: Sequence[Result]) -> str:
    """A sweep in one sentence."""
    rising = sorted(results, key=lambda result: result.budget)
    first, last = rising[0], next(each for each in rising if each.value == rising[-1].value)
    opening = f"At {budget_phrase(first.budget)} the follower earns {value_text(first)}"
    if last is first:
        return f"{opening}{', and no budget tried lowers that' * (len(rising) > 1)}."

    def verb(stem: str) -> str:
        return stem + "s" * (len(as_tuple(first.budget)) == 1)

    half = halving_result(rising)
    middle = ""
    if half is not None and half is not last:
        middle = f" {budget_phrase(half.budget)} {verb('cut')} that to {value_text(half)}, and"
    left = value_text(last) if last.value else "nothing"
    return f"{opening};{middle} {budget_phrase(last.budget)} {verb('leave')} {left}."


def sweep_quality(results: Sequence[Result]) -> str:
    gaps = [result.gap for result in results if result.status is not Status.OPTIMAL]
    if not gaps:
        return "Every plan is proved optimal."
    return (
        f"Optimality is proved for {len(results) - len(gaps)} of {counted(len(results), 'plan')}; "
        f"the largest gap is {percent(max(gaps))}."
    )
