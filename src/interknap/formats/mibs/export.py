"""Write the two-level form with an index-based aux file, the most widely read of its forms."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from interknap.errors import InputError
from interknap.formats.numerals import numeral, numerals
from interknap.formats.source import FilePath, as_path, without_packing
from interknap.formats.writing import atomic_file
from interknap.inputs.checks import WHOLE_FLOATS, Row
from interknap.inputs.warning import warn
from interknap.instance import Instance, capacities_of, weight_rows_of

_SMALLEST_READ = 1e-12


class _Knapsack(NamedTuple):
    name: str
    variable: str
    coefficients: list[str]
    limit: str


def aux_target(path: FilePath) -> Path:
    return without_packing(as_path(path)).with_suffix(".aux")


def write_mibs(instance: Instance, path: FilePath, format: str) -> None:
    if path == "-" or aux_target(path) == as_path(path):
        raise InputError("MibS's format is two files: name the model's, such as model.mps")

    def per_copy(row: Row) -> list[str]:
        return numerals(row if instance.counts is None else np.repeat(row, instance.counts))

    profits = per_copy(instance.profits)
    knapsacks = [_Knapsack("budget", "x", per_copy(instance.costs), numeral(instance.budget))]
    limits = zip(weight_rows_of(instance), capacities_of(instance), strict=True)
    for number, (row, limit) in enumerate(limits):
        knapsacks.append(_Knapsack(f"cap{number}", "y", per_copy(row), numeral(limit)))
    lines = (_mps_lines if format == "mps" else _lp_lines)(profits, knapsacks)
    aux_lines = _aux_lines(profits, len(knapsacks) - 1)
    with atomic_file(aux_target(path)) as aux, atomic_file(path) as model:
        model.write("\n".join([*lines, ""]).encode())
        aux.write("\n".join([*aux_lines, ""]).encode())
    _warn_of_losses(instance)


def _warn_of_losses(instance: Instance) -> None:
    if instance.names is not None or instance.capacity_names is not None:
        warn("MibS's format cannot hold names: items are x0, x1, ... and y0, y1, ... in order")
    if instance.counts is not None:
        warn("MibS's format cannot hold counts: each copy became an item of its own")
    for row in (instance.costs, instance.weights, instance.profits):
        if row.max(initial=0) > WHOLE_FLOATS or ((row > 0) & (row <= _SMALLEST_READ)).any():
            warn("solvers read MPS and LP as floats: they round or drop numbers this extreme")
            return


def _aux_lines(profits: list[str], capacities: int) -> Iterator[str]:
    size = len(profits)
    yield from (f"N {size}", f"M {capacities + size}")
    yield from (f"LC {size + item}" for item in range(size))
    yield from (f"LR {1 + row}" for row in range(capacities + size))
    yield from (f"LO -{profit}" for profit in profits)
    yield "OS 1"


def _mps_lines(profits: list[str], knapsacks: list[_Knapsack]) -> Iterator[str]:
    def entry(first: str, second: str, value: str, kind: str = "") -> str:
        return f" {kind:2} {first:8}  {second:8}  {value}"  # fixed and free format alike

    items = range(len(profits))
    yield from ("NAME          interdiction", "ROWS", " N  profit")
    yield from (f" L  {knapsack.name}" for knapsack in knapsacks)
    yield from (f" L  r{item}" for item in items)
    yield from ("COLUMNS", entry("MARKER", "'MARKER'", f"{'':15}'INTORG'"))
    for variable in "xy":
        for item in items:
            if variable == "y":
                yield entry(f"y{item}", "profit", profits[item])
            for knapsack in knapsacks:
                if knapsack.variable == variable and knapsack.coefficients[item] != "0":
                    yield entry(f"{variable}{item}", knapsack.name, knapsack.coefficients[item])
            yield entry(f"{variable}{item}", f"r{item}", "1")
    yield from (entry("MARKER", "'MARKER'", f"{'':15}'INTEND'"), "RHS")
    yield from (entry("rhs", knapsack.name, knapsack.limit) for knapsack in knapsacks)
    yield from (entry("rhs", f"r{item}", "1") for item in items)
    yield "BOUNDS"
    yield from (entry("bound", f"{name}{item}", "1", "UP") for name in "xy" for item in items)
    yield "ENDATA"


def _lp_lines(profits: list[str], knapsacks: list[_Knapsack]) -> Iterator[str]:
    def terms(coefficients: list[str], variable: str) -> Iterator[str]:
        return (f"  + {number} {variable}{item}" for item, number in enumerate(coefficients))

    items = range(len(profits))
    # Readers number variables as they first meet them, so the objective names the leader's too.
    yield from ("Minimize", " profit:", *terms(["0"] * len(items), "x"), *terms(profits, "y"))
    yield "Subject To"
    for name, variable, coefficients, limit in knapsacks:
        yield from (f" {name}:", *terms(coefficients, variable), f"  <= {limit}")
    yield from (f" r{item}: x{item} + y{item} <= 1" for item in items)
    yield "Binary"
    yield from (f" {variable}{item}" for variable in "xy" for item in items)
    yield "End"
