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
    Lanes,
    State,
)
from jsbound.bnb.propagation._theta import DEADLINE, DURATION, HEAD, NEW_HEAD, filter_wide
from jsbound.bnb.propagation._vector import (
    Vector,
    bits,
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
from jsbound.runtime import inline


class Row(NamedTuple):
    """One machine in one direction, followed by zeros to the end of a vector."""

    heads: Lanes
    duration: Lanes
    first: int  # the index of the first head, and of the first duration
    mirror: int  # that of the first tail, in `heads`
    size: int


@inline
def filter_on_tree(state: State, horizon: int, row: Row) -> bool:
    """As `filter_on_vectors`, for a wide row without open options."""
    heads, duration, first, mirror, count = row
    table = state.table
    for j in range(count):
        table[HEAD, j], table[DURATION, j] = heads[first + j], duration[first + j]
        table[DEADLINE, j] = horizon - heads[mirror + j]
    consistent = filter_wide(table, count)
    store(state.new_heads, (count - 1) & -lane_count(heads), splat(heads, 0))  # the padding
    for j in range(count):
        state.new_heads[j] = table[NEW_HEAD, j]
    return consistent


@inline
def filter_on_vectors(state: State, horizon: int, row: Row) -> bool:
    """Fill `state.new_heads`. Return False on an overload.

    Lane k holds two sets. Those that detectably precede k, {j != k: r_k + p_k > d_j - p_j}, push
    r_k to their ECT. Those due by k, {j: d_j <= d_k}, must fit before d_k; `crowded` is their ECT
    with the worst one outsider added, and tells whether overload or edge finding has work to do.
    An outsider that ends after d_k anyway is left out, since all the set detectably precedes it.
    """
    heads, duration, first, mirror, count = row
    lanes = lane_count(heads)
    lists, zero, limit = state.lists, splat(heads, 0), splat(heads, horizon)
    sort_by_head(state, row)
    for block in range(0, count, lanes):
        p, q = load(duration, first + block), load(heads, mirror + block)
        spread(lists, DURATIONS, block, p)
        spread(lists, TAILS, block, q)
        spread(lists, ENDS, block, load(heads, first + block) + p)
        spread(lists, RESTS, block, q + p)
    for block in range(0, count, lanes):
        tail = maximum(load(heads, mirror + block), zero)
        deadline = limit - tail
        # Comparing with time left before the horizon saves a subtraction in each step.
        left = limit - load(heads, first + block) - load(duration, first + block)
        preceding = due = crowded = zero
        for rank in range(count):
            j = state.order[rank] + 0
            p, end = splat_of(lists, DURATIONS, j), splat_of(lists, ENDS, j)
            precedes = splat_of(lists, RESTS, j) > maximum(left, load(lists, ITSELF + block - j))
            preceding = select(precedes, maximum(preceding + p, end), preceding)
            is_due = splat_of(lists, TAILS, j) >= tail
            joined = maximum(due + p, end)
            crowded = maximum(crowded + (is_due & p), (deadline >= end) & joined)
            due = select(is_due, joined, due)
        store(state.new_heads, block, maximum(preceding, load(state.new_heads, block)))
        if bits(crowded > deadline):
            if bits(due > deadline):
                return False
            _find_edges(state, count, tail, deadline, due)
    return True


@inline
def sort_by_head(state: State, row: Row) -> None:
    """Fill `state.order` by counting those before each operation, and clear `state.new_heads`."""
    heads, _, first, _, count = row
    lists, ranks = state.lists, state.ranks
    for block in range(0, count, lane_count(heads)):
        head = load(heads, first + block)
        rank = zero = splat(heads, 0)
        for j in range(count):
            # A mask counts as -1, so an earlier position wins a tie.
            other = splat(heads, heads[unsigned(first + j)])
            rank = rank - (head - load(lists, LATER + block - j) > other)
        store(ranks, block, rank)
        store(state.new_heads, block, zero)
    for j in range(count):
        state.order[unsigned(ranks[j])] = j


@inline
def _find_edges(state: State, count: int, tail: Vector, deadline: Vector, due: Vector) -> None:
    """If a lane's set and an outsider cannot all end by its deadline, the outsider comes last."""
    lists = state.lists
    before, room = splat(lists, 0), deadline  # `room` is the deadline less the set's later members
    for j in range(count):
        room = room - ((splat_of(lists, TAILS, j) >= tail) & splat_of(lists, DURATIONS, j))
    for rank in range(count):
        j = state.order[rank] + 0
        p, is_outside = splat_of(lists, DURATIONS, j), tail > splat_of(lists, TAILS, j)
        joined = maximum(before + p, splat_of(lists, ENDS, j))
        last = is_outside & (joined > room)
        state.new_heads[unsigned(j)] = max(state.new_heads[unsigned(j)], largest(last & due))
        before = select(is_outside, before, joined)
        room = select(is_outside, room, room + p)
