"""From a reason to the lines that prove it.

To prove that a side's bound is t, split on the opposite, which is that its option is chosen and
starts before t, and refute that. An explanation is sought only once its bound is wanted, in the
windows as they were before the deduction.
"""

from jsbound.core import NONE
from jsbound.plain._draft import Draft, put, want
from jsbound.plain._lines import BEFORE, EARLY, EMPTY, FROM, LATE, ON, USE
from jsbound.plain._model import Model
from jsbound.plain._overloads import refute_on_row
from jsbound.plain._state import (
    ABSENT,
    CODE,
    EMPTIED,
    LEMMA,
    MIRRORED,
    NO_OPTION,
    NOGOOD,
    PUSHED,
    TIME,
    WORKLOAD,
    Reason,
    State,
    bound_of,
    options_of,
)
from jsbound.plain._workload import refute_workload
from jsbound.runtime import inline, routine


@inline
def pass_on(model: Model, draft: Draft, side: int, bound: int, reason: Reason) -> bool:
    """If the checker makes this deduction itself, want what it follows from."""
    kind, operation, lag = reason
    if kind == MIRRORED:
        want(draft, side ^ 1, ABSENT)
    elif kind == PUSHED:
        for option in range(model.option_start[operation], model.option_start[operation + 1]):
            want(draft, 2 * option + (side & 1), bound - lag - model.duration[option])
    return kind in (MIRRORED, PUSHED)


@inline
def pass_on_emptiness(model: Model, state: State, draft: Draft, side: int) -> None:
    """Want enough of both bounds to leave no window. `side` was raised last."""
    room = 1 - model.duration[side >> 1]
    other = max(draft.want[side ^ 1], room - state.low[side])
    if other > draft.want[side ^ 1]:
        other = (other + state.low[side ^ 1]) // 2
    want(draft, side ^ 1, other)
    want(draft, side, room - other)


@inline
def put_opposite(model: Model, draft: Draft, side: int, bound: int, offset: int) -> None:
    """Write the opposite of a side's bound: as a split, or with the offset CONDITION."""
    option = side >> 1
    operation = model.operation[option]
    time = 1 - bound - model.duration[option] if side & 1 else bound
    if bound == ABSENT:
        put(draft, offset + ON, option, 0, 0)
    elif model.option_start[operation + 1] - model.option_start[operation] > 1:
        put(draft, offset + (LATE if side & 1 else EARLY), option, time, 0)
    else:
        put(draft, offset + (FROM if side & 1 else BEFORE), operation, time, 0)


@routine
def refute(model: Model, state: State, draft: Draft, side: int, bound: int, reason: Reason) -> None:
    """Write a tree that refutes the opposite of a bound; or, if `side` is NONE, the node."""
    kind, cause, detail = reason
    if kind == NOGOOD:
        _use(model, state, draft, cause, detail)
    elif kind in (NO_OPTION, EMPTIED):
        if kind == EMPTIED:
            pass_on_emptiness(model, state, draft, cause)
        else:
            for option in range(model.option_start[cause], model.option_start[cause + 1]):
                want(draft, 2 * option, ABSENT)
        put(draft, EMPTY, cause if kind == NO_OPTION else model.operation[side >> 1], 0, 0)
    elif kind == WORKLOAD:
        refute_workload(model, state, draft, cause, NONE if side == NONE else side >> 1)
    else:
        refute_on_row(model, state, draft, side, bound, reason)


@inline
def _use(model: Model, state: State, draft: Draft, first: int, assumed: int) -> None:
    nogoods, row = state.nogoods, first
    while nogoods[row, LEMMA] == nogoods[first, LEMMA]:
        if row != assumed:
            start, end = options_of(model, nogoods[row, CODE])
            for option in range(start, end):
                side, bound = bound_of(model, nogoods[row, CODE], nogoods[row, TIME], option)
                want(draft, side, bound)
        row += 1
    put(draft, USE, nogoods[first, LEMMA], 0, 0)
