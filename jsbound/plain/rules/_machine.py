"""The rules of one row: detectable precedences, overload and edge finding.

Each deduction is explained as a few splits whose leaves are overloads. Times run in the row's
direction. A slot's GIVEN_HEAD and GIVEN_DEADLINE are what the splits around the line that is being
written assume of it, and so need not be wanted.
"""

from typing import NamedTuple

import numpy as np

from jsbound.core import NONE, Ints
from jsbound.plain._draft import Draft, put, want
from jsbound.plain._lines import BEFORE, FROM, OVERLOAD
from jsbound.plain._model import Model
from jsbound.plain._state import (
    ABSENT,
    EDGE_FOUND,
    OVERLOADED,
    PRECEDED,
    UNBOUNDED,
    Reason,
    State,
    fail,
    raise_bound,
    require_room,
)
from jsbound.plain.rules._slots import (
    COMMON,
    DEADLINE,
    GIVEN_DEADLINE,
    GIVEN_HEAD,
    GIVER,
    GIVES,
    HEAD,
    LENGTH,
    OWNER,
    TAKER,
    is_held,
    load_slots,
)
from jsbound.runtime import inline, routine

_GO_ON, _STOP, _FAILED = range(3)


@inline
def machine_rules(model: Model, state: State, row: int) -> bool:
    """Only slots that give make up a set, and where there is a choice of machines they are few."""
    count, slots, givers = load_slots(model, state, row), state.slots, 0
    for j in range(count):
        if slots[j, GIVES]:
            slots[givers, GIVER], givers = j, givers + 1
    for k in range(count if givers else 0):
        outcome = _deduce(model, state, k, _after(slots, givers, k), (PRECEDED, row, 0))
        if outcome == _GO_ON and slots[k, GIVES]:
            limit = slots[k, DEADLINE]
            due, crowded = _due_by(slots, count, limit)
            if due > limit:
                return fail(state, (OVERLOADED, row, limit))
            if crowded > limit:
                outcome = _edge_finding(model, state, row, count, limit, due)
        if outcome != _GO_ON:
            return outcome == _STOP
    return True


@inline
def _after(slots: Ints, givers: int, k: int) -> int:
    """The earliest completion of the slots whose latest start is before k's earliest end."""
    owner, end, after = slots[k, OWNER], slots[k, HEAD] + slots[k, LENGTH], UNBOUNDED
    for place in range(givers):
        j = np.uint64(slots[place, GIVER])
        precedes = (slots[j, DEADLINE] - slots[j, LENGTH] < end) & (slots[j, OWNER] != owner)
        joined = max(after, slots[j, HEAD]) + slots[j, LENGTH]
        after = joined if precedes else after
    return after


@inline
def _due_by(slots: Ints, count: int, limit: int) -> tuple[int, int]:
    """The earliest completion of the slots that are due by `limit`, and with the worst outsider.

    Only if the latter passes the limit can edge finding deduce something.
    """
    due = crowded = UNBOUNDED
    for j in range(count):
        head, length = slots[j, HEAD], slots[j, LENGTH]
        is_due = (slots[j, GIVES] != 0) & (slots[j, DEADLINE] <= limit)
        joined = max(due, head) + length
        due = joined if is_due else due
        crowded += length if is_due else 0
        crowded = max(crowded, joined if head + length <= limit else UNBOUNDED)
    return due, crowded


@inline
def _edge_finding(model: Model, state: State, row: int, count: int, limit: int, due: int) -> int:
    """An outsider that cannot end by `limit` with the set that is due by then starts after it."""
    slots, earlier, later = state.slots, UNBOUNDED, 0
    for j in range(count):
        if slots[j, GIVES] and slots[j, DEADLINE] <= limit:
            later += slots[j, LENGTH]
    for j in range(count):
        end = max(earlier, slots[j, HEAD]) + slots[j, LENGTH]
        if slots[j, GIVES] and slots[j, DEADLINE] <= limit:
            earlier, later = end, later - slots[j, LENGTH]
        elif end + later > limit and slots[j, COMMON] > limit:
            outcome = _deduce(model, state, j, due, (EDGE_FOUND, row, limit))
            if outcome != _GO_ON:
                return outcome
    return _GO_ON


@inline
def _deduce(model: Model, state: State, slot: int, bound: int, reason: Reason) -> int:
    """A deduction is explained from the windows just before it, so the slots must hold until then.

    They do, unless a common part loses an option and grows. Then the pass stops, and is made anew.
    """
    side = state.slots[slot, TAKER]
    if bound <= state.slots[slot, HEAD] or side == NONE:
        return _GO_ON
    require_room(state, 1)
    if not raise_bound(model, state, side, bound, reason):
        return _FAILED
    return _STOP if state.low[side] == ABSENT and state.slots[slot, COMMON] != ABSENT else _GO_ON


class _Case(NamedTuple):
    row: int
    slots: Ints
    chosen: int  # the slot that is assumed to start too soon, or NONE
    owner: int  # its operation


@routine
def refute_on_row(
    model: Model, state: State, draft: Draft, side: int, bound: int, reason: Reason
) -> None:
    """Refute that the side's option is chosen and starts before `bound`; or, for NONE, the node."""
    kind, row, due = reason
    slots, chosen, owner = state.slots[: load_slots(model, state, row)], NONE, NONE
    for j in range(len(slots)):
        slots[j, GIVEN_HEAD], slots[j, GIVEN_DEADLINE] = UNBOUNDED, ABSENT
        if side != NONE and slots[j, TAKER] == side:
            chosen, owner = j, slots[j, OWNER]
            slots[j, GIVEN_DEADLINE] = bound - 1 + slots[j, LENGTH]
    case = _Case(row, slots, chosen, owner)
    if kind == PRECEDED:
        found = _explain_precedences(model, draft, case, bound)
    else:
        found = _overload_up_to(model, draft, case, due)
        found = found or (kind == EDGE_FOUND and _explain_edge(model, draft, case, due))
    assert found


@inline
def _explain_edge(model: Model, draft: Draft, case: _Case, due: int) -> bool:
    """If the option ends by the set's deadline, both do not fit. If not, it leaves too little."""
    slot = case.slots[case.chosen]
    slot[GIVEN_HEAD] = due + 1 - slot[LENGTH]
    if_late = _overload_up_to(model, draft, case, due)
    slot[GIVEN_HEAD], slot[GIVEN_DEADLINE] = UNBOUNDED, due
    if_early = _overload_up_to(model, draft, case, due)
    _put_split(draft, slot, case.row ^ 1, -due)
    return if_late and if_early


@inline
def _explain_precedences(model: Model, draft: Draft, case: _Case, t: int) -> bool:
    """Each predecessor that ends at t or later clashes with the option; the rest do not fit."""
    slots = case.slots
    for j in range(len(slots)):
        if slots[j, HEAD] + slots[j, LENGTH] >= t and _precedes(case, j):
            _clash(model, draft, case, j, t)
            return True
    first, work, due = len(slots), 0, UNBOUNDED
    while first > 0 and (work == 0 or slots[first, HEAD] + work < t):
        first -= 1
        if _precedes(case, first):
            work, due = work + slots[first, LENGTH], max(due, slots[first, DEADLINE])
    if _overload_up_to(model, draft, case, due):
        return True
    for j in range(first, len(slots)):
        if slots[j, DEADLINE] >= t and _precedes(case, j):
            slots[j, GIVEN_DEADLINE] = t - 1
    found = _overload_up_to(model, draft, case, t - 1)
    for j in range(first, len(slots)):
        if slots[j, DEADLINE] >= t and _precedes(case, j):
            slots[j, GIVEN_HEAD], slots[j, GIVEN_DEADLINE] = t - slots[j, LENGTH], ABSENT
            _clash(model, draft, case, j, t)
            _put_split(draft, slots[j], case.row, slots[j, GIVEN_HEAD])
            slots[j, GIVEN_HEAD] = UNBOUNDED
    return found


@inline
def _gives(case: _Case, j: int) -> bool:
    return bool(case.slots[j, GIVES] and case.slots[j, OWNER] != case.owner)


@inline
def _precedes(case: _Case, j: int) -> bool:
    other, slot = case.slots[j], case.slots[case.chosen]
    return _gives(case, j) and bool(other[DEADLINE] - other[LENGTH] < slot[HEAD] + slot[LENGTH])


@inline
def _clash(model: Model, draft: Draft, case: _Case, j: int, t: int) -> None:
    """Slot j runs from its latest start to t, and the option from t - 1 to its earliest end.

    Any time between that start and that end will do for both, so take one that is wanted anyway.
    """
    other, slot = case.slots[j], case.slots[case.chosen]
    latest_start, end = other[DEADLINE] - other[LENGTH], slot[HEAD] + slot[LENGTH]
    time = _wanted_window(draft, other)[1] - other[LENGTH]
    if time >= end:
        time = _wanted_window(draft, slot)[0] + slot[LENGTH] - 1
    if time < latest_start:
        time = (latest_start + end) // 2
    _overload(model, draft, case, min(time, t - 1), max(t, time + 1))


@inline
def _put_split(draft: Draft, slot: Ints, row: int, head: int) -> None:
    """A split whose first branch gives the slot this head, in that row's direction."""
    if row & 1:
        put(draft, BEFORE, slot[OWNER], 1 - head - slot[LENGTH], 0)
    else:
        put(draft, FROM, slot[OWNER], head, 0)


@inline
def _wanted_window(draft: Draft, slot: Ints) -> tuple[int, int]:
    """The head and the deadline that cost no further lines."""
    if slot[TAKER] == NONE:
        return slot[HEAD], slot[DEADLINE]
    return draft.want[slot[TAKER]], -draft.want[slot[TAKER] ^ 1]


@inline
def _work(slot: Ints, window: tuple[int, int], a: int, b: int) -> int:
    """What the slot must do between a and b, if it has this window besides what is given."""
    head, deadline = max(window[0], slot[GIVEN_HEAD]), min(window[1], slot[GIVEN_DEADLINE])
    length = slot[LENGTH]
    return max(0, min(length, b - a, head + length - a, b - deadline + length))


@routine
def _overload_up_to(model: Model, draft: Draft, case: _Case, b: int) -> bool:
    """Write the shortest overload, if any, of the option and the slots that are due by b."""
    slots, work = case.slots, 0
    for j in range(len(slots) - 1, -1, -1):
        if j != case.chosen:
            if min(slots[j, DEADLINE], slots[j, GIVEN_DEADLINE]) > b or not _gives(case, j):
                continue
            work += slots[j, LENGTH]
        a, own = min(slots[j, HEAD], b), 0
        if case.chosen != NONE:
            slot = slots[case.chosen]
            own = _work(slot, (slot[HEAD], slot[DEADLINE]), a, b)
        if work + own > b - a:
            _overload(model, draft, case, a, b)
            return True
    return False


@routine
def _overload(model: Model, draft: Draft, case: _Case, a: int, b: int) -> None:
    """Write an overload. Its excess goes to wanting fewer bounds, and the rest to weaker ones."""
    slots, work, excess = case.slots, draft.work, a - b - 1
    for j in range(len(slots)):
        counts = j == case.chosen or _gives(case, j)
        work[j] = _work(slots[j], (slots[j, HEAD], slots[j, DEADLINE]), a, b) if counts else 0
        excess += work[j]
    assert excess >= 0
    for j in range(len(slots)):
        if work[j]:
            dear = work[j] - _work(slots[j], _wanted_window(draft, slots[j]), a, b)
            if 0 < dear <= excess:
                work[j], excess = work[j] - dear, excess - dear
    a, b = a - excess // 2, b + (excess - excess // 2)
    for j in range(len(slots)):
        if work[j]:
            _want_work(model, draft, case, j, a, b)
    put(draft, OVERLOAD, case.row >> 1, -b if case.row & 1 else a, -a if case.row & 1 else b)


@inline
def _want_work(model: Model, draft: Draft, case: _Case, j: int, a: int, b: int) -> None:
    """Want each option of the slot's operation to be absent, or to do its work between a and b."""
    slot, work = case.slots[j], draft.work[j]
    for option in range(model.option_start[slot[OWNER]], model.option_start[slot[OWNER] + 1]):
        side, length = 2 * option + (case.row & 1), model.duration[option]
        if side != slot[TAKER]:
            if j == case.chosen:
                continue
            if length < work or not is_held(model, option, case.row >> 1):
                want(draft, 2 * option, ABSENT)
                continue
        if slot[GIVEN_HEAD] + slot[LENGTH] < a + work:
            want(draft, side, a + work - length)
        if slot[GIVEN_DEADLINE] - slot[LENGTH] > b - work:
            want(draft, side ^ 1, work - b - length)
