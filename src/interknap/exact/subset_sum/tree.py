"""The depth-first search over the leader's items.

Each node holds the row of rooms that its kept items serve (see `rows.py`). The follower reaches
`capacity − width + 1` exactly when the capacity is served. docs/subset-sum.md proves the rules,
under the names used here.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from interknap.exact.subset_sum.rows import (
    ALL_ROOMS,
    EVEN_ROOMS,
    NO_RUN,
    ODD_ROOMS,
    WORD_BITS,
    Words,
    add_to_bits,
    add_to_intervals,
    run_in_bits,
    run_in_intervals,
)
from interknap.runtime.arrays import Ints, Records, record_type
from interknap.runtime.kernels import inner, kernel

# What the leader does with an item, and what a node tries next.
UNDECIDED, KEEP, REMOVE, GO_BACK = range(4)
# How a slice ends: out of work, all nodes closed, at a plan, or out of space for rows.
PAUSED, CLOSED, LEAF, FULL = range(4)

_ITEM_FIELDS = [
    "weight",
    "cost",
    "cheaper_twin",  # the next cheaper item of this weight, or the last record, which is no item
    "dearer_twin",
    "owed",  # the cost of its cheaper twins further on, which must go if it goes
    "fate",
]
_NODE_FIELDS = [
    "next_move",
    "run_length",  # that closes the node: no undecided item is heavier
    "row_begin",
    "row_end",
    "kept_weight",
    "kept_cost",
    "kept_odd",  # the number of odd weights
    "cheapest_kept",
    "spent",
    "owed",
    "decided_cost",  # of the decided items that the budget could pay for
]
ITEM = record_type("", " ".join(_ITEM_FIELDS))
# `worth` is Σ min(weight, price·cost) over the undecided items.
NODE = record_type("worth", " ".join(_NODE_FIELDS))
# The last three are maxima over the nodes that a run has closed.
STATE = record_type("", "start depth run_start run_cost run_weight")

_WORK_PER_MOVE = 40
_HASH_PRIME = 65_521
_at = np.uint64  # an index that needs no test for being negative


class Rules(NamedTuple):
    """What stays the same throughout a search."""

    budget: int
    removable_cost: int
    """Of all items that the budget could pay for."""
    capacity: int
    horizon: int
    """Larger rooms are forgotten, which only weakens the pruning."""
    starts: int
    """The search goes round the items from each of the first `starts`."""
    share: float
    """The leader removes at most this share of the cost of each prefix."""
    price: float
    """Of the budget, in weight per cost."""
    rounding: float
    """More than the floating-point error in the bound on the weight left."""
    split_depth: int
    """Where threads share out the nodes."""


class Claim(NamedTuple):
    """What a slice proves."""

    width: int
    floor: int
    ceiling: int
    """Only plans that leave a weight in [floor, ceiling) matter."""
    dense: bool
    """Rows are bits, not intervals."""
    parity: bool
    """The parity rule holds. In a stage, runs hold only every other room."""
    stage: bool
    """A run of the node's length closes it wherever it lies."""


class Path(NamedTuple):
    """Where one thread's search stands."""

    items: Annotated[Records, ITEM]
    nodes: Annotated[Records, NODE]
    """By depth. The caller writes the root and its row."""
    state: Annotated[Records, STATE]
    edges: Ints
    words: Words
    """The rows of the nodes, one after another. Both arrays are the same memory."""


@kernel
def explore(path: Path, rules: Rules, claim: Claim, part: int, parts: int, work: int) -> int:
    """Go on for about `work` word operations, as thread number `part` of `parts`."""
    items, nodes, state = path.items, path.nodes, path.state[0]
    size = len(items) - 1
    if not _rebuild_rows(path, rules, claim):
        return FULL
    start, depth, outcome = state.start, state.depth, PAUSED
    while work > 0:
        node = nodes[_at(depth)]
        if node.next_move == GO_BACK:
            if depth > 0:
                depth -= 1
                _item_at(items, start + depth).fate = UNDECIDED
            elif start + 1 < rules.starts:
                start += 1
                node.next_move = KEEP
            else:
                return CLOSED
            continue

        item, child = _item_at(items, start + depth), nodes[_at(depth + 1)]
        work -= _WORK_PER_MOVE
        if node.next_move == KEEP and _may_keep(items, rules, node, item):
            if not _add_row(path.edges, path.words, rules, claim, node, item.weight, child):
                outcome = FULL
                break
            work -= child.row_end - child.row_begin if claim.dense else 8 * _row_size(node)
            node.next_move, item.fate = REMOVE, KEEP
        elif _may_remove(items, rules, node, item):
            node.next_move, item.fate = GO_BACK, REMOVE
            child.row_begin, child.row_end = node.row_begin, node.row_end
        else:
            node.next_move = GO_BACK
            continue
        _write_totals(items, rules, node, item, child)
        depth += 1

        if depth == rules.split_depth and _thread_of(child, start, parts) != part:
            child.next_move = GO_BACK
        elif item.fate == REMOVE and depth < size and rules.starts > 1:
            child.next_move = KEEP  # The same row just failed the same tests, or nearly.
        elif _is_closed(path.edges, path.words, state, rules, claim, child):
            child.next_move = GO_BACK
        elif depth == size:
            child.next_move, outcome = GO_BACK, LEAF
            break
        else:
            child.next_move = KEEP
        if (claim.stage or not claim.dense) and item.fate == KEEP:
            work -= _row_size(child)
    state.start, state.depth = start, depth
    return outcome


@inner
def _item_at(items: Records, place: int) -> Any:
    """The item so many places into the circle."""
    size = len(items) - 1
    return items[_at(place - size if place >= size else place)]


@inner
def _row_size(node: Any) -> int:
    return node.row_end - node.row_begin


@inner
def _thread_of(node: Any, start: int, parts: int) -> int:
    """A hash of the path alone, so that the threads agree."""
    spent, kept = (node.spent + start) % _HASH_PRIME, node.kept_weight % _HASH_PRIME
    return (40_503 * spent + 9_973 * kept) % _HASH_PRIME % parts


@inner
def _removable_cost(rules: Rules, item: Any) -> int:
    return item.cost if item.cost <= rules.budget else 0


@inner
def _may_keep(items: Records, rules: Rules, node: Any, item: Any) -> bool:
    """The rules of twins and of full plans."""
    if items[_at(item.dearer_twin)].fate == REMOVE:
        return False
    undecided_cost = rules.removable_cost - node.decided_cost - _removable_cost(rules, item)
    return node.spent + undecided_cost + min(node.cheapest_kept, item.cost) > rules.budget


@inner
def _may_remove(items: Records, rules: Rules, node: Any, item: Any) -> bool:
    """The budget, the cycle lemma, and the rule of twins."""
    spent = node.spent + item.cost
    return (
        spent + _owed_after_removal(items, node, item) <= rules.budget
        and spent <= rules.share * (node.decided_cost + item.cost)
        and items[_at(item.cheaper_twin)].fate != KEEP
    )


@inner
def _owed_after_removal(items: Records, node: Any, item: Any) -> int:
    """The item's debt replaces that of its dearer twin, which covered the item itself too."""
    dearer = items[_at(item.dearer_twin)]
    return node.owed + item.owed - (dearer.owed if dearer.fate == REMOVE else 0)


@inner
def _write_totals(items: Records, rules: Rules, node: Any, item: Any, child: Any) -> None:
    """The child's totals, once the item has its fate."""
    child.decided_cost = node.decided_cost + _removable_cost(rules, item)
    child.worth = node.worth - min(item.weight, rules.price * item.cost)
    if item.fate == KEEP:
        child.kept_weight = node.kept_weight + item.weight
        child.kept_cost = node.kept_cost + item.cost
        child.kept_odd = node.kept_odd + item.weight % 2
        child.cheapest_kept = min(node.cheapest_kept, item.cost)
        child.spent, child.owed = node.spent, node.owed
    else:
        child.kept_weight, child.kept_cost = node.kept_weight, node.kept_cost
        child.kept_odd, child.cheapest_kept = node.kept_odd, node.cheapest_kept
        child.spent, child.owed = node.spent + item.cost, _owed_after_removal(items, node, item)


@inner
def _add_row(
    edges: Ints, words: Words, rules: Rules, claim: Claim, node: Any, weight: int, child: Any
) -> bool:
    """Write the row of the child that keeps an item; return whether there was space."""
    begin, end = node.row_begin, node.row_end
    if claim.dense:
        top = min(rules.horizon, node.kept_weight + weight + claim.width - 1)
        length = top // WORD_BITS + 1
        if begin + 2 * length > len(words):
            return False
        add_to_bits(words, begin, end, length, weight)
        child.row_begin, child.row_end = begin + length, begin + 2 * length
    else:
        if end + 2 * (end - begin) > len(edges):
            return False
        child.row_begin = end
        child.row_end = add_to_intervals(edges, begin, end, rules.horizon, weight)
    return True


@inner
def _rebuild_rows(path: Path, rules: Rules, claim: Claim) -> bool:
    """Work out the rows on the path anew, since the width or the memory may have changed."""
    state = path.state[0]
    for depth in range(state.depth):
        item = _item_at(path.items, state.start + depth)
        node, child = path.nodes[depth], path.nodes[depth + 1]
        if item.fate == REMOVE:
            child.row_begin, child.row_end = node.row_begin, node.row_end
        elif not _add_row(path.edges, path.words, rules, claim, node, item.weight, child):
            return False
    return True


@inner
def _is_closed(
    edges: Ints, words: Words, state: Any, rules: Rules, claim: Claim, node: Any
) -> bool:
    """Whether the claim holds for every plan below the node. A run that shows it is recorded."""
    # Each undecided item survives, or takes budget that is priced at no less.
    priced = np.ceil(node.worth - rules.price * (rules.budget - node.spent) - rules.rounding)
    surviving = max(int(max(priced, 0.0)), claim.floor - node.kept_weight)
    if node.kept_weight + surviving >= claim.ceiling:
        return True
    if claim.stage:
        start = _run_anywhere(edges, words, rules, claim, node)
    else:
        start = _run_to_capacity(edges, words, rules, claim, node, surviving)
    if start == NO_RUN:
        return False
    state.run_start = max(state.run_start, start)
    state.run_cost = max(state.run_cost, node.kept_cost)
    state.run_weight = max(state.run_weight, node.kept_weight)
    return True


@inner
def _run_anywhere(edges: Ints, words: Words, rules: Rules, claim: Claim, node: Any) -> int:
    """The start of a run that ends a stage."""
    top, length = node.kept_weight + claim.width - 1, node.run_length
    needed = EVEN_ROOMS if claim.parity else ALL_ROOMS
    start = _find_run(edges, words, rules, claim, node, 0, top, length, needed)
    if start == NO_RUN and claim.parity:
        start = _find_run(edges, words, rules, claim, node, 0, top, length, ODD_ROOMS)
    return start


@inner
def _run_to_capacity(
    edges: Ints, words: Words, rules: Rules, claim: Claim, node: Any, surviving: int
) -> int:
    """The start of a run that undecided items of the `surviving` weight carry over the capacity."""
    capacity, length = rules.capacity, node.run_length
    low = capacity - surviving - length + 1
    # The run rule: each further item stretches a run as long as itself by its own weight.
    start = _find_run(edges, words, rules, claim, node, low, capacity, length, ALL_ROOMS)
    if start == NO_RUN:  # The capacity may be served already.
        start = _find_run(edges, words, rules, claim, node, capacity, capacity, 1, ALL_ROOMS)
    if start == NO_RUN and claim.parity and node.kept_odd == 0:
        # The parity rule: one odd item fills the gaps, or none is needed.
        high = capacity - length
        start = _find_run(edges, words, rules, claim, node, low, high, 2 * length, EVEN_ROOMS)
    return start


@inner
def _find_run(
    edges: Ints,
    words: Words,
    rules: Rules,
    claim: Claim,
    node: Any,
    low: int,
    high: int,
    length: int,
    needed: np.uint64,
) -> int:
    """Where a run starts from `low` to `high`, or its mirror image does; else `NO_RUN`."""
    top = node.kept_weight + claim.width - 1
    low, high = _lower_image(low, high, top - length + 1)
    high = min(high, min(rules.horizon, top) - length + 1)
    if low > high:
        return NO_RUN
    if claim.dense:
        return run_in_bits(words, node.row_begin, low, high, length, needed)
    return run_in_intervals(edges, node.row_begin, node.row_end, low, high, length)


@inner
def _lower_image(low: int, high: int, last: int) -> tuple[int, int]:
    """Runs start at a exactly when they start at `last` − a: the lowest range that tells."""
    low, high = max(low, 0), min(high, last)
    if last - high < low:
        low, high = last - high, last - low
    return low, min(high, max(low, last // 2))
