"""Resources: each serves one operation at a time, or as many as it has units.

An operation that takes time occupies its option's machine, and the resources that it *holds*: those
in its `with`, and its job if that is in any order.
"""

import numpy as np

from jsbound.checker._inline import inline
from jsbound.checker._machine import machine_rules, sort_by
from jsbound.checker._records import Rejected
from jsbound.checker._shop_windows import (
    HEAD,
    LENGTH,
    TAIL,
    ShopWindows,
    is_absent,
    is_present,
    of_slot,
    raise_side,
)
from jsbound.checker._tables import Assignment, Tables, distinct, owners
from jsbound.checker.rules._rule import Rule
from jsbound.core import Ints
from jsbound.core.features import ANY, JobOrder, Resources


def _read(shop: Tables, further: Resources | None, jobs: JobOrder | None) -> None:
    holds = [np.zeros((0, 2), np.int64)]
    if further:
        holds.append(np.column_stack((owners(further.offsets), shop.number(further.resource))))
    if jobs:
        holders = np.flatnonzero(jobs.order[shop.job] == ANY)
        holds.append(np.column_stack((holders, shop.number(shop.machines + shop.job[holders]))))
    shop.holds = distinct(*holds)


def occupied(shop: Tables, schedule: Assignment) -> Ints:
    """Rows of a resource, from, to and an operation. One that blocks stays on its machine."""
    holds = distinct(shop.options[schedule.option, :2], shop.holds)
    holder, held = holds[(schedule.end > schedule.start)[holds[:, 0]]].T
    stays = shop.blocks[holder] & (held == shop.options[schedule.option[holder], 1])
    until = np.maximum(schedule.end[holder], schedule.start[holder + stays])
    return np.column_stack((held, schedule.start[holder], until, holder))


def is_overfull(shop: Tables, spans: Ints, units: Ints) -> bool:
    """Whether such rows, which take these units, ever need more than a resource has."""
    on, time, change = np.tile(spans[:, 0], 2), spans[:, 1:3].T.ravel(), np.append(units, -units)
    order = np.lexsort((change, time, on))
    return bool((change[order].cumsum() > shop.units[on[order]]).any())


def _check(shop: Tables, schedule: Assignment) -> None:
    spans = occupied(shop, schedule)
    if is_overfull(shop, spans, np.ones(len(spans), np.int64)):
        raise Rejected("the schedule overlaps on a resource")


@inline
def wake_resources(w: ShopWindows, operation: int) -> None:
    """The slot of a hold has the operation's own start and end, which may have moved."""
    for hold in range(w.held_start[operation], w.held_start[operation + 1]):
        w.stale[w.held[hold]] = w.stale[w.held[hold] + 1] = 1


@inline
def resource(w: ShopWindows, row: int) -> bool:
    """The machine rules, on the slots that take time and are not absent."""
    members, lineup = w.members[w.row_start[row] : w.row_start[row + 1]], w.lineup
    near, far = (TAIL, HEAD) if row & 1 else (HEAD, TAIL)
    for slot in members:
        w.heads[slot] = w.low[of_slot(w, slot, near)]
    sort_by(members, w.heads)
    count, endless = 0, np.iinfo(w.low.dtype).max
    for slot in members:
        at, length = np.uint32(count), w.low[of_slot(w, slot, LENGTH)]
        deadline = w.frame - int(w.low[of_slot(w, slot, far)]) if is_present(w, slot) else endless
        lineup.head[at], lineup.length[at], lineup.deadline[at] = w.heads[slot], length, deadline
        w.visited[at] = slot
        count += int(length > 0) & int(not is_absent(w, slot))  # or the next takes its place
    if not machine_rules(lineup, count):
        return False
    for j in range(count):
        if lineup.raised[j] > lineup.head[j]:
            if w.visited[j] >= w.downtime:
                return False
            raise_side(w, int(w.slots[w.visited[j], near]), int(lineup.raised[j]))
    return True


RESOURCES = Rule(
    ("further resources", "jobs in any order"), (Resources, JobOrder), _read, _check, always=True
)
