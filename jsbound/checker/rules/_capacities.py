"""Capacities: a resource with several units. The specification has the two rules.

The rule of energy holds for every span of time. A thorough replay tries all that can matter
(Baptiste, Le Pape and Nuijten 1999; Derrien and Petit 2014), and any other those from a head to a
deadline. With very many users, it only tests whether whole windows overload a span.
"""

from typing import NamedTuple

import numpy as np

from jsbound.checker._inline import inline, routine
from jsbound.checker._machine import LANES, Indices, sort_by
from jsbound.checker._shop_windows import HEAD, IS_THOROUGH, TAIL, ShopWindows, of_slot, raise_side
from jsbound.checker._tables import Tables
from jsbound.checker._users import ABSENT, PRESENT, SLOT, Users, presence, times_of, users_of
from jsbound.checker.rules._rule import Replayed, Rule
from jsbound.checker.rules._stoppages import count_up_to
from jsbound.core import Ints
from jsbound.core.features import Capacities

_AT_ONCE = 3 * LANES  # the compiler would unroll a shorter loop, and then not use vectors
_MANY = 128  # users; twice that in a thorough replay
# The lists of the users that are not absent. GIVEN is the LENGTH of one that is present, else 0.
_SLOT, _HEAD, _LENGTH, _GIVEN, _LATEST, _DEADLINE, _LEAVES, _SUPPLY, _AFTER, _LISTS = range(10)


def _read(shop: Tables, given: Capacities) -> None:
    pairs = zip(shop.numbers[given.resource].tolist(), given.units.tolist(), strict=True)
    shop.capacity = {resource: units for resource, units in sorted(pairs) if resource >= 0}
    shop.own["capacity"] = np.array([*shop.capacity.items()], np.int64)


class Crowds(NamedTuple):
    users: Users
    units: Ints  # by resource
    span_start: Ints  # delimits the resources' downtime in the next two
    since: Ints
    down_before: Ints  # the length of all spans before each
    is_due: Ints  # by resource: whether the rule of energy has yet to see it
    lists: Ints  # scratch, as is the order
    order: Indices


def _new_table(shop: Tables, horizon: int, weights: list[Ints]) -> Crowds:
    users, (resource, since, until) = users_of(shop), shop.downtime.T.copy()
    widest = int(np.diff(users.start)[shop.units > 1].max(initial=0))
    return Crowds(
        users=users,
        units=shop.units,
        span_start=resource.searchsorted(np.arange(shop.resources + 1)),
        since=since,
        down_before=np.append(0, np.cumsum(until - since)),
        is_due=np.zeros(shop.resources, np.int64),
        lists=np.zeros((_LISTS, widest), np.int64),
        order=np.zeros(widest, np.uint32),
    )


@inline
def _on_row(table: Crowds, w: ShopWindows, row: int) -> bool:
    """Both rules work in both directions, so the forward row has them."""
    resource = row >> 1
    if table.units[resource] == 1 or row & 1:
        return True
    table.is_due[resource] = 1
    return _sure_parts(table.lists, w, _list_users(table, w, resource), table.units[resource])


@inline
def _narrow(table: Crowds, w: ShopWindows) -> bool:
    """The rule of energy is dear, and waits until the others are at rest."""
    for resource in range(table.units.size):
        if table.is_due[resource] and not w.stale.any():
            table.is_due[resource], count = 0, _list_users(table, w, resource)
            if count > (2 * _MANY if w.effort[IS_THOROUGH] else _MANY):
                fits = _whole_windows_fit(table, resource, count)
            elif w.effort[IS_THOROUGH]:
                fits = _all_spans(table, w, resource, count)
            else:
                fits = _heads_to_deadlines(table, w, resource, count)
            if not fits:
                return False
    return True


@routine
def _list_users(table: Crowds, w: ShopWindows, resource: int) -> int:
    lists, count = table.lists, 0
    for user in table.users.rows[table.users.start[resource] : table.users.start[resource + 1]]:
        kind = presence(w, user)
        if kind != ABSENT:
            head, length, deadline, lists[_LEAVES, count] = times_of(w, user)
            lists[_SLOT, count], lists[_HEAD, count] = user[SLOT], head
            lists[_LENGTH, count] = length
            lists[_GIVEN, count] = length if kind == PRESENT else 0
            lists[_LATEST, count], lists[_DEADLINE, count] = deadline - length, deadline
            lists[_SUPPLY, count] = _supply(table, resource, deadline)
            count += 1
    return count


@routine
def _sure_parts(lists: Ints, w: ShopWindows, count: int, units: int) -> bool:
    """From each latest start until the first of those that are surely there may leave."""
    for k in range(count):
        since, until, there = lists[_LATEST, k], lists[_LEAVES, k], 0
        if not _is_there(lists, k, since):
            continue
        for j in range(count):
            there += _is_there(lists, j, since)
            until = min(until, lists[_LEAVES, j]) if _is_there(lists, j, since) else until
        if there > units:
            return False
        for i in range(count if there == units else 0):
            if not _is_there(lists, i, since):
                if lists[_LEAVES, i] > since:
                    raise_side(w, of_slot(w, lists[_SLOT, i], HEAD), until)
                if lists[_LATEST, i] < until:
                    raise_side(w, of_slot(w, lists[_SLOT, i], TAIL), w.frame - since)
    return True


@inline
def _is_there(lists: Ints, j: int, time: int) -> bool:
    return (lists[_GIVEN, j] > 0) & (lists[_LATEST, j] <= time) & (time < lists[_LEAVES, j])


@routine
def _heads_to_deadlines(table: Crowds, w: ShopWindows, resource: int, count: int) -> bool:
    """The work is added up for _AT_ONCE deadlines at once. Few spans then have so little slack that
    `_share` could deduce anything."""
    lists, lanes, most_gain = table.lists, w.lineup.lanes, 0
    time = lanes.dtype.type
    for j in range(count):
        most_gain = max(most_gain, _gain(lists, j))
    for block in range(0, count, _AT_ONCE):
        used = min(_AT_ONCE, count - block)
        for k in range(used):
            lanes[k] = lists[_DEADLINE, block + k]
        for first in range(count):
            a = lists[_HEAD, first]
            for k in range(_AT_ONCE):
                lanes[_AT_ONCE + k] = 0
            for j in range(count):
                after = time(max(0, lists[_GIVEN, j] + min(0, lists[_HEAD, j] - a)))
                since = time(max(a, lists[_LATEST, j]))
                for k in range(_AT_ONCE):
                    work = min(after, max(time(lanes[k] - since), time(0)))
                    lanes[_AT_ONCE + k] = time(lanes[_AT_ONCE + k] + work)
            supplied = _supply(table, resource, a)
            for k in range(used):
                b, slack = int(lanes[k]), lists[_SUPPLY, block + k] - supplied - lanes[_AT_ONCE + k]
                if (a < b) & (slack < min(most_gain, b - a)) and not _share(
                    lists, w, count, a, b, slack
                ):
                    return False
    return True


@inline
def _gain(lists: Ints, j: int) -> int:
    """The most by which its work can grow."""
    room = lists[_LATEST, j] - lists[_HEAD, j] if lists[_GIVEN, j] else lists[_LENGTH, j]
    return int(min(room, lists[_LENGTH, j]))


@routine
def _all_spans(table: Crowds, w: ShopWindows, resource: int, count: int) -> bool:
    """One end is where a user's work bends, and the other too, or its mirror image in a window."""
    lists = table.lists
    for i in range(count):
        for one in _bends(lists, i):
            for j in range(count):
                for other in (*_bends(lists, j), lists[_HEAD, j] + lists[_DEADLINE, j] - one):
                    a, b = max(0, min(one, other)), min(w.frame, max(one, other))
                    slack = _supply(table, resource, b) - _supply(table, resource, a)
                    for k in range(count):
                        slack -= _work(lists, k, a, b)
                    if a < b and slack < b - a and not _share(lists, w, count, a, b, slack):
                        return False
    return True


@inline
def _bends(lists: Ints, j: int) -> tuple[int, int, int, int]:
    return (
        lists[_HEAD, j],
        lists[_HEAD, j] + lists[_LENGTH, j],
        lists[_LATEST, j],
        lists[_DEADLINE, j],
    )


@inline
def _share(lists: Ints, w: ShopWindows, count: int, a: int, b: int, slack: int) -> bool:
    """No user's work between a and b can grow by more than the slack."""
    if slack < 0:
        return False
    for i in range(count):
        most, length = slack + _work(lists, i, a, b), lists[_LENGTH, i]
        can_exceed = most < min(length, b - a)
        if can_exceed & (lists[_HEAD, i] + length - a > most) & (lists[_HEAD, i] < b - most):
            raise_side(w, of_slot(w, lists[_SLOT, i], HEAD), b - most)
        if can_exceed & (b - lists[_LATEST, i] > most) & (lists[_DEADLINE, i] > a + most):
            raise_side(w, of_slot(w, lists[_SLOT, i], TAIL), w.frame - a - most)
    return True


@inline
def _work(lists: Ints, j: int, a: int, b: int) -> int:
    after_a = lists[_GIVEN, j] + min(0, lists[_HEAD, j] - a)
    return int(max(0, min(after_a, b - max(a, lists[_LATEST, j]))))


@routine
def _whole_windows_fit(table: Crowds, resource: int, count: int) -> bool:
    """Those that are due by each deadline, by rising head, on the clock of `_supply`."""
    lists, order = table.lists, table.order[:count]
    for j in range(count):
        order[j], lists[_AFTER, j] = j, _supply(table, resource, lists[_HEAD, j])
    sort_by(order, lists[_HEAD])
    limit = -1
    while True:
        end, following = 0, limit
        for j in order:
            if lists[_SUPPLY, j] > limit:
                following = (
                    lists[_SUPPLY, j] if following == limit else min(following, lists[_SUPPLY, j])
                )
            elif lists[_GIVEN, j]:
                end = max(end, lists[_AFTER, j]) + lists[_GIVEN, j]
        if end > max(limit, 0) or following == limit:
            return bool(end <= max(limit, 0))
        limit = following


@inline
def _supply(table: Crowds, resource: int, time: int) -> int:
    """The time that all units have had by then."""
    first, before = table.span_start[resource], table.down_before
    last = first + count_up_to(table.since[first : table.span_start[resource + 1]], time) - 1
    down = 0
    if last >= first:
        down = min(before[last + 1], before[last] + time - table.since[last]) - before[first]
    return int(table.units[resource] * (time - down))


CAPACITIES = Rule(
    ("capacities",),
    (Capacities,),
    _read,
    replayed=Replayed(Crowds, _new_table, _narrow, _on_row),
    is_rare=True,
)
