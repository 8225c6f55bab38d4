import csv
import json
import os
from decimal import Decimal
from fractions import Fraction

import openpyxl
import pytest

from interknap import (
    Evaluation,
    InputError,
    Instance,
    cheapest,
    fortify,
    importance,
    read,
    solve,
    sweep,
    write,
)
from interknap.formats.results import save_sweep, write_result
from interknap.formats.safe_text import from_spreadsheet, spreadsheet_safe
from interknap.formats.saved_plans import read_plan
from interknap.formats.writing import atomic_file, check_target

NAMES = ["=1+1", "<b>é</b>", 'a;=2,"b"', "Total"]
PLAIN = dict(profits=[4, 3, 3, 9], weights=[4, 3, 2, 0], costs=[2, 1, 0, 5], budget=2, capacity=5)
INSTANCES = {
    "plain": PLAIN,
    "decimals": PLAIN | dict(weights=[1.125, 0.1, Decimal("0.2"), Fraction(1, 4)], capacity=0.55),
    "floats": PLAIN | dict(weights=[4 / 7, 3 / 7, 2 / 7, 1 / 7], capacity=5 / 7),
    "large": PLAIN | dict(profits=[10**15 + 1, 10**15, 3, 9], budget=1e30),
    "rich": PLAIN | dict(names=NAMES, counts=[2, 1, 0, 3]),
    "several": PLAIN
    | dict(weights=[[4, 3, 2, 0], [0, 2, 2, 1]], capacity=[7, 2], capacity_names=["m", "v"]),
    "empty": dict(profits=[], weights=[], costs=[], budget=0, capacity=1),
}
TABLES = ("csv", "tsv", "xlsx")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("suffix", ["ki", "json", "json.gz", *TABLES, "mps", "lp"])
@pytest.mark.parametrize("kind", INSTANCES)
def test_round_trips_keep_the_instance_or_its_optimum(tmp_path, kind, suffix):
    instance, path = Instance(**INSTANCES[kind]), tmp_path / f"a.{suffix}"
    if (kind, suffix) == ("several", "ki"):
        with pytest.raises(InputError, match="holds one capacity"):
            write(instance, path)
        assert not list(tmp_path.iterdir())
        return
    write(instance, path)
    limits = dict(budget=instance.budget, capacity=instance.capacity) if suffix in TABLES else {}
    again = read(path, **limits)
    if kind in ("rich", "several") and suffix in ("ki", "mps", "lp"):
        assert solve(again).value == solve(instance).value
    else:
        assert again == instance


@pytest.mark.parametrize(
    ("changes", "suffix", "loss"),
    [
        (dict(names=NAMES), "ki", "cannot hold names"),
        (dict(capacity=4.5), "ki", "bkpsolver does not"),
        (dict(names=NAMES), "mps", "cannot hold names"),
        (dict(counts=[1, 2, 1, 1]), "lp", "cannot hold counts"),
        (dict(profits=[2**53 + 1, 1, 1, 1]), "mps", "as floats"),
        (dict(), "csv", "--budget 2 --capacity 5"),
        (dict(names=["a\nb", "b", "c", "d"]), "csv", "cannot hold names such as"),
        (dict(budget=Fraction(1, 3)), "json", "fractions such as 1/3"),
    ],
)
def test_losses_are_named(tmp_path, recwarn, changes, suffix, loss):
    write(Instance(**PLAIN | changes), tmp_path / f"a.{suffix}")
    assert any(loss in str(warning.message) for warning in recwarn)


def test_a_failed_write_leaves_the_old_file(saved, tmp_path):
    path = saved("a.json", "old")
    with pytest.raises(KeyboardInterrupt), atomic_file(path) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_a_write_keeps_links_and_permissions(saved, tmp_path):
    path, link = saved("a.json", "old"), tmp_path / "link.json"
    path.chmod(0o600)
    link.symlink_to(path)
    write(Instance(**PLAIN), link)
    assert link.is_symlink()
    assert read(path) == Instance(**PLAIN)
    assert path.stat().st_mode & 0o777 == 0o600


def test_bad_targets_are_refused(saved, tmp_path):
    source = saved("a.json", "input")
    (tmp_path / "soft.json").symlink_to(source)
    os.link(source, tmp_path / "hard.json")
    for name in ("a.json", "soft.json", "hard.json"):
        with pytest.raises(InputError, match="is an input file"):
            check_target(tmp_path / name, [source])
    with pytest.raises(InputError, match="does not exist"):
        write(Instance(**PLAIN), tmp_path / "absent" / "a.json")
    with pytest.raises(InputError, match="the extension is none of"):
        write(Instance(**PLAIN), tmp_path / "a.doc")


@pytest.mark.parametrize("name", ["=1", "+1", "-1", "@a", " =1", "'=1", "'a", "plain"])
def test_the_formula_guard_can_be_undone(name):
    assert spreadsheet_safe(name).lstrip()[0] not in "=+-@"
    assert from_spreadsheet(spreadsheet_safe(name)) == name


def saved_plan(path, names, counts=None, interdicted=(0, 2)):
    instance = Instance(**PLAIN, names=names, counts=counts)
    figures = dict(value=3, packed_profit=3, value_is_exact=True)
    plan = Evaluation(interdicted=interdicted, packed=(1,), names=instance.names, **figures)
    write_result(instance, plan, path)
    return instance


@pytest.mark.parametrize("suffix", ["json", *TABLES])
@pytest.mark.parametrize("names", [None, NAMES, ["\x1b[2J", "", " x\n", "3"], ["a"] * 4])
def test_saved_plans_are_read_back(tmp_path, suffix, names):
    path = tmp_path / f"plan.{suffix}"
    instance = saved_plan(path, names, [3, 2, 2, 0], (0, 0, 2, 2))
    assert read_plan(path, instance) == [0, 0, 2, 2]


def test_names_stay_text_in_saved_tables(tmp_path):
    names = ["=1+1", "\x1b[2J", "@SUM(A1)", "#N/A"]
    saved_plan(tmp_path / "a.csv", names)
    saved_plan(tmp_path / "a.xlsx", names)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [row["name"] for row in rows] == ["'=1+1", "\\x1b[2J", "'@SUM(A1)", "#N/A"]
    assert [row["fate"] for row in rows] == ["interdicted", "packed", "interdicted", "unused"]
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx")["Items"]["B"]
    assert {cell.data_type for cell in cells} == {"s"}
    assert cells[1].value == "=1+1"


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_a_plan_follows_names_when_rows_have_moved(tmp_path, suffix):
    path = tmp_path / f"plan.{suffix}"
    saved_plan(path, list("abcd"))
    assert read_plan(path, Instance(**PLAIN, names=list("dcba"))) == [1, 3]
    with pytest.raises(InputError, match="no item is named 'a'"):
        read_plan(path, Instance(**PLAIN, names=list("wxyz")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[4]", "4 is no position among 4 items"),
        ("[true]", "True is no position"),
        ("[1, 1]", "interdicted 2 times"),
        ('[{"interdicted": []}]', "several results"),
        ('{"profits": []}', "expected a result"),
        ("name,profit\na,1", "columns name and fate"),
        ("name,fate\na,gone", "row 2: 'gone' is not"),
    ],
)
def test_bad_plans(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_plan(saved("plan", text), Instance(**PLAIN, names=list("abcd")))


def test_a_sweep_is_saved_with_one_row_per_budget(tmp_path):
    instance = Instance(**PLAIN, names=NAMES)
    results = [solve(instance.with_budget(budget)) for budget in (0, 8)]
    for suffix in ("json", "csv", "xlsx"):
        save_sweep(instance, results, tmp_path / f"a.{suffix}")
    assert json.loads((tmp_path / "a.json").read_text()) == [r.to_dict() for r in results]
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["budget"], row["value"]) for row in rows] == [("0", "13"), ("8", "0")]
    assert rows[1]["interdicted"].startswith("'=1+1, ")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx")["Sweep"]["B2"].value == 13


def test_the_answers_to_questions_are_saved_too(tmp_path):
    instance, path = Instance(**PLAIN, names=list("abcd")), tmp_path / "a.csv"

    def column(answer, header):
        write_result(instance, answer, path)
        return [row[header] for row in csv.DictReader(path.read_text().splitlines())]

    held = fortify(instance, 1)
    assert column(held, "protected") == ["yes" if at in held.protected else "no" for at in range(4)]
    roles = importance(instance)
    assert column(roles, "role") == [entry.role for entry in roles]
    assert column(sweep(instance, [0, 8]), "value") == ["13", "0"]
    least = cheapest(instance, 9)
    write_result(instance, least, tmp_path / "a.json")
    assert read_plan(tmp_path / "a.json", instance) == list(least.interdicted)
    with pytest.raises(InputError, match="expected a result"):
        write_result(instance, [1], path)
