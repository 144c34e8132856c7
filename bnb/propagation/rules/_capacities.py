"""Resources with a capacity: time-tabling, and energetic reasoning (Erschler and Lopez 1990).

*Time-tabling.* A user is sure to be there from its latest start to its earliest leaving. Where such
parts fill all units, no other user can be.

*Energy.* Between the times a and b, a user with the duration p must do the work

    max(0, min(p, b - a, earliest end - a, b - latest start)).

All of it must fit into the time of the units. What is left over is the slack, and no user can start
so early, or end so late, that its work grows by more. Only spans from a head to a deadline are
tried, which is far quicker than all that can matter, but not monotone. The checker allows for that.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jsbound.bnb.propagation._state import (
    CALM,
    HEAD,
    LENGTH,
    QUEUED,
    TAIL,
    Indices,
    Lanes,
    Layout,
    State,
    aligned,
    never,
)
from jsbound.bnb.propagation._vector import (
    Vector,
    bits,
    lane_count,
    lanes_of,
    load,
    lowest_bit,
    maximum,
    minimum,
    select,
    splat,
    store,
    unsigned,
)
from jsbound.bnb.propagation.rules._arcs import raise_cell
from jsbound.bnb.propagation.rules._downtime import first_above
from jsbound.bnb.propagation.rules._rule import LEAVER, OPERATION, Places, Rule
from jsbound.core import NO_DATE, NONE, Ints, Shop, offsets_of
from jsbound.runtime import inline, signed

MOST_FOR_ENERGY = 128  # users that are not absent; the rule is cubic in them

_FIRST_USER, _END_USER, _UNITS, _FIRST_SPAN, _END_SPAN = range(5)  # columns of Pools.rows
# The lists of a Crowd, for the users that are not absent. GIVEN is the duration if it is present,
# and else 0. SINCE and UNTIL list only the parts that are sure.
_HEAD, _LEAVES, _LATEST, _DURATION, _GIVEN, _NEW_HEAD, _NEW_END, _SINCE, _UNTIL = range(9)
_SUPPLY, _SPARE, _LISTS = range(9, 12)


class Crowd(NamedTuple):
    """Scratch."""

    lists: Lanes
    width: int  # of a list
    users: Indices
    is_due: Ints  # by row of `Pools`: whether the rule of energy has yet to see it
    turns: Ints  # those rows that have a capacity


class Pools(NamedTuple):
    rows: Ints  # by resource with rows; it has no users here unless it has a capacity
    seats: Indices
    since: Ints  # of each span of downtime
    down_before: Ints  # the length of all spans before each
    blank: Lanes  # as long as a list

    def new_scratch(self) -> Crowd:
        width = self.blank.size
        lists, users = aligned(_LISTS * width, self.blank.dtype), aligned(width, np.uint32)
        turns = np.flatnonzero(self.rows[:, _UNITS]).copy()
        return Crowd(lists, width, users, aligned(len(self.rows), np.int64), turns)


def _new_table(shop: Shop, places: Places, weights: Sequence[Ints]) -> Pools:
    own, users, spans = places.resources, places.users.offsets, shop.downtime_offsets
    rows = np.column_stack(
        (users[own], users[own + 1], shop.capacity[own], spans[own], spans[own + 1])
    )
    rows[rows[:, _UNITS] == 1] = 0
    lanes, widest = (
        lanes_of(places.lane),
        int((rows[:, _END_USER] - rows[:, _FIRST_USER]).max(initial=0)),
    )
    blank = np.zeros((widest // lanes + 2) * lanes, places.lane)
    down_before = offsets_of(np.diff(shop.downtime).ravel())
    return Pools(rows, places.seats, shop.downtime[:, 0].copy(), down_before, blank)


def _on_row(
    pools: Pools, crowd: Crowd, layout: Layout, state: State, frame: int, number: int
) -> bool:
    """Both rules work in both directions, so a mirrored row needs neither."""
    row = pools.rows[unsigned(number >> 1)]
    if not row[_UNITS] or number & 1:
        return True
    crowd.is_due[unsigned(number >> 1)] = 1
    count, parts = _gather(pools, crowd, state, frame, row)
    if not _time_table(crowd, row[_UNITS], count, parts):
        return False
    return state.agenda[CALM] != 0 or _narrow(pools, crowd, layout, state, frame, count)


def _at_rest(pools: Pools, crowd: Crowd, layout: Layout, state: State, frame: int) -> bool:
    """Energy is dear. So its first deduction goes back to the other rules, and a row that has one
    moves to the front."""
    turns = crowd.turns
    for turn in range(0 if state.agenda[CALM] or state.agenda[QUEUED] else turns.size):
        number = turns[turn]
        if not crowd.is_due[number]:
            continue
        row = pools.rows[number]
        crowd.is_due[number], count = 0, _gather(pools, crowd, state, frame, row)[0]
        if count <= MOST_FOR_ENERGY:
            fits = _energy(pools, crowd, row, count) and _narrow(
                pools, crowd, layout, state, frame, count
            )
            if not fits or state.agenda[QUEUED]:
                turns[turn], turns[turn // 2] = turns[turn // 2], number
                return fits
    return True


@inline
def _narrow(
    pools: Pools, crowd: Crowd, layout: Layout, state: State, frame: int, count: int
) -> bool:
    lists, width = crowd.lists, crowd.width
    for at in range(count):
        seat = pools.seats[crowd.users[unsigned(at)]]
        head, end = lists[unsigned(_NEW_HEAD * width + at)], lists[unsigned(_NEW_END * width + at)]
        if not (
            raise_cell(layout, state, frame, signed(seat[HEAD]), signed(head))
            and raise_cell(layout, state, frame, signed(seat[TAIL]), frame - end)
        ):
            return False
    return True


@inline
def _gather(pools: Pools, crowd: Crowd, state: State, frame: int, row: Ints) -> tuple[int, int]:
    """Return the number of the users that are not absent, and of the sure parts."""
    cells, lists, width = state.cells, crowd.lists, crowd.width
    count = parts = 0
    for user in range(row[_FIRST_USER], row[_END_USER]):
        seat = pools.seats[unsigned(user)]
        length, head = signed(cells[seat[LENGTH]]), signed(cells[seat[HEAD]])
        end = frame - cells[seat[TAIL]]
        leaves, latest = max(head + abs(length), cells[seat[LEAVER]]), end - abs(length)
        crowd.users[unsigned(count)] = user
        lists[unsigned(_HEAD * width + count)] = lists[unsigned(_NEW_HEAD * width + count)] = head
        lists[unsigned(_LEAVES * width + count)] = lists[unsigned(_UNTIL * width + parts)] = leaves
        lists[unsigned(_LATEST * width + count)] = lists[unsigned(_SINCE * width + parts)] = latest
        lists[unsigned(_DURATION * width + count)] = abs(length)
        lists[unsigned(_GIVEN * width + count)] = max(length, 0)
        lists[unsigned(_NEW_END * width + count)] = end
        count += length != 0
        parts += (length > 0) & (latest < leaves)
    return count, parts


@inline
def _list(crowd: Crowd, which: int, block: int) -> Vector:
    return load(crowd.lists, which * crowd.width + block)


@inline
def _entry(crowd: Crowd, which: int, index: int) -> int:
    return signed(crowd.lists[unsigned(which * crowd.width + index)])


@inline
def _first_lanes(crowd: Crowd, count: int) -> int:
    """The bits of so many lanes, or of all."""
    return (1 << min(count, lane_count(crowd.lists))) - 1


@inline
def _profile(crowd: Crowd, parts: int, block: int) -> tuple[Vector, Vector]:
    """Where each part of a block begins: how many are there, and when the first of them ends."""
    lists, time = crowd.lists, _list(crowd, _SINCE, block)
    height, first_end = splat(lists, 0), splat(lists, never(lists))
    for part in range(parts):
        until = splat(lists, _entry(crowd, _UNTIL, part))
        covers = (time >= splat(lists, _entry(crowd, _SINCE, part))) & (until > time)
        height, first_end = height - covers, select(covers, minimum(first_end, until), first_end)
    return height, first_end


@inline
def _time_table(crowd: Crowd, units: int, count: int, parts: int) -> bool:
    lists, width, lanes = crowd.lists, crowd.width, lane_count(crowd.lists)
    for block in range(0, parts if parts >= units else 0, lanes):
        height, first_end = _profile(crowd, parts, block)
        used = _first_lanes(crowd, parts - block)
        if bits(height > splat(lists, units)) & used:
            return False
        full = bits(height >= splat(lists, units)) & used
        store(lists, _SPARE * width, first_end)
        while full:
            lane = lowest_bit(full)
            full &= full - 1
            since = splat(lists, _entry(crowd, _SINCE, block + lane))
            until = splat(lists, _entry(crowd, _SPARE, lane))
            for at in range(0, count, lanes):
                leaves, latest = _list(crowd, _LEAVES, at), _list(crowd, _LATEST, at)
                duration = _list(crowd, _DURATION, at)
                is_out = (
                    (latest > since) | (since >= leaves) | (duration > _list(crowd, _GIVEN, at))
                )
                head, end = _list(crowd, _NEW_HEAD, at), _list(crowd, _NEW_END, at)
                is_after = is_out & (maximum(leaves, head + duration) > since)
                store(lists, _NEW_HEAD * width + at, maximum(head, is_after & until))
                is_before = is_out & (until > end - duration)
                store(lists, _NEW_END * width + at, select(is_before, minimum(end, since), end))
    return True


@inline
def _energy(pools: Pools, crowd: Crowd, row: Ints, count: int) -> bool:
    """Each lane has a deadline for b, and each head is a in turn."""
    lists, width, lanes = crowd.lists, crowd.width, lane_count(crowd.lists)
    most_gain = 0  # by which a user's work can grow
    for at in range(count):
        head, latest, duration = (
            _entry(crowd, _HEAD, at),
            _entry(crowd, _LATEST, at),
            _entry(crowd, _DURATION, at),
        )
        lists[unsigned(_SUPPLY * width + at)] = _supply(pools, row, latest + duration)
        most_gain = max(
            most_gain, min(duration, latest - head) if _entry(crowd, _GIVEN, at) else duration
        )
    zero = splat(lists, 0)
    for first in range(count):
        a, parts = _entry(crowd, _HEAD, first), 0
        for at in range(count):  # those that must work after a: their latest starts, and how long
            after = min(_entry(crowd, _HEAD, at) - a, 0) + _entry(crowd, _GIVEN, at)
            lists[unsigned(_SINCE * width + parts)] = max(a, _entry(crowd, _LATEST, at))
            lists[unsigned(_UNTIL * width + parts)] = after
            parts += after > 0
        supplied = splat(lists, _supply(pools, row, a))
        for block in range(0, count, lanes):
            b = _list(crowd, _LATEST, block) + _list(crowd, _DURATION, block)
            slack = _list(crowd, _SUPPLY, block) - supplied
            for part in range(parts):
                work = maximum(b - splat(lists, _entry(crowd, _SINCE, part)), zero)
                slack = slack - minimum(work, splat(lists, _entry(crowd, _UNTIL, part)))
            is_tight = minimum(b - splat(lists, a), splat(lists, most_gain)) > slack
            tight = bits(is_tight & (b > splat(lists, a))) & _first_lanes(crowd, count - block)
            if bits(zero > slack) & tight:
                return False
            store(lists, _SPARE * width, slack)
            while tight:
                lane = lowest_bit(tight)
                tight &= tight - 1
                end = _entry(crowd, _LATEST, block + lane) + _entry(crowd, _DURATION, block + lane)
                _share_slack(crowd, count, a, end, _entry(crowd, _SPARE, lane))
    return True


@inline
def _share_slack(crowd: Crowd, count: int, since: int, until: int, slack: int) -> None:
    lists, width = crowd.lists, crowd.width
    a, b, zero = splat(lists, since), splat(lists, until), splat(lists, 0)
    for at in range(0, count, lane_count(lists)):
        head, latest, p = (
            _list(crowd, _HEAD, at),
            _list(crowd, _LATEST, at),
            _list(crowd, _DURATION, at),
        )
        early, late = head + p - a, b - latest
        work = maximum(
            minimum(minimum(early, late), minimum(_list(crowd, _GIVEN, at), b - a)), zero
        )
        most = work + splat(lists, slack)
        can_exceed = minimum(p, b - a) > most
        new_head = maximum(_list(crowd, _NEW_HEAD, at), can_exceed & (early > most) & (b - most))
        store(lists, _NEW_HEAD * width + at, new_head)
        end = _list(crowd, _NEW_END, at)
        store(
            lists,
            _NEW_END * width + at,
            select(can_exceed & (late > most), minimum(end, a + most), end),
        )


@inline
def _supply(pools: Pools, row: Ints, time: int) -> int:
    """The time that all units have had by then."""
    span = first_above(pools.since, row[_FIRST_SPAN], row[_END_SPAN], time) - 1
    if span >= row[_FIRST_SPAN]:
        before, length = (
            pools.down_before[span],
            pools.down_before[span + 1] - pools.down_before[span],
        )
        time -= before - pools.down_before[row[_FIRST_SPAN]] + min(length, time - pools.since[span])
    return row[_UNITS] * time


def _violation(
    pools: Pools, crowd: Crowd, layout: Layout, state: State, frame: int
) -> tuple[int, int]:
    """At the first time when there are too many, put off the least urgent until one has left.

    That is within its window, or time-tabling would have failed.
    """
    lists, width, lanes = crowd.lists, crowd.width, lane_count(crowd.lists)
    code, time, earliest = NONE, NONE, NO_DATE
    for row in pools.rows:
        count = _gather(pools, crowd, state, frame, row)[0]
        for at in range(0, count, lanes):
            store(lists, _SINCE * width + at, _list(crowd, _HEAD, at))
            store(lists, _UNTIL * width + at, _list(crowd, _LEAVES, at))
        before = earliest
        for block in range(0, count, lanes):
            height, first_end = _profile(crowd, count, block)
            store(lists, _SPARE * width, first_end)
            over = bits(height > splat(lists, row[_UNITS])) & _first_lanes(crowd, count - block)
            while over:
                lane = lowest_bit(over)
                over &= over - 1
                if _entry(crowd, _HEAD, block + lane) < earliest:
                    earliest, time = _entry(crowd, _HEAD, block + lane), _entry(crowd, _SPARE, lane)
        latest = NONE
        for at in range(count if earliest < before else 0):
            is_there = _entry(crowd, _HEAD, at) <= earliest < _entry(crowd, _LEAVES, at)
            if is_there and _entry(crowd, _LATEST, at) > latest:
                latest = _entry(crowd, _LATEST, at)
                code = 2 * signed(pools.seats[crowd.users[at], OPERATION])
    return code, time


CAPACITIES = Rule(
    _new_table,
    propagate=_at_rest,
    on_row=_on_row,
    violation=_violation,
    takes_over=lambda pools: pools.rows[:, _UNITS] > 0,
    features=("capacities",),
)
