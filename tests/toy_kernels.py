"""Small kernels for the tests of runtime/, which compile in a moment."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interknap.runtime.arrays import READ_ONLY, STRIDED, Floats2D, Ints, Records, record_type
from interknap.runtime.kernels import inner, kernel

TALLY = record_type("mean", "item")
Cells = NDArray[np.int16] | NDArray[np.int32]


class Bundle(NamedTuple):
    cells: Annotated[Cells, 2]
    tallies: Annotated[Records, TALLY]
    scale: float


@inner
def _step(value: int) -> int:
    return (value * 6364136223846793005 + 1) >> 1


@kernel
def scramble(cells: Ints, rounds: int) -> int:
    """Every round changes the cells, so one that ran twice would show."""
    for _ in range(rounds):
        for place in range(len(cells)):
            cells[place] = _step(cells[place])
    return cells[0]


@kernel
def tally(tallies: Annotated[Records, TALLY], total: int, count: int) -> tuple[float, int, bool]:
    tallies[0].mean = total / count
    tallies[0].item += total * total
    return max(0, tallies[0].mean), tallies[0].item, tallies[0].item > 0


@kernel
def round_down(number: float) -> int:
    return int(number)


@kernel
def varied(
    bundle: Bundle,
    more: Cells,
    table: Annotated[Floats2D, READ_ONLY],
    column: Annotated[Ints, STRIDED],
    flag: bool,
) -> None:
    pass


@kernel
def breaks_the_rules(cells: Ints) -> int:
    cells[0] = (cells[0] > 0) + (cells[0] > 1)
    return cells.ndim
