import datetime
import logging
import shlex
from pathlib import Path

import openpyxl
import pytest

from interknap import InputError, Instance, read
from interknap.cli.app import run

pytestmark = pytest.mark.filterwarnings("error")

LIMITS = dict(budget=5, capacity=9)
EXPECTED = Instance(
    profits=[1200.5, 30, 4500],
    weights=[2.25, 7, 3],
    costs=[1000, 3, 2],
    names=["Café", "North", "South"],
    **LIMITS,
)
CLEAN = "name,profit,weight,cost\nCafé,1200.5,2.25,1000\nNorth,30,7,3\nSouth,4500,3,2\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
ROWS = [
    ["name", "profit", "weight", "cost"],
    ["Café", 1200.5, 2.25, 1000],
    ["North", 30, 7, 3],
    ["South", 4500, 3, 2],
]


def with_header(header):
    return header + CLEAN[CLEAN.index("\n") :]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path / "a.xlsx")
    return path / "a.xlsx"


FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "decimal commas": GERMAN,
    "sep line": "sep=;\n" + GERMAN,
    "thousands points": GERMAN.replace("1200,5", "1.200,5 €").replace("1000", "1.000"),
    "thousands spaces": GERMAN.replace("1200,5", "1\u202f200,50").replace("4500", "4 500"),
    "thousands commas": CLEAN.replace("1200.5", '"$1,200.50"').replace("1000", '"1,000"'),
    "apostrophes": CLEAN.replace("1200.5", "CHF 1'200.50"),
    "quoted decimal commas": CLEAN.replace("1200.5", '"1200,5"').replace("2.25", '"2,25"'),
    "full-width digits": CLEAN.replace("30", "３０"),
    "header case and spacing": with_header(" Item  Name , PROFITS ($), Weight [kg] ,Cost_EUR"),
    "title": 'Costs, weights; and profit\n"Exported, 2024";x\n\n' + CLEAN,
    "empty rows": CLEAN.replace("\nN", "\n\n,,,\n  \nN") + ",,,\n\n",
    "extra columns": CLEAN.replace("\n", ",x,weighted\n"),
    "trailing delimiters": with_header("name,profit,weight,cost;").replace("\n", ",\n"),
    "spaces after delimiters": CLEAN.replace(",", ", ").replace("30", '"30"'),
    "total": CLEAN + "Total,5730.5,12.25,1005\n",
    "partial total": CLEAN + "\nTOTAL:,5730.5,,-\nSource: a survey\n",
    "total on top": CLEAN.replace("Café", "Total,5730.5,12.25,1005\nCafé"),
    "longer label": CLEAN + "Total of all sites,5730.5,12.25,1005\n",
    "unlabelled total": CLEAN + ",5730.5,12.25,1005\n",
    "subtotals": CLEAN.replace("South", "Subtotal,1230.5,9.25,1003\nSouth")
    + "Subtotal,4500,3,2\nGrand total,5730.5,12.25,1005\n",
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["a.csv", "a.txt"])
def test_every_form_gives_the_same_instance(saved, name, form):
    assert read(saved(name, FORMS[form]), **LIMITS) == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Café", "cp1252"), ("Северный склад", "cp1251"), ("東京の倉庫", "cp932")],
)
def test_code_pages_are_guessed_aloud_or_named(saved, name, encoding):
    path = saved("a.csv", CLEAN.replace("Café", name).encode(encoding))
    with pytest.warns(UserWarning, match=f"{encoding}.*--encoding"):
        assert read(path, **LIMITS).names[0] == name
    assert read(path, encoding=encoding, **LIMITS).names[0] == name


@pytest.mark.parametrize(
    ("text", "as_point", "as_comma"),
    [
        ("profit;cost;weight\n1.250;1;1\n", 1.25, 1250),
        ("profit\tcost\tweight\n1,250\t1\t1\n", 1250, 1.25),
        ('profit,cost,weight\n"1,250",1,1\n', 1250, 1.25),
    ],
)
def test_a_number_with_two_readings_needs_the_flag(saved, text, as_point, as_comma):
    path = saved("a.csv", text)
    with pytest.raises(InputError, match=r"row 2, column 'profit'.* 1250 or 1\.250.*--decimal"):
        read(path, **LIMITS)
    assert read(path, decimal="point", **LIMITS).profits[0] == as_point
    assert read(path, decimal=",", **LIMITS).profits[0] == as_comma


@pytest.mark.parametrize(
    ("row", "profit"),
    [
        ("1.250,1,1", 1.25),
        ('"$1,250",1,1', 1250),
        ('"1,250",0.125,1', 1250),
        ('"1,250","0,125",1', 1.25),
        ('"1,250,000",1,1', 1250000),
        ('"12,50,000",1,1', 1250000),
    ],
)
def test_other_cells_settle_the_mark(saved, row, profit):
    assert read(saved("a.csv", f"profit,cost,weight\n{row}"), **LIMITS).profits[0] == profit


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace(",7,", ",,"), "row 3, column 'weight': the cell is empty"),
        (CLEAN.replace(",7,3", ",7"), "row 3, column 'cost': the cell is empty"),
        (CLEAN.replace("30,7,3", ",,"), "row 3, column 'profit': the cell is empty"),
        (CLEAN.replace("North,30", ","), "row 3, column 'profit': the cell is empty"),
        (CLEAN.replace("30", "#N/A"), "row 3, column 'profit': '#N/A' is not a number"),
        (CLEAN.replace("30", "30k"), "'30k' is not a number"),
        (CLEAN.replace("30", "30%"), "'30%' is not a number"),
        (CLEAN.replace("30", "3 0"), "'3 0' is not a number"),
        (CLEAN.replace("30", "10²"), "is not a number"),
        (CLEAN.replace("30", '"3\n0"'), "row 3, .* is not a number"),
        (CLEAN.replace(",7,", ",-7,"), "row 3, column 'weight': -7 is negative"),
        (CLEAN.replace("30", "1e999999999"), "row 3, .* outside the limits"),
        (CLEAN.replace("30", "$30").replace("4500", "€4500"), "row 4, .* another currency"),
        (CLEAN.replace("30", '"30,5"'), "needs a decimal comma, but .* a decimal point"),
        (CLEAN.replace("4500", "4,500"), "row 4 has 5 cells"),
        (CLEAN.replace("\n", ",\n").replace("4500", "4,500"), "row 4 has 6 cells"),
        (CLEAN.replace("\n", ",\n").replace("1200.5", "1,200.5"), "row 2 has 6 cells"),
        (CLEAN.replace("North", '"North'), "quotation mark"),
        (with_header("name,gain,weight,cost"), "no header for profit.*'gain'.*--column profit="),
        (with_header("cost,profit,weight,Cost"), "could each be the cost"),
        ("profit,cost,weight,count\n1,1,1,1.5", "row 2, column 'count': 1.5 is not a whole"),
        ("profit,cost,weight,count\n1,1,1,1000000000000", "over the limit"),
    ],
)
def test_bad_tables_are_refused_with_cause_and_place(saved, text, message):
    with pytest.raises(InputError, match=message):
        read(saved("a.csv", text), **LIMITS)


@pytest.mark.parametrize("total", ["Total,3,3,", "3,3,3,Total"])
def test_a_total_in_a_table_without_names(saved, total):
    text = f"profit,cost,weight,site\n1,1,1,a\n2,2,2,b\n{total}"
    assert read(saved("a.csv", text), **LIMITS).profits.tolist() == [1, 2]


def test_items_with_total_in_their_name_stay(saved):
    assert len(read(saved("a.csv", CLEAN.replace("South", "Total Energy")), **LIMITS)) == 3
    with pytest.warns(UserWarning, match="row 3 is labelled 'Total'.* read as an item"):
        assert len(read(saved("a.csv", CLEAN.replace("North", "Total")), **LIMITS)) == 3
    with pytest.warns(UserWarning, match="row 5 is labelled 'Total'.* left out"):
        assert read(saved("a.csv", CLEAN + "Total,9,9,9"), **LIMITS) == EXPECTED
    with pytest.warns(UserWarning, match="row 5 is the sum of the rows above"):
        assert read(saved("a.csv", CLEAN + "All,5730.5,12.25,1005"), **LIMITS) == EXPECTED


@pytest.mark.parametrize("header", ["name,profit,cost,weight", "note,profit,cost,weight"])
def test_a_long_table_is_read_as_one(saved, header):
    rows = [header, *(f'n{i},"1,250",1,1' for i in range(20_000)), "last,0.5,1,1"]
    rows.insert(9000, "")
    instance = read(saved("a.csv", "\n".join([*rows, "Total,25000000.5,20001,20001"])), **LIMITS)
    assert instance.profits.tolist() == [1250] * 20_000 + [0.5]
    rows[15_000] = "n,1,,1"
    with pytest.raises(InputError, match="row 15001, column 'cost'"):
        read(saved("a.csv", "\n".join(rows)), **LIMITS)


SEVERAL = "profit,cost,weight_mass,Weight Volume,count\n5,2,10,1.5,2\n6,4,20,1,1\n"


@pytest.mark.parametrize(
    "capacity",
    [[20, 2], ["20", "50%"], "50%", {"volume": 2, "mass": 20}, ["weight_volume=2", "MASS = 50%"]],
)
def test_capacities_in_order_by_name_or_as_shares(saved, capacity):
    instance = read(saved("a.csv", SEVERAL), budget="25%", capacity=capacity)
    assert (instance.budget, instance.capacity) == (2, (20, 2))
    assert instance.capacity_names == ("mass", "Volume")


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        (dict(), "no budget and no capacity; give --budget and --capacity"),
        (dict(budget=1, capacity=5), "1 given, but .* need 2 .'mass', 'Volume'."),
        (dict(budget=1, capacity=["mass=5"]), "no capacity is given for 'Volume'"),
        (dict(budget=1, capacity=["mass=5", "3"]), "all capacities by name"),
        (dict(budget=1, capacity=["mass=5", "Mass=3"]), "given twice"),
        (dict(budget=1, capacity={"size": 5}), "no weights are named 'size'"),
        (dict(budget="lots", capacity="5%"), "budget: 'lots' is not a number"),
        (dict(budget="-5%", capacity="5%"), "budget: -5 is negative"),
    ],
)
def test_bad_limits(saved, limits, message):
    with pytest.raises(InputError, match=message):
        read(saved("a.csv", SEVERAL), **limits)


def test_typed_limits_follow_the_table_or_are_refused(saved):
    english, german = saved("a.csv", CLEAN), saved("b.csv", GERMAN)
    assert read(english, budget="1,500", capacity="1.500").budget == 1500
    assert read(german, budget="2,5", capacity="2.5").capacity == 2.5
    with pytest.raises(InputError, match="two ways"):
        read(german, budget="1.500", capacity=1)


def test_other_headers_are_mapped_and_reported(saved, caplog):
    path = saved("a.csv", with_header("Site,Revenue ($),Profit,Price"))
    columns = dict(name="site", profit="revenue", weight=["Profit"], cost="Price")
    with caplog.at_level(logging.INFO):
        instance = read(path, columns=columns, **LIMITS)
    assert instance.profits.tolist() == EXPECTED.profits.tolist()
    assert "name = 'Site'; profit = 'Revenue ($)'; cost = 'Price'; weight = 'Profit'" in caplog.text
    with pytest.raises(InputError, match="no column is headed 'Title'"):
        read(path, columns=columns | dict(name="Title"), **LIMITS)


def test_a_workbook_with_notes_a_title_and_a_total(tmp_path):
    rows = [["Sites"], [], *([None, *row] for row in ROWS), [None, "Total", "=SUM(C4:C6)"]]
    assert read(workbook(tmp_path, Notes=[["Hello"]], Data=rows), **LIMITS) == EXPECTED


def test_true_numbers_stay_whatever_mark_the_text_cells_use(tmp_path):
    path = workbook(tmp_path, Data=[ROWS[0], [7, 1.125, "2,5", "1.000"]])
    instance = read(path, **LIMITS)
    assert (instance.profits[0], instance.weights[0], instance.costs[0]) == (1.125, 2.5, 1000)
    assert instance.names == ("7",)


def test_sheets_are_chosen(tmp_path):
    path = workbook(tmp_path, Old=ROWS[:2], New=ROWS)
    with pytest.raises(InputError, match="'Old', 'New' each hold a table; choose one with --sheet"):
        read(path, **LIMITS)
    assert read(path, sheet="new", **LIMITS) == read(path, sheet=2, **LIMITS) == EXPECTED
    with pytest.raises(InputError, match="no sheet 'Newer'"):
        read(path, sheet="Newer", **LIMITS)


@pytest.mark.parametrize("cell", [None, True, datetime.date(2024, 1, 2), "=1+1", "#DIV/0!"])
def test_a_workbook_cell_that_is_no_number(tmp_path, cell):
    with pytest.raises(InputError, match="sheet 'Data', row 5, column 'weight'"):
        read(workbook(tmp_path, Data=[*ROWS, ["East", 1, cell, 1]]), **LIMITS)


def test_the_examples_run_as_their_page_says(monkeypatch, capsys):
    monkeypatch.chdir(Path(__file__).parents[2])
    page = Path("examples/README.md").read_text()
    commands = [part for part in page.split("`") if part.startswith("interknap ")]
    assert len(commands) == len(list(Path("examples").iterdir())) - 1
    for command in commands:
        assert run([*shlex.split(command)[1:], "--json"]) == 0
        assert '"optimal"' in capsys.readouterr().out
    assert read("examples/contraband.xlsx", **LIMITS) == read("examples/contraband.csv", **LIMITS)
