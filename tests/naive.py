"""Slow, obviously right oracles. They take plain lists; `weights` has one row per capacity.

With one budget, `costs` is one row and `budget` a number; with several, both are lists of those.
"""

from fractions import Fraction
from itertools import combinations


def subsets(items):
    items = list(items)
    for size in range(len(items) + 1):
        yield from combinations(items, size)


def fits(weights, capacities, packing):
    return all(
        sum(row[i] for i in packing) <= c for row, c in zip(weights, capacities, strict=True)
    )


def as_rows(costs, budget):
    """Rows of costs and their budgets, also where there is only one."""
    return (costs, budget) if hasattr(budget, "__len__") else ([costs], [budget])


def plans(costs, budget, protected=(), required=()):
    rows, budgets = as_rows(costs, budget)
    choices = (i for i in range(len(rows[0])) if i not in protected and i not in required)
    for chosen in subsets(choices):
        plan = tuple(sorted((*chosen, *required))) if required else chosen
        if fits(rows, budgets, plan):
            yield plan


def best_response(profits, weights, capacities, plan=()):
    """The paper's K(x)."""
    left = (i for i in range(len(profits)) if i not in plan)
    return max(sum(profits[i] for i in y) for y in subsets(left) if fits(weights, capacities, y))


def optimum(profits, weights, costs, budget, capacities, protected=(), required=()):
    """The paper's OPT_I, from the follower's best profit on every subset of the items."""
    size = len(profits)
    best = []
    for left in range(1 << size):
        items = [i for i in range(size) if left >> i & 1]
        if fits(weights, capacities, items):
            best.append(sum(profits[i] for i in items))
        else:
            best.append(max(best[left ^ 1 << i] for i in items))
    allowed = plans(costs, budget, protected, required)
    return min(best[(1 << size) - 1 - sum(1 << i for i in plan)] for plan in allowed)


def fractional_response(profits, weights, capacities, plan=()):
    """The paper's F(x), by a textbook simplex method in fractions (Bland's rule)."""
    left = [i for i in range(len(profits)) if i not in plan and fits(weights, capacities, [i])]
    rows = [[row[i] for i in left] for row in weights]
    rows += [[int(i == j) for j in left] for i in left]
    limits = [*capacities, *[1] * len(left)]
    table = [
        [Fraction(v) for v in (*row, *(int(r == s) for s in range(len(rows))), limits[r])]
        for r, row in enumerate(rows)
    ]
    goal = [Fraction(-profits[i]) for i in left] + [Fraction(0)] * (len(rows) + 1)
    basis = [len(left) + r for r in range(len(rows))]
    while (column := next((j for j, v in enumerate(goal[:-1]) if v < 0), None)) is not None:
        pivot = min(
            (r for r, row in enumerate(table) if row[column] > 0),
            key=lambda r: (table[r][-1] / table[r][column], basis[r]),
        )
        table[pivot] = [v / table[pivot][column] for v in table[pivot]]
        basis[pivot] = column
        for row in (*table[:pivot], *table[pivot + 1 :], goal):
            factor = row[column]
            row[:] = [v - factor * u for v, u in zip(row, table[pivot], strict=True)]
    return goal[-1]


def relaxed_optimum(profits, weights, costs, budget, capacities, protected=(), required=()):
    """The paper's OPT_F. Interdicting more never helps the follower, so full plans suffice."""

    def is_full(plan):
        others = (i for i in range(len(profits)) if i not in plan and i not in protected)
        return not any(fits(*as_rows(costs, budget), (*plan, i)) for i in others)

    full_plans = filter(is_full, plans(costs, budget, protected, required))
    return min(fractional_response(profits, weights, capacities, plan) for plan in full_plans)
