"""Handing a machine's operations to the rules, and their deductions back to the state."""

from functools import partial
from typing import Any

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
    Indices,
    Lanes,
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
    desk_of,
    filter_on_tree,
    filter_on_vectors,
    order_by_rank,
    order_on_tree,
    rank_by_head,
)
from jsbound.core import NONE
from jsbound.runtime import inline, signed, switch

# An ENTRY of Links.members has the HEAD and TAIL of an operation as its row sees them, and then the
# LENGTH and the head of the member itself. A row is two lists, each closed by an entry of END: the
# members whose length is fixed, and the others.
_OWN_HEAD, ENTRY = 3, 4


@inline
def filter_rows(
    layout: Layout, state: State, frame: int, numbers: tuple[int, int], count: int
) -> bool:
    """Apply each rule once to the heads of the first `count` rows. False if there is no schedule.

    Each stage waits for the last result of the one before. With two rows in turn the processor has
    other work meanwhile, which saves an eighth of the time.
    """
    desks = range(count)
    for at in desks:
        _gather(layout, state, numbers[at], at)
        row = _row(layout, state, numbers[at], at)
        if row.size <= WIDE:
            rank_by_head(desk_of(state, at), row)
    for at in desks:
        row = _row(layout, state, numbers[at], at)
        if row.size <= WIDE:
            order_by_rank(desk_of(state, at), row)
    for at in desks:
        row, desk = _row(layout, state, numbers[at], at), desk_of(state, at)
        if row.size > WIDE:
            if not _filter_wide(state, desk, frame, row):
                return False
        elif not filter_on_vectors(desk, frame, row):
            return False
    for at in desks:
        if not _raise_heads(layout, state, frame, _row(layout, state, numbers[at], at), at):
            return False
    return True


@inline
def _raise_heads(layout: Layout, state: State, frame: int, row: RowView, desk: int) -> bool:
    heads, _, first, _, count = row
    new_heads = desk_of(state, desk).new_heads
    for block in range(0, count, lane_count(heads)):
        raised = bits(load(new_heads, block) > load(heads, first + block))
        while raised:
            k = block + lowest_bit(raised)
            raised &= raised - 1
            cell, head = _cell(layout, state, desk, first + k), signed(new_heads[unsigned(k)])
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
    at = signed(0)
    desk = desk_of(state, at)
    slot, earliest = NONE, signed(never(state.cells))
    for number in range(0, len(layout.rows), 2):
        _gather(layout, state, number, at)
        row = _row(layout, state, number, at)
        heads, duration, first, _, count = row
        if count > WIDE:
            _order_wide(state, desk, row)
        else:
            rank_by_head(desk, row)
            order_by_rank(desk, row)
        end = 0
        for rank in range(count):
            here = first + signed(desk.order[rank])
            if heads[here] < end < earliest:
                slot, earliest = _slot(layout, _cell(layout, state, at, here)), end
            end = heads[here] + duration[here]
    return slot, earliest


def _in_place(layout: Layout, state: State, number: int, desk: int) -> RowView:
    at = layout.rows[unsigned(number)]
    return RowView(
        state.cells,
        layout.duration,
        signed(at[FIRST_SLOT]),
        signed(at[MIRROR_SLOT]),
        signed(at[COUNT]),
    )


def _gathered(layout: Layout, state: State, number: int, desk: int) -> RowView:
    heads, durations, _ = _lists(state, desk)
    return RowView(heads, durations, 0, durations.size, state.scratch.sizes[unsigned(desk)])


def _gather_members(layout: Layout, state: State, number: int, desk: int) -> None:
    """Leave out what is absent, which deep in a tree is most."""
    cells, scratch, members = state.cells, state.scratch, layout.links.members
    heads, durations, sources = _lists(state, desk)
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
        count = _drop_open(state, desk, count)
    count = count if present and count > 1 and not state.agenda[CALM] else 0
    zero = splat(cells, 0)
    store(heads, count, zero)
    store(heads, mirror + count, zero)
    store(durations, count, zero)
    scratch.sizes[unsigned(desk)] = count


@inline
def _lists(state: State, desk: int) -> tuple[Lanes, Lanes, Indices]:
    scratch, at = state.scratch, unsigned(desk)
    return scratch.row[at], scratch.durations[at], scratch.sources[at]


@inline
def _drop_open(state: State, desk: int, count: int) -> int:
    """The Theta tree takes nothing open. Return the number that are left."""
    row, durations, sources = _lists(state, desk)
    kept, mirror = 0, durations.size
    for j in range(count):
        row[kept], row[mirror + kept] = row[j], row[mirror + j]
        durations[kept], sources[kept] = durations[j], sources[j]
        kept += row[mirror + j] >= 0
    return kept


# Few shops have a wide row, and the others need not wait for the Theta tree to be compiled.
_if_wide: Any = partial(switch, State._fields.index("table"))
_filter_wide = _if_wide(lambda state, desk, frame, row: True, filter_on_tree)
_order_wide = _if_wide(lambda state, desk, row: None, order_on_tree)

raise_head = by_layout(raise_along_job, raise_member)
_gather = by_layout(lambda layout, state, number, desk: None, _gather_members)
_row = by_layout(_in_place, _gathered)
_cell = by_layout(
    lambda layout, state, desk, at: at,
    lambda layout, state, desk, at: signed(state.scratch.sources[unsigned(desk), unsigned(at)]),
)
_slot = by_layout(lambda layout, cell: cell, lambda layout, cell: signed(layout.links.owners[cell]))
