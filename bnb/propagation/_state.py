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

from jsbound.bnb.propagation._theta import new_table
from jsbound.bnb.propagation._vector import lanes_of, unsigned
from jsbound.core import NONE, Ints, Shop
from jsbound.runtime import inline

Lanes: TypeAlias = NDArray[np.signedinteger[Any]]
"""An array of the lane type that `lane_type` chose."""
Indices: TypeAlias = NDArray[np.uint32]

# Columns of Layout.slots and Layout.rows.
MIRROR, JOB_NEXT, GROUP = 0, 1, 2
FIRST_SLOT, MIRROR_SLOT, COUNT = 0, 1, 2
END = 2**32 - 1
# Positions in State.agenda.
STALE, WOKEN = 0, 2
# Machine m is in group m % GROUPS, so that the stale rows of a direction are the bits of one word.
GROUPS = 62


class Layout(NamedTuple):
    """Where each operation lives. All workers share it."""

    slot_of: Ints  # operation -> forward slot
    operation_of: Ints  # slot -> operation, or NONE for padding
    duration: Lanes
    job_heads: Lanes  # the heads that job order alone gives
    slots: Indices  # slot -> MIRROR, JOB_NEXT (or END), its machine's GROUP
    rows: Indices  # row -> FIRST_SLOT, MIRROR_SLOT, COUNT of operations
    positions: Lanes  # 0, 1, 2, ... along the widest row


class State(NamedTuple):
    """One worker's windows, and the work that changes to them have left to do."""

    heads: Lanes
    alarms: Lanes  # a slot is woken for the nogoods when its head reaches its alarm
    woken: Indices  # a stack of such slots
    awake: NDArray[np.uint8]
    agenda: Ints  # the groups with STALE rows in each direction; the number of slots WOKEN
    order: Indices  # scratch for a row: its positions by rising head
    ranks: Lanes  # scratch for a row: the inverse of `order`
    new_heads: Lanes  # scratch for a row
    table: Ints  # scratch for a wide row


def lane_type(shop: Shop, horizon: int) -> type[np.signedinteger[Any]]:
    """The narrowest type that holds any value of the rules: a head plus a machine's load."""
    loads = np.add.reduceat(shop.duration[shop.machine_operations], shop.machine_offsets[:-1])
    longest = max(horizon, int(loads.max()), int((shop.tail + shop.duration).max()))
    return next(t for t in (np.int16, np.int32, np.int64) if 2 * longest < np.iinfo(t).max)


def new_layout(shop: Shop, lane: type[np.signedinteger[Any]]) -> Layout:
    lanes = lanes_of(lane)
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
        slots[here, GROUP] = shop.machine % GROUPS
        rows[side::2, FIRST_SLOT] = firsts + offset
        rows[side::2, MIRROR_SLOT] = firsts + mirror_offset
        rows[side::2, COUNT] = counts
    positions = np.arange(widths.max()).astype(lane)
    return Layout(slot_of, operation_of, duration, job_heads, slots, rows, positions)


def new_state(layout: Layout) -> State:
    lane, size = layout.duration.dtype, layout.duration.size
    return State(
        heads=aligned(size, lane),
        alarms=aligned(size, lane),
        woken=aligned(size, np.uint32),
        awake=aligned(size, np.uint8),
        agenda=aligned(3, np.int64),
        order=aligned(layout.positions.size, np.uint32),
        table=new_table(int(layout.rows[:, COUNT].max())),
        ranks=aligned(layout.positions.size, lane),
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
def raise_head(layout: Layout, state: State, horizon: int, slot: int, head: int) -> bool:
    """Raise a head, and push it along the rest of the job. Return False if the window empties.

    Tails obey job order too, so no later window of the job can empty unless this one does.
    """
    heads = state.heads
    at = unsigned(slot)
    if head + layout.duration[at] + heads[layout.slots[at, MIRROR]] > horizon:
        return False
    touched = 0
    while at != END and head > heads[at]:
        heads[at] = head
        touched |= 1 << layout.slots[at, GROUP]
        if head >= state.alarms[at] and not state.awake[at]:
            state.awake[at] = 1
            state.woken[unsigned(state.agenda[WOKEN])] = at
            state.agenda[WOKEN] += 1
        head += layout.duration[at]
        at = unsigned(layout.slots[at, JOB_NEXT])
    state.agenda[STALE] |= touched
    state.agenda[STALE + 1] |= touched
    return True


@inline
def opposite(layout: Layout, horizon: int, slot: int, head: int) -> tuple[int, int]:
    """The slot and head that say that `slot`'s operation starts before `head`."""
    at = unsigned(slot)
    return layout.slots[at, MIRROR] + 0, horizon - layout.duration[at] - head + 1
