import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import interknap
from interknap.runtime import cache, compiler, switch

TESTS = Path(__file__).parent.parent


@pytest.fixture
def run_anew(restart, compilations):
    """Runs a kernel as a new process would, and returns whether it had to be compiled."""

    def run():
        with switch.forced("compiled"):
            assert restart().round_down(2.5) == 2
        return compilations() == ["round_down"]

    return run


def entries(folder):
    return [path for path in folder.glob("*/*") if not path.name.startswith(".")]


DAMAGE = {
    "emptied": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "one bit": lambda content: content[:900] + bytes([content[900] ^ 1]) + content[901:],
    "zeroed": lambda content: bytes(len(content)),
}


def test_a_damaged_entry_counts_as_missing_and_is_replaced(run_anew, cache_folder):
    assert [run_anew(), run_anew()] == [True, False]
    for damage in DAMAGE.values():
        [entry] = entries(cache_folder)
        entry.write_bytes(damage(entry.read_bytes()))
        assert [run_anew(), run_anew()] == [True, False]


def test_another_kernels_entry_is_not_believed(run_anew, restart, compilations, cache_folder):
    run_anew()
    [entry] = entries(cache_folder)
    with switch.forced("compiled"):
        restart().scramble(np.array([1]), 1)
    assert compilations() == ["scramble"]
    [other] = set(entries(cache_folder)) - {entry}
    other.replace(entry)
    assert run_anew()


def test_an_entry_that_numba_cannot_read_counts_as_missing(run_anew, monkeypatch):
    write = cache.write
    monkeypatch.setattr(cache, "write", lambda kernel, variant, _: write(kernel, variant, b"?"))
    run_anew()
    run_anew()


def test_a_full_disk_costs_only_time(run_anew, cache_folder, monkeypatch):
    def write_half(path, content):
        with path.open("wb") as file:
            file.write(content[:100])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_half)
    assert [run_anew(), run_anew()] == [True, True]
    assert [path.suffix for path in cache_folder.glob("*/*")] == [".lock"]


def test_a_folder_that_cannot_exist_costs_only_time(run_anew, cache_folder):
    cache_folder.write_text("a file")
    assert [run_anew(), run_anew()] == [True, True]


def test_a_read_only_cache_is_used_and_the_next_folder_takes_the_rest(
    run_anew, restart, cache_folder, tmp_path, monkeypatch
):
    run_anew()
    monkeypatch.setattr(cache, "folders", lambda: [cache_folder, tmp_path / "personal"])
    monkeypatch.setattr(os, "access", lambda path, _: cache_folder not in path.parents)
    assert not run_anew()
    with switch.forced("compiled"):
        restart().scramble(np.array([1]), 1)
    assert len(entries(cache_folder)) == len(entries(tmp_path / "personal")) == 1


def test_another_processor_or_compiler_has_entries_of_its_own(run_anew, cache_folder, monkeypatch):
    run_anew()
    monkeypatch.setattr(compiler, "_toolchain", lambda: "another")
    assert [run_anew(), run_anew()] == [True, False]
    assert len(entries(cache_folder)) == 2


def test_only_our_own_old_versions_are_removed(run_anew, cache_folder):
    names = ["f" * 16, "notes", *(str(age) * 16 for age in range(5))]
    for age, name in enumerate(names):
        (cache_folder / name).mkdir(parents=True)
        (cache_folder / name / ("thesis.tex" if age < 2 else f"a.kernel-{'0' * 16}")).touch()
        os.utime(cache_folder / name, (age, age))
    run_anew()
    assert [name for name in names if not (cache_folder / name).exists()] == ["0" * 16, "1" * 16]


def test_the_folders_follow_the_environment(monkeypatch, tmp_path):
    for name in ("INTERKNAP_CACHE_DIR", "NUMBA_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    beside_source = Path(interknap.__file__).parent / "__pycache__" / "kernels"
    assert cache.folders() == [beside_source, tmp_path / "interknap"]
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "numba"))
    assert cache.folders() == [tmp_path / "numba" / "interknap"]
    monkeypatch.setenv("INTERKNAP_CACHE_DIR", str(tmp_path / "ours"))
    assert cache.folders() == [tmp_path / "ours"]


def start_python(script, *import_path):
    path = os.pathsep.join(map(str, (*import_path, TESTS, *sys.path)))
    variables = os.environ | {"PYTHONPATH": path, "INTERKNAP_KERNELS": "compiled"}
    return subprocess.Popen([sys.executable, "-c", script], env=variables, stdout=subprocess.PIPE)


def test_any_change_of_source_changes_the_key(tmp_path, cache_folder):
    def shelves(first=""):
        script = f"from interknap.runtime import cache; {first}\nprint(cache.shelves(None))"
        return start_python(script, tmp_path).communicate(timeout=60)[0].strip()

    package = Path(interknap.__file__).parent
    shutil.copytree(package, tmp_path / "interknap", ignore=shutil.ignore_patterns("__pycache__"))
    assert (before := shelves()) == repr(cache.shelves(None)).encode()
    edited = tmp_path / "interknap" / "exact" / "items.py"
    # A process whose source is replaced as it runs can trust no key.
    assert shelves(f"open({str(edited)!r}, 'a').write('# edited')") == b"[]"
    assert shelves() not in (before, b"[]")


def test_processes_that_start_together_compile_a_kernel_once(cache_folder):
    script = (
        "import numpy, toy_kernels; from interknap.runtime import cache\n"
        "write = cache.write; cache.write = lambda *entry: (print('compiled'), write(*entry))\n"
        "print(toy_kernels.scramble(numpy.array([0]), 0))"
    )
    processes = [start_python(script) for _ in range(2)]
    words = b"".join(process.communicate(timeout=300)[0] for process in processes).split()
    assert sorted(words) == [b"0", b"0", b"compiled"]
