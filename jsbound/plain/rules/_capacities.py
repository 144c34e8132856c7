"""Resources with a capacity, and pools: downtime, sure parts and energy.

Each deduction has a span in which the opposite overloads the resource, so one leaf explains it. A
resource of one unit gets the first rule too if an operation may stay on it into its downtime.
"""

from typing import NamedTuple

import numpy as np

from jsbound.core import NONE, Ints, offsets_of
from jsbound.plain._draft import Draft, put
from jsbound.plain._lines import OVERLOAD, PAIR
from jsbound.plain._model import Model, Setting
from jsbound.plain._state import (
    ABSENT,
    SIZE,
    THOROUGH,
    UNBOUNDED,
    Reason,
    State,
    deduce,
    fail,
)
from jsbound.plain.rules._rule import KINDS, Deduction, Rule
from jsbound.plain.rules._seats import (
    GIVER,
    GONE,
    HEAD,
    LATEST,
    LEAVES,
    LENGTH,
    OPTION,
    SCRATCH,
    STATE,
    Case,
    Seats,
    case_of,
    free_times,
    gives,
    is_time_for_dear_rules,
    line_up,
    new_seats,
    places,
    takes,
    want_leaving,
    want_present,
    want_starts,
)
from jsbound.runtime import inline, routine

# Beyond so many users, the solver only looks for overloads of whole windows, and beyond twice as
# many, the checker does no more.
_MOST_FOR_ENERGY = 128
# Columns of `Shared.rows`. A row that IS_SPARE is needed only if the other rules leave a leaf open.
_UNITS, _IS_SPARE, _FIRST_MACHINE, _END_MACHINE, _FIRST_SPAN, _END_SPAN = range(6)
_GIVEN, _WORK = SCRATCH, SCRATCH + 1  # of `Seats.times`: the length of a seat that gives, or 0


class Shared(NamedTuple):
    users: Seats
    rows: Ints
    machines: Ints
    spans: Ints  # rows: the downtime's from and to, and the length of the row's earlier spans
    bends: Ints  # scratch


def _new_table(setting: Setting) -> Shared:
    shop, model = setting.shop, setting.model
    real = slice(shop.option_machine.size)
    blocked = model.machine[real][shop.blocks[model.operation[real]]]
    down = setting.number[shop.downtime_resource]
    rows, groups, spans = [], [], [np.zeros((0, 3), np.int64)]
    candidates = [np.array([resource]) for resource in np.unique(model.held).tolist()]
    for machines in candidates + setting.pools:
        units, is_spare = setting.units[machines].sum(), machines.size > 1 and not setting.is_pooled
        if machines.size == 1 and setting.is_in_pooled(machines[0]):
            continue
        own = shop.downtime[np.isin(down, machines[:1] if is_spare else machines)]
        if units > 1 or (own.size and machines[0] in blocked):
            rows.append((units, is_spare))
            groups.append(machines)
            spans.append(np.column_stack((own, offsets_of(np.diff(own).ravel())[:-1])))
    starts = [offsets_of([len(part) for part in parts]) for parts in (groups, spans[1:])]
    limits = [column for each in starts for column in (each[:-1], each[1:])]
    users = new_seats(setting, groups)
    return Shared(
        users,
        np.column_stack((np.array(rows, np.int64).reshape(-1, 2), *limits)),
        np.concatenate([np.zeros(0, np.int64), *groups]),
        np.concatenate(spans),
        np.zeros(4 * users.times.shape[1] + 2 * len(shop.downtime), np.int64),
    )


@routine
def _replay(table: Shared, model: Model, state: State, kind: int) -> bool:
    users, is_thorough = table.users, state.at[THOROUGH]
    for stage in range(2):
        if stage and not is_time_for_dear_rules(state):
            break
        for row in range(len(table.rows)):
            if table.rows[row, _IS_SPARE] > is_thorough or table.rows[row, _UNITS] <= stage:
                continue
            size = state.at[SIZE]
            mix = line_up(users, model, state.low, case_of(model, NONE, 0), row)
            if mix == users.at_rest[row, stage] and not is_thorough:
                continue
            if stage:
                fits = _energy(table, model, state, kind + KINDS * row)
            else:
                fits = _downtime_and_sure_parts(table, model, state, kind + KINDS * row)
            if not fits:
                return False
            if state.at[SIZE] == size:
                users.at_rest[row, stage] = mix
    return True


@inline
def _row_of(table: Shared, kind: int) -> tuple[Ints, Ints, Ints]:
    """The row that a reason's kind names, its seats, and the times that are lined up."""
    users, row = table.users, kind // KINDS
    return table.rows[row], users.seats[places(users, row)], users.times


@inline
def _downtime_and_sure_parts(table: Shared, model: Model, state: State, kind: int) -> bool:
    row, seats, times = _row_of(table, kind)
    for span in range(row[_FIRST_SPAN], row[_END_SPAN]):
        reason = (kind, table.spans[span, 0], table.spans[span, 1])
        if not _keep_out(model, state, seats, times, reason, False):
            return False
    for k in range(len(seats)):
        since, until, height = times[LATEST, k], ABSENT, 0
        if not _is_there(seats, times, k, since):
            continue
        for j in range(len(seats)):
            if _is_there(seats, times, j, since):
                until, height = min(until, times[LEAVES, j]), height + 1
        if height > row[_UNITS]:
            return fail(state, (kind, since, until))
        reason = (kind, since, until)
        if height == row[_UNITS] and not _keep_out(model, state, seats, times, reason, True):
            return False
    return True


@inline
def _is_there(seats: Ints, times: Ints, j: int, time: int) -> bool:
    return gives(seats, times, j) and bool(times[LATEST, j] <= time < times[LEAVES, j])


@routine
def _keep_out(
    model: Model, state: State, seats: Ints, times: Ints, reason: Reason, is_full: bool
) -> bool:
    """Of the reason's span. If it `is_full`, those that fill it are spared."""
    _, since, until = reason
    for j in range(len(seats)):
        if takes(seats, times, j) and not (
            is_full and _is_there(seats, times, seats[j, GIVER], since)
        ):
            side, latest = 2 * seats[j, OPTION], times[LATEST, j]
            if times[LEAVES, j] > since and not deduce(model, state, side, until, reason):
                return False
            if latest < until and not deduce(model, state, side + 1, -since, reason):
                return False
    return True


@inline
def _energy(table: Shared, model: Model, state: State, kind: int) -> bool:
    _, seats, times = _row_of(table, kind)
    size, users = state.at[SIZE], 0
    for j in range(len(seats)):
        times[_GIVEN, j] = times[LENGTH, j] if gives(seats, times, j) else 0
        users += seats[j, GIVER] == j and times[STATE, j] != GONE
    if users > _MOST_FOR_ENERGY:
        if not _whole_windows(table, state, kind):
            return False
    else:
        for i in range(len(seats)):
            for j in range(len(seats) if times[STATE, i] != GONE else 0):
                a, b = times[HEAD, i], times[LATEST, j] + times[LENGTH, j]
                if a < b and not _try_span(table, model, state, (kind, a, b)):
                    return False
    if state.at[THOROUGH] and state.at[SIZE] == size and users <= 2 * _MOST_FOR_ENERGY:
        return _all_spans(table, model, state, kind)
    return True


@inline
def _whole_windows(table: Shared, state: State, kind: int) -> bool:
    row, seats, times = _row_of(table, kind)
    count, by_deadline = len(seats), times[_WORK]
    for j in range(count):
        at, deadline = j, times[LATEST, j] + times[LENGTH, j]
        while (
            at
            and times[LATEST, by_deadline[at - 1]] + times[LENGTH, by_deadline[at - 1]] > deadline
        ):
            by_deadline[at], at = by_deadline[at - 1], at - 1
        by_deadline[at] = j
    for a in times[HEAD, :count]:
        work = _supply(table, row, a)
        for j in by_deadline[:count]:
            if times[_GIVEN, j] and times[HEAD, j] >= a:
                work, b = work + times[_GIVEN, j], times[LATEST, j] + times[LENGTH, j]
                if work > _supply(table, row, b):
                    return fail(state, (kind, a, b))
    return True


@inline
def _all_spans(table: Shared, model: Model, state: State, kind: int) -> bool:
    """One end is a bend, and the other is a bend too, or the first's mirror in some window."""
    row, seats, times = _row_of(table, kind)
    bends, count, last = table.bends, 0, 0
    for j in range(len(seats)):
        if times[STATE, j] != GONE:
            for time in (times[HEAD, j], times[LATEST, j]):
                bends[count], bends[count + 1], count = time, time + times[LENGTH, j], count + 2
            last = max(last, bends[count - 1])
    for span in range(row[_FIRST_SPAN], row[_END_SPAN]):
        bends[count], bends[count + 1], count = (
            table.spans[span, 0],
            table.spans[span, 1],
            count + 2,
        )
    for one in bends[:count]:
        for k in range(count + len(seats)):
            j = max(0, k - count)
            mirror = times[HEAD, j] + times[LATEST, j] + times[LENGTH, j] - one
            other = bends[k] if k < count else mirror
            a, b = min(one, other), max(one, other)
            is_new = k >= count or one < other
            if is_new and 0 <= a < b <= last and not _try_span(table, model, state, (kind, a, b)):
                return False
    return True


@routine
def _try_span(table: Shared, model: Model, state: State, reason: Reason) -> bool:
    kind, a, b = reason
    row, seats, times = _row_of(table, kind)
    slack, longest = _supply(table, row, b) - _supply(table, row, a), 0
    for j in range(len(seats)):
        early, late = times[HEAD, j] + times[LENGTH, j] - a, b - times[LATEST, j]
        times[_WORK, j] = max(0, min(times[_GIVEN, j], b - a, early, late))
        slack, longest = slack - times[_WORK, j], max(longest, times[LENGTH, j])
    if slack < 0:
        return fail(state, reason)
    return slack >= min(longest, b - a) or _share_slack(model, state, seats, times, reason, slack)


@routine
def _share_slack(
    model: Model, state: State, seats: Ints, times: Ints, reason: Reason, slack: int
) -> bool:
    _, a, b = reason
    for j in range(len(seats)):
        most, side = slack + times[_WORK, seats[j, GIVER]], 2 * seats[j, OPTION]
        if takes(seats, times, j) and min(times[LENGTH, j], b - a) > most:
            early, late = times[HEAD, j] + times[LENGTH, j] - a, b - times[LATEST, j]
            if early > most and not deduce(model, state, side, b - most, reason):
                return False
            if late > most and not deduce(model, state, side + 1, -a - most, reason):
                return False
    return True


@routine
def _supply(table: Shared, row: Ints, time: int) -> int:
    """The time that all units have had by then."""
    first, end = row[_FIRST_SPAN], row[_END_SPAN]
    while first < end:
        middle = (first + end) >> 1
        first, end = (middle + 1, end) if table.spans[middle, 0] <= time else (first, middle)
    if first > row[_FIRST_SPAN]:
        span = table.spans[first - 1]
        time -= span[2] + min(time, span[1]) - span[0]
    return int(row[_UNITS] * time)


@routine
def _explain(table: Shared, model: Model, state: State, draft: Draft, deduction: Deduction) -> None:
    """The excess goes to wanting fewer bounds, and the rest to weaker ones."""
    side, bound, (kind, a, b) = deduction
    row, seats, times = _row_of(table, kind)
    case, work = case_of(model, side, bound), times[_WORK]
    line_up(table.users, model, state.low, case, kind // KINDS)
    excess = _supply(table, row, a) - _supply(table, row, b) - 1
    for j in range(len(seats)):
        stay = _work(times[LENGTH, j], times[LATEST, j], times[LEAVES, j], a, b)
        work[j] = stay if gives(seats, times, j) else 0
        excess += work[j]
    assert excess >= 0
    for is_partly in (False, True):
        for j in range(len(seats)):
            if work[j] and excess:
                _, latest, leaves = free_times(model, draft, case, seats[j])
                dear = max(0, work[j] - _work(times[LENGTH, j], latest, leaves, a, b))
                cut = min(dear, (excess + 1) // 2) if is_partly else dear if dear <= excess else 0
                work[j], excess = work[j] - cut, excess - cut
    for j in range(len(seats)):
        if work[j]:
            _want_work(model, state, draft, case, (seats[j], times[:, j]), (a, b))
    machines = table.machines[row[_FIRST_MACHINE] : row[_END_MACHINE]]
    if machines.size == 1:
        put(draft, OVERLOAD, machines[0], a, b)
        return
    for machine in machines[::-1]:
        put(draft, PAIR, a, b, 0)
        put(draft, PAIR, machine, 1, 0)
    put(draft, kind % KINDS, 0, 0, 0)


@inline
def _work(length: int, latest: int, leaves: int, a: int, b: int) -> int:
    return max(0, min(max(length, leaves - latest), b - a, leaves - a, b - latest))


@inline
def _want_work(
    model: Model,
    state: State,
    draft: Draft,
    case: Case,
    user: tuple[Ints, Ints],
    span: tuple[int, int],
) -> None:
    (seat, times), (a, b) = user, span
    work = times[_WORK]
    latest, leaves, length = b - work, a + work, work
    if work > times[LENGTH]:  # so it is a stay that takes this long
        latest, length = min(latest, times[LEAVES] - work), 0
        leaves = max(leaves, latest + work)
    want_present(model, draft, case, seat, length)
    want_starts(model, draft, case, seat, UNBOUNDED, latest)
    want_leaving(model, state.low, draft, case, seat, leaves)


CAPACITIES = Rule(
    _new_table, _replay, _explain, ("workload", 0), ("capacities", "blocking"), is_rare=True
)
