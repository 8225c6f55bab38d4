"""What version 0.1.0 saved opens, whole, in every later release."""

import csv
import json
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from commands import call

from interknap import Instance, batch, evaluate, read, solve

SAVED = Path(__file__).parent / "saved"
PLAIN = Instance(
    profits=[6, 3, 2, 7], weights=[3, 2, 2, 4], costs=[2, 2, 3, 5], budget=4, capacity=6
)
NAMED = PLAIN.replace(names=["bridge", "road", "ferry", "tunnel"])
RICH = Instance(
    profits=[6.5, 3, 2.25, 7],
    weights=[[3, 2, 2, 4], [0.1, 0.2, 0.2, 0.3]],
    costs=[2, 1.5, 3, 1e30],
    budget=3.5,
    capacity=[6, 0.5],
    names=["bridge", "road", "ferry", "Straße"],
    counts=[1, 2, 1, 1],
    capacity_names=["mass", "volume"],
)


def unpickled(name):
    return pickle.loads((SAVED / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", ["plain.ki", "plain.ki.gz", "plain.mps", "plain-lp.lp"])
def test_instances_without_names(name):
    assert read(SAVED / name) == PLAIN


def test_native_instances():
    assert (read(SAVED / "rich.json"), read(SAVED / "named.json")) == (RICH, NAMED)


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx"])
def test_tables(extension):
    assert read(SAVED / f"rich.{extension}", budget=3.5, capacity=[6, 0.5]) == RICH


@pytest.mark.parametrize("extension", ["json", "csv", "tsv", "xlsx"])
def test_plans(extension):
    plan = SAVED / f"plan.{extension}"
    answer = json.loads(call("evaluate", SAVED / "named.json", "--plan", plan, "--json").out)
    assert (answer["interdicted_names"], answer["value"]) == (["bridge", "road"], 9)
    assert call("solve", SAVED / "named.json", "--start", plan).status == 0


def test_a_batch_table_is_resumed_and_keeps_every_cell(tmp_path, monkeypatch):
    def rows():
        with open("batch.csv", encoding="utf-8-sig", newline="") as table:
            return {row["file"]: row for row in csv.DictReader(table)}

    for name in ("batch.csv", "plain.ki", "named.json", "rich.json"):
        shutil.copy(SAVED / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    before = rows()
    with ThreadPoolExecutor(1) as pool:
        batch(["plain.ki", "named.json", "rich.json"], "batch.csv", executor=pool)
    after = rows()
    assert len(before) == 2 and after["rich.json"]["status"] == "optimal"
    assert all(row.items() <= after[file].items() for file, row in before.items())


def test_a_pickled_instance():
    instance = unpickled("instance")
    assert instance == RICH
    assert solve(instance.with_budget(7)).value == solve(RICH.with_budget(7)).value


def test_a_pickled_instance_opens_before_anything_is_imported():
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb')))"
    command = [sys.executable, "-c", code, SAVED / "instance.pickle"]
    assert subprocess.check_output(command, text=True).strip() == repr(RICH)


def test_a_pickled_result_and_evaluation():
    result = unpickled("result")
    saved = json.loads((SAVED / "plan.json").read_text("utf-8"))
    assert (saved | {"seconds": result.seconds}).items() <= result.to_dict().items()
    assert (result.relaxed_value, result.relaxed_value_is_exact) == (Fraction(9), True)
    assert replace(result, seconds=0.0) == result and "bridge" in repr(result)
    assert evaluate(NAMED, result).packed_names == result.packed_names == ("ferry", "tunnel")
    answer = unpickled("evaluation")
    assert (answer.interdicted_names, answer.value) == (("road",), 9)


def test_a_pickled_sweep():
    curve = unpickled("sweep")
    assert [(each.budget, each.value) for each in curve] == [(0, 10), (2, 9), (4, 9), (12, 0)]
    assert curve.shares == curve[:].shares and curve.shares[3] == 0.25
    assert "optimal" in repr(curve) and "optimal" in curve._repr_html_()
