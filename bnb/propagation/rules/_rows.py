"""Handing a machine's operations to the rules, and their deductions back to the state."""

from jsbound.bnb.propagation._state import (
    CALM,
    COUNT,
    END,
    FIRST_SLOT,
    HEAD,
    LENGTH,
    MIRROR_SLOT,
    TAIL,
    WIDE,
    Layout,
    State,
    by_layout,
    never,
)
from jsbound.bnb.propagation._vector import (
    bits,
    lane_count,
    load,
    lowest_bit,
    splat,
    store,
    unsigned,
)
from jsbound.bnb.propagation.rules._arcs import raise_member
from jsbound.bnb.propagation.rules._job_order import raise_along_job
from jsbound.bnb.propagation.rules._machine import (
    RowView,
    filter_on_tree,
    filter_on_vectors,
    sort_by_head,
)
from jsbound.bnb.propagation.rules._theta import BY_HEAD, HEAD as WIDE_HEAD, sort
from jsbound.core import NONE
from jsbound.runtime import inline, signed

# An ENTRY of Links.members has the HEAD and TAIL of an operation as its row sees them, and then the
# LENGTH and the head of the member itself. A row is two lists, each closed by an entry of END: the
# members whose length is fixed, and the others.
_OWN_HEAD, ENTRY = 3, 4


@inline
def filter_row(layout: Layout, state: State, frame: int, number: int) -> bool:
    """Apply each rule once to the heads of a row. Return False if there is no schedule."""
    row = _row(layout, state, number)
    heads, _, first, _, count = row
    if count > WIDE:
        if not filter_on_tree(state, frame, row):
            return False
    elif not filter_on_vectors(state, frame, row):
        return False
    for block in range(0, count, lane_count(heads)):
        raised = bits(load(state.new_heads, block) > load(heads, first + block))
        while raised:
            k = block + lowest_bit(raised)
            raised &= raised - 1
            cell, head = _cell(layout, state, first + k), signed(state.new_heads[unsigned(k)])
            if not raise_head(layout, state, frame, cell, head):
                return False
    return True


@inline
def earliest_overlap(layout: Layout, state: State) -> tuple[int, int]:
    """A forward slot whose head lies inside another operation's run, and the end of that run.

    The slot is NONE if the heads are a schedule. At a fixpoint both orders of the pair are still
    possible, so that end is inside the slot's window, and a start before it settles their order.
    No option may be open.
    """
    table = state.table
    slot, earliest = NONE, signed(never(state.cells))
    for number in range(0, len(layout.rows), 2):
        row = _row(layout, state, number)
        heads, duration, first, _, count = row
        if count > WIDE:
            for j in range(count):
                table[WIDE_HEAD, j] = heads[first + j]
            sort(table, count, table[WIDE_HEAD], table[BY_HEAD])
        else:
            sort_by_head(state, row)
        end = 0
        for rank in range(count):
            here = first + (table[BY_HEAD, rank] if count > WIDE else signed(state.order[rank]))
            if heads[here] < end < earliest:
                slot, earliest = _slot(layout, _cell(layout, state, here)), end
            end = heads[here] + duration[here]
    return slot, earliest


def _in_place(layout: Layout, state: State, number: int) -> RowView:
    at = layout.rows[unsigned(number)]
    return RowView(
        state.cells,
        layout.duration,
        signed(at[FIRST_SLOT]),
        signed(at[MIRROR_SLOT]),
        signed(at[COUNT]),
    )


def _gathered(layout: Layout, state: State, number: int) -> RowView:
    """Leave out what is absent, which deep in a tree is most.

    The lists end with a mark, since LLVM would unroll a counted loop, which costs a short one time.
    """
    cells, scratch, members = state.cells, state.scratch, layout.links.members
    heads, durations, sources = scratch.row, scratch.durations, scratch.sources
    at, mirror, count = signed(layout.rows[unsigned(number), FIRST_SLOT]), durations.size, 0
    while members[unsigned(at + HEAD)] != END:
        cell, to = members[unsigned(at + HEAD)], unsigned(count)
        sources[to], heads[to] = cell, cells[cell]
        heads[unsigned(mirror + count)] = cells[members[unsigned(at + TAIL)]]
        durations[to] = cells[members[unsigned(at + LENGTH)]]
        at, count = at + ENTRY, count + 1
    at, present = at + ENTRY, count
    while members[unsigned(at + HEAD)] != END:
        cell, own = members[unsigned(at + HEAD)], members[unsigned(at + _OWN_HEAD)]
        to, length = unsigned(count), signed(cells[members[unsigned(at + LENGTH)]])
        tail = signed(cells[members[unsigned(at + TAIL)]])
        sources[to] = cell if length > 0 else own
        heads[to], durations[to] = max(cells[own], cells[cell]), abs(length)
        heads[unsigned(mirror + count)] = tail if length > 0 else length - 1
        at, count, present = at + ENTRY, count + (length != 0), max(present, length)
    if count > WIDE:
        count = _drop_open(state, count)
    count = count if present and count > 1 and not state.agenda[CALM] else 0
    zero = splat(cells, 0)
    store(heads, count, zero)
    store(heads, mirror + count, zero)
    store(durations, count, zero)
    return RowView(heads, durations, 0, mirror, count)


@inline
def _drop_open(state: State, count: int) -> int:
    """The Theta tree takes nothing open. Return the number that are left."""
    row, durations, sources = state.scratch.row, state.scratch.durations, state.scratch.sources
    kept, mirror = 0, durations.size
    for j in range(count):
        row[kept], row[mirror + kept] = row[j], row[mirror + j]
        durations[kept], sources[kept] = durations[j], sources[j]
        kept += row[mirror + j] >= 0
    return kept


raise_head = by_layout(raise_along_job, raise_member)
_row = by_layout(_in_place, _gathered)
_cell = by_layout(
    lambda layout, state, at: at,
    lambda layout, state, at: signed(state.scratch.sources[unsigned(at)]),
)
_slot = by_layout(lambda layout, cell: cell, lambda layout, cell: signed(layout.links.owners[cell]))
