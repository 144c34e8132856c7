"""Taking a decision, and applying the `rules/` until nothing changes.

As in the checker of certificates, that is *quick* at most nodes: it tries few spans for energy, and
gives up on windows that creep. Only a closed leaf that has not failed is worth being *thorough*.
"""

from jsbound.core import NONE
from jsbound.plain._model import Model
from jsbound.plain._state import (
    CODE,
    DECIDED,
    NOGOOD,
    PATIENCE,
    PUSHED_UP_TO,
    SIZE,
    TESTED,
    THOROUGH,
    TIME,
    Reason,
    State,
    bound_of,
    fail,
    options_of,
    raise_bound,
    require_room,
)
from jsbound.plain.rules import Tables, machine_rules, push, replay_listed, unit_nogood
from jsbound.runtime import inline, routine

FAILED = -1


@routine
def assume(
    tables: Tables, model: Model, state: State, code: int, time: int, reason: Reason, active: int
) -> int:
    """Take a decision, if the code is not NONE, and apply the rules until nothing changes.

    Return how many of the first `active` nogoods can still matter, or FAILED.
    """
    state.at[PUSHED_UP_TO] = 0 if code == NONE else state.at[SIZE]
    state.at[TESTED], limit = state.at[SIZE], state.at[SIZE] + state.at[PATIENCE]
    while True:
        if code != NONE and not _decide(model, state, code, time, reason):
            break
        if not _settle(tables, model, state, limit):
            break
        active, first, last = unit_nogood(model, state, active)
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
def fails_if_thorough(tables: Tables, model: Model, state: State, active: int) -> bool:
    state.at[THOROUGH] = 1
    active = assume(tables, model, state, NONE, 0, (DECIDED, 0, 0), active)
    state.at[THOROUGH] = 0
    return active == FAILED


@inline
def _settle(tables: Tables, model: Model, state: State, limit: int) -> bool:
    row = state.stale.size - 1
    while True:
        if not push(model, state):
            return False
        row = _next_stale(state, row)
        if row != NONE:
            if not machine_rules(model, state, row):
                return False
        elif state.at[SIZE] > limit and not state.at[THOROUGH]:
            return True
        elif not replay_listed(tables, model, state):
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
def _next_stale(state: State, row: int) -> int:
    for _ in range(state.stale.size):
        row = row + 1 if row + 1 < state.stale.size else 0
        if state.stale[row]:
            state.stale[row] = 0
            return row
    return NONE
