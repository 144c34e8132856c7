"""The remedy against creeping windows.

In a cyclic shop, settled orders and maximal waits may form a cycle that is too short by one tick.
The windows then shrink by a tick a lap, until one is empty. So a propagation that runs long is
tested for such a cycle, by Bellman and Ford's method, and fails at once.

The rules on sets can creep too, and no such test sees that. So if it runs longer still, it becomes
*calm*: it drops them, and ends with the others. Those are enough to tell a schedule.
"""

from jsbound.bnb.propagation._state import (
    CALM,
    FIRST_OPTION,
    FIRST_SUCCESSOR,
    LENGTH,
    SETTLED,
    Layout,
    State,
)
from jsbound.bnb.propagation._vector import lane_count
from jsbound.bnb.propagation.rules._gaps import (
    DIRECT,
    FIRST_USER,
    Gaps,
    Lineup,
    are_neighbours,
    can_precede,
    direct_setup,
    gap,
    line_up,
)
from jsbound.bnb.propagation.rules._rule import LEAVER, OPERATION
from jsbound.bnb.propagation.rules._trains import Tracks, latest_start
from jsbound.core import NONE, Ints
from jsbound.runtime import inline, routine, signed

_TESTS_UNTIL_CALM = 3
_START, _PARENT, _MARK = range(3)  # columns of Lineup.paths


@inline
def watch_for_creeping(
    gaps: Gaps, lineup: Lineup, layout: Layout, state: State, frame: int
) -> bool:
    """Call it for each operation that is settled."""
    state.agenda[SETTLED] += 1
    if state.agenda[SETTLED] < gaps.patience or state.agenda[SETTLED] % gaps.patience:
        return True
    state.agenda[CALM] = state.agenda[SETTLED] >= _TESTS_UNTIL_CALM * gaps.patience
    return not _has_cycle(gaps, lineup, layout, state, frame)


@routine
def _has_cycle(gaps: Gaps, lineup: Lineup, layout: Layout, state: State, frame: int) -> bool:
    """Raise a copy of the heads along all arcs, until they rest or their parents form a cycle."""
    paths = lineup.paths
    for operation in range(len(paths)):
        paths[operation, _START], paths[operation, _PARENT] = state.cells[operation], NONE
    while (
        _along_arcs(gaps, paths, layout, state, frame)
        | _along_orders(gaps, lineup, layout, state, frame)
        | _along_trains(gaps.tracks, paths, layout, state, frame)
    ):
        for operation in range(len(paths)):
            paths[operation, _MARK] = NONE
        for first in range(len(paths)):
            at = first
            while at != NONE and paths[at, _MARK] == NONE:
                paths[at, _MARK], at = first, paths[at, _PARENT]
            if (at != NONE and paths[at, _MARK] == first) or paths[first, _START] > frame:
                return True
    return False


@inline
def _along_arcs(gaps: Gaps, paths: Ints, layout: Layout, state: State, frame: int) -> bool:
    links, cells, table, is_raised = layout.links, state.cells, layout.links.operations, False
    for earlier in range(len(paths)):
        longest = shortest = signed(cells[table[earlier, LENGTH]])
        for option in range(table[earlier, FIRST_OPTION], table[earlier + 1, FIRST_OPTION]):
            longest = max(longest, abs(cells[links.option_cells + 3 * option + LENGTH]))
        for arc in range(table[earlier, FIRST_SUCCESSOR], table[earlier + 1, FIRST_SUCCESSOR]):
            later = signed(links.successors[arc])
            is_raised |= _relax(paths, earlier, later, shortest + links.successor_lags[arc], frame)
            is_raised |= _relax(paths, later, earlier, -longest - gaps.max_wait[earlier], frame)
    return is_raised


@inline
def _along_orders(gaps: Gaps, lineup: Lineup, layout: Layout, state: State, frame: int) -> bool:
    is_raised = False
    for row in gaps.rows:
        present = line_up(gaps, lineup, layout, state, frame, row)
        for a in lineup.present[:present]:
            seat = gaps.seats[row[FIRST_USER] + a]
            stay = signed(state.cells[seat[LENGTH]]) if seat[LEAVER] == seat[OPERATION] else 0
            for b in lineup.present[:present]:
                pair = signed(a), signed(b)
                if a != b and not can_precede(gaps, lineup, row, pair[1], pair[0]):
                    least = gap(gaps, row, *pair)
                    if row[DIRECT] != NONE and are_neighbours(
                        gaps, lineup, layout, state, row, pair
                    ):
                        least = max(least, direct_setup(gaps, row, *pair))
                    later = signed(gaps.seats[row[FIRST_USER] + b, OPERATION])
                    is_raised |= _relax(
                        lineup.paths, signed(seat[LEAVER]), later, stay + least, frame
                    )
    return is_raised


@inline
def _along_trains(tracks: Tracks, paths: Ints, layout: Layout, state: State, frame: int) -> bool:
    is_raised = False
    for train, first in enumerate(tracks.first):
        latest, lanes = latest_start(layout, state, frame, first), lane_count(tracks.since)
        for at in range(tracks.offsets[train] * lanes, tracks.offsets[train + 1] * lanes):
            if tracks.since[at] <= frame:
                other = tracks.first[tracks.others[at // lanes] + at % lanes]
                if state.cells[other] - latest > tracks.since[at]:
                    is_raised |= _relax(paths, first, other, signed(tracks.until[at]), frame)
    return is_raised


@inline
def _relax(paths: Ints, source: int, target: int, length: int, frame: int) -> bool:
    start = min(paths[source, _START] + length, frame + 1)
    if start <= paths[target, _START]:
        return False
    paths[target, _START], paths[target, _PARENT] = start, source
    return True
