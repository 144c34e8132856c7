"""Handing a machine's operations to the rules, and their deductions back to the state."""

from jsbound.bnb.propagation._state import (
    CALM,
    COUNT,
    FIRST_SLOT,
    LENGTH,
    MIRROR_SLOT,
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
from jsbound.bnb.propagation.rules._theta import BY_HEAD, HEAD, sort
from jsbound.core import NONE
from jsbound.runtime import inline, signed

CERTAIN = MIRROR_SLOT  # with links: how many members come first, as their LENGTH never changes
_WHOLE = 3  # the columns of Links.members from here have the HEAD and TAIL of the whole operation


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
                table[HEAD, j] = heads[first + j]
            sort(table, count, table[HEAD], table[BY_HEAD])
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
    """Leave out what is absent, which deep in a tree is most. The Theta tree takes nothing open."""
    scratch = state.scratch
    mirror = scratch.durations.size
    count, present = _gather(layout, state, number, -never(state.cells))
    if count > WIDE and present < count:
        count, present = _gather(layout, state, number, 0)
    count = count if present and count > 1 and not state.agenda[CALM] else 0
    zero = splat(state.cells, 0)
    store(scratch.row, count, zero)
    store(scratch.row, mirror + count, zero)
    store(scratch.durations, count, zero)
    return RowView(scratch.row, scratch.durations, 0, mirror, count)


@inline
def _gather(layout: Layout, state: State, number: int, least: int) -> tuple[int, int]:
    """Copy the members of at least this LENGTH. Return their number, and that of the present."""
    cells, scratch, members = state.cells, state.scratch, layout.links.members
    row, mirror, side = layout.rows[unsigned(number)], scratch.durations.size, number & 1
    first, near, far = signed(row[FIRST_SLOT]), unsigned(side), unsigned(1 - side)
    count = present = signed(row[CERTAIN])
    for position in range(count):
        member, to = members[unsigned(first + position)], unsigned(position)
        scratch.sources[to], scratch.row[to] = member[near], cells[member[near]]
        scratch.row[unsigned(mirror + position)] = cells[member[far]]
        scratch.durations[to] = cells[member[LENGTH]]
    for position in range(first + count, first + row[COUNT]):
        member, to = members[unsigned(position)], unsigned(count)
        own, whole, length = (
            member[near],
            member[unsigned(_WHOLE + side)],
            signed(cells[member[LENGTH]]),
        )
        tail = signed(cells[member[unsigned(_WHOLE + 1 - side)]])
        scratch.sources[to] = whole if length > 0 else own
        scratch.row[to], scratch.durations[to] = max(cells[own], cells[whole]), abs(length)
        scratch.row[unsigned(mirror + count)] = tail if length > 0 else length - 1
        count += (length != 0) & (length >= least)
        present += length > 0
    return count, present


raise_head = by_layout(raise_along_job, raise_member)
_row = by_layout(_in_place, _gathered)
_cell = by_layout(
    lambda layout, state, at: at,
    lambda layout, state, at: signed(state.scratch.sources[unsigned(at)]),
)
_slot = by_layout(lambda layout, cell: cell, lambda layout, cell: signed(layout.links.owners[cell]))
