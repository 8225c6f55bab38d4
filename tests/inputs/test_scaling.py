import math
import warnings
from decimal import Decimal
from fractions import Fraction

import naive
import numpy as np
import pytest

from interknap import Instance
from interknap.inputs.checks import exact
from interknap.inputs.common_unit import simplest_between

pytestmark = pytest.mark.filterwarnings("error")


def knapsack(weights, capacity, **more):
    ones = [1] * len(weights)
    form = Instance(
        profits=ones, weights=weights, costs=ones, budget=0, capacity=capacity, **more
    ).integers
    return form.weights[0].tolist(), form.capacities[0]


def optimum(instance):
    form = instance.integers
    rows = form.profits.tolist(), form.weights.tolist(), form.costs.tolist()
    return naive.optimum(*rows, form.budget, form.capacities) * form.profit_unit


@pytest.mark.parametrize("kind", [float, Decimal, Fraction, np.float32])
def test_decimals_are_exact(kind):
    assert knapsack([kind("0.1"), kind("0.2"), kind("0.7")], kind("0.3")) == ([1, 2, 7], 3)


@pytest.mark.parametrize(
    ("weights", "capacity", "fit"),
    [
        ([0.500000000001, 0.5], 1, False),
        ([0.500000000000001, 0.5], 1, False),
        ([Decimal("0.50000000000000001"), Decimal("0.5")], 1, False),
        ([0.1, 0.2], 0.299999999999999, False),
        ([0.1, 0.2], Decimal("0.29999999999999999999"), False),
        ([10**15, 10**15 + 1], 2 * 10**15, False),
        ([10**15, 10**15 + 1], 2e15 + 0.5, False),
        ([10**14, 10**14 + 1], 2e14 + 0.5, False),
        ([10**18, 10**18 + 1], 2 * 10**18 + 1, True),
        ([1e-6, 1e10], Decimal("10000000000.000001"), True),
        ([1e-30, 2e-30], 3e-30, True),
        ([0.1, 0.1 + 0.2], 0.4, True),
        ([14, 15], 0.29 * 100, True),
        ([Fraction(1, 3), Fraction(2, 3)], 1, True),
        ([Decimal(1) / 3, Decimal(2) / 3], 1, True),
    ],
)
def test_close_calls(weights, capacity, fit):
    whole, limit = knapsack(weights, capacity)
    assert (sum(whole) <= limit) == fit


def test_a_fractional_capacity_is_kept_for_the_relaxation():
    assert knapsack([4, 7, 9], 10.5) == ([8, 14, 18], 21)
    assert knapsack([4, 7, 9], 20 / 3) == ([12, 21, 27], 20)
    whole, limit = knapsack([4, 7, 9], 3 * math.pi)
    assert limit / (whole[0] / 4) == pytest.approx(3 * math.pi, rel=1e-9)


def test_huge_numbers_that_cannot_matter_are_clipped():
    assert knapsack([4, 3, 2], 1e30) == ([4, 3, 2], 9)
    assert knapsack([7, 6 * 10**18], 12.5, counts=[9, 0]) == ([14, 26], 25)
    assert knapsack([4, 10**40, 3], 5) == ([4, 6, 3], 5)
    assert knapsack([4 / 7, 1e30, 3 / 7], 5 / 7) == ([4, 6, 3], 5)
    assert knapsack([4 * 10**30, 3 * 10**30], 6 * 10**30) == ([4, 3], 6)
    instance = Instance(profits=[5, 3], weights=[1, 1], costs=[10**40, 1], budget=5, capacity=2)
    assert optimum(instance) == 5


@pytest.mark.parametrize(
    ("size", "largest", "kind"),
    [
        (2, 1000, np.float64),
        (5, 10**6, np.float64),
        (30, 10**9, np.float64),
        (5000, 10**9, np.float64),
        (3, 100, np.float32),
        (30, 1000, np.float32),
        (500, 10**4, np.float32),
    ],
)
def test_divided_integers_are_recovered(size, largest, kind):
    random = np.random.default_rng(size)
    for trial in range(60):
        weights = random.integers(1, largest + 1, size)
        capacity = int(random.integers(weights.min(), min(weights.sum(), 20 * largest)))
        divisor = kind([capacity, weights.max(), math.pi * 1000][trial % 3])
        scaled = (
            weights.astype(kind) / divisor if trial % 2 else weights.astype(kind) * (1 / divisor)
        )
        whole, limit = knapsack(scaled, kind(capacity) / divisor)
        factor = Fraction(whole[0], int(weights[0]))
        assert (whole, limit) == ([w * factor for w in weights.tolist()], capacity * factor)


def test_a_rare_value_refines_the_unit():
    weights = np.arange(1, 5001) * 6
    weights[4321] += 1
    assert knapsack(weights / 7001, 1.0) == (weights.tolist(), 7001)


def test_floats_printed_with_15_digits_are_recovered():
    weights = list(range(1, 40))
    assert knapsack([float(f"{w / 117:.15g}") for w in weights], 1) == (weights, 117)


def test_a_rescaled_instance_has_the_rescaled_optimum():
    random = np.random.default_rng(1)
    for _ in range(100):
        profits, weights, costs = random.integers(0, 30, (3, 6)) + np.eye(3, 6, dtype=int)
        budget, capacity = int(costs[:2].sum()) + 1, int(weights[:3].sum())
        rescaled = Instance(
            profits=profits / profits.max(),
            weights=weights / capacity,
            costs=costs / budget,
            budget=1.0,
            capacity=1.0,
        )
        expected = naive.optimum(profits.tolist(), [weights], costs, budget, [capacity])
        assert optimum(rescaled) * int(profits.max()) == expected


def test_other_floats_keep_nine_digits_and_never_overfill():
    random = np.random.default_rng(2)
    for _ in range(100):
        weights = (10 ** random.uniform(-3, 3, 6) * 10.0 ** random.integers(-40, 40)).tolist()
        capacity = sum(sorted(weights)[2:]) * random.choice([1 - 1e-13, 1 + 1e-7])
        with pytest.warns(UserWarning, match="weights were rounded up, keeping at least 9"):
            whole, limit = knapsack(weights, capacity)
        for packing in naive.subsets(range(6)):
            load = sum(exact(weights[item]) for item in packing) / exact(float(capacity))
            if sum(whole[item] for item in packing) <= limit:
                assert load <= 1
            else:
                assert load > 1 - 2e-9


def test_rounded_profits_keep_nine_digits_each():
    profits = [math.pi * 1e-3, math.e, math.sqrt(2) * 1e4]
    with pytest.warns(UserWarning, match="profits were rounded") as caught:
        form = Instance(
            profits=profits, weights=[1] * 3, costs=[1] * 3, budget=0, capacity=1
        ).integers
    assert caught[0].filename == __file__
    assert [float(p * form.profit_unit) for p in form.profits.tolist()] == pytest.approx(
        profits, rel=1e-9, abs=0
    )


def test_rounding_keeps_the_obvious_ties():
    warnings.filterwarnings("ignore", "weights were rounded")
    weights = [math.e / 7, math.pi / 9, math.sqrt(2) / 3, 0.1, 0.2, math.sqrt(3) / 7]
    whole, limit = knapsack(weights, sum(weights))
    assert sum(whole) == limit
    whole, limit = knapsack(weights, weights[2])
    assert whole[2] == limit
    whole, limit = knapsack([*weights, math.pi / 11, math.e / 11], 0.3)
    assert whole[3] + whole[4] == limit


def test_too_wide_a_range_is_admitted():
    with pytest.warns(UserWarning, match="fewer than 9 significant digits"):
        whole, limit = knapsack([math.pi * 1e-30, math.e, math.sqrt(2)], 3, counts=[5, 1, 1])
    assert whole[0] == 1
    assert whole[1] < limit < whole[1] + whole[2] < 2**62


def test_simplest_fraction_against_search():
    for top in range(60):
        low, high = Fraction(top, 17), Fraction(top, 17) + Fraction(top % 7, 50)
        bottom = next(b for b in range(1, 18) if math.ceil(low * b) <= high * b)
        assert simplest_between(low, high) == Fraction(math.ceil(low * bottom), bottom)
