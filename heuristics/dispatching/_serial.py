"""The serial schedule generation scheme (Kolisch 1996), which builds schedules of any shop.

Of the operations whose predecessors are placed, the one of lowest key goes into the earliest gap
that all its resources share. A rule that acts whenever a machine is free would start any operation
that happens to wait, and so block an urgent one that needs two resources at once.

Operations that can hold each other up go in together, by the key of the first: see `_groups.py`.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from jsbound.core import BASIC_FEATURES, NO_DATE, NONE, Ints, Plan, Shop, Tasks, cost_of, ends_of
from jsbound.core.features import SUM_FEATURES
from jsbound.heuristics.dispatching._gaps import Gaps, cut_downtime, fill_gap, new_gaps
from jsbound.heuristics.dispatching._groups import Groups, awaited_by, groups_of
from jsbound.heuristics.dispatching._insertion import (
    Insertion,
    end_of_group,
    insert_group,
    new_insertion,
    reserve,
    withdraw_group,
)
from jsbound.heuristics.dispatching._setups import Setups, setups_of
from jsbound.runtime import inline, kernel, pop, push, switch

_PATIENCE = 6  # justifications without a gain, after which more seldom bring one

_by_bookings: Any = partial(switch, Insertion._fields.index("timetable"))
_reserve = _by_bookings(cut_downtime, reserve)
_place = _by_bookings(fill_gap, insert_group)
_withdraw = _by_bookings(lambda gaps, tasks, groups, leader, plan: None, withdraw_group)


class _Prepared(NamedTuple):
    """What is the same for all schedules of a shop."""

    groups: Groups
    awaited: Ints  # by leader: the arcs that enter its group
    head_start: Ints  # of a key: what a fixed start waits for, or holds up, goes before all else
    setups: Setups


class Rule(NamedTuple):
    """Which operation is next: the one of lowest key."""

    keys: Ints
    by_arrival: bool = False
    """Add to each key the time at which the operation could start on idle resources."""
    period: int = 0
    """Cut the keys into ranges so long, and let the families take turns in each."""
    rivals: int = 1
    """Try so many groups of the lowest keys, and add to each key when the group would end."""


class _Queue(NamedTuple):
    key: Ints  # these three are as in `Rule`
    by_arrival: bool
    period: int
    family: Ints  # as in `Setups`
    urgency: Ints  # by leader: its key and all that is added, negated
    heap: Ints  # the leaders whose predecessors are placed
    rivals: Ints  # a heap of those that have left the other
    tried: Ints  # by leader: the turn of its latest trial


_prepared: WeakKeyDictionary[Shop, _Prepared] = WeakKeyDictionary()


def serial(shop: Shop, keys: Ints, **rule: Any) -> Plan:
    """The schedule by this `Rule`. It may be infeasible: see `overrun_of`."""
    return build(shop, shop.tasks, bookings_for(shop, shop.tasks), Rule(keys, **rule))


def serial_on(shop: Shop, keys: Ints, options: Ints) -> Plan:
    """`serial`, with these options."""
    tasks = shop.tasks._replace(
        option_offsets=np.arange(options.size + 1),
        option_machine=shop.option_machine[options],
        option_duration=shop.option_duration[options],
    )
    return Plan(build(shop, tasks, bookings_for(shop, tasks), Rule(keys)).starts, options)


def justifications(shop: Shop, plan: Plan) -> Iterator[Plan]:
    """Justify again and again, for as long as that lowers the horizon. Not for cyclic shops."""
    lowest, idle = cost_of(shop, plan), 0
    while idle < _PATIENCE:
        yield (plan := justified(shop, plan))
        horizon = cost_of(shop, plan)
        lowest, idle = min(lowest, horizon), 0 if horizon < lowest else idle + 1


def justified(shop: Shop, plan: Plan) -> Plan:
    """Push a schedule towards its horizon and its deadlines, and back. See `_justify.py`.

    Each pass chooses the options anew. That may do harm, but on the whole gains far more.
    """
    ends, (groups, _, _, setups) = ends_of(shop, plan), prepared(shop)
    backward = shop.tasks._replace(
        release=-shop.latest_ends(shop.objective.cost(ends)),
        successors=shop.predecessors,
        predecessors=shop.successors,
        downtime=mirrored_downtime(shop),
    )
    bookings = bookings_for(shop, backward, mirrored=True)
    waiting = np.diff(shop.successors.offsets)
    late = _build(backward, bookings, groups, waiting, setups.family, Rule(-ends))
    return serial(shop, -ends_of(shop, late))


def mirrored_downtime(shop: Shop) -> Ints:
    """`shop.downtime` with time negated."""
    spans = -shop.downtime[:, ::-1]
    return np.ascontiguousarray(spans[np.lexsort((spans[:, 0], shop.downtime_resource))])


def prepared(shop: Shop) -> _Prepared:
    if shop not in _prepared:
        groups = groups_of(shop)
        earlier, later = groups.leader[shop.arcs[:, :2].T]
        awaited = np.bincount(later[earlier != later], minlength=shop.size)
        head_start = NO_DATE * awaited_by(shop, groups, shop.fixed_start < NO_DATE)
        _prepared[shop] = _Prepared(groups, awaited, head_start, setups_of(shop, shop.resources))
    return _prepared[shop]


def is_basic(shop: Shop) -> bool:
    """Whether its `Tasks` and deadlines say all about which schedules are feasible."""
    return set(shop.features) <= {*BASIC_FEATURES, *SUM_FEATURES}


def bookings_for(shop: Shop, tasks: Tasks, *, mirrored: bool = False) -> Gaps | Insertion:
    if is_basic(shop):
        return new_gaps(tasks)
    return new_insertion(shop, tasks, prepared(shop).setups, mirrored=mirrored)


def build(shop: Shop, tasks: Tasks, bookings: Gaps | Insertion, rule: Rule) -> Plan:
    groups, awaited, head_start, setups = prepared(shop)
    rule = rule._replace(keys=rule.keys - head_start)
    return _build(tasks, bookings, groups, awaited.copy(), setups.family, rule)


def _build(
    tasks: Tasks,
    bookings: Gaps | Insertion,
    groups: Groups,
    waiting: Ints,
    family: Ints,
    rule: Rule,
) -> Plan:
    urgency, heap, tried, rivals = np.zeros((4, waiting.size), np.int64)
    scratch = urgency, heap, rivals[: rule.rivals], tried
    queue = _Queue(rule.keys, rule.by_arrival, rule.period, family, *scratch)
    plan = Plan(np.empty_like(waiting), np.empty_like(waiting))
    _place_all(bookings, tasks, groups, queue, waiting, plan)
    return plan


@kernel
def _place_all(
    bookings: Any, tasks: Tasks, groups: Groups, queue: _Queue, waiting: Ints, plan: Plan
) -> None:
    _reserve(bookings, tasks, plan)
    count, rivals, ready, (offsets, later, lag) = 0, 0, bookings.ready, tasks.successors
    for operation in range(waiting.size):
        if not waiting[operation] and groups.leader[operation] == operation:
            _enqueue(queue, count, operation, ready[operation])
            count += 1
    turn = 0
    while count or rivals:
        while count and rivals < queue.rivals.size:
            push(queue.rivals, rivals, queue.urgency, pop(queue.heap, count, queue.urgency))
            count, rivals = count - 1, rivals + 1
        turn += 1
        member = own = _place_best(bookings, tasks, groups, queue, rivals, turn, plan)
        rivals -= 1
        while member != NONE:
            # Even a plan that misses a fixed start keeps the arcs, so a local search can load it.
            plan.starts[member] = max(plan.starts[member], ready[member])
            end = plan.starts[member] + tasks.option_duration[plan.options[member]]
            for arc in range(offsets[member], offsets[member + 1]):
                ready[later[arc]] = max(ready[later[arc]], end + lag[arc])
                leader = groups.leader[later[arc]]
                if leader != own:
                    waiting[leader] -= 1
                    if not waiting[leader]:
                        _enqueue(queue, count, leader, ready[leader])
                        count += 1
            member = groups.following[member]


@inline
def _place_best(
    bookings: Any, tasks: Tasks, groups: Groups, queue: _Queue, rivals: int, turn: int, plan: Plan
) -> int:
    """A group's end hardly ever falls, so only the one that rated best so far needs a new trial."""
    while True:
        leader = pop(queue.rivals, rivals, queue.urgency)
        _place(bookings, tasks, groups, leader, plan)
        if rivals == 1 or queue.tried[leader] == turn:
            return leader
        queue.urgency[leader] = -(queue.key[leader] + end_of_group(tasks, groups, leader, plan))
        if queue.urgency[leader] >= queue.urgency[queue.rivals[0]]:
            return leader
        _withdraw(bookings, tasks, groups, leader, plan)
        push(queue.rivals, rivals - 1, queue.urgency, leader)
        queue.tried[leader] = turn


@inline
def _enqueue(queue: _Queue, count: int, operation: int, ready: int) -> None:
    key, period, family = (
        queue.key[operation] + queue.by_arrival * ready,
        queue.period,
        queue.family,
    )
    if period:  # squeeze the range into the family's part of it
        within, families = key % period, family[family.size - 1]
        key += family[operation] * (period // families) + within // families - within
    queue.urgency[operation] = -key
    push(queue.heap, count, queue.urgency, operation)
