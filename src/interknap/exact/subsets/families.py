"""Families of sets of items, as arrays of bits.

Set number s holds item i if bit i of s is set, and a family holds the set if its own bit s is set.
The first items choose a bit within a row of words, the next ones a row within a block, and the
others a block. Whole rows are looked up, so that no step handles the sets one at a time.
"""

import numpy as np
from numpy.typing import NDArray

from interknap.runtime.arrays import Ints

Family = NDArray[np.uint64]

_WORD_ITEMS, _ROW_ITEMS, BLOCK_ITEMS = 6, 10, 22
_WORD_BITS = 2**_WORD_ITEMS
# For each item that chooses a bit within a word, the bits of the sets without it.
_WITHOUT_ITEM = [
    np.uint64(sum(1 << bit for bit in range(_WORD_BITS) if not bit >> item & 1))
    for item in range(_WORD_ITEMS)
]


class Totals:
    """The total of one number per item, over every set. Items of 0 fill up a row."""

    def __init__(self, numbers: Ints) -> None:
        numbers = np.pad(numbers, (0, max(0, _ROW_ITEMS - len(numbers))))
        within_row, self._by_row, self._by_block = map(
            set_totals, np.split(numbers, [_ROW_ITEMS, BLOCK_ITEMS])
        )
        self.blocks = len(self._by_block)
        order = within_row.argsort()
        self._rising = within_row[order]
        # Row r is the family of the r sets with the least totals.
        single = np.zeros((len(order) + 1, len(order) // _WORD_BITS), np.uint64)
        bits = np.uint64(1) << (order % _WORD_BITS).astype(np.uint64)
        single[np.arange(1, len(order) + 1), order // _WORD_BITS] = bits
        self._least = np.bitwise_or.accumulate(single)

    def at_most(self, limit: int, block: int) -> Family:
        """The block's sets whose total is `limit` or less."""
        spare = limit - int(self._by_block[block]) - self._by_row
        return self._least.take(self._rising.searchsorted(spare, "right"), axis=0).ravel()


def set_totals(numbers: Ints) -> Ints:
    """By set number."""
    totals = np.zeros(1, np.int64)
    for number in numbers:
        totals = np.concatenate((totals, totals + number))
    return totals


def add_supersets(family: Family) -> None:
    """For each item of a block in turn, add every set of the family with that item put in."""
    for item, without in enumerate(_WITHOUT_ITEM):
        family |= (family & without) << np.uint64(2**item)
    for item in range(len(family).bit_length() - 1):
        halves = family.reshape(-1, 2, 2**item)
        halves[:, 1] |= halves[:, 0]


def some_member(family: Family) -> int:
    """The number of a set from the middle of a family that is not empty."""
    words = np.flatnonzero(family)
    word = int(words[len(words) // 2])
    return word * _WORD_BITS + int(family[word]).bit_length() - 1
