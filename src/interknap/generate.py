"""Seeded instances of the standard families.

Profits and weights follow Pisinger, *Where are the hard knapsack problems?* (2005), with R the
coefficient range. Costs are uniform in [1, R] unless the family says otherwise. With several
capacities each row of weights is drawn by itself, and profits follow an item's mean weight.
With several budgets so is each row of costs, and only the first has the unit costs of that family.
"""

import numbers
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from interknap.errors import InputError
from interknap.instance import Instance
from interknap.runtime.arrays import Ints

_MAX_WEIGHTS = 50_000_000
_MAX_RANGE = 10**15


class _Draw:
    """The random numbers of one instance."""

    def __init__(self, seed: int, items: int, capacities: int, top: int) -> None:
        # NumPy freezes the stream of RandomState, so a seed names the same instance for ever.
        self._random = np.random.RandomState(np.random.MT19937(seed))
        self.items, self.shape, self.top = items, (capacities, items), top
        self.tenth = max(1, top // 10)

    def between(self, low: int, high: int, shape: int | tuple[int, ...]) -> Ints:
        return self._random.randint(low, high + 1, shape, np.int64)

    def row(self) -> Ints:
        return self.between(1, self.top, self.items)

    def weights(self) -> Ints:
        return self.between(1, self.top, self.shape)

    def noise(self, spread: int) -> Ints:
        return self.between(-spread, spread, self.items)

    def pareto(self, shape: int | tuple[int, ...]) -> Ints:
        """Tail index 1.2 from R/100 up, cut off at 100·R."""
        sizes = max(1, self.top / 100) * (1 + self._random.pareto(1.2, shape))
        return np.minimum(sizes, 100 * self.top).astype(np.int64)


_Family = Callable[[_Draw], tuple[Ints, Ints]]
"""Draws the profits and the rows of weights."""


def _mean(weights: Ints) -> Ints:
    return weights.sum(axis=0) // len(weights)


def _by_weight(profit_of: Callable[[Ints, _Draw], Ints]) -> _Family:
    def family(draw: _Draw) -> tuple[Ints, Ints]:
        weights = draw.weights()
        return np.maximum(1, profit_of(_mean(weights), draw)), weights

    return family


def _inverse_strongly_correlated(draw: _Draw) -> tuple[Ints, Ints]:
    sizes = draw.weights()
    return _mean(sizes), sizes + draw.tenth


def _even_odd(draw: _Draw) -> tuple[Ints, Ints]:
    weights = 2 * draw.between(1, max(1, draw.top // 2), draw.shape)
    return _mean(weights), weights


def _similar_weights(draw: _Draw) -> tuple[Ints, Ints]:
    return draw.row(), 100 * draw.top + draw.between(0, draw.tenth, draw.shape)


def _spanner(draw: _Draw) -> tuple[Ints, Ints]:
    """span(2, 10): every item is 1 to 10 times one of two strongly correlated items."""
    weights = draw.between(1, draw.top, (draw.shape[0], 2))
    profits = _mean(weights) + draw.tenth
    chosen, multiple = draw.between(0, 1, draw.items), draw.between(1, 10, draw.items)
    return (profits[chosen] + 4) // 5 * multiple, (weights[:, chosen] + 4) // 5 * multiple


def _circle(weight: Ints, draw: _Draw) -> Ints:
    return (2 / 3 * np.sqrt(weight * (4.0 * draw.top - weight))).astype(np.int64)


_FAMILIES: dict[str, _Family] = {
    "uncorrelated": _by_weight(lambda _, draw: draw.row()),
    "weakly-correlated": _by_weight(lambda weight, draw: weight + draw.noise(draw.tenth)),
    "strongly-correlated": _by_weight(lambda weight, draw: weight + draw.tenth),
    "inverse-strongly-correlated": _inverse_strongly_correlated,
    "almost-strongly-correlated": _by_weight(
        lambda weight, draw: weight + draw.tenth + draw.noise(max(1, draw.top // 500))
    ),
    "multiple-strongly-correlated": _by_weight(
        lambda weight, draw: weight + np.where(weight % 6 == 0, 3, 2) * draw.tenth
    ),
    "subset-sum": _by_weight(lambda weight, _: weight),
    "even-odd": _even_odd,
    "similar-weights": _similar_weights,
    "profit-ceiling": _by_weight(lambda weight, _: (weight + 2) // 3 * 3),
    "circle": _by_weight(_circle),
    "spanner": _spanner,
    "unit-costs": _by_weight(lambda _, draw: draw.row()),
    "heavy-tails": lambda draw: (draw.pareto(draw.items), draw.pareto(draw.shape)),
}
KINDS = tuple(_FAMILIES)


def generate(
    kind: str,
    items: int,
    *,
    seed: int,
    coefficient_range: int = 1000,
    budget_share: float = 0.2,
    capacity_share: float = 0.2,
    capacities: int = 1,
    budgets: int = 1,
) -> Instance:
    """An instance of a standard family. The same arguments always give the same instance.

    Coefficients are drawn from 1 to `coefficient_range`. Each of the `budgets` is `budget_share`
    of its total cost, and each of the `capacities` is `capacity_share` of its total weight.
    """
    kind = str(kind).lower().replace("_", "-").replace(" ", "-")
    if kind not in _FAMILIES:
        raise InputError(f"unknown kind {kind!r}; choose from {', '.join(KINDS)}")
    capacities = _whole("capacities", capacities, 1, 1000)
    budgets = _whole("budgets", budgets, 1, 1000)
    items = _whole("items", items, 0, _MAX_WEIGHTS // max(capacities, budgets))
    top = _whole("coefficient_range", coefficient_range, 1, _MAX_RANGE)
    of_costs = _share("budget_share", budget_share)
    of_weights = _share("capacity_share", capacity_share)
    draw = _Draw(_whole("seed", seed, 0, 2**64 - 1), items, capacities, top)

    profits, weights = _FAMILIES[kind](draw)
    costs = [draw.pareto(items) if kind == "heavy-tails" else draw.row() for _ in range(budgets)]
    if kind == "unit-costs":
        costs[0] = np.ones(items, np.int64)
    limits = [int(of_weights * _total(row)) | (kind == "even-odd") for row in weights]
    return Instance(
        profits=profits,
        weights=weights if capacities > 1 else weights[0],
        costs=costs,
        budget=[int(of_costs * _total(row)) for row in costs],
        capacity=limits if capacities > 1 else limits[0],
    )


def _total(values: Ints) -> int:
    """Summed in halves, so that nothing overflows."""
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())


def _whole(name: str, value: object, low: int, high: int) -> int:
    if not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value!r}")
    return int(value)


def _share(name: str, value: object) -> Fraction:
    if not isinstance(value, numbers.Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} must be a number from 0 to 1, not {value!r}")
    return Fraction(str(value))
