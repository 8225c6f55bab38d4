"""What the proofs hand to each other."""

import numpy as np
from problems import blank_progress, make_problem

from interknap.exact.schedule.several import solve_several
from interknap.exact.several.boxes.points import exact_vertices
from interknap.exact.several.boxes.shared import Shared
from interknap.exact.several.game import Game
from interknap.problem.progress import Progress, Response
from interknap.relaxation.several.boxes import root_box


def test_a_packing_counts_though_the_ceiling_came_from_an_earlier_search():
    problem = make_problem([10, 11, 12, 50], [[6, 7, 6, 1], [7, 6, 8, 1]], [1] * 4, 1, [10, 10])
    plan, nothing = problem.profits == 50, np.zeros(4, np.bool_)
    progress = Progress(plan, Response(nothing, 0, 12))
    progress.raise_bound(12)
    solve_several(problem, progress)
    assert progress.best[1][1:] == (12, 12)


def test_a_shared_vertex_is_not_left_to_a_box_that_is_still_in_hand():
    """That box's bound need not hold for the other's plans, but would be the only one left."""
    weights = [[1, 2, 3, 4], [4, 3, 1, 2]]
    problem = make_problem(np.sum(weights, axis=0), weights, [1] * 4, 1, [5, 5])
    shared = Shared(Game(problem, blank_progress(problem)))
    box = root_box(shared.survey.scaled, 99.0)[0]
    slow, quick = (
        exact_vertices(shared, np.arange(2), box, [(0, 1), (1, 2), (2, 3)]) for _ in range(2)
    )
    next(slow), next(slow)
    vertices = []

    def finish():
        vertices.extend((yield from quick))

    list(finish())
    assert [vertex.bound for vertex in vertices] == [0]
