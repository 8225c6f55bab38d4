"""The least budget that reaches a target: a bisection whose solves stop once they know the side."""

import math

import numpy as np

from interknap.errors import InputError
from interknap.inputs.checks import plain_number
from interknap.inputs.warning import unwarned
from interknap.instance import plan_costs
from interknap.problem.outcome import Outcome
from interknap.questions.budgets import budgets_for, full_plan
from interknap.questions.inquiry import Inquiry
from interknap.questions.target import Target
from interknap.result import Status
from interknap.runtime.arrays import Ints

# Beside budgets that a slice of time leaves undecided, so small a part of the gap can wait.
_NEGLIGIBLE_PART = 8
_LEAST_SECONDS_TO_FINISH = 1.0


class CostSearch:
    """Closes in on the least cost from both sides, in whole units of cost."""

    def __init__(self, inquiry: Inquiry, target: Target) -> None:
        """The budget of `inquiry` pays for every plan."""
        self.target = target
        self._inquiry = inquiry
        self._form = inquiry.form
        self.cost_bound = self._cost_of(inquiry.required_copies)
        """No plan that costs less reaches the target."""
        self._near_miss: Outcome | None = None
        self.best = inquiry.answer(full_plan(inquiry.instance) > 0, math.inf, target.least)
        if self.best.profit > target.most:
            least = "" if self.best.profit == self.best.ceiling else "at least "
            raise InputError(
                f"target: no plan holds the follower to {target.number}, since the protected items "
                f"alone earn {least}{inquiry.profit(self.best.profit)}"
            )

    @property
    def cost(self) -> int:
        return self._cost_of(self.best.interdicted)

    @property
    def is_proved(self) -> bool:
        return self.best.ceiling <= self.target.least and self.cost_bound >= self.cost

    def figures(self) -> tuple[int | float, int | float]:
        """The cost and its bound in the user's units."""
        (cost,), whole = plan_costs(self._inquiry.instance, self.best.interdicted), self.cost
        bound = cost if self.cost_bound >= whole else cost * self.cost_bound / whole
        return plain_number(cost), plain_number(bound)

    def run(self, start: Ints | None) -> None:
        if self.best.ceiling > self.target.least:  # the protected items' knapsack was cut short
            return self._inquiry.check()
        first = self._inquiry.required_copies if start is None else start
        self._decide(self._cost_of(first), next(self._inquiry.slices()), first)
        while True:
            for seconds in self._inquiry.slices():
                if not self._narrow(seconds):
                    break
            if not self._rescale():
                return None

    def finish(self) -> None:
        """Of the plans that cost no more, take the best, if that is found about as quickly."""
        self._inquiry.check()
        outcome = self._inquiry.solve(
            self._form._replace(budgets=(self.cost,)),
            start=self.best.interdicted,
            bound=self.best.bound,
            seconds=max(_LEAST_SECONDS_TO_FINISH, self._inquiry.clock.elapsed()),
            lean=True,
            report=self._report,
            gap=self._inquiry.options.gap,
        )
        if outcome.ceiling <= self.best.ceiling:
            self.best = outcome

    def _rescale(self) -> bool:
        """Rounded costs are finer under a smaller budget; return whether to search again there."""
        instance = self._inquiry.instance
        if not self.is_proved or not 0 < 2 * self.cost < self._form.budget:
            return False
        with unwarned():
            form = instance.with_budget(budgets_for(instance, self.best.interdicted)).integers
        if np.array_equal(form.cost_rows, self._form.cost_rows):
            return False
        self._form, self.cost_bound = form, int(form.costs @ self._inquiry.required_copies)
        # Finer costs let more plans in, so no bound from the coarse ones holds.
        self.best = self.best._replace(bound=0, status=Status.APPROXIMATE)
        return True

    def _narrow(self, seconds: float) -> bool:
        """Bisect as far as solves of this length can; return whether longer ones would help."""
        step = self._step
        undecided: list[int] = []
        needs_time, misses = False, 0
        while self.cost - self.cost_bound > self._inquiry.options.gap * self.cost:
            self._inquiry.check()
            low, high = self.cost_bound, self.cost - step
            undecided = [budget for budget in undecided if low <= budget <= high]
            if undecided:
                spans = (low, min(undecided) - step), (max(undecided) + step, high)
                negligible = (high - low) // _NEGLIGIBLE_PART if needs_time else 0
                low, high = max(spans, key=lambda span: span[1] - span[0])
                if high - low < negligible:
                    return needs_time
            # After two misses the plan in hand may well be the cheapest, which one solve can tell.
            budget = high if misses == 2 else (low + high) // 2 // step * step
            near = self._near_miss
            is_start = near is not None and self._cost_of(near.interdicted) <= budget
            status = self._decide(budget, seconds, near.interdicted if near and is_start else None)
            misses = misses + 1 if budget < self.cost_bound else 0
            if self.cost_bound <= budget < self.cost:
                undecided.append(budget)
                needs_time |= status is Status.TIME_LIMIT
        return False

    def _decide(self, budget: int, seconds: float, start: Ints | None) -> Status:
        outcome = self._inquiry.solve(
            self._form._replace(budgets=(budget,)),
            start=start,
            stop_value=self.target.least,
            stop_bound=self.target.most + 1,
            seconds=seconds,
            report=self._report,
        )
        if outcome.ceiling <= self.target.least:
            self.best = outcome
        elif outcome.bound > self.target.most:
            self.cost_bound = budget + self._step
        else:
            self._near_miss = outcome
        self._report()
        return outcome.status

    @property
    def _step(self) -> int:
        """Every plan costs a multiple of this."""
        return int(np.gcd.reduce(self._form.costs, initial=0)) or 1

    def _report(self, *_: int) -> None:
        if self._inquiry.is_watched:
            self._inquiry.report(*self.figures())

    def _cost_of(self, copies: Ints) -> int:
        return int(self._form.costs @ copies)
