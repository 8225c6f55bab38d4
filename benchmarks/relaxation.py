"""Check and time the paper's methods, and print Markdown tables.

    python benchmarks/relaxation.py FOLDER

FOLDER holds `.ki` files, such as bkpsolver's `instances`. Each answer is checked by code that the
solver does not share, and against the column `relaxation` of the folder's `reference.csv` if there
is one. Times are inside this process, after compilation. The exit status is 1 after any fault.
"""

import argparse
import csv
import random
import sys
import time
import tracemalloc
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import highspy
import numpy as np
from harness.cases import LITERATURE, Case, from_folder
from harness.checks import check_answer

import interknap
from interknap.generate import KINDS
from interknap.problem.follower import quick_response
from interknap.problem.presolve import presolve
from interknap.problem.progress import Progress
from interknap.relaxation import solve_fptas
from interknap.runtime.clock import Clock, OutOfTime

EPSILONS = ("1", "0.1", "0.01")
CHECKED_CELLS = 2e7
"""The follower's value is recomputed by a table where that has at most so many cells."""
PARTS = ("folder", "highs", "pruning", "scaling", "several")

faults: list[str] = []


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="a folder of .ki files")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="tables to print")
    parser.add_argument("--sample", type=int, default=40, help="instances in each comparison")
    parser.add_argument("--limit", type=float, default=3, help="seconds for a compared solver")
    arguments = parser.parse_args()
    cases = from_folder(arguments.folder)
    if not cases:
        parser.error(f"{arguments.folder} holds no .ki file")
    literature = [case for case in cases if case.group in LITERATURE] or cases
    sample = random.Random(1).sample(literature, min(arguments.sample, len(literature)))

    warm_up()
    tables = {
        "folder": partial(folder_table, cases, reference_values(arguments.folder)),
        "highs": partial(highs_table, sample, arguments.limit),
        "pruning": partial(pruning_table, sample, arguments.limit / 3),
        "scaling": scaling_table,
        "several": several_table,
    }
    for part in arguments.only:
        tables[part]()
    print(f"{len(faults)} faults", *faults, sep="\n")
    return 1 if faults else 0


def folder_table(cases: list[Case], references: dict[str, Fraction]) -> None:
    seconds = defaultdict(list)
    optimal = known = 0
    for case in cases:
        instance = case.load()
        exact, elapsed = timed(partial(interknap.solve, instance, method="relaxation"))
        seconds["`relaxation`"].append(elapsed)
        check(case, instance, exact, CHECKED_CELLS)
        optimum = references.get(case.name, exact.relaxed_value)
        expect(exact.relaxed_value == optimum, f"{case.name}: OPT_F is not {optimum}")
        expect(exact.value_is_exact, f"{case.name}: the follower's knapsack was cut short")
        known += case.best is not None
        optimal += exact.value == case.best
        for epsilon in EPSILONS:
            solve = partial(interknap.solve, instance, method="fptas", epsilon=float(epsilon))
            result, elapsed = timed(solve)
            seconds[f"`fptas`, ε = {epsilon}"].append(elapsed)
            check(case, instance, result, 0)
            kept = optimum <= result.relaxed_value <= (1 + Fraction(epsilon) / 2) * optimum
            expect(kept, f"{case.name}: ε = {epsilon} misses its guarantee")
    compared = sum(case.name in references for case in cases)
    print_table(
        f"All {len(cases):,} instances, the follower's response included. OPT_F was compared "
        f"with a reference on {compared:,}. Its plan has the best known value on {optimal:,} of "
        f"{known:,}.",
        ("method", "total (s)", "median (ms)", "slowest (ms)"),
        [(name, sum(s), 1000 * median(s), 1000 * max(s)) for name, s in seconds.items()],
    )


def highs_table(cases: list[Case], limit: float) -> None:
    groups = defaultdict(list)
    for case in cases:
        instance = case.load()
        solve = partial(interknap.solve, instance, method="relaxation")
        own = median(timed(solve)[1] for _ in range(3))
        optimum, theirs = solve_by_highs(instance, limit)
        agree = optimum is None or abs(optimum - solve().relaxed_value) <= 1e-4 * max(optimum, 1)
        expect(agree, f"{case.name}: HiGHS finds OPT_F = {optimum}")
        groups[case.group].append((own, theirs, optimum is None))
    rows = []
    every_run = [run for runs in groups.values() for run in runs]
    for name, runs in [*sorted(groups.items()), ("**all**", every_run)]:
        own, theirs, stopped = zip(*runs, strict=True)
        own, theirs = 1000 * geometric_mean(own), 1000 * geometric_mean(theirs)
        rows.append((name, len(runs), own, theirs, sum(stopped), theirs / own))
    print_table(
        "The whole `solve` against HiGHS's run on the same relaxation as a MILP, in geometric "
        f"means. A run that HiGHS did not finish counts as {limit:g} s.",
        ("group", "instances", "`relaxation` (ms)", "HiGHS (ms)", "unfinished", "speed-up"),
        rows,
    )


def solve_by_highs(instance: interknap.Instance, limit: float) -> tuple[float | None, float]:
    """Minimise α·C + Σβ subject to β + w·α ≥ p·(1 - x) and c·x ≤ B. Building it is not timed."""
    profits, (weights,), (costs,), (budget,), (capacity,) = presolve(instance.integers).problem
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("time_limit", limit)
    price = model.addVariable(obj=float(capacity))
    plan = [model.addBinary() for _ in profits]
    for profit, weight, interdicted in zip(profits.tolist(), weights.tolist(), plan, strict=True):
        surplus = model.addVariable(obj=1.0)
        model.addConstr(surplus + weight * price + profit * interdicted >= profit)
    if plan:
        model.addConstr(
            model.qsum(c * x for c, x in zip(costs.tolist(), plan, strict=True)) <= int(budget)
        )
    _, seconds = timed(model.run)
    if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None, limit
    return model.getObjectiveValue() * float(instance.integers.profit_unit), seconds


def pruning_table(cases: list[Case], limit: float) -> None:
    problems = [(case.name, presolve(case.load().integers).problem) for case in cases[::2]]
    rows = []
    for epsilon in EPSILONS:
        seconds, stopped = {True: [], False: []}, 0
        for name, problem in problems:
            answers = []
            for prune in (True, False):
                nothing = np.zeros(problem.size, np.bool_)
                progress = Progress(nothing, quick_response(problem, nothing), clock=Clock(limit))
                try:
                    answers.append(solve_fptas(problem, progress, float(epsilon), prune=prune))
                except OutOfTime:
                    stopped += 1
                seconds[prune].append(progress.clock.elapsed())
            factor = 1 + Fraction(epsilon) / 2
            kept = all(a.bound <= b.value <= factor * b.bound for a in answers for b in answers)
            expect(kept, f"{name}: the plain and the pruned scheme disagree at ε = {epsilon}")
        pruned, plain = (1000 * geometric_mean(seconds[prune]) for prune in (True, False))
        rows.append((epsilon, pruned, plain, stopped, plain / pruned))
    print_table(
        f"The FPTAS with and without pruning, in geometric means over {len(problems)} instances. "
        f"An unfinished run counts as {limit:g} s, so the true gain is larger.",
        ("ε", "pruned (ms)", "plain (ms)", "unfinished", "gain"),
        rows,
    )


def scaling_table() -> None:
    rows = []
    for name, options in (
        ("`relaxation`", {"method": "relaxation"}),
        ("`fptas`, ε = 0.01", {"method": "fptas", "epsilon": 0.01}),
    ):
        previous = None
        for items in (1000, 10_000, 100_000, 1_000_000):
            times = []
            for seed in range(3):
                instance = interknap.generate("uncorrelated", items, seed=seed)
                result, elapsed = timed(partial(interknap.solve, instance, **options))
                times.append(elapsed)
                finished = result.status in ("optimal", "approximate") and result.value_is_exact
                expect(finished, f"{name} did not finish {items:,} items")
            tracemalloc.start()
            interknap.solve(instance, **options)
            megabytes = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            growth = "" if previous is None else median(times) / previous
            previous = median(times)
            rows.append((name, items, 1000 * previous, growth, megabytes))
    print_table(
        "Uniform coefficients up to 1,000, with budget and capacity a fifth of their totals; the "
        "median of three instances. Memory is what the solve allocates at its peak.",
        ("method", "items", "time (ms)", "growth", "memory (MB)"),
        rows,
    )


def several_table() -> None:
    rows = []
    for items, capacities in ((200, 2), (60, 3)):
        times = []
        for kind in KINDS:
            instance = interknap.generate(kind, items, seed=1, capacities=capacities)
            result, elapsed = timed(partial(interknap.solve, instance, method="fptas", epsilon=0.1))
            times.append(elapsed)
            expect(result.guarantee is not None, f"{kind}: no guarantee with t = {capacities}")
        rows.append((capacities, items, 1000 * median(times), 1000 * max(times)))
    print_table(
        f"`fptas` at ε = 0.1 with several capacities, on the {len(KINDS)} generated families.",
        ("capacities", "items", "median (ms)", "slowest (ms)"),
        rows,
    )


def warm_up() -> None:
    """Compile the kernels, including those that only hard or large instances reach."""
    for kind, items, top, capacities in (
        ("strongly-correlated", 300, 10**6, 1),
        ("uncorrelated", 5000, 1000, 1),
        ("uncorrelated", 12, 1000, 1),
        ("uncorrelated", 12, 10**12, 1),
        ("strongly-correlated", 40, 1000, 3),
    ):
        instance = interknap.generate(
            kind, items, seed=1, coefficient_range=top, capacities=capacities
        )
        interknap.solve(instance, method="fptas", epsilon=0.001)
        interknap.solve(instance, method="relaxation", time_limit=2)


def reference_values(folder: Path) -> dict[str, Fraction]:
    if not (folder / "reference.csv").is_file():
        return {}
    with open(folder / "reference.csv", newline="") as file:
        rows = csv.DictReader(file)
        return {row["file"]: Fraction(row["relaxation"]) for row in rows if row.get("relaxation")}


def check(case: Case, instance: interknap.Instance, result: interknap.Result, cells: float) -> None:
    faults.extend(f"{case.name}: {fault}" for fault in check_answer(instance, result, cells)[0])
    expect(case.best is None or result.lower_bound <= case.best, f"{case.name}: bound too high")


def expect(holds: bool, fault: str) -> None:
    if not holds:
        faults.append(fault)


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def print_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def cell(value: object) -> str:
        if isinstance(value, float) and value < 100:
            return f"{value:.3g}"
        return f"{value:,.0f}" if isinstance(value, int | float) else str(value)

    lines = (header, ["---", *["---:"] * (len(header) - 1)], *rows)
    table = "\n".join(f"| {' | '.join(map(cell, line))} |" for line in lines)
    print(f"{caption}\n\n{table}\n", flush=True)


if __name__ == "__main__":
    sys.exit(main())
