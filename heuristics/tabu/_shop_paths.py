"""Changing the selection in the graph of any shop, and keeping its longest paths up to date."""

from functools import partial
from typing import Any

import numpy as np

from jsbound.bnb.bounds import first_gap
from jsbound.core import NO_DATE, Ints, Shop
from jsbound.heuristics.dispatching import setup_time
from jsbound.heuristics.tabu._shop_graph import END, Sequences, ShopGraph, ShopPaths
from jsbound.runtime import inline, kernel, routine, signed, switch


def load_plan(graph: ShopGraph, shop: Shop, keys: np.ndarray, options: Ints, target: int) -> int:
    """Sequence every resource by rising key; no key may fall along an arc. Return the excess."""
    graph.order[:] = shop.order[keys[shop.order].argsort(kind="stable")]
    graph.options.chosen[:] = options.clip(graph.options.first, graph.options.last)
    return _follow_order(graph, target)


@kernel
def _follow_order(graph: ShopGraph, target: int) -> int:
    sequences, none = graph.sequences, graph.order.size
    for resource in range(sequences.first.size):
        sequences.end[resource] = sequences.first[resource] + 1
        sequences.operation[sequences.end[resource]] = none
        graph.load[resource] = 0
    for index in range(none):
        operation = slot = graph.order[index]
        graph.rank[operation] = index
        _take_option(graph, operation, graph.options.chosen[operation])
        graph.load[sequences.resource[operation]] += graph.duration[operation]
        while slot != END:
            _insert(sequences, slot, signed(sequences.end[sequences.resource[slot]]))
            slot = sequences.next_slot[slot]
    return aim(graph, target, signed(0))


@inline
def aim(graph: ShopGraph, target: int, allowance: int) -> int:
    """Measure against this target, with the latest ends `allowance` later. Return the excess."""
    for operation in range(graph.order.size):
        latest = min(target - graph.tail[operation], graph.latest[operation])
        graph.after.date[operation] = -(latest + allowance)
    return _measure(graph, signed(0), graph.order.size - 1)


@inline
def may_lead(graph: ShopGraph, behind: ShopPaths, ahead: ShopPaths, source: int, sink: int) -> bool:
    """False only if no path runs ahead from one operation to the other. It is transitive."""
    return (source == sink) | (
        (behind.length[source] + graph.duration[sink] <= behind.length[sink])
        & (ahead.length[sink] + graph.duration[source] <= ahead.length[source])
        & ((graph.rank[source] < graph.rank[sink]) == (ahead.step > 0))
    )


@inline
def sides(graph: ShopGraph, forward: bool) -> tuple[ShopPaths, ShopPaths]:
    """What is behind and what is ahead of an operation that travels in this direction."""
    return (graph.before, graph.after) if forward else (graph.after, graph.before)


@routine
def move(graph: ShopGraph, slot: int, option: int, place: int) -> int:
    """Give a slot this place, and return the new excess. The move must make no cycle.

    With another option, the place is in that machine's sequence. With the same, the operation goes
    just beyond the one that is there, and on each of its resources it passes all that may lead to
    that one. Otherwise two operations that share two resources could never change places.
    """
    sequences = graph.sequences
    mover, target = sequences.owner[slot], sequences.operation[place]
    stays = option == graph.options.chosen[mover]
    if stays:
        forward = place > signed(sequences.place[slot])
    else:
        previous = sequences.operation[place - 1]
        forward = previous != graph.order.size and graph.rank[previous] > graph.rank[mover]
        if forward:
            target = previous
        elif target == graph.order.size or graph.rank[target] > graph.rank[mover]:
            target = mover  # the order needs no change
    behind, ahead = sides(graph, forward)
    origin, goal = signed(graph.rank[mover]), signed(graph.rank[target])
    if stays:
        _pass(graph, behind, ahead, mover, target)
    _reorder(graph, behind, ahead, mover, target)
    if not stays:
        _remove(sequences, slot)
        graph.load[sequences.resource[mover]] -= graph.duration[mover]
        _take_option(graph, mover, option)
        graph.load[sequences.resource[mover]] += graph.duration[mover]
        _insert(sequences, slot, place)
    return _measure(graph, min(origin, goal), max(origin, goal))


@inline
def _pass(graph: ShopGraph, behind: ShopPaths, ahead: ShopPaths, mover: int, target: int) -> None:
    sequences, slot = graph.sequences, mover
    while slot != END:
        place = signed(sequences.place[slot])
        while may_lead(graph, behind, ahead, sequences.operation[place + ahead.step], target):
            _put(sequences, sequences.slot[place + ahead.step], place)
            place += ahead.step
        _put(sequences, slot, place)
        slot = sequences.next_slot[slot]


@inline
def _reorder(
    graph: ShopGraph, behind: ShopPaths, ahead: ShopPaths, mover: int, target: int
) -> None:
    """Between the two in the order, put first all that may lead to the target, but the mover."""
    read = write = signed(graph.rank[mover])
    graph.spare[0], held = mover, 1
    for _ in range(abs(signed(graph.rank[target]) - read)):
        read += ahead.step
        operation = graph.order[np.uint64(read)]
        leads = signed(may_lead(graph, behind, ahead, operation, target))
        graph.spare[np.uint64(held)] = graph.order[np.uint64(write)] = operation
        graph.rank[operation] = write
        held += 1 - leads
        write += ahead.step * leads
    for index in range(held):
        graph.order[np.uint64(write)], graph.rank[graph.spare[index]] = graph.spare[index], write
        write += ahead.step


@inline
def _take_option(graph: ShopGraph, operation: int, option: int) -> None:
    graph.options.chosen[operation] = option
    graph.duration[operation] = graph.options.duration[option]
    graph.sequences.resource[operation] = graph.options.resource[option]


@inline
def _put(sequences: Sequences, slot: int, place: int) -> None:
    sequences.slot[np.uint64(place)] = slot
    sequences.operation[np.uint64(place)] = sequences.owner[slot]
    sequences.place[slot] = place


@inline
def _insert(sequences: Sequences, slot: int, place: int) -> None:
    end = signed(sequences.end[sequences.resource[slot]])
    sequences.end[sequences.resource[slot]] = end + 1
    sequences.operation[end + 1] = sequences.operation[end]
    for later in range(end, place, -1):
        _put(sequences, sequences.slot[later - 1], later)
    _put(sequences, slot, place)


@inline
def _remove(sequences: Sequences, slot: int) -> None:
    end = signed(sequences.end[sequences.resource[slot]])
    sequences.end[sequences.resource[slot]] = end - 1
    for later in range(signed(sequences.place[slot]), end - 1):
        _put(sequences, sequences.slot[later + 1], later)
    sequences.operation[end - 1] = sequences.operation[end]


@routine
def _measure(graph: ShopGraph, first: int, last: int) -> int:
    """Update the heads from position `first` of the order on, and the tails from `last` back."""
    _extend(graph, graph.before, first, graph.order.size - first)
    _extend(graph, graph.after, last, last + 1)
    return excess_of(graph)


@inline
def excess_of(graph: ShopGraph) -> int:
    excess = -NO_DATE
    for operation in graph.finals:
        excess = max(excess, graph.before.length[operation] + graph.after.date[operation])
    return excess


@inline
def _extend(graph: ShopGraph, side: ShopPaths, position: int, count: int) -> None:
    """This loop takes most of the time, so it does not test whether a list is empty."""
    sequences = graph.sequences
    for index in range(count):
        operation = arc = slot = graph.order[np.uint64(position - side.step * index)]
        start = side.date[operation]
        while True:
            start = max(start, side.length[side.neighbour[arc]] + side.lag[arc])
            arc = side.next_arc[arc]
            if arc == END:
                break
        side.ready[operation] = start
        while True:
            start = max(start, free_for(graph, side, slot, beside(sequences, side, slot)))
            slot = sequences.next_slot[slot]
            if slot == END:
                break
        option = graph.options.chosen[operation]
        side.length[operation] = end_of(graph, side, operation, option, start)


def _with_setup(
    graph: Any, side: ShopPaths, resource: int, other: int, end: int, operation: int
) -> int:
    if side.step < 0:  # a resource's first set-up counts from time 0
        return max(end, 0) + setup_time(graph.setups, resource, other, operation)
    return end + setup_time(graph.setups, resource, operation, other)


_by_setups: Any = partial(switch, ShopGraph._fields.index("setups"))
has_setups = _by_setups(
    lambda graph, resource: False, lambda graph, resource: graph.setups.table[resource] > 0
)
set_up = _by_setups(lambda graph, side, resource, other, end, operation: end, _with_setup)
"""When a resource is ready for an operation, if the `other` on this side of it has this end."""


@inline
def free_for(graph: ShopGraph, side: ShopPaths, slot: int, other: int) -> int:
    """The longest path to a slot through this neighbour."""
    resource, operation = graph.sequences.resource[slot], graph.sequences.owner[slot]
    return set_up(graph, side, resource, other, side.length[other], operation)


@inline
def beside(sequences: Sequences, side: ShopPaths, slot: int) -> int:
    """The operation next to a slot."""
    return sequences.operation[np.uint64(sequences.place[slot] + side.step)]


@inline
def end_of(graph: ShopGraph, side: ShopPaths, operation: int, option: int, ready: int) -> int:
    """When an operation ends if it starts as soon after `ready` as the downtime allows."""
    if side.downtime.shape[0]:
        ready = _after_downtime(graph, side.downtime, operation, option, ready)
    return ready + graph.options.duration[option]


@routine
def _after_downtime(
    graph: ShopGraph, downtime: Ints, operation: int, option: int, start: int
) -> int:
    """Go round the operation's resources, until none has put the start off."""
    duration, slot = graph.options.duration[option], operation
    while slot != END:
        is_machine = slot == operation
        resource = graph.options.resource[option] if is_machine else graph.sequences.resource[slot]
        gap = first_gap(graph.downtime_offsets, downtime, resource, start, duration)
        slot = graph.sequences.next_slot[slot] if is_machine or gap == start else operation
        start = gap
    return start
