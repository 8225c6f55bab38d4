import math
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from interknap import InputError
from interknap.runtime import compiler, switch, uncompiled
from interknap.runtime.clock import Clock, OutOfTime
from interknap.runtime.kernels import expect_work, prefer_compiled
from interknap.runtime.waiting import uninterrupted

ENDLESS = 10**15


def scrambled(start, rounds):
    for _ in range(rounds):
        start = ((start * 6364136223846793005 + 1 + 2**63) % 2**64 - 2**63) >> 1
    return start


def is_compiled(kernel):
    return kernel in switch._bound


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(switch, "_PATIENCE_BEFORE_COMPILING", 0.03)


@pytest.mark.parametrize("form", ["compiled", "uncompiled"])
def test_both_forms_wrap_divide_and_return_alike(restart, form):
    toys = restart()
    tallies = np.zeros(1, toys.TALLY)
    with switch.forced(form):
        assert repr(toys.tally(tallies, -6, 4)) == "(0.0, 36, True)"
        assert repr(toys.tally(tallies, 2**32, 0)) == "(inf, 36, True)"
        assert is_compiled(toys.tally) == (form == "compiled")
    assert tallies.tolist() == [(math.inf, 36)]


def test_short_work_is_not_compiled(restart, compilations):
    toys = restart()
    assert toys.scramble(np.array([5]), 10) == scrambled(5, 10)
    assert not is_compiled(toys.scramble)
    assert compilations() == []


def test_a_long_call_is_undone_and_repeated_compiled(restart, compilations, impatient):
    toys, cells = restart(), np.array([5, 6])
    toys.scramble(cells, 300_000)
    assert cells.tolist() == [scrambled(5, 300_000), scrambled(6, 300_000)]
    assert compilations() == ["scramble"]
    assert not is_compiled(toys.tally)


def test_a_loop_of_short_calls_moves_to_the_compiled_form(restart, compilations, impatient):
    toys, cells = restart(), np.array([5])
    for _ in range(30_000):
        toys.scramble(cells, 3)
    assert cells[0] == scrambled(5, 90_000)
    assert compilations() == ["scramble"]


def test_threads_that_share_an_array_lose_nothing_in_the_switch(restart, impatient):
    toys, cells = restart(), np.arange(4)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda place: toys.scramble(cells[place : place + 1], 50_000), range(4)))
    assert cells.tolist() == [scrambled(start, 50_000) for start in range(4)]


def test_announced_work_and_large_arrays_are_compiled_at_once(restart, monkeypatch):
    toys = restart()
    expect_work(1000)
    toys.round_down(1.5)
    assert not is_compiled(toys.round_down)
    monkeypatch.setattr(uncompiled, "run", None)
    toys.scramble(np.zeros(5_000_000, np.int64), 0)
    expect_work(1e9)
    assert toys.round_down(1.5) == 1


def test_a_cached_kernel_is_loaded_long_before_another_is_compiled(restart, compilations):
    with switch.forced("compiled"):
        restart().round_down(1.5)
    assert compilations() == ["round_down"]
    toys = restart()
    prefer_compiled()
    assert (toys.round_down(1.5), toys.scramble(np.array([5]), 0)) == (1, 5)
    assert (is_compiled(toys.round_down), is_compiled(toys.scramble)) == (True, False)
    assert compilations() == []


def test_arithmetic_that_python_refuses_is_left_to_the_compiled_form(restart):
    toys = restart()
    toys.round_down(math.inf)
    assert is_compiled(toys.round_down)


@pytest.mark.parametrize("form", ["auto", "uncompiled"])
def test_a_short_time_limit_stops_an_uncompiled_call(restart, compilations, form):
    toys, cells = restart(), np.array([5])
    with switch.forced(form), pytest.raises(OutOfTime), Clock(0.02):
        toys.scramble(cells, ENDLESS)
    assert cells[0] == 5
    assert compilations() == []


def test_uncompiled_work_leaves_some_of_a_time_limit(restart, monkeypatch):
    monkeypatch.setattr(switch, "_PATIENCE_BEFORE_COMPILING", math.inf)
    monkeypatch.setattr(switch, "_SHARE_OF_LIMIT", 0.001)
    toys = restart()
    with Clock(60):
        toys.scramble(np.array([5]), 20_000_000)
    assert is_compiled(toys.scramble)


def test_after_ctrl_c_in_the_compiler_the_answer_is_finished_uncompiled(restart, monkeypatch):
    def press_ctrl_c(*_):
        raise KeyboardInterrupt

    toys = restart()
    monkeypatch.setattr(compiler, "prepare", press_ctrl_c)
    expect_work(math.inf)
    with pytest.raises(KeyboardInterrupt):
        toys.round_down(1.5)
    assert toys.round_down(1.5) == 1


def test_ctrl_c_waits_for_the_end_of_a_step_that_it_would_break():
    steps, usual = [], signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), uninterrupted():
            signal.raise_signal(signal.SIGINT)
            steps.append("done")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, usual)
    assert steps == ["done"]


def test_without_numba_everything_runs_uncompiled(restart, monkeypatch):
    toys = restart()
    monkeypatch.delattr("interknap.runtime.compiler")
    monkeypatch.delitem(sys.modules, "interknap.runtime.compiler")
    monkeypatch.setitem(sys.modules, "numba", None)
    expect_work(math.inf)
    with pytest.warns(UserWarning, match="Numba cannot be used"):
        assert toys.round_down(1.5) == 1


def test_numbas_own_switch_is_obeyed(restart, monkeypatch):
    toys = restart()
    monkeypatch.setattr("numba.config.DISABLE_JIT", 1)
    expect_work(math.inf)
    assert toys.round_down(1.5) == 1
    assert not is_compiled(toys.round_down)


def test_an_unknown_form_is_refused(restart):
    with switch.forced("fast"), pytest.raises(InputError, match=r"INTERKNAP_KERNELS.*'fast'"):
        restart().round_down(1.5)
