"""The plans whose optimal prices are one vertex: the core game, fixing, and then a census."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from interknap.exact.several.boxes.core_game import View, play_core
from interknap.exact.several.boxes.listing import UNPACKED_SHARE, Priced, Terms, census_at
from interknap.exact.several.boxes.rooms import rooms_after_rounding, rooms_of_vertex
from interknap.exact.several.boxes.shared import Shared, whole_bound
from interknap.exact.several.boxes.survey import (
    CROSSING,
    PACKED,
    UNPACKED,
    charge_by_program,
    program_work,
    sort_items,
    sum_of_largest_crossing,
)
from interknap.exact.several.cases import Refining
from interknap.exact.several.census import Pace, log_count, take_census
from interknap.relaxation.several.vertices import Price
from interknap.runtime.arrays import Floats, Ints
from interknap.runtime.turns import Steps

_PYTHON_WORK = 80_000


class _Rule(NamedTuple):
    """An item pays a `share` of its charge, after `offset` times the loss has come off that."""

    share: float
    offset: float
    wanted_charges: float


# What is left of the charges limits a census. No rule is best everywhere, so all are tried where
# the census looks long.
_PAY_RULES = (
    _Rule(0.7, 0.1, 1.0), _Rule(0.5, 0.0, 0.8), _Rule(0.6, 0.0, 1.4), _Rule(0.9, 0.25, 1.0),
    _Rule(0.75, 0.0, 0.8), _Rule(0.7, 0.3, 1.4), _Rule(0.3, 0.0, 0.8), _Rule(0.15, 0.0, 0.0),
)  # fmt: skip
# Logarithms of a census's plans: no further table is worth its work, and no rule is worth a trial.
_SHORT_CENSUS, _LONG_CENSUS = 7.0, 13.0


class Vertex:
    """A tiny box that only the basis crosses; or with `price`, an exact point that more may."""

    __slots__ = (
        "_box", "_is_fine", "_level", "_loss", "_pace", "_price", "_rule", "_shared", "_tight",
        "bound",
    )  # fmt: skip

    def __init__(
        self, shared: Shared, tight: Ints, box: Floats, price: Price | None, bound: int
    ) -> None:
        self._shared, self._tight, self._box, self._price = shared, tight, box, price
        self.bound, self._level, self._loss = bound, 0, math.inf
        self._is_fine = False
        self._rule: int | None = None
        self._pace: Pace | None = None

    def note_game(self, level: int, loss: float, waste: float) -> None:
        self._level, self._loss = level, min(self._loss, loss)
        self._is_fine = waste < self._shared.dials.fine * self._loss

    def refine(self) -> Refining:
        shared, problem = self._shared, self._shared.problem
        priced = self._survey(shared.dials.vertex_charges)
        yield _PYTHON_WORK + program_work(problem, len(self._tight))
        if priced is None:
            return []
        self._loss = min(self._loss, priced.view.plain_loss)
        if (bound := whole_bound(priced.least, priced.view.plain_loss)) > self.bound:
            self.bound = bound
        elif self._is_fine or self._level == shared.finest or self._census_is_short(priced):
            yield from self._enumerate()
        else:
            outcome = play_core(problem, priced.view, priced.charges, shared.board(self._level + 1))
            self.note_game(self._level + 1, outcome.loss, outcome.waste)
            self.bound = max(self.bound, whole_bound(priced.least, outcome.loss))
            yield outcome.work
        return [self]

    def _survey(self, wanted_charges: float) -> Priced | None:
        shared, tight = self._shared, self._tight
        problem, survey = shared.problem, shared.survey
        sort_items(survey, self._box)
        if self._price is not None:
            survey.sides[:] = np.sign(self._price.signed_profits(problem))
        sides = survey.sides.copy()
        crossing = problem.weights[:, sides == CROSSING]
        fractional = min(crossing.shape)
        plain_loss = sum_of_largest_crossing(survey, fractional)
        least, _ = charge_by_program(survey, tight, wanted_charges * plain_loss)
        if least == math.inf:
            return None
        loose = sorted(set(range(problem.dimensions)).difference(tight.tolist()))
        is_simple = crossing.shape[1] == len(tight)
        if is_simple:
            rooms = rooms_of_vertex(crossing, loose)
        else:
            rooms = rooms_after_rounding(crossing, fractional)
        prices, radii = shared.prices_of(self._box)
        view = View(
            prices, radii, survey.scaled.middles.copy(), sides, plain_loss, rooms, is_simple
        )
        changes = np.abs(survey.scaled.priced_costs - survey.surpluses * (sides == PACKED))
        return Priced(
            view, loose, least, survey.budget_prices.copy(), survey.charges.copy(), changes
        )

    def _census_is_short(self, priced: Priced) -> bool:
        if self._level < self._shared.dials.vertex_levels:
            return False
        spare = self._shared.game.cutoff - priced.least + self._loss
        changes = priced.changes[priced.view.sides == PACKED]
        return log_count(changes / 2, spare) < _SHORT_CENSUS + self._level

    def _enumerate(self) -> Steps:
        problem, game = self._shared.problem, self._shared.game
        priced, terms = yield from self._choose_terms()
        self._pace = self._pace or Pace()
        changes = terms.changes_left(problem, priced)
        aim = self._pace.aim(changes, priced.least - terms.loss, self.bound, game.cutoff)
        # A fixed item cannot be removed in the game either, which may lower the loss.
        is_fixed = terms.fixed_items(priced, aim)
        if (is_fixed & (terms.pays < np.inf)).any():
            replayed = yield from self._play(priced, np.where(is_fixed, np.inf, terms.pays))
            if replayed.loss < terms.loss:
                terms = replayed
                is_fixed |= terms.fixed_items(priced, aim)
        bound = yield from take_census(
            game, census_at(problem, priced, terms, is_fixed), aim, self._pace
        )
        self.bound = max(self.bound, bound)

    def _choose_terms(self) -> Generator[int, None, tuple[Priced, Terms]]:
        """The terms that leave the fewest plans to list."""
        shared, problem = self._shared, self._shared.problem
        first = shared.pay_rule if self._rule is None else self._rule
        tried = []
        for rule in (first, *(rule for rule in range(len(_PAY_RULES)) if rule != first)):
            share, offset, wanted_charges = _PAY_RULES[rule]
            priced = self._survey(wanted_charges)
            assert priced is not None
            pays = share * np.maximum(priced.charges - offset * self._loss, 0)
            if len(problem.budgets) == 1:
                pays = np.where(
                    priced.view.sides == UNPACKED, UNPACKED_SHARE * priced.charges, pays
                )
            terms = yield from self._play(priced, pays)
            spare = shared.game.cutoff - priced.least + terms.loss
            tried.append(
                (log_count(terms.changes_left(problem, priced), spare), rule, priced, terms)
            )
            if self._rule is not None or tried[0][0] <= _LONG_CENSUS or not self._level:
                return priced, terms
        _, self._rule, priced, terms = min(tried)
        shared.pay_rule = self._rule
        return priced, terms

    def _play(self, priced: Priced, pays: Floats) -> Generator[int, None, Terms]:
        shared = self._shared
        outcome = play_core(shared.problem, priced.view, pays, shared.board(self._level))
        yield _PYTHON_WORK + outcome.work
        counted = np.zeros(len(pays))
        counted[outcome.core] = pays[outcome.core]
        return Terms(outcome.loss, counted)
