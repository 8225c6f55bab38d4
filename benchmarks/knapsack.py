"""Time the knapsack with several capacities beside HiGHS, and print a Markdown table.

    python benchmarks/knapsack.py FOLDER

FOLDER holds the OR set as JSON. Each of Chu and Beasley's knapsacks is rebuilt from the file of
split 0, as its cost row and its weight rows. Both solvers get the same time limit and threads, and
run one after the other in this process. The exit status is 1 if a packing does not fit, or if one
solver's packing is above the other's bound.
"""

import argparse
import json
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import highspy
import numpy as np

import interknap
from interknap.inputs.options import DEFAULT_MEMORY_LIMIT
from interknap.knapsack.several.packer import Packer
from interknap.runtime.arrays import Ints
from interknap.runtime.clock import Clock
from interknap.runtime.turns import Crew

SIZES = ("5x100", "10x100", "5x250")
TIGHTNESSES = ("0.25", "0.50", "0.75")
HEADER = (
    "size", "knapsacks", "proved", "by HiGHS", "mean (s)", "HiGHS (s)", "speed-up",
    "where both proved", "worse", "equal", "better",
)  # fmt: skip


class Knapsack(NamedTuple):
    profits: Ints
    weights: Ints
    capacities: Ints


class Run(NamedTuple):
    taken: Ints
    profit: int
    ceiling: float
    seconds: float

    @property
    def proved(self) -> bool:
        return self.ceiling <= self.profit


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="the OR set")
    parser.add_argument("--sizes", nargs="+", default=SIZES, help="such as 30x500: rows x items")
    parser.add_argument(
        "--sample", type=int, default=10, choices=range(1, 11), metavar="N",
        help="run the first N of the ten knapsacks of each size and tightness",
    )  # fmt: skip
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each run")
    parser.add_argument("--threads", type=int, default=2, help="for each solver")
    options = parser.parse_args()
    paths = {size: files_of(options.folder, size, options.sample) for size in options.sizes}
    if missing := [path for group in paths.values() for path in group if not path.is_file()]:
        parser.error(f"{missing[0]} is missing")

    if os.environ.get("INTERKNAP_KERNELS") != "compiled":
        interknap.compile_kernels()
    for solve in (solve_by_packer, solve_by_highs):  # a first call loads code and starts threads
        solve(load(paths[options.sizes[0]][0]), 0.1, options.threads)

    pairs, faults = {size: [] for size in paths}, []
    for size, group in paths.items():
        for path in group:
            knapsack = load(path)
            ours = solve_by_packer(knapsack, options.time_limit, options.threads)
            theirs = solve_by_highs(knapsack, options.time_limit, options.threads)
            pairs[size].append((ours, theirs))
            faults += [f"{path.stem}: {fault}" for fault in check(knapsack, ours, theirs)]
            print(f"{path.stem}: {describe(ours)}; HiGHS {describe(theirs)}", file=sys.stderr)
    print(markdown(pairs, options.time_limit, options.threads))
    print(f"\n{len(faults)} faults", *faults, sep="\n")
    return 1 if faults else 0


def files_of(folder: Path, size: str, sample: int) -> list[Path]:
    numbers = range(1, sample + 1)
    return [folder / f"OR{size}-{tight}_{n}-0.json" for tight in TIGHTNESSES for n in numbers]


def load(path: Path) -> Knapsack:
    data = json.loads(path.read_text())
    return Knapsack(
        np.array(data["profits"]),
        np.vstack((data["costs"], data["weights"])),
        np.append(data["budget"], data["capacity"]),
    )


def solve_by_packer(knapsack: Knapsack, limit: float, threads: int) -> Run:
    clock = Clock(limit)
    with Crew(threads, clock) as crew:
        packer = Packer(*knapsack, np.ones_like(knapsack.profits), crew)
        for _ in packer.improve(None, DEFAULT_MEMORY_LIMIT):
            if clock.expired():
                break
    seconds = min(clock.elapsed(), limit)
    return Run(packer.taken, int(knapsack.profits @ packer.taken), packer.ceiling, seconds)


def solve_by_highs(knapsack: Knapsack, limit: float, threads: int) -> Run:
    """With its default settings, but no gap. Building the model is not timed."""
    profits, weights, capacities = knapsack
    model = highspy.Highs()
    model.silent()
    for name, value in (("mip_rel_gap", 0.0), ("time_limit", limit), ("threads", threads)):
        model.setOptionValue(name, value)
    items = [model.addBinary(obj=float(profit)) for profit in profits]
    for row, capacity in zip(weights.tolist(), capacities.tolist(), strict=True):
        model.addConstr(model.qsum(w * x for w, x in zip(row, items, strict=True)) <= capacity)
    model.setMaximize()
    started = time.perf_counter()
    model.run()
    seconds = min(time.perf_counter() - started, limit)
    taken = np.rint(model.getSolution().col_value).astype(np.int64)
    profit = int(profits @ taken)
    if model.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        return Run(taken, profit, profit, seconds)
    return Run(taken, profit, max(model.getInfo().mip_dual_bound, profit + 1), limit)


def check(knapsack: Knapsack, ours: Run, theirs: Run) -> list[str]:
    faults = []
    for name, run, other in (("our", ours, theirs), ("HiGHS's", theirs, ours)):
        fits = (knapsack.weights @ run.taken <= knapsack.capacities).all()
        if not fits or not np.isin(run.taken, (0, 1)).all():
            faults.append(f"{name} packing does not fit")
        elif run.profit > other.ceiling + 1e-6:
            faults.append(f"{name} packing earns {run.profit}, above the bound {other.ceiling}")
    return faults


def describe(run: Run) -> str:
    return f"{run.profit} {'proved' if run.proved else 'open'} after {run.seconds:.3f} s"


def markdown(pairs: dict[str, list[tuple[Run, Run]]], limit: float, threads: int) -> str:
    groups = {**pairs, "**all**": [pair for group in pairs.values() for pair in group]}
    lines = [HEADER, ["---", *["---:"] * (len(HEADER) - 1)]]
    lines += [(name, *summary(group)) for name, group in groups.items()]
    table = "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
    return (
        f"{table}\n\nEach solver had {limit:g} s and {threads} thread{'s' * (threads > 1)}; HiGHS "
        f"is version {highspy.Highs().version()}. Means are geometric, and an unfinished run of "
        f"either counts as {limit:g} s. The last three columns compare our packing with HiGHS's."
    )


def summary(pairs: Sequence[tuple[Run, Run]]) -> list[object]:
    ours, theirs = zip(*pairs, strict=True)
    signs = [np.sign(own.profit - other.profit) for own, other in pairs]
    return [
        len(pairs),
        *(sum(run.proved for run in runs) for runs in (ours, theirs)),
        *(f"{geometric_mean(run.seconds for run in runs):.3g}" for runs in (ours, theirs)),
        speed_up(pairs),
        speed_up([(own, other) for own, other in pairs if own.proved and other.proved]),
        *(signs.count(sign) for sign in (-1, 0, 1)),
    ]


def speed_up(pairs: Sequence[tuple[Run, Run]]) -> str:
    ratios = [other.seconds / own.seconds for own, other in pairs]
    return f"{geometric_mean(ratios):,.1f}×" if ratios else "none"


if __name__ == "__main__":
    sys.exit(main())
