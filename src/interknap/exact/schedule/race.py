"""Shares of the time that follow how the proofs are doing."""

import math
from bisect import bisect
from collections.abc import Callable

from interknap.runtime.turns import Steps

# A proof that does not lead keeps its share for a trial, and then fades to a part of it.
_LEAST_PART = 0.03
# Bounds rise about with the logarithm of the work. A proof promises to gain again, so many times,
# what it gained since it had done this part of its work.
_HOPE, _EARLIER = 2, 1 / 4


class Race:
    """The proof that promises the highest bound leads. None can promise more than the `goal`."""

    def __init__(self, goal: Callable[[], int]) -> None:
        self._goal = goal
        self._promises: dict[Steps, float] = {}

    def run(
        self, steps: Steps, bound: Callable[[], int], trial: int, reach: float = math.inf
    ) -> Steps:
        """The same steps, at a fading share. Beyond its `reach` a proof promises no more."""

        def watched() -> Steps:
            works, bounds, spent = [0], [0], 0
            for work in steps:
                spent, now = spent + work, bound()
                if now > bounds[-1]:
                    works.append(spent)
                    bounds.append(now)
                earlier = bounds[bisect(works, spent * _EARLIER) - 1]
                self._promises[steps] = min(now + _HOPE * (now - earlier), max(reach, now))
                yield work

        def leads() -> bool:
            return self._promises[steps] >= min(max(self._promises.values()), self._goal())

        try:
            yield from fading(watched(), trial, leads)
        finally:  # a bound that will not rise any more is still the one to beat
            self._promises[steps] = bound()


def fading(
    steps: Steps, trial: int, leads: Callable[[], bool], least: float = _LEAST_PART
) -> Steps:
    """The same steps, at a share that fades once they have not led for `trial`."""
    behind = 0
    for work in steps:
        behind = 0 if leads() else behind + work
        yield math.ceil(work / max(min(trial / (behind + 1), 1.0) ** 2, least))
