"""Several budgets, fixed fates and the later questions, on a table of four items."""

import csv
import json

import pytest
from commands import call

import interknap

# The follower packs any two items, so it earns the two largest profits that are left.
TABLE = """name,profit,weight,cost_hours,cost_money
gold,9,1,4,1
silk,7,1,2,5
tea,5,1,2,1
salt,2,1,1,1
"""
ONE = ("--capacity", 2, "--column", "cost=cost_hours")
BOTH = ("--capacity", 2, "--budget", "money=2", "--budget", "hours=6")


@pytest.fixture
def goods(tmp_path):
    (tmp_path / "goods.csv").write_text(TABLE)
    return tmp_path / "goods.csv"


def printed(*words):
    status, out, err = call(*words, "--json")
    assert status == 0, err
    return json.loads(out)


def text(*words):
    status, out, err = call(*words)
    assert status == 0, err
    return " ".join(out.split())


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize(
    ("flags", "budget", "value"),
    [
        ("--budget 6 --budget 6", [6, 6], 7),
        ("--budget money=2 --budget hours=6", [6, 2], 9),
        ("--budget 100% --most 1", [9, 8, 1], 12),
        ("--budget 100% --protect gold", [5, 7], 9),
        ("--budget 6 --budget 6 --protect silk --protect 2", [6, 6], 12),
        ("--budget 6 --budget 6 --require salt,tea", [6, 6], 16),
    ],
)
def test_budgets_and_fates_reach_solve_and_convert(goods, flags, budget, value):
    flags = ["--capacity", 2, *flags.split()]
    result = printed("solve", goods, *flags)
    assert (result["budget"], result["value"], result["status"]) == (budget, value, "optimal")
    text("convert", goods, goods.with_suffix(".json"), *flags)
    assert printed("solve", goods.with_suffix(".json"))["value"] == value


def test_the_text_names_each_budget_and_the_fixed_items(goods):
    out = text("solve", goods, *BOTH, "--require", "tea", "--protect", "salt")
    assert "spending 6 of 6 (hours), 2 of 2 (money): gold, tea" in out
    assert "Required: tea. Protected: salt." in out
    assert "falls from 16 to 9" in out


def test_a_batch_saves_several_budgets_and_reads_them_back(goods):
    line = ("batch", goods, *BOTH, "--protect", "gold", "-j", 1, "-o", goods.with_name("rows.csv"))
    text(*line)
    (row,) = rows_of(goods.with_name("rows.csv"))
    assert (row["budget"], row["value"]) == ("6 2", "16")
    assert "1 already done" in text(*line)
    assert rows_of(goods.with_name("rows.csv")) == [row]


@pytest.mark.parametrize(
    ("flags", "curve"),
    [
        ("--budgets 0,100%,3", [([0, 0], 16), ([6, 2], 9), ([18, 6], 7)]),
        ("--vary Money --budgets 1,75%", [([6, 1], 12), ([6, 6], 7)]),
        ("--vary 1 --budgets 4 --total-time-limit 100", [([4, 2], 12)]),
    ],
)
def test_a_sweep_scales_all_budgets_or_varies_one(goods, flags, curve):
    results = printed("sweep", goods, *BOTH, *flags.split())
    assert [(each["budget"], each["value"]) for each in results] == curve
    assert "hours money value" in text("sweep", goods, *BOTH, *flags.split())


def test_a_sweep_runs_from_the_required_items_to_all_that_are_not_protected(goods):
    flags = ("sweep", goods, *ONE, "--require", "salt", "--protect", "gold")
    results = printed(*flags, "--steps", 2)
    assert [(each["budget"], each["value"]) for each in results] == [(1, 16), (3, 14), (5, 9)]
    assert printed(*flags, "--budgets", "60%")[0]["budget"] == 3


def test_cheapest_ignores_the_budget_and_saves_a_plan(goods):
    saved = goods.with_name("plan.csv")
    answer = printed("cheapest", goods, *ONE, "--target", "50%", "--budget", 1, "-o", saved)
    assert (answer["cost"], answer["value"], answer["status"]) == (6, 7, "optimal")
    assert printed("evaluate", goods, *ONE, "--plan", saved)["value"] == 7
    assert "spending 6: gold, silk" in text("cheapest", goods, *ONE, "--target", 7)


def test_fortify_names_what_to_protect_and_the_answer_to_it(goods):
    line = ("fortify", goods, *ONE, "--budget", 6, "--count", 1)
    answer = printed(*line, "--output", goods.with_name("fates.csv"))
    assert (answer["protected"], answer["value"], answer["upper_bound"]) == ([0], 9, 9)
    marks = [row["protected"] for row in rows_of(goods.with_name("fates.csv"))]
    assert marks == ["yes", "no", "no", "no"]
    assert text(*line).startswith("Protect 1 item: gold The leader then interdicts 3 of 4 items")


def test_importance_gives_each_item_a_row(goods):
    line = ("importance", goods, *ONE, "--budget", 3)
    out = text(*line, "--output", goods.with_name("items.csv"))
    assert "silk essential 16 14" in out
    assert "gold excluded 14 impossible" in out
    rows = rows_of(goods.with_name("items.csv"))
    assert [(row["name"], row["role"], row["if_required"]) for row in rows] == [
        ("gold", "excluded", ""),
        ("silk", "essential", "14"),
        ("tea", "excluded", "16"),
        ("salt", "optional", "14"),
    ]
    text(*line, "--output", goods.with_name("items.xlsx"))
    from openpyxl import load_workbook

    header, gold, *_ = load_workbook(goods.with_name("items.xlsx")).active.values
    assert [gold[header.index(key)] for key in ("if_protected", "if_required")] == [14, None]


@pytest.mark.parametrize("words", ["cheapest --target 8", "importance", "fortify --count 1"])
def test_a_stopped_question_saves_prints_and_reports_its_answer(goods, monkeypatch, words):
    name, *flags = words.split()
    ask = getattr(interknap, name)

    def press_ctrl_c(_):
        raise KeyboardInterrupt

    def stopped(*arguments, **options):
        return ask(*arguments, **options | {"on_progress": press_ctrl_c})

    monkeypatch.setattr(interknap, name, stopped)
    saved, page = goods.with_name("answer.json"), goods.with_name("answer.html")
    status, out, _ = call(name, goods, *ONE, "--budget", 6, *flags, "-o", saved, "--report", page)
    assert status == 130
    assert f"Status: {json.loads(saved.read_text())['status']}" in out
    assert "gold" in page.read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve --budget 5", "budget"),
        ("solve --budget hours=5 --budget days=2", "'days'"),
        ("solve --budget 50% --most -1", "most"),
        ("solve --budget 50% --method fptas", "no FPTAS"),
        ("solve --budget 50% --protect golf", "did you mean 'gold'"),
        ("solve --budget 100% --protect gold --require gold", "both"),
        ("solve --budget 1 --budget 1 --require gold", "required"),
        ("evaluate --interdict gold --protect gold", "protected"),
        ("sweep --budget 50% --vary days", "'hours', 'money'"),
        ("sweep --total-time-limit -1", "total_time_limit"),
        ("cheapest --target 5", "one budget"),
        ("cheapest --column cost=cost_hours --target 5 --protect gold", "no plan"),
        ("cheapest --column cost=cost_hours --target little", "target"),
        ("fortify --budget 50% --count -1", "count"),
    ],
)
def test_bad_input_names_its_cause(goods, line, cause):
    command, *flags = line.split()
    status, out, err = call(command, goods, "--capacity", 2, *flags)
    assert (status, out) == (2, "")
    assert cause.lower() in err.lower()


def test_generate_draws_several_budgets(tmp_path):
    file = tmp_path / "made.json"
    text("generate", "circle", "--items", 6, "--seed", 1, "--budgets", 3, "-o", file)
    assert interknap.read(file) == interknap.generate("circle", 6, seed=1, budgets=3)
