"""Shifting a schedule left: with its orders fixed, the earliest starts are longest paths."""

from bisect import bisect_right
from heapq import heappop, heappush
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jsbound.core._job_shop import NONE
from jsbound.core._plans import Plan, Turns, stays_on, turns_of
from jsbound.core._shop import SHOP_FEATURES, Shop
from jsbound.core._times import NO_DATE, Ints, offsets_of


def shifted_left(shop: Shop, keys: NDArray[Any], options: Ints) -> Plan:
    """Start each operation as early as it can, with each resource's operations by rising key.

    The keys may be a schedule's starts, inexact ones too; one that contradicts an arc is raised.
    No start is later than in a feasible schedule with these orders. Deadlines are not looked at,
    and in a cyclic shop the orders may allow no schedule. `first_violation` tells both.
    """
    shop.require("shifting a schedule left", SHOP_FEATURES)
    order = _in_order(shop, keys)
    rank = np.argsort(order)
    turns = turns_of(shop, Plan(keys, options), rank)
    earliest, is_first = shop.release.copy(), turns.previous == NONE
    np.maximum.at(earliest, turns.holder[is_first], turns.setup[is_first])
    offsets, later, gap = _gaps(shop, options, turns)
    calendars = _Calendars(shop, options, turns)

    # Label correcting, lowest rank first. Unless the shop is cyclic, each is visited once.
    starts, operations, ranks = earliest.tolist(), order.tolist(), rank.tolist()
    waiting, is_waiting, arcs_behind = list(range(shop.size)), [True] * shop.size, [0] * shop.size

    def push(operation: int, start: int, arcs: int) -> None:
        starts[operation], arcs_behind[operation] = start, arcs
        if not is_waiting[operation]:
            is_waiting[operation] = True
            heappush(waiting, ranks[operation])

    while waiting:
        operation = operations[heappop(waiting)]
        is_waiting[operation] = False
        for held_up in calendars.watched_by.get(operation, ()):
            if (start := calendars.first_gap(held_up, starts)) > starts[held_up]:
                push(held_up, start, 0)
        if arcs_behind[operation] > shop.size or starts[operation] >= NO_DATE:
            break  # its path runs in a circle
        for arc in range(offsets[operation], offsets[operation + 1]):
            if (start := starts[operation] + gap[arc]) > starts[later[arc]]:
                push(later[arc], start, arcs_behind[operation] + 1)
    return Plan(np.array(starts, np.int64), options)


def _in_order(shop: Shop, keys: NDArray[Any]) -> Ints:
    """The operations by rising key, but each after its predecessors."""
    rank, (offsets, later, _) = keys.tolist(), (each.tolist() for each in shop.successors)
    for operation in shop.order.tolist():
        for successor in later[offsets[operation] : offsets[operation + 1]]:
            rank[successor] = max(rank[successor], rank[operation])
    return np.array(sorted(shop.order.tolist(), key=rank.__getitem__))


def _gaps(shop: Shop, options: Ints, turns: Turns) -> list[list[int]]:
    """Offsets by operation, into those that must start after it starts, and by how much."""
    duration, (earlier, later, lag) = shop.option_duration[options], shop.arcs.T
    along = np.column_stack((earlier, later, duration[earlier] + lag))
    back = np.column_stack((later, earlier, -duration[earlier] - shop.max_wait[earlier]))
    follows = turns.previous != NONE
    before = turns.holder[turns.previous[follows]]
    stays = stays_on(shop, options, before, turns.resource[follows])
    gap = np.where(stays, 0, duration[before]) + turns.setup[follows]
    in_turn = np.column_stack((before + stays, turns.holder[follows], gap))
    rows = np.concatenate((along, back[shop.max_wait[earlier] < NO_DATE], in_turn))
    offsets = offsets_of(np.bincount(rows[:, 0], minlength=shop.size))
    return [offsets.tolist(), *rows[np.argsort(rows[:, 0]), 1:].T.tolist()]


class _Calendars:
    """The downtime that each operation must avoid."""

    def __init__(self, shop: Shop, options: Ints, turns: Turns) -> None:
        self.watched_by: dict[int, set[int]] = {}
        """The operations that may meet downtime when this one moves."""
        self._needs: dict[int, list[tuple[list[list[int]], bool]]] = {}
        self._duration = shop.option_duration[options].tolist()
        down = [shop.downtime[a:b].T.tolist() for a, b in pairwise(shop.downtime_offsets)]
        stays = stays_on(shop, options, turns.holder, turns.resource)
        matters = np.diff(shop.downtime_offsets)[turns.resource] > 0
        columns = (each[matters].tolist() for each in (turns.holder, turns.resource, stays))
        for holder, resource, is_staying in zip(*columns, strict=True):
            self._needs.setdefault(holder, []).append((down[resource], is_staying))
            for watcher in (holder, holder + 1) if is_staying else (holder,):
                self.watched_by.setdefault(watcher, set()).add(holder)

    def first_gap(self, operation: int, starts: list[int]) -> int:
        """The first time from its start at which nothing that it needs is down."""
        start, tried = starts[operation], None
        while start != tried:
            tried = start
            for (froms, tos), stays in self._needs[operation]:
                until = max(
                    start + self._duration[operation], starts[operation + 1] if stays else 0
                )
                span = bisect_right(tos, start)
                if span < len(tos) and froms[span] < until:
                    start = tos[span]
        return start
