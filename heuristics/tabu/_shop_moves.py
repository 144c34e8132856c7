"""The moves of the critical operations of any shop, each with an estimate of the excess after it.

Within a resource's sequence they are those of N7, as in a job shop. To another machine they are
Mastrolilli and Gambardella's (2000). An estimate is how late the operations that a move touches
would be, by the longest paths to their neighbours as these are now.

With set-ups, a move within a block can shorten it, so there an operation may go to any place.
"""

from typing import Any, NamedTuple

import numpy as np

from jsbound.core import NO_DATE, Ints
from jsbound.heuristics.graph import Nodes
from jsbound.heuristics.tabu._shop_graph import END, ShopGraph, ShopPaths
from jsbound.heuristics.tabu._shop_paths import (
    beside,
    end_of,
    free_for,
    has_setups,
    may_lead,
    set_up,
    sides,
)
from jsbound.runtime import Random, below, inline, signed

NEVER = 2**63 - 1
_MOVERS = 20  # from within a block with set-ups; of a longer one, about so many are drawn
_ROOM_FOR_SETUPS = 10_000  # moves


class CriticalPath(NamedTuple):
    """A critical path, from its last operation to its first."""

    operation: Nodes
    link: Nodes  # the slot in whose sequence the operation follows the next of the path, or END
    delayed: Nodes  # by operation: whether downtime has put it off


class ShopMoves(NamedTuple):
    """The first three are the arguments of `move`."""

    slot: Nodes
    option: Nodes
    place: Nodes
    estimate: Ints


def new_critical_path(graph: ShopGraph) -> CriticalPath:
    return CriticalPath(*np.zeros((3, graph.order.size), np.uint32))


def new_moves(graph: ShopGraph) -> ShopMoves:
    """There is room for all, unless downtime or set-ups make a great many."""
    room = 8 * graph.order.size + graph.options.duration.size
    room += _ROOM_FOR_SETUPS if graph.setups else 0
    slot, option, place = np.zeros((3, room), np.uint32)
    return ShopMoves(slot, option, place, np.zeros(room, np.int64))


@inline
def critical_path(graph: ShopGraph, excess: int, random: Random, path: CriticalPath) -> int:
    """Go back from the latest operation along what it waits for, with ties broken at random.

    Return the number of operations.
    """
    before, sequences = graph.before, graph.sequences
    operation, ties, count = END, 0, 0
    for final in graph.finals:
        if before.length[final] + graph.after.date[final] == excess:
            ties += 1
            if ties == 1 or not below(random, ties):
                operation = final
    while operation != END:
        longest, cause, link, ties = before.ready[operation], END, END, 1
        arc = slot = operation
        while longest > before.date[operation] and cause == END:
            if before.length[before.neighbour[arc]] + before.lag[arc] == longest:
                cause = before.neighbour[arc]
            arc = before.next_arc[arc]
        while slot != END:
            other = beside(sequences, before, slot)
            free = free_for(graph, before, slot, other)
            if free >= longest and free > before.date[operation]:
                ties = ties + 1 if free == longest else 1
                if ties == 1 or not below(random, ties):
                    longest, cause, link = free, other, slot
            slot = sequences.next_slot[slot]
        if cause == graph.order.size:  # it waits for a first set-up
            cause = link = END
        path.operation[count], path.link[count] = operation, link
        path.delayed[operation] = before.length[operation] - graph.duration[operation] > longest
        operation = cause
        count += 1
    return count


@inline
def list_moves(
    graph: ShopGraph, path: CriticalPath, length: int, reach: int, random: Random, moves: ShopMoves
) -> int:
    """Return the number of moves."""
    count, sequences = 0, graph.sequences
    for index in range(length):
        count = _list_options(graph, path.operation[index], moves, count)
    index = 0
    while index < length:
        link = path.link[index]
        index += 1
        if link != END:
            last = signed(sequences.place[link])
            first = last - 1
            while path.link[index] != END and signed(sequences.place[path.link[index]]) == first:
                first -= 1
                index += 1
            for forward in range(2):
                near, far = (first, last) if forward else (last, first)
                count = _list_shifts(graph, path, near, far, reach, random, moves, count)
    return count


@inline
def _list_options(graph: ShopGraph, mover: int, moves: ShopMoves, count: int) -> int:
    """List the best place on each other machine.

    It lies after all that end before the mover is ready, and no further than the first whose tail
    is as short as the mover's. No place between these makes a cycle.
    """
    options, sequences, before, after = graph.options, graph.sequences, graph.before, graph.after
    if options.first[mover] == options.last[mover]:
        return count
    head = _apart(graph, before, mover, sequences.resource[mover], mover)
    tail = _apart(graph, after, mover, sequences.resource[mover], mover)
    # The path across the place that it leaves.
    earlier, later = beside(sequences, before, mover), beside(sequences, after, mover)
    bypass = set_up(
        graph, before, sequences.resource[mover], earlier, before.length[earlier], later
    )
    bypass += after.length[later]
    for index in range(signed(options.first[mover]), signed(options.last[mover]) + 1):
        option: Any = np.uint32(index)  # as in the arrays, so that `end_of` is compiled once
        if option == options.chosen[mover]:
            continue
        machine = options.resource[option]
        place = signed(sequences.first[machine])
        left = signed(sequences.end[machine]) - place
        while left > 1:  # a binary search without branches
            half = left >> 1
            place += half * (before.length[sequences.operation[np.uint64(place + half)]] <= head)
            left -= half
        previous, lowest = sequences.operation[np.uint64(place)], NEVER
        slot = np.uint64(count)
        while True:
            place += 1
            following = sequences.operation[np.uint64(place)]
            start = set_up(graph, before, machine, previous, before.length[previous], mover)
            value = end_of(graph, before, mover, option, max(head, start))
            value += max(
                tail, set_up(graph, after, machine, following, after.length[following], mover)
            )
            if value < lowest:
                lowest = value
                moves.place[slot] = place
            if after.length[following] <= tail:
                break
            previous = following
        moves.slot[slot], moves.option[slot] = mover, option
        moves.estimate[slot] = max(lowest, bypass)
        count += 1
    return count


@inline
def _list_shifts(
    graph: ShopGraph,
    path: CriticalPath,
    near: int,
    far: int,
    reach: int,
    random: Random,
    moves: ShopMoves,
    count: int,
) -> int:
    """List the moves from `near` towards `far` in the block between these places.

    A move starts or ends at an edge: an end of the block, or an operation that downtime delays.
    With set-ups, any place counts as one.
    """
    behind, ahead = sides(graph, near < far)
    sequences, step = graph.sequences, ahead.step
    resource = sequences.resource[sequences.slot[near]]
    near_edge, far_edge = _is_edge(graph, behind, near, far), _is_edge(graph, ahead, far, near)
    for origin in range(near, far, step):
        mover = sequences.operation[np.uint64(origin)]
        from_edge = (origin == near and near_edge) or path.delayed[mover] != 0
        if has_setups(graph, resource):
            from_edge = origin == near or below(random, abs(far - near)) < _MOVERS
            far_edge = True
        steps = abs(far - origin)
        if not (from_edge or (far_edge and steps <= reach) or behind.downtime.shape[0]):
            continue
        head = _apart(graph, behind, mover, resource, mover)
        previous = sequences.operation[np.uint64(origin - step)]
        end, longest = behind.length[previous], -NO_DATE
        for distance in range(1, min(steps, reach) + 1):
            place = origin + step * distance
            passed = sequences.operation[np.uint64(place)]
            if not _can_pass(graph, behind, ahead, mover, passed):
                break
            start = set_up(graph, behind, resource, previous, end, passed)
            start = max(start, _apart(graph, behind, passed, resource, mover))
            end = end_of(graph, behind, passed, graph.options.chosen[passed], start)
            previous = passed
            longest = max(longest, end + _apart(graph, ahead, passed, resource, mover))
            to_edge = (place == far and far_edge) or path.delayed[passed] != 0
            # A swap of neighbours is listed in one direction.
            if (from_edge or to_edge) and (distance > 1 or step > 0) and count < moves.slot.size:
                option, slot = graph.options.chosen[mover], np.uint64(count)
                start = set_up(graph, behind, resource, passed, end, mover)
                value = end_of(graph, behind, mover, option, max(start, head))
                value += _tail_beyond(graph, behind, ahead, mover, resource, place)
                moves.slot[slot], moves.option[slot] = sequences.slot[np.uint64(origin)], option
                moves.place[slot] = place
                moves.estimate[slot] = max(value, longest)
                count += 1
    return count


@inline
def _is_edge(graph: ShopGraph, side: ShopPaths, edge: int, other: int) -> bool:
    """Whether another operation could do better at this end of a block, for all that dates say."""
    outer = graph.sequences.operation[edge]
    start = side.length[outer] - graph.duration[outer]
    for place in range(edge - side.step, other - side.step, -side.step):
        if side.date[graph.sequences.operation[np.uint64(place)]] < start:
            return True
    return False


@inline
def _can_pass(
    graph: ShopGraph, behind: ShopPaths, ahead: ShopPaths, mover: int, target: int
) -> bool:
    arc = mover
    while arc != END:
        if may_lead(graph, behind, ahead, ahead.neighbour[arc], target):
            return False
        arc = ahead.next_arc[arc]
    return True


@inline
def _apart(graph: ShopGraph, side: ShopPaths, operation: int, resource: int, mover: int) -> int:
    """The longest path to an operation that comes neither by this resource nor from the mover."""
    sequences, longest, slot = graph.sequences, side.ready[operation], operation
    while slot != END:
        if sequences.resource[slot] != resource:
            place = sequences.place[slot] + side.step
            place += side.step * (sequences.operation[np.uint64(place)] == mover)
            other = sequences.operation[np.uint64(place)]
            longest = max(longest, free_for(graph, side, slot, other))
        slot = sequences.next_slot[slot]
    return longest


@inline
def _tail_beyond(
    graph: ShopGraph,
    behind: ShopPaths,
    ahead: ShopPaths,
    mover: int,
    resource: int,
    goal: int,
) -> int:
    """The longest path ahead of the mover, once `move` has taken it beyond the place `goal`."""
    sequences, longest, slot = graph.sequences, ahead.ready[mover], mover
    target = sequences.operation[np.uint64(goal)]
    while slot != END:
        place = goal + ahead.step
        if sequences.resource[slot] != resource:
            place = sequences.place[slot] + ahead.step
            while may_lead(graph, behind, ahead, sequences.operation[np.uint64(place)], target):
                place += ahead.step
        longest = max(longest, free_for(graph, ahead, slot, sequences.operation[np.uint64(place)]))
        slot = sequences.next_slot[slot]
    return longest
