"""The arrays in which one thread works on one split item at a time."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interknap.knapsack.one.depth_first import MOST_NODES, STACK_SIZE
from interknap.runtime.arrays import Ints2D, Mask2D, Records, record_type

SPAN = 2**26
"""Charges and losses are whole ticks, each rounded in the leader's favour. The allowance and the
largest loss together span this many."""

_STATE = record_type(
    "ticks room_price slack_price",  # ticks per unit of profit, of weight and of cost
    "split cutoff allowance worst"  # the bound
    " grid zero_cell cells listed waiting"  # the core game
    " slack_end depth candidates value nodes work",  # the search
)
# `refund` and the like add up what the changes before this one can do to the slack and the room.
_CHANGE = record_type("", "item charge slack room has_twin refund spend widen narrow")
_NODE = record_type("", "limit next charge slack room candidates")
_MEMO = record_type("", "slack room limit charge")
# More free items would take too long to sort in one slice, let alone to enumerate.
_MOST_CHANGES = 300_000

# Rows of `marks`.
PLAN, PACKED = range(2)
# Rows of `lists`. A charge is what a change of the item adds to the bound.
CHARGES, CORE, HEAP = range(3)
FIXED = -1
"""The charge of an item that no plan of interest changes."""


class Workspace(NamedTuple):
    state: Annotated[Records, _STATE]
    """One record: the split in hand and where its search stands. `work` is in nanoseconds."""
    marks: Mask2D
    lists: Ints2D
    losses: Annotated[NDArray[np.int32], 2]
    """Two rows of the table V over the room; the first holds the result."""
    changes: Annotated[Records, _CHANGE]
    path: Annotated[Records, _NODE]
    memo: Annotated[Records, _MEMO]


def new_workspace(size: int, effort: int, memory: int, nodes: int = MOST_NODES) -> Workspace:
    """For up to `size` items. The table gets finer, and the memo larger, with the effort.

    A plan's knapsack that needs more than `nodes` is left undecided.
    """
    cells = min(max(384, 4 * size) << effort, 2**14)
    memo_bits = max(min(10 + effort, 21, (memory // _MEMO.itemsize).bit_length() - 1), 8)
    state = np.zeros(1, _STATE)
    state["nodes"] = nodes
    return Workspace(
        state,
        np.empty((2, size), np.bool_),
        np.empty((3, max(size, STACK_SIZE)), np.int64),
        np.empty((2, cells + 4), np.int32),
        np.empty(min(size, _MOST_CHANGES), _CHANGE),
        np.empty(min(size, _MOST_CHANGES) + 1, _NODE),
        np.empty(2**memo_bits, _MEMO),
    )
