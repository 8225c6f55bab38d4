"""Time the product as users meet it, check each answer, and print a Markdown table.

    python benchmarks/product.py [FOLDER]

FOLDER is the `instances` folder of bkpsolver. Without it, the batch is left out.
The time to start a process is measured by startup.py.
"""

import argparse
import csv
import math
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import interknap
from interknap.runtime.kernels import expect_work

LITERATURE = ("CCLW", "DCS", "DeNegre", "FMS", "TRS")


def process_seconds(*arguments):
    command = [sys.executable, "-m", "interknap", *map(str, arguments)]
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def timed(work):
    started = time.perf_counter()
    outcome = work()
    return time.perf_counter() - started, outcome


def sweeps():
    together, apart = [], []
    for seed in range(5):
        instance = interknap.generate("uncorrelated", 500, seed=seed)
        budgets = [result.budget for result in interknap.sweep(instance, steps=99)]

        def swept(instance=instance, budgets=budgets):
            return [result.value for result in interknap.sweep(instance, budgets)]

        def separate(instance=instance, budgets=budgets):
            return [interknap.solve(instance.with_budget(budget)).value for budget in budgets]

        rounds = [(timed(swept), timed(separate)) for _ in range(3)]
        assert all(ours[1] == theirs[1] for ours, theirs in rounds)
        together.append(min(ours[0] for ours, _ in rounds))
        apart.append(min(theirs[0] for _, theirs in rounds))
    yield (
        "`sweep` of 500 uniform items at 100 budgets (mean of 5 instances)",
        f"{statistics.mean(together):.2f} s",
    )
    ratios = sorted(ours / theirs for ours, theirs in zip(together, apart, strict=True))
    yield "Its time over that of 100 separate solves", f"{ratios[0]:.2f} to {ratios[-1]:.2f}"


def small_solves():
    instances = [
        interknap.generate(
            "unit-costs", 30, seed=seed, coefficient_range=100, capacity_share=(2 + seed % 4) / 10
        )
        for seed in range(2000)
    ]
    for _ in range(2):  # the first round loads the kernels
        seconds, results = timed(lambda: [interknap.solve(instance) for instance in instances])
    assert all(result.status == "optimal" for result in results)
    yield "`solve` in a loop: 30 items, unit costs", f"{len(instances) / seconds:,.0f} per second"


def literature_batch(folder):
    groups = [path for path in sorted(folder.iterdir()) if path.name.startswith(LITERATURE)]
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "rows.csv")
        seconds = process_seconds("batch", *groups, "--output", output)
        rows = list(csv.DictReader(output.read_text("utf-8").splitlines()))
    proved = sum(row["status"] == "optimal" for row in rows)
    yield (
        "`batch` over the literature set, whole process",
        f"{proved:,} of {len(rows):,} proved in {seconds:.1f} s",
    )


def main():
    parts = {part.__name__: part for part in (sweeps, small_solves)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--only", nargs="+", choices=[*parts, "batch"], help="measure just these")
    arguments = parser.parse_args()
    if arguments.folder:
        parts["batch"] = lambda: literature_batch(arguments.folder)
    interknap.compile_kernels()
    expect_work(math.inf)
    print("| what | measured |\n| --- | --- |")
    for name, part in parts.items():
        if name in (arguments.only or parts):
            for label, figure in part():
                print(f"| {label} | {figure} |", flush=True)


if __name__ == "__main__":
    main()
