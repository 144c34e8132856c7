"""Running all the rules to their fixpoint. They are monotone, so the order does not matter."""

from jsbound.bnb.propagation._machine import filter_row
from jsbound.bnb.propagation._nogoods import Watches, forget, wake
from jsbound.bnb.propagation._state import GROUPS, STALE, WOKEN, Layout, State
from jsbound.bnb.propagation._vector import lowest_bit, unsigned
from jsbound.core import Ints
from jsbound.runtime import inline, peek, routine


@inline
def reset(layout: Layout, state: State, watches: Watches, horizon: int) -> bool:
    """Go back to job order alone, with no nogoods. Return False if a job is too long."""
    forget(state, watches)
    abandon(state)
    longest = 0
    for slot in range(state.heads.size):
        state.heads[slot] = layout.job_heads[slot]
        longest = max(longest, layout.job_heads[slot] + layout.duration[slot])
    state.agenda[STALE] = state.agenda[STALE + 1] = (1 << GROUPS) - 1
    return longest <= horizon


@routine
def propagate(layout: Layout, state: State, watches: Watches, horizon: int, stop: Ints) -> bool:
    """Return False if there is no schedule. Otherwise reach the fixpoint, unless `stop` is set.

    It sweeps the stale rows of one direction, then those of the other. That takes a third fewer
    rows than to settle each machine, or each direction, before going on.
    """
    agenda = state.agenda
    side, group = 0, -1
    while not peek(stop, 0):
        if agenda[WOKEN]:
            agenda[WOKEN] -= 1
            slot = state.woken[unsigned(agenda[WOKEN])]
            state.awake[slot] = 0
            if not wake(layout, state, watches, horizon, slot + 0):
                return False
        elif agenda[STALE] | agenda[STALE + 1]:
            ahead = agenda[unsigned(STALE + side)] >> (group + 1) << (group + 1)
            side ^= (ahead == 0) & (agenda[unsigned(STALE + 1 - side)] != 0)
            group = lowest_bit(ahead if ahead else agenda[unsigned(STALE + side)])
            agenda[unsigned(STALE + side)] &= ~(1 << group)
            row = 2 * group + side
            while row < len(layout.rows):
                if not filter_row(layout, state, horizon, row):
                    return False
                row += 2 * GROUPS
        else:
            break
    return True


@inline
def abandon(state: State) -> None:
    """Drop the work that a failure left undone."""
    for index in range(state.agenda[WOKEN]):
        state.awake[state.woken[index]] = 0
    state.agenda[STALE] = state.agenda[STALE + 1] = state.agenda[WOKEN] = 0
