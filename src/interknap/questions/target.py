"""The target of `cheapest`: a profit, or a share of the profit with no interdiction."""

import math
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from interknap.errors import InputError
from interknap.inputs.checks import Number, brief, checked_number, exact, plain_number
from interknap.inputs.units import DOUBLE_NOISE, digits_of
from interknap.questions.inquiry import Inquiry
from interknap.result import Status

_SHARE_OF_TIME = 1 / 4


class Target(NamedTuple):
    """In whole units, the target is from `least` to `most`.

    They differ only for a share of a profit that the time was too short to find exactly.
    """

    number: int | float
    least: int
    most: int


def resolved_target(inquiry: Inquiry, target: object) -> Target:
    unit = inquiry.form.profit_unit
    is_share = isinstance(target, str) and target.rstrip().endswith("%")
    number = _number(target)
    if is_share:
        nothing = np.zeros(len(inquiry.instance), np.bool_)
        untouched = inquiry.answer(nothing, inquiry.clock.limit * _SHARE_OF_TIME)
        if untouched.profit < untouched.ceiling and inquiry.stop is Status.APPROXIMATE:
            inquiry.stop = Status.TIME_LIMIT
        least, most = (exact(number) / 100 * each for each in (untouched.profit, untouched.ceiling))
        return Target(plain_number(least * unit), math.floor(least), math.floor(most))
    # A float that is plainly the outcome of arithmetic may have fallen just short.
    is_noisy = isinstance(number, float) and digits_of(number) > 15
    whole = math.floor(exact(number) * (1 + Fraction(DOUBLE_NOISE) * is_noisy) / unit)
    whole += isinstance(number, float) and inquiry.profit(whole + 1) == number
    whole = min(whole, int(inquiry.form.profits @ inquiry.copies))
    return Target(plain_number(number), whole, whole)


def _number(target: object) -> Number:
    if isinstance(target, str):
        try:
            target = Decimal(target.strip().removesuffix("%"))
        except InvalidOperation:
            raise InputError(
                "target: expected a profit such as 4000 or 0.5, or a share such as 50%, "
                f"but got {brief(target)}"
            ) from None
    return checked_number(target, "target")
