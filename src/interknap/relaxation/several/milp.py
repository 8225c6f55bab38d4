"""OPT_F by HiGHS, for when the candidate prices are too many.

With normalised prices u_j = α_j·C_j and shares w_ij / C_j, the relaxation is the MILP

    minimise  Σ u_j + Σ β_i   subject to   β_i + share_i·u + p_i·x_i ≥ p_i   and   c·x ≤ B.

HiGHS works in floats. Its plans are rechecked and valued exactly. It never sees a badly scaled
model, since extreme coefficients are moved in the direction that can only lower the optimum, and
its bound is lowered by more than its tolerances allow it to be wrong.
"""

import logging
import subprocess
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from interknap.problem import Problem
from interknap.problem.progress import Progress
from interknap.relaxation.several.descent import price_plan, relaxed_optimum
from interknap.relaxation.several.enumeration import Incumbent, solve_price
from interknap.relaxation.several.highs_process import solve_with_highs
from interknap.relaxation.several.leader import affordable_items
from interknap.relaxation.several.vertices import Price
from interknap.runtime.arrays import Floats
from interknap.runtime.children import Child, ChildEnded

logger = logging.getLogger(__name__)

# In the model, the best known value is _SCALE and each limit is 1.
_SCALE = 100.0
_SMALLEST = 1e-6
_TOLERANCE = 1e-8
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": _TOLERANCE,
    "mip_feasibility_tolerance": _TOLERANCE,
    "primal_feasibility_tolerance": _TOLERANCE,
    "dual_feasibility_tolerance": _TOLERANCE,
    # HiGHS starts from a good plan, so its heuristics and restarts only cost time.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
}
_PATIENCE = 0.005


def margin(problem: Problem) -> float:
    """The share of the best value that comes off HiGHS's bound.

    A reduced cost that is wrong by the tolerance moves the bound by that much of its variable's
    range; the margin is ten times the sum of these.
    """
    return 10 * _TOLERANCE * (2 * problem.size + problem.dimensions + 1)


def solve_milp(
    problem: Problem,
    progress: Progress,
    best: Incumbent,
    *,
    meanwhile: Iterator[object] | None = None,
) -> None:
    """Improve `best`, which has a plan of positive value, until HiGHS ends.

    This thread advances `meanwhile` as it waits, and stops HiGHS if that ends first.
    """
    unit = best.value / Fraction(_SCALE)
    task = (*_model(problem, progress, best, float(unit)), _OPTIONS)
    try:
        highs = Child(solve_with_highs, "HiGHS", subprocess.DEVNULL)
    except OSError as error:
        logger.warning("HiGHS could not start: %s", error)
        return
    with highs:
        highs.send(task)
        while True:
            progress.check()
            try:
                kind, content = highs.receive(_PATIENCE if meanwhile is None else 0)
            except TimeoutError:
                if meanwhile is not None and next(meanwhile, None) is None:
                    return
                continue
            except ChildEnded as end:
                if end.status:
                    logger.warning("%s", end)
                return
            if kind == "solution":
                _take_solution(problem, progress, best, np.array(content[: problem.size]))
            elif (bound := Fraction(content - _SCALE * margin(problem)) * unit) <= best.value:
                best.raise_bound(bound)


def _take_solution(problem: Problem, progress: Progress, best: Incumbent, values: Floats) -> None:
    plan = values > 0.5
    if (problem.cost_rows @ plan <= problem.budgets).all():
        best.offer(plan)
    else:  # within the budget only by a tolerance, but its prices are still good
        price = Price(*relaxed_optimum(problem, plan)[1:])
        solve_price(problem, progress, best, price, effort=2**22)


def _model(
    problem: Problem, progress: Progress, best: Incumbent, unit: float
) -> tuple[tuple[Any, ...], list[float]]:
    """The arguments of HiGHS's `passModel`, with columns x, β and u; and the best plan in them."""
    size, dimensions = problem.size, problem.dimensions
    # An item above the best value must be interdicted anyway, since it fits alone.
    profits = np.minimum(problem.profits / unit, 2 * _SCALE)
    profits[profits < _SMALLEST * _SCALE] = 0
    shares = problem.weights / np.maximum(problem.capacities, 1)[:, None]
    shares[(shares > 0) & (shares < _SMALLEST)] = _SMALLEST
    affordable, budgets = affordable_items(problem), len(problem.budgets)
    costs = problem.cost_rows / np.maximum(problem.budgets, 1)[:, None] * affordable
    costs[costs < _SMALLEST] = 0

    items = np.arange(size)
    prices = np.broadcast_to(2 * size + np.arange(dimensions), (size, dimensions))
    columns = np.append(np.column_stack((items, size + items, prices)), np.tile(items, budgets))
    entries = np.append(np.column_stack((profits, np.ones(size), shares.T)), costs)
    firsts = np.append(items * (dimensions + 2), size * (dimensions + 2 + np.arange(budgets)))
    starts = np.cumsum(np.append(0, entries != 0))[firsts]
    is_plan = np.arange(2 * size + dimensions) < size
    row_wise, minimise = 2, 1
    model = (
        len(is_plan), size + budgets, np.count_nonzero(entries), row_wise, minimise, 0.0,
        1.0 * ~is_plan,
        np.zeros(len(is_plan)),
        np.concatenate((affordable, profits, np.full(dimensions, 2 * _SCALE))),
        np.append(profits, np.full(budgets, -np.inf)),
        np.append(np.full(size, np.inf), np.full(budgets, 1 + _TOLERANCE)),
        starts.astype(np.int32),
        columns[entries != 0].astype(np.int32),
        entries[entries != 0],
        is_plan.astype(np.int32),
    )  # fmt: skip
    paid = price_plan(problem, progress, best.plan).prices * problem.capacities / unit
    start = np.concatenate((best.plan, np.maximum(profits * ~best.plan - paid @ shares, 0), paid))
    return model, start.tolist()
