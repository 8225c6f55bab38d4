"""The answers of `cheapest`, `fortify` and `importance` in plain words.

`style` formats the figures of a sentence, and leaves the names of items alone.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING

from interknap.instance import Instance
from interknap.report import wording
from interknap.report.wording import STOPS, amount, counted, difference, item_series, percent
from interknap.result import Result, Status

if TYPE_CHECKING:
    from interknap.cheapest import Cheapest
    from interknap.fortify import Fortification
    from interknap.importance import Importance

Style = Callable[[str], str]


def cheapest_sentences(instance: Instance, answer: Cheapest, style: Style = str) -> list[str]:
    target, cost, stop = amount(answer.target), amount(answer.cost), STOPS.get(answer.status, "")
    sentences = [wording.effect(instance, answer.result)]
    if answer.value > answer.target and answer.status is not Status.OPTIMAL:
        sentences.append(f"{stop}It is still open whether any plan holds the follower to {target}.")
    elif answer.status is Status.OPTIMAL:
        sentences.append(f"A cost of {cost} is the least that holds the follower to {target}.")
    else:
        sentences.append(
            f"{stop}A cost of {cost} holds the follower to {target}, and none below "
            f"{amount(answer.cost_bound)} does (a gap of {percent(answer.gap)})."
        )
    return list(map(style, [*sentences, *wording.caveats(answer.result)]))


def fortify_sentences(instance: Instance, answer: Fortification, style: Style = str) -> list[str]:
    before, choice = answer.unprotected, f"choice of {counted(answer.count, 'item')}"
    is_exact = answer.result.status is before.status is Status.OPTIMAL
    at_least = "" if answer.result.status is Status.OPTIMAL else "at least "
    kept = f"The follower keeps {at_least}{amount(answer.value)}"
    if (gain := difference(answer.value, before.value)) > 0:
        was = amount(before.value) if is_exact else f"at most {amount(before.value)}"
        gained = f"{'' if is_exact else 'at least '}{amount(gain)}"
        kept += f" instead of {was}: the protection is worth {gained}"
    if answer.status is not Status.OPTIMAL:
        quality = (
            f"{STOPS.get(answer.status, '')}No {choice} keeps more than "
            f"{amount(answer.upper_bound)} (a gap of {percent(answer.gap)})."
        )
    elif len(answer.protected) < answer.count:
        enough = "any more" if answer.protected else "any"
        quality = (
            f"This is optimal: no {choice} keeps more, so there is no need to protect {enough}."
        )
    else:
        quality = f"This is optimal: no {choice} keeps more."
    return list(map(style, [f"{kept}.", quality]))


def importance_sentences(instance: Instance, answer: Importance, style: Style = str) -> list[str]:
    by_role: dict[str, list[int]] = {role: [] for role in ("essential", "optional", "unknown")}
    for entry in answer:
        by_role.get(entry.role, []).append(entry.position)
    essential, optional, unknown = by_role.values()
    sentences = []
    if essential:
        items = item_series(instance, essential)
        same = "the same " * (instance.names is None and items[0].isdigit())
        sentences.append(f"Every optimal plan interdicts {same}{items}.")
    elif not unknown:
        sentences.append("No item is in every optimal plan.")
    if optional:
        sentences.append(
            f"Some optimal plans, but not all, interdict {item_series(instance, optional)}."
        )
    elif not unknown and instance.counts is None:
        sentences.append("No other plan is as good.")
    if unknown:
        stop = STOPS.get(answer.status, "")
        sentences.append(style(f"{stop}The role of {counted(len(unknown), 'item')} is not proved."))
    elif answer.status is not Status.OPTIMAL:
        sentences.append(f"{STOPS.get(answer.status, '')}Some of the figures are only bounds.")
    return sentences


def plan_change(instance: Instance, plan: Result, other: Result) -> str:
    """How another plan differs, as in "A and B instead of C"."""
    ours, theirs = Counter(plan.interdicted), Counter(other.interdicted)
    added, dropped = (
        item_series(instance, sorted(copies.elements())) if copies else ""
        for copies in (theirs - ours, ours - theirs)
    )
    if added and dropped:
        return f"{added} instead of {dropped}"
    return f"also {added}" if added else f"without {dropped}" if dropped else "the plan above"
