"""Idle time: the workload within a span for each machine, which leaves out its first and last gaps.

Few certificates need it, and it is dear. So a record waits for a thorough replay until it has once
found something.
"""

from typing import NamedTuple

import numpy as np

from jsbound.checker._inline import inline, routine
from jsbound.checker._shop_windows import (
    HEAD,
    IS_THOROUGH,
    TAIL,
    ShopWindows,
    is_absent,
    is_present,
    leave_out,
    of_slot,
)
from jsbound.checker._tables import Tables
from jsbound.checker.rules._rule import Replayed, Rule
from jsbound.core import Ints

_MOST_OPTIONS = 512  # that take time, on one machine
_MACHINE, _DURATION = 1, 2  # columns of the options
_RUN, _IDLE = 2, 3  # rows of `escapes`, after those for HEAD and TAIL; the last once for each


class Idling(NamedTuple):
    record_start: Ints  # delimits the records in `records`
    records: Ints  # rows: a machine, and its weight
    has_paid: Ints  # by record
    options: Ints  # as in `Tables`, with no duration cut down
    user_start: Ints  # by resource
    users: Ints  # its options that take time
    # Scratch:
    weight: Ints  # by resource; zeros between uses
    supply: Ints  # likewise
    surcharge: Ints  # by option
    escapes: Ints  # for each option that one machine has left: when they begin, and their length


def _new_table(shop: Tables, horizon: int, weights: list[Ints]) -> Idling:
    machine, users = shop.options[:, _MACHINE], np.flatnonzero(shop.options[:, _DURATION])
    counts = np.bincount(machine[users], minlength=shop.resources)
    suits = (shop.units == 1) & (counts <= _MOST_OPTIONS)
    records = [np.column_stack((machine[pairs[:, 0]], pairs[:, 1])) for pairs in weights]
    records = [pairs for pairs in records if len(pairs) > 1 and suits[pairs[:, 0]].all()]
    return Idling(
        record_start=np.cumsum([0, *map(len, records)]),
        records=np.concatenate((np.empty((0, 2), np.int64), *records)),
        has_paid=np.zeros(len(records), np.int64),
        options=np.ascontiguousarray(shop.options),
        user_start=np.cumsum(np.append(0, counts)),
        users=users[np.argsort(machine[users], kind="stable")],
        weight=np.zeros(shop.resources, np.int64),
        supply=np.zeros(shop.resources, np.int64),
        surcharge=np.zeros(machine.size, np.int64),
        escapes=np.zeros((_IDLE + 2, _MOST_OPTIONS), np.int64),
    )


@inline
def _narrow(table: Idling, w: ShopWindows) -> bool:
    for record in range(table.has_paid.size):
        if table.has_paid[record] or w.effort[IS_THOROUGH]:
            pairs = table.records[table.record_start[record] : table.record_start[record + 1]]
            for pair in pairs:
                table.weight[pair[0]] = pair[1]
            fits = _weigh(table, w, record, pairs[:, 0])
            for pair in pairs:
                table.weight[pair[0]] = 0
            if not fits:
                table.has_paid[record] = 1
                return False
    return True


@inline
def _weigh(table: Idling, w: ShopWindows, record: int, machines: Ints) -> bool:
    options, weight, surcharge, slack = table.options, table.weight, table.surcharge, 0
    for operation in range(w.order.size):
        own, cheapest = range(w.option_start[operation], w.option_start[operation + 1]), 2**62
        for option in own:
            surcharge[option] = weight[options[option, _MACHINE]] * options[option, _DURATION]
            cheapest = min(cheapest, surcharge[option])
        slack -= cheapest
        for option in own:
            surcharge[option] -= cheapest
            slack -= surcharge[option] * is_present(w, option)
    for machine in machines:
        table.supply[machine] = _supply(table, w, machine, -1)
        slack += weight[machine] * table.supply[machine]
    if slack < 0:
        return False
    for option in range(len(options)):
        if surcharge[option] > slack and not (is_absent(w, option) or is_present(w, option)):
            machine = options[option, _MACHINE]
            gain = _supply(table, w, machine, option) - table.supply[machine]
            if surcharge[option] - weight[machine] * gain > slack:
                table.has_paid[record] = 1
                if not leave_out(w, option):
                    return False
    return True


@routine
def _supply(table: Idling, w: ShopWindows, machine: int, chosen: int) -> int:
    """The least over all spans, if the option `chosen` counts as present.

    Idle time can only peak where an escape begins. So one end of the best span is at such a time,
    and the other is too, unless the span is as short as it may be.
    """
    escapes, count, longest = table.escapes, 0, 0
    for option in table.users[table.user_start[machine] : table.user_start[machine + 1]]:
        if not is_absent(w, option):
            duration, excess = table.options[option, _DURATION], 0
            if option != chosen and not is_present(w, option):
                excess = table.surcharge[option] // table.weight[machine]
            escapes[HEAD, count] = int(w.low[of_slot(w, option, HEAD)]) + excess
            escapes[TAIL, count] = int(w.low[of_slot(w, option, TAIL)]) + excess
            escapes[_RUN, count] = duration - excess
            count, longest = count + 1, max(longest, duration)
    for side in range(2):
        for j in range(count):
            escapes[_IDLE + side, j] = _idle(escapes, count, side, escapes[side, j])
    most = 0 if count else w.frame
    for side in range(2):
        for j in range(count):
            other, limit = 1 - side, w.frame - longest - escapes[side, j]
            best = _idle(escapes, count, other, limit)
            for k in range(count):
                best = max(best, escapes[_IDLE + other, k] if escapes[other, k] <= limit else best)
            most = max(most, escapes[_IDLE + side, j] + best)
    return w.frame - most


@inline
def _idle(escapes: Ints, count: int, side: int, time: int) -> int:
    """The time from one end of the frame, less what escapes into it."""
    idle = time
    for j in range(count):
        idle -= min(max(time - escapes[side, j], 0), escapes[_RUN, j])
    return idle


IDLENESS = Rule(replayed=Replayed(Idling, _new_table, _narrow), always=True)
