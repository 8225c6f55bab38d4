"""What the solver returns, in the user's units and item order."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from html import escape
from itertools import groupby, islice
from typing import Any

_SHOWN_ITEMS = 12


class Status(StrEnum):
    """Why a run ended. It is `optimal` exactly when the lower bound equals the value."""

    OPTIMAL = "optimal"
    APPROXIMATE = "approximate"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    INTERRUPTED = "interrupted"

    def __repr__(self) -> str:
        return repr(self.value)


def relative_gap(value: float, lower_bound: float) -> float:
    return (value - lower_bound) / value if value else 0.0


def _as_json(budget: float | tuple[float, ...]) -> Any:
    """JSON has no infinity, so a budget without a limit is null."""
    if isinstance(budget, tuple):
        return [_as_json(each) for each in budget]
    return None if budget == math.inf else budget


@dataclass(frozen=True, slots=True)
class Update:
    """The state of a running solve, as `on_progress` receives it."""

    value: int | float
    lower_bound: int | float
    seconds: float

    @property
    def gap(self) -> float:
        return relative_gap(self.value, self.lower_bound)


class Displayed(ABC):
    """Shows itself at a prompt and in a notebook."""

    @abstractmethod
    def _shown(self) -> Mapping[str, object]: ...

    def __repr__(self) -> str:
        fields = ", ".join(f"{key}={text}" for key, text in self._shown().items())
        return f"{type(self).__name__}({fields})"

    def _repr_html_(self) -> str:
        cell = '<{0} class="tex2jax_ignore mathjax_ignore" style="text-align:left">{1}</{0}>'
        rows = "".join(
            f"<tr>{cell.format('th', key.replace('_', ' '))}{cell.format('td', escape(str(text)))}"
            "</tr>"
            for key, text in self._shown().items()
        )
        return f"<table><caption>{type(self).__name__}</caption>{rows}</table>"


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation(Displayed):
    """A plan and the follower's response to it.

    `interdicted` and `packed` are sorted 0-based positions, once per copy. `value` is the most
    that the follower can earn. It equals `packed_profit` if `value_is_exact`; otherwise the
    follower's knapsack was cut short, and `value` is an upper bound.
    """

    interdicted: tuple[int, ...]
    packed: tuple[int, ...]
    value: int | float
    packed_profit: int | float
    value_is_exact: bool
    names: Sequence[str] | None = field(default=None, compare=False)
    """The names of all the instance's items."""

    @property
    def interdicted_names(self) -> tuple[str, ...] | None:
        """Once per copy, or None if the items have no names."""
        return self._named(self.interdicted)

    @property
    def packed_names(self) -> tuple[str, ...] | None:
        """Once per copy, or None if the items have no names."""
        return self._named(self.packed)

    def _named(self, positions: tuple[int, ...]) -> tuple[str, ...] | None:
        return None if self.names is None else tuple(map(self.names.__getitem__, positions))

    def to_dict(self) -> dict[str, Any]:
        """The fields as JSON types."""
        fields = self._figures()
        for key, positions in self._lists().items():
            fields[key] = list(positions)
            if (names := self._named(positions)) is not None:
                fields[f"{key}_names"] = list(names)
        return fields

    def _figures(self) -> dict[str, Any]:
        return {
            "value": self.value,
            "packed_profit": self.packed_profit,
            "value_is_exact": self.value_is_exact,
        }

    def _lists(self) -> dict[str, tuple[int, ...]]:
        return {"interdicted": self.interdicted, "packed": self.packed}

    def _shown(self) -> dict[str, str]:
        value = str(self.value) if self.value_is_exact else f"at most {self.value}"
        return {"value": value} | {key: self._cut(items) for key, items in self._lists().items()}

    def _cut(self, positions: tuple[int, ...]) -> str:
        labels, shown = [], 0
        for position, run in islice(groupby(positions), _SHOWN_ITEMS):
            label = repr(position if self.names is None else self.names[position])
            copies = sum(1 for _ in run)
            labels.append(label if copies == 1 else f"{label} x{copies}")
            shown += copies
        if shown < len(positions):
            labels.append(f"... {len(positions) - shown:,} more")
        return f"[{', '.join(labels)}]"


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Evaluation):
    """The best plan of a run, the follower's response, and how far from optimal it can be."""

    lower_bound: int | float
    """No plan holds the follower below this."""
    relaxed_value: Fraction
    """The follower's profit against this plan if items could be split: the paper's F(x)."""
    status: Status
    budget: int | float | tuple[int | float, ...]
    """A tuple with several budgets."""
    method: str
    seconds: float = field(compare=False)
    guarantee: float | None = None
    """The paper's factor, if `relaxation` or `fptas` finished: the plan is within it of optimal."""
    notes: tuple[str, ...] = ()
    relaxed_value_is_exact: bool = True
    """If not, the run stopped before F(x) could be worked out, and it is an upper bound."""

    @property
    def gap(self) -> float:
        return relative_gap(self.value, self.lower_bound)

    def _figures(self) -> dict[str, Any]:
        relaxed = self.relaxed_value
        return {
            "status": self.status.value,
            **super()._figures(),
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "relaxed_value": int(relaxed) if relaxed.denominator == 1 else float(relaxed),
            **({} if self.relaxed_value_is_exact else {"relaxed_value_is_exact": False}),
            "budget": _as_json(self.budget),
            "method": self.method,
            "guarantee": self.guarantee,
            "seconds": self.seconds,
            "notes": list(self.notes),
        }

    def _shown(self) -> dict[str, str]:
        plan = super()._shown()
        return {
            "status": self.status.value,
            "value": plan.pop("value"),
            "lower_bound": str(self.lower_bound),
            "gap": f"{100 * self.gap:.3g}%",
            **plan,
            "budget": str(self.budget),
            "method": self.method,
            "seconds": f"{self.seconds:.3g}",
            **({"notes": " ".join(self.notes)} if self.notes else {}),
        }
