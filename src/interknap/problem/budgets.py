"""The leader's side of presolve: fixed fates become plain costs, and idle budgets go."""

import math

import numpy as np

from interknap.inputs.integer_form import MAX_TOTAL, IntegerForm
from interknap.problem.binding import binding_rows
from interknap.runtime.arrays import Ints

# A blocked item costs up to so many budgets, so that bounds gain little by taking a part of it.
_BLOCKING_FACTOR = 256


def with_plain_budgets(form: IntegerForm) -> IntegerForm:
    """A form with no fates and only budgets that matter, in which the same plans are possible.

    Required items are paid for, and lose their profit. An item that is protected, or too dear for
    some budget, costs more than each budget that is left.
    """
    profits, rows, budgets = form.profits, form.cost_rows, np.array(form.budgets, np.int64)
    if form.required is not None:
        budgets -= rows @ form.copies_of(form.required)
        profits = np.where(form.required, 0, profits)
    form = form._replace(profits=profits, required=None)
    useful = form.useful_items()
    blocked = (rows > budgets[:, None]).any(axis=0)
    if form.protected is not None:
        blocked |= form.protected
    choices = useful & ~blocked
    blocked &= useful
    rows = rows * choices
    totals = rows @ form.copies_of(choices)
    kept = binding_rows(rows, totals, budgets.tolist())

    blocked_copies = int(form.copies_of(blocked).sum())
    new_rows, new_budgets, barred = [], [], not blocked_copies
    for at in kept:
        # Divide the common factor out first, since the cost of a blocked item would hide it.
        factor = _common_factor(rows[at])
        row, total = rows[at] // factor, totals.item(at) // factor
        budget = min(budgets.item(at) // factor, total)
        dearest = (MAX_TOTAL - 1 - total) // max(blocked_copies, 1)
        if dearest > budget:
            row[blocked], barred = min(dearest, _BLOCKING_FACTOR * (budget + 1)), True
        new_rows.append(row)
        new_budgets.append(budget)
    if not barred:  # every row would overflow, so a budget of nothing bars them
        new_rows.append(blocked.astype(np.int64))
        new_budgets.append(0)
    return form._replace(cost_rows=np.array(new_rows), budgets=tuple(new_budgets), protected=None)


def _common_factor(row: Ints) -> int:
    # The first few entries mostly settle it.
    return 1 if math.gcd(*row[:12].tolist()) == 1 else max(1, int(np.gcd.reduce(row)))
