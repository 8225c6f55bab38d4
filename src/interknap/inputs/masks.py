"""Sets of items as masks, where None is the empty set."""

from collections.abc import Sequence

import numpy as np

from interknap.runtime.arrays import Mask


def mask_of(positions: Sequence[int], size: int) -> Mask | None:
    if not len(positions):
        return None
    mask = np.zeros(size, np.bool_)
    mask[list(positions)] = True
    return mask


def positions_of(mask: Mask | None) -> tuple[int, ...]:
    return () if mask is None else tuple(mask.nonzero()[0].tolist())


def union(some: Mask | None, others: Mask | None) -> Mask | None:
    return others if some is None else some if others is None else some | others
