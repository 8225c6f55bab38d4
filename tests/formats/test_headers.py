"""Which columns are costs and weights, and the other things that a table plainly means."""

import io
import math
import zipfile

import pytest

from interknap import InputError, Instance, read

pytestmark = pytest.mark.filterwarnings("error")

LIMITS = dict(budget=5, capacity=10)
COLUMNS = dict(
    name=["Anvil", "Bell", "Chain", "Drum"],
    profit=[60, 50, 41, 30],
    cost=[4, 3, 3, 2],
    weight=[5, 4, 7, 3],
)
EXPECTED = Instance(**{f"{key}s": cells for key, cells in COLUMNS.items()}, **LIMITS)
OTHER = [2, 9, 4, 1]


def text(columns=COLUMNS, **more):
    columns = {header: cells for header, cells in (columns | more).items() if cells is not None}
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def from_text(content, **options):
    return read(io.StringIO(content), **LIMITS | options)


@pytest.mark.parametrize("capacity", [9.5, "50%"])
@pytest.mark.parametrize(
    "extra",
    [
        {"Weight total": OTHER},
        {"weight_limit": [10, "", "", ""]},
        {"Weight (limit)": [10] * 4},
        {"Weight %": OTHER},
        {"Weight Grenze": [10] * 4},
        {"weight_einheit": ["kg", "kg", "t", "m3"]},
        {"weight_lb": [11.0, 8.8, 15.4, 6.6]},
        {"weight_kumuliert": [5, 9, 16, 19]},
        {"boxes": OTHER, "weight_gesamt": [10, 36, 28, 3]},
        {"Cost centre": list("abab")},
        {"cost_per_kg": [0.8, 0.75, 0.43, 0.67]},
    ],
    ids=lambda extra: list(extra)[-1],
)
def test_columns_that_only_sound_like_a_weight_or_a_cost(extra, capacity):
    assert from_text(text(**extra), capacity=capacity) == EXPECTED.replace(capacity=9.5)


@pytest.mark.parametrize("header", ["Weight class", "weight.1", "cost_hours", "Cost rank"])
def test_a_doubtful_column_is_used_only_if_it_gets_a_limit(header):
    content, limit = text(**{header: OTHER}), "budget" if "ost" in header else "capacity"
    with pytest.warns(UserWarning, match=f"{header!r} was left out.* give a {limit} for each"):
        assert from_text(content) == EXPECTED
    assert getattr(from_text(content, **{limit: [9, 8]}), limit) == (9, 8)


@pytest.mark.parametrize("capacity", [9.5, "50%"])
def test_the_same_weight_in_another_unit_is_no_second_capacity(capacity):
    content = text(
        weight=None, **{"Weight (kg)": [5, 4, 7, 3], "Weight (lb)": [11, 8.8, 15.4, 6.6]}
    )
    with pytest.warns(UserWarning, match=r"'Weight \(lb\)' was left out"):
        assert from_text(content, capacity=capacity) == EXPECTED.replace(capacity=9.5)
    assert from_text(content, capacity=[9, 8]).capacity_names == ("kg", "lb")


def test_a_column_that_is_no_weight_does_not_stand_in_for_one():
    with pytest.raises(InputError, match=r"no header for weight.*'Weight limit'"):
        from_text(text(weight=None, **{"Weight limit": OTHER}))
    with pytest.raises(InputError, match=r"1 given, but .* need 2 \('weight', 'volume'\)"):
        from_text(text(weight_volume=OTHER))


@pytest.mark.parametrize(
    "header",
    [
        "Name,Profit....,Cost..hours.,Weight..kg.",
        "X...Name,Profit.EUR.,Interdiction.cost..hours.,Weight.kg.",
        "Ｎａｍｅ,Profit【$】,Cost［hours］,Weight（kg）",
        "name,profit,cost,weight\n,1000 EUR,(hours),[kg]",
        "name,profit,cost,weight\n\n,$,hours,kg\n----,----,----,----",
    ],
)
def test_units_are_understood_and_kept(header):
    instance = from_text(header + "\n" + text().partition("\n")[2])
    assert instance == EXPECTED
    assert (instance.units["cost"], instance.units["weight"]) == (("hours",), ("kg",))


def test_a_second_header_row_names_the_capacities():
    body = text(volume=OTHER).partition("\n")[2]
    for first in ("name,profit,cost,weight,", "name,profit,cost,weight,weight"):
        instance = from_text(f"{first}\n,,,mass,volume\n{body}", capacity=[1, 2])
        assert instance.capacity_names == ("mass", "volume")
        assert instance.weights[1].tolist() == OTHER


@pytest.mark.parametrize(
    ("cell", "profit"),
    [("-", 0), (" $ -   ", 0), ("– €", 0), ("-12", -12), ("(12.5)", -12.5), ("-$12", -12),
     ('"$(1,200)"', -1200), ("−12", -12), ("12.–", 12)],
)  # fmt: skip
def test_dashes_and_losses(cell, profit):
    assert from_text(text(profit=[60, cell, 41, 30])).profits[1] == profit


@pytest.mark.parametrize("word", ["inf", "Inf", "Infinity", "∞"])
def test_infinity_is_a_cost_or_a_limit_but_no_profit(word):
    instance = from_text(text(cost=[4, word, 3, 2]), budget="100%", capacity=word)
    assert (instance.protected, instance.budget, instance.capacity) == ((1,), 9, math.inf)
    with pytest.raises(InputError, match="row 3, column 'profit': 'inf' is not a number"):
        from_text(text(profit=[60, word, 41, 30]))


def test_unit_costs_stand_in_only_where_no_column_could_be_the_cost():
    unit = EXPECTED.replace(costs=1)
    with pytest.warns(UserWarning, match="every item costs 1"):
        assert from_text(text({"": range(4)} | COLUMNS, cost=None, note=list("abcd"))) == unit
    with pytest.raises(InputError, match=r"no header for cost.*'Kosten'.*--column cost="):
        from_text(text(cost=None, Kosten=OTHER))
    assert from_text(text(cost=None, Kosten=OTHER), columns={"cost": None}) == unit


@pytest.mark.parametrize(
    "content",
    [
        text().replace(",", " "),
        text().replace(",", "   \t ").replace("weight", "weight (kg)"),
        "# " + text().replace(",", " "),
        '"name" "profit" "cost" "weight"\n"1" "Anvil" 60 4 5\n"2" "Bell" 50 3 4\n'
        '"5" "Chain" 41 3 7\n"9" "Drum" 30 2 3\n',
        text().replace("name,", "").replace(",", "\t"),
        text().replace("name,", "").replace(",", " "),
    ],
)
def test_spaces_and_the_row_names_of_r(content):
    assert from_text(content) == EXPECTED


def test_shifted_cells_are_refused():
    with pytest.raises(InputError, match="row 3 has 4 cells, and the header 5"):
        from_text(text(cost=[4, "", 3, 2], year=[1, 2, 3, 5]).replace(",", " "))
    with pytest.raises(InputError, match="row 2 has 5 cells"):
        from_text(text(profit=["1,060", "2,050", "3,041", "4,030"]))


def test_comments_are_left_out_aloud_but_names_may_start_with_a_hash():
    for comment in ("#Gong,90,9,2", "# Gong,90,9,2", "//Gong,90,9,2"):
        with pytest.warns(UserWarning, match="row 6 was left out as commented out"):
            assert from_text(text() + comment) == EXPECTED
        assert len(from_text(text() + comment, all_rows=True)) == 5
    with pytest.warns(UserWarning, match="row 6 was left out as commented out"):
        assert len(from_text(text(name=None) + "#90,9,2")) == 4
    for name in ("#2 pencil", "% Gong", ";Gong", "--Gong"):
        with pytest.warns(UserWarning, match="row 6 was read like any other"):
            assert from_text(f"{text()}{name},90,9,2").names[4] == name
    assert from_text(text().replace("Bell", "# checked in May\nBell")) == EXPECTED
    assert len(from_text(text(name=["#a", "#b", "#c", "#d"]))) == 4


@pytest.mark.parametrize(
    ("encoding", "headers"),
    [("gbk", "利润 成本 重量"), ("big5", "利潤 成本 重量"), ("cp949", "이익 비용 무게"),
     ("koi8_r", "доход цена вес"), ("cp1250", "zysk koszt ciężar")],
)  # fmt: skip
def test_the_named_columns_decide_the_encoding(saved, encoding, headers):
    columns = dict(zip(["profit", "cost", "weight"], headers.split(), strict=True))
    content = text().replace("profit,cost,weight", headers.replace(" ", ","))
    with pytest.warns(UserWarning, match="not UTF-8"):
        instance = read(saved("a.csv", content.encode(encoding)), columns=columns, **LIMITS)
    assert instance == EXPECTED.replace(capacity_names=[columns["weight"]])


def test_a_zip_must_hold_one_file(tmp_path):
    path = tmp_path / "a.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("data/a.csv", text())
        archive.writestr("__MACOSX/data/._a.csv", "")
    assert read(path, **LIMITS) == EXPECTED
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("b.csv", text())
    with pytest.raises(InputError, match=r"holds 2 files.*'b\.csv'"):
        read(path, **LIMITS)


SEVERAL = text(cost=None, cost_hours=[4, 3, 3, 2], cost_money=OTHER)


@pytest.mark.parametrize(
    "budget", [[6, 8], "50%", ["50%", "8"], {"money": 8, "hours": 6}, ["cost_money=50%", "Hours=6"]]
)
def test_budgets_in_order_by_name_or_as_shares(budget):
    instance = from_text(SEVERAL, budget=budget)
    assert (instance.budget, instance.budget_names) == ((6, 8), ("hours", "money"))


@pytest.mark.parametrize(
    ("budget", "message"),
    [
        (5, r"budget: 1 given, but the file's costs need 2 \('hours', 'money'\)"),
        ("hours=5", "no budget is given for 'money'"),
        ({"time": 5}, "no costs are named 'time'"),
    ],
)
def test_a_cost_column_needs_its_budget(budget, message):
    with pytest.raises(InputError, match=message):
        from_text(SEVERAL, budget=budget)


def test_most_adds_a_budget_or_is_the_only_one():
    both = from_text(text(), most=2)
    assert (both.budget, both.costs[1].tolist()) == ((5, 2), [1] * 4)
    alone = from_text(text(cost=[4, 1e30, 3, 2]), budget=None, most=2)
    assert (alone.budget, alone.costs.tolist(), alone.protected) == (2, [1] * 4, (1,))


def test_fixed_fates_come_from_columns_and_arguments_and_shape_the_shares():
    content = text(Protected=["yes", "", "FALSCH", "no"], required=[0, 0, 0, 1])
    instance = from_text(content, budget="100%", protected=["Bell"], required="2")
    assert (instance.protected, instance.required, instance.budget) == ((0, 1), (2, 3), 5)
    with pytest.raises(InputError, match="row 3, column 'protected': 'yse' is neither yes nor no"):
        from_text(text(protected=["no", "yse", "", ""]))
    with pytest.raises(InputError, match="no item is named 'Bel'; did you mean 'Bell'"):
        from_text(text(), protected="Anvil, Bel")
    with pytest.warns(UserWarning, match=r"'required'.* the column was left out"):
        assert from_text(text(required=OTHER)) == EXPECTED


KI = "2\n9\n3\n5 4\n2 1\n6 7\n"
TRS = "1\n2\n1\n9\n6 7\n5 4\n"
JSON = '{"profits": [1], "weights": [1], "costs": [1], "budget": 1, "capacity": 1}'
PISINGER = "knapPI_1_2_1000_1\nn 2\nc 995\nz 94\ntime 0.00\n1,94,485,1\n2,506,326,0\n-----\n\n"


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("3 10\n60 5\n50 4\n45 4\n", "plain knapsack"),
        ("3 10\n60 5\n50 4\n45 4\n0 1 1\n", "plain knapsack"),
        ("3\n10\n\n60 5\n50 4\n45 4\n", "plain knapsack"),
        ("3\n1 60 5\n2 50 4\n3 45 4\n10\n", "plain knapsack"),
        ("3\n10\n60 50 45\n5 4 4\n", "plain knapsack"),
        ("3 2 0\n60 50 45\n5 4 4\n1 2 3\n10 4\n", "plain knapsack"),
        ('{"profits": [1], "weights": [1], "capacity": 1}', "plain knapsack"),
        (PISINGER, "plain knapsack"),
        (PISINGER * 2, "many instances"),
        ("2\n" + "3 1 0\n60 50 45\n5 4 4\n10\n" * 2, "many instances"),
        (KI * 2, "many instances"),
        ((KI + "group a\n") * 2, "many instances"),
        (TRS * 2, "many instances"),
        (f"[{JSON}, {JSON}]", "many instances"),
        (f"{JSON}\n{JSON}\n", "many instances"),
        (f'{{"a": {JSON}, "b": {JSON}}}', "many instances"),
        (text() * 2, "many instances"),
        (text(instance=[1, 1, 2, 2]), "many instances"),
        ("*SENSE:Maximize\nNAME a\nROWS\n N OBJ\nENDATA\n", "maximising MPS file from PuLP"),
    ],
    ids=range(19),
)
def test_near_relatives_are_called_what_they_are(saved, content, kind):
    with pytest.raises(InputError, match=f"this is a (file of )?{kind}"):
        read(saved("a.txt", content), **LIMITS)


@pytest.mark.parametrize("content", [JSON, '[{"profit": 1, "cost": 1, "weight": 1}]'])
def test_json_below_a_comment_is_not_taken_for_a_table(saved, content):
    with pytest.raises(InputError, match="line 1, column 1: not valid JSON"):
        read(saved("a.txt", f"// checked in May\n{content}"), **LIMITS)
