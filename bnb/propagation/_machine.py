"""The one-machine rules on vectors: overload, detectable precedences and edge finding.

With heads r, durations p and deadlines d, let ECT(S) be the largest value of min r + total p over
the subsets of S. Visiting S by rising head, each member j gives `ect = max(ect, r_j) + p_j`. Each
lane does that for a set of its own, so a row of n operations takes O(n) steps per vector. That is
O(n^2) in all, but without branches, so it beats the O(n log n) of `_theta.py` on most machines.

An option that is still open has a tail below minus its duration. It is then due by no deadline and
precedes nothing, so it is in no set: it takes deductions, and gives none.
"""

from typing import NamedTuple

from jsbound.bnb.propagation._state import Lanes, Layout, State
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
def filter_on_vectors(layout: Layout, state: State, horizon: int, row: Row) -> bool:
    """Fill `state.new_heads`. Return False on an overload.

    Lane k holds two sets. Those that detectably precede k, {j != k: r_k + p_k > d_j - p_j}, push
    r_k to their ECT. Those due by k, {j: d_j <= d_k}, must fit before d_k; `crowded` is their ECT
    with the worst one outsider added, and tells whether overload or edge finding has work to do.
    An outsider that ends after d_k anyway is left out, since all the set detectably precedes it.
    """
    heads, duration, first, mirror, count = row
    lanes = lane_count(heads)
    zero, limit = splat(heads, 0), splat(heads, horizon)
    sort_by_head(layout, state, row)
    for block in range(0, count, lanes):
        position = load(layout.positions, block)
        tail = maximum(load(heads, mirror + block), zero)
        deadline = limit - tail
        # Comparing with time left before the horizon saves a subtraction in each step.
        left = limit - load(heads, first + block) - load(duration, first + block)
        preceding = due = crowded = zero
        for rank in range(count):
            j = state.order[rank]
            r = splat(heads, heads[unsigned(first + j)])
            p = splat(heads, duration[unsigned(first + j)])
            q = splat(heads, heads[unsigned(mirror + j)])
            precedes = (q + p > left) & (position != splat(heads, layout.positions[j]))
            preceding = select(precedes, maximum(preceding, r) + p, preceding)
            is_due = q >= tail
            joined = maximum(due, r) + p
            crowded = maximum(crowded + (is_due & p), (deadline >= r + p) & joined)
            due = select(is_due, joined, due)
        store(state.new_heads, block, maximum(preceding, load(state.new_heads, block)))
        if bits(crowded > deadline):
            if bits(due > deadline):
                return False
            _find_edges(state, row, tail, deadline, due)
    return True


@inline
def sort_by_head(layout: Layout, state: State, row: Row) -> None:
    """Fill `state.order` by counting those before each operation, and clear `state.new_heads`."""
    heads, _, first, _, count = row
    ranks = state.ranks
    one = splat(heads, 1)
    for block in range(0, count, lane_count(heads)):
        head = load(heads, first + block)
        distance = load(layout.positions, block)
        rank = zero = splat(heads, 0)
        for j in range(count):
            # A mask counts as -1, so an earlier position wins a tie.
            rank = rank - (head > splat(heads, heads[unsigned(first + j)]) + (distance > zero))
            distance = distance - one
        store(ranks, block, rank)
        store(state.new_heads, block, zero)
    for j in range(count):
        state.order[unsigned(ranks[j])] = j


@inline
def _find_edges(state: State, row: Row, tail: Vector, deadline: Vector, due: Vector) -> None:
    """If a lane's set and an outsider cannot all end by its deadline, the outsider comes last."""
    heads, duration, first, mirror, count = row
    before = remaining = splat(heads, 0)
    for k in range(count):
        is_due = splat(heads, heads[unsigned(mirror + k)]) >= tail
        remaining = remaining + (is_due & splat(heads, duration[unsigned(first + k)]))
    for rank in range(count):
        j = state.order[rank]
        r = splat(heads, heads[unsigned(first + j)])
        p = splat(heads, duration[unsigned(first + j)])
        q = splat(heads, heads[unsigned(mirror + j)])
        joined = maximum(before, r) + p
        last = (tail > q) & (joined + remaining > deadline)
        state.new_heads[j] = max(state.new_heads[j], largest(last & due))
        before = select(q >= tail, joined, before)
        remaining = remaining - ((q >= tail) & p)
