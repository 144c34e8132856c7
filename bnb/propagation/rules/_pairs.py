"""The pair rule, for set-ups, blocking and maximal waits.

If a cannot come before b, then it starts after b has left, plus the gap; and b leaves by a's latest
start, less the gap. The gap is the shortest set-up, through any other operations. Where the direct
set-up is longer, it is charged as soon as no other operation fits between the two.
"""

from jsbound.bnb.propagation._state import CALM, HEAD, LENGTH, QUEUED, TAIL, Layout, State
from jsbound.bnb.propagation._vector import (
    bits,
    lane_count,
    load,
    lowest_bit,
    maximum,
    splat,
    store,
    unsigned,
)
from jsbound.bnb.propagation.rules._arcs import raise_cell
from jsbound.bnb.propagation.rules._cycles import watch_for_creeping
from jsbound.bnb.propagation.rules._families import filter_by_families
from jsbound.bnb.propagation.rules._gaps import (
    BY_TRAINS,
    DIRECT,
    EARLIEST,
    FIRST_USER,
    GAPS_FROM,
    GAPS_TO,
    IS_ENOUGH,
    TOURS,
    USERS,
    Gaps,
    Lineup,
    are_neighbours,
    can_precede,
    direct_setup,
    gap,
    line_up,
    new_gaps,
    sort_present,
)
from jsbound.bnb.propagation.rules._lags import start_by
from jsbound.bnb.propagation.rules._rule import LEAVER, OPERATION, Rule
from jsbound.bnb.propagation.rules._trains import filter_trains, note_move
from jsbound.core import CYCLIC_FEATURES, NO_DATE, NONE, Ints
from jsbound.runtime import inline, signed


def _on_row(
    gaps: Gaps, lineup: Lineup, layout: Layout, state: State, frame: int, number: int
) -> bool:
    """The pair rule works in both directions at once, so a mirrored row does not need it."""
    row = gaps.rows[unsigned(number >> 1)]
    lineup.is_due[unsigned(number)] = 1
    if not row[USERS] or row[BY_TRAINS] or number & 1:
        return True
    present = line_up(gaps, lineup, layout, state, frame, row)
    return _filter_pairs(gaps, lineup, layout, state, frame, row, present)


def _follow(
    gaps: Gaps, lineup: Lineup, layout: Layout, state: State, frame: int, operation: int
) -> bool:
    if not gaps.patience:
        return True
    note_move(gaps.tracks, lineup.trains, operation)
    return watch_for_creeping(gaps, lineup, layout, state, frame)


def _at_rest(gaps: Gaps, lineup: Lineup, layout: Layout, state: State, frame: int) -> bool:
    """The dearer rules. The first deduction goes back to the cheap ones."""
    if not filter_trains(gaps.tracks, lineup.trains, layout, state, frame):
        return False
    for number in range(0 if state.agenda[CALM] else lineup.is_due.size):
        row = gaps.rows[number >> 1]
        if state.agenda[QUEUED]:
            return True
        if row[TOURS] != NONE and lineup.is_due[number]:
            lineup.is_due[number], present = 0, line_up(gaps, lineup, layout, state, frame, row)
            if not filter_by_families(gaps, lineup, layout, state, frame, number, present):
                return False
    return state.agenda[QUEUED] > 0 or _charge_direct(gaps, lineup, layout, state, frame)


@inline
def _filter_pairs(
    gaps: Gaps, lineup: Lineup, layout: Layout, state: State, frame: int, row: Ints, present: int
) -> bool:
    values, lanes = gaps.values, lane_count(gaps.values)
    for block in range(0, row[USERS], lanes):
        leaves, latest = load(lineup.leaves, block), load(lineup.latest, block)
        position = load(gaps.positions, block)
        head, rest = load(values, row[EARLIEST] + block), splat(values, 0)
        for index in range(present):
            j = lineup.present[unsigned(index)]
            lists, is_other = (
                gaps.users[unsigned(row[FIRST_USER] + j)],
                position != splat(values, j),
            )
            to_j, latest_of_j = (
                load(values, lists[GAPS_FROM] + block),
                splat(values, lineup.latest[j]),
            )
            after_j = splat(values, lineup.leaves[j]) + load(values, lists[GAPS_TO] + block)
            head = maximum(head, (leaves + to_j > latest_of_j) & is_other & after_j)
            before_j = splat(values, frame) - latest_of_j + to_j
            rest = maximum(rest, (after_j > latest) & is_other & before_j)
        store(lineup.new, 0, head)
        store(lineup.new, lanes, rest)
        is_raised = (head > load(lineup.heads, block)) | (rest > load(lineup.rests, block))
        raised = bits(is_raised & (splat(values, row[USERS]) > position))
        while raised:
            lane = lowest_bit(raised)
            raised &= raised - 1
            bounds = signed(lineup.new[unsigned(lane)]), signed(lineup.new[unsigned(lanes + lane)])
            if not _narrow(gaps, layout, state, frame, row[FIRST_USER] + block + lane, bounds):
                return False
    return True


@inline
def _narrow(
    gaps: Gaps, layout: Layout, state: State, frame: int, user: int, bounds: tuple[int, int]
) -> bool:
    """Give a user a head, and a least time from its leaving to the frame."""
    seat, (head, rest) = gaps.seats[unsigned(user)], bounds
    length = state.cells[seat[LENGTH]]
    if length == 0 or (length < 0 and state.agenda[CALM]):
        return True
    is_staying = length > 0 and seat[LEAVER] != seat[OPERATION]
    return (
        raise_cell(layout, state, frame, signed(seat[HEAD]), head)
        and raise_cell(layout, state, frame, signed(seat[TAIL]), rest)
        and (not is_staying or start_by(layout, state, frame, signed(seat[LEAVER]), frame - rest))
    )


@inline
def _charge_direct(gaps: Gaps, lineup: Lineup, layout: Layout, state: State, frame: int) -> bool:
    for row in gaps.rows:
        if not row[USERS] or row[DIRECT] == NONE:
            continue
        present = line_up(gaps, lineup, layout, state, frame, row)
        for second in range(present):
            b = signed(lineup.present[second])
            for first in range(present):  # b itself stands for time 0
                a = NONE if first == second else signed(lineup.present[first])
                if a != NONE and can_precede(gaps, lineup, row, b, a):
                    continue
                setup, left = direct_setup(gaps, row, a, b), 0 if a == NONE else lineup.leaves[a]
                rest = frame - lineup.latest[b] + setup
                matters = left + setup > lineup.heads[b] or (a != NONE and rest > lineup.rests[a])
                if matters and are_neighbours(gaps, lineup, layout, state, row, (a, b)):
                    for user, bounds in ((b, (left + setup, 0)), (a, (0, rest))):
                        at = row[FIRST_USER] + user
                        if user != NONE and not _narrow(gaps, layout, state, frame, at, bounds):
                            return False
    return True


def _violation(
    gaps: Gaps, lineup: Lineup, layout: Layout, state: State, frame: int
) -> tuple[int, int]:
    """Take the earliest user that starts too soon after its neighbour, and settle an order.

    That is their own, or else one of either with a third, which may yet come between them. The
    first branch keeps the order of the heads. The second gains a duration, so it cannot creep.
    """
    code, time, earliest = NONE, NONE, NO_DATE
    for row in gaps.rows:
        present = line_up(gaps, lineup, layout, state, frame, row)
        sort_present(lineup, lineup.heads, present)
        a, b = _too_close(gaps, lineup, row, present)
        if b != NONE and lineup.heads[b] < earliest:
            earliest = lineup.heads[b]
            sooner, later = _open_order(gaps, lineup, row, present, a, b)
            code = 2 * signed(gaps.seats[row[FIRST_USER] + sooner, OPERATION]) + 1
            time = lineup.leaves[later] + gap(gaps, row, later, sooner)
    return code, time


@inline
def _too_close(gaps: Gaps, lineup: Lineup, row: Ints, present: int) -> tuple[int, int]:
    a, left = NONE, 0
    for b in lineup.present[:present]:
        least = 0 if a == NONE else gap(gaps, row, a, signed(b))
        if row[DIRECT] != NONE:
            least = max(least, direct_setup(gaps, row, a, signed(b)))
        if lineup.heads[b] < left + least:
            return a, signed(b)
        a, left = signed(b), signed(lineup.leaves[b])
    return NONE, NONE


@inline
def _open_order(
    gaps: Gaps, lineup: Lineup, row: Ints, present: int, a: int, b: int
) -> tuple[int, int]:
    """Two users by rising head, of which the later could come first. One of them is a or b."""
    if a != NONE and can_precede(gaps, lineup, row, b, a):
        return a, b
    is_passed = False
    for index in range(present):
        other = signed(lineup.present[index])
        if is_passed and can_precede(gaps, lineup, row, other, b):
            return b, other
        is_passed |= other == b
        if not is_passed and other != a and can_precede(gaps, lineup, row, a, other):
            return other, a
    raise AssertionError("the direct set-up would have been charged")


PAIRS = Rule(
    new_gaps,
    propagate=_at_rest,
    follow=_follow,
    on_row=_on_row,
    violation=_violation,
    takes_over=lambda gaps: gaps.rows[:, IS_ENOUGH] > 0,
    features=("set-ups", *CYCLIC_FEATURES),
)
