"""The one-machine rules on vectors: overload, detectable precedences and edge finding.

With heads r, durations p and deadlines d, let ECT(S) be the largest value of min r + total p over
the subsets of S. Visiting S by rising head, each member j gives `ect = max(ect, r_j) + p_j`. Each
lane does that for a set of its own, so a row of n operations takes O(n) steps per vector.
"""

from jsbound.bnb.propagation._state import (
    COUNT,
    FIRST_SLOT,
    MIRROR_SLOT,
    Layout,
    State,
    never,
    raise_head,
)
from jsbound.bnb.propagation._theta import (
    BY_HEAD,
    DEADLINE,
    DURATION,
    HEAD,
    NEW_HEAD,
    WIDE,
    filter_wide,
    sort,
)
from jsbound.bnb.propagation._vector import (
    Vector,
    bits,
    lane_count,
    largest,
    load,
    lowest_bit,
    maximum,
    select,
    splat,
    store,
    unsigned,
)
from jsbound.core import NONE
from jsbound.runtime import inline


@inline
def filter_row(layout: Layout, state: State, horizon: int, row: int) -> bool:
    """Apply each rule once to the heads of a row. Return False if there is no schedule."""
    heads, lanes = state.heads, lane_count(state.heads)
    first, _, count = _span(layout, row)
    if count > WIDE:
        if not _filter_on_tree(layout, state, horizon, row):
            return False
    elif not _filter_on_vectors(layout, state, horizon, row):
        return False
    for block in range(0, count, lanes):
        raised = bits(load(state.new_heads, block) > load(heads, first + block))
        while raised:
            k = block + lowest_bit(raised)
            raised &= raised - 1
            if not raise_head(layout, state, horizon, first + k, state.new_heads[unsigned(k)] + 0):
                return False
    return True


@inline
def earliest_overlap(layout: Layout, state: State) -> tuple[int, int]:
    """A forward slot whose head lies inside another operation's run, and the end of that run.

    The slot is NONE if the heads are a schedule. At a fixpoint both orders of the pair are still
    possible, so that end is inside the slot's window, and a start before it settles their order.
    """
    heads, table = state.heads, state.table
    slot, earliest = NONE, never(heads) + 0
    for row in range(0, len(layout.rows), 2):
        first, _, count = _span(layout, row)
        if count > WIDE:
            for j in range(count):
                table[HEAD, j] = heads[first + j]
            sort(table, count, table[HEAD], table[BY_HEAD])
        else:
            _sort(layout, state, first, count)
        end = 0
        for rank in range(count):
            here = first + (table[BY_HEAD, rank] if count > WIDE else state.order[rank] + 0)
            if heads[here] < end < earliest:
                slot, earliest = here, end
            end = heads[here] + layout.duration[here]
    return slot, earliest


@inline
def _filter_on_tree(layout: Layout, state: State, horizon: int, row: int) -> bool:
    heads, table = state.heads, state.table
    first, mirror, count = _span(layout, row)
    for j in range(count):
        table[HEAD, j], table[DURATION, j] = heads[first + j], layout.duration[first + j]
        table[DEADLINE, j] = horizon - heads[mirror + j]
    consistent = filter_wide(table, count)
    store(state.new_heads, (count - 1) & -lane_count(heads), splat(heads, 0))  # the padding
    for j in range(count):
        state.new_heads[j] = table[NEW_HEAD, j]
    return consistent


@inline
def _filter_on_vectors(layout: Layout, state: State, horizon: int, row: int) -> bool:
    """Fill `state.new_heads`. Return False on an overload.

    Lane k holds two sets. Those that detectably precede k, {j != k: r_k + p_k > d_j - p_j}, push
    r_k to their ECT. Those due by k, {j: d_j <= d_k}, must fit before d_k; `crowded` is their ECT
    with the worst one outsider added, and tells whether overload or edge finding has work to do.
    An outsider that ends after d_k anyway is left out, since all the set detectably precedes it.
    """
    heads, duration = state.heads, layout.duration
    first, mirror, count = _span(layout, row)
    lanes = lane_count(heads)
    zero, limit = splat(heads, 0), splat(heads, horizon)
    _sort(layout, state, first, count)
    for block in range(0, count, lanes):
        position = load(layout.positions, block)
        tail = load(heads, mirror + block)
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
            _find_edges(layout, state, row, tail, deadline, due)
    return True


@inline
def _span(layout: Layout, row: int) -> tuple[int, int, int]:
    rows, at = layout.rows, unsigned(row)
    return rows[at, FIRST_SLOT] + 0, rows[at, MIRROR_SLOT] + 0, rows[at, COUNT] + 0


@inline
def _sort(layout: Layout, state: State, first: int, count: int) -> None:
    """Fill `state.order` by counting those before each operation, and clear `state.new_heads`."""
    heads, ranks = state.heads, state.ranks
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
def _find_edges(
    layout: Layout, state: State, row: int, tail: Vector, deadline: Vector, due: Vector
) -> None:
    """If a lane's set and an outsider cannot all end by its deadline, the outsider comes last."""
    heads, duration = state.heads, layout.duration
    first, mirror, count = _span(layout, row)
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
