"""Recover whole numbers from floats that were all divided by one unknown number.

Euclid's algorithm runs on many floats at once, with a bound on each one's error. Neighbours in
sorted order differ by far less than their size, so the numbers shrink much faster than the errors
grow, and whole numbers far beyond the reach of a continued fraction come out.
"""

import bisect
import math
from fractions import Fraction

import numpy as np

from interknap.runtime.arrays import Floats, Ints

_SAMPLE = 48
_COINCIDENCE = 0.01
"""The most that the chance may be of arbitrary floats passing for multiples of a unit."""


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the smallest denominator in [low, high], by continued fractions."""
    a, b, c, d = low.numerator, low.denominator, high.numerator, high.denominator
    top, bottom, last_top, last_bottom = 1, 0, 0, 1
    while (term := -(-a // b)) * d > c:
        term -= 1
        top, bottom, last_top, last_bottom = (
            term * top + last_top,
            term * bottom + last_bottom,
            top,
            bottom,
        )
        a, b, c, d = d, c - term * d, b, a - term * b
    return Fraction(term * top + last_top, term * bottom + last_bottom)


def common_unit(values: Floats, noise: float) -> tuple[Ints, Fraction] | None:
    """Whole numbers and a unit whose products are `values`, each up to the relative `noise`."""
    positive = values[values > 0]
    spread = np.unique(positive[:: len(positive) // 1024 + 1])
    sample = spread[:: len(spread) // _SAMPLE + 1].tolist()
    if positive.max() * noise > positive.min():
        return None
    # A value that is no multiple of the sample's unit joins the sample, and at least halves it.
    for _ in range(32):
        multiples = _multiples(sample, noise)
        if multiples is None:
            return None
        unit = math.fsum(sample) / sum(multiples)
        largest = float(positive.max()) / unit
        if largest * noise > 0.1:
            return None
        whole = np.rint(values / unit)
        misfits = values[np.abs(whole * unit - values) > 2 * noise * values]
        if not len(misfits):
            break
        if misfits[0] in sample:
            return None
        sample.append(float(misfits[0]))
    else:
        return None
    # Each of `largest` units fits each further value by luck with about this chance.
    others = max(len(sample), len(spread)) - 1
    if others and largest * (largest * noise) ** others > _COINCIDENCE:
        return None
    estimate = Fraction(float(values.sum() / whole.sum()))
    margin = estimate * Fraction(noise)
    simplest = simplest_between(estimate - margin, estimate + margin)
    telling = simplest.numerator * simplest.denominator * noise < _COINCIDENCE
    return whole.astype(np.int64), simplest if telling or simplest.numerator == 1 else estimate


def _multiples(values: list[float], noise: float) -> list[int] | None:
    """Coprime whole numbers in the ratio of `values`, if the errors allow any to be seen."""
    pool = sorted((value, value * noise, at) for at, value in enumerate(values))
    steps = []
    while len(pool) > 1:
        value, error, at = pool.pop()
        divisor, divisor_error, divisor_at = pool[-1]
        rest = math.remainder(value, divisor)
        quotient = round((value - rest) / divisor)
        error += quotient * divisor_error
        if 2 * error > divisor:
            return None
        steps.append((at, divisor_at, quotient, -1 if rest < 0 else 1))
        if abs(rest) > error:
            bisect.insort(pool, (abs(rest), error, at))
    # The last number standing is the unit and all others are zero: undo the steps exactly.
    multiples = [0] * len(values)
    multiples[pool[0][2]] = 1
    for at, divisor_at, quotient, sign in reversed(steps):
        multiples[at] = quotient * multiples[divisor_at] + sign * multiples[at]
    return multiples if min(multiples) > 0 else None
