import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from interknap import InputError, Instance

SMALL = dict(profits=[4, 3, 3], weights=[4, 3, 2], costs=[2, 1, 1], budget=2, capacity=4)


def small(**changes):
    return Instance(**(SMALL | changes))


@pytest.mark.parametrize(
    "profits",
    [
        (4, 3, 3),
        np.array([4, 3, 3], np.uint8),
        np.array([4, 0, 3, 0, 3], np.float32)[::2],
        np.array([4, 3, 3], object),
        [np.int16(4), 3.0, Decimal("3.00")],
        [Fraction(8, 2), 3, 3],
        pd.Series([4, 3, 3], index=[9, 0, 5]),
        pd.Series([4, 3, 3], dtype="Int64"),
        iter([4, 3, 3]),
        {"a": 4, "b": 3, "c": 3}.values(),
    ],
)
def test_all_kinds_of_whole_numbers_give_the_same_instance(profits):
    instance = small(profits=profits)
    assert instance == small()
    assert hash(instance) == hash(small())
    assert instance.profits.dtype == np.int64


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (dict(weights=[4, -3, 3]), r"weights\[1\]: -3 is negative"),
        (dict(costs=np.array([2, 1, -1])), r"costs\[2\]: -1 is negative"),
        (dict(weights=np.array([4, np.nan, 2])), r"weights\[1\]: nan is not a number"),
        (dict(weights=[4, float("inf"), 2]), r"weights\[1\]: inf is not finite"),
        (dict(weights=[4, Decimal("sNaN"), 2]), r"weights\[1\]: sNaN is not a number"),
        (dict(profits=[4, True, 3]), r"profits\[1\]: True is not a number"),
        (dict(profits=np.ones(3, bool)), r"profits\[0\]: True is not a number"),
        (dict(profits=[4, "3", 3]), r"profits\[1\]: '3' is not a number"),
        (dict(profits=[4, None, 3]), r"profits\[1\]: None"),
        (dict(profits=[4, 1j, 3]), r"profits\[1\]"),
        (dict(profits=pd.Series([4, None, 3], dtype="Int64")), r"profits\[1\]"),
        (dict(profits=np.ma.array([4, 3, 3], mask=[0, 1, 0])), r"profits\[1\]"),
        (dict(profits="433"), "profits: expected a list"),
        (dict(profits={4, 3, 2}), "profits: expected a list"),
        (dict(profits=np.array(4)), "profits: expected a list"),
        (dict(profits=np.ones((3, 1))), r"profits: .* shape \(3, 1\)"),
        (dict(profits=range(10**12)), "over the limit"),
        (dict(costs=[2, 1]), "costs has length 2, but profits has length 3"),
        (dict(weights=[[4, 3, 2], [1, 1]], capacity=[4, 4]), r"weights\[1\] has length 2"),
        (dict(weights=[[4, 3, 2], 1], capacity=[4, 4]), r"weights\[1\]: expected a list"),
        (dict(weights=np.ones((3, 2)), capacity=[4, 4]), "transpose"),
        (dict(weights=np.ones((2, 3))), "2 rows, but capacity has length 1"),
        (dict(capacity=[4, 4]), "needs shape"),
        (dict(capacity=[]), "at least one capacity"),
        (dict(capacity=[1] * 1001), "limit of 1,000"),
        (dict(budget=-1), "budget: -1 is negative"),
        (dict(budget=True), "budget: True"),
        (dict(budget=None), "budget: None"),
        (dict(budget=Decimal("1e999999999")), "budget: .* outside the limits"),
        (dict(budget=10**5000), "budget: .* outside the limits"),
        (dict(budget=Decimal("0." + "1" * 200)), "limit of 100 digits"),
        (dict(counts=[1, 1.5, 1]), r"counts\[1\]: 1.5 is not a whole number"),
        (dict(counts=[1, 10**12, 1]), "counts: .* over the limit"),
        (dict(counts=[1, 10**30, 1]), "counts: .* over the limit"),
        (dict(names=["a", None, "c"]), r"names\[1\]"),
        (dict(names="abc"), "names: expected a list"),
        (dict(names=["a"]), "names has length 1"),
        (dict(capacity_names=["a", "b"]), "capacity_names"),
        (dict(profits=[2**62, 1, 1]), r"profits: the total is over the limit of 2\^62"),
        (dict(weights=[10**20, 1, 1], capacity=10**20), "weights: the total is over the limit"),
    ],
)
def test_bad_input_is_refused_with_its_place(changes, message):
    with pytest.raises(InputError, match=message):
        small(**changes)


def test_an_instance_keeps_its_own_copy_and_cannot_be_changed():
    profits = np.array([4, 3, 3])
    original = small(profits=profits, counts=[1, 2, 1])
    profits[0] = 99
    for instance in (original, pickle.loads(pickle.dumps(original)), copy.deepcopy(original)):
        assert instance == small(counts=[1, 2, 1])
        with pytest.raises(AttributeError):
            instance.budget = 3
        for row in (instance.profits, instance.weights, instance.costs, instance.counts):
            with pytest.raises(ValueError, match="read-only"):
                row[0] = 1


@pytest.mark.parametrize(
    "changes",
    [
        dict(profits=[4, 3, 3.5]),
        dict(weights=[4, 3, 1]),
        dict(costs=[2, 2, 1]),
        dict(budget=3),
        dict(capacity=5),
        dict(names=["a", "b", "c"]),
        dict(counts=[1, 1, 2]),
    ],
)
def test_every_field_counts_in_a_comparison(changes):
    assert small(**changes) != small()


def test_another_budget_shares_the_items():
    instance = small(costs=[0.2, 0.1, 0.1], budget=0.2)
    richer = instance.with_budget(0.3)
    assert richer == small(costs=[0.2, 0.1, 0.1], budget=0.3)
    assert richer.costs is instance.costs
    assert (instance.integers.budget, richer.integers.budget) == (2, 3)


def test_shapes_and_repr():
    assert repr(small()) == "<Instance: 3 items, budget 2, capacity 4>"
    several = small(weights=pd.DataFrame({"a": [4, 3, 2], "b": [0.5, 1, 1]}).T, capacity=[4, 1.5])
    assert several.capacity == (4, 1.5)
    assert several.integers.weights.tolist() == [[4, 3, 2], [1, 2, 2]]
    empty = Instance(profits=[], weights=[[], []], costs=[], budget=0, capacity=[0, 1.5])
    assert empty.integers.weights.shape == (2, 0)
