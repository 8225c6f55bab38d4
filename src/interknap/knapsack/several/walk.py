"""One thread's walk through the search tree, in slices of work."""

import copy

import numpy as np

from interknap.knapsack.several.halves import CEILING, OPEN, Leaf, new_leaf
from interknap.knapsack.several.join import (
    AIM,
    DEPTH,
    ENOUGH,
    FLOOR,
    FOUND,
    WORK,
    Points,
    new_tally,
)
from interknap.knapsack.several.nodes import BASIC, BOUND, FAR, HEAD, new_nodes, node_bytes
from interknap.knapsack.several.tree import explore, plant
from interknap.runtime.arrays import Ints

# A stack starts with as many nodes as most searches need, unless they are large.
_FIRST_DEPTH = 24
_FIRST_STACK_BYTES = 1 << 18
# A larger leaf would lose more to the processor's cache than it saves in branching.
_LEAF_BYTES = 24 << 20
_NO_POINTS = np.empty((0, 0), np.uint8)
# Fresh memory costs a page fault for every few dozen changes, so leaves are used again.
_idle_leaves: list[Leaf] = []
_MOST_IDLE_LEAVES = 4


def leaf_bits(tight_rows: int) -> int:
    """A leaf's table has at most 2**bits changes. With many tight rows, branching pays better."""
    return min(max(27 - tight_rows, 7), 16)


class Walk:
    """A search for whole points v with  0 ≤ v ≤ counts  and  rows·v ≤ limits.

    The sizes of a row's entries times the counts add up to less than 2**62, as do the gains'.
    """

    def __init__(
        self, gains: Ints, rows: Ints, limits: Ints, counts: Ints, leaf_bytes: int = _LEAF_BYTES
    ) -> None:
        height, size = rows.shape
        self._node_bytes = node_bytes(height, size)
        depth = min(max(_FIRST_STACK_BYTES // self._node_bytes, 2), _FIRST_DEPTH)
        self._nodes = new_nodes(np.empty((size + 1, height + 2), np.int64), depth)
        self._tally = new_tally(-FAR)
        self._leaf: Leaf | None = None
        self.best = np.zeros(size, np.int64)
        plant(self._nodes, gains, rows, limits, counts, self._tally)
        tight_rows = int(np.count_nonzero(self._nodes.marks[0, BASIC, : height + 1] >= 0))
        change_bytes = 200 + 16 * height
        affordable = min(leaf_bytes, _LEAF_BYTES) // change_bytes + 1
        needed = int(counts.sum()) // 2 + 1
        self._most_table = 1 << min(leaf_bits(tight_rows), affordable.bit_length() - 1, needed)
        self._leaf_bytes = self._most_table * change_bytes

    @property
    def finished(self) -> bool:
        return self._leaf is None and not self._tally[DEPTH]

    @property
    def ceiling(self) -> int:
        """No point in the part that is still open gains more."""
        bound = int(self._nodes.marks[: self._tally[DEPTH], HEAD, BOUND].max(initial=-FAR))
        return bound if self._leaf is None else max(bound, int(self._leaf.state[CEILING]))

    @property
    def next_bytes(self) -> int:
        """The memory that the next slice takes. A full stack moves to one twice as deep."""
        depth = len(self._nodes.marks)
        nodes = (3 * depth if self._tally[DEPTH] == depth else depth) + 1
        return nodes * self._node_bytes + self._leaf_bytes

    def advance(
        self, aim: int, floor: int, work: int, found: Points = _NO_POINTS, enough: int = FAR
    ) -> tuple[int, int]:
        """Do a slice; return how many points it found, and the work.

        It misses no point that gains `aim`, and reports those on its way that gain `floor`. They go
        into `found`; or, without that, into `best`, and each raises the floor above itself.
        """
        tally = self._tally
        if tally[DEPTH] == len(self._nodes.marks):
            self._deepen()
        leaf = self._leaf or self._borrow_leaf()
        tally[AIM], tally[FLOOR], tally[ENOUGH] = aim, floor, enough
        tally[FOUND], tally[WORK] = 0, work
        explore(self._nodes, leaf, self._most_table, tally, found, self.best)
        self._leaf = leaf if leaf.state[OPEN] else None
        if self._leaf is None:
            _idle_leaves.append(leaf)
            del _idle_leaves[:-_MOST_IDLE_LEAVES]
        return int(tally[FOUND]), work - int(tally[WORK])

    def split(self) -> "Walk | None":
        """Hand the node nearest the root to a new walk, if this one keeps some work."""
        nodes, depth = self._nodes, int(self._tally[DEPTH])
        if depth < (2 if self._leaf is None else 1):
            return None
        other = copy.copy(self)
        other._nodes = new_nodes(nodes.entries, len(nodes.marks))
        other._tally, other._leaf, other.best = self._tally.copy(), None, self.best.copy()
        other._nodes.marks[0], other._nodes.tables[0] = nodes.marks[0], nodes.tables[0]
        for stack in (nodes.marks, nodes.tables):
            stack[: depth - 1] = stack[1:depth]
        other._tally[DEPTH], self._tally[DEPTH] = 1, depth - 1
        return other

    def _deepen(self) -> None:
        old = self._nodes
        depth = len(old.marks)
        self._nodes = new_nodes(old.entries, 2 * depth)
        self._nodes.marks[:depth], self._nodes.tables[:depth] = old.marks, old.tables

    def _borrow_leaf(self) -> Leaf:
        size, lines = self._nodes.entries.shape
        capacity = 4 * self._most_table + 8
        try:
            leaf = _idle_leaves.pop()
        except IndexError:
            return new_leaf(size - 1, lines - 2, capacity)
        if len(leaf.room) != lines or len(leaf.costs) != capacity:
            return new_leaf(size - 1, lines - 2, capacity)
        return leaf if len(leaf.origin) == size else leaf._replace(origin=np.empty(size, np.int64))
