"""The budgets that a question tries, in the user's units."""

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np

from interknap.errors import InputError
from interknap.inputs.checks import (
    Number,
    as_sequence,
    brief,
    checked_number,
    exact,
    is_sequence,
    plain_number,
)
from interknap.inputs.costs import untouchable
from interknap.instance import Instance, budgets_of, cost_rows_of, plan_costs
from interknap.runtime.arrays import Ints, Mask

DEFAULT_STEPS = 20
MAX_STEPS = 100_000

Budgets = tuple[Number, ...]
Budget = Number | Budgets


def as_tuple(budget: Budget) -> Budgets:
    return budget if isinstance(budget, tuple) else (budget,)


def key_of(budget: Budget) -> Budgets:
    """Exact numbers, by which budgets of any type compare."""
    return tuple(
        each if isinstance(each, int) or each == math.inf else exact(each)
        for each in as_tuple(budget)
    )


def is_chain(budgets: Iterable[Budget]) -> bool:
    """Whether these can be put in an order in which no budget ever falls."""
    pairs = pairwise(sorted(map(key_of, budgets)))
    return all(low <= high for pair in pairs for low, high in zip(*pair, strict=True))


def out_of_reach(instance: Instance) -> Mask:
    """The items that are protected, or priced like 1e30 and not required."""
    form = instance.integers
    marks = untouchable(list(cost_rows_of(instance)), form.protected)
    return marks if form.required is None else marks & ~form.required


def full_plan(instance: Instance) -> Ints:
    """The plan of a leader without limits, as copies per item."""
    form = instance.integers
    wanted = form.useful_items() & ~out_of_reach(instance)
    return form.copies_of(wanted if form.required is None else wanted | form.required)


def least_budgets(instance: Instance) -> Budgets:
    """What the required items cost."""
    return budgets_for(instance, instance.integers.copies_of(instance.integers.required))


def budgets_for(instance: Instance, copies: Ints) -> Budgets:
    """The cost of a plan, raised if the solver's rounding would else put the plan out of reach."""
    totals = plan_costs(instance, copies)
    budgets, margin = tuple(map(plain_number, totals)), 1e-15
    while margin < 1:
        short = [True] * len(budgets)
        with suppress(InputError):  # a float may fall just below what the required items cost
            form = instance.with_budget(budgets).integers
            short = (form.cost_rows @ copies > form.budgets).tolist()
        if not any(short):
            return budgets
        budgets = tuple(
            float(total) * (1 + margin) if is_short else budget
            for total, budget, is_short in zip(totals, budgets, short, strict=True)
        )
        margin *= 10
    return budgets


def varied_row(instance: Instance, vary: object) -> int | None:
    """The position of the one budget that a sweep changes, or None if all change together."""
    size, names = len(budgets_of(instance)), instance.budget_names or ()
    if vary is None:
        return 0 if size == 1 else None
    if isinstance(vary, str) and vary in names:
        return names.index(vary)
    if isinstance(vary, Integral) and not isinstance(vary, bool) and 0 <= int(vary) < size:
        return int(vary)
    choices = "".join(f"{brief(name)}, " for name in names[:10]) + "or " * bool(names)
    raise InputError(
        f"vary: there is no budget {brief(vary)}; give {choices}a position from 0 to {size - 1}"
    )


def given_budgets(instance: Instance, budgets: Iterable[Any], row: int | None) -> list[Budgets]:
    own = budgets_of(instance)

    def meant(entry: Any, place: str) -> Budgets:
        if row is not None:
            return (*own[:row], checked_number(entry, place), *own[row + 1 :])
        if not is_sequence(entry):
            factor = _factor(entry, place)
            return tuple(b if b == math.inf else plain_number(exact(b) * factor) for b in own)
        if len(entry := as_sequence(entry, place)) != len(own):
            raise InputError(f"{place}: expected {len(own)} budgets, but got {len(entry)}")
        return tuple(checked_number(each, f"{place}[{at}]") for at, each in enumerate(entry))

    entries = enumerate(as_sequence(budgets, "budgets"))
    given = [meant(entry, f"budgets[{at}]") for at, entry in entries]
    if row is None and not is_chain(given):
        raise InputError(
            "budgets: from one entry to the next, one budget rises while another falls; "
            "a sweep needs them to move together"
        )
    if given and instance.integers.required is not None:
        least = min(given, key=key_of)
        try:
            instance.with_budget(least)
        except InputError as error:
            raise InputError(f"budgets[{given.index(least)}] is too small. {error}") from None
    return given


def even_budgets(instance: Instance, steps: int, row: int | None) -> list[Budgets]:
    """From the cost of the required items to that of all; whole numbers where the costs are."""
    if isinstance(steps, bool) or not isinstance(steps, Integral) or not 1 <= steps <= MAX_STEPS:
        raise InputError(f"steps: expected a whole number from 1 to {MAX_STEPS:,}, not {steps!r}")
    plan, own = full_plan(instance), budgets_of(instance)
    least, full = least_budgets(instance), budgets_for(instance, plan)
    # Each budget that changes is its pace times a factor, which all share.
    if row is not None:
        paces = {row: Fraction(1)}
    else:
        model = full if key_of(own) == key_of(least) else own
        paces = {at: exact(pace) for at, pace in enumerate(model) if 0 < pace < math.inf}
    first = min((exact(least[at]) / pace for at, pace in paces.items()), default=0)
    last = max((exact(full[at]) / pace for at, pace in paces.items()), default=0)

    columns = [[budget] * (steps + 1) for budget in own]
    for at, pace in paces.items():
        costs = cost_rows_of(instance)[at][plan > 0]
        is_whole = bool(np.all(costs % 1 == 0))
        low, span = first * pace, (last - first) * pace
        amounts = [_plain(low + span * step / int(steps), is_whole) for step in range(1, steps + 1)]
        top = full[at] if last * pace == exact(full[at]) else max(full[at], amounts[-1])
        columns[at] = [least[at], *(min(max(least[at], each), top) for each in amounts[:-1]), top]
    return list(dict.fromkeys(zip(*columns, strict=True)))


def _plain(amount: Fraction, is_whole: bool) -> Number:
    return math.floor(amount) if is_whole else float(f"{float(amount):.6g}")


def _factor(entry: object, place: str) -> Fraction:
    if isinstance(entry, str) and entry.strip().endswith("%"):
        with suppress(ValueError):
            return exact(checked_number(float(entry.strip()[:-1]), place)) / 100
    return exact(checked_number(entry, place))
