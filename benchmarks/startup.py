"""Time whole processes, with and without compiled kernels in the cache; print a Markdown table.

    python benchmarks/startup.py [FOLDER] [--sample N] [--keep-cache NEW_FOLDER]

FOLDER is the `instances` folder of bkpsolver. Of its literature instances with up to 100 items, a
random sample is solved, and each value is checked. The run uses caches of its own.
"""

import argparse
import compileall
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from harness.cases import LITERATURE, from_folder

import interknap

EXAMPLES = Path(__file__).parent.parent / "examples"
README = ("solve", EXAMPLES / "contraband.xlsx", "--budget", 150, "--capacity", 2000)
TWO_CAPACITIES = ("solve", EXAMPLES / "two-capacities.json")
MOST_ITEMS = 100
REPEATS = 5
# A first run that is still going by now is about to compile, and no median depends on its end.
GIVE_UP = 3.0


class Run(NamedTuple):
    seconds: float
    processor_seconds: float
    output: bytes


def run(arguments, cache, timeout=None):
    variables = os.environ | {"INTERKNAP_CACHE_DIR": str(cache), "INTERKNAP_KERNELS": "auto"}
    command = [sys.executable, "-m", "interknap", *map(str, arguments)]
    before, started = os.times(), time.perf_counter()
    try:
        done = subprocess.run(
            command, check=True, capture_output=True, env=variables, timeout=timeout
        )
    except subprocess.TimeoutExpired:
        return Run(math.inf, math.inf, b"")
    seconds, after = time.perf_counter() - started, os.times()
    used = after.children_user + after.children_system
    return Run(seconds, used - before.children_user - before.children_system, done.stdout)


def run_cold(arguments):
    with tempfile.TemporaryDirectory() as cache:
        return run(arguments, cache, GIVE_UP)


def solved(case, runner):
    outcome = runner(("solve", case.path, "--json"))
    if outcome.output and case.published is not None:
        assert json.loads(outcome.output)["value"] == case.published, case.name
    return outcome


def show(label, runs, summary=statistics.median):
    figures = (summary([run[column] for run in runs]) for column in range(2))
    cells = (f"{figure:.2f}" if figure < math.inf else f"over {GIVE_UP:g}" for figure in figures)
    print(f"| {label} | {' | '.join(cells)} |", flush=True)


def ninth_decile(figures):
    return sorted(figures)[int(0.9 * (len(figures) - 1))]


def measure(state, runner, cases):
    for name, arguments in (("the README's example", README), ("two capacities", TWO_CAPACITIES)):
        show(f"{name}, {state}", [runner(arguments) for _ in range(REPEATS)])
    if cases:
        runs = [solved(case, runner) for case in cases]
        label = f"{len(cases)} literature instances of up to {MOST_ITEMS} items, {state}"
        show(f"{label}: median", runs)
        show(f"{label}: 9th decile", runs, ninth_decile)


def sample(folder, count):
    cases = [
        case
        for case in from_folder(folder)
        if case.group in LITERATURE and int(case.path.read_text().split()[0]) <= MOST_ITEMS
    ]
    return random.Random(1).sample(cases, min(count, len(cases)))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--sample", type=int, default=51, help="how many instances to solve")
    parser.add_argument("--keep-cache", type=Path, help="compile into this new folder, and keep it")
    options = parser.parse_args()
    if options.keep_cache and options.keep_cache.exists():
        parser.error(f"--keep-cache: {options.keep_cache} exists, but compiling must start cold")
    cases = sample(options.folder, options.sample) if options.folder else []
    compileall.compile_dir(Path(interknap.__file__).parent, quiet=2)  # as installing does

    print("| whole process | seconds | processor seconds |\n| --- | --- | --- |")
    show("`--help`", [run_cold(["--help"]) for _ in range(REPEATS)])
    measure("no cache", run_cold, cases)
    with tempfile.TemporaryDirectory() as temporary:
        cache = options.keep_cache or temporary
        show("`interknap compile`", [run(["compile"], cache)])
        show("`interknap compile`, with nothing to do", [run(["compile"], cache)])
        measure("warm cache", lambda arguments: run(arguments, cache), cases)


if __name__ == "__main__":
    main()
