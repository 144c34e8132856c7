"""One row as the rules and their explanations see it: a list of slots, by rising head.

A slot *takes* deductions if it is an option that is not absent, and *gives* them if its operation
is sure to hold the resource. An operation that is sure to, but still has several options, gives
through a further slot: the part that they have in common, from its start for their least duration.
"""

import numpy as np

from jsbound.core import NONE, Ints
from jsbound.plain._model import Model
from jsbound.plain._state import ABSENT, UNBOUNDED, State
from jsbound.runtime import inline, routine

# The columns of `State.slots`. TAKER is a side, or NONE. COMMON is the deadline of the owner's
# common part, or ABSENT. The rest are scratch: the machine rules list the slots that give in GIVER,
# and the explanations have the other two.
TAKER, GIVES, OWNER, HEAD, LENGTH, DEADLINE, COMMON = range(7)
GIVER, GIVEN_HEAD, GIVEN_DEADLINE, FIELDS = range(7, 11)


def new_slots(model: Model) -> Ints:
    return np.zeros((2 * np.diff(model.member_start).max(), FIELDS), np.int64)


@routine
def load_slots(model: Model, state: State, row: int) -> int:
    """Fill `State.slots`, and return their number."""
    members = model.member[model.member_start[row] : model.member_start[row + 1]]
    low, slots, count, has_common = state.low, state.slots, 0, False
    for place in range(1, members.size):
        side, to = members[place], place
        while to > 0 and low[members[to - 1]] > low[side]:
            members[to], to = members[to - 1], to - 1
        members[to] = side
    for side in members:
        if low[side] == ABSENT:
            break
        owner, slot = model.operation[side >> 1], slots[count]
        slot[TAKER] = side if owner < model.operations else NONE
        slot[GIVES], slot[OWNER], slot[COMMON] = state.left[owner] == 1, owner, ABSENT
        slot[HEAD], slot[DEADLINE] = low[side], -low[side ^ 1]
        slot[LENGTH] = model.duration[side >> 1]
        count += 1
        if not slot[GIVES] and _add_common_part(model, state, row, slot, slots[count]):
            count, has_common = count + 1, True
    for place in range(count if has_common else 0):
        while place > 0 and slots[place - 1, HEAD] > slots[place, HEAD]:
            one, other, place = slots[place - 1], slots[place], place - 1
            for field in range(FIELDS):
                one[field], other[field] = other[field], one[field]
    return count


@inline
def _add_common_part(model: Model, state: State, row: int, slot: Ints, part: Ints) -> bool:
    """If the slot's owner has one, fill `part`. True for just one of the owner's slots."""
    owner, low = slot[OWNER], state.low
    earliest, latest, length, last = ABSENT, UNBOUNDED, ABSENT, NONE
    for option in range(model.option_start[owner], model.option_start[owner + 1]):
        if low[2 * option] != ABSENT:
            if not is_held(model, option, row >> 1):
                return False
            earliest, length = min(earliest, low[2 * option]), min(length, model.duration[option])
            latest, last = max(latest, -low[2 * option + 1] - model.duration[option]), option
    part[TAKER], part[GIVES], part[OWNER], part[LENGTH] = NONE, 1, owner, length
    part[HEAD] = -latest - length if row & 1 else earliest
    part[DEADLINE] = slot[COMMON] = -earliest if row & 1 else latest + length
    return bool(last == slot[TAKER] >> 1)


@inline
def is_held(model: Model, option: int, resource: int) -> bool:
    for at in range(model.held_start[option], model.held_start[option + 1]):
        if model.held[at] == resource:
            return True
    return False
