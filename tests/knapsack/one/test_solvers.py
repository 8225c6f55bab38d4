import random

import numpy as np
import pytest
from knapsacks import FAMILIES, best_profit, check_packing, random_knapsack

from interknap.knapsack.one import core, solve_knapsack, sorted_items
from interknap.knapsack.one.fractional import critical_ratio, undecided_items
from interknap.runtime.clock import Clock

SHAPES = [(0, 5), (1, 5), (6, 3), (12, 10), (12, 10**9), (11, 10**15), (40, 30), (90, 200)]


def solve(profits, weights, capacity, clock=None, **limits):
    arrays = np.array(profits, np.int64), np.array(weights, np.int64)
    return solve_knapsack(*arrays, capacity, clock or Clock(), **limits)


def knapsacks(family, rounds):
    rng = random.Random(family)
    for size, top in SHAPES * rounds:
        knapsack = random_knapsack(rng, family, size, top)
        yield knapsack, best_profit(*knapsack), rng


@pytest.fixture(params=["as tuned", "shortcuts at once", "core search alone"])
def schedule(request, monkeypatch):
    if request.param != "as tuned":
        monkeypatch.setattr(sorted_items, "MOST_NODES", 0)
    if request.param == "core search alone":
        monkeypatch.setattr(sorted_items, "_FIRST_ROUND", 2**40)
    elif request.param == "shortcuts at once":
        for name in ("_FIRST_ROUND", "_CARDINALITY_FROM", "_SETS_FROM", "_RESIDUES_FROM"):
            monkeypatch.setattr(sorted_items, name, 1)
        monkeypatch.setattr(core, "_FIRST_STATES", 2)


@pytest.mark.parametrize("family", FAMILIES)
def test_finds_the_optimum(family, schedule):
    for knapsack, best, _ in knapsacks(family, 12):
        packing = solve(*knapsack)
        check_packing(packing, *knapsack, best)
        assert packing.profit == packing.ceiling


@pytest.mark.parametrize("family", FAMILIES)
def test_limits_keep_the_ceiling_valid(family, schedule):
    for knapsack, best, rng in knapsacks(family, 4):
        near = best + rng.randint(-3, 2)
        above = solve(*knapsack, floor=near)
        check_packing(above, *knapsack, best)
        assert above.ceiling <= max(above.profit, near)

        enough = solve(*knapsack, enough=near)
        check_packing(enough, *knapsack, best)
        assert enough.profit >= min(near, best)

        for limit in ({"effort": 0}, {"effort": 9}, {"memory_limit": 1}, {"clock": Clock(0)}):
            check_packing(solve(*knapsack, **limit), *knapsack, best)


def test_a_hopeless_subset_sum_stops_at_the_memory_limit():
    weights = [random.Random(item).randrange(10**15) for item in range(70)]
    capacity = sum(weights) // 2
    packing = solve(weights, weights, capacity, memory_limit=200_000)
    assert capacity * 0.9999 < packing.profit < packing.ceiling <= capacity


@pytest.mark.parametrize("family", ["strong", "inverse", "even-odd", "few odd", "repeated"])
@pytest.mark.parametrize("top", [10, 1000])
def test_massive_ties_need_little_work(family, top):
    knapsack = random_knapsack(random.Random(1), family, 20_000, top)
    packing = solve(*knapsack, effort=2**24)
    check_packing(packing, *knapsack, packing.ceiling)
    assert packing.profit == packing.ceiling


def test_critical_ratio_is_where_the_sorted_items_overflow():
    rng = np.random.default_rng(0)
    for size in [*range(30), 500] * 5:
        ratios, weights = rng.integers(0, 9, size) / 4, rng.integers(0, 6, size)
        capacity = int(rng.integers(0, weights.sum() + 2))
        fitting = [r for r in (0.0, *ratios) if weights[ratios > r].sum() <= capacity]
        assert critical_ratio(ratios.copy(), weights.copy(), size, capacity) == min(fitting)


def test_undecided_items_keep_every_good_packing():
    rng = np.random.default_rng(0)
    packings = (np.arange(256)[:, None] >> np.arange(8) & 1).astype(bool)
    decided = 0
    for _ in range(300):
        profits, weights = rng.integers(0, 20, 8), rng.integers(1, 20, 8)
        capacity = int(rng.integers(0, weights.sum()))
        fitting = packings[packings @ weights <= capacity]
        most_left = int((~fitting @ profits).min() + rng.integers(-3, 4))
        good = fitting[~fitting @ profits <= most_left]
        if (fixed := undecided_items(profits, weights, capacity, most_left)) is None:
            assert len(good) == 0
        else:
            held, free = fixed
            assert (np.delete(good, free, axis=1) == np.delete(held, free)).all()
            decided += 8 - len(free)
    assert decided > 500
