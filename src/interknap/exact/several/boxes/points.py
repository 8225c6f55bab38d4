"""The vertices that floats cannot tell apart, found in exact numbers."""

from collections.abc import Iterable

import numpy as np

from interknap.exact.several.boxes.corners import unshear
from interknap.exact.several.boxes.shared import Shared
from interknap.exact.several.boxes.survey import CROSSING, sort_items
from interknap.exact.several.boxes.vertex import Vertex
from interknap.exact.several.cases import Refining
from interknap.relaxation.several.boxes import CORNERS, STALLS, point_box
from interknap.relaxation.several.vertices import meeting_point, stalled_groups
from interknap.runtime.arrays import Floats, Ints

SLACK = 1 + 1e-12
_POINT_WORK = 60_000


def exact_vertices(
    shared: Shared, tight: Ints, box: Floats, groups: Iterable[Iterable[int]]
) -> Refining:
    """The points in the box at which each group's hyperplanes meet, with the other prices at 0."""
    problem, loose = shared.problem, _loose_planes(shared, tight)
    upright = np.empty_like(box)
    unshear(box, upright)
    low, high, _ = upright[CORNERS:].reshape(3, -1)
    points = {}
    for group in groups:
        price = meeting_point(problem, (*loose, *group))
        yield _POINT_WORK
        if price is None or not any(price.numerators):
            continue
        point = np.array(price.normalised(problem))
        if ((low <= point * SLACK) & (point <= high * SLACK)).all():
            points[price] = point
    # Other boxes may lead to the same vertex, and this one's bound need not hold for their
    # plans. So the vertex does not inherit it, and is claimed only after the last yield.
    return [
        Vertex(shared, point.nonzero()[0], point_box(point.tolist())[0], price, 0)
        for price, point in points.items()
        if shared.is_new(price)
    ]


def groups_of_stalled(shared: Shared, tight: Ints, box: Floats) -> Iterable[Iterable[int]] | None:
    """Halving has not parted the hyperplanes for a while, so they may share a point."""
    sort_items(shared.survey, box)
    items = ((shared.survey.sides == CROSSING) & shared.distinct).nonzero()[0].tolist()
    return stalled_groups(shared.problem, _loose_planes(shared, tight), items, int(box[STALLS]))


def _loose_planes(shared: Shared, tight: Ints) -> list[int]:
    return [-1 - row for row in range(shared.problem.dimensions) if row not in tight]
