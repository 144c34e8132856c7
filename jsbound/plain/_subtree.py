"""Compiled steps of the expansion: a closed subtree as a lemma, and the root's bounds as lemmas."""

from typing import NamedTuple

from jsbound.core import NONE, Ints
from jsbound.plain._draft import LEMMAS, ROOT, ROWS, WHOLE, Draft, put, take_want, want
from jsbound.plain._explain import BY_THE_CHECKER, pass_on, put_opposite, refute
from jsbound.plain._fixpoint import FAILED, assume, fails_if_thorough
from jsbound.plain._lines import CONDITION, FROM, HEADING, ON, USE
from jsbound.plain._model import Model
from jsbound.plain._state import (
    ABSENT,
    CAUSE,
    DECIDED,
    DETAIL,
    EMPTIED,
    FACT,
    KIND,
    NEW,
    OLD,
    PREVIOUS,
    SIDE,
    SIZE,
    UNBOUNDED,
    NoRoom,
    Reason,
    State,
    move,
)
from jsbound.plain._trees import node_at, skip
from jsbound.plain.rules import Tables, want_emptiness
from jsbound.proof import Bytes
from jsbound.runtime import inline, kernel, routine

NOT_REFUTED = -1

# The columns of `Descent.levels`. NEEDED is the weakest time that the decision could have, negated
# for a start before it; UNBOUNDED if no line depends on the decision. The other columns say what
# was there at the split: the sizes of the trail, the active nogoods, the rows and `Descent.saved`.
# SECOND is the size of the rows when the second branch began, or NONE.
NEEDED, _CODE, _TIME, _TRAIL, _ACTIVE, _ROWS, _SAVED, _SECOND, COLUMNS = range(9)


class Descent(NamedTuple):
    levels: Ints  # a row per decision
    saved: Ints  # sides and bounds: what the finished first branches want


# A task is one of these, two numbers, and the active nogoods. The numbers are a decision's code and
# time; a subtree's place and depth; or the size of the root's trail.
ASSUME, PROVE_SUBTREE, PROVE_FACTS = range(3)


@kernel
def perform(
    tables: Tables,
    model: Model,
    state: State,
    draft: Draft,
    descent: Descent,
    nodes: Bytes,
    task: tuple[int, int, int, int],
    reason: Reason,
) -> int:
    """One entry to three routines, so that the rules, which they share, are compiled once."""
    which, x, y, active = task
    if which == ASSUME:
        return assume(tables, model, state, x, y, reason, active)
    if which == PROVE_SUBTREE:
        return _prove_subtree(tables, model, state, draft, descent, nodes, x, y, active)
    _prove_facts(tables, model, state, draft, x)
    return active


@routine
def _prove_subtree(
    tables: Tables,
    model: Model,
    state: State,
    draft: Draft,
    descent: Descent,
    nodes: Bytes,
    at: int,
    depth: int,
    active: int,
) -> int:
    """Write the tree of a lemma: that the `depth` decisions taken so far cannot all hold.

    The closed subtree at `at` is the guide, unless the node has FAILED already. Afterwards the
    state is as before, and NEEDED has the lemma's conditions. Return the place after the subtree,
    or NOT_REFUTED.

    A branch that did not need its decision refutes the node, and the other is dropped. Otherwise
    the second branch has the opposite of only as much as the first needed.
    """
    levels, top, start, saved = descent.levels, depth, state.at[SIZE], 0
    for level in range(depth):
        levels[level, NEEDED] = UNBOUNDED
    while True:
        code, time, after = node_at(model, nodes, at)
        if active != FAILED and code != NONE:
            at = after
            if depth == len(levels):
                raise NoRoom("levels")
            split = levels[depth]
            split[_CODE], split[_TIME], split[_SECOND] = code, time, NONE
            split[_TRAIL], split[_ACTIVE] = state.at[SIZE], active
            split[_ROWS], split[_SAVED] = draft.at[ROWS], saved
        elif active != FAILED and not fails_if_thorough(tables, model, state, active):
            return NOT_REFUTED
        else:
            at = skip(nodes, at)
            conflict = state.conflict[0], state.conflict[1], state.conflict[2]
            refute(tables, model, state, draft, NONE, 0, conflict)
            while True:
                back_to = levels[depth - 1, _TRAIL] if depth > top else draft.at[ROOT]
                _unwind(tables, model, state, draft, levels, back_to)
                if depth == top:
                    _use_facts(model, state, draft)
                    move(model, state, start)
                    return at
                depth -= 1
                split = levels[depth]
                if split[_SECOND] != NONE:
                    _join(model, draft, descent, split, saved)
                    saved = split[_SAVED]
                elif split[NEEDED] == UNBOUNDED:
                    at = skip(nodes, at)
                else:
                    break
            saved = _set_aside(draft, descent, saved)
            split[_TIME], split[_SECOND] = time_of(split[_CODE], split[NEEDED]), draft.at[ROWS]
            split[_CODE] ^= 1
        split[NEEDED], reason = UNBOUNDED, (DECIDED, depth, 0)
        active = assume(tables, model, state, split[_CODE], split[_TIME], reason, split[_ACTIVE])
        depth += 1


@inline
def time_of(code: int, needed: int) -> int:
    return -needed if code & 1 else needed


@inline
def put_decision(model: Model, draft: Draft, code: int, time: int, offset: int) -> None:
    option = model.variable[code >> 1, 1]
    if option != NONE:
        put(draft, offset + ON + (code & 1), option, 0, 0)
    else:
        put(draft, offset + FROM + (code & 1), code >> 1, time, 0)


@inline
def _set_aside(draft: Draft, descent: Descent, saved: int) -> int:
    while True:
        side, bound = take_want(draft)
        if side == NONE:
            return saved
        if saved == len(descent.saved):
            raise NoRoom("saved")
        descent.saved[saved, 0], descent.saved[saved, 1], saved = side, bound, saved + 1


@inline
def _join(model: Model, draft: Draft, descent: Descent, split: Ints, saved: int) -> None:
    """Both branches are written. The second comes first in the file, so its decision is named."""
    if split[NEEDED] != UNBOUNDED:
        for index in range(split[_SAVED], saved):
            want(draft, descent.saved[index, 0], descent.saved[index, 1])
        put_decision(model, draft, split[_CODE], split[_TIME], 0)
        return
    dropped = split[_SECOND] - split[_ROWS]
    for row in range(split[_SECOND], draft.at[ROWS]):
        for column in range(4):
            draft.rows[row - dropped, column] = draft.rows[row, column]
    draft.at[ROWS] -= dropped


@inline
def _unwind(
    tables: Tables, model: Model, state: State, draft: Draft, levels: Ints, size: int
) -> None:
    """Undo the trail down to `size`, and prove each bound on the way that is wanted."""
    trail = state.trail
    for entry in range(state.at[SIZE] - 1, size - 1, -1):
        side = trail[entry, SIDE]
        bound = draft.want[side]
        if bound <= trail[entry, OLD]:
            continue
        move(model, state, entry)
        draft.want[side] = draft.base[side]
        kind, cause = trail[entry, KIND], trail[entry, CAUSE]
        reason = (kind, cause, trail[entry, DETAIL])
        if kind == DECIDED:
            needed = bound + model.duration[side >> 1] - 1 if side & 1 else bound
            levels[cause, NEEDED] = max(levels[cause, NEEDED], needed)
        elif kind == EMPTIED:
            want_emptiness(model, state, draft, cause)
        elif not pass_on(model, draft, side, bound, reason):
            bound = ABSENT if trail[entry, NEW] == ABSENT else bound
            refute(tables, model, state, draft, side, bound, reason)
            put_opposite(model, draft, side, bound, 0)
    move(model, state, size)


@routine
def _use_facts(model: Model, state: State, draft: Draft) -> None:
    """Prove the bounds that are still wanted, which hold at the root, by the earliest lemmas."""
    trail = state.trail
    while True:
        side, bound = take_want(draft)
        if side == NONE:
            return
        entry = draft.latest[side]
        while trail[entry, OLD] >= bound:
            entry = trail[entry, PREVIOUS]
        reason = (trail[entry, KIND], trail[entry, CAUSE], trail[entry, DETAIL])
        if not pass_on(model, draft, side, bound, reason):
            put(draft, USE, trail[entry, CAUSE], 0, 0)
            put_opposite(model, draft, side, trail[entry, NEW], 0)


@routine
def _prove_facts(tables: Tables, model: Model, state: State, draft: Draft, size: int) -> None:
    """Make a lemma of each new deduction at the root, so that no other lemma proves it again."""
    trail = state.trail
    for entry in range(draft.at[ROOT], size):
        move(model, state, entry)
        side, bound = trail[entry, SIDE], trail[entry, NEW]
        reason = (trail[entry, KIND], trail[entry, CAUSE], trail[entry, DETAIL])
        if reason[0] not in BY_THE_CHECKER:
            refute(tables, model, state, draft, side, bound, reason)
            _use_facts(model, state, draft)
            put_opposite(model, draft, side, bound, CONDITION)
            trail[entry, CAUSE], trail[entry, KIND] = put_heading(draft), FACT
        trail[entry, PREVIOUS], draft.latest[side] = draft.latest[side], entry
        draft.at[ROOT] = entry + 1
    move(model, state, size)


@inline
def put_heading(draft: Draft) -> int:
    """End a lemma, and return its number."""
    put(draft, HEADING, draft.at[LEMMAS] + 1, 0, 0)
    draft.at[LEMMAS] += 1
    draft.at[WHOLE] = draft.at[ROWS]
    return int(draft.at[LEMMAS])
