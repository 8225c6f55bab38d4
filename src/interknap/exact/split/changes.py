"""Enumerate the changes to the base plan that the bound of an open split allows.

Each node of the tree is a plan. Its children add one change that comes earlier in the list than
all of its own, so the cheapest changes are combined first.
"""

import math

from interknap.exact.items import Items
from interknap.exact.split.heap import POSITIONS, pop, sift
from interknap.exact.split.workspace import CHARGES, CORE, FIXED, HEAP, PACKED, PLAN, Workspace
from interknap.knapsack.one.depth_first import GAVE_UP, pack_depth_first
from interknap.runtime.kernels import inner, kernel

EXHAUSTED, IMPROVED, UNDECIDED, PAUSED = range(4)
NOT_STARTED = -2
_NANOSECONDS_PER_NODE = 25
# The memo's hash, whose products stay within 62 bits.
_LOW_BITS, _SCATTER_SLACK, _SCATTER_ROOM = 2**31 - 1, 0x4F1BBCDD, 0x2545F491


@kernel
def search_changes(items: Items, work: Workspace, work_limit: int) -> int:
    """Search on from `state.depth`, which is `NOT_STARTED` for a newly opened split.

    It stops at a plan worth the cutoff or less (`IMPROVED`, with `state.value` and the packing),
    at one whose knapsack is too hard to solve here (`UNDECIDED`), or at `work_limit`.
    """
    state, changes, path, memo = work.state[0], work.changes, work.path, work.memo
    plan, losses = work.marks[PLAN], work.losses[0]
    if state.depth == NOT_STARTED and not _list_changes(items, work):
        state.work = max(state.work, work_limit)
        return PAUSED
    room_end, slack_end = items.weights[state.split], state.slack_end
    spare = state.allowance - state.worst
    while state.depth >= 0:
        if state.work >= work_limit:
            return PAUSED
        state.work += _NANOSECONDS_PER_NODE
        node = path[state.depth]
        slack, room = node.slack, node.room
        scattered = (slack & _LOW_BITS) * _SCATTER_SLACK + (room & _LOW_BITS) * _SCATTER_ROOM
        seen = memo[scattered >> 9 & len(memo) - 1]

        if node.next < 0:
            node.next, node.candidates = 0, state.candidates
            if (
                seen.limit
                and (seen.slack, seen.room) == (slack, room)
                and seen.charge <= node.charge
            ):
                # The same slack and room led nowhere before, at no higher charge.
                node.next = seen.limit
            elif 0 <= slack < slack_end and 0 <= room < room_end:
                loss = losses[state.zero_cell + room // state.grid]
                loss -= math.ceil(state.room_price * (room % state.grid))
                if node.charge + loss + state.slack_price * slack <= state.allowance + 2:
                    state.candidates += 1
                    state.value = value_of_plan(items, work, state.cutoff)
                    if state.value <= state.cutoff:
                        return UNDECIDED if state.value == GAVE_UP else IMPROVED

        index = node.next
        while index < node.limit and node.charge + changes[index].charge <= spare:
            change = changes[index]
            index += 1
            state.work += 2
            # Of identical items, the last ones change first.
            if change.has_twin and index < node.limit:
                continue
            new_slack, new_room = slack + change.slack, room + change.room
            if (
                (new_slack + change.refund >= 0) & (new_slack - change.spend < slack_end)
                & (new_room + change.widen >= 0) & (new_room - change.narrow < room_end)
            ):  # fmt: skip
                node.next = index
                state.depth += 1
                child = path[state.depth]
                child.limit, child.next, child.charge = index - 1, -1, node.charge + change.charge
                child.slack, child.room = new_slack, new_room
                plan[change.item] ^= True
                break
        else:
            if node.candidates == state.candidates and node.limit > 1 and node.next <= node.limit:
                seen.slack, seen.room, seen.limit, seen.charge = (
                    slack,
                    room,
                    node.limit,
                    node.charge,
                )
            if state.depth:
                plan[changes[node.limit].item] ^= True
            state.depth -= 1
    return EXHAUSTED


@inner
def _list_changes(items: Items, work: Workspace) -> bool:
    """List the free items by rising charge and start at the base plan, unless they are too many."""
    profits, weights, costs = items.profits, items.weights, items.costs
    state, root, changes = work.state[0], work.path[0], work.changes
    plan, heap, charges = work.marks[PLAN], work.lists[HEAP], work.lists[CHARGES]
    split, spare = state.split, state.allowance - state.worst
    # The core charges a plan at most `spare`, so its follower loses at most this. An item after
    # the split that loses more is never packed: the plan may keep it, and its cost as slack.
    idle_from = 2 * (spare - state.worst + 2) / state.ticks
    price = profits[split] / weights[split]
    # Some optimal plan has no budget left for the split item.
    slack_end, slack, room, count = costs[split], items.budget, items.capacity, 0
    for item in range(len(profits)):
        free = (charges[item] != FIXED) & (charges[item] <= spare)
        idle = price * weights[item] - profits[item] > idle_from + profits[item] * 2.0**-48
        heap[count] = charges[item] * POSITIONS + item
        count += free & (not idle)
        slack_end += costs[item] * (free & idle)
        slack -= costs[item] * plan[item]
        room -= weights[item] * ((item < split) & (not plan[item]))
    state.work += 3 * len(profits)
    if count > len(changes):
        return False
    for parent in range(count // 2 - 1, -1, -1):
        sift(heap, count, parent, heap[parent])
    root.limit, root.next, root.charge, root.slack, root.room = count, -1, 0, slack, room
    state.slack_end, state.depth = slack_end, 0
    state.work += 60 * count + 4 * len(work.memo)

    refund = spend = widen = narrow = 0
    for index in range(count):
        key, change = pop(heap, count - index), changes[index]
        item = key % POSITIONS
        sign = -1 if plan[item] else 1
        change.item, change.charge, change.has_twin = item, key // POSITIONS, 0
        change.slack, change.room = -sign * costs[item], sign * weights[item] * (item < split)
        change.refund, change.spend, change.widen, change.narrow = refund, spend, widen, narrow
        refund, spend = refund + max(change.slack, 0), spend + max(-change.slack, 0)
        widen, narrow = widen + max(change.room, 0), narrow + max(-change.room, 0)
        if index:
            earlier = changes[index - 1]
            earlier.has_twin = (
                (earlier.charge == change.charge) & (earlier.slack == change.slack)
                & (profits[earlier.item] == profits[item])
                & (weights[earlier.item] == weights[item])
                & ((earlier.item < split) == (item < split))
            )  # fmt: skip
    for slot in range(len(work.memo)):
        work.memo[slot].limit = 0
    return True


@inner
def value_of_plan(items: Items, work: Workspace, cutoff: int) -> int:
    """The plan's value, or any profit above `cutoff` that the follower reaches, or `GAVE_UP`."""
    state, plan, packed, left = (
        work.state[0],
        work.marks[PLAN],
        work.marks[PACKED],
        work.lists[CORE],
    )
    count = 0
    for item in range(len(items.profits)):
        left[count], packed[item] = item, False
        count += not plan[item]
    profit, _ = pack_depth_first(
        items.profits, items.weights, left[:count], items.capacity,
        -1, cutoff + 1, state.nodes, packed, work.lists[HEAP],
    )  # fmt: skip
    state.work += 3000 + 3 * len(items.profits) + 6 * state.nodes * (profit == GAVE_UP)
    return profit
