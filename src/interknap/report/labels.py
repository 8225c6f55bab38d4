"""Put names beside the points of a picture, where they cover no other name and few points."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from interknap.runtime.arrays import Floats

_FONT_SIZE = 7.5
_HEIGHT = 1.15 * _FONT_SIZE
_MARKER_RADIUS = 4
# From a point to its label, in points. The layout may still shrink the axes by about a tenth.
_DISTANCES = (6.5, 14, 24)
_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
_SHRINKAGE = 0.95
_MOST_AVOIDED_POINTS = 2_000


def label_points(ax: Axes, points: Floats, labels: Iterable[tuple[int, str, str]]) -> None:
    """`labels` has a row of `points`, a text and a colour; the first get the best places."""
    ax.autoscale_view()
    size = np.array(ax.bbox.size) * 72 / ax.figure.dpi * _SHRINKAGE
    places = ax.transAxes.inverted().transform(ax.transData.transform(points)) * size
    avoided = places[:_MOST_AVOIDED_POINTS]
    taken = np.zeros((0, 2, 2))
    for point, text, colour in labels:
        extent = np.array([_width(text), _HEIGHT])
        choices = []
        for distance in _DISTANCES:
            for direction in np.array(_DIRECTIONS):
                offset = direction * distance / np.hypot(*direction)
                low = places[point] + offset + (direction - 1) * extent / 2
                box = np.array([low, low + extent])
                collides = ((box[0] < taken[:, 1]) & (box[1] > taken[:, 0])).all(axis=1).any()
                if not collides and (low >= 0).all() and (box[1] <= size + 4).all():
                    near = (avoided > low - _MARKER_RADIUS) & (avoided < box[1] + _MARKER_RADIUS)
                    choices.append((near.all(axis=1).sum(), distance, direction, offset, box))
        if not choices:
            continue
        _, distance, direction, offset, box = min(choices, key=lambda choice: choice[0])
        taken = np.concatenate((taken, box[None]))
        pointer = {"arrowstyle": "-", "color": colour, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 3}
        ax.annotate(
            text,
            tuple(points[point]),
            tuple(offset),
            textcoords="offset points",
            ha=("right", "center", "left")[direction[0] + 1],
            va=("top", "center", "bottom")[direction[1] + 1],
            fontsize=_FONT_SIZE,
            color=colour,
            parse_math=False,
            usetex=False,
            zorder=6,
            bbox={"boxstyle": "square,pad=0.05", "color": "white", "alpha": 0.75, "linewidth": 0},
            arrowprops=pointer if distance > _DISTANCES[0] else None,
        ).set_in_layout(False)


def _width(text: str) -> float:
    """An estimate, since the browser sets the text. East Asian characters are square."""
    return _FONT_SIZE * sum(1.0 if character >= "\u2e80" else 0.56 for character in text)
