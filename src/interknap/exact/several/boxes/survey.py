"""Lower bounds on F(x) for the plans whose optimal prices lie in a box.

In the box, an item is *packed* if its reduced profit p − α·w is surely positive, *crossing* if
that may be zero, and else *unpacked*. Large boxes get the relaxation's bound, from a line under
each item's term. For small ones there is a second bound, of the form

    F(x) ≥ L + Σ charges of the items that x interdicts.

The fractional packing y takes each kept packed item, no unpacked one, and fills the box's *tight*
rows exactly. So for any prices α′ of those rows and any budget prices λ ≥ 0, with q = p − α′·w,

    F(x) = α′·C + Σ q·y,    L = α′·C − λ·B + Σ_packed min(q, λ·c) + Σ_crossing min(q, 0).

A packed item's charge is max(0, λ·c − q), and an unpacked one's is λ·c. A linear program proposes
α′ and λ; the bound holds whatever it returns.
"""

from typing import NamedTuple

import numpy as np

from interknap.knapsack.several.simplex import (
    ROUNDING,
    Simplex,
    add_row,
    certify,
    new_simplex,
    optimize,
    restart,
)
from interknap.problem import Problem
from interknap.relaxation.several.boxes import (
    LEAST,
    Scaled,
    bound_box,
    find_ranges,
    scale,
)
from interknap.runtime.arrays import Floats, Ints, Ints2D, Mask
from interknap.runtime.kernels import inner, kernel

UNPACKED, CROSSING, PACKED = -1, 0, 1

# The λ that is best for L can let the leader cheaply remove all that the follower could unpack.
# So for the game, λ and α′ rise by these shares, step by step, until that costs enough.
_BUDGET_STEP, _PRICE_STEP = 0.04, 0.005
_MOST_BOOSTS = 12


class Survey(NamedTuple):
    """The problem, and what the last box made of it. One thread may use it at a time."""

    scaled: Scaled
    weights: Ints2D
    capacities: Ints
    sides: Ints
    surpluses: Floats
    """q."""
    budget_prices: Floats
    charges: Floats
    """Infinite for an item that the leader cannot afford."""
    largest: Floats
    lp: Simplex


def new_survey(problem: Problem, distinct: Mask) -> Survey:
    size, budgets = problem.size, len(problem.budgets)
    return Survey(
        scale(problem, distinct), problem.weights, problem.capacities, np.zeros(size, np.int64),
        np.zeros(size), np.zeros(budgets), np.zeros(size), np.zeros(problem.dimensions),
        new_simplex(budgets + problem.dimensions, size),
    )  # fmt: skip


def program_work(problem: Problem, tight: int) -> int:
    """About the nanoseconds of the second bound."""
    rows = len(problem.budgets) + tight
    return (problem.size + 20) * (rows + 4) * (rows + 8)


@kernel
def survey_box(survey: Survey, box: Floats, tight: Ints, few: int) -> tuple[int, float, float]:
    """Bound the box: by lines, and by the program too if `few` or fewer hyperplanes cross.

    Returns their number, a bound on F (infinite if the box has no plan), and the plain loss.
    """
    bound_box(survey.scaled, box)
    planes, least = _take_sides(survey)[0], box[LEAST]
    if planes < len(tight) or (planes <= few and not _solve_program(survey, tight)):
        return planes, np.inf, 0.0
    if planes <= few:
        least = max(least, _bound_by_program(survey, tight, 0))
    return planes, least, sum_of_largest_crossing(survey, len(tight))


@kernel
def sort_items(survey: Survey, box: Floats) -> int:
    """Fill in `sides`, and return the number of crossing items."""
    find_ranges(survey.scaled, box)
    return _take_sides(survey)[1]


@inner
def _take_sides(survey: Survey) -> tuple[int, int]:
    """The numbers of crossing hyperplanes and of crossing items."""
    middles, radii, planes, items = survey.scaled.middles, survey.scaled.radii, 0, 0
    for item in range(len(middles)):
        side = int(middles[item] > radii[item]) - int(middles[item] < -radii[item])
        survey.sides[item] = side
        items += int(side == CROSSING)
        planes += int((side == CROSSING) & survey.scaled.distinct[item])
    return planes, items


@kernel
def sum_of_largest_crossing(survey: Survey, count: int) -> float:
    """At least the profit of any `count` crossing items."""
    profits, largest = survey.scaled.profits, survey.largest[:count]
    for place in range(count):
        largest[place] = 0.0
    for item in range(len(profits)):
        if survey.sides[item] == CROSSING:
            keep_largest(largest, profits[item])
    total = 0.0
    for place in range(count):
        total += largest[place]
    return total * (1 + (count + 2) * ROUNDING)


@inner
def keep_largest(largest: Floats, number: float) -> None:
    """Put the number into a falling list, unless it would come after the end."""
    place = len(largest) - 1
    if place >= 0 and number > largest[place]:
        while place > 0 and largest[place - 1] < number:
            largest[place] = largest[place - 1]
            place -= 1
        largest[place] = number


@kernel
def charge_by_program(survey: Survey, tight: Ints, wanted: float) -> tuple[float, float]:
    """For the items' `sides`: fill in the charges. Returns L, or ∞ for no plan.

    Also returns the packed items' charges. The prices rise until those reach `wanted`, if they can.
    """
    if not _solve_program(survey, tight):
        return np.inf, 0.0
    least = total = 0.0
    for boosts in range(_MOST_BOOSTS + 1):
        least, total = _bound_by_program(survey, tight, boosts), 0.0
        for item in range(len(survey.sides)):
            total += survey.charges[item] if survey.sides[item] == PACKED else 0.0
        if total >= wanted:
            break
    return least, total


@inner
def _solve_program(survey: Survey, tight: Ints) -> bool:
    """Choose α′ and λ. False if the packed and crossing items cannot even fill the tight rows."""
    scaled, lp, sides = survey.scaled, survey.lp, survey.sides
    budgets = len(scaled.budgets)
    height = budgets + len(tight)
    for place in range(len(tight)):
        excess = -survey.capacities[tight[place]]
        for item in range(len(sides)):
            excess += survey.weights[tight[place], item] if sides[item] != UNPACKED else 0
        if excess < 0:
            return False
        lp.room[budgets + place] = excess
    # The leader takes packed items out of y within its budgets, and crossing ones for nothing.
    width = 0
    for item in range(len(sides)):
        if sides[item] == CROSSING or (sides[item] == PACKED and scaled.affordable[item]):
            lp.gains[width], lp.span[width] = scaled.profits[item], 1.0
            for row in range(budgets):
                lp.rows[row, width] = scaled.costs[row, item] if sides[item] == PACKED else 0.0
            for place in range(len(tight)):
                lp.rows[budgets + place, width] = survey.weights[tight[place], item]
            width += 1
    restart(lp, width)
    for row in range(height):
        if row < budgets:
            lp.room[row] = scaled.budgets[row]
        add_row(lp, row, width, row, row)
    optimize(lp, height, width, 20 * height + 20)
    certify(lp, height, width)
    return True


@inner
def _bound_by_program(survey: Survey, tight: Ints, boosts: int) -> float:
    """L for the program's prices, raised by so many steps; fills in the charges.

    L is lowered by more than its own rounding error and that of any plan's charges together.
    """
    scaled, sides, surpluses = survey.scaled, survey.sides, survey.surpluses
    budgets, priced_costs = len(scaled.budgets), scaled.priced_costs
    for item in range(len(sides)):
        surpluses[item], priced_costs[item] = scaled.profits[item], 0.0
    total = magnitude = 0.0
    for row in range(budgets):
        price = survey.budget_prices[row] = (1 + _BUDGET_STEP * boosts) * survey.lp.prices[row]
        total -= price * scaled.budgets[row]
        magnitude += price * scaled.budgets[row]
        for item in range(len(sides)):
            priced_costs[item] += price * scaled.costs[row, item]
    for place in range(len(tight)):
        row, price = tight[place], (1 + _PRICE_STEP * boosts) * survey.lp.prices[budgets + place]
        total += price * survey.capacities[row]
        magnitude += price * survey.capacities[row]
        for item in range(len(sides)):
            surpluses[item] -= price * survey.weights[row, item]
    for item in range(len(sides)):
        charge = cost = priced_costs[item] if scaled.affordable[item] else np.inf
        if sides[item] != UNPACKED:
            total += min(surpluses[item], cost if sides[item] == PACKED else 0.0)
            magnitude += 2 * scaled.profits[item] - surpluses[item]
            charge = max(cost - surpluses[item], 0.0) if sides[item] == PACKED else 0.0
        survey.charges[item] = charge if scaled.affordable[item] else np.inf
    return total - 2 * (len(sides) + budgets + len(tight) + 16) * ROUNDING * magnitude
