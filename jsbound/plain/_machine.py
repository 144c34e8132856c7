"""The rules of one row: detectable precedences, overload and edge finding."""

from jsbound.core import NONE
from jsbound.plain._model import Model
from jsbound.plain._slots import COMMON, DEADLINE, GIVES, HEAD, LENGTH, OWNER, TAKER, load_slots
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
from jsbound.runtime import inline

# The rules are tried for _LANES slots at once, in a loop that compiles to vector instructions.
# It does so only if its arrays are parts of one, at these constant offsets.
_LANES = 8
_SELF, _END, _LIMIT, _AFTER, _DUE, _CROWDED, LANES_SIZE = range(0, 7 * _LANES, _LANES)

_GO_ON, _STOP, _FAILED = range(3)


@inline
def machine_rules(model: Model, state: State, row: int) -> bool:
    """For each slot k, one pass by rising head gives the earliest completion time of three sets.

    `_AFTER` is that of the slots whose latest start is before k's earliest end, which k must
    follow. `_DUE` is that of the slots due by k's deadline, and `_CROWDED` adds the worst
    outsider: only if that passes the deadline can edge finding deduce something.
    """
    count, slots, lanes = load_slots(model, state, row), state.slots, state.lanes
    for block in range(0, count, _LANES):
        used = min(_LANES, count - block)
        for k in range(used):
            slot = slots[block + k]
            lanes[_SELF + k], lanes[_LIMIT + k] = slot[OWNER], slot[DEADLINE]
            lanes[_END + k] = slot[HEAD] + slot[LENGTH]
        for k in range(_AFTER, LANES_SIZE):
            lanes[k] = UNBOUNDED
        for j in range(count):
            owner, head, length = slots[j, OWNER], slots[j, HEAD], slots[j, LENGTH]
            deadline = slots[j, DEADLINE] if slots[j, GIVES] else ABSENT
            for k in range(_LANES):
                after, due, limit = lanes[_AFTER + k], lanes[_DUE + k], lanes[_LIMIT + k]
                precedes = (deadline - length < lanes[_END + k]) & (lanes[_SELF + k] != owner)
                lanes[_AFTER + k] = max(after, head) + length if precedes else after
                joined, is_due = max(due, head) + length, deadline <= limit
                lanes[_DUE + k] = joined if is_due else due
                crowded = lanes[_CROWDED + k] + (length if is_due else 0)
                lanes[_CROWDED + k] = max(crowded, joined) if head + length <= limit else crowded
        for k in range(used):
            limit, due = lanes[_LIMIT + k], lanes[_DUE + k]
            if due > limit:
                return fail(state, (OVERLOADED, row, limit))
            outcome = _deduce(model, state, block + k, lanes[_AFTER + k], (PRECEDED, row, 0))
            if outcome == _GO_ON and lanes[_CROWDED + k] > limit:
                outcome = _edge_finding(model, state, row, count, limit, due)
            if outcome != _GO_ON:
                return outcome == _STOP
    return True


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
