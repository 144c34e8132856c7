"""The one-machine rules on vectors: overload, detectable precedences and edge finding.

With heads r, durations p and deadlines d, let ECT(S) be the largest value of min r + total p over
the subsets of S. Visiting S by rising head, each member j gives `ect = max(ect, r_j) + p_j`. Each
lane does that for a set of its own, so a row of n operations takes O(n) steps per vector. That is
O(n^2) in all, but without branches, so it beats the O(n log n) of `_theta.py` on most machines.

An option that is still open has a tail below minus its duration. It is then due by no deadline and
precedes nothing, so it is in no set: it takes deductions, and gives none.
"""

from typing import NamedTuple

from jsbound.bnb.propagation._state import (
    DURATIONS,
    ENDS,
    ITSELF,
    LATER,
    RESTS,
    TAILS,
    Indices,
    Lanes,
    State,
)
from jsbound.bnb.propagation._vector import (
    Vector,
    bits,
    doubled,
    lane_count,
    largest,
    load,
    maximum,
    select,
    splat,
    splat_of,
    spread,
    store,
    unsigned,
)
from jsbound.bnb.propagation.rules._theta import (
    BY_HEAD,
    DEADLINE,
    DURATION,
    HEAD,
    NEW_HEAD,
    filter_wide,
    sort,
)
from jsbound.runtime import inline, signed


class RowView(NamedTuple):
    """One machine in one direction, followed by zeros to the end of a vector."""

    heads: Lanes
    duration: Lanes
    first: int  # the index of the first head, and of the first duration
    mirror: int  # that of the first tail, in `heads`
    size: int


class Desk(NamedTuple):
    """The scratch for one row, as `State` describes it."""

    lists: Lanes
    ranks: Lanes
    new_heads: Lanes
    order: Indices


class _View(NamedTuple):
    """The arrays of a row and of its desk, for vectors of one length."""

    heads: Lanes
    duration: Lanes
    lists: Lanes
    ranks: Lanes
    new_heads: Lanes
    order: Indices


@inline
def desk_of(state: State, number: int) -> Desk:
    at = unsigned(number)
    return Desk(state.lists[at], state.ranks[at], state.new_heads[at], state.order[at])


def order_on_tree(state: State, desk: Desk, row: RowView) -> None:
    """Fill `desk.order` for a wide row."""
    table = state.table
    for j in range(row.size):
        table[HEAD, j] = row.heads[row.first + j]
    sort(table, row.size, table[HEAD], table[BY_HEAD])
    for rank in range(row.size):
        desk.order[rank] = table[BY_HEAD, rank]


def filter_on_tree(state: State, desk: Desk, frame: int, row: RowView) -> bool:
    """As `filter_on_vectors`, for a wide row without open options. It sorts for itself."""
    table, (heads, duration, first, mirror, count) = state.table, row
    for j in range(count):
        table[HEAD, j], table[DURATION, j] = heads[first + j], duration[first + j]
        table[DEADLINE, j] = frame - heads[mirror + j]
    consistent = filter_wide(table, count)
    store(desk.new_heads, (count - 1) & -lane_count(heads), splat(heads, 0))  # the padding
    for j in range(count):
        desk.new_heads[j] = table[NEW_HEAD, j]
    return consistent


@inline
def rank_by_head(desk: Desk, row: RowView) -> None:
    """Fill `desk.ranks` and `desk.lists`, and clear `desk.new_heads`."""
    single, double = _views(desk, row)
    lanes = lane_count(row.heads)
    for block in range(0, row.size, 2 * lanes):
        if row.size - block > lanes:
            _list_and_rank(double, row, block)
        else:
            _list_and_rank(single, row, block)


@inline
def order_by_rank(desk: Desk, row: RowView) -> None:
    for j in range(row.size):
        desk.order[unsigned(desk.ranks[j])] = j


@inline
def filter_on_vectors(desk: Desk, frame: int, row: RowView) -> bool:
    """After the two above, fill `desk.new_heads`. Return False on an overload."""
    single, double = _views(desk, row)
    lanes = lane_count(row.heads)
    for block in range(0, row.size, 2 * lanes):
        if row.size - block > lanes:
            if not _deduce(double, frame, row, block):
                return False
        elif not _deduce(single, frame, row, block):
            return False
    return True


@inline
def _views(desk: Desk, row: RowView) -> tuple[_View, _View]:
    """Each step waits for the one before, so two vectors at once take less time than one by one."""
    heads, duration, (lists, ranks, new_heads, order) = row.heads, row.duration, desk
    single = _View(heads, duration, lists, ranks, new_heads, order)
    scratch = doubled(lists), doubled(ranks), doubled(new_heads)
    return single, _View(doubled(heads), doubled(duration), *scratch, order)


@inline
def _list_and_rank(view: _View, row: RowView, block: int) -> None:
    """An operation's rank is the number of those before it."""
    heads, duration, lists, ranks, new_heads, _ = view
    _, _, first, mirror, count = row
    head, tail = load(heads, first + block), load(heads, mirror + block)
    p = load(duration, first + block)
    spread(lists, DURATIONS, block, p)
    spread(lists, TAILS, block, tail)
    spread(lists, ENDS, block, head + p)
    spread(lists, RESTS, block, tail + p)
    rank = zero = splat(heads, 0)
    for j in range(count):
        # A mask counts as -1, so an earlier position wins a tie.
        other = splat(heads, heads[unsigned(first + j)])
        rank = rank - (head - load(lists, LATER + block - j) > other)
    store(ranks, block, rank)
    store(new_heads, block, zero)


@inline
def _deduce(view: _View, frame: int, row: RowView, block: int) -> bool:
    """Apply the rules for one vector of operations.

    Lane k holds two sets. Those that detectably precede k, {j != k: r_k + p_k > d_j - p_j}, push
    r_k to their ECT. Those due by k, {j: d_j <= d_k}, must fit before d_k; `crowded` is their ECT
    with the worst one outsider added, and tells whether overload or edge finding has work to do.
    An outsider that ends after d_k anyway is left out, since all the set detectably precedes it.
    """
    heads, duration, lists, _, new_heads, order = view
    _, _, first, mirror, count = row
    zero, limit = splat(heads, 0), splat(heads, frame)
    tail = maximum(load(heads, mirror + block), zero)
    deadline = limit - tail
    # Comparing with time left before the frame saves a subtraction in each step.
    left = limit - load(heads, first + block) - load(duration, first + block)
    preceding = due = crowded = zero
    for rank in range(count):
        j = signed(order[rank])
        p, end = splat_of(lists, DURATIONS, j), splat_of(lists, ENDS, j)
        precedes = splat_of(lists, RESTS, j) > maximum(left, load(lists, ITSELF + block - j))
        preceding = select(precedes, maximum(preceding + p, end), preceding)
        is_due = splat_of(lists, TAILS, j) >= tail
        joined = maximum(due + p, end)
        crowded = maximum(crowded + (is_due & p), (deadline >= end) & joined)
        due = select(is_due, joined, due)
    store(new_heads, block, maximum(preceding, load(new_heads, block)))
    if bits(crowded > deadline):
        if bits(due > deadline):
            return False
        _find_edges(view, count, tail, deadline, due)
    return True


@inline
def _find_edges(view: _View, count: int, tail: Vector, deadline: Vector, due: Vector) -> None:
    """If a lane's set and an outsider cannot all end by its deadline, the outsider comes last."""
    _, _, lists, _, new_heads, order = view
    before, room = splat(lists, 0), deadline  # `room` is the deadline less the set's later members
    for j in range(count):
        room = room - ((splat_of(lists, TAILS, j) >= tail) & splat_of(lists, DURATIONS, j))
    for rank in range(count):
        j = signed(order[rank])
        p, is_outside = splat_of(lists, DURATIONS, j), tail > splat_of(lists, TAILS, j)
        joined = maximum(before + p, splat_of(lists, ENDS, j))
        last = is_outside & (joined > room)
        new_heads[unsigned(j)] = max(new_heads[unsigned(j)], largest(last & due))
        before = select(is_outside, before, joined)
        room = select(is_outside, room, room + p)
