"""The workload: under any weights, the machines' work is at most the time that they have for it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from jsbound.checker._inline import inline
from jsbound.checker._records import WEIGHTS, Allowance, Record, Rejected
from jsbound.checker._shop_windows import (
    HEAD,
    LENGTH,
    ROW,
    TAIL,
    ShopWindows,
    is_absent,
    leave_out,
    of_slot,
)
from jsbound.checker._tables import Tables
from jsbound.checker.rules._rule import Replayed, Rule
from jsbound.core import Ints

_SUM = 2  # a column of `uptime`, after HEAD and TAIL


class Weighing(NamedTuple):
    record_start: Ints  # delimits the records in `records`
    records: Ints  # rows: a resource, its weight, and its units
    uptime: Ints  # scratch, by resource
    weight: Ints  # likewise; zeros between uses


def weights_of(shop: Tables, records: Iterable[Record], allowance: Allowance) -> list[Ints]:
    """Each distinct weights record, as rows of an option and the weight of its machine."""
    bodies = (allowance.unpack(record) for record in records if record.kind == WEIGHTS)
    return [weights_in(shop, body) for body in dict.fromkeys(bodies)]


def weights_in(shop: Tables, body: bytes) -> Ints:
    if len(body) % 16:
        raise Rejected("a weights record is not whole pairs")
    pairs = np.frombuffer(body, "<i8").reshape(-1, 2)
    option, weight = pairs.T
    if ((option < 0) | (option >= len(shop.options)) | (weight <= 0)).any():
        raise Rejected("a weights record has an option or a weight out of range")
    units = shop.units[shop.options[option, 1]]
    if (weight.astype(object) @ units.astype(object)) * (shop.last_end + 1) >= 2**62:
        raise Rejected("the weights of a record are too large")
    if np.unique(shop.options[option, 1]).size < option.size:
        raise Rejected("a weights record names a machine twice")
    return pairs


def _new_table(shop: Tables, horizon: int, weights: list[Ints]) -> Weighing:
    option, weight = np.concatenate((np.empty((0, 2), np.int64), *weights)).T
    machine = shop.options[option, 1]
    return Weighing(
        record_start=np.cumsum([0, *map(len, weights)]),
        records=np.column_stack((machine, weight, shop.units[machine])),
        uptime=np.zeros((shop.resources, 3), np.int64),
        weight=np.zeros(shop.resources, np.int64),
    )


@inline
def _narrow(table: Weighing, w: ShopWindows) -> bool:
    records, weight = table.records, table.weight
    if table.record_start.size > 1:
        _measure(w, table.uptime)
    for record in range(table.record_start.size - 1):
        listed, slack = range(table.record_start[record], table.record_start[record + 1]), 0
        for at in listed:
            weight[records[at, 0]] = records[at, 1]
            slack += records[at, 1] * records[at, 2] * table.uptime[records[at, 0], _SUM]
        widest = 0
        for operation in range(w.order.size):
            least, most = _costs(w, weight, operation)
            slack, widest = slack - least, max(widest, most - least)
        for operation in range(w.order.size if 0 <= slack < widest else 0):
            least = _costs(w, weight, operation)[0]
            for option in range(w.option_start[operation], w.option_start[operation + 1]):
                if _cost(w, weight, option) - least > slack and not leave_out(w, option):
                    slack = -1
        for at in listed:
            weight[records[at, 0]] = 0
        if slack < 0:
            return False
    return True


@inline
def _cost(w: ShopWindows, weight: Ints, option: int) -> int:
    machine = np.uint32(of_slot(w, option, ROW) >> 1)
    return int(weight[machine]) * int(w.low[of_slot(w, option, LENGTH)])


@inline
def _costs(w: ShopWindows, weight: Ints, operation: int) -> tuple[int, int]:
    """The least and the greatest among the options that are left, of which there is one."""
    least, most = 2**62, 0
    for option in range(w.option_start[operation], w.option_start[operation + 1]):
        if not is_absent(w, option):
            cost = _cost(w, weight, option)
            least, most = min(least, cost), max(most, cost)
    return least, most


@inline
def _measure(w: ShopWindows, uptime: Ints) -> None:
    """A machine's time from its options' least head to their least tail, less its downtime."""
    for machine in range(len(uptime)):
        uptime[machine, HEAD] = uptime[machine, TAIL] = w.frame
    for option in range(w.option_start[-1]):
        if w.low[of_slot(w, option, LENGTH)] > 0 and not is_absent(w, option):
            least = uptime[np.uint32(of_slot(w, option, ROW) >> 1)]
            least[HEAD] = min(least[HEAD], int(w.low[of_slot(w, option, HEAD)]))
            least[TAIL] = min(least[TAIL], int(w.low[of_slot(w, option, TAIL)]))
    for least in uptime:
        least[_SUM] = max(0, w.frame - least[HEAD] - least[TAIL])
    for span in w.slots[w.downtime :]:
        least = uptime[span[ROW] >> 1]
        head, tail = max(least[HEAD], w.low[span[HEAD]]), max(least[TAIL], w.low[span[TAIL]])
        least[_SUM] -= max(0, w.frame - int(head) - int(tail))


# It is on even without weights, which spares compiling the replay a second time.
WORKLOAD = Rule(replayed=Replayed(Weighing, _new_table, _narrow), always=True)
