"""Names for the array types that the solver passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Records = NDArray[Any]


def record_type(floats: str, integers: str) -> np.dtype[Any]:
    """A record of 64-bit fields, whose names are separated by spaces."""
    fields = [(name, np.float64) for name in floats.split()]
    return np.dtype([*fields, *((name, np.int64) for name in integers.split())], align=True)
