"""Measure the methods for several capacities, check each answer, and print Markdown tables.

    python benchmarks/several.py FOLDER

FOLDER holds instances as JSON, and a reference.csv with the columns file, relaxation, best, proved
and knapsack_optimum. Instances without a `best` are left to records.py.
"""

import argparse
import csv
import json
import time
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median

import highspy
import numpy as np

import interknap

PARTS = ("follower", "relaxation", "exact", "generated", "fptas")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=PARTS, action="append", help="run just this part")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds per solve")
    parser.add_argument("--baseline-limit", type=float, default=8, help="seconds per cut loop")
    parser.add_argument(
        "--baseline-every", type=int, default=1, help="run the cut loop on every Nth instance"
    )
    parser.add_argument("--seeds", type=int, default=3, help="for each generated family")
    parser.add_argument("--threads", type=int, help="default: one per core")
    options = parser.parse_args()
    with (options.folder / "reference.csv").open() as table:
        cases = [Case(options.folder, row) for row in csv.DictReader(table)]
    known = [case for case in cases if case.row["best"]]
    interknap.compile_kernels()
    parts = {
        "follower": lambda: follower(known),
        "relaxation": lambda: relaxation(known, options),
        "exact": lambda: exact(known, options),
        "generated": lambda: generated(options),
        "fptas": lambda: fptas(options),
    }
    for part in options.only or PARTS:
        parts[part]()


class Case:
    def __init__(self, folder: Path, row: dict[str, str]) -> None:
        self.row, self.name = row, Path(row["file"]).stem
        self.instance = interknap.read(folder / row["file"])
        data = json.loads((folder / row["file"]).read_text())
        self.profits, self.costs = np.array(data["profits"]), np.array(data["costs"])
        self.weights, self.capacities = np.atleast_2d(data["weights"]), np.ravel(data["capacity"])
        self.budget = data["budget"]

    def solve(self, options: argparse.Namespace, method: str) -> tuple[interknap.Result, float]:
        """A result that was checked against the file's own numbers, and its seconds."""
        started = time.perf_counter()
        result = interknap.solve(
            self.instance, method=method, time_limit=options.time_limit, threads=options.threads
        )
        seconds = time.perf_counter() - started
        plan, packed = list(result.interdicted), list(result.packed)
        require(self.costs[plan].sum() <= self.budget, self.name, "the plan is over budget")
        fits = (self.weights[:, packed].sum(axis=1) <= self.capacities).all()
        require(fits and not set(plan) & set(packed), self.name, "the packing is infeasible")
        require(self.profits[packed].sum() <= result.value, self.name, "the value is too low")
        best = min(result.value, int(self.row["best"] or result.value))
        require(result.lower_bound <= best, self.name, "the bound is too high")
        return result, seconds


def require(holds: bool, name: str, fault: str) -> None:
    if not holds:
        raise SystemExit(f"{name}: {fault}")


def print_table(title: str, header: list[str], rows: list[list[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)


def follower(cases: list[Case]) -> None:
    """The costs go back in as a capacity, which gives the knapsack whose optimum is published."""
    times = []
    for case in cases:
        instance = interknap.Instance(
            profits=case.profits,
            weights=np.vstack((case.costs, case.weights)),
            costs=np.ones_like(case.costs),
            budget=0,
            capacity=np.append(case.budget, case.capacities),
        )
        started = time.perf_counter()
        value = interknap.evaluate(instance, []).value
        times.append(time.perf_counter() - started)
        require(value == int(case.row["knapsack_optimum"]), case.name, "another knapsack optimum")
    row = [len(cases), f"{sum(times):.3f}", f"{max(times):.3f}"]
    print_table("The follower", ["published optima reproduced", "total s", "slowest s"], [row])


def relaxation(cases: list[Case], options: argparse.Namespace) -> None:
    times, errors = [], []
    for case in cases:
        result, seconds = case.solve(options, "relaxation")
        times.append(seconds)
        errors.append(abs(float(result.relaxed_value) - float(case.row["relaxation"])))
        require(errors[-1] <= 0.001, case.name, "the relaxation differs from the reference")
    header = ["instances", "largest difference", "total s", "slowest s"]
    row = [len(cases), f"{max(errors):.5f}", f"{sum(times):.2f}", f"{max(times):.2f}"]
    print_table("The relaxation", header, [row])


def exact(cases: list[Case], options: argparse.Namespace) -> None:
    times, proved, improved, compared = [], 0, [], []
    for index, case in enumerate(cases):
        result, seconds = case.solve(options, "exact")
        times.append(seconds)
        proved += result.status == "optimal"
        require(result.value <= int(case.row["best"]), case.name, "worse than the best known")
        packing = best_packing(case, list(result.interdicted), options.time_limit)
        require(case.profits @ packing <= result.value, case.name, "HiGHS packs more")
        if result.value < int(case.row["best"]):
            improved.append([case.name, case.row["best"], result.value, result.status.value])
        if index % options.baseline_every == 0:
            started = time.perf_counter()
            optimum = cut_loop(case, options.baseline_limit)
            compared.append((seconds, time.perf_counter() - started, optimum is not None))
            agrees = optimum is None or result.lower_bound <= optimum <= result.value
            require(agrees, case.name, "the cut loop proves another optimum")
    header = ["instances", "proved", "total s", "geometric mean s", "slowest s"]
    figures = (sum(times), geometric_mean(times), max(times))
    print_table("Exact", header, [[len(cases), proved, *(f"{s:.3f}" for s in figures)]])

    def comparison(label: str, runs: list[tuple[float, float, bool]]) -> list[object]:
        speedup = f"{geometric_mean(loop / own for own, loop, _ in runs):.0f}×" if runs else "–"
        return [label, len(runs), speedup]

    print_table(
        f"Against a plain cut loop on HiGHS, stopped after {options.baseline_limit:g} s",
        ["instances", "count", "speed-up, geometric mean"],
        [
            comparison("all; a stopped loop counts with its time so far", compared),
            comparison("those that the loop proved", [run for run in compared if run[2]]),
        ],
    )
    print_table("Values below the reference's", ["instance", "was", "now", "status"], improved)


def generated(options: argparse.Namespace) -> None:
    """Weights and costs are uniform up to 1,000, and each limit is a fifth of its total."""
    rows = []
    for capacities, items in ((2, 50), (2, 100), (2, 200), (2, 1000), (3, 100), (3, 1000)):
        results = []
        for follows_weight, seed in product((False, True), range(options.seeds)):
            random = np.random.default_rng(100 + seed)
            costs, profits, *weights = random.integers(1, 1001, (capacities + 2, items))
            if follows_weight:
                profits = sum(weights) // capacities + random.integers(1, 501, items)
            limits = {"budget": costs.sum() // 5, "capacity": np.sum(weights, axis=1) // 5}
            instance = interknap.Instance(profits=profits, weights=weights, costs=costs, **limits)
            results.append(
                interknap.solve(instance, time_limit=options.time_limit, threads=options.threads)
            )
        gaps, seconds = [result.gap for result in results], [result.seconds for result in results]
        figures = gaps.count(0), f"{max(gaps):.2%}", f"{median(seconds):.2f}"
        rows.append([capacities, f"{items:,}", len(results), *figures])
    header = ["capacities", "items", "instances", "proved", "largest gap", "median s"]
    print_table(f"Generated instances, with a limit of {options.time_limit:g} s", header, rows)


def fptas(options: argparse.Namespace) -> None:
    rows = []
    for items, capacities in ((200, 2), (60, 3)):
        for kind in ("uncorrelated", "strongly-correlated"):
            times, excesses = [], []
            for seed in range(3):
                instance = interknap.generate(kind, items, seed=seed, capacities=capacities)
                result = interknap.solve(instance, method="fptas", time_limit=options.time_limit)
                require(result.guarantee is not None, kind, "the FPTAS did not finish")
                times.append(result.seconds)
                reference = interknap.solve(instance, method="relaxation", time_limit=2)
                excesses.append(float(result.relaxed_value / reference.relaxed_value) - 1)
                require(excesses[-1] <= 0.1 / (1 + capacities), kind, "the guarantee is broken")
            rows.append([kind, items, capacities, f"{max(times):.2f}", f"{max(excesses):.2%}"])
    header = ["family", "items", "capacities", "slowest of 3, s", "most above the relaxation"]
    print_table("The FPTAS at ε = 0.1", header, rows)


def new_model() -> highspy.Highs:
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("mip_rel_gap", 0.0)
    return model


def best_packing(case: Case, plan: list[int], seconds: float) -> np.ndarray:
    model, size = new_model(), len(case.profits)
    model.setOptionValue("time_limit", seconds)
    model.addBinaries(size)
    for item in plan:
        model.changeColBounds(item, 0, 0)
    columns = np.arange(size, dtype=np.int32)
    model.changeColsCost(size, columns, -1.0 * case.profits)
    for row, capacity in zip(case.weights, case.capacities, strict=True):
        model.addRow(-np.inf, capacity, size, columns, 1.0 * row)
    model.run()
    return np.array(model.getSolution().col_value) > 0.5


def cut_loop(case: Case, limit: float) -> int | None:
    """The optimum, or None at the limit: solve the leader's MILP again after each packing's cut."""
    deadline = time.perf_counter() + limit
    model, size = new_model(), len(case.profits)
    model.addBinaries(size)
    model.addVariable(obj=1)
    columns = np.arange(size + 1, dtype=np.int32)
    model.addRow(-np.inf, case.budget, size, columns[:-1], 1.0 * case.costs)
    plan, best = [], case.profits.sum()
    while (left := deadline - time.perf_counter()) > 0:
        earned = case.profits * best_packing(case, plan, left)
        best = min(best, earned.sum())
        model.addRow(earned.sum(), np.inf, size + 1, columns, np.append(earned, 1.0))
        model.setOptionValue("time_limit", max(deadline - time.perf_counter(), 0.0))
        model.run()
        if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        if model.getObjectiveValue() > best - 0.5:
            return int(best)
        plan = np.flatnonzero(np.array(model.getSolution().col_value[:size]) > 0.5).tolist()
    return None


if __name__ == "__main__":
    main()
