import os
import signal
import subprocess
import sys
from pathlib import Path

import child_jobs
import pytest

import interknap
from interknap.runtime.children import Child, ChildEnded

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def test_messages_pass_whatever_is_printed(tmp_path, monkeypatch, capfd):
    (tmp_path / "sitecustomize.py").write_text("print('a banner', end='', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with Child(child_jobs.echo, "the echo") as child:
        for message in ("word", bytes(1_000_000), {"a": [1, 2]}):
            child.send(message)
            assert child.receive() == message
        with pytest.raises(TimeoutError):
            child.receive(timeout=0)
        child.send(None)
        for _ in range(2):
            with pytest.raises(ChildEnded, match="the echo ended") as end:
                child.receive()
            assert end.value.status == 0
    assert capfd.readouterr() == ("", "")


def test_standard_input_is_free_for_libraries_to_examine():
    with Child(child_jobs.read_standard_input, "the reader") as child:
        child.send("not for standard input")
        assert child.receive(timeout=60) == ""


@posix_only
def test_a_death_by_signal_is_reported():
    with Child(child_jobs.die_by_signal, "the victim") as child:
        child.send(signal.SIGKILL)
        with pytest.raises(ChildEnded, match=r"the victim died \(signal 9\)"):
            child.receive()
        child.send("too late")
        assert not child.is_alive()


def test_a_failure_is_reported_and_logged(tmp_path):
    with (
        (tmp_path / "log").open("wb") as log,
        Child(child_jobs.fail, "the job", log) as child,
        pytest.raises(ChildEnded, match=r"the job died \(exit status 1\)"),
    ):
        child.receive()
    assert "ValueError: no good" in (tmp_path / "log").read_text()


def test_a_child_ends_with_a_parent_that_cannot_clean_up():
    script = (
        f"import os, sys; sys.path[:] = {sys.path!r}; import child_jobs\n"
        "from interknap.runtime.children import Child\n"
        "print(Child(child_jobs.wait_forever, 'the child').receive(), flush=True); os._exit(0)"
    )
    # The child shares the standard error, so this returns only when both are gone.
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert run.stdout.strip() == b"waiting"


def test_mps_is_read_where_packages_come_through_the_import_path(tmp_path, monkeypatch):
    instance = interknap.Instance(
        profits=[4, 3], weights=[4, 3], costs=[2, 1], budget=2, capacity=4
    )
    interknap.write(instance, tmp_path / "model.mps")
    python = Path(getattr(sys, "_base_executable", sys.executable))  # outside the environment
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.delenv("PYTHONPATH", raising=False)
    assert interknap.read(tmp_path / "model.mps").profits.tolist() == [4, 3]
