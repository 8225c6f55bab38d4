"""The items worth protecting.

Item i *dominates* j if it has no less profit, no more weight or cost in any row, and no fewer
copies. Protecting i instead of j then keeps at least as much, so some best choice holds every
dominator of each item that it holds. docs/questions.md has the argument.
"""

from typing import NamedTuple

import numpy as np

from interknap.inputs.integer_form import IntegerForm
from interknap.questions.inquiry import Inquiry
from interknap.runtime.arrays import Ints

# Any part of the relation is valid, and the whole of it would take quadratic time.
_MOST_COMPARED = 500
_MOST_LISTED = 16


class Candidates(NamedTuple):
    positions: Ints
    dominators: Ints
    """For each candidate, some that dominate it. The number of candidates fills up a row."""


def candidates(inquiry: Inquiry, count: int) -> Candidates:
    """The items that the leader could take from the follower, with under `count` dominators."""
    positions = np.flatnonzero(inquiry.is_open & inquiry.is_packable & inquiry.is_affordable(1))
    flaws = _flaws(inquiry.form, inquiry.copies)[:, positions]
    # A dominator has the smaller sum of ranks, unless the two items are identical.
    ranks = sum(np.unique(row, return_inverse=True)[1] for row in flaws)
    order = np.argsort(ranks, kind="stable")
    positions, flaws = positions[order], flaws[:, order]

    found = np.zeros(len(positions), np.int64)
    listed = np.full((len(positions), min(count, _MOST_LISTED)), -1)
    for item in range(_MOST_COMPARED):
        if item >= len(positions):
            break
        inquiry.check()
        worse = item + 1 + np.flatnonzero((flaws[:, item + 1 :] >= flaws[:, [item]]).all(axis=0))
        with_room = worse[found[worse] < listed.shape[1]]
        listed[with_room, found[with_room]] = item
        found[worse] += 1
        if not (kept := found < count).all():  # only later items go, so `listed` stays right
            positions, flaws = positions[kept], flaws[:, kept]
            found, listed = found[kept], listed[kept]
    return Candidates(positions, np.where(listed < 0, len(positions), listed))


def _flaws(form: IntegerForm, copies: Ints) -> Ints:
    """One row for each respect in which less makes an item matter more."""
    return np.vstack((-form.profits, -copies, form.weights, form.cost_rows))
