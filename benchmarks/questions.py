"""Time `cheapest`, `importance` and `fortify` in a warm process, beside their targets.

    python benchmarks/questions.py path/to/bkp/CCLW

Without the folder, only the generated instances are run.
"""

import argparse
import math
import statistics
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import interknap
from interknap.runtime.kernels import expect_work

ITEMS = 500
SEEDS = (1, 2, 3)
TARGETS = ("25%", "50%", "75%")
FORTIFY_TARGETS = {3: 0.5, 5: 10.0}


def measure(label: str, target: float, runs: Iterable[Callable], clock: Callable) -> None:
    seconds, proved = [], 0
    for run in runs:
        started = clock()
        proved += run().status == "optimal"
        seconds.append(clock() - started)
    print(
        f"| {label} | {proved} of {len(seconds)} | {statistics.median(seconds):.3f} | "
        f"{max(seconds):.3f} | {target} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, help="the CCLW instances, as .ki files")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each question")
    parser.add_argument("--every", type=int, default=1, help="take only every so many files")
    parser.add_argument("--cpu", action="store_true", help="report CPU time, for a busy machine")
    arguments = parser.parse_args()
    options = {"threads": arguments.threads, "time_limit": arguments.time_limit}
    clock = time.process_time if arguments.cpu else time.perf_counter

    expect_work(math.inf)
    warm_up = interknap.generate("uncorrelated", ITEMS, seed=0)
    interknap.cheapest(warm_up, "50%")
    interknap.fortify(warm_up, 1)

    print("| question | proved | median (s) | longest (s) | target (s) |\n" + "| --- " * 5 + "|")
    uniform = [interknap.generate("uncorrelated", ITEMS, seed=seed) for seed in SEEDS]
    runs = [partial(interknap.cheapest, each, t, **options) for each in uniform for t in TARGETS]
    measure(f"`cheapest`, {ITEMS} uniform items", 0.2, runs, clock)
    runs = [partial(interknap.importance, each, **options) for each in uniform]
    measure(f"`importance`, {ITEMS} uniform items", 2, runs, clock)
    if arguments.folder is not None:
        paths = sorted(arguments.folder.glob("*.ki"))[:: arguments.every]
        if not paths:
            parser.error(f"{arguments.folder} has no .ki files")
        public = list(map(interknap.read, paths))
        for count, target in FORTIFY_TARGETS.items():
            runs = [partial(interknap.fortify, each, count, **options) for each in public]
            measure(f"`fortify`, {count} items, {arguments.folder.name}", target, runs, clock)


if __name__ == "__main__":
    main()
