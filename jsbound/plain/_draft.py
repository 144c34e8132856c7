"""A lemma while it is written, from its last line to its first.

Writing backwards is what trims the proof. Each line states the weakest bounds that it *wants*.
On the way back up the trail, a deduction gets lines only if its bound is wanted, and then only
for as much of it as is wanted; those lines want earlier bounds in their turn.
"""

from typing import NamedTuple

import numpy as np

from jsbound.core import NONE, Ints
from jsbound.plain._state import NoRoom
from jsbound.runtime import inline

# The entries of `Draft.at`: the rows written, those of them in whole lemmas, the lemmas so far,
# the size of `wanted`, and the entries of the trail that are proved at the root.
ROWS, WHOLE, LEMMAS, WANTED, ROOT = range(5)


class Draft(NamedTuple):
    rows: Ints
    at: Ints
    base: Ints  # the bounds that the checker begins with
    want: Ints  # the bound that each side must have for the lines so far; at least `base`
    wanted: Ints  # the sides that may want more than that
    listed: Ints  # whether a side is in `wanted`
    work: Ints  # scratch: what each slot contributes to an overload
    latest: Ints  # each side's last entry of the trail at the root, or NONE


def new_draft(base: Ints, rows: int) -> Draft:
    return Draft(
        rows=np.empty((rows, 4), np.int64),
        at=np.zeros(ROOT + 1, np.int64),
        base=base.copy(),
        want=base.copy(),
        wanted=np.zeros_like(base),
        listed=np.zeros_like(base),
        work=np.zeros_like(base),
        latest=np.full_like(base, NONE),
    )


@inline
def put(draft: Draft, kind: int, x: int, y: int, z: int) -> None:
    """Write a line, ahead of those that are there."""
    rows, row = draft.rows, draft.at[ROWS]
    if row == len(rows):
        raise NoRoom("rows")
    rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3] = kind, x, y, z
    draft.at[ROWS] = row + 1


@inline
def want(draft: Draft, side: int, bound: int) -> None:
    if bound > draft.want[side]:
        draft.want[side] = bound
        if not draft.listed[side]:
            draft.listed[side], draft.wanted[draft.at[WANTED]] = 1, side
            draft.at[WANTED] += 1


@inline
def take_want(draft: Draft) -> tuple[int, int]:
    """Remove a side and the bound that it wants. The side is NONE if nothing is wanted."""
    while draft.at[WANTED]:
        draft.at[WANTED] -= 1
        side = draft.wanted[draft.at[WANTED]]
        bound, draft.want[side], draft.listed[side] = draft.want[side], draft.base[side], 0
        if bound > draft.base[side]:
            return side, bound
    return NONE, 0
