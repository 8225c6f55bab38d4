"""Time reading, and solving with floats against integers: python benchmarks/reading.py"""

import argparse
import statistics
import tempfile
import time
import timeit
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from interknap import Instance, read, solve, write

FILES = {
    "whole.ki": ".ki",
    "whole.json": "JSON",
    "whole.csv": "CSV with names",
    "local.csv": "CSV with names, `1.234,50 €` and semicolons",
}


def seconds(work: Callable[[], object], repeats: int) -> float:
    """The least processor time of a few runs, over all threads."""
    return min(timeit.repeat(work, "gc.enable()", time.process_time, repeats, number=1))


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def write_files(folder: Path, size: int) -> None:
    profits, weights, costs = np.random.default_rng(size).integers(1, 1001, (3, size))
    fields = dict(profits=profits, weights=weights, costs=costs, budget=size, capacity=size)
    names = [f"item {position}" for position in range(size)]
    write(Instance(**fields), folder / "whole.ki")
    write(Instance(**fields), folder / "whole.json")
    write(Instance(**fields, names=names), folder / "whole.csv")
    rows = zip(names, profits.tolist(), costs.tolist(), weights.tolist(), strict=True)
    lines = (f"{name};{p % 99 + 1}.{c % 1000:03},50 €;{c};{w},25\n" for name, p, c, w in rows)
    (folder / "local.csv").write_text("name;profit;cost;weight\n" + "".join(lines), "utf-8")


def reading_table(size: int) -> None:
    figures: dict[str, list[float]] = {name: [] for name in FILES}
    with tempfile.TemporaryDirectory() as folder:
        for items in (size, size // 10):
            write_files(Path(folder), items)
            for name in FILES:
                work = partial(read, Path(folder, name), budget="20%", capacity="20%")
                figures[name] += [seconds(work, 2), peak_megabytes(work)]
    print(f"| {size:,} items | seconds | peak MB | growth in time | growth in memory |")
    print("| --- | --- | --- | --- | --- |")
    for name, (taken, peak, small_taken, small_peak) in figures.items():
        growth = f"{taken / small_taken:.1f}× | {peak / small_peak:.1f}×"
        print(f"| {FILES[name]} | {taken:.2f} | {peak:.0f} | {growth} |")


def build_and_solve(numbers: np.ndarray) -> None:
    profits, weights, costs = numbers
    budget, capacity = (row[: len(row) // 5].sum() for row in (costs, weights))
    instance = Instance(
        profits=profits, weights=weights, costs=costs, budget=budget, capacity=capacity
    )
    result = solve(instance, time_limit=10)
    if result.status != "optimal":
        print(f"(one run ended with {result.status})")


def floats_table(seeds: int) -> None:
    kinds: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
        "integers up to 1,000": lambda random: random.integers(1, 1001, (3, 1000)),
        "the same, divided by 997": lambda random: random.integers(1, 1001, (3, 1000)) / 997,
        "floats from 1 to 1,000": lambda random: random.uniform(1, 1000, (3, 1000)),
        "floats from 0 to 1": lambda random: random.random((3, 1000)),
    }
    print("| 1,000 items, built and solved | geometric mean, ms | slowest, ms | ratio |")
    print("| --- | --- | --- | --- |")
    baseline = 0.0
    for label, draw in kinds.items():
        runs = [partial(build_and_solve, draw(np.random.default_rng(s))) for s in range(seeds)]
        times = [1000 * seconds(run, 2) for run in runs]
        mean = statistics.geometric_mean(times)
        baseline = baseline or mean
        print(f"| {label} | {mean:.1f} | {max(times):.1f} | {mean / baseline:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=1_000_000, help="0 skips the reading")
    parser.add_argument("--seeds", type=int, default=10, help="0 skips the solving")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    if arguments.items:
        reading_table(arguments.items)
        print()
    if arguments.seeds:
        floats_table(arguments.seeds)


if __name__ == "__main__":
    main()
