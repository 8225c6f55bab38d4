"""The proof for profits proportional to weights, where all prices tie: docs/subset-sum.md."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from interknap.exact.subset_sum.game import Game
from interknap.exact.subset_sum.proof import Proof, Turn
from interknap.problem import Problem
from interknap.problem.progress import Progress, Response
from interknap.runtime.arrays import Ints, Mask
from interknap.runtime.turns import take_turns

__all__ = ["at_least_price", "steps"]

_NARROWING = 3
_CLOSE = 0.99


def steps(problem: Problem, progress: Progress) -> Iterator[None]:
    """Offer plans and raise the bound, a slice at a time, until settled or out of ideas."""
    game = Game(problem, progress)
    yield from game.open()
    proof = Proof(game, game.capacity)
    weaker = Turn(
        _weaker_bounds(game), lambda: 8 if progress.lower_bound > _CLOSE * progress.value else 1
    )
    yield from _until_done(proof, [Turn(_multiples_alone(game)), *proof.turns(), weaker])


def _until_done(proof: Proof, turns: list[Turn]) -> Iterator[None]:
    if proof.done:
        return
    for _ in take_turns([turn.steps() for turn in turns]):
        if proof.done:
            return
        yield


def _weaker_bounds(game: Game) -> Iterator[None]:
    """Prove ever higher levels, in case the target is out of reach. Low ones are far easier."""
    yield  # Most proofs end before the next turn.
    width = game.heaviest
    while (width := width // _NARROWING) >= 2 * (game.capacity - game.target + 1):
        proof = Proof(game, game.capacity - width + 1)
        yield from _until_done(proof, proof.turns())


def _multiples_alone(game: Game) -> Iterator[None]:
    """Where the leader can leave only multiples of a divisor, no run forms. So divide it out.

    A follower who ignores the other items earns no more, so every bound on that game holds here.
    """
    if game.divisor > 1:
        problem, progress = game.problem, game.progress
        chosen = game.weights % game.divisor == 0
        for value in _lesser_game(problem, progress, chosen, problem.profits, Fraction(1)):
            if value < progress.target:
                return  # It cannot end the proof.
            yield


def at_least_price(problem: Problem, progress: Progress) -> Iterator[None]:
    """Raise the bound of any problem with one capacity, where its prices differ little.

    The follower earns at least the least profit per weight, on all the weight that it packs.
    """
    weights = problem.weights[0]
    price = Fraction(int(problem.profits[-1]), max(1, int(weights[-1])))
    if price * int(problem.capacities[0]) > progress.lower_bound:
        for value in _lesser_game(problem, progress, weights > 0, weights, price):
            if value <= progress.lower_bound:
                return
            yield


def _lesser_game(
    problem: Problem, progress: Progress, chosen: Mask, profits: Ints, price: Fraction
) -> Iterator[Fraction]:
    """Pass on the bounds of the game in which only the chosen items earn, `price` times `profits`.

    After each slice it yields that game's best value, which those bounds cannot pass.
    """
    if not chosen.any():
        return
    lesser = problem._replace(
        profits=profits[chosen],
        weights=problem.weights.compress(chosen, axis=1),
        cost_rows=problem.cost_rows.compress(chosen, axis=1),
    )
    nothing = np.zeros(lesser.size, np.bool_)
    inner = Progress(
        nothing,
        Response(nothing, 0, math.ceil(progress.target / price)),
        clock=progress.clock,
        threads=progress.threads,
        memory_limit=progress.memory_limit // 4,
    )

    def pass_on() -> None:
        progress.raise_bound(math.ceil(price * inner.lower_bound))

    for _ in steps(lesser, inner):
        pass_on()
        yield price * inner.value
    pass_on()
