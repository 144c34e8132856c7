"""Maximal waits push the other way along an arc. A fixed start is such a limit from time 0."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jsbound.bnb.propagation._state import (
    FIRST_PREDECESSOR,
    FIRST_SUCCESSOR,
    HEAD,
    TAIL,
    Layout,
    State,
)
from jsbound.bnb.propagation._vector import unsigned
from jsbound.bnb.propagation.rules._arcs import raise_cell
from jsbound.bnb.propagation.rules._rule import Places, Rule
from jsbound.core import NO_DATE, Ints, Shop
from jsbound.runtime import inline, signed

_MAX_WAIT, _FIXED_START, _FIRST = range(3)  # columns of Lags.operations
_DURATION = 1  # a column of Lags.options, after the cell of its HEAD


class Lags(NamedTuple):
    is_used: bool
    operations: Ints
    options: Ints

    def new_scratch(self) -> None:
        return None


def _new_table(shop: Shop, places: Places, weights: Sequence[Ints]) -> Lags:
    limits = np.column_stack((shop.max_wait, shop.fixed_start))
    return Lags(
        bool((limits < NO_DATE).any()),
        np.column_stack((np.pad(limits, ((0, 1), (0, 0))), shop.option_offsets)),
        np.column_stack((places.of_option[:, HEAD], shop.option_duration)),
    )


def _follow(lags: Lags, _: None, layout: Layout, state: State, frame: int, operation: int) -> bool:
    if not lags.is_used:
        return True
    links, cells = layout.links, state.cells
    table, at, following = links.operations, unsigned(operation), unsigned(operation + 1)
    for arc in range(table[at, FIRST_PREDECESSOR], table[following, FIRST_PREDECESSOR]):
        earlier = signed(links.predecessors[unsigned(arc)])
        own = lags.operations[unsigned(earlier)]
        end = cells[at] - own[_MAX_WAIT]
        for option in range(own[_FIRST], lags.operations[unsigned(earlier + 1), _FIRST]):
            entry = lags.options[unsigned(option)]
            if not raise_cell(layout, state, frame, entry[HEAD], end - entry[_DURATION]):
                return False
    latest = frame - cells[table[at, TAIL]] + lags.operations[at, _MAX_WAIT]
    for arc in range(table[at, FIRST_SUCCESSOR], table[following, FIRST_SUCCESSOR]):
        if not start_by(layout, state, frame, signed(links.successors[unsigned(arc)]), latest):
            return False
    return start_by(layout, state, frame, operation, lags.operations[at, _FIXED_START])


@inline
def start_by(layout: Layout, state: State, frame: int, operation: int, time: int) -> bool:
    tail = frame - time - layout.duration[unsigned(operation)]
    return raise_cell(layout, state, frame, layout.duration.size // 2 + operation, tail)


LAGS = Rule(_new_table, follow=_follow, features=("maximal waits", "fixed starts"))
