"""A proof by cases: the overloading plans are split up, and the case of lowest bound is refined."""

import heapq
import threading
from collections.abc import Callable, Generator, Iterable
from functools import partial
from itertools import count
from typing import Protocol

from interknap.exact.several.game import Game
from interknap.runtime.turns import Crew, Steps

# In nanoseconds. Turns start short, since a short proof is not worth a thread.
_SHORTEST_TURN = 500_000
_LONGEST_TURN = 20_000_000
_BYTES_PER_CASE = 1000


class Case(Protocol):
    bound: int
    """No plan of the case is worth less."""

    def refine(self) -> "Refining":
        """Do some work, and return cases that cover those of its plans that still matter."""
        ...


Refining = Generator[int, None, Iterable[Case]]


class CaseSearch:
    """Raises the game's bound on the overloading plans, all of which `cases` must cover."""

    def __init__(self, game: Game, cases: Iterable[Case], stored: Callable[[], int] = int) -> None:
        """`stored` gives the bytes that the cases hold outside the queue."""
        self._game, self._stored = game, stored
        self._tickets = count()
        self._queue = sorted((case.bound, next(self._tickets), case) for case in cases)
        self._in_hand: dict[int, int] = {}
        self._lock = threading.Lock()
        self.bound = 0

    def steps(self, crew: Crew) -> Steps:
        """Work until no case is open, or the open ones fill their share of the memory."""
        game, elapsed = self._game, 0
        workers = [self._work() for _ in range(crew.size)]
        while game.overloading_bound <= game.cutoff and self._has_memory():
            turn = min(max(elapsed // 4, _SHORTEST_TURN), _LONGEST_TURN)
            busy = workers if elapsed > _LONGEST_TURN // 4 else workers[:1]
            work = max(crew.run([partial(_advance, worker, turn) for worker in busy]))
            bounds = (*self._in_hand.values(), *(entry[0] for entry in self._queue[:1]))
            self.bound = max(self.bound, min((game.cutoff + 1, *bounds)))
            game.prove(overloading=self.bound)
            elapsed += work
            yield work

    def _has_memory(self) -> bool:
        used = _BYTES_PER_CASE * len(self._queue) + self._stored()
        return used <= self._game.progress.memory_limit // 4

    def _work(self) -> Steps:
        """One thread's share, which yields 0 when it has no case to work on."""
        while True:
            with self._lock:
                is_open = bool(self._queue) and self._queue[0][0] <= self._game.cutoff
                if is_open:
                    bound, ticket, case = heapq.heappop(self._queue)
                    self._in_hand[ticket] = bound
            if not is_open:
                yield 0
                continue
            parts = yield from case.refine()
            with self._lock:
                for part in parts:
                    if part.bound <= self._game.cutoff:
                        heapq.heappush(self._queue, (part.bound, next(self._tickets), part))
                del self._in_hand[ticket]


def _advance(worker: Steps, turn: int) -> int:
    spent = 0
    while spent < turn and (work := next(worker)):
        spent += work
    return max(spent, _SHORTEST_TURN)
