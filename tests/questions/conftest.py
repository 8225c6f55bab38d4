import random

import pytest

from interknap import Status
from interknap.questions import inquiry


@pytest.fixture
def weak_solves(monkeypatch):
    """Short slices end as on a hard instance: with a valid plan and bound, but little of either."""
    rng, search = random.Random(0), inquiry.search

    def weak_search(form, options, start, bound, **stops):
        if options.time_limit > 20 or rng.random() < 0.4:
            return search(form, options, start, bound, **stops)
        rough = options._replace(gap=rng.choice([0.3, 1.0]))
        outcome = search(form, rough, start, bound, **stops)
        bound = rng.randint(bound, outcome.bound)
        status = Status.OPTIMAL if bound == outcome.ceiling else Status.TIME_LIMIT
        return outcome._replace(bound=bound, status=status)

    monkeypatch.setattr(inquiry, "search", weak_search)


@pytest.fixture
def ctrl_c_at():
    """Makes an `on_progress` that presses Ctrl-C at one of its calls."""

    def make(call):
        calls = iter(range(10**9))

        def press(*_):
            if next(calls) == call:
                raise KeyboardInterrupt

        return press

    return make
