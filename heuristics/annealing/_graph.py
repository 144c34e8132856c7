"""A selection with a cut through it, so that a move at the cut takes constant time.

The operations behind the cut know their longest paths from one end of the schedule, and those
ahead of it their longest paths to the other. An operation ahead is *free* when all that it waits
for by arcs is behind. Moving free operations at the front of their machines makes no cycle, and
changes no path but their own. So the effect on every path across the cut is known at once.

Lengths are *soft*: where two paths of about the same length join, the result is a little longer
than either. So an operation that only just fits already costs something.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.core import NONE, Ints, Plan, Shop, owners_of
from jsbound.heuristics.graph import Nodes
from jsbound.runtime import inline

SEGMENT = 3
"""The most operations that leave one machine in a move."""


class Side(NamedTuple):
    """What lies on one side of an operation, or of the cut. Node n stands for no operation."""

    offsets: Nodes  # of each operation's arcs to this side
    neighbour: Nodes  # by arc
    lag: Ints
    date: Ints  # the least value of `ready`
    ready: NDArray[np.float64]  # the longest path to the operation by an arc
    length: NDArray[np.float64]  # the longest path to it, the operation included
    front: Nodes  # by machine: the operation that is nearest to the cut


class Graph(NamedTuple):
    """Between two calls of a kernel, the cut is at the end of the schedule."""

    before: Side
    after: Side
    option_offsets: Nodes
    option_machine: Nodes
    duration: Ints  # by operation and machine, or NONE
    machine: Nodes
    load: Ints  # by machine
    link: Nodes  # the next operation on the machine, away from the cut
    waiting: Nodes  # the arcs to the operation that the cut has yet to reach; never 0 for node n
    time: Ints  # not soft: the end of an operation behind the cut, and when one ahead is ready
    weight: NDArray[np.float64]  # one number: that of all paths across the cut together
    spare: Nodes  # scratch
    best_ends: Ints
    best_machine: Nodes


def new_graph(shop: Shop) -> Graph:
    """Call `load` before any other use."""
    size, machines = shop.size, shop.resources
    duration = np.full((size + 1, machines), NONE)
    duration[owners_of(shop.option_offsets), shop.option_machine] = shop.option_duration
    return Graph(
        before=_side(*shop.predecessors, shop.head, machines),
        after=_side(*shop.successors, shop.tail, machines),
        option_offsets=shop.option_offsets.astype(np.uint32),
        option_machine=shop.option_machine.astype(np.uint32),
        duration=duration,
        machine=np.zeros(size, np.uint32),
        load=np.zeros(machines, np.int64),
        link=np.full(size + 1, size, np.uint32),
        waiting=np.ones(size + 1, np.uint32),
        time=np.zeros(size + 1, np.int64),
        weight=np.zeros(1),
        spare=np.zeros(2 * SEGMENT, np.uint32),
        best_ends=np.zeros(size, np.int64),
        best_machine=np.zeros(size, np.uint32),
    )


def _side(offsets: Ints, neighbour: Ints, lag: Ints, date: Ints, machines: int) -> Side:
    ready, length = np.zeros((2, date.size + 1))
    front = np.zeros(machines, np.uint32)
    return Side(
        offsets.astype(np.uint32), neighbour.astype(np.uint32), lag, date, ready, length, front
    )


def best_plan(graph: Graph, shop: Shop) -> Plan:
    """The latest that `anneal` has kept."""
    chosen = shop.option_machine == graph.best_machine[owners_of(shop.option_offsets)]
    return Plan(graph.best_ends - shop.option_duration[chosen], np.flatnonzero(chosen))


@inline
def begin(graph: Graph, behind: Side) -> None:
    """Have nothing behind the cut."""
    for machine in range(behind.front.size):
        behind.front[machine] = behind.date.size
    for operation in range(behind.date.size):
        behind.ready[operation] = graph.time[operation] = behind.date[operation]
        graph.waiting[operation] = behind.offsets[operation + 1] - behind.offsets[operation]


@inline
def start_of(graph: Graph, behind: Side, operation: int) -> int:
    """Of a free operation, if the cut passes it next."""
    return max(graph.time[behind.front[graph.machine[operation]]], graph.time[operation])


@inline
def pass_over(graph: Graph, behind: Side, ahead: Side, reach: float, operation: int) -> int:
    """Put a free operation behind the cut, and return its end."""
    end = start_of(graph, behind, operation) + graph.duration[operation, graph.machine[operation]]
    graph.time[operation] = end
    push(graph, behind, reach, operation)
    for index in range(ahead.offsets[operation], ahead.offsets[operation + 1]):
        later, lag = ahead.neighbour[np.uint64(index)], ahead.lag[np.uint64(index)]
        behind.ready[later] = max(behind.ready[later], behind.length[operation] + lag)
        graph.time[later] = max(graph.time[later], end + lag)
        graph.waiting[later] -= 1
    return end


@inline
def push(graph: Graph, side: Side, reach: float, operation: int) -> None:
    """Make an operation the front of its machine on this side."""
    machine = graph.machine[operation]
    start = joined(side.length[side.front[machine]], side.ready[operation], reach)
    side.length[operation] = start + graph.duration[operation, machine]
    graph.link[operation], side.front[machine] = side.front[machine], operation


@inline
def joined(one: float, other: float, reach: float) -> float:
    """The longer of two lengths, with the corner rounded off where they are within `reach`."""
    overlap = max(reach - abs(one - other), 0.0)
    return max(one, other) + 0.25 / reach * overlap * overlap
