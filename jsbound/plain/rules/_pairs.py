"""Pairs, trains and neighbours. Each deduction is a `clash` of two, or of one and time 0."""

from jsbound.core import CYCLIC_FEATURES, NONE
from jsbound.plain._draft import Draft, put
from jsbound.plain._lines import NUMBER
from jsbound.plain._model import Model
from jsbound.plain._state import SIZE, THOROUGH, Reason, State, deduce
from jsbound.plain.rules._orders import (
    RESOURCE,
    Lineup,
    Orders,
    cannot_precede,
    direct_setup,
    gap,
    leaving,
    lineup_of,
    new_orders,
    separation,
    want_apart,
)
from jsbound.plain.rules._rule import KINDS, Deduction, Rule
from jsbound.plain.rules._seats import (
    GONE,
    LATEST,
    OPERATION,
    OPTION,
    STATE,
    STAYS,
    case_of,
    giver_of,
    gives,
    line_up,
    takes,
)
from jsbound.runtime import inline, routine


@routine
def _replay(table: Orders, model: Model, state: State, kind: int) -> bool:
    for row in range(len(table.rows)):
        size, line = state.at[SIZE], lineup_of(table, row)
        mix = line_up(table.users, model, state.low, case_of(model, NONE, 0), row)
        if mix == table.users.at_rest[row, 0] and not state.at[THOROUGH]:
            continue
        for b in range(len(line.seats)):
            if line.times[STATE, b] == GONE:
                continue
            for a in range(NONE, len(line.seats)):
                is_before = a == NONE or (
                    line.times[STATE, a] != GONE and cannot_precede(line, b, a)
                )
                if is_before and not _part(model, state, line, a, b, kind + KINDS * row):
                    return False
        if state.at[SIZE] == size:
            table.users.at_rest[row, 0] = mix
    return True


@inline
def _part(model: Model, state: State, line: Lineup, a: int, b: int, kind: int) -> bool:
    """If both hold the resource, a comes first."""
    seats, times = line.seats, line.times
    delays = takes(seats, times, b) and (a == NONE or gives(seats, times, a))
    hurries = a != NONE and takes(seats, times, a) and gives(seats, times, b)
    if not (delays or hurries):
        return True
    least = gap(line, a, b)
    if direct_setup(line, a, b) > least:
        least = separation(line, a, b)
    reason = (kind, NONE if a == NONE else seats[a, OPERATION], seats[b, OPERATION])
    if delays and not deduce(model, state, 2 * seats[b, OPTION], leaving(line, a) + least, reason):
        return False
    return not hurries or _leave_by(model, state, line, a, times[LATEST, b] - least, reason)


@inline
def _leave_by(model: Model, state: State, line: Lineup, a: int, time: int, reason: Reason) -> bool:
    seat = line.seats[a]
    if not deduce(model, state, 2 * seat[OPTION] + 1, -time, reason):
        return False
    if seat[STAYS] and gives(line.seats, line.times, a):
        following = seat[OPERATION] + 1
        for option in range(model.option_start[following], model.option_start[following + 1]):
            if not deduce(model, state, 2 * option + 1, -time - model.duration[option], reason):
                return False
    return True


@routine
def _explain(table: Orders, model: Model, state: State, draft: Draft, deduction: Deduction) -> None:
    side, bound, (kind, first, second) = deduction
    case, line = case_of(model, side, bound), lineup_of(table, kind // KINDS)
    line_up(table.users, model, state.low, case, kind // KINDS)
    a, b = giver_of(line.seats, first), giver_of(line.seats, second)
    want_apart(model, state.low, draft, case, line, a, b)
    put(draft, NUMBER, second, 0, 0)
    if a != NONE:
        want_apart(model, state.low, draft, case, line, b, a)
        put(draft, NUMBER, first, 0, 0)
    put(draft, kind % KINDS, line.row[RESOURCE], 0, 0)


PAIRS = Rule(
    new_orders, _replay, _explain, ("clash", 1), ("set-ups", *CYCLIC_FEATURES), is_rare=True
)
