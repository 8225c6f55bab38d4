"""How the aims of one case's censuses grow."""

import math

import pytest
from several_trials import settings, trial

from interknap.exact.several.census import Pace


def test_a_long_census_is_followed_by_one_with_only_a_few_times_the_plans():
    pace = Pace()
    for _ in range(4):  # quick censuses lengthen the step
        pace.record(1_000_000)
    level = pace.level
    assert level > Pace().level + 10
    pace.record(500_000_000)
    assert 2 < math.exp(pace.level - level) < 5


@pytest.mark.parametrize("name", ["low aims", "lists at low aims"])
def test_slowly_rising_aims_agree_with_brute_force(name, monkeypatch):
    monkeypatch.setattr("interknap.exact.several.census._LONG_WORK", -1)  # every census is long
    with settings(name) as proof:
        for seed in range(2000, 2054):
            trial(seed, proof, size=7)
