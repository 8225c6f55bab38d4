"""Write the two-level form, the most widely read.

Its aux file is index-based, or name-based beside a packed model, as in BOBILib.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from interknap.errors import InputError
from interknap.formats.numerals import numeral, numerals
from interknap.formats.source import FilePath, as_path, without_packing
from interknap.formats.writing import atomic_file
from interknap.inputs.checks import WHOLE_FLOATS, Row
from interknap.inputs.costs import total_cost, without
from interknap.inputs.warning import warn
from interknap.instance import Instance, budgets_of, capacities_of, cost_rows_of, weight_rows_of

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

    def per_copy(row: Row) -> Row:
        return row if instance.counts is None else np.repeat(row, instance.counts)

    profits = numerals(per_copy(without(instance.profits, instance.profits < 0)))
    knapsacks = []
    budgets, capacities = budgets_of(instance), capacities_of(instance)
    budget_names = [f"budget{at}" for at in range(len(budgets))] if len(budgets) > 1 else ["budget"]
    capacity_names = [f"cap{at}" for at in range(len(capacities))]
    for variable, names, rows, limits in (
        ("x", budget_names, cost_rows_of(instance), budgets),
        ("y", capacity_names, weight_rows_of(instance), capacities),
    ):
        for name, row, limit in zip(names, rows, limits, strict=True):
            finite = without(row, row == math.inf)
            bound = math.ceil(total_cost(finite, instance.counts)) if limit == math.inf else limit
            knapsacks.append(_Knapsack(name, variable, numerals(per_copy(finite)), numeral(bound)))
    fates = np.full(len(instance), -1)
    fates[list(instance.protected)], fates[list(instance.required)] = 0, 1
    fixed = {f"x{at}": str(fate) for at, fate in enumerate(per_copy(fates).tolist()) if fate >= 0}
    lines = (_mps_lines if format == "mps" else _lp_lines)(profits, knapsacks, fixed)
    if (bare := without_packing(as_path(path))) != as_path(path):
        aux_lines = _named_aux_lines(profits, capacity_names, bare, format)
    else:
        aux_lines = _aux_lines(profits, len(budgets), len(capacities))
    with atomic_file(aux_target(path)) as aux, atomic_file(path) as model:
        model.write("\n".join([*lines, ""]).encode())
        aux.write("\n".join([*aux_lines, ""]).encode())
    _warn_of_losses(instance)


def _warn_of_losses(instance: Instance) -> None:
    if instance.names or instance.capacity_names or instance.budget_names:
        warn("MibS's format cannot hold names: items are x0, x1, ... and y0, y1, ... in order")
    if instance.counts is not None:
        warn("MibS's format cannot hold counts: each copy became an item of its own")
    costs, limits = instance.costs, (*budgets_of(instance), *capacities_of(instance))
    if math.inf in limits or (costs == math.inf).any() or (instance.profits < 0).any():
        warn("MibS's format got no inf and no negative profit, but numbers with the same effect")
    for row in (costs[costs != math.inf], instance.weights, instance.profits):
        if row.max(initial=0) > WHOLE_FLOATS or ((row > 0) & (row <= _SMALLEST_READ)).any():
            warn("solvers read MPS and LP as floats: they round or drop numbers this extreme")
            return


def _aux_lines(profits: list[str], budgets: int, capacities: int) -> Iterator[str]:
    size = len(profits)
    yield from (f"N {size}", f"M {capacities + size}")
    yield from (f"LC {size + item}" for item in range(size))
    yield from (f"LR {budgets + row}" for row in range(capacities + size))
    yield from (f"LO -{profit}" for profit in profits)
    yield "OS 1"


def _named_aux_lines(
    profits: list[str], capacities: list[str], model: Path, format: str
) -> Iterator[str]:
    rows = [*capacities, *(f"r{item}" for item in range(len(profits)))]
    yield from ("@NUMVARS", str(len(profits)), "@NUMCONSTRS", str(len(rows)), "@VARSBEGIN")
    yield from (f"y{item} -{profit}" for item, profit in enumerate(profits))
    yield from ("@VARSEND", "@CONSTRSBEGIN", *rows, "@CONSTRSEND")
    yield from ("@NAME", "interdiction", f"@{format.upper()}", model.name)


def _mps_lines(
    profits: list[str], knapsacks: list[_Knapsack], fixed: dict[str, str]
) -> Iterator[str]:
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
    for name in (f"{variable}{item}" for variable in "xy" for item in items):
        yield entry("bound", name, fixed.get(name, "1"), "FX" if name in fixed else "UP")
    yield "ENDATA"


def _lp_lines(
    profits: list[str], knapsacks: list[_Knapsack], fixed: dict[str, str]
) -> Iterator[str]:
    def terms(coefficients: list[str], variable: str) -> Iterator[str]:
        return (f"  + {number} {variable}{item}" for item, number in enumerate(coefficients))

    items = range(len(profits))
    # Readers number variables as they first meet them, so the objective names the leader's too.
    yield from ("Minimize", " profit:", *terms(["0"] * len(items), "x"), *terms(profits, "y"))
    yield "Subject To"
    for name, variable, coefficients, limit in knapsacks:
        yield from (f" {name}:", *terms(coefficients, variable), f"  <= {limit}")
    yield from (f" r{item}: x{item} + y{item} <= 1" for item in items)
    if fixed:  # some readers reset the bounds of a binary variable
        yield from ("Bounds", *(f" {name} = {value}" for name, value in fixed.items()))
        yield from ("General", *(f" {name}" for name in fixed))
    yield "Binary"
    variables = (f"{variable}{item}" for variable in "xy" for item in items)
    yield from (f" {name}" for name in variables if name not in fixed)
    yield "End"
