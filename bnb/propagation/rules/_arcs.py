"""Dates and arcs, in a shop with features.

Raising a cell only queues its operation. `settle_queue` then brings the operation's cells into
line with each other, and passes the change on along its arcs. From there it runs down the job
without the queue, for as long as each operation has the leeway (`_options.py`) and no second arc.
"""

from collections.abc import Callable

from jsbound.bnb.propagation._state import (
    END,
    FIRST_OPTION,
    FIRST_PREDECESSOR,
    FIRST_SUCCESSOR,
    HEAD,
    HORIZON,
    LENGTH,
    MIRROR,
    QUEUE_FRONT,
    QUEUED,
    RULES_DUE,
    TAIL,
    Layout,
    State,
    mark_stale,
    set_head,
)
from jsbound.bnb.propagation._vector import unsigned
from jsbound.bnb.propagation.rules._options import LEEWAY, LONGEST, PLACE, settle_options
from jsbound.core import NONE
from jsbound.runtime import inline, signed

# A step of Links.steps has an operation's three cells as one direction sees them. Then come the
# next operation (NONE at a job's end, or QUEUE if this one must be settled), the lag, and its rows.
_NEXT, _LAG, _ROWS, _STEP = range(3, 7)
QUEUE = -2


def reset_dates(layout: Layout, state: State, horizon: int) -> bool:
    """Go back to the windows that the dates and the horizon leave. Return False if one is empty."""
    links, cells = layout.links, state.cells
    state.agenda[HORIZON] = horizon
    for cell in range(cells.size):
        cells[cell] = layout.root[cell]
    for operation in range(links.head.size):
        own = links.operations[operation]
        deadline = min(links.latest[operation], horizon - links.tail[operation])
        if links.head[operation] + cells[own[LENGTH]] > deadline:
            return False
        cells[operation], cells[own[TAIL]] = links.head[operation], links.frame - deadline
        _enqueue(state, operation)
    return True


@inline
def raise_cell(layout: Layout, state: State, frame: int, cell: int, head: int) -> bool:
    """Return False if that empties a variable's window, or would move downtime."""
    cells, at = state.cells, unsigned(cell)
    if head <= cells[at]:
        return True
    if layout.links.owners[at] == END:
        return False
    if cell >= layout.duration.size:
        cells[at] = min(head, frame + 1)
    elif head + layout.duration[at] + cells[layout.slots[at, MIRROR]] > frame:
        return False
    else:
        set_head(state, at, head)
    _enqueue(state, signed(layout.links.owners[at]))
    return True


@inline
def raise_member(layout: Layout, state: State, frame: int, cell: int, head: int) -> bool:
    """`raise_cell` for the HEAD or TAIL of a row's member, which is mostly an operation's own."""
    if cell >= layout.links.option_cells:
        return raise_cell(layout, state, frame, cell, head)
    state.agenda[RULES_DUE] = 1
    side = HEAD if cell < layout.links.head.size else TAIL
    return _push(layout, state, frame, side, signed(layout.links.owners[unsigned(cell)]), head)


def settling(follow: Callable[..., bool]) -> Callable[[Layout, State, int], bool]:
    """`follow` is what the listed rules do with an operation whose cells have changed."""

    def settle_queue(layout: Layout, state: State, frame: int) -> bool:
        """Return False if one has no room. First in, first out keeps the work polynomial."""
        while state.agenda[QUEUED]:
            operation = signed(state.scratch.queue[unsigned(state.agenda[QUEUE_FRONT])])
            if not (
                _settle(layout, state, frame, operation) and follow(layout, state, frame, operation)
            ):
                return False
        return True

    return settle_queue


@inline
def _settle(layout: Layout, state: State, frame: int, operation: int) -> bool:
    """Take it from the front of the queue."""
    links, cells, agenda, half = layout.links, state.cells, state.agenda, layout.duration.size // 2
    table, queue = links.operations, state.scratch.queue
    at, following = unsigned(operation), unsigned(operation + 1)
    end = cells[at] + layout.duration[at]
    if table[at, FIRST_OPTION] != table[following, FIRST_OPTION]:
        end = settle_options(layout, state, frame, operation)
        if end == NONE:
            return False
    agenda[QUEUE_FRONT] = agenda[QUEUE_FRONT] + 1 if agenda[QUEUE_FRONT] + 1 < queue.size else 0
    agenda[QUEUED] -= 1
    agenda[RULES_DUE] = 1
    state.scratch.queued[at] = 0
    mark_stale(state, links.groups[at])
    for arc in range(table[at, FIRST_SUCCESSOR], table[following, FIRST_SUCCESSOR]):
        later, lag = links.successors[unsigned(arc)], links.successor_lags[unsigned(arc)]
        if not _push(layout, state, frame, HEAD, signed(later), end + lag):
            return False
    tail = cells[unsigned(half + operation)] + layout.duration[at]
    for arc in range(table[at, FIRST_PREDECESSOR], table[following, FIRST_PREDECESSOR]):
        earlier, lag = links.predecessors[unsigned(arc)], links.predecessor_lags[unsigned(arc)]
        if not _push(layout, state, frame, TAIL, signed(earlier), tail + lag):
            return False
    return True


@inline
def _push(layout: Layout, state: State, frame: int, side: int, operation: int, head: int) -> bool:
    """Raise the operation's HEAD or TAIL, and those beyond it."""
    steps, cells, touched = layout.links.steps, state.cells, 0
    while operation != NONE:
        at = _STEP * (2 * operation + side)
        cell, following = steps[unsigned(at + HEAD)], steps[unsigned(at + _NEXT)]
        if head <= cells[unsigned(cell)]:
            break
        leeway = layout.links.leeway_cells + LEEWAY * operation
        rest = cells[unsigned(leeway + LONGEST)] + cells[unsigned(steps[unsigned(at + TAIL)])]
        if (head >= cells[unsigned(leeway + side)]) | (head + rest > frame) | (following == QUEUE):
            mark_stale(state, touched)
            return raise_cell(layout, state, frame, cell, head)
        end = head + cells[unsigned(steps[unsigned(at + LENGTH)])]
        if side == HEAD:
            set_head(state, unsigned(operation), head)
        else:
            slot = unsigned(layout.duration.size // 2 + operation)
            set_head(state, slot, max(cells[slot], end - layout.duration[slot]))
            cells[unsigned(cell)] = head  # which is that slot, if there is no choice
        touched |= steps[unsigned(at + _ROWS)] | 1 << signed(cells[unsigned(leeway + PLACE)]) >> 1
        operation, head = following, end + steps[unsigned(at + _LAG)]
    mark_stale(state, touched)
    return True


def empty_queue(layout: Layout, state: State) -> None:
    queue, agenda = state.scratch.queue, state.agenda
    for index in range(agenda[QUEUE_FRONT], agenda[QUEUE_FRONT] + agenda[QUEUED]):
        state.scratch.queued[queue[index if index < queue.size else index - queue.size]] = 0
    agenda[QUEUE_FRONT] = agenda[QUEUED] = agenda[RULES_DUE] = 0


@inline
def _enqueue(state: State, operation: int) -> None:
    scratch, agenda = state.scratch, state.agenda
    if not scratch.queued[unsigned(operation)]:
        scratch.queued[unsigned(operation)] = 1
        back = agenda[QUEUE_FRONT] + agenda[QUEUED]
        back = back if back < scratch.queue.size else back - scratch.queue.size
        scratch.queue[unsigned(back)] = operation
        agenda[QUEUED] += 1
