import random

import numpy as np
import pytest
from knapsacks import FAMILIES, best_profit, check_packing, random_knapsack

from interknap.knapsack.one.wide import solve_wide
from interknap.runtime.clock import Clock


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("noise", [0, 3, 10**20])
def test_profits_beyond_64_bits_are_exact(family, noise):
    """Small noise is lost in rounding, so that only the uncompiled search can break the ties."""
    rng = random.Random(family)
    for size, top in [(0, 5), (5, 4), (10, 10**15), (30, 20), (45, 6)] * 3:
        profits, weights, capacity = random_knapsack(rng, family, size, top)
        profits = [profit * 7**30 + rng.randint(0, noise) for profit in profits]
        weights = [max(weight, 1) for weight in weights]
        best = best_profit(profits, weights, capacity)
        arrays = np.array(profits, object), np.array(weights, np.int64)
        for floor in (-1, best - 1, best):
            packing = solve_wide(*arrays, capacity, Clock(), floor=floor)
            check_packing(packing, profits, weights, capacity, best)
            assert packing.ceiling <= max(packing.profit, floor)
        greedy = solve_wide(*arrays, capacity, Clock(), effort=0)
        check_packing(greedy, profits, weights, capacity, best)
