"""A lower bound on the paper's g(α) over a whole box of prices.

Prices are normalised: u_j = α_j·C_j, and a share is a weight divided by its capacity. With the
reduced profit r_i = p_i − u·share_i and any budget prices λ ≥ 0, one for each budget,

    g(u) ≥ L(u) = Σ u_j + Σ clamp(r_i, 0, λ·c_i) − λ·B.

On the range that r_i takes in the box, each clamp lies above a line. The sum of these lines is
linear in u, so it is least at a corner. Only items whose clamp bends inside the box lose anything,
so the error shrinks with the square of the box's width.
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
    select,
)
from interknap.problem import Problem
from interknap.relaxation.several.leader import affordable_items
from interknap.runtime.arrays import Floats, Floats2D, Ints, Mask
from interknap.runtime.kernels import inner, kernel

BOUND, LEAST, CENTRAL, ESTIMATE, PLANES, STALLS, AXIS, SHEAR, CORNERS = range(9)
"""The columns of a box: its best bound on g; the bound on L, and L at its centre, both with its own
λ; a greedy plan's value at its centre; how many hyperplanes meet it; for how many splits that
number has not fallen; where to split next; its shear; then t columns each for its lowest corner,
its highest corner, and the first hyperplanes that meet it.

Item i's hyperplane has the number i, and that of u_j = 0 has −1 − j. A shear of 1 + j says that
the corners' column j is the sum of all the prices, not u_j. Each r_i changes most with that sum, so
such boxes can be larger for the same doubt. They get no `BOUND` or `ESTIMATE`."""


class Scaled(NamedTuple):
    """The problem in floats, with room to work. One thread may use it at a time."""

    profits: Floats
    shares: Floats2D
    costs: Floats2D
    budgets: Floats
    affordable: Mask
    distinct: Mask
    """One item for each distinct hyperplane r_i = 0."""
    middles: Floats
    radii: Floats
    """In the last box bounded, r_i is within its radius of its middle."""
    priced_costs: Floats
    """λ·c_i for the last box bounded; infinite for an item that the leader cannot afford."""
    slopes: Floats
    bends: Floats
    order: Ints
    leader: Simplex


def scale(problem: Problem, distinct: Mask) -> Scaled:
    size, budgets = problem.size, problem.budgets
    middles, radii, priced_costs, slopes, bends = np.empty((5, size))
    return Scaled(
        problem.profits.astype(np.float64),
        problem.weights / np.maximum(problem.capacities, 1)[:, None],
        problem.cost_rows.astype(np.float64),
        budgets.astype(np.float64),
        affordable_items(problem),
        distinct,
        middles, radii, priced_costs, slopes, bends,
        np.empty(size, np.int64),
        new_simplex(len(budgets), size if len(budgets) > 1 else 1),
    )  # fmt: skip


def box_work(problem: Problem) -> int:
    """About the nanoseconds that one box takes."""
    budgets = len(problem.budgets)
    leader = 0 if budgets == 1 else (budgets + 4) * (budgets + 20)
    return (problem.size + 20) * (problem.dimensions + 10 + leader)


def root_box(scaled: Scaled, limit: float) -> Floats:
    """Above this box a price is more than `limit`, or than any item in its row can pay."""
    profits, shares = scaled.profits, scaled.shares
    box = np.zeros((1, CORNERS + 3 * len(shares)))
    for row, share in enumerate(shares):
        highest = (profits[share > 0] / share[share > 0]).max(initial=0)
        box[0, CORNERS + len(shares) + row] = min(highest * (1 + 1e-12), limit)
    box[0, PLANES] = np.inf
    return box


def point_box(corner: list[float]) -> Floats:
    return np.array([[0.0] * CORNERS + 3 * corner])


def halved(boxes: Floats2D) -> Floats:
    """Both halves of each box, ready for `bound_boxes`."""
    dimensions = (boxes.shape[1] - CORNERS) // 3
    halves = np.repeat(boxes, 2, axis=0)
    first = np.arange(0, len(halves), 2)
    low = CORNERS + halves[first, AXIS].astype(np.int64)
    middle = (halves[first, low] + halves[first, low + dimensions]) / 2
    halves[first, low + dimensions] = halves[first + 1, low] = middle
    return halves


def planes_through(scaled: Scaled, box: Floats) -> list[int]:
    """All hyperplanes that may meet the box."""
    low, high, _ = box[CORNERS:].reshape(3, -1)
    doubt = (len(low) + 8) * ROUNDING
    meets = (low @ scaled.shares <= scaled.profits * (1 + doubt)) & (
        high @ scaled.shares >= scaled.profits * (1 - doubt)
    )
    return (-1 - (low == 0).nonzero()[0]).tolist() + (meets & scaled.distinct).nonzero()[0].tolist()


@kernel
def bound_boxes(scaled: Scaled, boxes: Floats2D) -> None:
    """Fill in each box's columns. On entry they hold its parent's."""
    for box in boxes:
        bound_box(scaled, box)


@inner
def bound_box(scaled: Scaled, box: Floats) -> None:
    height = len(scaled.shares)
    find_ranges(scaled, box)
    planes = _count_planes(scaled, box)
    box[STALLS] = 0.0 if planes < box[PLANES] else box[STALLS] + 1
    box[PLANES] = planes
    priced_budget, left = price_budgets(scaled)
    centre_sum = lowest_sum = 0.0
    for row in range(height):
        centre_sum += (box[CORNERS + row] + box[CORNERS + height + row]) / 2
        lowest_sum += box[CORNERS + row]
    box[ESTIMATE] = centre_sum + left
    box[LEAST], box[CENTRAL], box[AXIS] = bound_by_lines(scaled, box, priced_budget)
    # The follower's price for the capacities alone is a bound too.
    box[BOUND] = max(box[BOUND], box[LEAST], lowest_sum * (1 - (height + 8) * ROUNDING))


@inner
def find_ranges(scaled: Scaled, box: Floats) -> None:
    """Fill in `middles` and `radii`. The radii cover all rounding."""
    profits, shares, middles, radii = scaled.profits, scaled.shares, scaled.middles, scaled.radii
    height, size = shares.shape
    doubt = (height + 8) * ROUNDING
    for item in range(size):
        middles[item], radii[item] = profits[item], doubt * profits[item]
    for row in range(height):
        centre, half, reach = _span(box, row, height)
        other, lean = _lean(box, row)
        for item in range(size):
            share = shares[row, item]
            middles[item] -= centre * share
            radii[item] += half * abs(share - lean * shares[other, item]) + doubt * reach * share


@inner
def _span(box: Floats, row: int, height: int) -> tuple[float, float, float]:
    """The row's price at the centre, half the side's length, and the size of all that rounds."""
    low, high = box[CORNERS + row], box[CORNERS + height + row]
    centre, reach = (low + high) / 2, high
    for other in range(height if box[SHEAR] == 1 + row else 0):
        if other != row:
            centre -= (box[CORNERS + other] + box[CORNERS + height + other]) / 2
        reach += 2 * box[CORNERS + height + other]
    return centre, (high - low) / 2, reach


@inner
def _lean(box: Floats, row: int) -> tuple[int, float]:
    """Along this side of a sheared box another price falls: which one, and 1; or else any and 0."""
    other = int(box[SHEAR]) - 1
    return (other, 1.0) if 0 <= other != row else (row, 0.0)


@inner
def _count_planes(scaled: Scaled, box: Floats) -> int:
    """The number of hyperplanes that may meet the box. The first t go into its last columns."""
    height, size = scaled.shares.shape
    first, planes = CORNERS + 2 * height, 0
    for row in range(height):
        if box[CORNERS + row] == 0:
            box[first + planes] = -1 - row
            planes += 1
    for item in range(size):
        if planes < height:
            box[first + planes] = item
        planes += int((abs(scaled.middles[item]) <= scaled.radii[item]) & scaled.distinct[item])
    return planes


@inner
def price_budgets(scaled: Scaled) -> tuple[float, float]:
    """Fill in `priced_costs`, with the λ that is best at the centre.

    Returns λ·B, and the reduced profit that a greedy plan leaves.
    """
    return _price_one_budget(scaled) if len(scaled.budgets) == 1 else _price_budget_rows(scaled)


@inner
def _price_one_budget(scaled: Scaled) -> tuple[float, float]:
    """λ is the ratio at which the budget runs out."""
    middles, costs, keys, order = scaled.middles, scaled.costs[0], scaled.slopes, scaled.order
    affordable, count, left = scaled.affordable, 0, 0.0
    for item in range(len(costs)):
        keys[item] = -middles[item] / costs[item]
        order[count] = item
        count += int((middles[item] > 0) & affordable[item])
        left += middles[item] if middles[item] > 0 and not affordable[item] else 0.0
    split = select(keys, costs, order, count, scaled.budgets[0] + 0.5)
    budget_price = -keys[order[split]] if split < count else 0.0
    for place in range(split, count):
        left += middles[order[place]]
    for item in range(len(costs)):
        scaled.priced_costs[item] = budget_price * costs[item] if affordable[item] else np.inf
    return budget_price * scaled.budgets[0], left


@inner
def _price_budget_rows(scaled: Scaled) -> tuple[float, float]:
    """λ comes from the linear program of the leader's knapsack."""
    middles, costs, lp = scaled.middles, scaled.costs, scaled.leader
    height, size = costs.shape
    width, left = 0, 0.0
    for item in range(size):
        scaled.priced_costs[item] = 0.0 if scaled.affordable[item] else np.inf
        left += max(middles[item], 0.0)
        if middles[item] > 0 and scaled.affordable[item]:
            lp.gains[width], lp.span[width] = middles[item], 1.0
            for row in range(height):
                lp.rows[row, width] = costs[row, item]
            width += 1
    restart(lp, width)
    for row in range(height):
        lp.room[row] = scaled.budgets[row]
        add_row(lp, row, width, row, row)
    optimize(lp, height, width, 20 * height + 20)
    certify(lp, height, width)
    for column in range(width):
        left -= lp.gains[column] if lp.point[column] > 0.999 else 0.0
    priced_budget = 0.0
    for row in range(height):
        priced_budget += lp.prices[row] * scaled.budgets[row]
        for item in range(size):
            scaled.priced_costs[item] += lp.prices[row] * costs[row, item]
    return priced_budget, left


@inner
def bound_by_lines(scaled: Scaled, box: Floats, priced_budget: float) -> tuple[float, float, int]:
    """Put a line under each clamp. Returns the box's `LEAST`, `CENTRAL` and `AXIS`."""
    shares, slopes, bends = scaled.shares, scaled.slopes, scaled.bends
    height, size = shares.shape
    doubt = (height + 8) * ROUNDING
    total = magnitude = 0.0
    for row in range(height):
        centre, _, reach = _span(box, row, height)
        total, magnitude = total + centre, magnitude + 2 * reach
    total = central = total - priced_budget
    magnitude += priced_budget
    for item in range(size):
        middle, radius, cap = scaled.middles[item], scaled.radii[item], scaled.priced_costs[item]
        least, most = middle - radius, middle + radius
        slope = level = 0.0
        if least >= cap:
            level = cap
        elif least >= 0:  # the clamp is concave here, so above its chord
            slope = (cap - least) / (most - least) if cap < most else 1.0
            level = least + slope * radius
        elif middle > 0:  # the line through the origin and the clamp's last point
            slope = cap / most if cap < most else 1.0
            level = slope * middle
        slopes[item], bends[item] = slope, least <= 0 <= most or least < cap < most
        total += level - slope * doubt * scaled.profits[item]
        central += min(max(middle, 0.0), cap)
        magnitude += level + slope * radius

    widest, axis = -1.0, 0
    for row in range(height):
        _, half, reach = _span(box, row, height)
        other, lean = _lean(box, row)
        gradient, load, bent = 1 - lean, 0.0, 0.0
        for item in range(size):
            share = shares[row, item] - lean * shares[other, item]
            gradient -= slopes[item] * share
            load += slopes[item] * shares[row, item]
            bent += bends[item] * abs(share)
        total -= abs(gradient) * half + load * doubt * reach
        if half * (bent + abs(gradient)) > widest:
            widest, axis = half * (bent + abs(gradient)), row
    total -= (size + height + len(scaled.budgets) + 16) * ROUNDING * magnitude
    return total, central, axis
