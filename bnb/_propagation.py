"""Running all the rules to their fixpoint. They are monotone, so the order does not matter."""

from jsbound.bnb._machine import filter_row
from jsbound.bnb._nogoods import Watches, forget, wake
from jsbound.bnb._state import PUT, TAKEN, WOKEN, Layout, State, enqueue
from jsbound.bnb._vector import unsigned
from jsbound.core._instance import Ints
from jsbound.core._jit import inline, routine
from jsbound.core._stop import peek


@inline
def reset(layout: Layout, state: State, watches: Watches, horizon: int) -> bool:
    """Go back to job order alone, with no nogoods. Return False if a job is too long."""
    forget(state, watches)
    abandon(state)
    half = state.heads.size // 2
    longest = 0
    for slot in range(2 * half):
        state.heads[slot] = layout.job_heads[slot]
        longest = max(longest, layout.job_heads[slot] + layout.duration[slot])
    for row in range(len(layout.rows)):
        enqueue(state, row)
    return longest <= horizon


@routine
def propagate(layout: Layout, state: State, watches: Watches, horizon: int, stop: Ints) -> bool:
    """Return False if there is no schedule. Otherwise reach the fixpoint, unless `stop` is set."""
    agenda = state.agenda
    while not peek(stop, 0):
        if agenda[WOKEN]:
            agenda[WOKEN] -= 1
            slot = state.woken[unsigned(agenda[WOKEN])]
            state.awake[slot] = 0
            if not wake(layout, state, watches, horizon, slot + 0):
                return False
        elif agenda[TAKEN] < agenda[PUT]:
            row = state.queue[unsigned(agenda[TAKEN] & (state.queue.size - 1))]
            agenda[TAKEN] += 1
            state.queued[row] = 0
            if not filter_row(layout, state, horizon, row + 0):
                return False
        else:
            break
    return True


@inline
def abandon(state: State) -> None:
    """Drop the work that a failure left undone."""
    for row in range(state.queued.size):
        state.queued[row] = 0
    state.agenda[TAKEN] = state.agenda[PUT]
    for index in range(state.agenda[WOKEN]):
        state.awake[state.woken[index]] = 0
    state.agenda[WOKEN] = 0
