"""The record of `importance`: for each item, the best plans without and with it, and bounds."""

from typing import NamedTuple

import numpy as np

from interknap.inputs.options import Options
from interknap.instance import Instance
from interknap.problem.outcome import Outcome, result_of
from interknap.problem.presolve import presolve_response
from interknap.result import Result, Status
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.clock import Clock

WITHOUT, WITH_ALL, WITH_SOME = range(3)
"""The variants of an item: the plans that take no copy of it, every copy, and at least one."""
NO_PLAN = np.iinfo(np.int64).max

_SECONDS_FOR_RELAXED_VALUE = 10.0


class _Stored(NamedTuple):
    """A plan and its packing, by how they differ from the reference: most plans differ little."""

    items: Ints
    copies: Ints
    ceiling: int
    seconds: float


class WhatIfs:
    """Arrays have a row for each variant and a column for each item, in whole units of profit."""

    def __init__(
        self, instance: Instance, options: Options, possible: Mask, first: Outcome
    ) -> None:
        self.instance = instance
        self.possible = possible
        self.values = np.full(possible.shape, NO_PLAN)
        self.bounds = np.where(possible, 0, NO_PLAN)
        self.stop = Status.APPROXIMATE
        self._method = options.method
        self._copies = instance.integers.copies_of(np.ones(len(instance), np.bool_))
        self._reference = first.copies
        self._plans: list[_Stored] = []
        self._sources = np.zeros(possible.shape, np.int64)

    def variants_of(self, plan: Ints) -> Mask:
        """The variants that allow this plan as it stands."""
        return np.stack((plan == 0, plan == self._copies, plan > 0)) & self.possible

    def offer(
        self, outcome: Outcome, preferred: Mask | None = None, *, widely: bool = False
    ) -> None:
        """Give a plan to every variant that it improves, and to the `preferred` ones in a tie.

        Adding an item never raises a plan's value, so it also serves the items that it can afford
        to add: those that the follower leaves anyway, or `widely` all of them.
        """
        form, plan = self.instance.integers, outcome.interdicted
        spare = np.array(form.budgets) - form.cost_rows @ plan
        addable = (form.cost_rows * (self._copies - plan) <= spare[:, None]).all(axis=0)
        served = self.variants_of(plan)
        served[1:] |= self.possible[1:] & addable & (widely | (outcome.packed == 0))
        better = outcome.ceiling < self.values
        if preferred is not None:
            better |= preferred & (outcome.ceiling == self.values)
        if (better := better & served).any():
            source = self.store(outcome)
            self._sources[better], self.values[better] = source, outcome.ceiling

    def offer_without_each(self, outcome: Outcome, items: Mask) -> None:
        """Give each item the plan less its own copies, of which each adds at most its profit."""
        ceilings = outcome.ceiling + outcome.interdicted * self.instance.integers.profits
        if (better := items & self.possible[WITHOUT] & (ceilings < self.values[WITHOUT])).any():
            self._sources[WITHOUT, better] = self.store(outcome)
            self.values[WITHOUT, better] = ceilings[better]

    def store(self, outcome: Outcome) -> int:
        items = np.flatnonzero((outcome.copies != self._reference).any(axis=0))
        self._plans.append(
            _Stored(items, outcome.copies[:, items], outcome.ceiling, outcome.seconds)
        )
        return len(self._plans) - 1

    def copies(self, variant: int, item: int) -> Ints:
        """The copies interdicted (row 0) and packed, in the best plan without or with the item."""
        copies = self._unpacked(self._sources[variant, item])
        if variant == WITH_ALL:
            copies[:, item] = self._copies[item], 0
        elif variant == WITHOUT:
            copies[0, item] = 0
        return copies

    def result(self, variant: int, item: int) -> Result | None:
        if not self.possible[variant, item]:
            return None
        stored = self._plans[self._sources[variant, item]]
        stored = stored._replace(ceiling=self.values.item(variant, item))
        return self._result(self.copies(variant, item), stored, int(self.bounds[variant, item]))

    def optimal_result(self, source: int) -> Result:
        stored = self._plans[source]
        return self._result(self._unpacked(source), stored, stored.ceiling)

    def _unpacked(self, source: int) -> Ints:
        copies, stored = self._reference.copy(), self._plans[source]
        copies[:, stored.items] = stored.copies
        return copies

    def _result(self, copies: Ints, stored: _Stored, bound: int) -> Result:
        form = self.instance.integers
        problem = presolve_response(form, copies[0]).problem
        outcome = Outcome(
            copies,
            profit=int(form.profits @ copies[1]),
            ceiling=stored.ceiling,
            bound=bound,
            status=self.stop,
            method=self._method,
            clock=Clock(_SECONDS_FOR_RELAXED_VALUE),
            seconds=stored.seconds,
            presolved_plan=(problem, np.zeros(problem.size, np.bool_)),
        )
        # A stop may leave all variants open, and saving them must not take longer than a solve.
        is_open = bound < stored.ceiling and self.stop is not Status.APPROXIMATE
        return result_of(self.instance, outcome, hurry=is_open)
