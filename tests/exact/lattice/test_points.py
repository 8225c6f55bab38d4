"""The lattice of packings, and the box that stands for a region of it."""

import random
from itertools import product

import numpy as np

from interknap.exact.lattice.points import Region, basis_of, box_around


def test_items_on_a_line_have_no_basis():
    assert basis_of(np.array([2, 6, 4]), np.array([3, 9, 6])) is None
    assert basis_of(np.array([0, 0]), np.array([3, 9])) is None


def test_a_box_has_every_point_of_its_region_and_items_shift_it():
    covered = 0
    for seed in range(80):
        rng = random.Random(seed)
        items = [(rng.randint(1, 9), rng.randint(1, 9)) for _ in range(rng.randint(2, 3))]
        basis = basis_of(*np.array(items).T)
        if basis is None:
            continue
        weight, height = rng.randint(-20, 20), rng.randint(-40, 40)
        region = Region(items[0], weight, weight + rng.randint(1, 20), height, height + 60)
        box = box_around(basis, region)
        weights, profits = -box.short_of(0, 0), -box.short_of(0, 1)
        cells = {(weights[cell], profits[cell]): cell for cell in np.ndindex(box.shape)}
        for times in product(range(-5, 6), repeat=len(items)):
            point = tuple(map(int, np.array(times) @ items))
            inside = region.least_height <= region.height(point) <= region.most_height
            if inside and region.least_weight <= point[0] <= region.most_weight:
                covered += 1
                assert point in cells, seed
        for item in items:
            assert tuple(np.array(box.shift(item)) @ box.basis) == item, seed
    assert covered >= 400


def test_a_box_that_could_overflow_is_refused():
    basis = basis_of(np.array([2**61, 1]), np.array([1, 2**61]))
    box = box_around(basis, Region((2**61, 1), 0, 2**64, 0, 2**125))
    assert box.short_of(0, 0) is None
