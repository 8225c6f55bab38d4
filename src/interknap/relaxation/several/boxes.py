"""A lower bound on the paper's g(α) over a whole box of prices.

Prices are normalised: u_j = α_j·C_j, and a share is a weight divided by its capacity. With the
reduced profit r_i = p_i − u·share_i and any budget price λ ≥ 0,

    g(u) ≥ L(u) = Σ u_j + Σ clamp(r_i, 0, λ·c_i) − λ·B.

On the range that r_i takes in the box, each clamp lies above a line. The sum of these lines is
linear in u, so it is least at a corner. Only items whose clamp bends inside the box lose anything,
so the error shrinks with the square of the box's width.
"""

from typing import NamedTuple

import numpy as np

from interknap.knapsack.several.simplex import ROUNDING, select
from interknap.problem import Problem
from interknap.runtime.arrays import Floats, Ints, Mask
from interknap.runtime.kernels import kernel

BOUND, ESTIMATE, PLANES, STALLS, AXIS, CORNERS = range(6)
"""The columns of a box: its bound; a greedy plan's value at its centre; how many hyperplanes meet
it; for how many splits that number has not fallen; where to split next; then t columns each
for its lowest corner, its highest corner, and the first hyperplanes that meet it.

Item i's hyperplane has the number i, and that of u_j = 0 has −1 − j."""


class Scaled(NamedTuple):
    """The problem in floats, with room to work."""

    profits: Floats
    shares: Floats
    costs: Floats
    """Zero for an item that the leader cannot afford."""
    budget: float
    distinct: Mask
    """One item for each distinct hyperplane r_i = 0."""
    middles: Floats
    radii: Floats
    slopes: Floats
    order: Ints


def scale(problem: Problem, distinct: Mask) -> Scaled:
    shares = problem.weights / np.maximum(problem.capacities, 1)[:, None]
    costs = np.where(problem.costs <= problem.budget, problem.costs, 0.0)
    middles, radii, slopes = np.empty((3, problem.size))
    order = np.empty(problem.size, np.int64)
    profits, budget = problem.profits.astype(np.float64), float(problem.budget)
    return Scaled(profits, shares, costs, budget, distinct, middles, radii, slopes, order)


def planes_through(scaled: Scaled, box: Floats) -> list[int]:
    """All hyperplanes that may meet the box."""
    low, high, _ = box[CORNERS:].reshape(3, -1)
    doubt = (len(low) + 8) * ROUNDING
    meets = (low @ scaled.shares <= scaled.profits * (1 + doubt)) & (
        high @ scaled.shares >= scaled.profits * (1 - doubt)
    )
    return (-1 - (low == 0).nonzero()[0]).tolist() + (meets & scaled.distinct).nonzero()[0].tolist()


@kernel
def bound_boxes(scaled: Scaled, boxes: Floats) -> None:
    """Fill in each box's columns. On entry they hold its parent's."""
    profits, shares, costs, budget, distinct, middles, radii, slopes, order = scaled
    height, size = shares.shape
    doubt = (height + 8) * ROUNDING
    for box in boxes:
        planes, centre_sum, lowest_sum = 0, 0.0, 0.0
        for item in range(size):
            middles[item], radii[item] = profits[item], 0.0
        for row in range(height):
            low, high = box[CORNERS + row], box[CORNERS + height + row]
            centre, half = (low + high) / 2, (high - low) / 2 + doubt * high
            if low == 0:
                box[CORNERS + 2 * height + planes] = -1 - row
                planes += 1
            centre_sum += centre
            lowest_sum += low
            for item in range(size):
                middles[item] -= centre * shares[row, item]
                radii[item] += half * shares[row, item]

        # The best λ for the centre: the ratio at which the leader's fractional knapsack runs out.
        count, estimate = 0, centre_sum
        for item in range(size):
            slopes[item] = -middles[item] / costs[item]
            order[count] = item
            count += (middles[item] > 0) & (costs[item] > 0)
            estimate += middles[item] if middles[item] > 0 and costs[item] == 0 else 0.0
        split = select(slopes, costs, order, count, budget + 0.5)
        budget_price = -slopes[order[split]] if split < count else 0.0
        for place in range(split, count):
            estimate += middles[order[place]]

        total, magnitude = centre_sum, 2 * centre_sum + budget_price * budget
        for item in range(size):
            error = doubt * profits[item]
            middle, radius = middles[item], radii[item] + error
            least, most = middle - radius, middle + radius
            cap = budget_price * costs[item] if costs[item] > 0 else np.inf
            crossed = least <= 0 <= most
            if planes < height:
                box[CORNERS + 2 * height + planes] = item
            planes += crossed & distinct[item]
            radii[item] = crossed or least < cap < most
            slope = level = 0.0
            if least >= cap:
                level = cap
            elif least >= 0:
                slope = (cap - least) / (most - least) if cap < most else 1.0
                level = least + slope * radius
            elif middle > 0:
                slope = cap / most if cap < most else 1.0
                level = slope * middle
            slopes[item] = slope
            total += level - slope * error
            magnitude += level + slope * radius

        widest = -1.0
        for row in range(height):
            low, high = box[CORNERS + row], box[CORNERS + height + row]
            gradient, bent = 1.0, 0.0
            for item in range(size):
                gradient -= slopes[item] * shares[row, item]
                bent += radii[item] * shares[row, item]
            total -= abs(gradient) * (high - low) / 2 + (1 - gradient) * doubt * high
            if (high - low) * (bent + abs(gradient)) > widest:
                widest, box[AXIS] = (high - low) * (bent + abs(gradient)), row
        total -= budget_price * budget + (size + height + 16) * ROUNDING * magnitude
        # The follower's price for the capacities alone is a bound too.
        lowest_sum *= 1 - doubt
        total = total if total > lowest_sum else lowest_sum
        box[BOUND] = total if total > box[BOUND] else box[BOUND]
        box[STALLS] = 0.0 if planes < box[PLANES] else box[STALLS] + 1
        box[ESTIMATE], box[PLANES] = estimate, planes
