"""Exact ordering by a ratio of integers."""

import numpy as np

from interknap.runtime.arrays import Ints, Ints2D
from interknap.runtime.kernels import kernel

# Distinct ratios differ by a factor of at least 1 + 1/(numerator·denominator).
_FLOATS_DECIDE_BELOW = 2**51
_FLOAT_DOUBT = 2.0**-49
_SLICE = 200_000


def falling_ratio_order(numerators: Ints, denominators: Ints, *tie_breakers: Ints) -> Ints:
    """Positions by falling ratio, then by each rising tie-breaker, then by position.

    Numerators are positive, and all numbers are below 2^62. A zero denominator comes first.
    """
    if len(numerators) == 0:
        return np.zeros(0, np.int64)
    inverse = denominators / numerators
    order = np.lexsort((*tie_breakers[::-1], inverse))
    if int(numerators.max()) * int(denominators.max()) < _FLOATS_DECIDE_BELOW:
        return order

    inverse = inverse[order]
    close = np.diff(inverse) <= _FLOAT_DOUBT * inverse[1:]
    doubtful = np.append(close, False) | np.append(False, close)
    if doubtful.any():
        items = np.sort(order[doubtful])
        digits = np.empty((3, len(items)), np.int64)
        dividends, divisors = map(np.ascontiguousarray, (denominators, numerators))
        for first in range(0, len(items), _SLICE):
            _divide(dividends, divisors, items[first : first + _SLICE], first, digits)
        order[doubtful] = items[np.lexsort((*(row[items] for row in tie_breakers[::-1]), *digits))]
    return order


@kernel
def _divide(dividends: Ints, divisors: Ints, items: Ints, first: int, digits: Ints2D) -> None:
    """Each quotient in base 2^62, last digit first. Distinct ones differ by more than 2^-124."""
    for index, item in enumerate(items):
        divisor = divisors[item]
        digits[2, first + index], rest = divmod(dividends[item], divisor)
        for place in range(1, -1, -1):
            digit = 0
            for _ in range(62 if rest else 0):
                bit = 2 * rest >= divisor
                digit, rest = 2 * digit + bit, 2 * rest - divisor * bit
            digits[place, first + index] = digit
