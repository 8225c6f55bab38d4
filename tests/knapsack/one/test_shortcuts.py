"""Each ceiling and shortcut by itself, on a core search that has barely begun."""

import random

import numpy as np
import pytest
from knapsacks import FAMILIES, best_profit, check_packing, random_knapsack

from interknap.knapsack.one import Packing, pairing
from interknap.knapsack.one.bitset import finish_by_bitset
from interknap.knapsack.one.ceilings import (
    bonus_ceiling,
    cardinality_ceiling,
    divide_out,
    residue_ceiling,
)
from interknap.knapsack.one.core import CoreSearch
from interknap.knapsack.one.ratios import falling_ratio_order
from interknap.runtime.clock import Clock

MEMORY = 10**8


def outcomes(shortcut, families, size, top):
    """For each unfinished search: its packing before and after the shortcut, and the optimum."""
    rng = random.Random(size)
    for family in list(families) * (240 // len(families)):
        knapsack = random_knapsack(rng, family, size, top)
        profits, weights, capacity = np.array(knapsack[0]), np.array(knapsack[1]), knapsack[2]
        items = profits.nonzero()[0]
        order = items[falling_ratio_order(profits[items], weights[items])]
        packed = np.zeros(size, np.bool_)
        search = CoreSearch(profits, weights, order, capacity, -1, packed)
        if search.best < search.ceiling:
            search.run(rng.choice([1, 12]), search.ceiling, MEMORY)
        if search.best < search.ceiling:
            divide_out(search)
        if search.best < search.ceiling:
            before = snapshot(search, packed)
            shortcut(search)
            after, best = snapshot(search, packed), best_profit(*knapsack)
            check_packing(after, *knapsack, best)
            yield before, after, best


def snapshot(search, packed):
    ceiling = max(search.best, search.ceiling)
    return Packing(packed.copy(), search.base + search.gain, search.base + ceiling)


def test_the_bitset_does_not_shift_by_a_move_beyond_its_capacity():
    weights = np.array([10**15, *range(300, 330, 3), 10**15 + 1])
    profits = np.array([2 * 10**15, *weights[1:]])
    search = CoreSearch(profits, weights, np.arange(12), 10**15 + 1000, -1, np.zeros(12, np.bool_))
    divide_out(search)
    assert search.moves[:, 0].max() == 10**15 + 1
    finish_by_bitset(search, 10**6, MEMORY, Clock())
    assert search.ceiling == search.best
    assert search.base + search.gain == 2 * 10**15 + 321 + 324 + 327


def lowering(ceiling):
    return lambda search: search.lower_ceiling(ceiling(search, Clock()))


@pytest.mark.parametrize("ceiling", [bonus_ceiling, cardinality_ceiling, residue_ceiling])
@pytest.mark.parametrize(("size", "top"), [(10, 20), (40, 100), (10, 10**15)])
def test_ceilings_are_valid(ceiling, size, top):
    assert len(list(outcomes(lowering(ceiling), FAMILIES, size, top))) > 20


@pytest.mark.parametrize(
    ("ceiling", "family"),
    [
        (bonus_ceiling, "two lines"),
        (cardinality_ceiling, "strong"),
        (cardinality_ceiling, "inverse"),
        (residue_ceiling, "few odd"),
    ],
)
def test_ceilings_are_often_exact_on_their_families(ceiling, family):
    results = outcomes(lowering(ceiling), [family], 60, 60)
    exact = [after.ceiling == best for before, after, best in results if before.ceiling > best]
    assert sum(exact) >= 0.4 * len(exact) > 0


def test_bitset_finishes_subset_sums():
    results = list(
        outcomes(
            lambda s: finish_by_bitset(s, 10**9, MEMORY, Clock()),
            ["subset sum", "even-odd"],
            16,
            3000,
        )
    )
    assert len(results) > 100
    assert all(after.profit == after.ceiling for _, after, _ in results)


def test_bitset_leaves_other_knapsacks_valid():
    results = outcomes(lambda s: finish_by_bitset(s, 10**9, MEMORY, Clock()), FAMILIES, 14, 50)
    assert any(after.profit < after.ceiling for _, after, _ in list(results))


@pytest.mark.parametrize(("size", "top"), [(12, 100), (11, 10**15)])
def test_pairing_with_all_sets_finishes(size, top, monkeypatch):
    monkeypatch.setattr(pairing, "_MOVES_PER_SLICE", 4)
    results = list(
        outcomes(lambda s: pairing.pair_with_sets(s, size, s.ceiling, Clock()), FAMILIES, size, top)
    )
    assert len(results) > 50
    assert all(after.profit == after.ceiling for _, after, _ in results)


@pytest.mark.parametrize(
    "pair", [pairing.pair_with_one_move, lambda s: pairing.pair_with_sets(s, 6, s.ceiling, Clock())]
)
def test_partial_pairing_improves_packings(pair):
    results = list(outcomes(pair, FAMILIES, 40, 100))
    assert sum(after.profit > before.profit for before, after, _ in results) > 10
