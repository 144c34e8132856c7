"""The rules of a certificate's replay, each leaving its reason on the trail.

A *row* is one machine in one direction of time. Only present options cause deductions, but every
option that is not absent takes them.
"""

from jsbound.core import NONE
from jsbound.plain._model import Model
from jsbound.plain._state import (
    ABSENT,
    CODE,
    EDGE_FOUND,
    LEMMA,
    NOGOOD,
    OVERLOADED,
    PRECEDED,
    PUSHED,
    PUSHED_UP_TO,
    SIDE,
    SIZE,
    TIME,
    UNBOUNDED,
    Reason,
    State,
    bound_of,
    fail,
    holds,
    is_present,
    options_of,
    raise_bound,
    require_room,
)
from jsbound.runtime import inline, kernel

FAILED = -1

# The rules are tried for _LANES options at once, in a loop that compiles to vector instructions.
# It does so only if its arrays are parts of one, at these constant offsets.
_LANES = 8
_SELF, _END, _LIMIT, _AFTER, _DUE, _CROWDED, _ROW = range(0, 7 * _LANES, _LANES)
_SIDE, _HEAD, _LENGTH, _DEADLINE, _PRESENT, _FIELDS = range(6)  # a row's copy, from _ROW on


def scratch_size(model: Model) -> int:
    return _ROW + _FIELDS * int((model.member_start[1:] - model.member_start[:-1]).max())


@kernel
def assume(model: Model, state: State, code: int, time: int, reason: Reason, active: int) -> int:
    """Take a decision, if the code is not NONE, and apply the rules until nothing changes.

    Return how many of the first `active` nogoods can still matter, or FAILED.
    """
    state.at[PUSHED_UP_TO] = state.at[SIZE]
    while True:
        if (code != NONE and not _decide(model, state, code, time, reason)) or not _settle(
            model, state
        ):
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
        if not push(model, state):
            return False
        row = _next_stale(state, row)
        if row == NONE:
            return True
        if not _machine_rules(model, state, row):
            return False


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
def push(model: Model, state: State) -> bool:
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
def sort_row(model: Model, state: State, row: int) -> tuple[int, int]:
    """Sort a row's members by rising head, and return the range of those that are not absent."""
    first, end = model.member_start[row], model.member_start[row + 1]
    member, low = model.member, state.low
    for place in range(first + 1, end):
        side, to = member[place], place
        while to > first and low[member[to - 1]] > low[side]:
            member[to], to = member[to - 1], to - 1
        member[to] = side
    while end > first and low[member[end - 1]] == ABSENT:
        end -= 1
    return first, end


@inline
def _machine_rules(model: Model, state: State, row: int) -> bool:
    """For each option k, a pass by rising head gives the earliest completion time of three sets.

    `_AFTER` is that of the options whose latest start is before k's earliest end, which k must
    follow. `_DUE` is that of the options due by k's deadline, and `_CROWDED` adds the worst
    outsider: only if that passes the deadline can edge finding deduce something.
    """
    (first, end), s = sort_row(model, state, row), state.scratch
    stop = _ROW + _FIELDS * (end - first)
    for place in range(first, end):
        side, j = model.member[place], _ROW + _FIELDS * (place - first)
        s[j + _SIDE], s[j + _HEAD], s[j + _DEADLINE] = side, state.low[side], -state.low[side ^ 1]
        s[j + _LENGTH], s[j + _PRESENT] = model.duration[side >> 1], is_present(model, state, side)
    for block in range(_ROW, stop, _FIELDS * _LANES):
        used = min(_LANES, (stop - block) // _FIELDS)
        for lane in range(used):
            k = block + _FIELDS * lane
            s[_SELF + lane], s[_LIMIT + lane] = k, s[k + _DEADLINE]
            s[_END + lane] = s[k + _HEAD] + s[k + _LENGTH]
        for lane in range(_AFTER, _ROW):
            s[lane] = UNBOUNDED
        for j in range(_ROW, stop, _FIELDS):
            head, length, present = s[j + _HEAD], s[j + _LENGTH], s[j + _PRESENT]
            deadline = s[j + _DEADLINE] if present else ABSENT
            for lane in range(_LANES):
                after, due, limit = s[_AFTER + lane], s[_DUE + lane], s[_LIMIT + lane]
                precedes = (deadline - length < s[_END + lane]) & (s[_SELF + lane] != j)
                s[_AFTER + lane] = max(after, head) + length if precedes else after
                joined, is_due = max(due, head) + length, deadline <= limit
                s[_DUE + lane] = joined if is_due else due
                crowded = s[_CROWDED + lane] + (length if is_due else 0)
                s[_CROWDED + lane] = max(crowded, joined) if head + length <= limit else crowded
        for lane in range(used):
            k = block + _FIELDS * lane
            if s[_DUE + lane] > s[_LIMIT + lane]:
                return fail(state, (OVERLOADED, row, s[_LIMIT + lane]))
            require_room(state, 1 + end - first)
            if not raise_bound(model, state, s[k + _SIDE], s[_AFTER + lane], (PRECEDED, row, 0)):
                return False
            if s[_CROWDED + lane] > s[_LIMIT + lane] and not _edge_finding(
                model, state, row, stop, s[_LIMIT + lane], s[_DUE + lane]
            ):
                return False
    return True


@inline
def _edge_finding(model: Model, state: State, row: int, stop: int, limit: int, due: int) -> bool:
    """An outsider that cannot end by `limit` with the set that is due by then starts after it."""
    s, later = state.scratch, 0
    for j in range(_ROW, stop, _FIELDS):
        if s[j + _PRESENT] and s[j + _DEADLINE] <= limit:
            later += s[j + _LENGTH]
    earlier = UNBOUNDED
    for j in range(_ROW, stop, _FIELDS):
        end = max(earlier, s[j + _HEAD]) + s[j + _LENGTH]
        if s[j + _PRESENT] and s[j + _DEADLINE] <= limit:
            earlier, later = end, later - s[j + _LENGTH]
        elif end + later > limit and not raise_bound(
            model, state, s[j + _SIDE], due, (EDGE_FOUND, row, limit)
        ):
            return False
    return True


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
