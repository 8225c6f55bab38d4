"""Every instance that is written, in any format, reads back."""

import io
import json
import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interknap import InputError, Instance, read, write
from interknap.instance import budgets_of, capacities_of, cost_rows_of, weight_rows_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

WORDS = [
    *("a", "é", "1", "2", "=1", "#x", "//", "Total", "total", "limit", "Budget", "EUR", "-", "---"),
    *("weight", "cost", "name", "kg (net)", "a.b.", "a,b", "a;b", "a b", "'", '"', "a=b", "%"),
]
NUMBERS = st.one_of(
    st.integers(0, 4),
    st.integers(0, 10**6),
    st.integers(0, 10**6).map(lambda number: number / 1000),
)


@st.composite
def instances(draw):
    size = draw(st.integers(0, 7))

    def row(cells=NUMBERS):
        return draw(st.lists(cells, min_size=size, max_size=size))

    def maybe(value):
        return value if draw(st.booleans()) else None

    def names(count):
        return maybe(draw(st.permutations(WORDS))[:count])

    budgets, capacities = draw(st.integers(1, 3)), draw(st.integers(1, 3))
    numbers = np.array([row() for _ in range(1 + budgets + capacities)], object)
    if size > 2 and draw(st.booleans()):
        numbers[:, -1] = [round(total, 3) for total in numbers[:, :-1].sum(axis=1)]
    if size and draw(st.booleans()):
        numbers[0, 0], numbers[1, 0] = -numbers[0, 0], draw(st.sampled_from([math.inf, 1e30, 1]))
    limits = st.one_of(NUMBERS, st.just(math.inf))
    arguments = dict(
        profits=numbers[0],
        costs=numbers[1 : 1 + budgets],
        weights=numbers[1 + budgets :],
        budget=[draw(limits) for _ in range(budgets)],
        capacity=[draw(limits) for _ in range(capacities)],
        names=maybe(row(st.sampled_from(WORDS))),
        counts=maybe(row(st.integers(0, 3))),
        budget_names=names(budgets),
        capacity_names=names(capacities),
        protected=maybe(row(st.booleans())),
    )
    try:
        return Instance(**arguments, required=maybe(row(st.booleans())))
    except InputError:
        return Instance(**arguments)


def examples(count):
    return settings(max_examples=count, deadline=None, derandomize=True, database=None)


def written_and_read(instance, path):
    write(instance, path)
    if path.suffix[1:] not in ("csv", "tsv", "xlsx"):
        return read(path)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "row|the column|the table")
        return read(path, budget=instance.budget, capacity=instance.capacity)


@examples(60)
@given(instances())
def test_json_and_tables_hold_everything(tmp_path_factory, instance):
    for suffix in ("json", "csv", "tsv", "xlsx"):
        assert (
            written_and_read(instance, tmp_path_factory.getbasetemp() / f"a.{suffix}") == instance
        )


@examples(60)
@given(instances())
def test_ki_holds_the_numbers_or_says_what_it_cannot(tmp_path_factory, instance):
    path = tmp_path_factory.getbasetemp() / "a.ki"
    if len(budgets_of(instance)) > 1:
        with pytest.raises(InputError, match="holds one budget"):
            write(instance, path)
    simple = instance.replace(
        costs=cost_rows_of(instance)[0],
        budget=budgets_of(instance)[0],
        weights=weight_rows_of(instance)[0],
        capacity=capacities_of(instance)[0],
        **dict.fromkeys(["names", "budget_names", "capacity_names"]),
    )
    free = simple.replace(protected=None, required=None)
    assert written_and_read(free, path) == free
    if simple != free:
        with pytest.raises(InputError, match="cannot hold protected or required"):
            write(simple, path)


@examples(8)
@given(instances(), st.sampled_from(["mps", "lp", "mps.gz"]))
def test_mibs_holds_each_copy_and_its_fate(tmp_path_factory, instance, suffix):
    again = written_and_read(instance, tmp_path_factory.getbasetemp() / f"a.{suffix}")
    item = np.repeat(np.arange(len(instance)), 1 if instance.counts is None else instance.counts)
    assert again.profits.tolist() == np.maximum(instance.profits[item], 0).tolist()
    assert weight_rows_of(again).tolist() == weight_rows_of(instance)[:, item].tolist()
    costs = cost_rows_of(instance)[:, item]
    assert cost_rows_of(again).tolist() == np.where(costs == math.inf, 0, costs).tolist()
    for fate in ("protected", "required"):
        assert (
            list(getattr(again, fate))
            == np.flatnonzero(np.isin(item, getattr(instance, fate))).tolist()
        )
    for limits_of in (budgets_of, capacities_of):
        pairs = zip(limits_of(instance), limits_of(again), strict=True)
        assert all(ours in (theirs, math.inf) for ours, theirs in pairs)


PLAIN = Instance(profits=[4, 3, 3], weights=[4, 3, 2], costs=[2, 1, 1], budget=2, capacity=4)
SEVERAL = dict(costs=[[2, 1, 1], [1, 3, 1]], budget=[2, 3])


@pytest.mark.parametrize("suffix", ["mps", "lp", "mps.gz"])
def test_mibs_with_several_budgets_and_fates(tmp_path, suffix):
    instance = PLAIN.replace(**SEVERAL, protected=[0], required=[2])
    assert written_and_read(instance, tmp_path / f"a.{suffix}") == instance
    assert (tmp_path / "a.aux").read_text().startswith("@NUMVARS" if "gz" in suffix else "N 3")


@pytest.mark.parametrize(
    ("changes", "version"),
    [
        (dict(names=list("abc"), counts=[1, 2, 1], costs=[1e30, 1, 1], units={"profit": "$"}), 1),
        (SEVERAL, 2),
        (dict(budget_names=["hours"]), 2),
        (dict(protected=[1]), 2),
        (dict(required=[1]), 2),
        (dict(capacity=math.inf), 2),
        (dict(profits=[4, -3, 3]), 2),
    ],
)
def test_json_has_the_least_version_that_holds_it(tmp_path, changes, version):
    instance, path = PLAIN.replace(**changes), tmp_path / "a.json"
    write(instance, path)
    content = json.loads(path.read_text(), parse_constant=pytest.fail)
    assert content.pop("version") == version
    assert read(io.StringIO(json.dumps(content))) == instance
