"""Arcs. The checker pushes along them itself, so a push needs no line."""

from jsbound.plain._draft import Draft, want
from jsbound.plain._model import Model
from jsbound.plain._state import (
    ABSENT,
    PUSHED,
    PUSHED_UP_TO,
    SIDE,
    SIZE,
    State,
    raise_bound,
    require_room,
)
from jsbound.runtime import inline


@inline
def push(model: Model, state: State) -> bool:
    """An operation's options mostly change together, so a run of them in the trail is one step."""
    trail, at = state.trail, state.at
    while at[PUSHED_UP_TO] < at[SIZE]:
        operation, mirrors = model.operation[trail[at[PUSHED_UP_TO], SIDE] >> 1], 0
        while at[PUSHED_UP_TO] < at[SIZE]:
            side = trail[at[PUSHED_UP_TO], SIDE]
            if model.operation[side >> 1] != operation:
                break
            mirrors |= 1 << (side & 1)
            at[PUSHED_UP_TO] += 1
        for mirror in range(2):
            if mirrors >> mirror & 1 and not _push_from(model, state, operation, mirror):
                return False
    return True


@inline
def _push_from(model: Model, state: State, operation: int, mirror: int) -> bool:
    """What follows an operation starts after the earliest end of its options, and the lag."""
    end = ABSENT
    for option in range(model.option_start[operation], model.option_start[operation + 1]):
        if state.low[2 * option] != ABSENT:  # a row gains nothing by losing an option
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
def want_before_push(model: Model, draft: Draft, operation: int, mirror: int, end: int) -> None:
    """Want each option of the operation to end no earlier than this, in that direction of time."""
    for option in range(model.option_start[operation], model.option_start[operation + 1]):
        want(draft, 2 * option + mirror, end - model.duration[option])
