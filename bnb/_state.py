"""The state of a search for a schedule of makespan at most `horizon`, and job order.

Each operation has two *slots*. The forward slot holds its head, the earliest start. The mirrored
slot holds its tail, the least time from its end to the horizon, which is its head when time runs
backwards. So every rule is written once, for heads. The slots of one machine in one direction
are a *row*, padded to whole vectors with operations of duration 0. Row 2m is machine m forwards,
and row 2m + 1 is its mirror. All forward slots come before all mirrored ones.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from jsbound.bnb._vector import BITS, unsigned
from jsbound.core._instance import Ints
from jsbound.core._jit import inline
from jsbound.core._shop import NONE, Shop

Lanes: TypeAlias = NDArray[np.signedinteger[Any]]
"""An array of the lane type that `lane_type` chose."""
Indices: TypeAlias = NDArray[np.uint32]

# Columns of Layout.slots and Layout.rows.
MIRROR, JOB_NEXT, ROW = 0, 1, 2
FIRST_SLOT, MIRROR_SLOT, COUNT = 0, 1, 2
END = 2**32 - 1
# Positions in State.agenda.
TAKEN, PUT, WOKEN = 0, 1, 2


class Layout(NamedTuple):
    """Where each operation lives. All workers share it."""

    slot_of: Ints  # operation -> forward slot
    operation_of: Ints  # slot -> operation, or NONE for padding
    duration: Lanes
    job_heads: Lanes  # the heads that job order alone gives
    slots: Indices  # slot -> MIRROR, JOB_NEXT (or END), ROW
    rows: Indices  # row -> FIRST_SLOT, MIRROR_SLOT, COUNT of operations
    positions: Lanes  # 0, 1, 2, ... along the widest row


class State(NamedTuple):
    """One worker's windows, and the work that changes to them have left to do."""

    heads: Lanes
    queue: Indices  # a ring of the rows to filter; its size is a power of two
    queued: NDArray[np.uint8]
    alarms: Lanes  # a slot is woken for the nogoods when its head reaches its alarm
    woken: Indices  # a stack of such slots
    awake: NDArray[np.uint8]
    agenda: Ints  # rows TAKEN from and PUT in the queue so far; slots now WOKEN
    order: Indices  # scratch for a row: its positions by rising head
    new_heads: Lanes  # scratch for a row


def lane_type(shop: Shop, horizon: int) -> type[np.signedinteger[Any]]:
    """The narrowest type that holds any value of the rules: a head plus a machine's load."""
    loads = np.add.reduceat(shop.duration[shop.machine_operations], shop.machine_offsets[:-1])
    longest = max(horizon, int(loads.max()), int((shop.tail + shop.duration).max()))
    return next(t for t in (np.int16, np.int32, np.int64) if 2 * longest < np.iinfo(t).max)


def new_layout(shop: Shop, lane: type[np.signedinteger[Any]]) -> Layout:
    lanes = BITS // np.iinfo(lane).bits
    counts = np.diff(shop.machine_offsets)
    widths = -(-counts // lanes) * lanes
    firsts = np.cumsum(widths) - widths
    half = int(widths.sum())
    slot_of = np.empty_like(shop.machine)
    shift = np.repeat(firsts - shop.machine_offsets[:-1], counts)
    slot_of[shop.machine_operations] = np.arange(slot_of.size) + shift

    operation_of = np.full(2 * half, NONE)
    duration, job_heads = aligned(2 * half, lane), aligned(2 * half, lane)
    slots = np.zeros((2 * half, 3), np.uint32)
    rows = np.zeros((2 * counts.size, 3), np.uint32)
    directions = ((shop.head, shop.job_next), (shop.tail, shop.job_previous))
    for side, (head, following) in enumerate(directions):
        offset, mirror_offset = side * half, (1 - side) * half
        here = slot_of + offset
        operation_of[here] = np.arange(slot_of.size)
        duration[here] = shop.duration
        job_heads[here] = head
        slots[here, MIRROR] = slot_of + mirror_offset
        slots[here, JOB_NEXT] = np.where(following == NONE, END, here[following])
        slots[here, ROW] = 2 * shop.machine + side
        rows[side::2, FIRST_SLOT] = firsts + offset
        rows[side::2, MIRROR_SLOT] = firsts + mirror_offset
        rows[side::2, COUNT] = counts
    positions = np.arange(widths.max()).astype(lane)
    return Layout(slot_of, operation_of, duration, job_heads, slots, rows, positions)


def new_state(layout: Layout) -> State:
    lane, size, rows = layout.duration.dtype, layout.duration.size, len(layout.rows)
    return State(
        heads=aligned(size, lane),
        queue=aligned(1 << rows.bit_length(), np.uint32),
        queued=aligned(rows, np.uint8),
        alarms=aligned(size, lane),
        woken=aligned(size, np.uint32),
        awake=aligned(size, np.uint8),
        agenda=aligned(3, np.int64),
        order=aligned(layout.positions.size, np.uint32),
        new_heads=aligned(layout.positions.size, lane),
    )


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


@inline
def enqueue(state: State, row: int) -> None:
    # Without a branch, which the CPU could not predict. The ring has a spare cell.
    put = state.agenda[PUT]
    state.queue[unsigned(put & (state.queue.size - 1))] = row
    state.agenda[PUT] = put + 1 - state.queued[unsigned(row)]
    state.queued[unsigned(row)] = 1


@inline
def raise_head(layout: Layout, state: State, horizon: int, slot: int, head: int) -> bool:
    """Raise a head, and push it along the rest of the job. Return False if the window empties.

    Tails obey job order too, so no later window of the job can empty unless this one does.
    """
    heads = state.heads
    at = unsigned(slot)
    if head + layout.duration[at] + heads[layout.slots[at, MIRROR]] > horizon:
        return False
    while at != END and head > heads[at]:
        heads[at] = head
        enqueue(state, layout.slots[at, ROW] + 0)
        enqueue(state, layout.slots[at, ROW] ^ 1)
        if head >= state.alarms[at] and not state.awake[at]:
            state.awake[at] = 1
            state.woken[unsigned(state.agenda[WOKEN])] = at
            state.agenda[WOKEN] += 1
        head += layout.duration[at]
        at = unsigned(layout.slots[at, JOB_NEXT])
    return True


@inline
def opposite(layout: Layout, horizon: int, slot: int, head: int) -> tuple[int, int]:
    """The slot and head that say that `slot`'s operation starts before `head`."""
    at = unsigned(slot)
    return layout.slots[at, MIRROR] + 0, horizon - layout.duration[at] - head + 1
