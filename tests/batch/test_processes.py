"""Batches whose processes are stopped: the batch itself, a local worker, or a Dask worker."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest
from commands import call, finish, start, wait_until

from interknap.batch.pool import WorkerPool

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_pool_replaces_a_dead_worker():
    with WorkerPool(1) as pool:
        calls = [pool.submit(os.getpid), pool.submit(os._exit, 3), pool.submit(os.getpid)]
        assert "exit status 3" in str(calls[1].exception())
        assert calls[0].result() != calls[2].result()
        assert isinstance(pool.submit(int, "x").exception(), ValueError)


@pytest.mark.parametrize(("stop", "status"), [("SIGKILL", -9), ("SIGINT", 130), ("SIGTERM", 143)])
def test_a_stopped_batch_goes_on_to_the_rows_of_an_unbroken_one(folder, stop, status):
    slow = folder.add_slow("small2x.json")
    arguments = ("batch", folder.path, "--jobs", 1, "--output", folder.output)
    scratch = folder.path.with_name("scratch")
    scratch.mkdir()
    process = start(*arguments, env=os.environ | {"TMPDIR": str(scratch)})
    wait_until(lambda: len(folder.rows()) >= 3)
    workers = psutil.Process(process.pid).children()
    assert "another batch" in call(*arguments).err
    for each in [*workers * (stop == "SIGTERM"), process]:  # as a cluster does
        each.send_signal(getattr(signal, stop))
    outcome = finish(process)
    assert outcome.status == status
    assert "Traceback" not in outcome.err
    wait_until(lambda: all(map(is_gone, workers)))
    assert stop == "SIGKILL" or not os.listdir(scratch)
    saved = folder.rows()
    assert 3 <= len(saved) < 40

    slow.unlink()
    outcome = call(*arguments)
    assert outcome.status == 0
    assert f"40 files ({len(saved)} already done)" in outcome.out
    folder.assert_solved()
    assert all(row in folder.rows() for row in saved)


def test_a_dead_worker_costs_one_row(folder):
    slow = folder.add_slow("z.json")
    process = start("batch", slow, folder.path, "--jobs", 1, "--output", folder.output)
    (worker,) = wait_until(psutil.Process(process.pid).children)
    wait_until(lambda: worker.cpu_times().user > 0.2)
    worker.kill()
    outcome = finish(process)
    assert outcome.status == 1
    assert "40 optimal, 1 error" in outcome.out
    assert "z.json: the worker process died" in outcome.err


@pytest.fixture
def cluster(tmp_path):
    """A scheduler on loopback, and a way to add workers, in a folder without the instances."""
    pytest.importorskip("distributed")
    home = tmp_path / "cluster"
    home.mkdir()
    dask = [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    quiet = {"cwd": home, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    card = home / "scheduler.json"
    processes = [
        subprocess.Popen(
            [*dask, "scheduler", *local, "--port", "0", "--scheduler-file", card], **quiet
        )
    ]
    try:
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        worker = [*dask, "worker", address, *local, "--nthreads", "1", "--no-nanny"]

        def add_worker():
            processes.append(subprocess.Popen(worker, **quiet))
            return processes[-1]

        yield address, add_worker
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_dask_cluster_survives_the_loss_of_a_worker(folder, cluster):
    from distributed import Client

    address, add_worker = cluster
    workers = [add_worker(), add_worker()]
    with Client(address) as client:
        client.wait_for_workers(2, timeout=120)
        slow = [folder.add_slow(f"slow{number}.json") for number in range(2)]
        # Relative paths, which lead nowhere from the workers' folder.
        flags = ("--scheduler", address, "--time-limit", 2, "--output", folder.output)
        process = start("batch", "instances", *flags, cwd=folder.path.parent)
        wait_until(lambda: all(client.processing().values()))
    workers[0].kill()
    outcome = finish(process)
    assert outcome.status == 0, outcome.err
    found = {str(folder.path.parent / row["file"]): row for row in folder.rows()}
    assert len(found) == len(folder.rows()) == 42
    assert [found.pop(str(file))["status"] for file in slow] == ["time_limit"] * 2
    assert {file: int(row["value"]) for file, row in found.items()} == folder.values


def test_a_cluster_without_workers_is_reported_and_ctrl_c_frees_one_at_work(folder, cluster):
    from distributed import Client

    address, add_worker = cluster
    flags = ("--scheduler", address, "--time-limit", 1000, "--output", folder.output)
    process = start("batch", folder.add_slow("slow.json"), *flags)
    assert f"no workers, so the batch waits; start one with: dask worker {address}" in (
        process.stderr.readline()
    )
    add_worker()
    with Client(address) as client:
        wait_until(lambda: any(client.call_stack().values()))
        process.send_signal(signal.SIGINT)
        assert finish(process).status == 130
        # The worker has one thread, so this runs only once the job has ended.
        assert client.submit(abs, -1).result(timeout=200) == 1
    assert folder.rows() == []
