"""Overload, detectable precedences and edge finding, with pads and tours.

Times are padded, and run in one direction. A `clash` shows either that a set does not fit before
its deadline, or that the chosen option comes after a set, and so too late.
"""

from jsbound.core import NONE, Ints
from jsbound.plain._draft import Draft, put
from jsbound.plain._lines import BEFORE, FROM, NUMBER
from jsbound.plain._model import Model
from jsbound.plain._state import (
    ABSENT,
    SIZE,
    THOROUGH,
    UNBOUNDED,
    State,
    deduce,
    fail,
)
from jsbound.plain.rules._orders import (
    KIND_BIT,
    PAD,
    RESOURCE,
    TOURS,
    Lineup,
    Orders,
    cannot_precede,
    lineup_of,
    new_orders,
    want_apart,
)
from jsbound.plain.rules._rule import KINDS, Deduction, Rule
from jsbound.plain.rules._seats import (
    GIVER,
    HEAD,
    LATEST,
    LENGTH,
    OPERATION,
    OPTION,
    SCRATCH,
    Case,
    case_of,
    giver_of,
    gives,
    is_time_for_dear_rules,
    line_up,
    takes,
    want_present,
    want_starts,
)
from jsbound.runtime import inline, routine

# Rows of `Seats.times`: the padded head, length and deadline, and the givers by falling head.
_NEAR, _LONG, _DUE, _ORDER = range(SCRATCH, SCRATCH + 4)


@routine
def _replay(table: Orders, model: Model, state: State, kind: int) -> bool:
    for row in range(len(table.rows) if is_time_for_dear_rules(state) else 0):
        if table.rows[row, TOURS] == NONE:
            continue
        size, line = state.at[SIZE], lineup_of(table, row)
        mix = line_up(table.users, model, state.low, case_of(model, NONE, 0), row)
        if mix == table.users.at_rest[row, 1] and not state.at[THOROUGH]:
            continue
        for mirror in range(2):
            if not _filter(model, state, line, mirror, kind + KINDS * row):
                return False
        if state.at[SIZE] == size:
            table.users.at_rest[row, 1] = mix
    return True


@routine
def _pad(line: Lineup, mirror: int) -> int:
    """Fill in the padded times, and return the number of givers."""
    seats, times, count = line.seats, line.times, 0
    order = times[_ORDER]
    for j in range(len(seats)):
        head, deadline = times[HEAD, j] - seats[j, PAD], times[LATEST, j] + times[LENGTH, j]
        times[_NEAR, j], times[_DUE, j] = (-deadline, -head) if mirror else (head, deadline)
        times[_LONG, j] = times[LENGTH, j] + seats[j, PAD]
        if gives(seats, times, j):
            at, count = count, count + 1
            while at and times[_NEAR, order[at - 1]] < times[_NEAR, j]:
                order[at], at = order[at - 1], at - 1
            order[at] = j
    return count


@inline
def _must_follow(line: Lineup, mirror: int, i: int, j: int) -> bool:
    return cannot_precede(line, j, i) if mirror else cannot_precede(line, i, j)


@inline
def _tour(line: Lineup, kinds: int) -> int:
    return int(line.values[line.row[TOURS] + kinds])


@inline
def _filter(model: Model, state: State, line: Lineup, mirror: int, kind: int) -> bool:
    seats, times, order = line.seats, line.times, line.times[_ORDER, : _pad(line, mirror)]
    for k in order:
        if _ends(line, order, times[_DUE, k], 0, ABSENT)[0] > times[_DUE, k]:
            return fail(state, (kind, mirror, times[_DUE, k]))
    for i in range(len(seats)):
        if not takes(seats, times, i):
            continue
        near, long, own = times[_NEAR, i], times[_LONG, i], seats[i, GIVER]
        head, cause, work, kinds = near, ABSENT, 0, seats[i, KIND_BIT]
        for j in order:
            if _must_follow(line, mirror, i, j):
                work, kinds = work + times[_LONG, j], kinds | seats[j, KIND_BIT]
                head = max(head, times[_NEAR, j] + work + _tour(line, kinds))
        for k in order:
            due = times[_DUE, k]
            if near + long <= due < times[_DUE, own if gives(seats, times, own) else i]:
                after, with_it = _ends(line, order, due, seats[i, KIND_BIT], near)
                if with_it + long > due and after > head:
                    head, cause = after, due
        side, bound = 2 * seats[i, OPTION] + mirror, head + (0 if mirror else seats[i, PAD])
        if not deduce(model, state, side, bound, (kind, mirror, cause)):
            return False
    return True


@inline
def _ends(line: Lineup, order: Ints, due: int, kinds: int, latest: int) -> tuple[int, int]:
    """The earliest end of those due by then, with more kinds; and that if no head is later."""
    times, end, sooner, work = line.times, UNBOUNDED, UNBOUNDED, 0
    for j in order:
        if times[_DUE, j] <= due:
            work, kinds = work + times[_LONG, j], kinds | line.seats[j, KIND_BIT]
            busy = work + _tour(line, kinds)
            end = max(end, times[_NEAR, j] + busy)
            sooner = max(sooner, min(times[_NEAR, j], latest) + busy)
    return end, sooner


@routine
def _explain(table: Orders, model: Model, state: State, draft: Draft, deduction: Deduction) -> None:
    """For edge finding, split on whether the option is due with the set."""
    side, bound, (kind, mirror, due) = deduction
    case, line = case_of(model, side, bound), lineup_of(table, kind // KINDS)
    if _put_clash(
        table, model, state, draft, case, (kind, mirror, due if side == NONE else ABSENT)
    ):
        return
    pad, p = line.seats[giver_of(line.seats, case.operation), PAD], model.duration[case.option]
    if mirror:
        start = pad - due  # from which on it is due
        late = Case(case.operation, case.option, case.head, 1 - start - p)
        early = Case(case.operation, case.option, max(case.head, start), case.tail)
    else:
        start = due - p + 1  # before which it is due
        late = Case(case.operation, case.option, start, case.tail)
        early = Case(case.operation, case.option, case.head, max(case.tail, -due))
    if _put_clash(table, model, state, draft, case, (kind, mirror, due)):
        return
    found = _put_clash(table, model, state, draft, late, (kind, mirror, ABSENT))
    found &= _put_clash(table, model, state, draft, early, (kind, mirror, due))
    assert found
    put(draft, FROM if mirror else BEFORE, case.operation, start, 0)


@routine
def _put_clash(
    table: Orders,
    model: Model,
    state: State,
    draft: Draft,
    case: Case,
    reason: tuple[int, int, int],
) -> bool:
    """Of the fewest that are due by then; or for ABSENT, of the option and some that it follows."""
    kind, mirror, due = reason
    line_up(table.users, model, state.low, case, kind // KINDS)
    line = lineup_of(table, kind // KINDS)
    seats, times, order = line.seats, line.times, line.times[_ORDER, : _pad(line, mirror)]
    last = giver_of(seats, case.operation) if due == ABSENT else NONE
    work = kinds = count = 0
    if last != NONE:
        work, kinds, due = times[_LONG, last], seats[last, KIND_BIT], times[_DUE, last]
    excess = -1
    for j in order:
        is_member = times[_DUE, j] <= due if last == NONE else _must_follow(line, mirror, last, j)
        if is_member and excess < 0:
            work, kinds = work + times[_LONG, j], kinds | seats[j, KIND_BIT]
            excess = times[_NEAR, j] + work + _tour(line, kinds) - due - 1
            order[count], count = j, count + 1
    if excess < 0:
        return False
    near = times[_NEAR, order[count - 1]] - (excess if last != NONE else excess // 2)
    due += 0 if last != NONE else excess - excess // 2
    for j in order[:count]:
        _want_member(model, draft, case, line, j, (mirror, near, due if last == NONE else ABSENT))
        if last != NONE:
            a, b = (j, last) if mirror else (last, j)
            want_apart(model, state.low, draft, case, line, a, b)
    if last != NONE:
        _want_member(model, draft, case, line, last, (mirror, UNBOUNDED, due))
    put(draft, kind % KINDS, line.row[RESOURCE], 0, 0)
    return True


@inline
def _want_member(
    model: Model, draft: Draft, case: Case, line: Lineup, j: int, window: tuple[int, int, int]
) -> None:
    """`window` has a direction, and a padded head and deadline in it. Also write its number."""
    mirror, near, due = window
    seat, length = line.seats[j], line.times[LENGTH, j]
    since, until = (-due, -near) if mirror else (near, due)
    want_present(model, draft, case, seat, length)
    want_starts(model, draft, case, seat, since + seat[PAD], until - length)
    put(draft, NUMBER, seat[OPERATION], 0, 0)


FAMILIES = Rule(new_orders, _replay, _explain, ("clash", 1), ("set-ups",), is_rare=True)
