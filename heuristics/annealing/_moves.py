"""The moves at the cut. Each is made if it raises the energy by at most an `allowance`."""

from typing import NamedTuple

import numpy as np

from jsbound.core import NONE
from jsbound.heuristics.annealing._energy import (
    Climate,
    Scale,
    load_energy,
    ticks_per_weight,
    weight_of,
)
from jsbound.heuristics.annealing._graph import SEGMENT, Graph, Side, joined, push
from jsbound.runtime import Random, below, inline, signed, uniform

_OPTIONS = 5  # the most that an operation tries in one sweep
# The share of the operations that try another order on their own machine, and that of three.
_ROTATIONS, _LONG_ROTATIONS = 0.7, 0.18
_EXPONENTIAL = -np.log((np.arange(256) + 0.5) / 256)  # the quantiles of that distribution


class _Segment(NamedTuple):
    """A machine's first operations, as they are and as they would be on another machine."""

    following: int
    end: float
    new_end: float
    work: int
    new_work: int
    change: float  # in the weights of their jobs


@inline
def move(
    graph: Graph,
    behind: Side,
    ahead: Side,
    climate: Climate,
    scale: Scale,
    random: Random,
    operation: int,
) -> int:
    """Make at most one move with a free operation at a front. Return such a one, to pass next."""
    machine = graph.machine[operation]
    allowance = climate.temperature * _EXPONENTIAL[np.uint64(below(random, _EXPONENTIAL.size))]
    first, end = signed(graph.option_offsets[operation]), graph.option_offsets[operation + 1]
    option = first + below(random, end - first)
    for _ in range(min(end - first, _OPTIONS)):
        other = graph.option_machine[np.uint64(option)]
        option = first if option + 1 == end else option + 1
        if other != machine and _exchange(
            graph, behind, ahead, climate, scale, machine, other, allowance
        ):
            return operation
    second, draw = graph.link[operation], uniform(random)
    if (graph.waiting[second] == 0) & (draw < _ROTATIONS):
        count = 3 if draw < _LONG_ROTATIONS and not graph.waiting[graph.link[second]] else 2
        turn = count - 1 if draw < _LONG_ROTATIONS / 2 else 1
        allowed = allowance / ticks_per_weight(graph, climate)
        _rotate(graph, behind, ahead, scale, machine, count, turn, allowed)
    return ahead.front[machine]


@inline
def _exchange(
    graph: Graph,
    behind: Side,
    ahead: Side,
    climate: Climate,
    scale: Scale,
    one: int,
    other: int,
    allowance: float,
) -> bool:
    """Let one machine give its first operations for those of the other, or for none."""
    ticks = ticks_per_weight(graph, climate)
    start, other_start = behind.length[behind.front[one]], behind.length[behind.front[other]]
    if climate.bonus:
        allowance += load_energy(graph, climate, one, signed(0))
        allowance += load_energy(graph, climate, other, signed(0))
    given = _Segment(ahead.front[one], start, other_start, 0, 0, 0.0)
    for gives in range(1, SEGMENT + 1):
        if not _may_go(graph, given.following, other):
            break
        given = _extended(graph, behind, ahead, scale, given, other)
        taken = _Segment(ahead.front[other], other_start, start, 0, 0, 0.0)
        rest = ahead.length[given.following]
        known = given.change - weight_of(scale, given.end + rest)
        for takes in range(SEGMENT + 1):
            other_rest = ahead.length[taken.following]
            change = known + taken.change - weight_of(scale, taken.end + other_rest)
            change += weight_of(scale, taken.new_end + rest)
            change += weight_of(scale, given.new_end + other_rest)
            more, other_more = taken.new_work - given.work, given.new_work - taken.work
            energy = ticks * change + climate.price * (more + other_more)
            if climate.bonus:
                energy += load_energy(graph, climate, one, more)
                energy += load_energy(graph, climate, other, other_more)
            if energy <= allowance:
                _lift(graph, ahead, one, signed(0), gives)
                _lift(graph, ahead, other, gives, gives + takes)
                _lay(graph, ahead, scale, other, signed(0), gives)
                _lay(graph, ahead, scale, one, gives, gives + takes)
                graph.weight[0] += change
                graph.load[one] += more
                graph.load[other] += other_more
                return True
            if not _may_go(graph, taken.following, one):
                break
            taken = _extended(graph, behind, ahead, scale, taken, one)
    return False


@inline
def _may_go(graph: Graph, operation: int, machine: int) -> bool:
    return (graph.waiting[operation] == 0) & (graph.duration[operation, machine] != NONE)


@inline
def _extended(
    graph: Graph, behind: Side, ahead: Side, scale: Scale, segment: _Segment, new_machine: int
) -> _Segment:
    operation = segment.following
    work = graph.duration[operation, graph.machine[operation]]
    new_work = graph.duration[operation, new_machine]
    ready, rest = behind.ready[operation], ahead.ready[operation]
    end = joined(segment.end, ready, scale.reach) + work
    new_end = joined(segment.new_end, ready, scale.reach) + new_work
    change = weight_of(scale, new_end + rest) - weight_of(scale, end + rest)
    return _Segment(
        graph.link[operation], end, new_end,
        segment.work + work, segment.new_work + new_work, segment.change + change,
    )  # fmt: skip


@inline
def _rotate(
    graph: Graph,
    behind: Side,
    ahead: Side,
    scale: Scale,
    machine: int,
    count: int,
    turn: int,
    allowed: float,
) -> None:
    """Of a machine's first `count` operations, put the first `turn` last. `allowed` is a weight."""
    following = ahead.front[machine]
    for index in range(count):
        graph.spare[index] = graph.spare[index + count] = following
        following = graph.link[following]
    end = new_end = behind.length[behind.front[machine]]
    change, rest = 0.0, ahead.length[following]
    for index in range(count):
        old, new = graph.spare[index], graph.spare[index + turn]
        end = joined(end, behind.ready[old], scale.reach) + graph.duration[old, machine]
        new_end = joined(new_end, behind.ready[new], scale.reach) + graph.duration[new, machine]
        change += weight_of(scale, new_end + ahead.ready[new])
        change -= weight_of(scale, end + ahead.ready[old])
    change += weight_of(scale, new_end + rest) - weight_of(scale, end + rest)
    if change <= allowed:
        ahead.front[machine] = following
        _lay(graph, ahead, scale, machine, turn, turn + count)
        graph.weight[0] += change


@inline
def _lift(graph: Graph, ahead: Side, machine: int, first: int, end: int) -> None:
    """Take a machine's first operations into this range of `spare`."""
    for index in range(first, end):
        graph.spare[index] = ahead.front[machine]
        ahead.front[machine] = graph.link[ahead.front[machine]]


@inline
def _lay(graph: Graph, ahead: Side, scale: Scale, machine: int, first: int, end: int) -> None:
    """Make this range of `spare` a machine's first operations."""
    for index in range(end - 1, first - 1, -1):
        graph.machine[graph.spare[index]] = machine
        push(graph, ahead, scale.reach, graph.spare[index])
