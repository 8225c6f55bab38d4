"""Time `method="exact"` with one capacity, check every answer, and print the tables.

    python benchmarks/exact.py folder FOLDER --output rows.csv [--peer BKPSOLVER]
    python benchmarks/exact.py versions FOLDER OTHER_CHECKOUT [--literature]
    python benchmarks/exact.py families --output rows.csv [--peer BKPSOLVER]
    python benchmarks/exact.py million --output rows.csv
    python benchmarks/exact.py report rows.csv --plot solved.png --new-results open.csv

A run appends to its output and skips the instances already there, so it can be resumed. The exit
status is 1 if an answer fails a check or contradicts a known value.

The comparison with bkpsolver that takes about three minutes:

    python benchmarks/exact.py folder FOLDER --literature --output rows.csv --peer BKPSOLVER \\
        --peer-share 0.3 --peer-time-limit 2 --whole-share 0.03
"""

import argparse
import os
import sys
from pathlib import Path

from harness import cases, reports, versions
from harness.peer import Peer
from harness.runs import Runner, read_rows


def main() -> int:
    parser = _parser()
    arguments = parser.parse_args()
    if arguments.mode == "versions":
        clock = "process_time" if arguments.cpu_time else "perf_counter"
        settings = versions.Settings(arguments.time_limit, arguments.threads, clock)
        rows = versions.compare(_cases(arguments), arguments.other, settings)
        print(reports.versions_markdown(rows))
        return int(any(row["faults"] for row in rows))
    if arguments.mode == "report":
        rows = list(
            {row["name"]: row for path in arguments.rows for row in read_rows(path)}.values()
        )
    else:
        if arguments.peer and not os.access(arguments.peer, os.X_OK):
            parser.error(f"{arguments.peer} is not an executable")
        chosen = _cases(arguments)
        _run(chosen, arguments)
        names = {case.name for case in chosen}
        rows = [row for row in read_rows(arguments.output) if row["name"] in names]
    print(reports.markdown(rows))
    if arguments.plot:
        reports.plot_solved(rows, arguments.plot)
    if arguments.new_results:
        reports.write_new_results(rows, arguments.new_results)
    return int(any(row["faults"] for row in rows))


def _cases(arguments: argparse.Namespace) -> list[cases.Case]:
    if arguments.mode == "million":
        return cases.generated(["uncorrelated"], [10**6], [1000], [0.2], range(arguments.seeds))
    if arguments.mode == "families":
        chosen = cases.generated(
            arguments.kind or cases.FAMILIES,
            arguments.items,
            arguments.ranges,
            arguments.shares,
            range(arguments.seeds),
        )
    else:
        groups = {*arguments.group, *(cases.LITERATURE if arguments.literature else ())}
        chosen = [
            case
            for case in cases.from_folder(arguments.folder)
            if (not groups or case.group in groups)
            and (not arguments.kind or case.kind in arguments.kind)
            and (not arguments.open or case.published is None)
        ]
    if not chosen:
        raise SystemExit("no instance matches")
    return cases.stratified(
        chosen, arguments.sample or len(chosen), arguments.seed, arguments.share
    )


def _run(chosen: list[cases.Case], arguments: argparse.Namespace) -> None:
    limit, threads = arguments.time_limit, arguments.threads
    peer_limit = arguments.peer_time_limit or limit
    peer = arguments.peer and Peer(arguments.peer, threads, peer_limit, arguments.peer_gigabytes)
    for_peer = cases.stratified(chosen, len(chosen), arguments.seed, arguments.peer_share)
    whole = cases.drawn(for_peer, round(arguments.whole_share * len(chosen)), arguments.seed)
    runner = Runner(limit, threads, arguments.check_cells, peer)
    runner.run(chosen, for_peer, whole, arguments.output)


def _parser() -> argparse.ArgumentParser:
    showing = argparse.ArgumentParser(add_help=False)
    add = showing.add_argument
    add("--plot", type=Path, help="draw instances proved against time")
    add("--new-results", type=Path, help="CSV of formerly open instances and corrected values")

    solving = argparse.ArgumentParser(add_help=False)
    add = solving.add_argument
    add("--time-limit", type=float, default=10.0, help="seconds per instance and solver")
    add("--threads", type=int, default=2, help="for each solver")
    add("--sample", type=int, help="run at most this many instances of each group and kind")
    add("--share", type=float, default=1.0, help="run this share of each group and kind")
    add("--seed", type=int, default=0, help="of the samples")

    files = argparse.ArgumentParser(add_help=False)
    add = files.add_argument
    add("folder", type=Path)
    add("--group", nargs="+", default=[])
    add("--kind", nargs="+")
    add("--literature", action="store_true", help=f"the groups {', '.join(cases.LITERATURE)}")
    add("--open", action="store_true", help="only instances with no published optimum")

    running = argparse.ArgumentParser(add_help=False, parents=[solving, showing])
    add = running.add_argument
    add("--output", type=Path, required=True, help="CSV that gets one row per instance")
    add("--check-cells", type=float, default=3e8, help="largest table for checking a value")
    add("--peer", type=Path, help="a bkpsolver executable to time as well")
    add("--peer-share", type=float, default=1.0, help="of each group and kind, to give to it")
    add("--peer-gigabytes", type=float, default=12.0, help="its memory cap")
    add("--peer-time-limit", type=float, help="its seconds per instance, if not --time-limit")
    add("--whole-share", type=float, default=0.0, help="of the files, to time as whole processes")

    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    modes = parser.add_subparsers(dest="mode", required=True)
    modes.add_parser("folder", parents=[files, running], help="a folder of .ki files")

    about = "values and warm times beside another checkout"
    add = modes.add_parser("versions", parents=[files, solving], help=about).add_argument
    add("other", type=Path, help="the root of the other checkout")
    add("--cpu-time", action="store_true", help="instead of wall time, for a busy machine")

    add = modes.add_parser("families", parents=[running], help="generated families").add_argument
    add("--kind", nargs="+", help=f"by default {', '.join(cases.FAMILIES)}")
    add("--items", type=int, nargs="+", default=[40, 100, 200])
    add("--ranges", type=int, nargs="+", default=[100, 1000], help="of the coefficients")
    add("--shares", type=float, nargs="+", default=[0.1, 0.3], help="of budget and capacity")
    add("--seeds", type=int, default=1, help="instances of each combination")

    add = modes.add_parser("million", parents=[running], help="10^6 uniform items").add_argument
    add("--seeds", type=int, default=1, help="number of instances")

    add = modes.add_parser("report", parents=[showing], help="tables of saved rows").add_argument
    add("rows", type=Path, nargs="+", help="a later file's row replaces an earlier one's")
    return parser


if __name__ == "__main__":
    sys.exit(main())
