"""Overload, detectable precedences and edge finding, with set-ups (Brucker and Thiele 1996).

Each user is lengthened at its front by its *pad*, the least set-up that can come before it. What
set-ups take beyond that is at least the shortest *tour* through the families of a set. So a set S
ends no sooner than its least head, plus its lengths, plus its tour; and a user that follows all of
S starts no sooner than that, with its own family added to the tour. Sets are visited by falling
head, so that each step adds one member.
"""

from jsbound.bnb.propagation._state import HEAD, LENGTH, TAIL, Layout, State
from jsbound.bnb.propagation._vector import (
    bits,
    lane_count,
    load,
    maximum,
    minimum,
    select,
    splat,
    store,
    unsigned,
)
from jsbound.bnb.propagation.rules._arcs import raise_cell
from jsbound.bnb.propagation.rules._gaps import (
    FIRST_USER,
    GAPS_FROM,
    GAPS_TO,
    KIND_BIT,
    PAD,
    TOURS,
    USERS,
    WIDTH,
    Gaps,
    Lineup,
    sort_present,
)
from jsbound.core import Ints
from jsbound.runtime import inline, signed


@inline
def filter_by_families(
    gaps: Gaps, lineup: Lineup, layout: Layout, state: State, frame: int, number: int, present: int
) -> bool:
    """`lineup` must have the row's times. `lineup.new` gets its padded windows and new heads."""
    row, cells, is_mirrored = gaps.rows[unsigned(number >> 1)], state.cells, number & 1
    size = lineup.heads.size
    heads, lengths, deadlines, new = (
        lineup.new[:size],
        lineup.new[size:],
        lineup.new[2 * size :],
        lineup.new[3 * size :],
    )
    for user in range(row[USERS]):
        at, seat = unsigned(user), gaps.seats[unsigned(row[FIRST_USER] + user)]
        pad, length = gaps.users[unsigned(row[FIRST_USER] + user), PAD], cells[seat[LENGTH]]
        near, far = signed(lineup.heads[at]) - pad, frame - lineup.latest[at] - abs(length)
        near, far = (far, near) if is_mirrored else (near, far)
        heads[at], lengths[at], new[at] = near, abs(length) + pad, near
        deadlines[at] = frame - far
    sort_present(lineup, heads, present)
    if not _find_edges(gaps, lineup, row, frame, present):
        return False
    for user in range(row[USERS]):
        seat = gaps.seats[unsigned(row[FIRST_USER] + user)]
        if cells[seat[LENGTH]]:
            head = _after_predecessors(gaps, lineup, row, present, user, is_mirrored)
            head = max(head, new[unsigned(user)])
            head += 0 if is_mirrored else gaps.users[unsigned(row[FIRST_USER] + user), PAD]
            if not raise_cell(
                layout, state, frame, signed(seat[TAIL if is_mirrored else HEAD]), head
            ):
                return False
    return True


@inline
def _after_predecessors(
    gaps: Gaps, lineup: Lineup, row: Ints, present: int, user: int, is_mirrored: int
) -> int:
    """Its head by those that it must follow."""
    size, values, at = lineup.heads.size, gaps.values, unsigned(user)
    lists = gaps.users[unsigned(row[FIRST_USER] + user)]
    head, work, kinds = signed(lineup.new[at]), 0, 0
    for index in range(present - 1, -1, -1):
        j = lineup.present[unsigned(index)]
        if is_mirrored:
            counts = lineup.leaves[j] + values[unsigned(lists[GAPS_FROM] + j)] > lineup.latest[at]
        else:
            counts = lineup.leaves[at] + values[unsigned(lists[GAPS_TO] + j)] > lineup.latest[j]
        counts &= j != user
        work += lineup.new[unsigned(size + j)] * counts
        kinds |= gaps.users[unsigned(row[FIRST_USER] + j), KIND_BIT] * counts
        end = lineup.new[j] + work + values[unsigned(row[TOURS] + kinds * row[WIDTH] + user)]
        head = max(head, end) if counts else head
    return head


@inline
def _find_edges(gaps: Gaps, lineup: Lineup, row: Ints, frame: int, present: int) -> bool:
    """Take the set that is due by each deadline in turn, with each user of a vector as outsider."""
    size, values, lists = lineup.heads.size, gaps.values, lineup.new
    nothing = splat(values, -frame)
    for block in range(0, row[USERS], lane_count(values)):
        head, length = load(lists, block), load(lists, size + block)
        own_deadline, new = load(lists, 2 * size + block), load(lists, 3 * size + block)
        for k in lineup.present[:present]:
            deadline, after, crowded = lists[unsigned(2 * size + k)], nothing, nothing
            work = kinds = 0
            for index in range(present - 1, -1, -1):
                j = lineup.present[unsigned(index)]
                if lists[unsigned(2 * size + j)] <= deadline:
                    work += lists[unsigned(size + j)]
                    kinds |= gaps.users[unsigned(row[FIRST_USER] + j), KIND_BIT]
                    tours = row[TOURS] + kinds * row[WIDTH]
                    if lists[j] + work + values[unsigned(tours + j)] > deadline:
                        return False
                    busy, since = (
                        load(values, tours + block) + splat(values, work),
                        splat(values, lists[j]),
                    )
                    after = maximum(after, since + busy)
                    crowded = maximum(crowded, minimum(since, head) + busy)
            limit = splat(values, deadline)
            is_last = (own_deadline > limit) & (crowded + length > limit)
            if bits(is_last):
                new = maximum(new, select(is_last, after, new))
        store(lists, 3 * size + block, new)
    return True
