import json
import signal
import sys

import pytest
from commands import call

import interknap


def flat(text):
    return " ".join(text.split())


def test_the_text_says_what_to_do_and_what_it_achieves(small):
    status, out, _ = call("solve", small)
    assert status == 0
    assert "Interdict 1 of 3 items, spending 2 of the budget of 2:\n  bridge\n" in out
    assert 'packs 2 items, using 4 of the capacity of 5:\n  "road, north", [red]ferry' in out
    assert "falls from 9 to 5: the plan takes away 4 (44.4%)" in flat(out)
    assert "This is optimal" in out
    assert "\x1b" not in out


def test_an_unproved_plan_comes_with_its_gap(slow):
    status, out, _ = call("solve", slow, "--time-limit", 0.1)
    assert status == 0
    assert "The time limit ended the search. The plan is at most" in flat(out)
    assert "This is optimal" not in out


def test_long_lists_are_cut_in_the_text_and_whole_in_json(tmp_path):
    instance, file = interknap.generate("uncorrelated", 400, seed=1), tmp_path / "many.ki"
    interknap.write(instance, file)
    text = call("solve", file, "--method", "relaxation").out
    printed = json.loads(call("solve", file, "--method", "relaxation", "--json").out)
    expected = interknap.solve(instance, method="relaxation").to_dict()
    assert printed | {"seconds": 0} == expected | {"seconds": 0}
    assert f"and {len(printed['interdicted']) - 20} more" in text
    assert len(text.splitlines()) < 20


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_saved_result_can_be_evaluated_and_improved(small, suffix):
    saved = small.with_name(f"plan.{suffix}")
    assert call("solve", small, "--output", saved).status == 0
    assert json.loads(call("evaluate", small, "--plan", saved, "--json").out)["value"] == 5
    assert json.loads(call("solve", small, "--start", saved, "--json").out)["value"] == 5


@pytest.mark.parametrize(
    ("names", "value"),
    [("bridge", 5), ("road, north", 8), ('0, "road, north"', 2), ("2", 9), ("", 9)],
)
def test_plans_are_given_by_name_or_position(small, names, value):
    out = call("evaluate", small, "--budget", 4, "--interdict", names, "--json").out
    assert json.loads(out)["value"] == value


def test_sweep_prints_a_list_or_a_table_with_shares(small):
    listed = json.loads(call("sweep", small, "--budgets", "4,0,100%", "--json").out)
    assert [(each["budget"], each["value"]) for each in listed] == [(4, 2), (0, 9), (7, 0)]
    text = flat(call("sweep", small, "--steps", 3, "--output", small.with_name("curve.csv")).out)
    assert "75% bridge" in text
    assert "ties affect" in text
    assert "a budget of 7 leaves nothing" in text
    assert small.with_name("curve.csv").exists()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve missing.ki", "missing.ki"),
        ("solve small.json --epsilon 0", "epsilon"),
        ("solve small.json --time-limit nan", "time_limit"),
        ("solve small.json --gap much", "--gap"),
        ("solve small.json --memory-limit 5", "memory_limit"),
        ("solve small.json --output small.json", "small.json"),
        ("solve small.json --output nowhere/plan.json", "nowhere"),
        ("solve small.json --report page.pdf", ".html"),
        ("evaluate small.json", "--interdict"),
        ("evaluate small.json --interdict brige", "did you mean 'bridge'"),
        ("evaluate small.json --interdict 0,1", "budget"),
        ("sweep small.json --budgets 1,x", "--budgets"),
        ("sweep small.json --budgets 1,000", "1000"),
        ("sweep small.json --budgets 1 --steps 2", "not both"),
        ("batch missing --output rows.csv", "missing"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_bad_input_gets_status_2_and_its_cause(small, monkeypatch, line, cause):
    monkeypatch.chdir(small.parent)
    status, out, err = call(*line.split())
    assert (status, out) == (2, "")
    assert cause in err


def test_a_warning_is_one_plain_line(tmp_path):
    file = tmp_path / "floats.json"
    rows = {"profits": [2**0.5, 3**0.5, 1e-3 * 5**0.5], "weights": [1, 1, 1], "costs": [1, 1, 1]}
    file.write_text(json.dumps(rows | {"budget": 1, "capacity": 1}))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("warnings.filters", [])
        lines = call("solve", file).err.splitlines()
    assert any(line.startswith("Warning: profits were rounded") for line in lines)
    assert not any(".py" in line for line in lines)


def test_a_failed_save_still_prints_the_result(small, monkeypatch):
    def fill_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("interknap.formats.results.write_result", fill_disk)
    status, out, err = call("solve", small, "--json", "--output", small.with_name("plan.csv"))
    assert (status, json.loads(out)["value"]) == (2, 5)
    assert "No space left" in err


def test_ctrl_c_during_the_save_lets_it_finish(small, monkeypatch):
    saved = []

    def save(*_):
        signal.raise_signal(signal.SIGINT)
        saved.append(True)

    monkeypatch.setattr("interknap.formats.results.write_result", save)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(sys, "unraisablehook", sys.unraisablehook)
    status, out, _ = call("solve", small, "--json", "--output", small.with_name("plan.csv"))
    signal.signal(signal.SIGINT, usual)
    assert (status, json.loads(out)["value"], saved) == (130, 5, [True])


@pytest.mark.parametrize(
    ("ready", "folder", "status", "words"),
    [
        (1, "cache", 0, "Compiled 2 of 3 kernels"),
        (3, "cache", 0, "All 3 kernels were already compiled, in cache"),
        (0, None, 2, "INTERKNAP_CACHE_DIR"),
    ],
)
def test_compile_says_what_it_did(monkeypatch, ready, folder, status, words):
    def compile_all(cores, on_progress):
        assert cores == 1
        for done in range(ready, 4):
            on_progress(done, 3)
        return folder

    monkeypatch.setitem(interknap.compile_kernels.__globals__, "compile_all", compile_all)
    outcome = call("compile", "--threads", 1)
    assert outcome.status == status and words in outcome.out + outcome.err
