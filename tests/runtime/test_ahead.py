import ast
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import toy_kernels

import interknap
from interknap.compile_kernels import compile_kernels
from interknap.runtime import ahead, signatures
from interknap.runtime.compiler import signature_of

PACKAGE = Path(interknap.__file__).parent
EXAMPLES = Path(__file__).parent.parent.parent / "examples"


def python(script, form):
    variables = os.environ | {"INTERKNAP_KERNELS": form}
    run = subprocess.run(
        [sys.executable, "-c", script], env=variables, capture_output=True, text=True, cwd=EXAMPLES
    )
    assert (run.returncode, run.stderr) == (0, "")
    return run.stdout.split()


def test_every_kernel_in_the_source_is_found():
    written = {
        ".".join(("interknap", *path.relative_to(PACKAGE).with_suffix("").parts, node.name))
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if "kernel" in map(ast.unparse, getattr(node, "decorator_list", ()))
    }
    found = {kernel.name for kernel in signatures.all_kernels()}
    assert found == {name.replace(".__init__", "") for name in written}


def test_annotations_give_the_signatures():
    table, tallies = np.zeros((4, 4)), np.zeros(1, toy_kernels.TALLY)
    table.flags.writeable = False
    column = np.zeros((4, 4), np.int64)[:, 0]
    calls = [
        (toy_kernels.Bundle(cells, tallies, 0.5), cells[0], table, column, True)
        for cells in (np.zeros((2, 2), np.int16), np.zeros((2, 2), np.int32))
    ]
    examples = signatures.examples(toy_kernels.varied)
    assert list(map(signature_of, examples)) == list(map(signature_of, calls))


def test_short_work_imports_no_compiler(cache_folder):
    script = (
        "import sys, interknap\n"
        "for name in ('small.ki', 'small.json', 'two-capacities.json'):\n"
        "    print(interknap.solve(interknap.read(name)).status)\n"
        "print('numba' in sys.modules or 'llvmlite' in sys.modules)"
    )
    assert python(script, "auto") == ["optimal", "optimal", "optimal", "False"]
    assert not cache_folder.exists()


def test_after_compile_kernels_no_solve_compiles():
    """That the declared types are the only ones is checked in every test, by `two_forms`."""
    counts = []
    folder = compile_kernels(on_progress=lambda *count: counts.append(count))
    total = counts[0][1]
    assert folder.is_dir()
    assert counts == [(done, total) for done in range(counts[0][0], total + 1)]
    script = (
        "import logging, interknap\n"
        "logging.basicConfig(); logging.getLogger('interknap.runtime.kernels').setLevel('INFO')\n"
        "instances = [interknap.read('two-capacities.json')]\n"
        "for kind in ('uncorrelated', 'strongly-correlated', 'subset-sum'):\n"
        "    instances.append(interknap.generate(kind, 60, seed=1))\n"
        "for instance in instances:\n"
        "    for method in ('exact', 'relaxation', 'fptas'):\n"
        "        print(interknap.solve(instance, method=method, time_limit=0.2).value)"
    )
    assert len(python(script, "compiled")) == 12


@pytest.fixture
def one_small_kernel(monkeypatch):
    kernels = [kernel for kernel in signatures.all_kernels() if not kernel.callees()]
    smallest = min(kernels, key=lambda kernel: len(kernel.function.__code__.co_code))
    monkeypatch.setattr(ahead, "all_kernels", lambda: [smallest])
    monkeypatch.setattr("interknap.runtime.compiler._dispatchers", {})


def test_children_do_the_compiling(one_small_kernel, cache_folder, compilations):
    assert compile_kernels() == cache_folder
    assert compilations() == []


def test_if_children_fail_this_process_compiles(
    one_small_kernel, cache_folder, compilations, monkeypatch
):
    monkeypatch.setenv("PYTHONHOME", str(cache_folder))
    assert compile_kernels() == cache_folder
    assert compilations()


def test_without_a_cache_folder_that_is_said(one_small_kernel, cache_folder):
    cache_folder.write_text("a file")
    assert compile_kernels() is None


@pytest.mark.parametrize("arguments", [{"threads": 0}, {"on_progress": 3}])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(interknap.InputError, match=next(iter(arguments))):
        compile_kernels(**arguments)
