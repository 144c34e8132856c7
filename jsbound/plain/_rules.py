"""The rules of a certificate's replay, each leaving its reason on the trail."""

from jsbound.core import NONE
from jsbound.plain._machine import machine_rules
from jsbound.plain._model import Model
from jsbound.plain._state import (
    ABSENT,
    CODE,
    LEMMA,
    NOGOOD,
    PUSHED,
    PUSHED_UP_TO,
    SIDE,
    SIZE,
    TIME,
    Reason,
    State,
    bound_of,
    fail,
    holds,
    options_of,
    raise_bound,
    require_room,
)
from jsbound.plain._workload import workload_rule
from jsbound.runtime import inline, kernel

FAILED = -1


@kernel
def assume(model: Model, state: State, code: int, time: int, reason: Reason, active: int) -> int:
    """Take a decision, if the code is not NONE, and apply the rules until nothing changes.

    Return how many of the first `active` nogoods can still matter, or FAILED.
    """
    state.at[PUSHED_UP_TO] = 0 if code == NONE else state.at[SIZE]
    while True:
        if code != NONE and not _decide(model, state, code, time, reason):
            break
        if not _settle(model, state):
            break
        active, first, last = _unit_nogood(model, state, active)
        if first == NONE:
            return active
        if last == NONE:
            fail(state, (NOGOOD, first, NONE))
            break
        code, time = state.nogoods[last, CODE] ^ 1, state.nogoods[last, TIME]
        reason = (NOGOOD, first, last)
    for row in range(state.stale.size):
        state.stale[row] = 0
    return FAILED


@inline
def _settle(model: Model, state: State) -> bool:
    row = state.stale.size - 1
    while True:
        if not _push(model, state):
            return False
        row = _next_stale(state, row)
        if row != NONE:
            if not machine_rules(model, state, row):
                return False
        elif not workload_rule(model, state):
            return False
        elif state.at[PUSHED_UP_TO] == state.at[SIZE]:
            return True


@inline
def _decide(model: Model, state: State, code: int, time: int, reason: Reason) -> bool:
    first, end = options_of(model, code)
    require_room(state, end - first)
    for option in range(first, end):
        side, bound = bound_of(model, code, time, option)
        if not raise_bound(model, state, side, bound, reason):
            return False
    return True


@inline
def _push(model: Model, state: State) -> bool:
    """What follows an operation starts after the earliest end of its options, and the lag."""
    while state.at[PUSHED_UP_TO] < state.at[SIZE]:
        side = state.trail[state.at[PUSHED_UP_TO], SIDE]
        state.at[PUSHED_UP_TO] += 1
        operation, mirror = model.operation[side >> 1], side & 1
        end = ABSENT
        for option in range(model.option_start[operation], model.option_start[operation + 1]):
            end = min(end, state.low[2 * option + mirror] + model.duration[option])
            for at in range(model.held_start[option], model.held_start[option + 1]):
                state.stale[2 * model.held[at]] = state.stale[2 * model.held[at] + 1] = 1
        arcs = 2 * operation + mirror
        for at in range(model.arc_start[arcs], model.arc_start[arcs + 1]):
            other, lag = model.arc[at, 0], model.arc[at, 1]
            require_room(state, model.option_start[other + 1] - model.option_start[other])
            for option in range(model.option_start[other], model.option_start[other + 1]):
                reason = (PUSHED, operation, lag)
                if not raise_bound(model, state, 2 * option + mirror, end + lag, reason):
                    return False
    return True


@inline
def _next_stale(state: State, row: int) -> int:
    for _ in range(state.stale.size):
        row = row + 1 if row + 1 < state.stale.size else 0
        if state.stale[row]:
            state.stale[row] = 0
            return row
    return NONE


@inline
def _unit_nogood(model: Model, state: State, active: int) -> tuple[int, int, int]:
    """Find a nogood with at most one decision that does not hold, and put aside those that cannot.

    Return the number still active, the nogood's first row and that decision's row; NONE for none.
    """
    nogoods = state.nogoods
    for index in range(active - 1, -1, -1):
        row = first = state.active[index]
        unknown, last = 0, NONE
        while unknown < 2 and nogoods[row, LEMMA] == nogoods[first, LEMMA]:
            code, time = nogoods[row, CODE], nogoods[row, TIME]
            if not holds(model, state, code, time):
                unknown, last = unknown + 1, row
                if holds(model, state, code ^ 1, time):
                    unknown, active = 2, active - 1
                    state.active[index], state.active[active] = state.active[active], first
            row += 1
        if unknown < 2:
            return active, first, last
    return active, NONE, NONE
