"""Names for the array types that the solver passes around.

On a kernel, and on a named tuple that a kernel takes, they are exact: they say what is compiled
ahead of use. There an array is writable, contiguous and has one dimension, unless `Annotated`
adds a number of dimensions, a record type, `READ_ONLY` or `STRIDED`.
"""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

READ_ONLY = "read-only"
STRIDED = "strided"

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Records = NDArray[Any]

Ints2D = Annotated[Ints, 2]
Ints3D = Annotated[Ints, 3]
Floats2D = Annotated[Floats, 2]
Mask2D = Annotated[Mask, 2]


def record_type(floats: str, integers: str) -> np.dtype[Any]:
    """A record of 64-bit fields, whose names are separated by spaces."""
    fields = [(name, np.float64) for name in floats.split()]
    return np.dtype([*fields, *((name, np.int64) for name in integers.split())], align=True)
