"""Nogoods: sets of decisions that cannot all hold, propagated with two watches each.

A *decision* is a pair (code, time), as in a certificate: code 2i says that variable i starts at
or after the time, and code 2i + 1 that it starts before it. Within a frame it becomes a *literal*
(slot, head), which holds once the slot's head is at least that.
"""

from typing import NamedTuple

import numpy as np

from jsbound.bnb.propagation._state import Layout, State, never, opposite
from jsbound.bnb.propagation._vector import unsigned
from jsbound.bnb.propagation.rules import raise_head
from jsbound.core import NONE, Ints
from jsbound.runtime import by_reference, inline

SLOT, HEAD = 0, 1


@by_reference
class Watches(NamedTuple):
    """One worker's copy of the nogoods, simplified for the subproblem at hand.

    A nogood is a run of rows in `literals`, ended by a row with slot NONE. It begins at an even
    row, and its first two are watched, so the other watch of row w is row w ^ 1.
    """

    literals: Ints  # row -> SLOT, HEAD
    following: Ints  # row -> the next watched row on the same slot, or NONE
    first: Ints  # slot -> its first watched row, or NONE


def new_watches(layout: Layout, rows: int) -> Watches:
    return Watches(
        literals=np.empty((rows, 2), np.int64),
        following=np.empty(rows, np.int64),
        first=np.empty(layout.duration.size, np.int64),
    )


@inline
def literal_of(layout: Layout, frame: int, code: int, time: int) -> tuple[int, int]:
    slot = layout.slot_of[unsigned(code >> 1)]
    return opposite(layout, frame, slot, time) if code & 1 else (slot, time)


@inline
def forget(state: State, watches: Watches) -> None:
    for slot in range(state.alarms.size):
        watches.first[slot] = NONE
        state.alarms[slot] = never(state.cells)


@inline
def recall(layout: Layout, state: State, watches: Watches, frame: int, nogoods: Ints) -> bool:
    """Watch what is still open of each nogood. Return False if one is violated.

    `nogoods` has one decision per row, and a row with code NONE after each nogood.
    """
    literals = watches.literals
    start = end = 0
    harmless = False
    for row in range(len(nogoods)):
        if nogoods[row, 0] != NONE:
            slot, head = literal_of(layout, frame, nogoods[row, 0], nogoods[row, 1])
            harmless |= _is_false(layout, state, frame, slot, head)
            literals[unsigned(end), SLOT], literals[unsigned(end), HEAD] = slot, head
            end += state.cells[unsigned(slot)] < head
            continue
        if not harmless:
            if end - start >= 2:
                literals[end, SLOT] = NONE
                _watch(state, watches, start)
                _watch(state, watches, start + 1)
                start = (end + 2) & ~1
            elif end == start or not _deny(layout, state, watches, frame, start):
                return False
        end, harmless = start, False
    return True


@inline
def wake(layout: Layout, state: State, watches: Watches, frame: int, slot: int) -> bool:
    """Move the watches on `slot` whose literals now hold. Return False if a nogood is violated."""
    literals, cells = watches.literals, state.cells
    consistent = True
    row = watches.first[unsigned(slot)]
    watches.first[unsigned(slot)] = NONE
    state.alarms[unsigned(slot)] = never(cells)
    while row != NONE:
        at, other = unsigned(row), unsigned(row ^ 1)
        following = watches.following[at]
        if cells[unsigned(slot)] >= literals[at, HEAD] and not _is_false(
            layout, state, frame, literals[other, SLOT], literals[other, HEAD]
        ):
            spare = _open_literal(state, watches, (row | 1) + 1)
            if spare != NONE:
                for column in range(2):
                    moved = literals[unsigned(spare), column]
                    literals[unsigned(spare), column] = literals[at, column]
                    literals[at, column] = moved
            elif consistent:
                consistent = _deny(layout, state, watches, frame, row ^ 1)
        _watch(state, watches, row)
        row = following
    return consistent


@inline
def _open_literal(state: State, watches: Watches, row: int) -> int:
    """The first row from `row` to the end of its nogood whose literal does not hold, or NONE."""
    literals = watches.literals
    while literals[unsigned(row), SLOT] != NONE:
        if state.cells[unsigned(literals[unsigned(row), SLOT])] < literals[unsigned(row), HEAD]:
            return row
        row += 1
    return NONE


@inline
def _watch(state: State, watches: Watches, row: int) -> None:
    at = unsigned(row)
    slot = unsigned(watches.literals[at, SLOT])
    watches.following[at] = watches.first[slot]
    watches.first[slot] = row
    # A literal that already holds needs its alarm again after backtracking.
    state.alarms[slot] = min(state.alarms[slot], watches.literals[at, HEAD])


@inline
def _is_false(layout: Layout, state: State, frame: int, slot: int, head: int) -> bool:
    mirror, tail = opposite(layout, frame, slot, head)
    return state.cells[unsigned(mirror)] >= tail


@inline
def _deny(layout: Layout, state: State, watches: Watches, frame: int, row: int) -> bool:
    literals, at = watches.literals, unsigned(row)
    slot, head = opposite(layout, frame, literals[at, SLOT], literals[at, HEAD])
    return raise_head(layout, state, frame, slot, head)
