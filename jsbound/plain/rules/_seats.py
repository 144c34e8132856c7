"""The users of a resource, as the rules of capacities and of orders see them.

Each option that holds the resource has a *seat*, and takes deductions. The seat is *present*, and
gives them too, once its operation has no other option. An operation with several such options has
one more seat, for what they have in common, which is present while it has no other kind left.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jsbound.core import NONE, Ints, offsets_of, owners_of
from jsbound.plain._draft import Draft, want
from jsbound.plain._model import Model, Setting
from jsbound.plain._state import ABSENT, PUSHED_UP_TO, SIZE, THOROUGH, UNBOUNDED, State
from jsbound.runtime import inline, routine

# Columns of `Seats.seats`. OPTION is NONE for a common seat. GIVER is the place in the row of the
# operation's seat that may be present.
OPERATION, OPTION, STAYS, GIVER = range(4)
# Rows of `Seats.times`. LATEST is a start, and LEAVES the earliest time to leave the resource.
STATE, HEAD, LENGTH, LATEST, LEAVES, SCRATCH = range(6)
GONE, OPEN, PRESENT = range(3)
_SCRATCH_ROWS = 4
_MIXER = 1_000_003


class Seats(NamedTuple):
    start: Ints  # of each row
    seats: Ints
    times: Ints  # of the row that was lined up last
    at_rest: Ints  # for each row and each of two rules, a hash of times that gave no deduction


class Case(NamedTuple):
    """What the splits around a leaf assume: an option is chosen, with these bounds."""

    operation: int
    option: int
    head: int
    tail: int


def new_seats(setting: Setting, rows: Sequence[Ints]) -> Seats:
    """Each row lists resources that count as one."""
    model, parts = setting.model, []
    holder = owners_of(model.held_start)
    is_real = model.operation[holder] < model.operations
    for resources in rows:
        options = holder[np.isin(model.held, resources) & is_real]
        owner = model.operation[options]
        stays = setting.shop.blocks[owner] & np.isin(model.machine[options], resources)
        _, first, user, count = np.unique(owner, True, True, True)
        common = first[count > 1]
        giver = np.where(count > 1, options.size + np.cumsum(count > 1) - 1, first)[user]
        own = np.column_stack((owner, options, stays, giver))
        parts.append(np.vstack((own, own[common])))
        parts[-1][options.size :, OPTION] = NONE
    sizes = [len(part) for part in parts]
    return Seats(
        start=offsets_of(sizes),
        seats=np.concatenate([np.zeros((0, GIVER + 1), np.int64), *parts]),
        times=np.zeros((SCRATCH + _SCRATCH_ROWS, max(sizes, default=0) + 1), np.int64),
        at_rest=np.full((len(parts), 2), NONE),
    )


@inline
def places(table: Seats, row: int) -> slice:
    return slice(table.start[row], table.start[row + 1])


@inline
def case_of(model: Model, side: int, bound: int) -> Case:
    """The opposite of a side's bound. For the side NONE, it assumes nothing."""
    if side == NONE:
        return Case(NONE, NONE, UNBOUNDED, UNBOUNDED)
    option = side >> 1
    other = 1 - bound - model.duration[option]
    head, tail = (other, UNBOUNDED) if side & 1 else (UNBOUNDED, other)
    return Case(model.operation[option], option, head, tail)


@inline
def given(model: Model, case: Case, side: int) -> int:
    if side >> 1 == case.option:
        return case.tail if side & 1 else case.head
    return ABSENT if model.operation[side >> 1] == case.operation else UNBOUNDED


@inline
def need(model: Model, draft: Draft, case: Case, side: int, bound: int) -> None:
    if bound > given(model, case, side):
        want(draft, side, bound)


@routine
def line_up(table: Seats, model: Model, low: Ints, case: Case, row: int) -> int:
    """Fill in `times`, and return a hash of them."""
    seats, times, mix = table.seats[places(table, row)], table.times, 0
    for j in range(len(seats)):
        found = times_of(model, low, case, seats[j])
        times[STATE, j], times[HEAD, j], times[LENGTH, j], times[LATEST, j], times[LEAVES, j] = (
            found
        )
        for value in found:
            mix = ((mix & 0xFFFFFFFFFF) * _MIXER + (mix >> 40)) ^ (value & ABSENT - 1)
    return mix


@inline
def times_of(model: Model, low: Ints, case: Case, seat: Ints) -> tuple[int, int, int, int, int]:
    """By these bounds: its state, head, length, latest start and earliest leaving."""
    operation, state = seat[OPERATION], PRESENT
    head, length, latest, leaves = ABSENT, ABSENT, UNBOUNDED, ABSENT
    for option in range(model.option_start[operation], model.option_start[operation + 1]):
        start, p = max(low[2 * option], given(model, case, 2 * option)), model.duration[option]
        if start == ABSENT:
            continue
        if not _is_part(model, seat, option):
            state = OPEN
            continue
        end = -max(low[2 * option + 1], given(model, case, 2 * option + 1))
        head, length = min(head, start), min(length, p)
        latest, leaves = max(latest, end - p), min(leaves, start + p)
    if head == ABSENT or (seat[OPTION] == NONE and state == OPEN):
        return GONE, 0, 0, 0, 0
    if seat[STAYS]:
        leaves = max(leaves, _earliest(model, low, case, operation + 1))
    return state, head, length, latest, leaves


@inline
def _is_part(model: Model, seat: Ints, option: int) -> bool:
    return bool(model.duration[option] > 0 if seat[OPTION] == NONE else option == seat[OPTION])


@inline
def _earliest(model: Model, low: Ints, case: Case, operation: int) -> int:
    start = ABSENT
    for option in range(model.option_start[operation], model.option_start[operation + 1]):
        start = min(start, max(low[2 * option], given(model, case, 2 * option)))
    return start


@inline
def gives(seats: Ints, times: Ints, j: int) -> bool:
    """True for one seat of each operation that is sure to hold the resource."""
    return bool(times[STATE, j] == PRESENT and seats[j, GIVER] == j)


@inline
def takes(seats: Ints, times: Ints, j: int) -> bool:
    return bool(times[STATE, j] != GONE and seats[j, OPTION] != NONE)


@inline
def giver_of(seats: Ints, operation: int) -> int:
    for j in range(len(seats)):
        if seats[j, OPERATION] == operation:
            return int(seats[j, GIVER])
    return NONE


@routine
def free_times(model: Model, draft: Draft, case: Case, seat: Ints) -> tuple[int, int, int]:
    """The head, the latest start and the leaving that cost no further lines."""
    state, head, _, latest, leaves = times_of(model, draft.want, case, seat)
    return (
        (UNBOUNDED // 2, ABSENT // 2, UNBOUNDED // 2) if state == GONE else (head, latest, leaves)
    )


@routine
def want_present(model: Model, draft: Draft, case: Case, seat: Ints, length: int) -> None:
    """Want its operation to have no option but the seat's, and none shorter than this."""
    operation = seat[OPERATION]
    for option in range(model.option_start[operation], model.option_start[operation + 1]):
        if not _is_part(model, seat, option) or model.duration[option] < length:
            need(model, draft, case, 2 * option, ABSENT)


@routine
def want_starts(model: Model, draft: Draft, case: Case, seat: Ints, since: int, until: int) -> None:
    """Want the seat's options to start between these times, which may be UNBOUNDED and ABSENT."""
    operation = seat[OPERATION]
    for option in range(model.option_start[operation], model.option_start[operation + 1]):
        if _is_part(model, seat, option):
            need(model, draft, case, 2 * option, since)
            need(model, draft, case, 2 * option + 1, -until - model.duration[option])


@routine
def want_leaving(model: Model, low: Ints, draft: Draft, case: Case, seat: Ints, time: int) -> None:
    """By its own end if that will do, and else by the start of the next operation."""
    operation, is_own = seat[OPERATION], True
    for option in range(model.option_start[operation], model.option_start[operation + 1]):
        start = max(low[2 * option], given(model, case, 2 * option))
        is_own &= not _is_part(model, seat, option) or start + model.duration[option] >= time
    if seat[STAYS] and _earliest(model, draft.want, case, operation + 1) >= time:
        return
    operation += 0 if is_own else 1
    for option in range(model.option_start[operation], model.option_start[operation + 1]):
        if not is_own:
            need(model, draft, case, 2 * option, time)
        elif _is_part(model, seat, option):
            need(model, draft, case, 2 * option, time - model.duration[option])


@inline
def is_time_for_dear_rules(state: State) -> bool:
    """They wait for the cheap ones, but not at a leaf, where those might creep without them."""
    return bool(state.at[PUSHED_UP_TO] == state.at[SIZE] or state.at[THOROUGH])
