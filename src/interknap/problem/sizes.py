"""What the items themselves take of the limits."""

from interknap.inputs.integer_form import IntegerForm
from interknap.inputs.warning import warn
from interknap.problem import Problem

SORTING_OVERTIME = 0.3
"""Seconds past the time limit for which the items are still sorted, to get a first plan."""

# The interpreter with Numba, and the arrays that hold the items, count towards the memory limit.
_RESERVED_BYTES = 300 * 10**6
_BYTES_PER_ITEM = 150
_LEAST_BYTES_PER_ITEM = 90
_BYTES_PER_FURTHER_ROW = 32
# With fewer, a low memory limit is taken to be about the tables.
_MANY_ITEMS = 500_000


def table_memory(problem: Problem, memory_limit: int) -> int:
    """The bytes that are left for a method's own tables."""
    rows = len(problem.capacities) + len(problem.budgets)
    return max(memory_limit - _reserved(problem.size, rows, _BYTES_PER_ITEM), memory_limit // 8)


def warn_of_size(form: IntegerForm, memory_limit: int) -> None:
    """Say at once if the items alone break the memory limit."""
    size = len(form.profits) if form.counts is None else int(form.counts.sum())
    if size >= _MANY_ITEMS:
        needed = _reserved(size, len(form.capacities) + len(form.budgets), _LEAST_BYTES_PER_ITEM)
        if needed > memory_limit:
            warn(
                f"the memory limit of {memory_limit // 10**6:,} MB cannot be kept: "
                f"{size:,} items alone take about {round(needed, -8) // 10**6:,} MB"
            )


def _reserved(size: int, rows: int, bytes_per_item: int) -> int:
    return _RESERVED_BYTES + size * (bytes_per_item + _BYTES_PER_FURTHER_ROW * (rows - 2))
