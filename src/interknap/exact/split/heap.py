"""A heap of items by ticks, for sorting only as far as a kernel needs."""

from interknap.runtime.arrays import Ints
from interknap.runtime.kernels import inner

POSITIONS = 2**32
"""An item's key is its ticks times this, plus its position."""


@inner
def sift(heap: Ints, size: int, slot: int, key: int) -> None:
    """Put `key` in the place of `slot`, or below. To build a heap, sift from the middle back."""
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += heap[min(child + 1, size - 1)] < heap[child]
        if heap[child] >= key:
            break
        heap[slot], slot = heap[child], child
    heap[slot] = key


@inner
def pop(heap: Ints, size: int) -> int:
    least = heap[0]
    sift(heap, size - 1, 0, heap[size - 1])
    return int(least)
