"""The rules of order, for set-ups, blocking and maximal waits: pairs, neighbours and cycles.

In a mirrored row, *to leave* and *to start* swap their roles, so the pair rule is written once.
"""

import numpy as np

from jsbound.checker._inline import inline, routine
from jsbound.checker._machine import LANES
from jsbound.checker._shop_windows import (
    HEAD,
    LENGTH,
    SETTLED,
    TAIL,
    ShopWindows,
    is_absent,
    of_slot,
    raise_side,
)
from jsbound.checker._tables import NEVER
from jsbound.checker._users import ABSENT, FAR, LEAVER, OPERATION, PRESENT, SLOT, presence, times_of
from jsbound.checker.rules._families import families
from jsbound.checker.rules._gaps import (
    DIRECT,
    DIRECT_TO,
    EARLIEST,
    GAPS_FROM,
    GAPS_TO,
    GIVES,
    LATEST,
    LEAVES,
    NONE,
    STATE,
    TOURS,
    Orders,
    new_orders,
)
from jsbound.checker.rules._rule import Replayed, Rule
from jsbound.checker.rules._trains import Trains, keep_apart
from jsbound.core import Ints


@inline
def _line_up(table: Orders, w: ShopWindows, row: int) -> slice:
    """Fill in `times`, and return the place of the row's users and their entries."""
    own = slice(table.users.start[row >> 1], table.users.start[(row >> 1) + 1])
    users, times = table.users.rows[own], table.times
    for j in range(len(users)):
        _, length, deadline, leaves = times_of(w, users[j])
        latest, times[STATE, j] = deadline - length, presence(w, users[j])
        if row & 1:
            leaves, latest = w.frame - latest, w.frame - leaves
        times[LEAVES, j], times[LATEST, j] = leaves, latest
        times[GIVES, j] = latest if times[STATE, j] == PRESENT else FAR
    return own


@inline
def _on_row(table: Orders, w: ShopWindows, row: int) -> bool:
    """If i cannot come before j, it starts after j has left, plus the gap."""
    places, times, lists = table.resources[row >> 1], table.times, table.lists
    if places[EARLIEST] == NONE:
        return True
    own = _line_up(table, w, row)
    users, entries = table.users.rows[own], table.entries[own]
    for i in range(len(users)):
        if times[STATE, i] != ABSENT:
            to, back = entries[i, GAPS_TO], entries[i, GAPS_FROM]
            to, back = (back, to) if row & 1 else (to, back)
            bound = 0 if row & 1 else lists[places[EARLIEST] + i]
            for j in range(len(users)):
                follows = (times[LEAVES, i] + lists[np.uint64(to + j)] > times[GIVES, j]) & (j != i)
                bound = max(bound, times[LEAVES, j] + lists[np.uint64(back + j)] if follows else 0)
            _raise(w, users[i], row & 1, bound)
    table.is_due[row] = places[TOURS] != NONE
    return True


@inline
def _narrow(table: Orders, w: ShopWindows) -> bool:
    """The dearer rules wait until the others are at rest."""
    if not keep_apart(table.trains, w):
        return False
    for row in range(table.is_due.size):
        if table.is_due[row] and not w.stale.any():
            table.is_due[row], own = 0, _line_up(table, w, row)
            if not families(table, w, row, table.users.rows[own], table.entries[own]):
                return False
    return bool(w.stale.any()) or _direct_setups(table, w)


@inline
def _raise(w: ShopWindows, user: Ints, is_mirrored: int, bound: int) -> None:
    """Its start, or the time from its leaving to the frame."""
    raise_side(w, of_slot(w, user[SLOT], TAIL if is_mirrored else HEAD), bound)
    if is_mirrored and user[LEAVER] != user[OPERATION] and presence(w, user) == PRESENT:
        raise_side(w, 2 * user[LEAVER] + 1, bound)


@inline
def _can_precede(table: Orders, entries: Ints, a: int, b: int) -> bool:
    times = table.times
    return bool(times[LEAVES, a] + table.lists[entries[a, GAPS_TO] + b] <= times[LATEST, b])


@inline
def _is_before(table: Orders, entries: Ints, a: int, b: int) -> bool:
    """For certain. Time 0, as NONE, is before all."""
    if table.times[STATE, b] != PRESENT or a == NONE:
        return bool(table.times[STATE, b] == PRESENT)
    return a != b and table.times[STATE, a] == PRESENT and not _can_precede(table, entries, b, a)


@routine
def _are_neighbours(
    table: Orders, w: ShopWindows, users: Ints, entries: Ints, a: int, b: int
) -> bool:
    """No other user can come between them, not even one that may yet take time."""
    for c in range(len(users)):
        if table.times[STATE, c] == ABSENT:
            if users[c, SLOT] >= w.option_start[-1] and _longest(w, users[c, OPERATION]):
                return False
        elif c != a and c != b:
            is_after = a == NONE or _can_precede(table, entries, a, c)
            if is_after and _can_precede(table, entries, c, b):
                return False
    return True


@inline
def _longest(w: ShopWindows, operation: int) -> int:
    longest = 0
    for option in range(w.option_start[operation], w.option_start[operation + 1]):
        if not is_absent(w, option):
            longest = max(longest, int(w.low[of_slot(w, option, LENGTH)]))
    return longest


@routine
def _direct_setups(table: Orders, w: ShopWindows) -> bool:
    times = table.times
    for resource in range(len(table.resources)):
        if table.resources[resource, DIRECT] == NONE:
            continue
        own = _line_up(table, w, 2 * resource)
        users, entries = table.users.rows[own], table.entries[own]
        for a in range(NONE, len(users)):
            place = table.resources[resource, DIRECT] if a == NONE else entries[a, DIRECT_TO]
            for b in range(len(users)):
                if _is_before(table, entries, a, b) and _are_neighbours(
                    table, w, users, entries, a, b
                ):
                    setup = table.lists[place + b]
                    _raise(w, users[b], 0, setup + (0 if a == NONE else times[LEAVES, a]))
                    if a != NONE:
                        _raise(w, users[a], 1, w.frame - times[LATEST, b] + setup)
    return True


@inline
def _watch_for_cycles(table: Orders, w: ShopWindows, operation: int) -> bool:
    """Now and then, test whether the least distances between starts form a cycle above 0.

    The other rules would find that too, but maybe only a tick at a time.
    """
    table.trains.has_moved[operation] = 1
    return not table.patience or w.effort[SETTLED] % table.patience > 0 or _has_no_cycle(table, w)


@routine
def _has_no_cycle(table: Orders, w: ShopWindows) -> bool:
    """Without one, no longest path has as many arcs as there are operations (Bellman and Ford)."""
    starts = table.starts
    for i in range(starts.size):
        starts[i] = w.low[2 * i]
    for _ in range(starts.size):
        is_raised = False
        for i in range(starts.size):
            if starts[i] > w.frame:
                return False
            for arc in range(w.arc_start[2 * i], w.arc_start[2 * i + 1]):
                j = w.arcs[arc, 0] >> 1
                is_raised |= _relax(starts, i, j, int(w.low[w.lengths + i]) + w.arcs[arc, 1])
                if table.max_wait[i] != NEVER:
                    is_raised |= _relax(starts, j, i, -_longest(w, i) - table.max_wait[i])
        is_raised |= _relax_trains(table.trains, w, starts)
        for resource in range(len(table.resources)):
            if table.resources[resource, EARLIEST] != NONE:
                is_raised |= _relax_orders(table, w, resource)
        if not is_raised:
            return True
    return False


@routine
def _relax_orders(table: Orders, w: ShopWindows, resource: int) -> bool:
    own = _line_up(table, w, 2 * resource)
    users, entries = table.users.rows[own], table.entries[own]
    is_raised, has_direct = False, table.resources[resource, DIRECT] != NONE
    for a in range(len(users)):
        leaver = users[a, LEAVER]
        stay = times_of(w, users[a])[1] if leaver == users[a, OPERATION] else 0
        for b in range(len(users)):
            if _is_before(table, entries, a, b):
                gap = table.lists[entries[a, GAPS_TO] + b]
                if has_direct and _are_neighbours(table, w, users, entries, a, b):
                    gap = max(gap, table.lists[entries[a, DIRECT_TO] + b])
                is_raised |= _relax(table.starts, leaver, users[b, OPERATION], stay + gap)
    return is_raised


@inline
def _relax_trains(trains: Trains, w: ShopWindows, starts: Ints) -> bool:
    is_raised = False
    for train, first in enumerate(trains.first):
        for at in range(trains.start[train] * LANES, trains.start[train + 1] * LANES):
            if trains.since[at] <= w.frame:
                other = trains.first[trains.others[at // LANES] + at % LANES]
                if int(w.low[2 * other]) - (w.frame - w.low[2 * first + 1]) > trains.since[at]:
                    is_raised |= _relax(starts, first, other, trains.until[at])
    return is_raised


@inline
def _relax(starts: Ints, source: int, target: int, distance: int) -> bool:
    before = starts[target]
    starts[target] = max(before, min(starts[source] + distance, FAR))
    return bool(starts[target] > before)


PAIRS = Rule(
    replayed=Replayed(Orders, new_orders, _narrow, _on_row, _watch_for_cycles), is_rare=True
)
