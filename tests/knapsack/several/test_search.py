"""Each part of the packer's search, forced on its own against a list of all points."""

import gc
import tracemalloc
import weakref
from itertools import islice

import numpy as np
import pytest

from interknap.knapsack.several import beam, halves, join, nodes, packer, root, simplex, walk
from interknap.knapsack.several.beam import Beam
from interknap.knapsack.several.lister import Lister
from interknap.knapsack.several.packer import Packer
from interknap.knapsack.several.root import Root
from interknap.knapsack.several.walk import Walk
from interknap.runtime.clock import Clock
from interknap.runtime.turns import Crew

MEMORY = 10**9
ROUTES = {
    "one core": {"_FIRST_CORE": 99},
    "aims and cores": {"_BEAM_ROWS": 99},
    "aims and beams": {"_BEAM_ROWS": 0, "_FIRST_WIDTH": 1},
    "a head start": {"_WIDE": 0, "_WIDE_WORK": 10**4, "_BEAM_ROWS": 99},
}


def small_knapsack(seed):
    """Correlated or not, with copies, and with numbers up to rows that add up to nearly 2**62."""
    rng = np.random.default_rng(seed)
    counts = rng.integers(0, 6, 7) if seed % 2 else np.ones(13, np.int64)
    if seed % 10 == 3:
        counts = np.array([90, 70, 2, 1])  # wider than a leaf takes
    table = rng.integers(0, [5, 1000, 10**15][seed % 3], (2 + seed % 6, len(counts)))
    if seed % 4 < 2:
        table[0] = table[1:].sum(axis=0) // len(table) + seed % 7
    if seed % 5 == 0:
        table *= (2**62 - 2**10) // (table @ np.maximum(counts, 1) + 1)[:, None]
        table += rng.integers(0, 3, table.shape)
    edge = table[1:] @ rng.integers(0, counts + 1)
    return table[0], table[1:], np.maximum(edge - rng.integers(0, 2, len(edge)), 0), counts


def fitting_points(knapsack):
    profits, weights, capacities, counts = knapsack
    points = np.indices(counts + 1).reshape(len(counts), -1)
    points = points[:, (weights @ points <= capacities[:, None]).all(axis=0)]
    return points.T, profits @ points


def correlated(size, height):
    rng = np.random.default_rng(size)
    weights = rng.integers(1, 1000, (height, size))
    profits = weights.sum(axis=0) // height + rng.integers(0, 500, size)
    return profits, weights, weights.sum(axis=1) // 3, np.ones(size, np.int64)


def check_point(knapsack, taken, profit):
    profits, weights, capacities, counts = knapsack
    assert (taken >= 0).all() and (taken <= counts).all()
    assert (weights @ taken <= capacities).all() and profits @ taken == profit


def force(monkeypatch, route, bits):
    """Slices end after each node, and threads share out even the least work."""
    settings = {"_FIRST_CORE": 0, "_SMALL": 0, "_ALONE": 0, "SLICE": 1, "_FIRST_CORE_WORK": 40_000}
    for name, value in (settings | ROUTES[route]).items():
        monkeypatch.setattr(packer, name, value)
    monkeypatch.setattr(walk, "leaf_bits", lambda _: bits)
    monkeypatch.setattr(walk, "_FIRST_DEPTH", 2)
    monkeypatch.setattr(beam, "_SHARED_ABOVE", 0)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(("bits", "threads"), [(0, 1), (2, 3), (8, 1)])
def test_bounds_hold_after_every_slice(route, bits, threads, monkeypatch):
    force(monkeypatch, route, bits)
    with Crew(threads, Clock()) as crew:
        for seed in range(30):
            knapsack = small_knapsack(seed + 30 * bits)
            optimum = fitting_points(knapsack)[1].max()
            found = Packer(*knapsack, crew)
            for _ in found.improve(None, MEMORY):
                assert found.profit <= optimum <= found.ceiling
            check_point(knapsack, found.taken, optimum)
            assert found.profit == found.ceiling == optimum


@pytest.mark.parametrize("route", ROUTES)
def test_the_floor_may_rise_between_slices(route, monkeypatch):
    force(monkeypatch, route, 2)
    for seed in range(40):
        knapsack = small_knapsack(seed)
        optimum = int(fitting_points(knapsack)[1].max())
        found, last = Packer(*knapsack), optimum - 1 + seed // 2 % 3
        for _ in found.improve(None, MEMORY):
            found.floor = (found.floor + 9 * last + 9) // 10
            assert found.ceiling >= optimum
        check_point(knapsack, found.taken, found.profit)
        assert optimum <= found.ceiling <= max(found.profit, found.floor)


def test_a_floor_above_what_is_enough_does_not_stall():
    knapsack = correlated(22, 3)
    best = Packer(*knapsack)
    sum(best.improve(None, MEMORY))
    found = Packer(*knapsack)
    assert found.profit + 1 < best.profit
    found.floor = best.profit - 1
    assert len(list(islice(found.improve(found.profit + 1, MEMORY), 1000))) < 1000
    assert found.profit == best.profit


def test_a_core_holds_every_packing_that_reaches_its_aim():
    for seed in range(60):
        knapsack = small_knapsack(seed)
        points, values = fitting_points(knapsack)
        relaxed = Root(*knapsack)
        sum(relaxed.limit_count())
        aim = np.sort(values)[-1 - seed % min(len(values), 5)]
        core = relaxed.core(aim // relaxed.unit, nodes.FAR)
        rich = points[values >= aim] * (knapsack[0] > 0)
        assert core.whole and (core.lower <= rich).all() and (rich <= core.copies(core.spans)).all()


def test_a_program_that_was_cut_short_is_finished(monkeypatch):
    knapsack = correlated(60, 8)
    bound = Root(*knapsack).bound
    monkeypatch.setattr(simplex, "_QUICK_CELLS", 0)
    monkeypatch.setattr(root, "_LARGE", 0)
    monkeypatch.setattr(root, "SLICE", 1)
    relaxed = Root(*knapsack)
    assert relaxed.bound > bound + 1
    assert len(list(relaxed.finish())) > 2
    assert relaxed.bound == pytest.approx(bound)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_beam_that_drops_nothing_is_exact(threads, monkeypatch):
    monkeypatch.setattr(beam, "_SHARED_ABOVE", 0)
    with Crew(threads, Clock()) as crew:
        for seed in [seed for seed in range(60) if seed % 3 < 2 and seed % 5]:
            knapsack = small_knapsack(seed)
            search = Beam(*knapsack, 0, 2000)
            sum(search.run(crew))
            check_point(knapsack, search.best, fitting_points(knapsack)[1].max())


def test_beams_beat_cores_with_many_rows(monkeypatch):
    def profit():
        found, work = Packer(*correlated(200, 30)), 0
        steps = found.improve(None, MEMORY)
        while work < 10**8:
            work += next(steps)
        return found.profit

    with_beams = profit()
    monkeypatch.setattr(packer, "_BEAM_ROWS", 99)
    assert with_beams > profit()


def test_costs_are_not_taken_off_a_bound_that_was_cut_down():
    """Poor prices give a bound beyond 2**62, and an allowance to match."""
    gains = np.full(24, 2**62 // 25) + np.arange(24)
    search = Walk(gains, np.ones((0, 24), np.int64), np.ones(0, np.int64), np.ones(24, np.int64))
    leaf = halves.new_leaf(24, 0, 2**15)
    marks, entries = search._nodes.marks[0], search._nodes.entries
    leaf.allowance[0] = 2.0**70
    assert halves.choose_items(leaf, marks, np.arange(24), np.full(24, -(2.0**66)), 24, 2**12)
    assert halves.list_halves(leaf, entries, marks, 12, 0)
    join.open_join(leaf, nodes.FAR, nodes.FAR)
    tally, best = join.new_tally(int(gains.sum())), np.zeros(24, np.int64)
    tally[join.WORK] = 10**9
    join.join(leaf, entries, tally, np.empty((0, 0), np.uint8), best)
    assert best.all()


@pytest.mark.parametrize(("size", "height"), [(1400, 20), (120, 9)])
def test_memory_stays_within_its_limit(size, height):
    knapsack, limit, work = correlated(size, height), 4_000_000, 0
    list(islice(Packer(*knapsack).improve(None, limit), 40))  # loads the kernels
    found = Packer(*knapsack)
    first = found.profit
    tracemalloc.start()
    try:
        for spent in found.improve(None, limit):
            if (work := work + spent) > 10**8:
                break
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak <= limit and first < found.profit
    check_point(knapsack, found.taken, found.profit)


def test_a_paused_packer_is_freed_without_the_collector():
    found = Packer(*correlated(200, 30))
    assert len(list(islice(found.improve(None, MEMORY), 20))) == 20
    steps = weakref.ref(found._steps)
    gc.disable()
    try:
        del found
        assert steps() is None
    finally:
        gc.enable()


def test_a_lister_announces_the_growth_of_its_stack():
    profits, weights, capacities, _ = correlated(1500, 20)
    lister = Lister(profits * 1.0, weights * 1.0, capacities * 1.0)
    assert lister.fits(0)
    while lister.fits(0):
        lister.advance(0.0, 10**7)
    assert lister.fits(MEMORY) and not lister.finished
