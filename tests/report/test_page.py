import base64
import re
import shutil
from dataclasses import replace
from html import unescape
from itertools import combinations
from xml.etree import ElementTree

import pytest
from commands import call
from matplotlib.figure import Figure

import interknap
from interknap import InputError, Instance, generate, solve, sweep, write_report
from interknap.report import wording

SCRIPT = "<script>document.title='hacked'</script>"
HOSTILE = Instance(
    profits=[6, 3, 2, 1],
    weights=[[3, 2, 2, 4], [1, 1, 1, 1]],
    costs=[2, 2, 3, 1],
    budget=2,
    capacity=[5, 2],
    names=[SCRIPT, '"><img src=x onerror=alert(1)>', "{{ 7 * 7 }}", "橋" * 150],
    capacity_names=[r"$\nonsense{$ \x00", "</text>体積"],
)
FATED = Instance(
    profits=[6000, 3000, 3000, 1000, 500],
    weights=[3, 2, 2, 1, 1],
    costs=[[2, 2, 2, 1, 1], 1],
    budget=[5, 3],
    capacity=9,
    names=[SCRIPT, "$x_1$", "tea 2024", "safe", "rum"],
    budget_names=["<b>hours", "items"],
    protected=["safe"],
    required=["rum"],
    units={"profit": "$", "cost": ["h", ""], "weight": r"$\kg$"},
)
GOODS = Instance(
    profits=[6, 3, 2], weights=[3, 2, 2], costs=[2, 2, 3], budget=2, capacity=5, names=list("abc")
)


@pytest.fixture
def page_of(tmp_path):
    def page(instance, answer, **options):
        write_report(instance, answer, tmp_path / "page.html", **options)
        return unescape((tmp_path / "page.html").read_text("utf-8"))

    return page


def featured_row(page):
    return re.search('<tr class="featured"><td>(.*)', page)[1].split("<td>")


def picture_texts(page):
    sources = re.findall('base64,([^"]+)"', page)
    return {
        text
        for each in sources
        for text in ElementTree.fromstring(base64.b64decode(each)).itertext()
    }


def new_axis():
    return Figure().subplots()


def test_the_pictures_show_the_results():
    result, results = solve(HOSTILE), sweep(HOSTILE, [8, 0, 2])
    curve = interknap.plot_sweep(results, new_axis())
    assert curve.lines[0].get_xydata().tolist() == [[0, 9], [2, 5], [8, 0]]
    items = interknap.plot_items(HOSTILE, result, new_axis())
    profits = [layer.get_offsets()[:, 1].tolist() for layer in items.collections]
    assert profits == [[6], [3, 2], [1]]
    usage = interknap.plot_usage(HOSTILE, result, new_axis())
    assert [bar.get_width() for bar in usage.containers[1]] == [1, 0.8, 1]


def test_the_band_holds_the_optimum_between_the_budgets():
    instance = generate("unit-costs", 16, seed=1)
    rough = sweep(instance, steps=4, method="relaxation")
    (band,) = interknap.plot_sweep(rough, new_axis()).collections[0].get_paths()
    for result in sweep(instance, [1, 2, 5, 7, 10, 13]):
        nearby = [(result.budget, result.value + shift) for shift in (-1e-6, 1e-6)]
        assert band.contains_points(nearby).any()


def test_a_result_of_another_instance_is_refused(tmp_path):
    with pytest.raises(InputError, match="another instance"):
        write_report(HOSTILE, solve(generate("circle", 30, seed=1)), tmp_path / "page.html")


@pytest.mark.parametrize(
    "items",
    [
        {"profits": [], "weights": [], "costs": []},
        {"profits": [0.5, 0], "weights": [0, 0], "costs": [0, 0.25], "counts": [3, 0]},
        {"profits": [10**15, 1, 2], "weights": [1, 10**15, 0], "costs": [1, 1, 1]},
    ],
)
def test_odd_instances_get_a_page(tmp_path, items):
    instance, page = Instance(**items, budget=0, capacity=0), tmp_path / "page.html"
    for result in (solve(instance), sweep(instance)):
        write_report(instance, result, page)
        assert page.read_text("utf-8").count("<img") == 3


def test_a_page_of_100000_items_stays_small(tmp_path):
    made = generate("uncorrelated", 100_000, seed=1)
    rows = {
        key: getattr(made, key) for key in ("profits", "weights", "costs", "budget", "capacity")
    }
    instance = Instance(**rows, names=[f"{'<' * 250}{number}" for number in range(len(made))])
    page = tmp_path / "page.html"
    write_report(instance, sweep(instance, steps=3, method="fptas", epsilon=1), page)
    assert page.stat().st_size < 5_000_000
    assert all(f'class="fate {fate}"' in page.read_text("utf-8") for fate in ("packed", "unused"))


@pytest.fixture(params=["solve", "sweep"])
def hostile_page(request, tmp_path):
    interknap.write(HOSTILE, tmp_path / "hostile.json")
    page = tmp_path / "page.html"
    assert call(request.param, tmp_path / "hostile.json", "--report", page).status == 0
    return page


def test_names_stay_text_in_the_pictures(hostile_page):
    assert set(HOSTILE.capacity_names) <= picture_texts(hostile_page.read_text("utf-8"))


def test_the_curve_holds_the_main_result_and_learns_from_it(page_of):
    instance = generate("uncorrelated", 40, seed=1)
    result, own = solve(instance), instance.budget
    rough = sweep(instance, [own - 1, own, own + 1], method="relaxation")
    rough = [replace(row, lower_bound=0, status=interknap.Status.TIME_LIMIT) for row in rough]
    page = page_of(instance, result, curve=rough)
    value = f"{result.value:,}"
    assert featured_row(page) == [f"{own:,}", value, value, "0%", str(len(result.interdicted))]
    assert re.search(f"<tr><td>{own - 1:,}<td>[^<]*<td>{value}<td>", page)


def test_the_page_says_if_the_curve_found_a_better_plan(page_of):
    idle = solve(GOODS.with_budget(0))
    poor = replace(idle, budget=2, lower_bound=0, status=interknap.Status.TIME_LIMIT)
    page = page_of(GOODS, poor, curve=sweep(GOODS, [2, 4]))
    assert featured_row(page) == ["2", "9", "0", "100%", "0"]
    assert "The curve found a better plan, which holds the follower to 5: a." in page


@pytest.mark.parametrize(
    ("own", "headline"),
    [(2, "With a budget of 2, interdict a."), (0, "With a budget of 4, interdict a and b.")],
)
def test_a_sweep_features_the_own_budget_if_there_is_one(page_of, own, headline):
    assert f"<h1>{headline}" in page_of(GOODS.with_budget(own), sweep(GOODS, [0, 4, 7]))


def test_each_question_gets_its_page(page_of):
    page = page_of(GOODS, interknap.cheapest(GOODS, "50%"))
    assert "<h1>Interdict a and b." in page and "A cost of 4 is the least" in page
    assert featured_row(page)[:2] == ["4", "2"]
    page = page_of(GOODS, interknap.fortify(GOODS, 1))
    assert "<h1>Protect a." in page and "keeps 8 instead of 5" in page
    assert featured_row(page)[:2] == ["2", "8"] and "protected (1)" in picture_texts(page)


def test_several_budgets_are_named_and_never_set_apart_by_commas(page_of):
    page = page_of(FATED, sweep(FATED, ["100%", "200%"]))
    assert "<h1>With budgets of 5 (<b>hours) and 3 (items), interdict" in page
    assert wording.budget_phrase((1000, 20, 3), style=wording.grouped).endswith("1,000 / 20 / 3")


def test_limits_of_infinity_get_a_page(page_of):
    free = GOODS.replace(budget=float("inf"), capacity=float("inf"), costs=[2, 2, float("inf")])
    assert "(no limit)" in page_of(free, solve(free))


def test_costs_too_large_to_sweep_get_a_page(page_of):
    dear = GOODS.replace(costs=[2, 4 * 10**18, 4 * 10**18 + 1])
    assert featured_row(page_of(dear, solve(dear)))[:2] == ["2", "5"]


def test_labels_do_not_overlap():
    made = generate("uncorrelated", 60, seed=1)
    instance = made.replace(names=[f"goods number {number}" for number in range(60)])
    ax = interknap.plot_items(instance, result := solve(instance), new_axis())
    ax.figure.draw_without_rendering()
    boxes = [label.get_bbox_patch().get_window_extent().shrunk(0.9, 0.8) for label in ax.texts]
    assert len(boxes) >= 10 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    richest = max(result.interdicted, key=lambda item: instance.profits[item])
    assert ax.texts[0].get_text() == instance.names[richest]


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (0, "0%"),
        (1e-9, "under 0.0001%"),
        (1.234e-6, "0.00012%"),
        (0.004567, "0.46%"),
        (0.33914, "33.9%"),
        (0.99987, "99.99%"),
        (1 - 1e-12, "over 99.9999%"),
        (1, "100%"),
        (123.456, "12346%"),
    ],
)
def test_percentages_have_sensible_digits(share, text):
    assert wording.percent(share) == text


def test_a_long_plan_is_named_by_its_most_profitable_items():
    names = [f"n{number}" for number in range(20)]
    many = Instance(profits=range(20), weights=[1] * 20, costs=1, budget=9, capacity=9, names=names)
    named = wording.item_series(many, range(12))
    assert named == "n4, n5, n6, n7, n8, n9, n10, n11 and 4 more items"
    assert wording.item_series(many.replace(names=None), range(12)) == "12 of 20 items"
    assert wording.item_series(many.replace(names=None), [1, 1]) == "the item at position 1 (x2)"


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    names = ("chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("no Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=executable, args=["--disable-quic"])
        yield browser
        browser.close()


def opened(browser, page, pictures):
    """A tab with the page, which caused no error or request, and fits a desk and a phone."""
    tab = browser.new_page()
    trouble, requests = [], []
    for event in ("console", "pageerror", "dialog", "requestfailed"):
        tab.on(event, lambda problem: trouble.append(problem))
    tab.on("request", lambda request: requests.append(request.url))
    tab.goto(page.as_uri())
    for width in (1280, 360):
        tab.set_viewport_size({"width": width, "height": 800})
        assert tab.evaluate("document.documentElement.scrollWidth") <= width
    assert trouble == []
    assert [url for url in requests if not url.startswith("data:")] == [tab.url]
    assert tab.locator("script, b").count() == 0
    assert tab.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * pictures
    return tab


def test_a_browser_shows_the_page_with_no_error_or_request(browser, hostile_page):
    tab = opened(browser, hostile_page, pictures=3)
    assert set(tab.locator("#items .name").all_inner_texts()) == set(HOSTILE.names)


def test_a_browser_shows_importance_fates_units_and_several_budgets(browser, tmp_path):
    page = tmp_path / "page.html"
    write_report(FATED, result := solve(FATED), page, importance=interknap.importance(FATED))
    tab = opened(browser, page, pictures=4)

    def texts(selector):
        return tab.locator(selector).all_inner_texts()

    ours, other = ("$x_1$", "tea 2024")[:: 1 if 1 in result.interdicted else -1]
    assert texts("h1") == [f"Interdict {SCRIPT}, {ours} and rum."]
    assert texts("header p")[-2:] == [
        "Protected, so never interdicted: safe.",
        "Required, so always interdicted: rum.",
    ]
    assert texts("#importance li") == [f"{other} instead of {ours}"]
    assert texts("#items th")[2:] == [
        *("role", "if protected ($)", "if required ($)", "profit ($)"),
        *("<b>hours (h)", "items", r"weight ($\kg$)"),
    ]
    assert texts("#items tr:has(.essential) .name") == ["rum", SCRIPT]
    assert texts("#items tr:has(.mark.protected) td")[:5] == [
        *("safe", "packed protected", "excluded", "4,000", "–")
    ]
    assert texts("#budgets .featured td") == ["5", "3", "4,000", "4,000", "0%", "3"]
    drawn = {"safe", "rum", ours, "protected (1)", "required (1)", r"weight ($\kg$)"}
    assert drawn <= picture_texts(page.read_text("utf-8"))


@pytest.mark.parametrize("budgets", [1, 4])
def test_a_browser_shows_a_sweeps_own_budget_without_scrolling(browser, tmp_path, budgets):
    instance = generate("uncorrelated", 10, seed=1, budgets=budgets, budget_share=0.8)
    write_report(instance, sweep(instance), page := tmp_path / "page.html")
    tab = opened(browser, page, pictures=3)
    tab.set_viewport_size({"width": 1280, "height": 800})
    frame = tab.locator(".scroll.short").bounding_box()
    cell = tab.locator("#budgets .featured td").last.bounding_box()
    for start, size in (("x", "width"), ("y", "height")):
        assert frame[start] <= cell[start] <= frame[start] + frame[size] - cell[size] + 1
    assert tab.locator("#items .share").count() == 10
