"""Keeping each user out of downtime, where the one-machine rules cannot be relied on for it.

They do not see a resource with a capacity, nor a stay beyond an operation's end, and in a cyclic
shop they may be dropped.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jsbound.bnb.propagation._state import HEAD, LENGTH, TAIL, Indices, Layout, State
from jsbound.bnb.propagation._vector import unsigned
from jsbound.bnb.propagation.rules._arcs import raise_cell
from jsbound.bnb.propagation.rules._rule import LEAVER, Places, Rule
from jsbound.core import CYCLIC_FEATURES, Ints, Shop
from jsbound.runtime import inline, signed

_FIRST_USER, _END_USER, _FIRST_SPAN, _END_SPAN = range(4)  # columns of Stoppages.rows


class Stoppages(NamedTuple):
    rows: Ints  # by resource with rows
    seats: Indices
    since: Ints
    until: Ints

    def new_scratch(self) -> None:
        return None


def _new_table(shop: Shop, places: Places, weights: Sequence[Ints]) -> Stoppages:
    resources, users, spans = places.resources, places.users.offsets, shop.downtime_offsets
    rows = np.column_stack([each[resources + k] for each in (users, spans) for k in (0, 1)])
    is_needed = (shop.capacity[resources] > 1) | shop.is_cyclic
    rows[~is_needed | (rows[:, _FIRST_SPAN] == rows[:, _END_SPAN])] = 0
    return Stoppages(rows, places.seats, *shop.downtime.T.copy())


def _on_row(table: Stoppages, _: None, layout: Layout, state: State, frame: int, row: int) -> bool:
    own, cells = table.rows[unsigned(row >> 1)], state.cells
    for user in range(own[_FIRST_USER], own[_END_USER]):
        seat, since, until = table.seats[user], table.since, table.until
        length, cell = abs(signed(cells[seat[LENGTH]])), signed(seat[TAIL if row & 1 else HEAD])
        if not length:
            continue
        if row & 1:
            end = frame - cells[cell]
            span = first_above(since, own[_FIRST_SPAN], own[_END_SPAN], end - 1) - 1
            while span >= own[_FIRST_SPAN] and until[span] > end - length:
                end, span = since[span], span - 1
            bound = frame - end
        else:
            bound, stay = signed(cells[cell]), cells[seat[LEAVER]]
            span = first_above(until, own[_FIRST_SPAN], own[_END_SPAN], bound)
            while span < own[_END_SPAN] and since[span] < max(bound + length, stay):
                bound, span = until[span], span + 1
        if not raise_cell(layout, state, frame, cell, bound):
            return False
    return True


@inline
def first_above(times: Ints, first: int, end: int, time: int) -> int:
    """In this range of rising times; `end` if there is none."""
    while first < end:
        middle = (first + end) >> 1
        first, end = (middle + 1, end) if times[unsigned(middle)] <= time else (first, middle)
    return first


DOWNTIME = Rule(_new_table, on_row=_on_row, features=("capacities", *CYCLIC_FEATURES))
