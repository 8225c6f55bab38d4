"""Solve the OR and SAC-94 sets, check each answer, and print it beside the published figures.

    python benchmarks/records.py OR SAC --output records.csv

Each folder holds instances as JSON, and a reference.csv. That has the columns file, split,
tightness, number, best and bound for the OR set, and file and optimum for SAC-94. A run goes on
where its output ends. In the output, a plan has a 1 for each interdicted item.
"""

import argparse
import csv
import json
import sys
from collections.abc import Iterable
from fnmatch import fnmatch
from pathlib import Path
from statistics import median

import numpy as np

import interknap

Row = dict[str, str]
COLUMNS = ("instance", "value", "value_is_exact", "lower_bound", "seconds", "time_limit", "plan")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--match", default="*", help="such as '*_1-*' for the OR sample")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds per solve")
    parser.add_argument("--threads", type=int, help="default: one per core")
    options = parser.parse_args()

    references = {
        folder / row["file"]: row
        for folder in options.folders
        for row in read_rows(folder / "reference.csv")
        if fnmatch(Path(row["file"]).stem, options.match)
    }
    solve_missing(references, options)
    results = {row["instance"]: row for row in read_rows(options.output)}
    rows = [reference | results[path.stem] for path, reference in references.items()]
    print_or_set([row for row in rows if "tightness" in row])
    print_sac_set([row for row in rows if "optimum" in row])
    conflicts = [row["instance"] for row in rows if contradicts(row)]
    print(f"\nResults that contradict a published figure: {', '.join(conflicts) or 'none'}.")
    return int(bool(conflicts))


def read_rows(path: Path) -> list[Row]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def solve_missing(paths: Iterable[Path], options: argparse.Namespace) -> None:
    output = options.output
    done = {row["instance"] for row in read_rows(output)} if output.exists() else set()
    missing = [path for path in paths if path.stem not in done]
    if missing:
        interknap.compile_kernels()
    with output.open("a", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        if file.tell() == 0:
            writer.writerow(COLUMNS)
        for path in missing:
            instance = interknap.read(path)
            result = interknap.solve(
                instance, time_limit=options.time_limit, threads=options.threads
            )
            plan = "".join(map(str, checked_plan(path, result)))
            exact, limit = "yes" if result.value_is_exact else "no", f"{options.time_limit:g}"
            figures = result.value, exact, result.lower_bound, f"{result.seconds:.3f}", limit
            writer.writerow((path.stem, *figures, plan))
            file.flush()


def checked_plan(path: Path, result: interknap.Result) -> np.ndarray:
    """Check the plan and the packing against the file's own numbers."""
    data = json.loads(path.read_text())
    plan, packed = np.zeros((2, len(data["profits"])), int)
    plan[list(result.interdicted)] = packed[list(result.packed)] = 1
    profit = packed @ data["profits"]
    if not (
        (np.atleast_2d(data["costs"]) @ plan <= data["budget"]).all()
        and (np.atleast_2d(data["weights"]) @ packed <= data["capacity"]).all()
        and not plan @ packed
        and (profit == result.value if result.value_is_exact else profit <= result.value)
        and result.lower_bound <= result.value
    ):
        raise SystemExit(f"{path.stem}: the answer does not agree with the file")
    return plan


def published(row: Row) -> tuple[float | None, float | None]:
    """The best value and the best bound, where there is one."""
    best, bound = (row.get(key, row.get("optimum")) for key in ("best", "bound"))
    return float(best) if best else None, float(bound) if bound else None


def own(row: Row) -> tuple[int, int]:
    return int(row["value"]), int(row["lower_bound"])


def gap(value: float | None, bound: float | None) -> float | None:
    return None if value is None or bound is None else (value - bound) / value


def contradicts(row: Row) -> bool:
    (best, bound), (value, lower_bound) = published(row), own(row)
    return (best is not None and lower_bound > best) or (bound is not None and value < bound)


def median_gap(gaps: Iterable[float | None]) -> str:
    known = [gap for gap in gaps if gap is not None]
    return f"{median(known):.2%}" if known else "–"


def table_line(labels: list[str], rows: list[Row]) -> list[object]:
    ours, theirs = [gap(*own(row)) for row in rows], [gap(*published(row)) for row in rows]
    values = [(own(row)[0], best) for row in rows if (best := published(row)[0]) is not None]
    better, worse = sum(a < b for a, b in values), sum(a > b for a, b in values)
    counts = len(rows), ours.count(0), theirs.count(0)
    return [*labels, *counts, median_gap(ours), median_gap(theirs), f"{better} / {worse}"]


def print_or_set(rows: list[Row]) -> None:
    if not rows:
        return
    groups: dict[tuple[int, float], list[Row]] = {}
    for row in rows:
        groups.setdefault((int(row["split"]), float(row["tightness"])), []).append(row)
    header = ["split", "tightness", "instances", "proved", "published proofs", "median gap"]
    header += ["published median gap", "plans better / worse than published"]
    lines = [table_line([f"{part:g}" for part in key], groups[key]) for key in sorted(groups)]
    for line in (header, ["---:"] * len(header), *lines, table_line(["**all**", ""], rows)):
        print("|", " | ".join(map(str, line)), "|")

    loose = [
        row
        for row in rows
        if row["budgets"] != "1" and (row["capacities"] == "1" or float(row["tightness"]) >= 0.5)
    ]
    print(
        f"\nMedian gap of the {len(loose)} with several budgets, and one capacity or a tightness "
        f"of 0.5 or more: {median_gap(gap(*own(row)) for row in loose)}."
    )
    compared = [row for row in rows if gap(*published(row)) is not None]
    narrow = sum(gap(*own(row)) <= gap(*published(row)) for row in compared)
    print(f"Gaps no wider than the published one: {narrow} of {len(compared)}.")
    tight = [row for row in compared if int(row["capacities"]) >= 5 and row["tightness"] == "0.25"]
    lower = [row["instance"] for row in tight if own(row)[1] < published(row)[1]]
    print(
        f"Of the {len(tight)} published bounds with five or more capacities and tightness 0.25, "
        f"these are higher than ours: {', '.join(lower) or 'none'}."
    )


def print_sac_set(rows: list[Row]) -> None:
    if rows:
        proved = sum(own(row) == published(row) for row in rows)
        seconds = [float(row["seconds"]) for row in rows]
        print(
            f"\nSAC-94: {proved} of {len(rows)} proved at their published optima, in "
            f"{sum(seconds):.1f} s together; the slowest took {max(seconds):.2f} s."
        )


if __name__ == "__main__":
    sys.exit(main())
