"""From the saved rows to the tables, the plot and the list of new results."""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean, median

from harness.cases import LITERATURE
from harness.runs import Row

_LARGE = 1000


def markdown(rows: list[Row]) -> str:
    parts = [_own_table(rows)]
    if compared := _compared(rows):
        parts += [_peer_table(compared), _peer_notes(rows)]
    if whole := [row for row in rows if row.get("process_seconds")]:
        parts.append(_process_notes(whole))
    return "\n\n".join([*parts, *_findings(rows)])


def versions_markdown(rows: list[Row]) -> str:
    header = ("group", "instances", "proved", "by the other", "mean ms", "other ms", "speed-up")
    lines: list[Sequence[object]] = [
        (
            name,
            f"{len(members):,}",
            f"{sum(map(_proved, members)):,}",
            f"{sum(row['other_status'] == 'optimal' for row in members):,}",
            _figure(_mean_milliseconds(members, "seconds")),
            _figure(_mean_milliseconds(members, "other_seconds")),
            _speed_up(members, "other_seconds"),
        )
        for name, members in _sections(rows)
    ]
    faults = [f"- {row['name']}: {row['faults']}" for row in rows if row["faults"]]
    verdict = "\n".join(["Disagreements:", "", *faults]) if faults else "No disagreements."
    return f"{_table(header, lines)}\n\nMeans are geometric. {verdict}"


def _compared(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["peer_status"] not in ("", "refused")]


def _proved(row: Row) -> bool:
    return row["status"] == "optimal"


def _sections(rows: list[Row]) -> Iterator[tuple[str, list[Row]]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row["group"] not in LITERATURE, row["group"], row["kind"]].append(row)
    for (_, group, kind), members in sorted(groups.items()):
        yield f"{group} {kind}".strip(), members
    literature = [row for row in rows if row["group"] in LITERATURE]
    if 0 < len(literature) < len(rows):
        yield "**literature set**", literature
    if formerly_open := [row for row in rows if row["open"]]:
        yield "**formerly open**", formerly_open
    yield "**all**", rows


def _table(header: Sequence[str], lines: list[Sequence[object]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in (header, rule, *lines))


def _figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def _mean_milliseconds(rows: list[Row], column: str) -> float:
    return 1000 * geometric_mean(max(float(row[column]), 1e-6) for row in rows)


def _own_table(rows: list[Row]) -> str:
    header = ("group", "instances", "proved", "mean ms", "total s", "longest s", "peak MB")
    lines: list[Sequence[object]] = [
        (
            name,
            f"{len(members):,}",
            f"{sum(map(_proved, members)):,}",
            _figure(_mean_milliseconds(members, "seconds")),
            _figure(sum(float(row["seconds"]) for row in members)),
            _figure(max(float(row["seconds"]) for row in members)),
            max(int(row["megabytes"]) for row in members),
            f"{100 * max(float(row['gap']) for row in members):.2g}%",
        )
        for name, members in _sections(rows)
    ]
    return _table((*header, "largest gap"), lines) + "\n\nMeans are geometric."


def _speed_up(rows: list[Row], theirs: str = "peer_seconds", ours: str = "seconds") -> str:
    if not rows:
        return "–"
    ratio = _mean_milliseconds(rows, theirs) / _mean_milliseconds(rows, ours)
    return f"{_figure(ratio)}×"


def _peer_table(rows: list[Row]) -> str:
    header = ("group", "compared", "proved", "by bkpsolver", "mean ms", "bkpsolver ms", "speed-up")
    lines: list[Sequence[object]] = []
    for name, members in _sections(rows):
        finished = [row for row in members if row["peer_status"] == "optimal"]
        both = list(filter(_proved, finished))
        lines.append(
            (
                name,
                f"{len(members):,}",
                f"{sum(map(_proved, members)):,}",
                f"{len(finished):,}",
                _figure(_mean_milliseconds(members, "seconds")),
                _figure(_mean_milliseconds(members, "peer_seconds")),
                _speed_up(members),
                _speed_up(both),
                _speed_up([row for row in both if row.get("loop_seconds")], ours="loop_seconds"),
            )
        )
    return _table((*header, "where both finish", "the same, in a loop"), lines)


def _peer_notes(rows: list[Row]) -> str:
    ends = Counter(row["peer_status"] for row in rows)
    missed = [row["name"] for row in rows if row["peer_status"] == "optimal" and not _proved(row)]
    return (
        f"bkpsolver ran out of time on {ends['time_limit']} instances, out of memory on "
        f"{ends['memory_limit']}, and crashed on {ends['crashed']}; all these count at its time "
        f"limit. It refused {ends['refused']} in which a cost exceeds the budget; these are left "
        f"out. Proved by bkpsolver alone: {', '.join(missed) or 'none'}."
    )


def _process_notes(rows: list[Row]) -> str:
    middle = median(float(row["process_seconds"]) for row in rows)
    notes = f"As a whole process with a warm cache, the median of {len(rows)} took {middle:.2f} s."
    if both := [row for row in rows if row["peer_process_seconds"]]:
        ours, theirs = "process_seconds", "peer_process_seconds"
        notes += (
            f" On the {len(both)} that bkpsolver finished too, the mean was "
            f"{_figure(_mean_milliseconds(both, ours))} ms against its "
            f"{_figure(_mean_milliseconds(both, theirs))} ms: a speed-up of "
            f"{_speed_up(both, theirs, ours)}."
        )
    return notes


def _findings(rows: list[Row]) -> Iterator[str]:
    checks = Counter(row["value_check"] for row in rows)
    yield (
        f"Every plan and packing was checked. The value was confirmed by the fractional bound on "
        f"{checks['bound']:,} instances and by a plain table on {checks['table']:,}; "
        f"{checks['']:,} were too large for that table."
    )
    faults = [f"- {row['name']}: {row['faults']}" for row in rows if row["faults"]]
    yield "\n".join(["Faults and disagreements:", "", *faults]) if faults else "No disagreements."
    if corrected := list(filter(_corrects, rows)):
        changes = (f"{row['name']} ({row['published']} → {row['value']})" for row in corrected)
        yield f"Published values that are too high: {', '.join(changes)}."
    if unproved := [row for row in rows if not _proved(row)]:
        columns = ("name", "group", "kind", "items", "status", "value", "lower_bound", "gap")
        yield _table(
            ("not proved", *columns[1:]), [[row[key] for key in columns] for row in unproved]
        )
        if gaps := [float(row["gap"]) for row in unproved if int(row["items"]) >= _LARGE]:
            yield f"Largest gap with {_LARGE:,} items or more: {100 * max(gaps):.2g}%."


def _corrects(row: Row) -> bool:
    return bool(row["published"]) and int(row["value"]) < int(row["published"])


def write_new_results(rows: list[Row], path: Path) -> None:
    """The value and bound of each formerly open instance and each corrected published value."""
    columns = ("name", "items", "published", "value", "lower_bound", "status")
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(row for row in rows if row["open"] or _corrects(row))


def plot_solved(rows: list[Row], path: Path) -> None:
    """Instances proved against time; with a peer, only those that both solvers were given."""
    from matplotlib.figure import Figure

    rows = _compared(rows) or rows
    limit = max(float(row["time_limit"]) for row in rows)
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axis = figure.subplots()
    for solver, prefix, colour, dashes in (
        ("interknap", "", "#0072b2", "-"),
        ("bkpsolver", "peer_", "#d55e00", "--"),
    ):
        finished = (row for row in rows if row[f"{prefix}status"] == "optimal")
        if times := sorted(float(row[f"{prefix}seconds"]) for row in finished):
            axis.step(
                [times[0], *times, max(limit, times[-1])],
                [*range(len(times) + 1), len(times)],
                dashes,
                where="post",
                color=colour,
                label=f"{solver}: {len(times):,}",
            )
    axis.set(xscale="log", xlabel="seconds per instance", ylim=(0, 1.03 * len(rows)))
    axis.set_ylabel(f"proved optimal, of {len(rows):,}")
    axis.grid(alpha=0.3)
    axis.spines[["top", "right"]].set_visible(False)
    axis.legend(loc="lower right", frameon=False)
    figure.savefig(path, dpi=150)
