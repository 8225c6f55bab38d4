"""Each proof for several capacities or budgets, forced on its own against brute force."""

from contextlib import contextmanager, nullcontext

import numpy as np
import pytest
from problems import blank_progress
from several_cases import SHAPES, mixed_problem

from interknap.exact.schedule.several import solve_several
from interknap.exact.several import fitting
from interknap.exact.several.boxes import search_boxes
from interknap.exact.several.cuts import Search
from interknap.exact.several.game import Game
from interknap.exact.several.lists import search_lists
from interknap.problem.progress import Progress, Response
from interknap.runtime.turns import Crew


def subset_sums(rows):
    """The sums of each row over every set of items, whose bits are the index."""
    sums = np.zeros((len(rows), 1), np.int64)
    for column in rows.T:
        sums = np.hstack((sums, sums + column[:, None]))
    return sums


def all_values(problem):
    """For each set of kept items: K, whether they fit, and whether the budgets allow it."""
    fits = (subset_sums(problem.weights) <= problem.capacities[:, None]).all(axis=0)
    values = subset_sums(problem.profits[None])[0] * fits
    for item in range(problem.size):
        pairs = values.reshape(-1, 2, 2**item)
        pairs[:, 1] = pairs.max(axis=1)
    allowed = (subset_sums(problem.cost_rows) <= problem.budgets[:, None]).all(axis=0)[::-1]
    return values, fits, allowed


def by_cases(search):
    def steps(game, crew):
        yield from search(game).steps(crew)
        yield from fitting.steps(game, crew)

    return steps


def by_cuts(game, crew):
    search = Search(game, game.progress.value)
    yield from search.run(np.inf, crew)
    game.raise_bound(search.threshold)


def by_all(game, crew):
    solve_several(game.problem, game.progress)
    yield 0


PROOFS = {
    "boxes": by_cases(search_boxes),
    "lists": by_cases(search_lists),
    "cuts": by_cuts,
    "all": by_all,
}


# Small instances would go straight to a census, whose quick follower would refute most plans.
_BOXES = "interknap.exact.several.boxes."
_TABLES = {f"{_BOXES}vertex._SHORT_CENSUS": -99.0, f"{_BOXES}vertex._LONG_CENSUS": -1.0}
_COARSE = {f"{_BOXES}shared._MOST_CELLS": 2**15}
SETTINGS = {
    "games at vertices": ("boxes", _TABLES | _COARSE),
    "games in boxes": (
        "boxes",
        _COARSE
        | {
            f"{_BOXES}shared._FEW_CANDIDATES": 4,
            f"{_BOXES}shared._LEAST_CHARGES": 0.0,
            f"{_BOXES}shared._ERROR_SHARE": 9.0,
        },
    ),
    "compiled games at vertices": ("boxes", _COARSE | {f"{_BOXES}shared._FEW_ITEMS": 0}),
    "low aims": (
        "boxes",
        _TABLES | _COARSE | {"interknap.exact.several.census._FIRST_LEVEL": -2.0},
    ),
    "fixed by prices": ("lists", {"interknap.knapsack.several.lister._MANY": 0}),
    "exact follower": ("boxes", {"interknap.exact.several.refuting._MOST_CHANGES": 1}),
    "lists at low aims": ("lists", {"interknap.exact.several.census._FIRST_LEVEL": -2.0}),
}


@contextmanager
def settings(name):
    proof, values = SETTINGS[name]
    with pytest.MonkeyPatch.context() as patch:
        for target, value in values.items():
            patch.setattr(target, value)
        yield proof


def check_proof(problem, proof, *, nearly_solved=False, threads=1):
    """If `nearly_solved`, only the optimal plans are of interest, so every margin counts."""
    values, fits, allowed = all_values(problem)
    optimum = int(values[allowed].min())
    if optimum == 0:
        return
    progress = blank_progress(problem, threads=threads)
    if nearly_solved:
        unit = int(np.gcd.reduce(problem.profits))
        nothing = progress.plan
        progress = Progress(nothing, Response(nothing, 0, optimum + unit), threads=threads)
    game = Game(problem, progress)
    with Crew(threads, progress.clock) as crew:
        for _ in PROOFS[proof](game, crew):
            assert progress.lower_bound <= optimum
            assert game.overloading_bound <= values[allowed & ~fits].min(initial=2**62)
    assert progress.lower_bound == progress.value == optimum
    plan, (packed, profit, _) = progress.best
    kept = int(~plan @ 2 ** np.arange(problem.size))
    assert allowed[kept] and values[kept] == optimum
    assert fits[packed @ 2 ** np.arange(problem.size)] and not (plan & packed).any()
    assert problem.profits @ packed == profit


def trial(seed, proof, size=9):
    problem = mixed_problem(seed // len(SHAPES), SHAPES[seed % len(SHAPES)], size - seed % 4)
    if problem.size:
        check_proof(problem, proof, nearly_solved=seed % 5 < 3, threads=1 + (seed % 7 == 0))


def _named_trial(name):
    def run(seed):
        with settings(name) if name in SETTINGS else nullcontext(name) as proof:
            trial(seed, proof, size=7 if name == "games in boxes" else 10)

    run.__name__ = name
    return run


TRIALS = [_named_trial(name) for name in (*PROOFS, *SETTINGS)]
