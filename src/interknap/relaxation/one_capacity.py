"""OPT_F exactly, for one capacity: the least g(α) over the candidate prices (section 2)."""

from fractions import Fraction

from interknap.problem import Problem
from interknap.problem.follower import greedy_response
from interknap.problem.progress import Progress
from interknap.relaxation.easy_prices import SMALL, next_hard_price
from interknap.relaxation.leader import at_item_price, solve_priced
from interknap.relaxation.price_search import EXHAUSTED, PAUSED, ROUND_UP, PriceSearch
from interknap.relaxation.relaxed import Relaxed, paper_bound
from interknap.runtime.arrays import Mask

_NO_VALUE = (2**63, 1)


def solve_one_capacity(problem: Problem, progress: Progress, effort: int | None = None) -> Relaxed:
    """Solve the leader's knapsack at each price whose bound is below the best value so far."""
    search = PriceSearch(problem)
    best_plan, best = progress.plan, _NO_VALUE  # F as a numerator and a denominator
    unfinished: list[Fraction] = []  # bounds of the knapsacks that a limit cut short

    def keep(plan: Mask) -> None:
        nonlocal best_plan, best
        response, numerator, denominator = greedy_response(problem, plan)
        if numerator * best[1] < best[0] * denominator:
            progress.offer(plan, response)
            best_plan, best = plan, (numerator, denominator)

    def try_price(item: int, effort: int | None) -> Fraction:
        plan, value, bound, scale = solve_priced(
            problem,
            at_item_price(problem, item),
            progress.clock,
            below=best,
            effort=effort,
            memory_limit=progress.memory_limit,
        )
        if value * best[1] < best[0] * scale:
            keep(plan)
        return Fraction(bound, scale)

    while True:
        if problem.size < SMALL:
            item, plan = next_hard_price(search, best, effort)
            if plan is not None:
                keep(plan)
        else:
            item = search.next_price(best[0] / best[1] * ROUND_UP)
        if item == EXHAUSTED:
            break
        if search.bound < best[0] // best[1] and not unfinished:
            progress.raise_bound(paper_bound(problem, search.bound))
        if item != PAUSED:
            if (bound := try_price(item, effort)) < Fraction(*best):
                unfinished.append(bound)
                if effort == 0:
                    unfinished.append(Fraction(search.bound))  # covers all prices still open
                    break
                effort = effort and effort // 8
        elif best is _NO_VALUE:  # a long search first offers a greedy plan
            try_price(search.promising_price(), 0)
        progress.check()

    value = Fraction(*best)
    bound = min(value, *unfinished) if unfinished else value
    progress.raise_bound(paper_bound(problem, bound))
    return Relaxed(best_plan, value, bound)
