"""Where a private part of Numba is missing or has changed, the public way takes over."""

import sys

import numpy as np
import pytest
from numba.core.compiler import CompileResult

from interknap.runtime import compiler, internals, pipelines, switch


def changed(*_):
    raise TypeError("this takes other arguments now")


CHANGES = {
    "an option is unknown": lambda patch: patch.setitem(internals._OPTIONS, "_gone", False),
    "a method is missing": lambda patch: patch.delattr(CompileResult, "_rebuild"),
    "saving has changed": lambda patch: patch.setattr(CompileResult, "_reduce", changed),
    "loading has changed": lambda patch: patch.setattr(CompileResult, "_rebuild", changed),
    "the cache is asked otherwise": lambda patch: patch.delattr(internals._Store, "load_overload"),
    "optimising has changed": lambda patch: patch.setattr(
        pipelines._InnerLibrary, "_optimize_final_module", changed
    ),
    "a module has moved": lambda patch: patch.setitem(sys.modules, pipelines.__name__, None),
}


@pytest.fixture
def run_anew(restart, compilations, monkeypatch):
    """Runs a kernel as a new process would, and returns whether it had to be compiled."""

    def run():
        monkeypatch.setattr(compiler, "_is_quick_way", None)
        toys = restart()
        with switch.forced("compiled"):
            assert toys.scramble(np.array([1]), 1) == 3182068111923396503
            assert toys.scramble in switch._bound
        return compilations() == ["scramble"]

    return run


def test_the_installed_numba_takes_the_quick_way(run_anew):
    assert run_anew()
    assert compiler._is_quick_way


def test_an_inner_part_gets_machine_code_only_inside_its_caller():
    part = internals.inner_dispatcher(lambda number: 3 * number, {})
    whole = internals.cached_dispatcher(lambda number: part(number) + 1, {}, {}.get, {}.setdefault)
    assert whole(2) == 7
    (compiled,) = part.overloads.values()
    assert not list(compiled.library.get_defined_functions())


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_leads_to_the_public_way(run_anew, monkeypatch, change):
    CHANGES[change](monkeypatch)
    assert run_anew()
    assert not compiler._is_quick_way


def test_the_public_way_has_a_cache_that_cannot_hurt(run_anew, cache_folder, monkeypatch):
    monkeypatch.setattr(internals, "are_present", lambda: False)
    assert [run_anew(), run_anew()] == [True, False]
    for path in cache_folder.rglob("*.nb?"):
        path.write_bytes(b"")
    run_anew()
    assert [run_anew(), run_anew()] == [True, False]
