"""Results in plain words, for the terminal and the report alike."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from interknap.formats.safe_text import terminal_safe
from interknap.inputs.checks import Number, Row, exact
from interknap.instance import Instance, capacities_of, weight_rows_of
from interknap.result import Evaluation, Result, Status
from interknap.solve import evaluate
from interknap.sweep import exact_total

TIES_CAVEAT = "Where several plans are optimal only one is counted, so ties affect these shares."

_MOST_ITEMS_AFTER_CTRL_C = 300_000  # sorting more would keep the user waiting
_STOPS = {
    Status.TIME_LIMIT: "The time limit ended the search. ",
    Status.MEMORY_LIMIT: "The memory limit ended the search. ",
    Status.INTERRUPTED: "The search was interrupted. ",
}


class Usage(NamedTuple):
    """How much of the budget or of a capacity is taken."""

    label: str
    used: Number
    limit: Number

    @property
    def share(self) -> float:
        return float(exact(self.used) / exact(self.limit)) if self.limit else 0.0

    def __str__(self) -> str:
        return f"{amount(self.used)} of {amount(self.limit)}"


def amount(number: Number) -> str:
    """A whole number in full, and any other without the noise of floating point."""
    if isinstance(number, int) or (not isinstance(number, float) and number == int(number)):
        return str(int(number))
    return f"{float(number):.15g}"


def grouped(text: object) -> str:
    """Thousands separators for the page. The terminal has none, so that figures can be pasted."""
    return re.sub(r"(?<![\d.,])\d{4,}", lambda digits: f"{int(digits[0]):,}", str(text))


def percent(share: float) -> str:
    """Three digits, and more where those would round a part up to the whole."""
    text = f"{100 * share:.3g}"
    return f"{100 * share:.12g}%" if text == "100" and share != 1 else f"{text}%"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def shortened(text: str, length: int) -> str:
    """Untrusted text on one line, with no control characters."""
    return terminal_safe(text if len(text) <= length else text[: length - 3] + "...")


def item_label(instance: Instance, position: int, length: int = 60) -> str:
    name = "" if instance.names is None else instance.names[position]
    return shortened(name, length) if name.strip() else str(position)


def item_count(instance: Instance) -> int:
    return len(instance) if instance.counts is None else int(instance.counts.sum())


def capacity_labels(instance: Instance, noun: str = "capacity") -> list[str]:
    if instance.capacity_names is not None:
        return [shortened(name, 30) for name in instance.capacity_names]
    size = len(capacities_of(instance))
    return [f"{noun} {number + 1}" for number in range(size)] if size > 1 else [noun]


def budget_usage(instance: Instance, plan: Evaluation) -> Usage:
    budget = plan.budget if isinstance(plan, Result) else instance.budget
    return Usage("budget", _total(instance.costs, plan.interdicted), budget)


def capacity_usage(instance: Instance, plan: Evaluation) -> list[Usage]:
    rows = zip(
        capacity_labels(instance), weight_rows_of(instance), capacities_of(instance), strict=True
    )
    return [Usage(label, _total(row, plan.packed), limit) for label, row, limit in rows]


def _total(row: Row, positions: Sequence[int]) -> Number:
    values = row[list(positions)]
    return math.fsum(values.tolist()) if values.dtype.kind == "f" else exact_total(values)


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
    if status is Status.INTERRUPTED and item_count(instance) > _MOST_ITEMS_AFTER_CTRL_C:
        return unknown
    try:
        return evaluate(instance, (), time_limit=0.1 if status in _STOPS else 1)
    except KeyboardInterrupt:
        if status is not Status.INTERRUPTED:
            raise
        return unknown


def quality(result: Result) -> str:
    """How far from optimal the plan can be."""
    floor = f"no plan within the budget holds the follower below {amount(result.lower_bound)}"
    if result.status is Status.OPTIMAL:
        return f"This is optimal: {floor}." if result.value else "This is optimal."
    return (
        f"{_STOPS.get(result.status, '')}The plan is at most "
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
    opening = f"At a budget of {amount(first.budget)} the follower earns {value_text(first)}"
    if last is first:
        return f"{opening}{', and no budget tried lowers that' * (len(rising) > 1)}."
    half = halving_result(rising)
    middle = ""
    if half is not None and half is not last:
        middle = f" a budget of {amount(half.budget)} cuts that to {value_text(half)}, and"
    left = value_text(last) if last.value else "nothing"
    return f"{opening};{middle} a budget of {amount(last.budget)} leaves {left}."


def sweep_quality(results: Sequence[Result]) -> str:
    gaps = [result.gap for result in results if result.status is not Status.OPTIMAL]
    if not gaps:
        return "Every plan is proved optimal."
    return (
        f"Optimality is proved for {len(results) - len(gaps)} of {counted(len(results), 'plan')}; "
        f"the largest gap is {percent(max(gaps))}."
    )
