"""One thread's walk through the search tree, in slices of work."""

import numpy as np

from interknap.knapsack.several import halves
from interknap.knapsack.several.halves import Leaf, new_leaf
from interknap.knapsack.several.join import AIM, DEPTH, ENOUGH, FLOOR, FOUND, WORK, Points
from interknap.knapsack.several.nodes import BOUND, FAR, HEAD, new_nodes
from interknap.knapsack.several.tree import explore, plant
from interknap.runtime.arrays import Ints

_FIRST_DEPTH = 24
_NO_POINTS = np.empty((0, 0), np.uint8)
# Fresh memory costs a page fault for every few dozen changes, so leaves are used again.
_idle_leaves: list[Leaf] = []
_MOST_IDLE_LEAVES = 4
RULE = 0
STATS = np.zeros(4, np.int64)


def leaf_sizes(height: int) -> tuple[int, int]:
    """The most changes in a leaf's table and queries. Branching pays better with more rows."""
    return 1 << 15, 1 << 16


class Walk:
    """A search for whole points v with  0 ≤ v ≤ counts  and  rows·v ≤ limits.

    The sizes of a row's entries times the counts add up to less than 2**62, as do the gains'.
    """

    def __init__(self, gains: Ints, rows: Ints, limits: Ints, counts: Ints) -> None:
        height, size = rows.shape
        depth = _FIRST_DEPTH if size * (height + 13) < 20_000 else 2
        self._nodes = new_nodes(np.empty((size + 1, height + 2), np.int64), depth)
        self._tally = np.array([0, -FAR, -FAR, FAR, 0, 0, 0, 0, 0, 0])
        self._sizes = np.array((*leaf_sizes(height), RULE))
        self._leaf: Leaf | None = None
        self.best = np.zeros(size, np.int64)
        plant(self._nodes, gains, rows, limits, counts, self._tally)

    @property
    def finished(self) -> bool:
        return self._leaf is None and not self._tally[DEPTH]

    @property
    def ceiling(self) -> int:
        """No point in the part that is still open gains more."""
        bound = int(self._nodes.marks[: self._tally[DEPTH], HEAD, BOUND].max(initial=-FAR))
        return bound if self._leaf is None else max(bound, int(self._leaf.state[halves.BOUND]))

    @property
    def floor(self) -> int:
        """One more than the gain of `best`, if the last slice found a point for it."""
        return int(self._tally[FLOOR])

    @property
    def next_bytes(self) -> int:
        """The memory that the stack takes at the peak of the next slice."""
        full = self._tally[DEPTH] == len(self._nodes.marks)
        return 3 * (self._nodes.marks.nbytes + self._nodes.tables.nbytes) if full else 0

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
        tally[AIM], tally[FLOOR], tally[FOUND], tally[WORK] = aim, floor, 0, work
        tally[ENOUGH] = enough
        explore(self._nodes, leaf, self._sizes, tally, found, self.best)
        STATS[:] += tally[6:]
        tally[6:] = 0
        if leaf.state[halves.OPEN]:
            self._leaf = leaf
        else:
            self._leaf = None
            if len(_idle_leaves) < _MOST_IDLE_LEAVES:
                _idle_leaves.append(leaf)
        return int(tally[FOUND]), work - int(tally[WORK])

    def split(self) -> "Walk | None":
        """Hand the node nearest the root to a new walk, if this one keeps some work."""
        nodes, depth = self._nodes, int(self._tally[DEPTH])
        if depth < (2 if self._leaf is None else 1):
            return None
        other = Walk.__new__(Walk)
        other._nodes = new_nodes(nodes.entries, len(nodes.marks))
        other._tally, other._sizes, other._leaf = self._tally.copy(), self._sizes, None
        other.best = self.best.copy()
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
        capacity = int(self._sizes[0] + 3 * self._sizes[1]) + 8
        try:
            leaf = _idle_leaves.pop()
        except IndexError:
            return new_leaf(size - 1, lines - 2, capacity)
        if len(leaf.room) != lines or len(leaf.costs) != capacity:
            return new_leaf(size - 1, lines - 2, capacity)
        return leaf if len(leaf.origin) == size else leaf._replace(origin=np.empty(size, np.int64))
