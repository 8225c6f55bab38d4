"""Rows that summarise others are found by their numbers, and plain items are left in peace."""

import io
import random
import warnings

import numpy as np
import pandas as pd
import pytest

from interknap import InputError, read

pytestmark = pytest.mark.filterwarnings("error")

ITEMS = [[60, 4, 5], [50, 3, 4], [45, 3, 4], [30, 2, 3], [25, 2, 2], [10, 1, 1]]


def table(rows, header="name,profit,cost,weight"):
    return io.StringIO("\n".join([header, *(",".join(map(str, row)) for row in rows)]))


def attempt(rows, **options):
    """The profits that are read, and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        instance = read(table(rows, **options), budget=1, capacity=1)
    return instance.profits.tolist(), [str(each.message) for each in caught]


def named(items):
    return [[f"{chr(97 + at % 26)}{at}", *item] for at, item in enumerate(items)]


def summary(label, group, kind):
    numbers = np.array([row[1:] for row in group], float)
    figures = {
        "sum": numbers.sum(axis=0),
        "mean": numbers.mean(axis=0),
        "rounded mean": numbers.mean(axis=0).round(2),
        "mixed": [numbers[:, 0].sum(), *numbers[:, 1:].mean(axis=0).round(2)],
    }[kind]
    return [label, *(f"{figure:.12g}" for figure in figures)]


def laid_out(items, sizes, kind, place, grand, word):
    rows, start = [], 0
    for size in sizes:
        group, start = items[start : start + size], start + size
        extra = [summary(f"G{start} {word}", group, kind)]
        rows += extra + group if place == "above" else group + extra
    whole = [summary(f"{word} kaikki", items, kind)]
    return {"top": whole + rows, "bottom": rows + whole, None: rows}[grand]


def random_items(generator, size, largest):
    return [[generator.randint(1, largest) for _ in range(3)] for _ in range(size)]


@pytest.mark.parametrize("word", ["yhteensä", "Total"])
@pytest.mark.parametrize("place", ["above", "below"])
@pytest.mark.parametrize("kind", ["sum", "mean", "rounded mean", "mixed"])
def test_summaries_of_any_language_place_and_kind_are_left_out(kind, place, word):
    generator = random.Random(0)
    cases = [(ITEMS, sizes) for sizes in ([6], [3, 3], [1, 5], [2, 4], [5, 1])]
    cases += [
        (random_items(generator, sum(s), 200), s) for s in ([4, 1, 1, 7], [2, 2, 3], [90, 80])
    ]
    for items, sizes in cases:
        for grand in (None, "top", "bottom") if len(sizes) > 1 else (None,):
            profits, said = attempt(laid_out(named(items), sizes, kind, place, grand, word))
            assert profits == [item[0] for item in items], (sizes, grand, said)
            assert word == "Total" or "left out" in said[0]


@pytest.mark.parametrize("statistics", [["sum", "mean"], ["min", "max", "mean"], "describe"])
@pytest.mark.parametrize("on_top", [False, True])
def test_blocks_of_statistics_from_pandas(statistics, on_top):
    frame = pd.DataFrame(ITEMS, list("abcdef"), ["profit", "cost", "weight"])
    block = frame.describe() if statistics == "describe" else frame.agg(statistics)
    both = pd.concat([block, frame] if on_top else [frame, block])
    with warnings.catch_warnings(action="ignore"):
        assert read(both, budget=1, capacity=1).names == tuple("abcdef")


def test_a_median_a_sorted_total_and_gathered_subtotals():
    items = named(random_items(random.Random(1), 12, 900))
    profits = [item[1] for item in items]
    median = ["中央値", *np.median([item[1:] for item in items], axis=0)]
    gathered = [summary(label, items[at::3], "sum") for at, label in enumerate("XYZ")]
    total = summary("Toplam", items, "sum")
    for extra in ([median], gathered, [*gathered, total]):
        assert attempt(items + extra)[0] == attempt(extra[::-1] + items)[0] == profits
    assert attempt([*items[:5], total, *items[5:]])[0] == profits


def test_totals_with_counts_dashes_and_no_names():
    rows = [[*item, count] for item, count in zip(named(ITEMS), [2, 1, 1, 2, 1, 1], strict=True)]
    profits = [item[0] for item in ITEMS]
    header = "name,profit,cost,weight,count"
    assert attempt([*rows, ["Összesen", 310, 21, 27, 8]], header=header)[0] == profits
    assert attempt([*named(ITEMS), ["Celkem", 220, "-", "-"]])[0] == profits
    assert attempt([*ITEMS, [220, 15, 19]], header="profit,cost,weight")[0] == profits


def test_doubt_is_refused_with_the_row_and_a_way_out():
    items = named(random_items(random.Random(2), 20, 900))
    stray = [*items[:9], summary("Ara toplam", items[4:9], "sum"), *items[9:]]
    with pytest.raises(InputError, match=r"row 11 is the sum of the 5 rows above.*--all-rows"):
        attempt(stray)
    assert len(read(table(stray), budget=1, capacity=1, all_rows=True)) == 21
    with pytest.raises(InputError, match="row 8 is the sum, or nearly, of the rows above"):
        attempt([*named(ITEMS), ["Yhteensä", 220, 15, 23]])


def test_the_means_of_groups_gathered_below_the_table():
    items = named(ITEMS)
    means = [
        summary(label, items[at : at + 3], "rounded mean") for at, label in ((0, "X"), (3, "Y"))
    ]
    for extra in (means, [*means, summary("Z", items, "rounded mean")]):
        assert attempt(items + extra)[0] == [item[0] for item in ITEMS]


@pytest.mark.parametrize(
    ("at", "rows", "message"),
    [
        (3, [["Zwischensumme", 155, 10, 13]], "row 5 is the sum of the 3 rows above"),
        (6, [["Average", 37, 3, 3]], "row 8 is the mean of the rows above"),
        (6, [["Total", 220, 15, 19], ["Largest", 60, 4, 5]], "below the total, in row 9"),
        (1, [["Heavy Total", 60, 4, 5]], "row 3 repeats the row beside it"),
    ],
)
def test_what_may_be_chance_is_kept_but_not_silently(at, rows, message):
    profits, (said,) = attempt(named(ITEMS)[:at] + rows + named(ITEMS)[at:])
    assert len(profits) == 7
    assert message in said


def test_subtotals_of_numbers_that_are_shown_rounded():
    full = named(np.random.default_rng(0).uniform(100, 900, (12, 3)).tolist())
    rows = laid_out(full, [5, 3, 4], "sum", "below", "bottom", "razom")

    def shown(digits):
        return [[name, *(f"{float(x):.{digits}f}" for x in numbers)] for name, *numbers in rows]

    assert attempt(shown(2))[0] == [round(item[1], 2) for item in full]
    with pytest.raises(InputError, match="row 7 is the sum of the 5 rows above"):
        attempt(shown(0))


def test_a_bundle_of_two_items_is_kept_with_a_warning():
    items = named(random_items(random.Random(3), 10, 900))
    profits, (said,) = attempt([*items[:6], summary("Both", items[4:6], "sum"), *items[6:]])
    assert len(profits) == 11
    assert "row 8 is the sum of the 2 rows above; that may be chance" in said


FIBONACCI = [1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233, 377, 610, 987]
REGULAR = {
    "progression": [[10 * k, k, k] for k in range(1, 10)],
    "doubling": [[2**k] * 3 for k in (0, *range(20))],
    "powers of two": [[2**k] * 3 for k in range(30)],
    "Fibonacci": [[k, k, k] for k in FIBONACCI],
    "equal": [[7, 3, 5]] * 12,
    "pairs": [item for item in ITEMS for _ in range(2)],
    "twice": ITEMS * 2,
    "a sum of two": [*ITEMS, [35, 3, 3]],
    "a mean of two": [*ITEMS[:4], [40, 3, 4], *ITEMS[4:]],
    "a sum of the first two": [*ITEMS[:2], [110, 7, 9], *ITEMS[2:]],
    "tiny": [[4, 2, 2], [3, 1, 1], [7, 3, 3]],
    "zeros": [[0, 0, 0], [5, 0, 1], [0, 0, 0], [5, 0, 1]],
}


@pytest.mark.parametrize("kind", REGULAR)
@pytest.mark.parametrize("step", [1, -1])
def test_regular_tables_keep_all_their_items(kind, step):
    items = REGULAR[kind][::step]
    assert attempt(named(items))[0] == [item[0] for item in items]


def test_random_tables_keep_all_their_items_and_are_seldom_doubted():
    generator, doubted = random.Random(4), 0
    for _ in range(300):
        size, largest = generator.choice([3, 4, 6, 10, 40]), generator.choice([2, 5, 10, 100])
        items = random_items(generator, size, largest)
        profits, said = attempt(named(items))
        assert profits == [item[0] for item in items]
        doubted += bool(said)
    assert doubted <= 6
