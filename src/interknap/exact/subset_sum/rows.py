"""The rooms that a set of items serves, as a row of bits or of intervals.

A room y is *served* if some packing of the items weighs more than y − width and at most y. One
more item of weight w unites the served rooms with their shift by w. In a row of bits, room y is
bit y mod 64 of word ⌊y/64⌋. A row of intervals lists the edges of half-open intervals, rising.
"""

import numpy as np
from numpy.typing import NDArray

from interknap.runtime.arrays import Ints
from interknap.runtime.kernels import inner

Words = NDArray[np.uint64]

WORD_BITS = 64
ALL_ROOMS = np.uint64(2**64 - 1)
EVEN_ROOMS = np.uint64(0x5555555555555555)
ODD_ROOMS = np.uint64(0xAAAAAAAAAAAAAAAA)
NO_RUN = -1

_ONE = np.uint64(1)
_LAST_BIT = np.uint64(WORD_BITS - 1)
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
# An unsigned index needs no test for a negative one, so loops over it are vectorised.
_at = np.uint64


def write_first_row(edges: Ints, served: int, *, dense: bool, only_even: bool) -> int:
    """Write the row of no items, which serves the first `served` rooms; return its length."""
    if not dense:
        edges[:2] = 0, served
        return 2
    length = -(-served // WORD_BITS)
    words = edges.view(np.uint64)[:length]
    words[:] = EVEN_ROOMS if only_even else ALL_ROOMS
    words[-1] &= ALL_ROOMS >> np.uint64(length * WORD_BITS - served)
    return length


@inner
def add_to_bits(words: Words, begin: int, end: int, length: int, weight: int) -> None:
    """Pad the row `begin:end` to `length` words, and write the row with the item after it."""
    for word in range(end, begin + length):
        words[_at(word)] = 0
    target = begin + length
    whole_words, bits = min(weight // WORD_BITS, length), np.uint64(weight % WORD_BITS)
    for word in range(whole_words):
        words[_at(target + word)] = words[_at(begin + word)]
    if whole_words == length:
        return
    words[_at(target + whole_words)] = words[_at(begin + whole_words)] | words[_at(begin)] << bits
    for word in range(whole_words + 1, length):
        source = begin + word - whole_words
        # Two shifts, since one by all 64 bits is undefined.
        carried = words[_at(source - 1)] >> _ONE >> (_LAST_BIT - bits)
        words[_at(target + word)] = words[_at(begin + word)] | words[_at(source)] << bits | carried


@inner
def add_to_intervals(edges: Ints, begin: int, end: int, horizon: int, weight: int) -> int:
    """Merge the row `begin:end` with its shift, up to the horizon; return the new row's end."""
    plain, shifted, new_end = begin, begin, end
    while shifted < end:
        if plain < end and edges[plain] <= edges[shifted] + weight:
            low, high = edges[plain], edges[plain + 1]
            plain += 2
        else:
            low, high = edges[shifted] + weight, edges[shifted + 1] + weight
            shifted += 2
        if low > horizon:
            break
        high = min(high, horizon + 1)
        if new_end > end and low <= edges[new_end - 1]:
            edges[new_end - 1] = max(edges[new_end - 1], high)
        else:
            edges[new_end], edges[new_end + 1] = low, high
            new_end += 2
    return new_end


@inner
def run_in_intervals(edges: Ints, begin: int, end: int, low: int, high: int, length: int) -> int:
    """The first start from `low` to `high` of `length` served rooms, or `NO_RUN`."""
    for edge in range(begin, end, 2):
        start = max(low, edges[edge])
        if start > high:
            break
        if edges[edge + 1] - start >= length:
            return start
    return NO_RUN


@inner
def run_in_bits(
    words: Words, begin: int, low: int, high: int, length: int, needed: np.uint64
) -> int:
    """As `run_in_intervals`, but only the `needed` rooms of each word must be served."""
    while low <= high:
        # Look from the far end: one hole there rules out every start up to it.
        hole = _last_hole(words, begin, low, low + length - 1, needed)
        if hole < low:
            return low
        low = hole + 1
    return NO_RUN


@inner
def _last_hole(words: Words, begin: int, low: int, room: int, needed: np.uint64) -> int:
    """The last room up to `room` that is needed and not served; below `low` if none is from there.

    A word with nothing served gives its last room but one instead, since no run crosses it.
    """
    while room >= low:
        bit = room % WORD_BITS
        word = words[_at(begin + room // WORD_BITS)]
        holes = needed & ~word & ALL_ROOMS >> (_LAST_BIT - np.uint64(bit))
        if holes:
            hole = room - bit + _highest_bit(holes)
            if word == 0 and hole >= low:
                return max(hole, room - bit + WORD_BITS - 2)
            return hole
        room -= bit + 1
    return room


@inner
def _highest_bit(word: np.uint64) -> int:
    """Read off the exponent of a float. Clearing the second bit keeps it from rounding up."""
    as_float = np.float64(word & ~(word >> _ONE))
    return int((as_float.view(np.int64) >> _MANTISSA_BITS) - _EXPONENT_BIAS)
