"""Nogoods: sets of decisions that cannot all hold, propagated with two watches each.

A *decision* is a pair (code, time), as in a certificate: code 2i says that variable i starts at
or after the time, and code 2i + 1 that it starts before it. Within a frame it becomes a *literal*
(slot, head), which holds once the slot's head is at least that.

A long proof has hundreds of watches on some slots, and a raise passes few of them. So a slot's
watches lie side by side, where vectors find those between the old head and the new.
"""

from typing import NamedTuple

import numpy as np

from jsbound.bnb.propagation._state import Lanes, Layout, State, never, opposite
from jsbound.bnb.propagation._vector import (
    bits,
    lane_count,
    lanes_of,
    load,
    lowest_bit,
    splat,
    unsigned,
)
from jsbound.bnb.propagation.rules import raise_head
from jsbound.core import NONE, Ints
from jsbound.runtime import by_reference, inline

SLOT, HEAD = 0, 1
_FIRST, _END = 0, 1


@by_reference
class Watches(NamedTuple):
    """One worker's copy of the nogoods, simplified for the subproblem at hand.

    A nogood is a run of rows in `literals`, ended by a row with slot NONE. It begins at an even
    row, and its first two are watched, so the other watch of row w is row w ^ 1.
    """

    literals: Ints  # row -> SLOT, HEAD
    spans: Ints  # slot -> the _FIRST of its watches and their _END, with room for all its literals
    rows: Ints  # watch -> its row
    heads: Lanes  # watch -> its HEAD


def new_watches(layout: Layout, rows: int) -> Watches:
    lane = layout.duration.dtype
    return Watches(
        literals=np.empty((rows, 2), np.int64),
        spans=np.empty((layout.duration.size, 2), np.int64),
        rows=np.empty(rows, np.int64),
        heads=np.empty(rows + lanes_of(lane), lane),
    )


@inline
def literal_of(layout: Layout, frame: int, code: int, time: int) -> tuple[int, int]:
    slot = layout.slot_of[unsigned(code >> 1)]
    return opposite(layout, frame, slot, time) if code & 1 else (slot, time)


@inline
def forget(state: State) -> None:
    for slot in range(state.alarms.size):
        state.alarms[slot] = never(state.cells)


@inline
def recall(layout: Layout, state: State, watches: Watches, frame: int, nogoods: Ints) -> bool:
    """Watch what is still open of each nogood. Return False if one is violated.

    `nogoods` has one decision per row, and a row with code NONE after each nogood.
    """
    _make_room(layout, watches, frame, nogoods)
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
def _make_room(layout: Layout, watches: Watches, frame: int, nogoods: Ints) -> None:
    spans, first = watches.spans, 0
    for slot in range(len(spans)):
        spans[slot, _END] = 0
    for row in range(len(nogoods)):
        if nogoods[row, 0] != NONE:
            slot, _ = literal_of(layout, frame, nogoods[row, 0], nogoods[row, 1])
            spans[unsigned(slot), _END] += 1
    for slot in range(len(spans)):
        room = spans[slot, _END]
        spans[slot, _FIRST] = spans[slot, _END] = first
        first += room


@inline
def wake(layout: Layout, state: State, watches: Watches, frame: int, slot: int) -> bool:
    """Move the watches on `slot` whose literals have come true. False if a nogood is violated.

    A watch stays if its nogood's other one is false, or is made so. That lasts as long as its own
    literal holds, so it needs no visit until the search has backtracked and passes it again.
    """
    heads, literals, span = watches.heads, watches.literals, watches.spans[unsigned(slot)]
    old = splat(heads, state.heard[unsigned(slot)])
    new = splat(heads, state.cells[unsigned(slot)])
    at = span[_FIRST]
    while True:
        passed = 0
        while at < span[_END] and not passed:
            passed = bits((load(heads, at) > old) & (new >= load(heads, at)))
            at += lowest_bit(passed) if passed else lane_count(heads)
        if at >= span[_END]:
            return True
        row = watches.rows[unsigned(at)]
        other = literals[unsigned(row ^ 1)]
        if not _is_false(layout, state, frame, other[SLOT], other[HEAD]):
            spare = _open_literal(state, watches, (row | 1) + 1)
            if spare != NONE:
                _unwatch(state, watches, slot, at)
                _exchange(literals[unsigned(row)], literals[unsigned(spare)])
                _watch(state, watches, row)
                continue
            if not _deny(layout, state, watches, frame, row ^ 1):
                return False
        at += 1


@inline
def _exchange(one: Ints, other: Ints) -> None:
    one[SLOT], other[SLOT] = other[SLOT], one[SLOT]
    one[HEAD], other[HEAD] = other[HEAD], one[HEAD]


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
    literal = watches.literals[unsigned(row)]
    slot = unsigned(literal[SLOT])
    at = unsigned(watches.spans[slot, _END])
    watches.rows[at], watches.heads[at] = row, literal[HEAD]
    watches.spans[slot, _END] += 1
    state.alarms[slot] = min(state.alarms[slot], literal[HEAD])


@inline
def _unwatch(state: State, watches: Watches, slot: int, at: int) -> None:
    """The slot's last watch takes the place of the one `at`."""
    heads, span, gone = watches.heads, watches.spans[unsigned(slot)], unsigned(at)
    span[_END] -= 1
    was_alarm, last = heads[gone] == state.alarms[unsigned(slot)], unsigned(span[_END])
    watches.rows[gone], heads[gone] = watches.rows[last], heads[last]
    if was_alarm:  # a literal that holds counts too, since the search will backtrack
        alarm = never(heads)
        for watch in range(span[_FIRST], span[_END]):
            alarm = min(alarm, heads[unsigned(watch)])
        state.alarms[unsigned(slot)] = alarm


@inline
def _is_false(layout: Layout, state: State, frame: int, slot: int, head: int) -> bool:
    mirror, tail = opposite(layout, frame, slot, head)
    return state.cells[unsigned(mirror)] >= tail


@inline
def _deny(layout: Layout, state: State, watches: Watches, frame: int, row: int) -> bool:
    literals, at = watches.literals, unsigned(row)
    slot, head = opposite(layout, frame, literals[at, SLOT], literals[at, HEAD])
    return raise_head(layout, state, frame, slot, head)
