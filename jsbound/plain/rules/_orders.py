"""What the rules of order share: gaps, who can precede whom, and the bounds that show it.

Users are named by their places in the row that is lined up, and NONE stands for time 0.
"""

from typing import NamedTuple

import numpy as np

from jsbound.core import NONE, Ints
from jsbound.plain._draft import Draft
from jsbound.plain._model import Model, Setting
from jsbound.plain._state import ABSENT, UNBOUNDED
from jsbound.plain.rules._seats import (
    GONE,
    LATEST,
    LEAVES,
    OPERATION,
    OPTION,
    STATE,
    Case,
    Seats,
    free_times,
    need,
    new_seats,
    places,
    want_leaving,
    want_present,
    want_starts,
)
from jsbound.runtime import inline, routine

_MOST_TOURED = 128  # users of a resource; beyond that, the solver has no rule of families

# Columns of `Orders.rows`. The last three are places in `values`: of the gaps and of the direct
# set-ups from time 0, and of the tours by set of kinds, or NONE.
RESOURCE, _FIRST_GAPS, _FIRST_SETUPS, TOURS = range(4)
# Further columns of the seats. `values` has the gap from a to b at a's _GAPS plus b's _GAP_COLUMN,
# and the direct set-up likewise.
_GAPS, _GAP_COLUMN, _SETUPS, _KIND, PAD, KIND_BIT = range(4, 10)


class Orders(NamedTuple):
    users: Seats
    rows: Ints
    values: Ints
    paths: Ints  # by operation: its maximal wait, and scratch for the test of cycles


def new_orders(setting: Setting) -> Orders:
    # Only here, so that to check a proof loads nothing of the search.
    from jsbound.bnb.propagation import MOST_FAMILIES, setups_on, trains_of, users_of

    shop, users = setting.shop, users_of(setting.shop)
    is_ordered = np.isin(np.arange(shop.resources), list(shop.changeovers)) | shop.is_cyclic
    single = np.flatnonzero(is_ordered & (shop.capacity == 1) & (np.diff(users.offsets) > 0))
    resources = [r for r in single.tolist() if not setting.is_in_pooled(setting.number[r])]
    table = new_seats(setting, [setting.number[[resource]] for resource in resources])
    table = table._replace(seats=np.pad(table.seats, ((0, 0), (0, KIND_BIT + 1 - _GAPS))))
    rows, trains = np.full((len(resources), TOURS + 1), NONE), trains_of(shop, users)
    parts, size = [np.zeros(0, np.int64)], 0

    def put(lists: Ints) -> Ints:
        nonlocal size
        parts.append(lists.ravel())
        size += lists.size
        return np.arange(size - lists.size, size, lists.shape[1])

    for at, resource in enumerate(resources):
        seats, setups = table.seats[places(table, at)], setups_on(shop, users, resource)
        operations = users.operation[users.of(resource)]
        rising = np.argsort(operations)
        user = rising[operations[rising].searchsorted(seats[:, OPERATION])]
        gaps, column = setups.shortest, setups.kind[user]
        if trains and resource in trains.gaps:
            gaps, column = gaps[np.ix_(np.append(setups.kind, -1), setups.kind)], user
            gaps[:-1] = np.maximum(gaps[:-1], trains.gaps[resource])
        kind, gap_lists, setup_lists = setups.kind[user], put(gaps), put(setups.direct)
        rows[at, :TOURS] = setting.number[resource], gap_lists[-1], setup_lists[-1]
        seats[:, _GAPS:PAD] = np.column_stack((gap_lists[column], column, setup_lists[kind], kind))
        seats[:, PAD] = setups.pads()[kind]
        if setups.direct[:-1].any() and operations.size <= _MOST_TOURED:
            has_tours = len(setups.direct) - 1 <= MOST_FAMILIES
            seats[:, KIND_BIT] = 1 << kind if has_tours else 0
            rows[at, TOURS] = put(np.array([setups.tours() if has_tours else [0]]))[0]
    paths = np.pad(shop.max_wait[:, None], ((0, 0), (0, 5)))
    return Orders(table, rows, np.concatenate(parts), paths)


class Lineup(NamedTuple):
    """One row of `Orders`, in few arrays."""

    row: Ints
    seats: Ints
    times: Ints
    values: Ints


@inline
def lineup_of(table: Orders, row: int) -> Lineup:
    users = table.users
    return Lineup(table.rows[row], users.seats[places(users, row)], users.times, table.values)


@inline
def gap(line: Lineup, a: int, b: int) -> int:
    first = line.row[_FIRST_GAPS] if a == NONE else line.seats[a, _GAPS]
    return int(line.values[first + line.seats[b, _GAP_COLUMN]])


@inline
def direct_setup(line: Lineup, a: int, b: int) -> int:
    first = line.row[_FIRST_SETUPS] if a == NONE else line.seats[a, _SETUPS]
    return int(line.values[first + line.seats[b, _KIND]])


@inline
def leaving(line: Lineup, a: int) -> int:
    return 0 if a == NONE else int(line.times[LEAVES, a])


@inline
def cannot_precede(line: Lineup, a: int, b: int) -> bool:
    """By the gap, and only of two operations."""
    if a != NONE and line.seats[a, OPERATION] == line.seats[b, OPERATION]:
        return False
    return bool(leaving(line, a) + gap(line, a, b) > line.times[LATEST, b])


@inline
def _is_third(line: Lineup, a: int, b: int, c: int) -> bool:
    """Whether c is an option of another operation than those of a and b."""
    owner = line.seats[c, OPERATION]
    is_other = owner != line.seats[b, OPERATION] and (
        a == NONE or owner != line.seats[a, OPERATION]
    )
    return bool(is_other and line.seats[c, OPTION] != NONE)


@routine
def separation(line: Lineup, a: int, b: int) -> int:
    """The gap; or the direct set-up, if that is longer and no other user fits between."""
    least, direct = gap(line, a, b), direct_setup(line, a, b)
    for c in range(len(line.seats) if direct > least else 0):
        may_fit = _is_third(line, a, b, c) and line.times[STATE, c] != GONE
        if may_fit and not (cannot_precede(line, a, c) or cannot_precede(line, c, b)):
            return least
    return max(least, direct)


@routine
def want_apart(
    model: Model, low: Ints, draft: Draft, case: Case, line: Lineup, a: int, b: int
) -> None:
    """Want a to be unable to precede b. Any time between its leaving and b's start will do for
    both, so take one that is wanted anyway."""
    least, time = gap(line, a, b), leaving(line, a)
    if not cannot_precede(line, a, b):
        least = separation(line, a, b)
        want_neighbours(model, low, draft, case, line, a, b)
    soonest = line.times[LATEST, b] - least + 1
    assert soonest <= time
    if a != NONE:
        by_a = free_times(model, draft, case, line.seats[a])[2]
        by_b = free_times(model, draft, case, line.seats[b])[1] - least + 1
        if by_a >= soonest:
            time = min(time, by_a)
        else:
            time = max(soonest, by_b) if by_b <= time else (soonest + time) // 2
        want_present(model, draft, case, line.seats[a], 0)
        want_leaving(model, low, draft, case, line.seats[a], time)
    want_present(model, draft, case, line.seats[b], 0)
    want_starts(model, draft, case, line.seats[b], UNBOUNDED, time + least - 1)


@routine
def want_neighbours(
    model: Model, low: Ints, draft: Draft, case: Case, line: Lineup, a: int, b: int
) -> None:
    """Want no option to fit between the two."""
    left, latest = leaving(line, a), line.times[LATEST, b]
    if a != NONE:
        want_leaving(model, low, draft, case, line.seats[a], left)
    want_starts(model, draft, case, line.seats[b], UNBOUNDED, latest)
    for c in range(len(line.seats)):
        seat = line.seats[c]
        if not _is_third(line, a, b, c):
            continue
        if line.times[STATE, c] == GONE:
            need(model, draft, case, 2 * seat[OPTION], ABSENT)
        elif cannot_precede(line, a, c):
            want_starts(model, draft, case, seat, UNBOUNDED, left + gap(line, a, c) - 1)
        else:
            want_leaving(model, low, draft, case, seat, latest - gap(line, c, b) + 1)
