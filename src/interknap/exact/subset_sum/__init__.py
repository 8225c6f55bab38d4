"""The proof for profits proportional to weights, where all prices tie: docs/subset-sum.md."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from interknap.exact.subset_sum.game import Game
from interknap.exact.subset_sum.proof import Proof, Turn
from interknap.problem import Problem
from interknap.problem.progress import Progress, Response

__all__ = ["applies", "steps"]

_NARROWING = 3
_CLOSE = 0.99
_ENDED = object()


def applies(problem: Problem) -> bool:
    if problem.dimensions != 1 or problem.size == 0:
        return False
    # The items are in order of profit per weight, so the ends tell.
    first, last = int(problem.weights[0, 0]), int(problem.weights[0, -1])
    return first > 0 and int(problem.profits[0]) * last == int(problem.profits[-1]) * first


def steps(problem: Problem, progress: Progress) -> Iterator[None]:
    """Offer plans and raise the bound, a slice at a time, until settled or out of ideas."""
    game = Game(problem, progress)
    yield from game.open()
    proof = Proof(game, game.capacity)
    weaker = Turn(
        _weaker_bounds(game), lambda: 8 if progress.lower_bound > _CLOSE * progress.value else 1
    )
    yield from _take_turns(proof, [Turn(_multiples_alone(game)), *proof.turns(), weaker])


def _take_turns(proof: Proof, turns: list[Turn]) -> Iterator[None]:
    for round_ in count():
        for turn in turns.copy():
            if proof.done:
                return
            if round_ % turn.period() == 0:
                if next(turn.search, _ENDED) is _ENDED:
                    turns.remove(turn)
                if not proof.done:
                    yield
        if not turns:
            return


def _weaker_bounds(game: Game) -> Iterator[None]:
    """Prove ever higher levels, in case the target is out of reach. Low ones are far easier."""
    yield  # Most proofs end before the next turn.
    width = game.heaviest
    while (width := width // _NARROWING) >= 2 * (game.capacity - game.target + 1):
        proof = Proof(game, game.capacity - width + 1)
        yield from _take_turns(proof, proof.turns())


def _multiples_alone(game: Game) -> Iterator[None]:
    """Where the leader can leave only multiples of a divisor, no run forms. So divide it out.

    A follower who ignores the other items earns no more, so every bound on that game holds here.
    """
    if game.divisor == 1:
        return
    problem, progress = game.problem, game.progress
    chosen = game.weights % game.divisor == 0
    if not chosen.any():
        return
    fewer = problem._replace(
        profits=problem.profits[chosen],
        weights=problem.weights.compress(chosen, axis=1),
        cost_rows=problem.cost_rows.compress(chosen, axis=1),
    )
    nothing = np.zeros(fewer.size, np.bool_)
    inner = Progress(
        nothing,
        Response(nothing, 0, progress.target),
        clock=progress.clock,
        threads=progress.threads,
        memory_limit=progress.memory_limit // 2,
    )
    for _ in steps(fewer, inner):
        progress.raise_bound(inner.lower_bound)
        if inner.value < progress.target:
            return  # It cannot end the proof.
        yield
    progress.raise_bound(inner.lower_bound)
