"""Running all the rules to their fixpoint. They are monotone, so the order does not matter."""

from jsbound.bnb.propagation._nogoods import Watches, forget, wake
from jsbound.bnb.propagation._state import (
    CALM,
    DESKS,
    GROUPS,
    RULES_DUE,
    SETTLED,
    STALE,
    WOKEN,
    Layout,
    State,
    mark_stale,
)
from jsbound.bnb.propagation._vector import lowest_bit, unsigned
from jsbound.bnb.propagation.rules import (
    RULES,
    earliest_overlap,
    filter_rows,
    first_split,
    follow,
    on_row,
    reset_windows,
    settler,
    sweep,
    unsettle,
)
from jsbound.core import NONE, Ints
from jsbound.runtime import inline, peek, routine, signed

_sweep_rules, _rule_violation = sweep(RULES), first_split(RULES)
_settle, _row_rules = settler(follow(RULES)), on_row(RULES)


@inline
def reset(layout: Layout, state: State, horizon: int) -> bool:
    """Go back to the root, with no nogoods. Return False if a job or a date does not fit."""
    forget(state)
    abandon(layout, state)
    mark_stale(state, (1 << GROUPS) - 1)
    return reset_windows(layout, state, horizon)


@routine
def propagate(layout: Layout, state: State, watches: Watches, frame: int, stop: Ints) -> bool:
    """Return False if there is no schedule. Otherwise reach the fixpoint, unless `stop` is set.

    Cheap rules go first. It sweeps the stale rows of one direction, then those of the other.
    That takes a third fewer rows than to settle each machine, or each direction, before going on.
    """
    agenda = state.agenda
    agenda[SETTLED] = agenda[CALM] = 0
    row = -2  # the latest
    while not peek(stop, 0):
        if not _settle(layout, state, frame):
            return False
        if agenda[WOKEN]:
            agenda[WOKEN] -= 1
            slot = state.woken[unsigned(agenda[WOKEN])]
            state.awake[slot] = 0
            if not wake(layout, state, watches, frame, signed(slot)):
                return False
        elif agenda[STALE] | agenda[STALE + 1]:
            row = first = _take_stale(agenda, row)
            second = len(layout.rows)
            if agenda[STALE] | agenda[STALE + 1]:
                row = second = _take_stale(agenda, row)
            if not _filter_groups(layout, state, frame, min(first, second), max(first, second)):
                return False
        elif agenda[RULES_DUE]:
            agenda[RULES_DUE] = 0
            if not _sweep_rules(layout, state, frame):
                return False
        else:
            break
    return True


@inline
def _take_stale(agenda: Ints, latest: int) -> int:
    """The first row of the next stale group in the sweep."""
    group, side = latest >> 1, latest & 1
    ahead = agenda[unsigned(STALE + side)] >> (group + 1) << (group + 1)
    side ^= (ahead == 0) & (agenda[unsigned(STALE + 1 - side)] != 0)
    group = lowest_bit(ahead if ahead else agenda[unsigned(STALE + side)])
    agenda[unsigned(STALE + side)] &= ~(1 << group)
    return 2 * group + side


@inline
def _filter_groups(layout: Layout, state: State, frame: int, first: int, second: int) -> bool:
    """Those of two rows, of which the second is higher, and may be past the last."""
    while first < len(layout.rows):
        numbers, count = (first, second), DESKS if second < len(layout.rows) else 1
        for at in range(count):
            if not _row_rules(layout, state, frame, numbers[at]):
                return False
        if not filter_rows(layout, state, frame, numbers, count):
            return False
        first, second = first + 2 * GROUPS, second + 2 * GROUPS
    return True


@inline
def violation(layout: Layout, state: State, frame: int) -> tuple[int, int]:
    """The decision to try first, as a code and a time. The code is NONE at a schedule."""
    code, time = _rule_violation(layout, state, frame)
    if code != NONE:
        return code, time
    slot, time = earliest_overlap(layout, state)
    return NONE if slot == NONE else 2 * layout.variable_of[slot], time


@inline
def abandon(layout: Layout, state: State) -> None:
    """Drop the work that a failure left undone."""
    unsettle(layout, state)
    for index in range(state.agenda[WOKEN]):
        state.awake[state.woken[index]] = 0
    state.agenda[STALE] = state.agenda[STALE + 1] = state.agenda[WOKEN] = 0
