import math
from fractions import Fraction

import numpy as np
import pytest

from interknap.knapsack.several import walk
from interknap.knapsack.several.lister import Lister

LEAVES = {"branching only": 0, "small leaves": 3, "one leaf": 12}


def all_points(size):
    return (np.arange(2**size)[:, None] >> np.arange(size)) & 1


def random_program(seed, size):
    """Whole numbers of any sign, with ties, zeros, giants and narrow bands."""
    rng = np.random.default_rng(seed)
    height, top = seed % 7, [2, 10, 1000, 10**14][seed // 7 % 4]
    table = rng.integers(-top if seed % 3 else 0, top, (height + 1, size), endpoint=True)
    if seed % 5 == 0:
        table = np.where(rng.random(table.shape) < 0.7, table % 7, table)
    gains, rows = table[0], table[1:]
    limits = rows @ rng.integers(0, 2, size) + rng.integers(-1, top // 2, height)
    if height > 1 and seed % 2:
        rows[1], limits[1] = -rows[0], rng.integers(0, top // 2 + 1) - limits[0]
    return gains, rows, limits


def codes_of(points):
    return (points @ (1 << np.arange(points.shape[1]))).tolist()


def drain(lister, floor, work):
    codes = []
    while not lister.finished:
        codes += codes_of(lister.advance(floor, work)[0])
    return codes


@pytest.mark.parametrize("leaves", LEAVES)
@pytest.mark.parametrize("many", [0, 99])
def test_lists_exactly_what_brute_force_lists(leaves, many, monkeypatch):
    monkeypatch.setattr("interknap.knapsack.several.lister._MANY", many)
    monkeypatch.setattr(walk, "leaf_bits", lambda _: LEAVES[leaves])
    for seed in range(420):
        size = seed % 13
        gains, rows, limits = random_program(seed, size)
        points = all_points(size)
        values, fits = points @ gains, (points @ rows.T <= limits).all(axis=1)
        floor = np.sort(values[fits])[-1 - seed * seed % fits.sum()] if fits.any() else 0
        wanted = set(np.flatnonzero(fits & (values >= floor)).tolist())
        lister = Lister(gains / 8, rows / 4, limits / 4, floor / 8)
        while not lister.finished:
            assert lister.ceiling >= max(values[list(wanted)] / 8, default=-math.inf)
            for code in codes_of(lister.advance(floor / 8, 3000 << seed % 9)[0]):
                wanted.remove(code)
        assert not wanted and lister.ceiling == -math.inf


@pytest.mark.parametrize("seed", [4, 15, 17, 26])
def test_long_lists_pair_up_across_blocks(seed):
    gains, rows, limits = random_program(seed, 27)
    low, high = all_points(13), all_points(14)
    floor = np.maximum(gains, 0).sum() - np.abs(gains).sum() // 4
    wanted, high_gains = [], high @ gains[13:]
    for code, point in enumerate(low):
        rich = np.flatnonzero(high_gains >= floor - gains[:13] @ point)
        fits = (high[rich] @ rows[:, 13:].T <= limits - rows[:, :13] @ point).all(axis=1)
        wanted += (rich[fits] << 13 | code).tolist()
    assert sorted(drain(Lister(gains * 1.0, rows * 1.0, limits * 1.0), floor, 10**5)) == sorted(
        wanted
    )


@pytest.mark.parametrize("leaves", LEAVES)
def test_misses_nothing_in_exact_arithmetic_as_the_floor_rises(leaves, monkeypatch):
    monkeypatch.setattr(walk, "leaf_bits", lambda _: LEAVES[leaves])
    exact, points = np.vectorize(Fraction, [object]), all_points(7)
    for seed in range(40):
        rng = np.random.default_rng(seed)
        table = rng.integers(-3, 4, (4, 7)) * 0.1 * 10.0 ** rng.choice([0, 0, 0, -300, 9], (4, 7))
        gains, rows = table[0], table[1:]
        limits, floor = rows @ points[seed], gains @ points[seed]
        fits = (points @ exact(rows).T <= exact(limits)).all(axis=1)
        lister = Lister(gains, rows, limits)
        codes = codes_of(lister.advance(-math.inf, 500)[0]) + drain(lister, floor, 500)
        assert len(set(codes)) == len(codes)
        assert set(np.flatnonzero(fits & (points @ exact(gains) >= floor))) <= set(codes)


def test_an_infeasible_program_is_finished_at_once():
    lister = Lister(np.ones(3), np.array([[1.0, 1, 1], [-1, -1, -1]]), np.array([1.2, -1.4]))
    assert lister.finished and lister.ceiling == -math.inf
    assert lister.advance(0.0, 1000)[0].shape == (0, 3)


def test_refuses_what_is_no_number():
    with pytest.raises(ValueError, match="finite"):
        Lister(np.array([math.nan]), np.ones((1, 1)), np.ones(1))
