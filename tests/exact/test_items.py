import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from interknap.exact.items import common_factors

rows = st.builds(
    lambda numbers, factor: [number * factor for number in numbers],
    st.lists(st.integers(0, 50), max_size=6),
    st.integers(1, 10**15),
)


@given(rows, rows, rows)
def test_common_factors_are_the_greatest(profits, weights, costs):
    given_rows = (profits, weights, costs)
    found = common_factors(*(np.array(row, np.int64) for row in given_rows))
    assert found == tuple(math.gcd(*row) or 1 for row in given_rows)
