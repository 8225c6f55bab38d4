"""The table against its recursion, and the rooms against the fractions that they enclose."""

import math
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

from interknap.exact.several.boxes.rooms import rooms_after_rounding, rooms_of_vertex
from interknap.exact.several.boxes.table import GIVE_UP, Core, new_board, play

SIDES = {1: 40, 2: 14, 3: 8, 4: 6}


def naive_loss(profits, weights, core, rooms, prices, radii, plain_loss, board):
    """The recursion of docs/several-proofs.md on the board's grid, with no rounding to ticks."""
    grid = board.grid
    axes = [range(-zero, size - zero) for zero, size in zip(board.zeros, board.sizes, strict=True)]
    cells = set(product(*axes))
    moves = [-sign * weights[:, item] // grid for item, sign in zip(*core[:2], strict=True)]
    losses = np.maximum(-core.signs * profits[core.items] - np.array(moves) @ (prices * grid), 0)

    @cache
    def value(left, cell):
        if left == 0:
            return max(-(prices * grid) @ cell, -plain_loss) if min(cell) >= 0 else -plain_loss
        stay, moved = value(left - 1, cell), tuple((cell + moves[left - 1]).tolist())
        go = value(left - 1, moved) - losses[left - 1] if moved in cells else -math.inf
        return min(stay + core.pays[left - 1], max(stay, go))

    def meets_the_rooms(cell):
        middle = rooms.directions @ ((np.array(cell) + 0.5) * grid)
        radius = np.abs(rooms.directions) @ grid * 0.5000005
        within = (rooms.lows <= middle + radius) & (middle - radius <= rooms.highs)
        return within.all() and (rooms.may_overload or min(cell) >= 0)

    assert (rooms.lows[: len(grid)] >= -board.zeros * grid).all()
    assert (rooms.highs[: len(grid)] < (board.sizes - board.zeros) * grid).all()
    return (prices + radii) @ (grid - 1) + max(
        (radii * grid) @ np.abs(cell) - value(len(moves), cell)
        for cell in filter(meets_the_rooms, cells)
    )


@pytest.mark.parametrize("dimensions", SIDES)
@pytest.mark.parametrize("heaviest", [3, 100, 10**15])
def test_the_table_follows_its_recursion(dimensions, heaviest):
    board, size = new_board(dimensions, SIDES[dimensions]), 12  # reused, as in a search
    for seed in range(8):
        random = np.random.default_rng([seed, dimensions])
        weights = random.integers(0, heaviest + 1, (dimensions, size))
        prices = random.random(dimensions) * (random.random(dimensions) < 0.8) * 100
        profits = (prices @ weights * random.uniform(0.8, 1.2, size)).astype(np.int64) + 1
        radii = prices * random.choice([0, 0.05])
        plain_loss = float(profits.max()) * random.choice([0.5, dimensions, 3 * dimensions])
        items = np.arange(dimensions, size)
        pays = plain_loss * random.choice([0, 0.02, 0.2, 1.5, np.inf], len(items))
        core = Core(items, random.choice([-1, 1], len(items)), pays)
        crossing = weights[:, : dimensions + seed % 2]
        rooms = (
            rooms_after_rounding(crossing, dimensions)
            if seed % 2
            else rooms_of_vertex(crossing, [])
        )
        game = profits, weights, core, rooms, prices, radii, plain_loss, board
        loss, exact = play(*game)[0], naive_loss(*game)
        assert board.sizes.max() <= board.side
        assert exact <= loss <= exact * 1.0001 + (size + dimensions) * plain_loss / GIVE_UP


def encloses(rooms, weights, leftovers):
    """Whether the rooms hold each row of `leftovers`, which are in shares of the items."""
    along = leftovers @ (rooms.directions @ weights).T
    doubt = 1e-14 * np.abs(rooms.directions) @ weights.sum(axis=1)
    within = (rooms.lows - doubt <= along) & (along <= rooms.highs + doubt)
    return within.all() and (rooms.may_overload or (leftovers @ weights.T >= 0).all())


@pytest.mark.parametrize("dimensions", range(1, 7))
@pytest.mark.parametrize("heaviest", [1, 50, 10**15])
def test_the_rooms_hold_what_rounding_leaves(dimensions, heaviest):
    random = np.random.default_rng(dimensions)
    for most in range(1, dimensions + 1):
        weights = random.integers(0, heaviest + 1, (dimensions, most + 1))
        rooms = rooms_after_rounding(weights, most)
        # The corners have equal fractions, or ones next to 0 and 1.
        levels = [0, 1e-6, 1 / 2, 1 - 1e-6] if most > 4 else [1e-6, *np.arange(4) / 4, 1 - 1e-6]
        even = np.outer(np.arange(60) / 60, np.ones(most))
        fractions = np.vstack((list(product(levels, repeat=most)), even))
        ranks = np.argsort(np.argsort(-fractions, axis=1), axis=1)
        leftovers = fractions - (ranks < np.floor(fractions.sum(axis=1, keepdims=True)) - 1)
        for items in combinations(range(most + 1), most):
            assert encloses(rooms, weights[:, items], leftovers)
        assert (rooms.highs[:dimensions] <= most * heaviest).all()


@pytest.mark.parametrize("dimensions", range(1, 7))
@pytest.mark.parametrize("heaviest", [1, 50, 10**15])
def test_the_rooms_hold_what_a_basis_leaves(dimensions, heaviest):
    random = np.random.default_rng(dimensions)
    for count in range(1, dimensions + 1):
        weights = random.integers(0, heaviest + 1, (dimensions, count))  # perhaps singular
        rooms = rooms_of_vertex(weights, sorted(random.permutation(dimensions)[count:].tolist()))
        assert encloses(rooms, weights, np.array(list(product((0.0, 1.0), repeat=count))))
        assert (rooms.highs[:dimensions] == weights.sum(axis=1)).all()
