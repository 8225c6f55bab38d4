"""No result is lost: not to a signal, nor to an output that cannot be written."""

import errno
import io
import json
import os
import signal
import sys
from importlib import import_module
from itertools import count

import pytest
from commands import call, finish, start, wait_until

import interknap
from interknap.cli.app import run

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def signal_during_solve(monkeypatch, number):
    solve = interknap.solve

    def stopped(instance, **options):
        def on_progress(_):
            signal.raise_signal(number)

        return solve(instance, **options | {"on_progress": on_progress})

    monkeypatch.setattr(interknap, "solve", stopped)


@pytest.mark.parametrize(("name", "expected"), [("SIGTERM", 143), ("SIGHUP", 129)])
def test_a_repeated_signal_saves_prints_and_reports(small, monkeypatch, name, expected):
    number, saved, page = (
        getattr(signal, name),
        small.with_name("a.json"),
        small.with_name("a.html"),
    )
    usual = signal.signal(number, signal.SIG_DFL)
    signal_during_solve(monkeypatch, number)
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(number))
    status, out, _ = call("solve", small, "--json", "--output", saved, "--report", page)
    assert signal.signal(number, usual) is signal.SIG_DFL
    assert (status, json.loads(out)) == (expected, json.loads(saved.read_text()))
    assert sorted(os.listdir(small.parent)) == ["a.html", "a.json", "small.json"]


def test_a_stopped_evaluation_is_saved(small, monkeypatch):
    def stop(*_):
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setitem(interknap.evaluate.__globals__, "respond", stop)
    saved = small.with_name("a.json")
    assert call("evaluate", small, "--interdict", "bridge", "-o", saved).status == 143
    assert json.loads(saved.read_text())["value"] == 5


def test_an_ignored_hangup_stays_ignored(small, monkeypatch):
    usual = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    signal_during_solve(monkeypatch, signal.SIGHUP)
    status, out, _ = call("solve", small, "--json")
    signal.signal(signal.SIGHUP, usual)
    assert (status, json.loads(out)["status"]) == (0, "optimal")


def test_a_signal_during_a_conversion_leaves_no_file(small, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGTERM))
    assert call("convert", small, small.with_name("copy.json")).status == 143
    assert os.listdir(small.parent) == ["small.json"]


def test_a_terminal_that_closes_loses_no_saved_result(slow):
    terminal, device = os.openpty()
    saved = slow.with_name("result.json")
    flags = ("--output", saved, "--time-limit", 200)
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    process = start("solve", slow, *flags, stdout=device, stderr=device, env=environment)
    os.close(device)
    screen = bytearray()
    wait_until(lambda: screen.extend(os.read(terminal, 4096)) or b"lower bound" in screen)
    os.close(terminal)
    process.send_signal(signal.SIGHUP)
    assert finish(process).status == 129
    assert json.loads(saved.read_text())["status"] == "interrupted"
    assert sorted(os.listdir(slow.parent)) == ["result.json", "slow.json"]


@pytest.mark.parametrize("command", ["solve", "sweep"])
@pytest.mark.parametrize(("lost", "kept"), [("a.csv", "a.html"), ("a.html", "a.csv")])
def test_a_full_disk_under_one_output_spares_the_others(small, monkeypatch, command, lost, kept):
    monkeypatch.chdir(small.parent)
    replace = os.replace

    def fill_disk(draft, target):
        if os.path.basename(target) == lost:
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(draft, target)

    monkeypatch.setattr(os, "replace", fill_disk)
    status, out, err = call(command, small, "--output", "a.csv", "--report", "a.html")
    assert (status, sorted(os.listdir())) == (2, [kept, "small.json"])
    assert "optimal" in out
    assert f"Error: {lost}: cannot be written: No space left" in err


@pytest.mark.parametrize(
    "line", ["sweep", "cheapest --target 2", "importance", "fortify --count 1"]
)
def test_running_out_of_memory_between_solves_keeps_the_answer(small, monkeypatch, line):
    command, *flags = line.split()
    home = import_module(f"interknap.questions.{'curve' if command == 'sweep' else 'inquiry'}")
    search, calls = home.search, count()

    def search_twice(*arguments, **options):
        if next(calls) > 1:
            raise MemoryError
        return search(*arguments, **options)

    monkeypatch.setattr(home, "search", search_twice)
    status, out, _ = call(command, small, *flags, "--json")
    answer = json.loads(out)
    assert (status, (answer[1] if command == "sweep" else answer)["status"]) == (0, "memory_limit")


@pytest.mark.parametrize("error", [MemoryError(), ImportError("a.so: failed to map segment")])
def test_a_report_without_memory_spares_the_result(small, monkeypatch, error):
    def exhaust(*_, **__):
        raise error

    monkeypatch.setattr("interknap.report.page.context_curve", exhaust)
    monkeypatch.setattr("interknap.report.page.write_report", exhaust)
    status, out, err = call("solve", small, "--json", "--report", small.with_name("a.html"))
    assert (status, json.loads(out)["value"]) == (2, 5)
    assert "a.html: cannot be written: there is not enough memory" in err


@pytest.mark.parametrize(
    ("platform", "code", "expected"),
    [("linux", errno.EPIPE, 0), ("win32", errno.EINVAL, 0), ("linux", errno.ENOSPC, 2)],
)
@pytest.mark.parametrize("line", ["solve {} -o a.json", "solve {} -o -", "convert {} -"])
def test_a_closed_pipe_is_no_error_but_a_full_disk_is(small, line, platform, code, expected):
    class Broken(io.StringIO):
        def write(self, _):
            patch.setattr(sys, "platform", platform)
            raise OSError(code, os.strerror(code))

    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(small.parent)
        patch.setattr(sys, "stdout", Broken())
        status = run(line.format(small.name).split())
    assert status == expected
    assert small.with_name("a.json").exists() == ("a.json" in line)
