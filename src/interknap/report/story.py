"""What a page tells: the plan that it features, its sentences, and the curve around that plan."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from interknap.cheapest import Cheapest
from interknap.errors import InputError, Interrupted
from interknap.fortify import Fortification
from interknap.importance import Importance
from interknap.inputs.options import checked_time_limit
from interknap.inputs.warning import unwarned
from interknap.instance import Instance, checked_instance, with_fates
from interknap.questions.budgets import (
    DEFAULT_STEPS,
    Budgets,
    even_budgets,
    is_chain,
    key_of,
    least_budgets,
    varied_row,
)
from interknap.questions.monotone import joined
from interknap.report import answers, wording
from interknap.report.plots import check_belongs
from interknap.report.wording import budget_phrase, item_series
from interknap.result import Result, Status
from interknap.runtime.arrays import Floats
from interknap.solve import solve
from interknap.sweep import Sweep, sweep

Answer = Result | Sequence[Result] | Cheapest | Fortification | Importance

_LARGE_INSTANCE = 10_000
_SECONDS_PER_BUDGET = 0.25
_SECONDS_PER_ITEM = 1e-5
_SECONDS_FOR_OWN_BUDGET = 1.0


class Story(NamedTuple):
    instance: Instance
    """With the protection that `fortify` chose."""
    plan: Result
    headline: str
    details: list[str]
    """The sentences below the headline. These and the headline have thousands separators."""
    curve: list[Result]
    """By rising budget. The row for the budget of `plan` is `plan`."""
    shares: Floats | None = None
    """For a sweep, how often each item is interdicted."""
    importance: Importance | None = None
    bound: tuple[str, int | float, float] | None = None
    """The name, size and gap of the bound, if the question has another than the plan's."""
    ignores_budget: bool = False


def story_of(
    instance: Instance, answer: Answer, curve: Sequence[Result] | None, importance: object
) -> Story:
    checked_instance(instance)
    if isinstance(answer, Importance):
        answer, importance = answer.result, answer
    if importance is not None and not isinstance(importance, Importance):
        kind = type(importance).__name__
        raise InputError(f"importance: expected what importance returns, but got a {kind}")
    if importance is not None and len(importance) != len(instance):
        raise InputError("importance: it belongs to another instance")
    if isinstance(answer, Result | Cheapest | Fortification):
        story = _single_story(instance, answer)
        curve = context_curve(story.instance, story.plan, {}) if curve is None else curve
    elif isinstance(answer, Sequence) and answer and all(isinstance(r, Result) for r in answer):
        story = _sweep_story(instance, cast(Sequence[Result], answer))
        curve = story.curve
    else:
        raise InputError(
            "result: expected a Result, a sweep or the answer to a question, "
            f"but got {type(answer).__name__}"
        )
    if len(curve) or isinstance(curve, Sweep):
        story = _with_curve(story, curve)
    return story._replace(importance=importance, details=[*story.details, *_fates(instance)])


def context_curve(
    instance: Instance,
    answer: Result | Cheapest | Fortification | Importance,
    options: dict[str, Any],
    on_result: Callable[[int, int], object] | None = None,
) -> Sweep:
    """A sweep to set one answer in context. It takes seconds, at the price of a wider band."""
    result = answer if isinstance(answer, Result) else answer.result
    if isinstance(answer, Fortification):
        instance = with_fates(instance, protect=answer.protected)
    size = wording.item_count(instance)
    steps = DEFAULT_STEPS if size <= _LARGE_INSTANCE else DEFAULT_STEPS // 2
    seconds = min(checked_time_limit(options.get("time_limit")) / steps, _SECONDS_PER_BUDGET)
    quick: dict[str, Any] = {"time_limit": seconds + size * _SECONDS_PER_ITEM}
    if size > _LARGE_INSTANCE:
        quick["gap"] = max(options.get("gap", 0), 1e-3)
    with unwarned():
        instance = instance.with_budget(result.budget)
    row = varied_row(instance, None)
    even = [each for each in even_budgets(instance, steps, row) if _can_solve(instance, each)]
    own = key_of(result.budget)
    budgets = [budget for budget in even if key_of(budget) != own and is_chain([budget, own])]
    entries = budgets if row is None else [budget for (budget,) in budgets]
    return sweep(instance, entries, on_result=on_result, **(options | quick))


def _can_solve(instance: Instance, budget: Budgets) -> bool:
    """Under a large budget the costs may add up to too much, but the page is still due."""
    try:
        with unwarned():
            instance.with_budget(budget)
    except InputError:
        return False
    return True


def _single_story(instance: Instance, answer: Result | Cheapest | Fortification) -> Story:
    plan = answer if isinstance(answer, Result) else answer.result
    check_belongs(instance, plan)
    headline, bound = f"Interdict {item_series(instance, plan.interdicted)}.", None
    if isinstance(answer, Cheapest):
        details = answers.cheapest_sentences(instance, answer, wording.grouped)
        bound = ("Least possible cost", answer.cost_bound, answer.gap)
    elif isinstance(answer, Fortification):
        headline = f"Protect {item_series(instance, answer.protected)}."
        details = answers.fortify_sentences(instance, answer, wording.grouped)
        details.append(f"The leader then interdicts {item_series(instance, plan.interdicted)}.")
        bound = ("Most that can be kept", answer.upper_bound, answer.gap)
        instance = with_fates(instance, protect=answer.protected)
    else:
        sentences = wording.effect(instance, plan), wording.quality(plan), *wording.caveats(plan)
        details = list(map(wording.grouped, sentences))
    return Story(
        instance,
        plan,
        headline,
        details,
        [],
        bound=bound,
        ignores_budget=isinstance(answer, Cheapest),
    )


def _sweep_story(instance: Instance, results: Sequence[Result]) -> Story:
    check_belongs(instance, max(results, key=lambda each: each.interdicted[-1:]))
    rising = sorted(results, key=lambda result: key_of(result.budget))
    plan = _own_result(instance, rising) or wording.halving_result(rising[:-1])
    plan = plan or rising[len(rising) // 2]
    opening = f"With {budget_phrase(plan.budget, instance.budget_names, wording.grouped)}"
    headline = f"{opening}, interdict {item_series(instance, plan.interdicted)}."
    sentences = [wording.effect(instance, plan)]
    if plan.status is not Status.OPTIMAL:
        sentences += wording.quality(plan), *wording.caveats(plan)
    quality = wording.sweep_quality(rising if plan in rising else [*rising, plan])
    sentences.append(f"{wording.trend(rising)} {quality}")
    shares = np.array(Sweep(tuple(results), len(instance)).shares)
    return Story(instance, plan, headline, list(map(wording.grouped, sentences)), rising, shares)


def _own_result(instance: Instance, rising: list[Result]) -> Result | None:
    """The result for the user's own budget, if there is such a budget. It may need a solve."""
    own = key_of(instance.budget)
    if own == key_of(least_budgets(instance)) or own[0] == math.inf == own[-1]:
        return None
    for result in rising:
        if key_of(result.budget) == own:
            return result
    if not is_chain([own, *(result.budget for result in rising)]):
        return None
    seconds = max(_SECONDS_FOR_OWN_BUDGET, *(result.seconds for result in rising))
    if any(result.status is Status.INTERRUPTED for result in rising):
        seconds = _SECONDS_PER_BUDGET
    try:
        solved = solve(instance, method=rising[0].method, time_limit=seconds)
    except Interrupted as stop:
        solved = stop.result
    curve = joined(rising, solved, instance.integers.profit_unit)
    return next(result for result in curve if key_of(result.budget) == key_of(solved.budget))


def _with_curve(story: Story, results: Sequence[Result]) -> Story:
    """The curve learns from the plan. The page still shows the plan that the user was given."""
    plan, details = story.plan, story.details
    curve = joined(results, plan, story.instance.integers.profit_unit)
    for at, row in enumerate(curve):
        if key_of(row.budget) == key_of(plan.budget):
            curve[at] = plan
            if row.value < plan.packed_profit:
                better = wording.grouped(f"holds the follower to {wording.value_text(row)}")
                plan_text = item_series(story.instance, row.interdicted)
                details = [*details, f"The curve found a better plan, which {better}: {plan_text}."]
    return story._replace(curve=curve, details=details)


def _fates(instance: Instance) -> list[str]:
    return [
        f"{label}: {item_series(instance, positions)}."
        for label, positions in (
            ("Protected, so never interdicted", instance.protected),
            ("Required, so always interdicted", instance.required),
        )
        if positions
    ]
