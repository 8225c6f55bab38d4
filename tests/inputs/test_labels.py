"""pandas data are paired by label."""

import subprocess
import sys

import pandas as pd
import pytest

from interknap import Instance, evaluate

pytestmark = pytest.mark.filterwarnings("error:.*paired by position")

TABLE = pd.DataFrame(
    {"profit": [6, 3, 2], "mass": [3, 2, 1], "volume": [1, 5, 7], "cost": [2, 1, 3]},
    index=["bridge", "road", "ferry"],
)
SHUFFLED = TABLE.iloc[[2, 0, 1]]
LIMITS = pd.Series({"volume": 8, "mass": 4})
PLAIN = {
    "profits": [6, 3, 2],
    "weights": [[3, 2, 1], [1, 5, 7]],
    "costs": [2, 1, 3],
    "budget": 3,
    "capacity": [4, 8],
}


def labelled(**changes):
    return Instance(**PLAIN | {"profits": TABLE.profit} | changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"costs": SHUFFLED.cost},
        {"weights": [SHUFFLED.mass, TABLE.volume]},
        {"weights": [[3, 2, 1], SHUFFLED.volume]},
        {"weights": SHUFFLED[["mass", "volume"]].T, "capacity": LIMITS},
        {"weights": [SHUFFLED.mass, SHUFFLED.volume], "capacity": LIMITS},
    ],
)
def test_the_same_labels_in_another_order_are_aligned(changes):
    assert labelled(**changes) == Instance(**PLAIN)
    assert labelled().replace(**changes) == Instance(**PLAIN)


def test_a_sorted_column_with_the_default_index_is_aligned():
    table = TABLE.reset_index()
    by_cost = table.sort_values("cost")
    instance = labelled(profits=table.profit, costs=by_cost.cost, names=by_cost["index"])
    assert instance == Instance(**PLAIN, names=TABLE.index)


def test_names_serve_as_labels():
    named = Instance(**PLAIN, names=TABLE.index, capacity_names=["mass", "volume"])
    assert named.replace(costs=SHUFFLED.cost, capacity=LIMITS) == named
    two = named.replace(costs=[[2, 1, 3], 1], budget=[3, 2], budget_names=["hours", "items"])
    assert two.with_budget(pd.Series({"items": 1, "hours": 5})).budget == (5, 1)


def test_counts_and_masks_are_aligned():
    instance = labelled(counts=SHUFFLED.cost, protected=SHUFFLED.profit == 2)
    assert (instance.counts.tolist(), instance.protected) == ([2, 1, 3], (2,))
    assert evaluate(instance, SHUFFLED.profit == 3).interdicted == (1,)
    assert evaluate(instance, pd.Series([1], index=["bridge"])).interdicted == (1,)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"costs": pd.Series([2, 1, 3])}, "costs and profits have different labels"),
        ({"costs": pd.Series([2, 1, 3], list("aab"))}, "repeated labels"),
        ({"costs": pd.Series([2, 1, 3], [list("abc"), list("xyz")])}, "different labels"),
        (
            {"weights": TABLE[["mass", "volume"]].T, "capacity": pd.Series({"kg": 4, "l": 8})},
            "capacity and weights have different labels",
        ),
    ],
)
def test_other_labels_are_paired_by_position_with_a_warning(changes, words):
    with pytest.warns(UserWarning, match=words) as caught:
        assert labelled(**changes) == Instance(**PLAIN)
    assert caught[0].filename == __file__


def test_one_index_with_repeats_needs_no_warning():
    table = TABLE.set_axis(list("aab"))
    assert labelled(profits=table.profit, costs=table.cost) == Instance(**PLAIN)


def test_pandas_is_not_imported():
    code = f"import interknap, sys; interknap.Instance(**{PLAIN}); exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
