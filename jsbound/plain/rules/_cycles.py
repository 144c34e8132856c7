"""Cycles of arcs, maximal waits and certain orders that are longer than 0.

The other rules would find one too, but maybe only a tick at a time, with lines for each lap. So a
propagation that runs long is tested now and then, by Bellman and Ford's method.
"""

from jsbound.core import CYCLIC_FEATURES, NO_DATE, NONE, Ints
from jsbound.plain._draft import Draft, put, want
from jsbound.plain._lines import NUMBER
from jsbound.plain._model import Model
from jsbound.plain._state import ABSENT, PATIENCE, SIZE, TESTED, State, fail
from jsbound.plain.rules._orders import (
    Orders,
    cannot_precede,
    gap,
    lineup_of,
    new_orders,
    separation,
    want_apart,
    want_neighbours,
)
from jsbound.plain.rules._rule import Deduction, Rule
from jsbound.plain.rules._seats import (
    LENGTH,
    OPERATION,
    STAYS,
    case_of,
    giver_of,
    gives,
    line_up,
    want_present,
)
from jsbound.runtime import inline, routine

# Columns of `Orders.paths`. _BY says what leads from the parent: a row, or else _ARC or _LAG. On a
# row, _FIRST is the operation that comes first, which is before the parent if it stays.
_MAX_WAIT, _START, _PARENT, _BY, _FIRST, _MARK = range(6)
_ARC, _LAG = -1, -2
_TESTS = 6  # before the patience is spent
_FAR = ABSENT // 2


@inline
def _replay(table: Orders, model: Model, state: State, kind: int) -> bool:
    if state.at[SIZE] - state.at[TESTED] <= state.at[PATIENCE] // _TESTS:
        return True
    state.at[TESTED] = state.at[SIZE]
    return _find_cycle(table, model, state) == NONE or fail(state, (kind, 0, 0))


@routine
def _find_cycle(table: Orders, model: Model, state: State) -> int:
    """Raise a copy of the heads until they rest, or return an operation on a cycle of parents."""
    paths = table.paths
    for i in range(len(paths)):
        paths[i, _START], paths[i, _PARENT] = _FAR, NONE
        for option in range(model.option_start[i], model.option_start[i + 1]):
            paths[i, _START] = min(paths[i, _START], state.low[2 * option])
    while _along_arcs(paths, model, state) | _along_orders(table, model, state):
        for i in range(len(paths)):
            paths[i, _MARK] = NONE
        for first in range(len(paths)):
            at = first
            while at != NONE and paths[at, _MARK] == NONE:
                paths[at, _MARK], at = first, paths[at, _PARENT]
            if at != NONE and paths[at, _MARK] == first:
                return at
    return NONE


@inline
def _durations(model: Model, state: State, operation: int) -> tuple[int, int]:
    shortest, longest = ABSENT, 0
    for option in range(model.option_start[operation], model.option_start[operation + 1]):
        if state.low[2 * option] != ABSENT:
            p = model.duration[option]
            shortest, longest = min(shortest, p), max(longest, p)
    return shortest, longest


@inline
def _along_arcs(paths: Ints, model: Model, state: State) -> bool:
    is_raised = False
    for i in range(len(paths)):
        shortest, longest = _durations(model, state, i)
        for at in range(model.arc_start[2 * i], model.arc_start[2 * i + 1]):
            j, most = model.arc[at, 0], paths[i, _MAX_WAIT]
            is_raised |= _relax(paths, i, j, shortest + model.arc[at, 1], (_ARC, i))
            is_raised |= most != NO_DATE and _relax(paths, j, i, -longest - most, (_LAG, j))
    return is_raised


@inline
def _along_orders(table: Orders, model: Model, state: State) -> bool:
    is_raised = False
    for row in range(len(table.rows)):
        line_up(table.users, model, state.low, case_of(model, NONE, 0), row)
        line = lineup_of(table, row)
        seats, times = line.seats, line.times
        for a in range(len(seats)):
            i, stays = seats[a, OPERATION], seats[a, STAYS]
            for b in range(len(seats) if gives(seats, times, a) else 0):
                if gives(seats, times, b) and cannot_precede(line, b, a):
                    least = separation(line, a, b) + (0 if stays else times[LENGTH, a])
                    is_raised |= _relax(
                        table.paths, i + stays, seats[b, OPERATION], least, (row, i)
                    )
    return is_raised


@inline
def _relax(paths: Ints, source: int, target: int, distance: int, by: tuple[int, int]) -> bool:
    start = min(paths[source, _START] + distance, _FAR)
    if start <= paths[target, _START]:
        return False
    paths[target, _START], paths[target, _PARENT] = start, source
    paths[target, _BY], paths[target, _FIRST] = by
    return True


@routine
def _explain(table: Orders, model: Model, state: State, draft: Draft, deduction: Deduction) -> None:
    _, _, (kind, _, _) = deduction
    paths, case = table.paths, case_of(model, NONE, 0)
    j = first = _find_cycle(table, model, state)
    while True:
        i, by = paths[j, _FIRST], paths[j, _BY]
        if by >= 0:
            line_up(table.users, model, state.low, case, by)
            line = lineup_of(table, by)
            a, b = giver_of(line.seats, i), giver_of(line.seats, j)
            want_present(model, draft, case, line.seats[a], line.times[LENGTH, a])
            want_apart(model, state.low, draft, case, line, b, a)
            if separation(line, a, b) > gap(line, a, b):
                want_neighbours(model, state.low, draft, case, line, a, b)
        else:
            earlier = i if by == _ARC else j
            shortest, longest = _durations(model, state, earlier)
            for option in range(model.option_start[earlier], model.option_start[earlier + 1]):
                p = model.duration[option]
                if p < shortest if by == _ARC else p > longest:
                    want(draft, 2 * option, ABSENT)
        put(draft, NUMBER, j, 0, 0)
        j = paths[j, _PARENT]
        if j == first:
            break
    put(draft, kind, 0, 0, 0)


CYCLES = Rule(new_orders, _replay, _explain, ("cycle", 0), CYCLIC_FEATURES, is_rare=True)
