"""What only a real process shows: imports, pipes, terminals and signals."""

import json
import logging
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress

import pytest
from commands import finish, start, wait_until

from interknap.cli import console

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX terminals and signals")


@pytest.mark.parametrize("words", [["--help"], ["solve", "--help"]])
def test_help_loads_nothing_heavy(words):
    command = [sys.executable, "-X", "importtime", "-m", "interknap", *words]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "click" in loaded
    assert not loaded & {"numpy", "numba", "rich", "matplotlib", "highspy"}


def test_standard_input_is_read_and_a_pipe_sees_no_progress(slow):
    process = start("solve", "-", "--json", "--time-limit", 1, stdin=subprocess.PIPE)
    status, out, err = finish(process, slow.read_text())
    assert (status, json.loads(out)["status"]) == (0, "time_limit")
    assert [line for line in err.splitlines() if not line.startswith("Compiling")] == []


@posix
def test_a_closed_pipe_loses_no_saved_result(small):
    reader, writer = os.pipe()
    os.close(reader)
    process = start("solve", small, "--output", small.with_name("plan.json"), stdout=writer)
    os.close(writer)
    status, _, err = finish(process)
    assert status == 0
    assert "pipe" not in err.replace(str(small.parent), "").lower()
    assert json.loads(small.with_name("plan.json").read_text())["value"] == 5


@posix
@pytest.mark.parametrize(("command", "live"), [("solve", b"lower bound"), ("sweep", b"/21")])
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_result(slow, command, live):
    terminal, device = os.openpty()
    screen = bytearray()

    def watch():
        with suppress(OSError):
            while chunk := os.read(terminal, 4096):
                screen.extend(chunk)

    saved = slow.with_name("result.json")
    process = start(
        *(
            command,
            slow,
            "--json",
            "--output",
            saved,
            "--time-limit",
            2 + 200 * (command == "solve"),
        ),
        stderr=device,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
    )
    os.close(device)
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    wait_until(lambda: live in screen or process.poll() is not None)
    process.send_signal(signal.SIGINT)
    status, out, _ = finish(process)
    watcher.join()
    os.close(terminal)
    assert status == 130
    assert b"Traceback" not in screen
    assert 1 <= out.count('"lower_bound"') < 21
    assert json.loads(out) == json.loads(saved.read_text())


@posix
def test_ctrl_c_during_the_first_compilation_keeps_the_result(slow, tmp_path):
    cold = {"INTERKNAP_CACHE_DIR": str(tmp_path / "cache"), "INTERKNAP_KERNELS": "auto"}
    process = start("solve", slow, "--json", env=os.environ | cold)
    assert process.stderr.readline().startswith("Compiling")
    process.send_signal(signal.SIGINT)
    status, out, err = finish(process)
    assert (status, json.loads(out)["status"]) == (130, "interrupted")
    assert "Traceback" not in err


def test_compilation_is_announced_once(capsys):
    with console.plain_messages():
        for name in ("first", "second"):
            logging.getLogger("interknap.runtime.kernels").info("compiling %s", name)
    assert [line.split()[0] for line in capsys.readouterr().err.splitlines()] == ["Compiling"]
