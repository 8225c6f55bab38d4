"""The candidate prices for any number of capacities, as the FPTAS takes them.

A candidate is a function that prices the items, so that a long list takes little memory.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from interknap.knapsack.one.wide import WideProfits
from interknap.problem import Problem
from interknap.problem.progress import Progress
from interknap.relaxation.leader import PricedItems, at_item_price
from interknap.relaxation.price_search import EXHAUSTED, PAUSED, PriceSearch
from interknap.relaxation.restriction import restricted_bound

if TYPE_CHECKING:
    from interknap.relaxation.several.prices import Price

Candidate = Callable[[], PricedItems]

_LONG_SEARCH = 30
"""After so many steps the search may never end, and with many capacities its bound stays at 0."""


def all_candidates(problem: Problem, progress: Progress) -> Iterator[Candidate]:
    """The paper's whole list (lemma 1, and section 4 for several capacities)."""
    if problem.dimensions == 1:
        previous = None
        for item in problem.weights[0].nonzero()[0].tolist():
            price = Fraction(problem.profits.item(item), problem.weights.item(0, item))
            if price != previous:
                yield partial(at_item_price, problem, item)
            previous = price
        yield partial(at_item_price, problem, problem.size)
    else:
        from interknap.relaxation.several import prices

        for vector in prices.all_prices(problem, progress):
            yield partial(_at_price, problem, vector)


def promising_candidates(
    problem: Problem, progress: Progress, cutoff: Callable[[], Fraction]
) -> Iterator[tuple[Candidate | None, Fraction]]:
    """The candidates whose g may be below `cutoff`, which falls as better plans are found.

    Each comes with a lower bound on g for itself and for all that have not come yet. A bound may
    also come alone, as the last one does.
    """
    if problem.dimensions > 1:
        from interknap.relaxation.several import prices

        vectors = prices.PriceSearch(problem, progress)
        for step, price in enumerate(vectors.steps(cutoff)):
            if step == _LONG_SEARCH:
                progress.raise_bound(restricted_bound(problem, progress))
            yield None if price is None else partial(_at_price, problem, price), vectors.bound
        yield None, max(vectors.bound, cutoff())
        return

    search, guessed = PriceSearch(problem), False
    while (item := search.next_price(math.nextafter(float(cutoff()), math.inf))) != EXHAUSTED:
        progress.check()
        if item == PAUSED and not guessed:
            item, guessed = search.promising_price(), True
        candidate = None if item == PAUSED else partial(at_item_price, problem, item)
        yield candidate, Fraction(search.bound)
    yield None, Fraction(min(search.bound, 2.0**63))


def _at_price(problem: Problem, price: "Price") -> PricedItems:
    surpluses, charge = price.reduced_profits(problem), price.charge(problem)
    return PricedItems(
        WideProfits.of(surpluses) if surpluses.dtype.hasobject else surpluses,
        problem.size,
        charge,
        charge + int(surpluses.sum()),
        price.denominator,
    )
