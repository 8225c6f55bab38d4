"""From the core game at a vertex to the linear terms of its census."""

from typing import NamedTuple

import numpy as np

from interknap.exact.several.boxes.core_game import View
from interknap.exact.several.boxes.survey import CROSSING, PACKED
from interknap.exact.several.census import Census
from interknap.knapsack.several.simplex import ROUNDING
from interknap.problem import Problem
from interknap.runtime.arrays import Floats, Floats2D, Ints, Mask

UNPACKED_SHARE = 0.8
"""With one budget, an unpacked item pays this share of its priced cost, and is not listed."""


class Priced(NamedTuple):
    """A vertex, at which F(x) ≥ least + Σ charges of the interdicted items."""

    view: View
    loose: list[int]
    least: float
    budget_prices: Floats
    charges: Floats
    changes: Floats
    """What it adds to interdict an item that is worth keeping, or to keep one worth taking."""


class Terms(NamedTuple):
    """K(x) ≥ F(x) − loss − Σ pays of the interdicted items. No pay is above the item's charge."""

    loss: float
    pays: Floats

    def listed_items(self, problem: Problem, priced: Priced) -> Mask:
        listed = priced.view.sides == PACKED
        if len(problem.budgets) > 1:
            listed |= self.pays > 0
        return listed & (priced.charges < np.inf)

    def changes_left(self, problem: Problem, priced: Priced) -> Floats:
        """What each change of a listed item adds to the bound on K."""
        listed = self.listed_items(problem, priced)
        return np.maximum(priced.changes[listed] - self.pays[listed], 0)

    def fixed_items(self, priced: Priced, aim: int) -> Mask:
        """Those that no plan worth `aim` or less interdicts.

        K(x) ≥ least − loss + Σ (charge − pay), where no term is below 0.
        """
        spare = aim - priced.least + self.loss
        margin = 8 * ROUNDING * (aim + abs(priced.least) + self.loss)
        return (priced.charges == np.inf) | (
            priced.charges * (1 - 4 * ROUNDING) > self.pays + spare + margin
        )


def census_at(problem: Problem, priced: Priced, terms: Terms, is_fixed: Mask) -> Census:
    """At the plan's own prices, F(x) = α·C + Σ (p − α·w) over the kept packed items."""
    view = priced.view
    in_base, is_crossing = view.sides == PACKED, view.sides == CROSSING
    is_listed = terms.listed_items(problem, priced) & ~is_fixed
    is_open = ~(is_listed | is_fixed | in_base | (is_crossing & view.is_simple))
    listed = is_listed.nonzero()[0]
    surpluses = (problem.profits - view.prices @ problem.weights) * in_base
    charge = float(view.prices @ problem.capacities)
    # That sum changes with α at the rate of the room, which the crossing items fill.
    doubt = float(view.radii @ (problem.weights @ is_crossing))
    base = charge + surpluses.sum() - doubt - terms.loss
    gains = surpluses[listed] + terms.pays[listed]
    magnitude = 2 * (charge + float(problem.profits @ in_base) + doubt) + terms.loss + gains.sum()
    if terms.pays[is_open].any():
        # Each pays a share of its priced cost, and together they cost no more than the slack.
        rates = UNPACKED_SHARE * priced.budget_prices
        base -= rates @ problem.budgets
        gains -= rates @ problem.cost_rows[:, listed]
        magnitude += 2 * rates @ problem.budgets
    base -= (problem.size + problem.dimensions + 16) * ROUNDING * magnitude
    rows, limits = _room_rows(problem, priced, listed)
    return Census(listed, float(base), gains, rows, limits, is_open, in_base, view.prices)


def _room_rows(problem: Problem, priced: Priced, listed: Ints) -> tuple[Floats2D, Floats]:
    """The kept packed items leave the room ρ = Σ f·w over crossing items, plus slack in loose rows.

    So u·ρ ≤ Σ max(0, u·w), for any direction u that is not positive in a loose row.
    """
    view, dimensions = priced.view, problem.dimensions
    normals = view.rooms.directions[dimensions:] if view.is_simple else np.eye(dimensions)
    upward = normals[: dimensions - len(priced.loose)] if view.is_simple else normals
    directions = np.concatenate((upward, -normals))
    directions[:, priced.loose] = np.minimum(directions[:, priced.loose], 0)
    directions = directions[directions.any(axis=1)]
    in_base = view.sides == PACKED
    along = directions @ problem.weights
    limits = np.maximum(along[:, view.sides == CROSSING], 0).sum(axis=1)
    limits -= directions @ (problem.capacities - problem.weights @ in_base)
    magnitude = np.abs(directions) @ (problem.weights.sum(axis=1) + 1.0 * problem.capacities)
    limits += 2 * (problem.size + dimensions + 16) * ROUNDING * magnitude
    return along[:, listed] * in_base[listed], limits
