"""The rule of trains, for jobs that cannot wait: no distance may lie in a forbidden interval.

It works on the first operation of each train alone, and goes on until those are at rest. So a node
that fails never moves the other operations.
"""

from typing import NamedTuple

import numpy as np

from jsbound.bnb.propagation._state import Layout, State
from jsbound.bnb.propagation._users import Trains
from jsbound.bnb.propagation._vector import unsigned
from jsbound.bnb.propagation.rules._arcs import raise_cell
from jsbound.bnb.propagation.rules._lags import start_by
from jsbound.core import Ints, offsets_of
from jsbound.runtime import inline

OTHER, SINCE, UNTIL = range(3)  # columns of Tracks.intervals
_EARLIEST, _LATEST, _HAS_MOVED = range(3)  # columns of the scratch
_MOST_SWEEPS = 8  # after which the operations are settled, so that creeping is noticed


class Tracks(NamedTuple):
    """The trains that have an interval, numbered from 0."""

    train: Ints  # by operation: the one that it begins, or else their number
    first: Ints
    offsets: Ints
    intervals: Ints

    def new_scratch(self) -> Ints:
        return np.zeros((self.first.size + 1, 3), np.int64)


def new_tracks(trains: Trains | None, operations: int) -> Tracks:
    rows = trains.intervals if trains else np.zeros((0, 4), np.int64)
    first, counts = np.unique(rows[:, 0], return_counts=True)
    train = np.full(operations, first.size)
    train[first] = np.arange(first.size)
    return Tracks(
        train, first, offsets_of(counts), np.column_stack((train[rows[:, 1]], rows[:, 2:]))
    )


@inline
def note_move(tracks: Tracks, times: Ints, operation: int) -> None:
    times[unsigned(tracks.train[unsigned(operation)]), _HAS_MOVED] = 1


@inline
def filter_trains(tracks: Tracks, times: Ints, layout: Layout, state: State, frame: int) -> bool:
    for train in range(tracks.first.size):
        times[train, _EARLIEST], times[train, _LATEST] = window_of(
            layout, state, frame, tracks.first[train]
        )
    fits, is_moving, sweeps = True, True, 0
    while fits and is_moving and sweeps < _MOST_SWEEPS:
        is_moving, sweeps = False, sweeps + 1
        for train in range(tracks.first.size):
            if fits and times[train, _HAS_MOVED]:
                times[train, _HAS_MOVED], is_moving = 0, True
                fits = _keep_apart(tracks, times, train)
    for train in range(tracks.first.size):  # also after a failure, for the activities
        first = tracks.first[train]
        fits &= raise_cell(layout, state, frame, first, times[train, _EARLIEST])
        fits &= start_by(layout, state, frame, first, times[train, _LATEST])
    return fits


@inline
def window_of(layout: Layout, state: State, frame: int, operation: int) -> tuple[int, int]:
    """Its earliest and its latest start."""
    at, mirror = unsigned(operation), unsigned(layout.duration.size // 2 + operation)
    return np.int64(state.cells[at]), frame - state.cells[mirror] - layout.duration[at]


@inline
def _keep_apart(tracks: Tracks, times: Ints, train: int) -> bool:
    """Apply all its intervals, to it and to the others."""
    own = times[unsigned(train)]
    earliest, latest = own[_EARLIEST], own[_LATEST]
    for index in range(tracks.offsets[unsigned(train)], tracks.offsets[unsigned(train + 1)]):
        interval = tracks.intervals[unsigned(index)]
        other, since, until = times[unsigned(interval[OTHER])], interval[SINCE], interval[UNTIL]
        head, last = other[_EARLIEST], other[_LATEST]
        is_behind, is_ahead = head - latest > since, last - earliest < until
        if is_behind & ((head < earliest + until) | (latest > last - until)):
            head, latest = max(head, earliest + until), min(latest, last - until)
        elif is_ahead & ((last > latest + since) | (earliest < head - since)):
            last, earliest = min(last, latest + since), max(earliest, head - since)
        else:
            continue
        other[_HAS_MOVED] |= (head != other[_EARLIEST]) | (last != other[_LATEST])
        other[_EARLIEST], other[_LATEST] = head, last
        if head > last or earliest > latest:
            return False
    own[_HAS_MOVED] = (earliest != own[_EARLIEST]) | (latest != own[_LATEST])
    own[_EARLIEST], own[_LATEST] = earliest, latest
    return True
