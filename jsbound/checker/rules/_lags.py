"""Maximal waits and fixed starts: the limits on how late an operation may start."""

from typing import NamedTuple

import numpy as np

from jsbound.checker._inline import inline
from jsbound.checker._records import Rejected
from jsbound.checker._shop_windows import HEAD, LENGTH, ShopWindows, of_slot, raise_side
from jsbound.checker._tables import NEVER, Assignment, Tables
from jsbound.checker.rules._rule import Replayed, Rule
from jsbound.core import NO_DATE, Ints
from jsbound.core.features import FixedStarts, MaxWaits


def _read(shop: Tables, waits: MaxWaits | None, starts: FixedStarts | None) -> None:
    if waits:
        shop.max_wait = np.where(waits.max_wait == NO_DATE, NEVER, waits.max_wait)
        shop.own["max_wait"] = _given(shop.max_wait)
    if starts:
        shop.fixed_start = np.where(starts.start == NO_DATE, NEVER, starts.start)
        shop.own["start"] = _given(shop.fixed_start)
        fixed, time = shop.own["start"].T
        shop.release[fixed] = np.maximum(shop.release[fixed], time)
        shop.last_date = max(shop.last_date, int(time.max()))


def _given(times: Ints) -> Ints:
    return np.column_stack((np.arange(times.size), times))[times != NEVER]


def _check(shop: Tables, schedule: Assignment) -> None:
    earlier, later, _ = shop.arcs.T
    if (schedule.start[later] - schedule.end[earlier] > shop.max_wait[earlier]).any():
        raise Rejected("the schedule breaks a maximal wait")
    if (schedule.start > shop.fixed_start).any():  # it is a release too
        raise Rejected("the schedule moves a fixed start")


class Limits(NamedTuple):
    max_wait: Ints
    fixed_start: Ints


@inline
def _on_operation(table: Limits, w: ShopWindows, operation: int) -> bool:
    start, end = 2 * operation, w.ends + 2 * operation
    if table.fixed_start[operation] != NEVER:
        raise_side(w, start + 1, w.frame - table.fixed_start[operation])
    if table.max_wait[operation] != NEVER:
        for arc in range(w.arc_start[start], w.arc_start[start + 1]):
            raise_side(w, w.arcs[arc, 0] + 1, int(w.low[end + 1]) - table.max_wait[operation])
    for arc in range(w.arc_start[start + 1], w.arc_start[start + 2]):
        earlier = (w.arcs[arc, 0] - w.ends) >> 1
        if table.max_wait[earlier] != NEVER:
            least_end = int(w.low[start]) - table.max_wait[earlier]
            for option in range(w.option_start[earlier], w.option_start[earlier + 1]):
                length = int(w.low[of_slot(w, option, LENGTH)])
                raise_side(w, of_slot(w, option, HEAD), least_end - length)
    return True


LAGS = Rule(
    ("maximal waits", "fixed starts"),
    (MaxWaits, FixedStarts),
    _read,
    _check,
    Replayed(
        Limits, lambda shop, *_: Limits(shop.max_wait, shop.fixed_start), on_operation=_on_operation
    ),
    is_rare=True,
)
