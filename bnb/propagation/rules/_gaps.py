"""What the rules of order share: the least gap between two users of a resource, and their times.

A user *leaves* at its end, or if it blocks, when its job's next operation starts. So a can come
before b only if a's earliest leaving plus the gap from a to b is at most b's latest start.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jsbound.bnb.propagation._state import (
    FIRST_OPTION,
    HEAD,
    LENGTH,
    TAIL,
    Indices,
    Lanes,
    Layout,
    State,
    aligned,
)
from jsbound.bnb.propagation._users import MOST_FAMILIES, setups_on, trains_of
from jsbound.bnb.propagation._vector import lanes_of, unsigned
from jsbound.bnb.propagation.rules._rule import LEAVER, OPERATION, Places
from jsbound.bnb.propagation.rules._trains import Timetable, Tracks, new_tracks
from jsbound.core import FROM, LAG, NONE, Ints, Shop
from jsbound.runtime import inline, signed

MOST_TOURED = 128  # users of a resource; the rule of families is cubic in them

# Columns of Gaps.rows. WIDTH is its USERS in whole vectors. The next three are places in `values`,
# or NONE: of the shortest set-ups from time 0; of the direct ones, if any direct set-up of the row
# exceeds the shortest; and of a list for each set of kinds, of its tour with each user's added.
FIRST_USER, USERS, WIDTH, EARLIEST, DIRECT, TOURS, IS_ENOUGH, BY_TRAINS = range(8)
# Columns of Gaps.users. The first three are places in `values` of lists, with an entry for each
# user of the row: the gap from this user to that one, from that to this, and the direct set-up.
GAPS_TO, GAPS_FROM, DIRECT_TO, PAD, KIND_BIT = range(5)


class Lineup(NamedTuple):
    """Scratch: the times of one row's users."""

    heads: Lanes
    leaves: Lanes  # at the earliest
    latest: Lanes  # start
    rests: Lanes  # the least time from its leaving to the frame
    new: Lanes  # four lists
    present: Indices
    paths: Ints  # for the test of cycles, by operation
    trains: Timetable
    is_due: Ints  # by row: whether the rule of families has yet to see it


class Gaps(NamedTuple):
    rows: Ints  # by resource with rows; USERS is 0 if the one-machine rules are all that it needs
    seats: Indices
    users: Ints
    values: Lanes
    positions: Lanes  # 0, 1, 2 and so on
    max_wait: Ints
    patience: int  # the operations that a propagation may settle before it is tested for a cycle
    tracks: Tracks

    def new_scratch(self) -> Lineup:
        size, lane = self.positions.size, self.positions.dtype
        heads, leaves, latest, rests = (aligned(size, lane) for _ in range(4))
        lists = heads, leaves, latest, rests, aligned(4 * size, lane)
        paths = np.zeros((self.max_wait.size, 3), np.int64)
        is_due = aligned(2 * len(self.rows), np.int64)
        return Lineup(*lists, aligned(size, np.uint32), paths, self.tracks.new_scratch(), is_due)


_PATIENCE = 24  # times the operations


def new_gaps(shop: Shop, places: Places, weights: Sequence[Ints]) -> Gaps:
    users, lanes = places.users, lanes_of(places.lane)
    rows = np.zeros((places.resources.size, 8), np.int64)
    rows[:, [DIRECT, TOURS]] = NONE
    columns, parts, size = np.zeros((users.operation.size, 5), np.int64), [np.zeros(0, np.int64)], 0

    def put(lists: Ints) -> Ints:
        """Each in whole vectors. Return their places."""
        nonlocal size
        parts.append(np.pad(lists, ((0, 0), (0, -lists.shape[1] % lanes))).ravel())
        size += parts[-1].size
        return np.arange(size - parts[-1].size, size, parts[-1].size // len(lists))

    trains = trains_of(shop, users)
    never_waits = (shop.arcs[:, LAG] == shop.max_wait[shop.arcs[:, FROM]]).all()
    for row, resource in zip(rows, places.resources.tolist(), strict=True):
        if shop.capacity[resource] > 1 or not (shop.is_cyclic or resource in shop.changeovers):
            continue
        own, setups = users.of(resource), setups_on(shop, users, resource)
        kind, count = setups.kind, setups.kind.size
        row[:] = own.start, count, count + -count % lanes, NONE, NONE, NONE, False, False
        gaps, row[EARLIEST] = setups.shortest[:-1], put(setups.shortest[-1:, kind])[0]
        columns[own, GAPS_TO] = put(gaps[:, kind])[kind]
        columns[own, GAPS_FROM] = put(gaps.T[:, kind])[kind]
        if trains and never_waits and (trains.first[users.operation[own]] != NONE).all():
            row[IS_ENOUGH], row[BY_TRAINS] = True, resource not in shop.changeovers
        if (setups.direct > setups.shortest).any():
            lists = put(setups.direct[:, kind])
            columns[own, DIRECT_TO], row[DIRECT] = lists[kind], lists[-1]
        if setups.direct[:-1].any() and count <= MOST_TOURED:
            has_table = len(setups.direct) - 1 <= MOST_FAMILIES
            tours = setups.tours() if has_table else np.zeros(1, np.int64)
            columns[own, PAD] = setups.pads()[kind]
            columns[own, KIND_BIT] = bits = 1 << kind if has_table else 0 * kind
            row[TOURS] = put(tours[np.arange(tours.size)[:, None] | bits])[0]
            row[IS_ENOUGH] |= resource not in shop.downtime_resource
    values = aligned(size, places.lane)
    values[:] = np.minimum(np.concatenate(parts), places.frame + 1)
    positions = aligned(int(rows[:, WIDTH].max(initial=0)), places.lane)
    positions[:] = np.arange(positions.size)
    patience = _PATIENCE * shop.size if shop.is_cyclic else 0
    tracks = new_tracks(trains, shop.size, places)
    return Gaps(rows, places.seats, columns, values, positions, shop.max_wait, patience, tracks)


@inline
def line_up(gaps: Gaps, lineup: Lineup, layout: Layout, state: State, frame: int, row: Ints) -> int:
    """Fill in the times of a row of `gaps.rows`. List the present, and return their number."""
    cells, half, count = state.cells, layout.duration.size // 2, 0
    for user in range(row[USERS]):
        seat, at = gaps.seats[unsigned(row[FIRST_USER] + user)], unsigned(user)
        length, leaver = signed(cells[seat[LENGTH]]), seat[LEAVER]
        head, rest = cells[seat[HEAD]], signed(cells[seat[TAIL]])
        lineup.heads[at], lineup.leaves[at] = head, max(head + abs(length), cells[leaver])
        lineup.latest[at] = frame - rest - abs(length)
        if leaver != seat[OPERATION] and length > 0:
            rest = cells[unsigned(half + leaver)] + layout.duration[leaver]
        lineup.rests[at] = rest
        lineup.present[unsigned(count)] = user
        count += length > 0
    return count


@inline
def gap(gaps: Gaps, row: Ints, a: int, b: int) -> int:
    return signed(gaps.values[unsigned(gaps.users[unsigned(row[FIRST_USER] + a), GAPS_TO] + b)])


@inline
def can_precede(gaps: Gaps, lineup: Lineup, row: Ints, a: int, b: int) -> bool:
    return bool(lineup.leaves[unsigned(a)] + gap(gaps, row, a, b) <= lineup.latest[unsigned(b)])


@inline
def direct_setup(gaps: Gaps, row: Ints, a: int, b: int) -> int:
    """The row must have DIRECT. `a` is NONE for the set-up before the first operation."""
    first = row[DIRECT] if a == NONE else gaps.users[row[FIRST_USER] + a, DIRECT_TO]
    return signed(gaps.values[first + b])


@inline
def are_neighbours(
    gaps: Gaps, lineup: Lineup, layout: Layout, state: State, row: Ints, pair: tuple[int, int]
) -> bool:
    """Whether no other user fits between a pair. Its first may be NONE, for time 0."""
    (a, b), table = pair, layout.links.operations
    for other in range(row[USERS]):
        seat = gaps.seats[row[FIRST_USER] + other]
        if state.cells[seat[LENGTH]] == 0:  # but a hold may yet take time, by another option
            operation = signed(seat[OPERATION])
            chooses = table[operation, FIRST_OPTION] != table[operation + 1, FIRST_OPTION]
            left = layout.links.count_cells + layout.links.choosers[operation]
            if not (seat[HEAD] == operation and chooses and state.cells[left] != 1):
                continue
            return False
        is_after = a == NONE or can_precede(gaps, lineup, row, a, other)
        if other != a and other != b and is_after and can_precede(gaps, lineup, row, other, b):
            return False
    return True


@inline
def sort_present(lineup: Lineup, keys: Lanes, count: int) -> None:
    """By Shell's method, which for a few is insertion."""
    order, step = lineup.present, count
    while step > 1:
        step = step // 3 if step > 32 else 1
        for index in range(step, count):
            user, at = order[unsigned(index)], index
            while at >= step and keys[order[unsigned(at - step)]] > keys[user]:
                order[unsigned(at)], at = order[unsigned(at - step)], at - step
            order[unsigned(at)] = user
