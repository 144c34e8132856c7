"""The rules for one machine, or any other resource that does one thing at a time.

They see one direction of time. A caller copies the resource's windows into a `Lineup`, and takes
back the raised heads. An operation that may yet go elsewhere gets an endless deadline: then it
takes deductions from the others, and gives none.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from jsbound.checker._inline import inline

Times: TypeAlias = NDArray[np.signedinteger[Any]]
Indices: TypeAlias = NDArray[np.uint32]

# Sets are tried LANES or _WIDE at a time, in a loop that the compiler turns into vector
# instructions. These are the offsets of that loop's arrays in Lineup.lanes.
LANES, _WIDE = 16, 32
_PLACE, _END, _DEADLINE, _PRECEDING, _DUE, _CROWDED = range(0, 6 * _WIDE, _WIDE)
_FEW = 256  # up to here, plain insertion is the quickest sort


class Lineup(NamedTuple):
    """One resource's operations, by rising head."""

    head: Times
    length: Times
    deadline: Times
    raised: Times  # what the rules prove of each head
    lanes: Times


def new_lineup(size: int, largest: int) -> Lineup:
    """Its type is the narrowest whose greatest number is above `largest`."""
    time: Any = next(t for t in (np.int16, np.int32, np.int64) if largest < np.iinfo(t).max)
    return Lineup(*(np.zeros(length, time) for length in (size, size, size, size, 6 * _WIDE)))


@inline
def machine_rules(lineup: Lineup, count: int) -> bool:
    """Fill `lineup.raised`. Return False on an overload."""
    for k in range(count):
        lineup.raised[k] = 0
    for block in range(0, count, _WIDE):
        if count - block > LANES:
            if not _deduce(lineup, count, block, _WIDE):
                return False
        elif not _deduce(lineup, count, block, LANES):
            return False
    return True


@inline
def _deduce(lineup: Lineup, count: int, block: int, width: int) -> bool:
    """Detectable precedences, and edge finding for each deadline at which it can deduce something.

    ECT(S), the earliest time by which all of S can end, comes from visiting S by rising head.
    For each of up to `width` operations k, from `block` on:

    - j must precede k if k cannot end before j's latest start. So k starts after the ECT of all
      such j, which is `_PRECEDING`.
    - `_DUE` is the ECT of the operations due by k's deadline, and `_CROWDED` adds the worst
      outsider that could end by then. They only decide whether to call `edge_finding`.
    """
    lanes, time = lineup.lanes, lineup.lanes.dtype.type
    heads, lengths, deadlines = (
        lineup.head[block:],
        lineup.length[block:],
        lineup.deadline[block:],
    )
    raised, used = lineup.raised[block:], min(width, count - block)
    for k in range(used):
        lanes[_PLACE + k] = block + k
        lanes[_END + k] = heads[k] + lengths[k]
        lanes[_DEADLINE + k] = deadlines[k]
    for k in range(width):
        lanes[_PRECEDING + k] = lanes[_DUE + k] = lanes[_CROWDED + k] = 0
    for j in range(count):
        head, length, deadline = lineup.head[j], lineup.length[j], lineup.deadline[j]
        end, latest_start = time(head + length), time(deadline - length)
        for k in range(width):
            preceding, due = lanes[_PRECEDING + k], lanes[_DUE + k]
            precedes = (lanes[_END + k] > latest_start) & (lanes[_PLACE + k] != time(j))
            after = time(max(preceding, head) + length)
            lanes[_PRECEDING + k] = after if precedes else preceding
            is_due = deadline <= lanes[_DEADLINE + k]
            joined = time(max(due, head) + length)
            lanes[_DUE + k] = joined if is_due else due
            crowded = time(lanes[_CROWDED + k] + (length if is_due else time(0)))
            lanes[_CROWDED + k] = max(crowded, joined if end <= lanes[_DEADLINE + k] else time(0))
    for k in range(used):
        raised[k] = max(raised[k], lanes[_PRECEDING + k])
        if lanes[_CROWDED + k] > deadlines[k] and not edge_finding(lineup, count, block + k):
            return False
    return True


@inline
def edge_finding(lineup: Lineup, count: int, k: int) -> bool:
    """Let S be the operations due by k's deadline. They must fit (overload), and an outsider i for
    which S + i cannot end by that deadline must come after all of S.
    """
    ect = remaining = 0
    for j in range(count):
        if lineup.deadline[j] <= lineup.deadline[k]:
            ect = max(ect, int(lineup.head[j])) + int(lineup.length[j])
            remaining += int(lineup.length[j])
    if ect > lineup.deadline[k]:
        return False
    before = 0  # the ECT of the members of S visited so far; `remaining` is the others' duration
    for i in range(count):
        end = max(before, int(lineup.head[i])) + int(lineup.length[i])
        if lineup.deadline[i] <= lineup.deadline[k]:
            before, remaining = end, remaining - int(lineup.length[i])
        elif end + remaining > lineup.deadline[k]:
            lineup.raised[i] = max(int(lineup.raised[i]), ect)
    return True


@inline
def sort_by(members: Indices, keys: Times) -> None:
    """Shell's sort, which for few members is insertion: the order changes little between calls."""
    gap = members.size
    while gap > 1:
        gap = gap // 3 if gap > _FEW else 1
        for j in range(gap, members.size):
            member, at = members[np.uint32(j)], j
            while at >= gap and keys[members[np.uint32(at - gap)]] > keys[member]:
                members[np.uint32(at)], at = members[np.uint32(at - gap)], at - gap
            members[np.uint32(at)] = member
