"""The rule of trains, for jobs that cannot wait: no distance may lie in a forbidden interval.

It works on the first operation of each train alone, with a lane per train, and goes on until those
are at rest. So a node that fails never moves the other operations.
"""

from typing import NamedTuple

import numpy as np

from jsbound.bnb.propagation._state import Lanes, Layout, State, aligned
from jsbound.bnb.propagation._users import Trains
from jsbound.bnb.propagation._vector import (
    bits,
    lane_count,
    lanes_of,
    largest,
    load,
    lowest_bit,
    maximum,
    splat,
    store,
    unsigned,
)
from jsbound.bnb.propagation.rules._arcs import raise_cell
from jsbound.bnb.propagation.rules._lags import start_by
from jsbound.bnb.propagation.rules._rule import Places
from jsbound.core import Ints, offsets_of
from jsbound.runtime import inline, signed

_MOST_SWEEPS = 8  # after which the operations are settled, so that creeping is noticed


class Timetable(NamedTuple):
    """Scratch, by train. `rests` has the frame less its latest start."""

    heads: Lanes
    rests: Lanes
    has_moved: Lanes


class Tracks(NamedTuple):
    """The trains that have an interval, numbered from 0.

    A *layer* has an interval of one train with each of a vector of others. Where two have none
    left, it has one that lies beyond the frame.
    """

    train: Ints  # by operation: the one that it begins, or else a spare one
    first: Ints
    offsets: Ints  # by train, into the layers
    others: Ints  # by layer: the first train of its vector
    since: Lanes
    until: Lanes

    def new_scratch(self) -> Timetable:
        size = self.first.size + lanes_of(self.since.dtype) + 1
        return Timetable(*(aligned(size, self.since.dtype) for _ in range(3)))


def new_tracks(trains: Trains | None, operations: int, places: Places) -> Tracks:
    rows, lanes = trains.intervals if trains else np.zeros((0, 4), np.int64), lanes_of(places.lane)
    first = np.unique(rows[:, 0])
    train = np.full(operations, first.size + lanes)
    train[first] = np.arange(first.size)
    own, other = train[rows[:, :2]].T
    pair = own * first.size + other
    depth = np.arange(pair.size) - pair.searchsorted(pair)
    layers, layer = np.unique(
        np.column_stack((own, other // lanes, depth)), axis=0, return_inverse=True
    )
    since, until = (aligned(len(layers) * lanes, places.lane) for _ in range(2))
    since[:] = until[:] = beyond = places.frame + 1
    at = layer.ravel() * lanes + other % lanes
    since[at], until[at] = rows[:, 2:].clip(-beyond, beyond).T
    offsets = offsets_of(np.bincount(layers[:, 0], minlength=first.size))
    return Tracks(train, first, offsets, layers[:, 1] * lanes, since, until)


@inline
def note_move(tracks: Tracks, times: Timetable, operation: int) -> None:
    times.has_moved[unsigned(tracks.train[unsigned(operation)])] = -1


@inline
def filter_trains(
    tracks: Tracks, times: Timetable, layout: Layout, state: State, frame: int
) -> bool:
    count, lanes = tracks.first.size, lane_count(times.heads)
    for train in range(count):
        times.heads[train] = state.cells[unsigned(tracks.first[train])]
        times.rests[train] = frame - latest_start(layout, state, frame, tracks.first[train])
    fits, is_moving, sweeps = True, True, 0
    while fits and is_moving and sweeps < _MOST_SWEEPS:
        is_moving, sweeps = False, sweeps + 1
        for block in range(0, count, lanes):
            moved = bits(load(times.has_moved, block))
            while fits and moved:
                fits, is_moving = _keep_apart(tracks, times, frame, block + lowest_bit(moved)), True
                moved &= moved - 1
    for train in range(count):  # also after a failure, for the activities
        fits &= raise_cell(layout, state, frame, tracks.first[train], signed(times.heads[train]))
        fits &= start_by(layout, state, frame, tracks.first[train], frame - times.rests[train])
    return fits


@inline
def latest_start(layout: Layout, state: State, frame: int, operation: int) -> int:
    tail = state.cells[unsigned(layout.duration.size // 2 + operation)]
    return frame - tail - layout.duration[unsigned(operation)]


@inline
def _keep_apart(tracks: Tracks, times: Timetable, frame: int, train: int) -> bool:
    """Apply all its intervals, to it and to the others."""
    heads, rests, at = times.heads, times.rests, unsigned(train)
    head = new_head = splat(heads, heads[at])
    rest = new_rest = splat(heads, rests[at])
    limit, lanes = splat(heads, frame), lane_count(heads)
    layer, end = tracks.offsets[at], tracks.offsets[unsigned(train + 1)]
    while layer < end:
        block = tracks.others[unsigned(layer)]
        their_head = raised_head = load(heads, block)
        their_rest = raised_rest = load(rests, block)
        least, most = their_head + rest - limit, limit - their_rest - head  # of the distance
        while layer < end and tracks.others[unsigned(layer)] == block:
            since, until = load(tracks.since, layer * lanes), load(tracks.until, layer * lanes)
            are_behind, are_ahead = least > since, until > most
            raised_head = maximum(raised_head, are_behind & (head + until))
            new_rest = maximum(new_rest, are_behind & (their_rest + until))
            raised_rest = maximum(raised_rest, are_ahead & (rest - since))
            new_head = maximum(new_head, are_ahead & (their_head - since))
            layer += 1
        if bits(raised_head > limit - raised_rest):
            return False
        store(heads, block, raised_head)
        store(rests, block, raised_rest)
        has_moved = (raised_head > their_head) | (raised_rest > their_rest)
        store(times.has_moved, block, load(times.has_moved, block) | has_moved)
    times.has_moved[at] = 0
    if bits((new_head > head) | (new_rest > rest)):
        if largest(new_head) + largest(new_rest) > frame:
            return False
        heads[at], rests[at], times.has_moved[at] = largest(new_head), largest(new_rest), -1
    return True
