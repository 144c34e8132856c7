"""The state of a search for a schedule within a horizon.

Each *variable* has two *slots*. The forward slot holds its head, the earliest start. The mirrored
slot holds its tail, the least time from its end to the *frame*, which is its head when time runs
backwards. So every rule is written once, for heads. All forward slots come before all mirrored
ones. A *row* is one machine in one direction: rows 2m and 2m + 1 are one machine's two.

In a job shop the variables are the operations. They lie machine by machine, each machine padded to
whole vectors with operations of duration 0, so that the rules work on a row where it lies. The
frame is the horizon.

A shop with features has `Links`. Its variables are the operations in their order, then one between
0 and 1 for each option of an operation with a choice. After the slots come further *cells*, for the
options' own windows and for downtime, and a row is gathered from these when it is needed. Its frame
is a fixed time. The horizon, a limit on the cost, only sets the windows that `reset` begins with.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from jsbound.bnb.propagation._vector import lanes_of, unsigned
from jsbound.core import Ints
from jsbound.runtime import by_reference, inline, signed, switch

Lanes: TypeAlias = NDArray[np.signedinteger[Any]]
"""An array of the lane type that `lane_type` chose."""
Indices: TypeAlias = NDArray[np.uint32]
Function = TypeVar("Function", bound=Callable[..., Any])

WIDE = 512
"""Rows with more operations than this are quicker on a Theta tree than on vectors."""
TABLE_ROWS = 14  # of that tree's scratch

# Columns of Layout.slots and Layout.rows.
MIRROR, JOB_NEXT, GROUP = 0, 1, 2
FIRST_SLOT, MIRROR_SLOT, COUNT = 0, 1, 2
END = 2**32 - 1
# The three cells of something that may occupy a machine. Its LENGTH is its duration if it is
# present, less that if it is still open, and 0 if it is absent.
HEAD, TAIL, LENGTH = 0, 1, 2
# Columns of Links.operations, after those three.
FIRST_OPTION, FIRST_SUCCESSOR, FIRST_PREDECESSOR = 3, 4, 5
# Positions in State.agenda.
STALE, WOKEN, QUEUE_FRONT, QUEUED, RULES_DUE, HORIZON = 0, 2, 3, 4, 5, 6
SETTLED, CALM = 7, 8  # of this propagation: the operations so far, and whether that is too many
# Machine m is in group m % GROUPS, so that the stale rows of a direction are the bits of one word.
GROUPS = 62
DESKS = 2  # rows that are filtered together; each has its own row of the arrays of scratch
# Where State.lists has a row's durations, tails, earliest ends, and durations plus tails. A vector
# at ITSELF + block - j has the largest number at position j and 0 elsewhere, and one at
# LATER + block - j masks the positions after j.
_LIST = 2 * WIDE + 96  # no power of two, or the lists would compete for the same cache sets
DURATIONS, TAILS, ENDS, RESTS = range(0, 4 * _LIST, _LIST)
ITSELF, LATER = 4 * _LIST + WIDE, 5 * _LIST + WIDE


@by_reference
class Links(NamedTuple):
    """How the cells of a shop with features depend on each other."""

    frame: int  # nothing ends later
    head: Ints  # of each operation, as in Shop
    latest: Ints
    tail: Ints
    operations: Indices  # operation -> its cells, and where its entries of the next arrays begin
    successors: Indices
    successor_lags: Ints
    predecessors: Indices
    predecessor_lags: Ints
    steps: Ints  # for each operation and direction, as `rules/_arcs.py` describes
    option_duration: Ints  # of the options that are variables
    option_place: Ints  # 1 plus the group of its machine's rows, or 0 if it is on none
    groups: Ints  # operation -> the bits of the rows that it is on under every option
    open_groups: Ints  # operation -> the bits of the rows that follow it while it has a choice
    option_cells: int  # the first; each option has three
    leeway_cells: int  # the first; each operation has four
    count_cells: int  # the first; each operation with a choice has one, for its options left
    choosers: Indices  # operation -> its number among those with a choice
    owners: Indices  # cell -> its operation, or END for downtime
    members: Indices  # the rows' entries, as `rules/_rows.py` describes
    rules: tuple[Any, ...]  # for each of `rules.RULES` its table, or None if it is switched off


@by_reference
class Layout(NamedTuple):
    """Where each variable lives. All workers share it."""

    slot_of: Ints  # variable -> forward slot
    variable_of: Ints  # slot -> variable, or NONE for padding
    duration: Lanes  # by slot; 0 for an operation with a choice, whose slots bound its start
    root: Lanes  # the cells before any decision; with links, `reset` adds the dates
    slots: Indices  # slot -> MIRROR, and in a job shop JOB_NEXT (or END) and its machine's GROUP
    rows: Indices  # row -> FIRST_SLOT (or first member), MIRROR_SLOT, COUNT
    width: int  # of the widest row, in whole vectors
    links: Links = cast(Links, None)  # a job shop has none, and `by_layout` compiles it without


@by_reference
class Scratch(NamedTuple):
    """What a worker needs only if there are links."""

    queue: Indices  # a ring of the operations whose cells have changed
    queued: NDArray[np.uint8]
    row: Lanes  # by desk, a gathered row: its heads, then its tails
    durations: Lanes
    sources: Indices  # where its heads came from
    sizes: Ints
    rules: tuple[Any, ...]  # what each of their tables asks for


@by_reference
class State(NamedTuple):
    """One worker's windows, and the work that changes to them have left to do."""

    cells: Lanes  # heads, tails, lengths and counts, so a copy of this array saves a node
    alarms: Lanes  # a slot is woken for the nogoods when its head reaches its alarm
    woken: Indices  # a stack of such slots
    awake: NDArray[np.uint8]
    heard: Lanes  # of a slot that is awake: the head that the nogoods know
    agenda: Ints  # the groups with STALE rows in each direction; the number of slots WOKEN; ...
    order: Indices  # by desk, for a row: its positions by rising head
    lists: Lanes  # its values for `splat_of`, and two masks
    ranks: Lanes  # the inverse of `order`
    new_heads: Lanes
    table: Ints  # scratch for a wide row, or None if there is none
    scratch: Scratch


def new_state(layout: Layout) -> State:
    lane, slots, width = layout.duration.dtype, layout.duration.size, layout.width
    widest = int(layout.rows[:, COUNT].max(initial=0))
    scratch = cast(Scratch, None)
    if (links := layout.links) is not None:
        room = width + lanes_of(lane)  # for a vector of padding after the last entry
        scratch = Scratch(
            queue=aligned(links.head.size, np.uint32),
            queued=aligned(links.head.size, np.uint8),
            row=_by_desk(2 * room, lane),
            durations=_by_desk(room, lane),
            sources=_by_desk(room, np.uint32),
            sizes=aligned(DESKS, np.int64),
            rules=tuple(table and table.new_scratch() for table in links.rules),
        )
    return State(
        cells=aligned(layout.root.size, lane),
        alarms=aligned(slots, lane),
        woken=aligned(slots, np.uint32),
        awake=aligned(slots, np.uint8),
        heard=aligned(slots, lane),
        agenda=aligned(9, np.int64),
        order=_by_desk(width, np.uint32),
        table=np.empty((TABLE_ROWS, 4 * widest), np.int64) if widest > WIDE else cast(Ints, None),
        lists=_new_lists(lane),
        ranks=_by_desk(width, lane),
        new_heads=_by_desk(width, lane),
        scratch=scratch,
    )


def _new_lists(lane: Any) -> Lanes:
    lists = _by_desk(6 * _LIST, lane)
    lists[:, ITSELF], lists[:, LATER + 1 : LATER + WIDE] = np.iinfo(lane).max, -1
    return lists


def _by_desk(size: int, dtype: Any) -> NDArray[Any]:
    return aligned(DESKS * size, dtype).reshape(DESKS, size)


def aligned(size: int, dtype: Any) -> NDArray[Any]:
    """Zeros on cache lines of their own, so no vector straddles two and no threads share one."""
    length = size * np.dtype(dtype).itemsize
    memory = np.zeros(length + 128, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + length].view(dtype)


@inline
def never(lanes: Lanes) -> int:
    """A value that no head reaches."""
    return np.iinfo(lanes.dtype).max


def by_layout(job_shop: Function, with_links: Function) -> Function:
    """A compiled function in two versions, whose first argument is a `Layout`."""
    return switch(Layout._fields.index("links"), job_shop, with_links)


frame_of = by_layout(lambda layout, horizon: horizon, lambda layout, horizon: layout.links.frame)
"""The time from which tails count back."""


@inline
def opposite(layout: Layout, frame: int, slot: int, head: int) -> tuple[int, int]:
    """The slot and head that say that `slot`'s variable starts before `head`."""
    at = unsigned(slot)
    return signed(layout.slots[at, MIRROR]), frame - layout.duration[at] - head + 1


@inline
def set_head(state: State, slot: int, head: int) -> None:
    """The one way to raise a slot's head. It wakes the slot if a nogood may be watching."""
    if head >= state.alarms[slot] and not state.awake[slot]:
        state.awake[slot], state.heard[slot] = 1, state.cells[slot]
        state.woken[unsigned(state.agenda[WOKEN])] = slot
        state.agenda[WOKEN] += 1
    state.cells[slot] = head


@inline
def mark_stale(state: State, groups: int) -> None:
    """A head is a deadline for the mirrored row, so both directions have work to do."""
    state.agenda[STALE] |= groups
    state.agenda[STALE + 1] |= groups
