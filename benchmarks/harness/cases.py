"""The instances of a run, and what is already known about them."""

import csv
import random
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

import interknap

LITERATURE = ("CCLW", "DCS", "DeNegre", "FMS", "TRS")
FAMILIES = (
    "inverse-strongly-correlated",
    "profit-ceiling",
    "circle",
    "spanner",
    "multiple-strongly-correlated",
    "unit-costs",
    "heavy-tails",
)


@dataclass(frozen=True)
class Case:
    name: str
    group: str
    kind: str
    load: Callable[[], interknap.Instance]
    path: Path | None = None
    published: int | None = None
    """The value in the `.ans` file."""
    best: int | None = None
    """The lowest value known."""
    proof: str = ""
    """Who proved `best` optimal."""


def from_folder(folder: Path) -> list[Case]:
    """Every `.ki` file, with its row of `reference.csv`, or else its notes and `.ans` file."""
    references = {}
    if (folder / "reference.csv").is_file():
        with open(folder / "reference.csv", newline="") as file:
            references = {row["file"]: row for row in csv.DictReader(file)}
    cases = []
    for path in sorted(folder.rglob("*.ki")):
        name = path.relative_to(folder).as_posix()
        row = references.get(name) or _own_notes(path)
        published, best = (int(row[key]) if row[key] else None for key in ("published", "best"))
        load = partial(interknap.read, path)
        cases.append(
            Case(name, row["group"], row["kind"], load, path, published, best, row["proof"])
        )
    return cases


def _own_notes(path: Path) -> dict[str, str]:
    lines = path.read_text().splitlines()[6:]
    notes = dict(words for line in lines if len(words := line.split()) == 2)
    answer = path.with_suffix(".ans")
    value = answer.read_text().strip() if answer.is_file() else ""
    return {
        "group": notes.get("group", path.parent.name),
        "kind": notes.get("class", ""),
        "published": value,
        "best": value,
        "proof": "ans" if value else "",
    }


def generated(
    kinds: Iterable[str],
    sizes: Iterable[int],
    ranges: Iterable[int],
    shares: Iterable[float],
    seeds: Iterable[int],
) -> list[Case]:
    """One case per combination; budget and capacity take the same share of their totals."""
    return [
        Case(
            f"{kind}/n{size}-r{top}-share{share}-seed{seed}",
            kind,
            "",
            partial(
                interknap.generate,
                kind,
                size,
                seed=seed,
                coefficient_range=top,
                budget_share=share,
                capacity_share=share,
            ),
        )
        for kind, size, top, share, seed in product(kinds, sizes, ranges, shares, seeds)
    ]


def stratified(cases: list[Case], each: int, seed: int, share: float = 1.0) -> list[Case]:
    """That `share` of every group and kind, but at most `each` cases, drawn at random."""
    strata = defaultdict(list)
    for case in cases:
        strata[case.group, case.kind].append(case.name)
    chosen = set()
    for stratum, names in strata.items():
        count = min(each, max(1, round(share * len(names))))
        chosen.update(random.Random(f"{seed}{stratum}").sample(names, count))
    return [case for case in cases if case.name in chosen]


def drawn(cases: list[Case], count: int, seed: int) -> list[Case]:
    """At most `count` of the cases that are files, drawn at random."""
    files = [case for case in cases if case.path is not None]
    return random.Random(seed).sample(files, min(count, len(files)))
