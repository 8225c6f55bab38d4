"""The bounds of a box or a vertex, for every plan at each of its optimal bases, in fractions."""

import math
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import pytest
from problems import blank_progress
from several_cases import SHAPES, random_problem
from several_trials import all_values, subset_sums

from interknap.exact.several.boxes.core_game import View, play_core
from interknap.exact.several.boxes.corners import unshear
from interknap.exact.several.boxes.listing import UNPACKED_SHARE, Terms, census_at
from interknap.exact.several.boxes.refining import (
    BOX,
    DOUBTFUL,
    FLOOR,
    LEVEL,
    LIST_VERTICES,
    PLAY_BOX,
    PLAY_VERTEX,
    STEP,
    SURVEY,
    TIGHT,
    refine_cases,
)
from interknap.exact.several.boxes.rooms import rooms_after_rounding
from interknap.exact.several.boxes.shared import Shared
from interknap.exact.several.boxes.survey import (
    CROSSING,
    UNPACKED,
    charge_by_program,
    sort_items,
    sum_of_largest_crossing,
    survey_box,
)
from interknap.exact.several.boxes.vertex import Vertex
from interknap.exact.several.game import Game
from interknap.relaxation.several.boxes import CORNERS, LEAST, SHEAR, point_box
from interknap.relaxation.several.vertices import Price

WIDTHS = (1e-13, 0.01, 0.3)


class Plan(NamedTuple):
    removed: np.ndarray
    value: int
    relaxed: Fraction


class Basis(NamedTuple):
    tight: np.ndarray
    price: Price
    plans: list


def solved(matrix, right):
    """The one solution of a square system, or None."""
    rows = [[*map(Fraction, row), Fraction(end)] for row, end in zip(matrix, right, strict=True)]
    for step in range(len(rows)):
        rows[step:] = sorted(rows[step:], key=lambda row: row[step] == 0)
        if rows[step][step] == 0:
            return None
        pivot = [entry / rows[step][step] for entry in rows[step]]
        rows = [[a - row[step] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[step] = pivot
    return np.array([row[-1] for row in rows])


def dual_bases(profits, weights):
    dimensions, size = weights.shape
    for count in range(1, dimensions + 1):
        for tight, items in product(*(combinations(range(n), count) for n in (dimensions, size))):
            prices = solved(weights[np.ix_(tight, items)].T, profits[list(items)])
            if prices is not None and prices.min() >= 0:
                denominator = math.lcm(*(price.denominator for price in prices))
                numerators = np.zeros(dimensions, object)
                numerators[list(tight)] = [int(price * denominator) for price in prices]
                yield list(tight), list(items), Price(tuple(numerators), denominator)


def is_feasible(weights, capacities, tight, items, reduced, kept):
    """Whether the basis has a packing of the kept items that agrees with its prices."""
    ties = [item for item in (kept & (reduced == 0)).nonzero()[0] if item not in items]
    for choice in product((0, 1), repeat=len(ties)):
        packed = (kept & (reduced > 0)).astype(int)
        packed[ties] = choice
        room = capacities - weights @ packed
        fractions = solved(weights[np.ix_(tight, items)], room[tight])
        if (
            0 <= fractions.min() <= fractions.max() <= 1
            and (weights[:, items] @ fractions <= room).all()
        ):
            return True
    return False


def optimal_bases(problem):
    """Each basis with the overloading plans for which it is optimal."""
    profits, weights, _, _, capacities = (part.astype(object) for part in problem)
    values, fits, allowed = all_values(problem)
    overloading = (allowed & ~fits).nonzero()[0]
    duals = []
    for tight, items, price in dual_bases(profits, weights):
        numerators = np.array(price.numerators, object)
        reduced = profits * price.denominator - numerators @ weights
        sums = subset_sums(np.maximum(reduced, 0)[None])[0, overloading]
        duals.append((tight, items, price, reduced, sums + capacities @ numerators))
    # By duality F is the least of these sums. Floats only choose the bases that are worth a check.
    rough = np.array([(dual[-1] / dual[2].denominator).astype(float) for dual in duals])
    bases, covered = [], set()
    for (tight, items, price, reduced, sums), mine in zip(duals, rough, strict=True):
        plans = []
        for place in (mine <= rough.min(axis=0) * (1 + 1e-12)).nonzero()[0]:
            kept = overloading[place] >> np.arange(problem.size) & 1 > 0
            if kept[items].all() and is_feasible(weights, capacities, tight, items, reduced, kept):
                relaxed = Fraction(sums[place], price.denominator)
                plans.append(Plan(~kept, int(values[overloading[place]]), relaxed))
                covered.add(place)
        if plans:
            bases.append(Basis(np.array(tight), price, plans))
    assert len(covered) == len(overloading)
    return bases


@cache
def cases(shape):
    """Every optimal basis of some problems with 1 to 3 budgets and 1 to 4 capacities."""
    found = []
    for dimensions, budgets, size in [
        (1, 2, 8),
        (2, 1, 9),
        (2, 3, 8),
        (3, 1, 8),
        (3, 2, 7),
        (4, 1, 7),
    ]:
        size -= 2 * (shape == "summed")  # where every set of items is a basis
        for seed in range(100):
            problem = random_problem(seed, size, dimensions, shape, budgets)
            _, fits, allowed = all_values(problem)
            if (allowed & ~fits).sum() > 3 and problem.dimensions >= dimensions - 1:
                break
        shared = Shared(Game(problem, blank_progress(problem)))
        found += [(shared, basis) for basis in optimal_bases(problem)]
    assert len(found) > 10
    return found


def box_around(problem, basis, width, random, is_sheared=False):
    """The basis's prices lie anywhere in it, and often next to a corner."""
    point = np.array(basis.price.normalised(problem))
    sides = np.zeros(len(point))
    sides[basis.tight] = width * point.max()
    if is_sheared:
        point[basis.tight[-1]] = point.sum()
    below = random.choice([0, 0.4, 1], len(point))
    box = point_box(point.tolist())[0]
    box[SHEAR] = is_sheared * (1 + basis.tight[-1])
    low, high, _ = box[CORNERS:].reshape(3, -1)
    low[:] = np.maximum(point * (1 - 1e-15) - below * sides, 0)
    high[:] = point * (1 + 1e-15) + (1 - below) * sides
    return box


def boxes(shape):
    random = np.random.default_rng(0)
    for (shared, basis), width in product(cases(shape), WIDTHS):
        box = box_around(shared.problem, basis, width, random, random.random() < 0.6)
        yield shared, basis, box, random


def after_step(shared, basis, box, step, **dials):
    """The cases that one step of the compiled search makes of a box."""
    dials = shared.dials._replace(**dials)
    cases = np.zeros((dials.few_candidates + 4, BOX + len(box)))
    cases[0, [STEP, TIGHT, LEVEL]] = step, (1 << basis.tight).sum(), step == PLAY_BOX
    cases[0, BOX:] = box
    return cases[: refine_cases(shared.desk, dials, cases, 1, np.inf, np.inf, 1)[0]]


def total(amounts, items):
    return sum(map(Fraction, amounts[items]))


def random_pays(problem, random):
    return problem.profits.max() * random.choice([0, 0.05, 0.3, 1, 3], problem.size)


@pytest.mark.parametrize("shape", SHAPES)
def test_both_bounds_on_the_relaxed_profit_hold_with_their_charges(shape):
    for shared, basis, box, random in boxes(shape):
        survey = shared.survey
        _, least, plain_loss = survey_box(survey, box, basis.tight, shared.problem.size)
        wanted = random.choice([0, plain_loss, np.inf])
        bound, _ = charge_by_program(survey, basis.tight, wanted)
        assert survey.charges.min() >= 0
        for plan in basis.plans:
            assert least <= plan.relaxed <= plan.value + Fraction(plain_loss)
            assert Fraction(bound) + total(survey.charges, plan.removed) <= plan.relaxed


@pytest.mark.parametrize("shape", SHAPES)
def test_a_box_encloses_each_of_its_vertices(shape):
    for shared, basis, box, _ in boxes(shape):
        found = after_step(shared, basis, box, LIST_VERTICES)
        low, high, _ = found[:, BOX + CORNERS :].reshape(len(found), 3, -1).swapaxes(0, 1)
        scaled = np.array(basis.price.numerators, object) * shared.problem.capacities
        point = scaled * Fraction(1, basis.price.denominator)
        holds = ((low <= point) & (point <= high)).all(axis=1)
        bounds = np.where(found[:, STEP] == DOUBTFUL, 0, found[:, BOX + LEAST])[holds]
        assert bounds.min() <= min(plan.relaxed for plan in basis.plans)
        assert found[holds, FLOOR].min() <= min(plan.value for plan in basis.plans)


@pytest.mark.parametrize("shape", SHAPES)
def test_no_step_lifts_a_floor_above_a_plan(shape):
    for shared, basis, box, random in boxes(shape):
        upright = np.empty_like(box)
        assert unshear(box, upright)
        wanted = float(random.choice([0, 1.5, 9]))
        steps = [(box, SURVEY), (box, PLAY_BOX)]
        if sort_items(shared.survey, upright) == len(basis.tight):
            steps.append((upright, PLAY_VERTEX))
        for start, step in steps:
            dials = {"wanted_charges": wanted, "vertex_charges": wanted, "least_charges": 0.0}
            (case,) = after_step(shared, basis, start, step, **dials)
            assert case.item(FLOOR) <= min(plan.value for plan in basis.plans)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_game_bounds_the_loss_in_a_box(shape):
    for shared, basis, box, random in boxes(shape):
        problem, survey, count = shared.problem, shared.survey, len(basis.tight)
        sort_items(survey, box)
        # A higher plain loss is as valid, and makes the table's own value count.
        plain_loss = sum_of_largest_crossing(survey, count) * random.choice([1, 4])
        rooms = rooms_after_rounding(problem.weights[:, survey.sides == CROSSING], count)
        upright = np.empty_like(box)
        unshear(box, upright)
        prices, radii = shared.prices_of(upright)
        view = View(prices, radii, survey.scaled.middles, survey.sides, plain_loss, rooms, False)
        pays = random_pays(problem, random)
        loss, core, *_ = play_core(problem, view, pays, shared.board(1))
        for plan in basis.plans:
            paid = total(pays[core], plan.removed[core])
            assert plan.value >= plan.relaxed - Fraction(loss) - paid


def vertices(shape):
    """Each vertex as an exact point, and as a tiny box if only the basis crosses that."""
    random = np.random.default_rng(0)
    for shared, basis in cases(shape):
        point = np.array(basis.price.normalised(shared.problem))
        exact = Vertex(shared, point.nonzero()[0], point_box(point.tolist())[0], basis.price, 0)
        yield shared, basis, exact, random
        tiny = box_around(shared.problem, basis, random.choice(WIDTHS), random)
        if sort_items(shared.survey, tiny) == len(basis.tight):
            yield shared, basis, Vertex(shared, basis.tight, tiny, None, 0), random


@pytest.mark.parametrize("shape", SHAPES)
def test_the_game_bounds_the_loss_at_a_vertex(shape):
    gained = 0
    for shared, basis, vertex, random in vertices(shape):
        view, pays = vertex._survey(0.0).view, random_pays(shared.problem, random)
        view = view._replace(plain_loss=view.plain_loss * random.choice([1, 4]))
        loss, core, *_ = play_core(shared.problem, view, pays, shared.board(1))
        gained += loss < view.plain_loss
        for plan in basis.plans:
            paid = total(pays[core], plan.removed[core])
            assert plan.value >= plan.relaxed - Fraction(loss) - paid
    assert gained


@pytest.mark.parametrize("shape", SHAPES)
def test_a_census_keeps_each_plan_at_its_own_value(shape):
    for shared, basis, vertex, random in vertices(shape):
        problem, priced = shared.problem, vertex._survey(random.choice([0, 1.4]))
        pays = random.uniform(0.1, 1) * priced.charges
        if len(problem.budgets) == 1:
            pays = np.where(priced.view.sides == UNPACKED, UNPACKED_SHARE * priced.charges, pays)
        loss, core, *_ = play_core(problem, priced.view, pays, shared.board(1))
        terms = Terms(loss, np.where(np.isin(np.arange(problem.size), core), pays, 0))
        for plan in basis.plans:
            # The terms must hold for the least value that the game allows, not just the true one.
            least = plan.relaxed - Fraction(loss) - total(terms.pays, plan.removed)
            aim = max(math.ceil(least), 0)
            census = census_at(problem, priced, terms, terms.fixed_items(priced, aim))
            chosen = plan.removed[census.listed]
            assert chosen.sum() + plan.removed[census.is_open].sum() == plan.removed.sum()
            assert not (census.is_open & census.in_base).any()
            assert Fraction(census.base) - total(census.gains, chosen) <= least <= plan.value
            for row, limit in zip(census.rows, census.limits, strict=True):
                assert total(row, chosen) <= limit
