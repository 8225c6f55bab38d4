"""The solves of `importance`: the best plan, then each variant that this plan does not settle."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from interknap.inputs.options import Options
from interknap.problem.outcome import Outcome
from interknap.questions.inquiry import Inquiry
from interknap.questions.side_by_side import side_by_side
from interknap.questions.what_ifs import WITH_ALL, WITH_SOME, WITHOUT, WhatIfs
from interknap.result import Status
from interknap.runtime.arrays import Ints, Mask

_FIRST_SOLVE_SHARE = 1 / 2
_SECONDS_FOR_FALLBACK = 0.1
_CUT_SHORT = (Status.TIME_LIMIT, Status.INTERRUPTED)


class Survey:
    def __init__(
        self, inquiry: Inquiry, start: Ints | None, on_result: Callable[[int, int], object] | None
    ) -> None:
        self._inquiry, self._on_result = inquiry, on_result
        limit = inquiry.clock.limit
        # Every variant has a plan from the outset: the required items, with its own item or not.
        fallback = inquiry.answer(inquiry.is_required, min(_SECONDS_FOR_FALLBACK, limit / 10))
        self.best = self._solve_whole(start, 0, limit * _FIRST_SOLVE_SHARE)
        has_copies, is_required = inquiry.copies > 0, inquiry.is_required
        possible = np.stack(
            (
                ~is_required,
                is_required | (inquiry.is_open & inquiry.is_affordable(inquiry.copies)),
                has_copies & (is_required | (inquiry.is_open & inquiry.is_affordable(1))),
            )
        )
        self.what_ifs = WhatIfs(inquiry.instance, inquiry.options, possible, self.best)
        self.other_plans: dict[bytes, int] = {}
        """Where the other optimal plans are stored."""
        self._open = possible.copy()
        self._open[WITH_SOME] &= inquiry.copies > 1
        self._take_best()
        self.what_ifs.offer(fallback, widely=True)

    def roles(self) -> list[str]:
        """A variant holds an optimal plan, holds none, or is undecided."""
        holds = self.what_ifs.values <= self.best.bound
        lacks = self.what_ifs.bounds > self.best.ceiling
        cases = lacks[WITH_SOME], lacks[WITHOUT], holds[WITHOUT] & holds[WITH_SOME]
        return list(np.select(cases, ("excluded", "essential", "optional"), "unknown").tolist())

    def run(self) -> None:
        inquiry = self._inquiry
        if self.best.status not in _CUT_SHORT:
            self._solve_quick_ones()
        for seconds in inquiry.slices(self.best, solves=len(inquiry.instance) or 1):
            variants = self._worth_solving()
            for variant, item in variants:
                inquiry.check()
                if not self._is_needless(variant, item):
                    outcome = self._solve_variant(variant, item, seconds, self._report)
                    self._keep(variant, item, outcome)
            # The whole instance starts over, so it waits for more time than it has had.
            if self.best.status in _CUT_SHORT:
                inquiry.check()
                if not variants or seconds > 2 * self.best.seconds:
                    self._retry_whole(seconds if variants else math.inf)
            elif not self._open.any():
                return self._report()

    def finish(self) -> None:
        """After a stop, the items that were not reached still get a plan near the best."""
        self.what_ifs.offer_without_each(self.best, self._open[WITHOUT])

    def _solve_quick_ones(self) -> None:
        def solve(task: tuple[int, int], options: Options) -> Outcome:
            limits = {"threads": options.threads, "memory_limit": options.memory_limit}
            return self._solve_variant(*task, options.time_limit, None, **limits)

        def keep(task: tuple[int, int], outcome: Outcome) -> None:
            if outcome.status is not Status.MEMORY_LIMIT:
                self._keep(*task, outcome)

        inquiry = self._inquiry
        tasks = [task for task in self._worth_solving() if task[0] != WITH_SOME]
        side_by_side(tasks, solve, keep, inquiry.options, inquiry.clock, self.best.seconds)

    def _worth_solving(self) -> list[tuple[int, int]]:
        """The items of the plan come first, each kind by falling profit."""
        waiting = self._open.copy()
        if self.best.status in _CUT_SHORT:  # these are the whole instance's problem over again
            waiting &= ~self.what_ifs.variants_of(self.best.interdicted)
        order = np.argsort(-self._inquiry.form.profits, kind="stable")
        variants, places = waiting[:, order].nonzero()
        return list(zip(variants.tolist(), order[places].tolist(), strict=True))

    def _solve_whole(self, start: Ints | None, bound: int, seconds: float) -> Outcome:
        inquiry = self._inquiry
        return inquiry.solve(
            inquiry.form,
            start=start,
            bound=bound,
            seconds=seconds,
            lean=True,
            report=inquiry.report_profits,
            gap=inquiry.options.gap,
        )

    def _retry_whole(self, seconds: float) -> None:
        outcome = self._solve_whole(self.best.interdicted, self.best.bound, seconds)
        if outcome.ceiling > self.best.ceiling:
            outcome = self.best._replace(bound=outcome.bound, status=outcome.status)
        self.best = outcome
        self._take_best()

    def _take_best(self) -> None:
        """A variant has fewer plans, so the bound holds for all, and settles those of the plan."""
        what_ifs, settled = self.what_ifs, self.what_ifs.variants_of(self.best.interdicted)
        np.maximum(what_ifs.bounds, self.best.bound, out=what_ifs.bounds)
        what_ifs.offer(self.best, settled)
        if self.best.status not in _CUT_SHORT:
            self._open &= ~settled

    def _is_needless(self, variant: int, item: int) -> bool:
        """Of the plans with some copy, all that matters is whether one is optimal."""
        value, bound = self.what_ifs.values[variant, item], self.what_ifs.bounds[variant, item]
        if variant == WITH_SOME and (value <= self.best.bound or bound > self.best.ceiling):
            self._open[variant, item] = False
        return not self._open[variant, item]

    def _solve_variant(
        self,
        variant: int,
        item: int,
        seconds: float,
        report: Callable[[int, int], None] | None,
        **limits: Any,
    ) -> Outcome:
        inquiry, bound = self._inquiry, self.what_ifs.bounds.item(variant, item)
        if variant == WITH_SOME:
            return self._solve_with_one_copy(item, bound, seconds)
        return inquiry.solve(
            inquiry.protecting(item) if variant == WITHOUT else inquiry.requiring(item),
            start=self.what_ifs.copies(variant, item)[0],
            bound=bound,
            seconds=seconds,
            lean=True,
            report=report,
            gap=inquiry.options.gap,
            **limits,
        )

    def _keep(self, variant: int, item: int, outcome: Outcome) -> None:
        inquiry, what_ifs = self._inquiry, self.what_ifs
        own: Mask = np.zeros_like(self._open)
        own[variant, item] = True
        own[WITH_SOME, item] |= variant == WITH_ALL and inquiry.copies[item] == 1
        what_ifs.offer(outcome, own)
        what_ifs.bounds[own] = outcome.bound
        self._open[variant, item] = outcome.status in _CUT_SHORT
        if outcome.ceiling < self.best.ceiling:
            best = self.best
            self.best = outcome._replace(bound=best.bound, status=best.status, seconds=best.seconds)
            self._take_best()
        elif outcome.ceiling == self.best.bound:
            self._note_other_plan(outcome, is_lean=variant == WITHOUT)
        self._report()

    def _solve_with_one_copy(self, item: int, bound: int, seconds: float) -> Outcome:
        """Pay for one copy, and take it out."""
        form, counts = self._inquiry.form, self._inquiry.copies.copy()
        counts[item] -= 1
        budgets = tuple((np.array(form.budgets) - form.cost_rows[:, item]).tolist())
        outcome = self._inquiry.solve(
            form._replace(counts=counts, budgets=budgets),
            bound=bound,
            stop_value=self.best.bound,
            stop_bound=self.best.ceiling + 1,
            seconds=seconds,
            report=self._report,
        )
        outcome.interdicted[item] += 1
        return outcome

    def _note_other_plan(self, outcome: Outcome, *, is_lean: bool) -> None:
        """Keep an optimal plan, unless it only adds needless or free items to one that is known."""
        inquiry = self._inquiry
        is_paid = inquiry.form.cost_rows.any(axis=0)
        if (outcome.interdicted >= self.best.interdicted * is_paid).all():
            return
        if not is_lean:
            lean = inquiry.solve(
                inquiry.form, start=outcome.interdicted, bound=outcome.ceiling, lean=True
            )
            outcome = lean if lean.ceiling == outcome.ceiling else outcome
        change = (outcome.interdicted - self.best.interdicted) * is_paid
        key = change.nonzero()[0].tobytes() + change[change != 0].tobytes()
        if key and key not in self.other_plans:
            self.other_plans[key] = self.what_ifs.store(outcome)

    def _report(self, *_: int) -> None:
        if self._on_result is not None:
            total = self._open.shape[1]
            self._on_result(total - int(self._open.any(axis=0).sum()), total)
        self._inquiry.report_profits(self.best.ceiling, self.best.bound)
