"""The windows at one node, and the trail that says why each bound was raised.

A *decision* is a code and a time t, and `code ^ 1` is its opposite. If variable v is a start, code
2v puts it at t or later, and 2v + 1 before t. If it is an option, 2v chooses it, and 2v + 1 rules
it out.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from jsbound.core import NONE, Ints
from jsbound.plain._model import Model
from jsbound.runtime import inline, kernel, routine

ABSENT = 2**62  # the bound of both sides of an option that is ruled out
UNBOUNDED = -(2**62)

Reason: TypeAlias = tuple[int, int, int]  # one of these kinds, its cause, and a detail
DECIDED = 0  # the decision's depth
PUSHED = 1  # the operation at the other end of an arc, and the lag
EMPTIED = 2  # the side that was raised last
MIRRORED = 3  # none: the option's other side is absent
PRECEDED = 4  # the row, in which the precedences are detectable
EDGE_FOUND = 5  # the row, and the deadline of the set
NOGOOD = 6  # the nogood's first row, and the row whose opposite follows
FACT = 7  # the lemma that proves a bound at the root
OVERLOADED = 8  # of a conflict only: the row, and the deadline
NO_OPTION = 9  # of a conflict only: the operation
LAGGED = 10  # the operation at the other end of a maximal wait, and that plus the duration
# The listed rules have the kinds from FIRST_RULE on.

SIDE, OLD, NEW, KIND, CAUSE, DETAIL, PREVIOUS = range(7)  # the columns of the trail
CODE, TIME, LEMMA = range(3)  # the columns of `State.nogoods`
# The entries of `State.at`. The first three are places in the trail: its end, how far it has been
# pushed along the arcs, and the last test for a cycle. A node's propagation may stop once it has
# added PATIENCE entries, unless it is THOROUGH.
SIZE, PUSHED_UP_TO, TESTED, PATIENCE, THOROUGH = range(5)
_PATIENCE = 64  # entries for each option, in a shop whose windows may creep


class NoRoom(Exception):
    """The named array is full. Compiled code cannot allocate, so the caller enlarges it."""


class State(NamedTuple):
    low: Ints  # the bound of each side
    left: Ints  # how many options each operation has that are not absent
    stale: Ints  # whether a row's bounds have changed since the rules last saw them
    trail: Ints
    at: Ints
    conflict: Ints  # the reason why the node failed
    nogoods: Ints  # a row per decision; the rows of one nogood have the same lemma
    active: Ints  # the first rows of the nogoods, those that can still matter at the front
    slots: Ints  # scratch


@inline
def fail(state: State, reason: Reason) -> bool:
    state.conflict[0], state.conflict[1], state.conflict[2] = reason
    return False


@inline
def raise_bound(model: Model, state: State, side: int, bound: int, reason: Reason) -> bool:
    """An option whose window empties is absent. False if its operation has no other."""
    if bound <= state.low[side]:
        return True
    option = side >> 1
    if bound != ABSENT:
        _record(state, side, bound, reason)
        if bound + model.duration[option] + state.low[side ^ 1] <= 0:
            return True
        reason = (EMPTIED, side, 0)
    _record(state, 2 * option, ABSENT, reason)
    _record(state, 2 * option + 1, ABSENT, (MIRRORED, 0, 0))
    operation = model.operation[option]
    state.left[operation] -= 1
    return state.left[operation] > 0 or fail(state, (NO_OPTION, operation, 0))


@inline
def deduce(model: Model, state: State, side: int, bound: int, reason: Reason) -> bool:
    """`raise_bound` with its `require_room`, and in little code, for rules that seldom gain."""
    return bound <= state.low[side] or _deduce(model, state, side, bound, reason)


@routine
def _deduce(model: Model, state: State, side: int, bound: int, reason: Reason) -> bool:
    require_room(state, 1)
    return raise_bound(model, state, side, bound, reason)


@inline
def _record(state: State, side: int, bound: int, reason: Reason) -> None:
    trail, size = state.trail, state.at[SIZE]
    trail[size, SIDE], trail[size, OLD], trail[size, NEW] = side, state.low[side], bound
    trail[size, KIND], trail[size, CAUSE], trail[size, DETAIL] = reason
    state.low[side], state.at[SIZE] = bound, size + 1


@inline
def require_room(state: State, bounds: int) -> None:
    """For that many calls of `raise_bound`."""
    if state.at[SIZE] + 3 * bounds > len(state.trail):
        raise NoRoom("trail")


@kernel
def move(model: Model, state: State, size: int) -> None:
    """Undo entries of the trail, or redo them, until it has this size."""
    trail, low = state.trail, state.low
    while state.at[SIZE] != size:
        undo = state.at[SIZE] > size
        entry = state.at[SIZE] - undo
        side = trail[entry, SIDE]
        low[side] = trail[entry, OLD] if undo else trail[entry, NEW]
        if trail[entry, KIND] == MIRRORED:
            state.left[model.operation[side >> 1]] += 1 if undo else -1
        state.at[SIZE] = entry if undo else entry + 1


@inline
def options_of(model: Model, code: int) -> tuple[int, int]:
    """The range of the options that a decision bears on."""
    operation = model.variable[code >> 1, 0]
    return model.option_start[operation], model.option_start[operation + 1]


@inline
def bound_of(model: Model, code: int, time: int, option: int) -> tuple[int, int]:
    """What a decision says of one of those options, as a side and its bound."""
    named = model.variable[code >> 1, 1]
    if named != NONE:
        return 2 * option, ABSENT if (option == named) == (code & 1 == 1) else UNBOUNDED
    if code & 1:
        return 2 * option + 1, 1 - time - model.duration[option]
    return 2 * option, time


@inline
def holds(model: Model, state: State, code: int, time: int) -> bool:
    first, end = options_of(model, code)
    for option in range(first, end):
        side, bound = bound_of(model, code, time, option)
        if state.low[side] < bound:
            return False
    return True


def new_state(model: Model, bounds: Ints, slots: Ints, may_creep: bool) -> State:
    at = np.zeros(THOROUGH + 1, np.int64)
    at[PATIENCE] = _PATIENCE * model.duration.size if may_creep else ABSENT
    return State(
        low=bounds.copy(),
        left=np.diff(model.option_start),
        stale=np.ones(model.member_start.size - 1, np.int64),
        trail=np.zeros((16 * bounds.size, PREVIOUS + 1), np.int64),
        at=at,
        conflict=np.zeros(3, np.int64),
        nogoods=np.zeros((64, LEMMA + 1), np.int64),
        active=np.zeros(0, np.int64),
        slots=slots,
    )
