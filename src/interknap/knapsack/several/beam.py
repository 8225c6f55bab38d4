"""A beam search for good points: at each depth, only the most promising nodes go on.

It proves nothing. With many tight rows it finds far better points than a depth-first search,
which spends its time below a few poor early choices.
"""

from functools import partial

import numpy as np

from interknap.knapsack.several.join import AIM, DEPTH, FLOOR, FOUND, WORK, new_tally
from interknap.knapsack.several.nodes import (
    BASIC,
    BOUND,
    HEAD,
    LEVELS,
    LOWER,
    RESTING,
    RESTS,
    ROOM,
    UPPER,
    WIDTH,
    Nodes,
    new_nodes,
    restrict,
)
from interknap.knapsack.several.tree import bound_node, branch, is_fractional, narrow_node, plant
from interknap.runtime.arrays import Floats, Ints
from interknap.runtime.kernels import inner, kernel
from interknap.runtime.turns import SLICE, Crew, Steps

_LEVEL_WORK = 20_000
# Less work than this is not worth waking a thread for.
_SHARED_ABOVE = 500_000
# The part of the root's gap that is put down to its fractional variables.
_CHARGED = 0.7


class Beam:
    """Takes the same program as a `Walk`. The caller may raise `floor` between slices."""

    def __init__(
        self, gains: Ints, rows: Ints, limits: Ints, counts: Ints, floor: int, width: int
    ) -> None:
        height, size = rows.shape
        self._nodes = new_nodes(np.empty((size + 1, height + 2), np.int64), 2 * width)
        self._program, self._width = (gains, rows, limits, counts), width
        self.floor = floor
        self.best: Ints | None = None
        """The best point so far."""

    def run(self, crew: Crew | None) -> Steps:
        """Yield each slice's work, until no node is left.

        A node's promise is its bound, less a charge for each fractional variable.
        """
        nodes, tally = self._nodes, new_tally(self.floor)
        plant(nodes, *self._program, tally)
        gap = int(nodes.marks[0, HEAD, BOUND]) - self.floor
        basic = nodes.marks[0, BASIC, : nodes.entries.shape[1] - 1]
        charge = _CHARGED * gap / max(int(np.count_nonzero(basic >= 0)) - 1, 1)
        scratch = [new_nodes(nodes.entries, 0) for _ in range(crew.size if crew else 1)]
        views = [own._replace(marks=nodes.marks, tables=nodes.tables) for own in scratch]
        slots, count = np.arange(2 * self._width), int(tally[DEPTH])
        while count:
            live = slots[: 2 * count]
            fractions = np.empty(len(slots), np.int64)
            yield from self._split_level(views, crew, live[:count], live[count:], fractions)
            spare = nodes.marks[live, HEAD, BOUND] - self.floor
            is_open = (fractions[live] > 0) & (spare >= 0)
            promise = np.where(is_open, spare - charge * fractions[live], -np.inf)
            live[:] = live[np.argsort(-promise, kind="stable")]
            count = min(int(np.count_nonzero(is_open)), self._width)

    def _split_level(
        self, views: list[Nodes], crew: Crew | None, parents: Ints, twins: Ints, fractions: Ints
    ) -> Steps:
        def split(nodes: Nodes, part: slice) -> tuple[Ints, Ints]:
            tally, point = new_tally(self.floor), np.zeros(len(nodes.entries) - 1, np.int64)
            split_all(nodes, parents[part], twins[part], fractions, tally, point)
            return tally, point

        count, node_work = len(parents), 4 * self._nodes.tables[0].size
        team = views if count * node_work > _SHARED_ABOVE else views[:1]
        step = min(SLICE // node_work + 1, -(-count // len(team)))
        for first in range(0, count, step * len(team)):
            shares = zip(team, range(first, count, step), strict=False)
            tasks = [partial(split, view, slice(at, at + step)) for view, at in shares]
            outcomes = crew.run(tasks) if crew else [tasks[0]()]
            for tally, point in outcomes:
                if tally[FOUND] and tally[FLOOR] > self.floor:
                    self.floor, self.best = int(tally[FLOOR]), point
            yield _LEVEL_WORK - min(int(tally[WORK]) for tally, _ in outcomes)


@inner
def _close(entries: Ints, marks: Ints, table: Floats, tally: Ints, best: Ints) -> None:
    """Round a node's solution, and make that the best point if it fits and gains enough."""
    height, width = entries.shape[1] - 1, marks[HEAD, WIDTH]
    for place in range(width + height):
        variable = marks[RESTING, place] if place < width else marks[BASIC, place - width]
        level = table[RESTS, place] if place < width else table[LEVELS, place - width]
        if variable >= 0:
            lower, upper = marks[LOWER, variable], marks[UPPER, variable]
            copies = int(min(level + 0.5, float(upper))) if level > lower else lower
            restrict(entries, marks, variable, copies, copies)
    for row in range(height - 1):
        if marks[ROOM, row] < 0:
            return
    if -marks[ROOM, height] >= tally[FLOOR]:
        tally[AIM] = tally[FLOOR] = 1 - marks[ROOM, height]
        tally[FOUND] += 1
        for variable in range(len(best)):
            best[variable] = marks[LOWER, variable]


@kernel
def split_all(
    nodes: Nodes, parents: Ints, twins: Ints, fractions: Ints, tally: Ints, best: Ints
) -> None:
    """Split each parent between its place and its twin's, and bound both.

    Notes how many variables are fractional in each; none, if the node is finished.
    """
    last, height = len(nodes.entries) - 1, nodes.entries.shape[1] - 1
    for index in range(len(parents)):
        branch(nodes, parents[index], twins[index], False)
        for place in (parents[index], twins[index]):
            marks, table = nodes.marks[place], nodes.tables[place]
            fractions[place] = 0
            allowance, count, _ = bound_node(nodes, place, tally)
            if allowance < 0:
                continue
            narrow_node(nodes, marks, count, allowance)
            for row in range(height):
                variable = marks[BASIC, row]
                if 0 <= variable < last and marks[LOWER, variable] < marks[UPPER, variable]:
                    fractions[place] += 1 if is_fractional(table[LEVELS, row]) else 0
            if fractions[place] == 0:
                _close(nodes.entries, marks, table, tally, best)
