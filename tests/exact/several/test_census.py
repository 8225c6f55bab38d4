"""How the aims of one case's censuses grow."""

import math

from interknap.exact.several.census import Pace


def test_a_long_census_is_followed_by_one_with_only_a_few_times_the_plans():
    pace = Pace()
    for _ in range(4):  # quick censuses lengthen the step
        pace.record(1_000_000)
    level = pace.level
    assert level > Pace().level + 10
    pace.record(500_000_000)
    assert 2 < math.exp(pace.level - level) < 5
