"""What each resource is booked for, where it may have several units or set-ups.

Unlike the gaps of `_gaps.py`, a booking can be cancelled. A resource has two lists of *steps*, each
a time and a value. Its profile says how many units are spare from each time on. If it has set-ups,
its diary names each operation twice: when it comes, and when it leaves.
"""

from typing import NamedTuple

import numpy as np

from jsbound.core import NONE, Ints, Shop, Tasks, offsets_of
from jsbound.heuristics.dispatching._setups import Setups, setup_time
from jsbound.runtime import inline, routine

_EVER = 2**62  # later than any booking


class Timetable(NamedTuple):
    """Resource r has the lists 2r and 2r + 1. The first and last step of a list never change."""

    first: Ints
    last: Ints
    time: Ints
    value: Ints
    capacity: Ints
    setups: Setups


def usable_units(shop: Shop) -> Ints:
    """By resource: its capacity, but no more than the operations that may need it."""
    users = np.bincount(np.append(shop.option_machine, shop.held), minlength=shop.resources)
    return np.minimum(shop.capacity, np.maximum(users, 1))


def new_timetable(tasks: Tasks, capacity: Ints, setups: Setups) -> Timetable:
    """Nothing is booked, not even the downtime."""
    spans = np.diff(tasks.downtime_offsets)
    users = np.bincount(np.concatenate((tasks.option_machine, tasks.held)), minlength=spans.size)
    bookings = np.column_stack((spans + users, users * (setups.table > 0))).ravel()
    offsets = offsets_of(4 + 2 * bookings)  # a change makes two steps before it drops any
    first = offsets[:-1]
    time, value = np.full(offsets[-1], _EVER), np.full(offsets[-1], NONE)
    time[first[::2]], value[first[::2]] = -_EVER, capacity
    time[first[1::2]] = min(tasks.release.min(), 0)  # first set-ups count from here
    return Timetable(first, first + 1, time, value, capacity, setups)


@routine
def next_chance(table: Timetable, resource: int, operation: int, start: int, until: int) -> int:
    """`start` if the resource can be booked from then `until`, and else a later start to try."""
    step = _step_at(table, 2 * resource, start)
    while table.time[step] < until:
        if table.value[step] <= 0:
            return table.time[step + 1]
        step += 1
    if not table.setups.table[resource]:
        return start
    step = _step_at(table, 2 * resource + 1, start)
    before, after = table.value[step], table.value[step + 1]
    if until + setup_time(table.setups, resource, operation, after) > table.time[step + 1]:
        return table.time[step + 2]
    return max(start, table.time[step] + setup_time(table.setups, resource, before, operation))


@inline
def last_change(table: Timetable, resource: int, time: int) -> int:
    """When the spare units of a resource became what they are at this time."""
    return table.time[_step_at(table, 2 * resource, time)]


@inline
def all_free_from(table: Timetable) -> int:
    time = -_EVER
    for profile in range(0, table.last.size, 2):
        time = max(time, table.time[table.last[profile] - 1])
    return time


@routine
def book(table: Timetable, resource: int, operation: int, start: int, until: int) -> None:
    """`next_chance` must have allowed it."""
    take(table, resource, start, until, 1)
    if table.setups.table[resource]:
        step = _step_at(table, 2 * resource + 1, start)
        _insert(table, 2 * resource + 1, step + 1, start, operation)
        _insert(table, 2 * resource + 1, step + 2, until, operation)


@routine
def cancel(table: Timetable, resource: int, start: int, until: int) -> None:
    take(table, resource, start, until, -1)
    if table.setups.table[resource]:
        step = _step_at(table, 2 * resource + 1, start)
        _delete(table, 2 * resource + 1, step + 1)
        _delete(table, 2 * resource + 1, step)


@routine
def take(table: Timetable, resource: int, start: int, until: int, units: int) -> None:
    """Equal steps are joined, so that a search passes a busy stretch at once."""
    profile = 2 * resource
    first = _split(table, profile, start)
    end = _split(table, profile, until)
    for step in range(first, end):
        table.value[step] -= units
    for step in (end, first):
        if table.value[step] == table.value[step - 1]:
            _delete(table, profile, step)


@routine
def _step_at(table: Timetable, steps: int, time: int) -> int:
    """The last step of a list that is no later than this time."""
    low, left = table.first[steps], table.last[steps] - table.first[steps]
    while left > 1:
        half = left >> 1
        low += half * (table.time[np.uint64(low + half)] <= time)
        left -= half
    return low


@inline
def _split(table: Timetable, profile: int, time: int) -> int:
    step = _step_at(table, profile, time)
    if table.time[step] < time:
        step += 1
        _insert(table, profile, step, time, table.value[step - 1])
    return step


@routine
def _insert(table: Timetable, steps: int, step: int, time: int, value: int) -> None:
    table.last[steps] += 1
    for later in range(table.last[steps], step, -1):
        target, source = np.uint64(later), np.uint64(later - 1)
        table.time[target], table.value[target] = table.time[source], table.value[source]
    table.time[step], table.value[step] = time, value


@routine
def _delete(table: Timetable, steps: int, step: int) -> None:
    for later in range(step, table.last[steps]):
        target, source = np.uint64(later), np.uint64(later + 1)
        table.time[target], table.value[target] = table.time[source], table.value[source]
    table.last[steps] -= 1
