"""From a reason to the lines that prove it.

To prove that a side's bound is t, split on the opposite, which is that its option is chosen and
starts before t, and refute that. An explanation is sought only once its bound is wanted, in the
windows as they were before the deduction.
"""

from jsbound.core import NONE, Ints
from jsbound.plain._draft import Draft, put, want
from jsbound.plain._lines import BEFORE, EARLY, EMPTY, FROM, LATE, ON, OVERLOAD, USE
from jsbound.plain._model import Model
from jsbound.plain._rules import sort_row
from jsbound.plain._state import (
    ABSENT,
    CODE,
    EMPTIED,
    LEMMA,
    MIRRORED,
    NO_OPTION,
    NOGOOD,
    OVERLOADED,
    PRECEDED,
    PUSHED,
    TIME,
    UNBOUNDED,
    Reason,
    State,
    bound_of,
    is_present,
    options_of,
)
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
    elif kind == OVERLOADED:
        found = _overload_up_to(model, state, draft, cause, NONE, detail)
        assert found
    else:
        draft.given[side ^ 1] = 1 - bound - model.duration[side >> 1]
        if kind == PRECEDED:
            _precedences(model, state, draft, cause, side, bound)
        else:
            _edge_finding(model, state, draft, cause, side, detail)
        draft.given[side ^ 1] = UNBOUNDED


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


@inline
def _edge_finding(model: Model, state: State, draft: Draft, row: int, side: int, due: int) -> None:
    """If the option ends by the set's deadline, both do not fit. If not, it leaves too little."""
    if _overload_up_to(model, state, draft, row, side, due):
        return
    starts_too_soon, ends_late = draft.given[side ^ 1], due + 1 - model.duration[side >> 1]
    draft.given[side] = ends_late
    late = _overload_up_to(model, state, draft, row, side, due)
    draft.given[side], draft.given[side ^ 1] = UNBOUNDED, max(starts_too_soon, -due)
    early = _overload_up_to(model, state, draft, row, side, due)
    assert late and early
    _put_split(model, draft, side ^ 1, -due)


@inline
def _precedences(model: Model, state: State, draft: Draft, row: int, side: int, t: int) -> None:
    """Each predecessor that ends at t or later clashes with the option; the rest do not fit."""
    low, end = state.low, state.low[side] + model.duration[side >> 1]
    first, stop = sort_row(model, state, row)
    place, work, due = stop, 0, UNBOUNDED
    while place > first and (work == 0 or low[model.member[place]] + work < t):
        place -= 1
        other = model.member[place]
        if _precedes(model, state, other, side):
            work, due = work + model.duration[other >> 1], max(due, -low[other ^ 1])
    for other in model.member[first:stop]:
        if low[other] + model.duration[other >> 1] >= t and _precedes(model, state, other, side):
            _clash(model, state, draft, row, other, side, t, end)
            return
    if _overload_up_to(model, state, draft, row, side, due):
        return
    for other in model.member[place:stop]:
        if -low[other ^ 1] >= t and _precedes(model, state, other, side):
            draft.given[other ^ 1] = 1 - t
    found = _overload_up_to(model, state, draft, row, side, t - 1)
    assert found
    for other in model.member[place:stop]:
        if other != side and draft.given[other ^ 1] != UNBOUNDED:
            ends_late = t - model.duration[other >> 1]
            draft.given[other ^ 1], draft.given[other] = UNBOUNDED, ends_late
            _clash(model, state, draft, row, other, side, t, end)
            draft.given[other] = UNBOUNDED
            _put_split(model, draft, other, ends_late)


@inline
def _precedes(model: Model, state: State, other: int, side: int) -> bool:
    latest_start = -state.low[other ^ 1] - model.duration[other >> 1]
    detectable = latest_start < state.low[side] + model.duration[side >> 1]
    return bool(other != side and detectable and is_present(model, state, other))


@inline
def _clash(
    model: Model, state: State, draft: Draft, row: int, other: int, side: int, t: int, end: int
) -> None:
    """The other runs from its latest start to t, and the option from t - 1 to its earliest end.

    Any time between that start and that end will do for both, so take one that is wanted anyway.
    """
    length = model.duration[other >> 1]
    latest_start, wanted = -state.low[other ^ 1] - length, -draft.want[other ^ 1] - length
    wanted_end = draft.want[side] + model.duration[side >> 1]
    if wanted < end:
        time = wanted
    else:
        time = wanted_end - 1 if wanted_end > latest_start else (latest_start + end) // 2
    _overload(model, state, draft, row, side, min(time, t - 1), max(t, time + 1))


@inline
def _put_split(model: Model, draft: Draft, side: int, bound: int) -> None:
    """A split whose first branch has this bound, for an option that is known to be chosen."""
    operation = model.operation[side >> 1]
    if side & 1:
        put(draft, BEFORE, operation, 1 - bound - model.duration[side >> 1], 0)
    else:
        put(draft, FROM, operation, bound, 0)


@inline
def _work(model: Model, draft: Draft, low: Ints, side: int, a: int, b: int) -> int:
    length = model.duration[side >> 1]
    head, tail = max(low[side], draft.given[side]), max(low[side ^ 1], draft.given[side ^ 1])
    return max(0, min(length, b - a, head + length - a, b + tail + length))


@routine
def _overload_up_to(
    model: Model, state: State, draft: Draft, row: int, chosen: int, b: int
) -> bool:
    """Write the shortest overload that ends at b, if there is one, of `chosen` and what is due."""
    first, end = sort_row(model, state, row)
    work = 0
    for place in range(end - 1, first - 1, -1):
        side = model.member[place]
        if side != chosen:
            if -max(state.low[side ^ 1], draft.given[side ^ 1]) > b:
                continue
            if not is_present(model, state, side):
                continue
            work += model.duration[side >> 1]
        a = min(state.low[side], b)
        if work + (0 if chosen == NONE else _work(model, draft, state.low, chosen, a, b)) > b - a:
            _overload(model, state, draft, row, chosen, a, b)
            return True
    return False


@routine
def _overload(
    model: Model, state: State, draft: Draft, row: int, chosen: int, a: int, b: int
) -> None:
    """Write an overload. Its excess goes to wanting fewer bounds, and the rest to weaker ones."""
    members = model.member[model.member_start[row] : model.member_start[row + 1]]
    excess = a - b - 1
    for side in members:
        counts = side == chosen or is_present(model, state, side)
        draft.work[side] = _work(model, draft, state.low, side, a, b) if counts else 0
        excess += draft.work[side]
    assert excess >= 0
    for side in members:
        if draft.work[side]:
            dear = draft.work[side] - _work(model, draft, draft.want, side, a, b)
            if 0 < dear <= excess:
                draft.work[side], excess = draft.work[side] - dear, excess - dear
    a, b = a - excess // 2, b + (excess - excess // 2)
    for side in members:
        work, option = draft.work[side], side >> 1
        if work:
            want(draft, side, a + work - model.duration[option])
            want(draft, side ^ 1, work - b - model.duration[option])
            operation = model.operation[option]
            for other in range(model.option_start[operation], model.option_start[operation + 1]):
                if other != option and side != chosen:
                    want(draft, 2 * other, ABSENT)
    if row & 1:
        a, b = -b, -a
    put(draft, OVERLOAD, row >> 1, a, b)
