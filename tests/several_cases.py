"""Seeded instances with several capacities, in the shapes that strain the methods."""

import random

from problems import make_problem

SHAPES = ("plain", "tiny", "sparse", "repeated", "correlated", "summed", "huge", "wild", "close")


def random_lists(seed, size, dimensions, shape, budgets=1):
    """Profits, weights, costs, budget and capacities. Several budgets come as lists."""
    rng = random.Random(f"{seed} {size} {dimensions} {shape}")

    def number():
        if shape == "wild":
            return rng.randint(1, 10 ** rng.randint(0, 15))
        if shape == "close":
            return 10**15 * rng.randint(1, 2) + rng.randint(0, 3)
        if shape == "sparse" and rng.random() < 0.4:
            return 0
        return rng.randint(1, {"tiny": 3, "sparse": 9, "huge": 10**15}.get(shape, 60))

    items = [[number() for _ in range(dimensions + 1 + budgets)] for _ in range(size)]
    if shape == "repeated":
        items = [rng.choice(items[:4]) for _ in items]
    costs, profits, *weights = ([item[k] for item in items] for k in range(dimensions + 2))
    more_costs = [
        [item[k] for item in items] for k in range(dimensions + 2, dimensions + 1 + budgets)
    ]
    if shape in ("correlated", "summed"):
        bonus = 10 if shape == "correlated" else 0
        profits = [sum(column) + bonus for column in zip(*weights, strict=True)]

    def limit(row, most):
        if shape in ("wild", "close") and rng.random() < 0.5:  # on the edge of some subset
            return max(0, sum(v for v in row if rng.random() < most / 100) - rng.randint(0, 1))
        return sum(row) * rng.randint(15, most) // 100

    budget, capacities = limit(costs, 50), [limit(row, 75) for row in weights]
    if more_costs:
        costs, budget = [costs, *more_costs], [budget, *(limit(row, 70) for row in more_costs)]
    return profits, weights, costs, budget, capacities


def random_problem(seed, size, dimensions, shape="plain", budgets=1):
    return make_problem(*random_lists(seed, size, dimensions, shape, budgets))


def mixed_problem(seed, shape, size):
    """One to four budgets and one to six capacities, but not one of each, before presolve."""
    dimensions, budgets = 1 + seed % 6, 1 + seed // 6 % 4
    return random_problem(seed, size, dimensions + (dimensions == budgets == 1), shape, budgets)


def small_problems(shape, count, most_items=10, first_seed=0):
    """Those of `count` problems that keep 2 to 5 capacities after presolve."""
    for seed in range(first_seed, first_seed + count):
        problem = random_problem(seed, most_items - seed % 3, 2 + seed % 4, shape)
        if problem.dimensions > 1:
            yield problem
