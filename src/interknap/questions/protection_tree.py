"""The search of `fortify`: a tree over the items to protect, pruned by the plans that it meets."""

import heapq
import math
from itertools import count as numbers
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interknap.problem.outcome import Outcome
from interknap.questions.candidates import Candidates, candidates
from interknap.questions.cuts import Cuts
from interknap.questions.inquiry import Inquiry
from interknap.result import Status
from interknap.runtime.arrays import Ints

_FORBIDDEN, _ALLOWED, _CHOSEN = range(3)


class Choice(NamedTuple):
    """Protected positions, and the leader's answer. Its bound is what the follower surely keeps."""

    protected: Ints
    answer: Outcome


class _Node(NamedTuple):
    """The choices that hold all its chosen candidates and none of its forbidden ones."""

    ceiling: int
    states: NDArray[np.int8]
    """One for each candidate, and a last one that is chosen and stands for no dominator."""
    floor: int
    """What the chosen candidates alone are known to keep."""
    is_solved: bool


class ProtectionTree:
    def __init__(self, inquiry: Inquiry, count: int, unprotected: Outcome, ceiling: int) -> None:
        """`ceiling` bounds what any protection keeps."""
        self.best = Choice(np.zeros(0, np.int64), unprotected)
        self._inquiry = inquiry
        self._count = count
        self._ceiling = ceiling if count else unprotected.ceiling
        self._open: list[tuple[int, int, _Node]] = []
        self._postponed: list[_Node] = []
        self._postponed_ceiling = 0
        self._serial = numbers()
        self._hope = 0
        """The highest value that a plan of this round has left unrefuted."""
        self._needs_time = False

    @property
    def upper_bound(self) -> int:
        return max(self._ceiling, self.best.answer.bound)

    def run(self) -> None:
        self._candidates: Candidates = candidates(self._inquiry, self._count)
        self._cuts = Cuts(self._inquiry, self._candidates.positions)
        self._cuts.add(self.best.answer)
        states = np.full(len(self._candidates.positions) + 1, _ALLOWED, np.int8)
        states[-1] = _CHOSEN
        self._postponed = [_Node(self._ceiling, states, self.best.answer.bound, True)]
        for round, seconds in enumerate(self._inquiry.slices(self.best.answer)):
            self._hope = 0 if round else self.best.answer.ceiling
            self._needs_time = not round and self.best.answer.status is Status.TIME_LIMIT
            self._search(seconds)
            if self.upper_bound <= self._enough or not self._needs_time:
                return

    def finish(self) -> None:
        """Make the leader's answer lean, and protect no item without which as much is kept."""
        protected, answer = self.best
        if not len(protected):
            return
        self._inquiry.check()
        seconds = next(self._inquiry.slices(answer))
        lean = self._inquiry.solve(
            self._inquiry.protecting(protected),
            start=answer.interdicted,
            bound=answer.bound,
            seconds=math.inf if self.upper_bound == answer.bound else seconds,
            lean=True,
            report=self._report,
        )
        if lean.ceiling <= answer.ceiling:
            self.best = Choice(protected, lean)
        kept = self.best.answer.bound
        for position in self.best.protected[::-1]:
            self._inquiry.check()
            others = self.best.protected[self.best.protected != position]
            form = self._inquiry.protecting(others)
            outcome = self._inquiry.solve(
                form, stop_value=kept - 1, stop_bound=kept, seconds=seconds
            )
            if outcome.bound >= kept:
                self.best = self.best._replace(protected=others)

    @property
    def _enough(self) -> int:
        """An upper bound that ends the search."""
        kept, gap = self.best.answer.bound, self._inquiry.options.gap
        return kept + (int(min(kept * gap / (1 - gap), 2**62)) if gap < 1 else 2**62)

    def _search(self, seconds: float) -> None:
        """One round. It dives from the open node of the highest ceiling, again and again."""
        nodes, self._postponed, self._postponed_ceiling = self._postponed, [], 0
        for node in nodes:
            self._push(node)
        while self._open:
            diver: _Node | None = heapq.heappop(self._open)[2]
            while diver is not None:
                self._inquiry.check()
                diver = self._explore(diver, seconds)
            self._ceiling = max(self._postponed_ceiling, -self._open[0][0] if self._open else 0)
            self._report()

    def _explore(self, node: _Node, seconds: float) -> _Node | None:
        """Solve, branch or close the node; return the node to go on with."""
        threshold = max(self._hope, self._enough)
        if node.ceiling <= threshold:
            if node.ceiling > self.best.answer.bound:
                self._postponed.append(node)
                self._postponed_ceiling = max(self._postponed_ceiling, node.ceiling)
            return None
        states, dominators = node.states, self._candidates.dominators
        chosen = np.flatnonzero(states[:-1] == _CHOSEN)
        picks = self._count - len(chosen)
        above = states[dominators]
        fits = ((above == _ALLOWED).sum(axis=1) < picks) & (above != _FORBIDDEN).all(axis=1)
        allowed = np.flatnonzero(fits & (states[:-1] == _ALLOWED))
        verdict = self._cuts.judge(chosen, allowed, picks, threshold)
        if verdict is None or (verdict.candidate >= 0 and not node.is_solved):
            return self._solved(node, self._candidates.positions[chosen], threshold, seconds)
        node = node._replace(ceiling=min(node.ceiling, verdict.ceiling))
        if verdict.candidate < 0:
            return node
        without, within = states.copy(), states.copy()
        without[verdict.candidate] = _FORBIDDEN
        within[verdict.candidate] = within[dominators[verdict.candidate]] = _CHOSEN
        self._push(
            node._replace(ceiling=min(node.ceiling, verdict.ceiling_without), states=without)
        )
        return node._replace(states=within, is_solved=False)

    def _solved(self, node: _Node, protected: Ints, threshold: int, seconds: float) -> _Node:
        """Find a plan that holds the choice to the threshold, or else what the choice keeps."""
        answer = self._inquiry.solve(
            self._inquiry.protecting(protected),
            bound=node.floor,
            stop_value=threshold,
            seconds=seconds,
            report=self._report,
        )
        if (answer.bound, answer.ceiling) > (self.best.answer.bound, self.best.answer.ceiling):
            self.best = Choice(protected, answer)
        if answer.ceiling > threshold:
            self._hope = answer.ceiling
            self._needs_time |= answer.status is Status.TIME_LIMIT
        self._cuts.add(answer)
        return node._replace(floor=answer.bound, is_solved=True)

    def _report(self, *_: int) -> None:
        self._inquiry.report_profits(self.upper_bound, self.best.answer.bound)

    def _push(self, node: _Node) -> None:
        if node.ceiling > self.best.answer.bound:
            heapq.heappush(self._open, (-node.ceiling, -next(self._serial), node))
