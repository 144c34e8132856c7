"""The disjunctive graph that all local searches share: heads, tails, critical blocks, moves.

The notation is Balas and Vazacopoulos's (1998). Nodes are the shop's n operations, and node n,
of duration 0, stands for "no neighbour", so that the longest-path loops need no test. Nodes are
stored unsigned, which spares numba's check for a negative index.

The selection may be partial: an operation that is not yet sequenced has no machine neighbours.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from jsbound.core import NONE, Ints, JobShop
from jsbound.runtime import Random, below, by_reference, inline, kernel, routine, signed

Nodes: TypeAlias = NDArray[np.uint32]

CYCLE = -1
"""What `rebuild` returns in place of a makespan if the selection has a cycle."""


class Paths(NamedTuple):
    """The longest paths on one side, in time, of each operation. Swapping sides mirrors a rule."""

    job: Nodes  # the neighbour in its job
    machine: Nodes  # the neighbour on its machine
    length: Ints  # the longest path to that end of the schedule, the operation included


@by_reference
class Graph(NamedTuple):
    """A selection and its longest paths, which every function here keeps up to date."""

    duration: Ints
    machine: Nodes
    job_firsts: Nodes
    before: Paths  # length[v] is L(0, v) + p_v, the earliest end
    after: Paths  # length[v] is L(v, n), the duration plus the tail
    order: Nodes  # topological
    rank: Nodes  # the inverse of `order`
    path: Nodes  # filled by `critical_path`
    marks: Nodes  # scratch, all 0 between calls
    spare: Nodes  # scratch


def new_graph(shop: JobShop) -> Graph:
    """The graph of the jobs alone, with no machine sequenced."""
    graph = graph_of(shop.duration, shop.machine, shop.job_previous, shop.job_next)
    graph.before.length[:-1] = shop.head + shop.duration
    graph.after.length[:-1] = shop.tail + shop.duration
    return graph


def graph_of(duration: Ints, machine: Ints, job_previous: Ints, job_next: Ints) -> Graph:
    """A graph whose longest paths are not yet computed."""
    size = duration.size

    def side(neighbours: Ints) -> Paths:
        in_job, on_machine = np.full((2, size + 1), size, np.uint32)
        np.copyto(in_job[:size], neighbours, "unsafe", neighbours != NONE)
        return Paths(in_job, on_machine, np.zeros(size + 1, np.int64))

    return Graph(
        duration=np.concatenate((duration, [0])),
        machine=machine.astype(np.uint32),
        job_firsts=(job_previous == NONE).nonzero()[0].astype(np.uint32),
        before=side(job_previous),
        after=side(job_next),
        order=np.arange(size, dtype=np.uint32),
        rank=np.arange(size, dtype=np.uint32),
        path=np.zeros(size + 1, np.uint32),
        marks=np.zeros(size + 1, np.uint32),
        spare=np.zeros(size + 1, np.uint32),
    )


def heads_of(graph: Graph) -> Ints:
    """The earliest starts. For a complete selection they are its schedule."""
    return (graph.before.length - graph.duration)[:-1]


def tails_of(graph: Graph) -> Ints:
    return (graph.after.length - graph.duration)[:-1]


def load(graph: Graph, starts: Ints) -> int:
    """Sequence every machine as in a schedule. Return the makespan, which may be shorter."""
    graph.order[:] = starts.argsort(kind="stable")
    return follow_order(graph)


def sequence(graph: Graph, operations: Ints) -> None:
    """Chain one machine's operations in this order. Call `rebuild` afterwards."""
    unsequence(graph, operations)
    graph.before.machine[operations[1:]] = operations[:-1]
    graph.after.machine[operations[:-1]] = operations[1:]


def unsequence(graph: Graph, operations: Ints) -> None:
    """Drop the arcs among one machine's operations. Call `rebuild` afterwards."""
    graph.before.machine[operations] = graph.after.machine[operations] = graph.order.size


@kernel
def follow_order(graph: Graph) -> int:
    """Sequence every machine as in `graph.order`, which must keep each job in order."""
    size, latest = graph.order.size, graph.spare
    for index in range(size):
        latest[index] = size
    for index in range(size):
        operation = graph.order[index]
        previous = latest[graph.machine[operation]]
        latest[graph.machine[operation]] = operation
        graph.rank[operation] = index
        graph.before.machine[operation] = previous
        graph.after.machine[previous] = operation
        graph.after.machine[operation] = size
    return _measure(graph, signed(0), size - 1)


@kernel
def rebuild(graph: Graph) -> int:
    """Recompute all from the machine arcs. Return the makespan, or CYCLE.

    After CYCLE, mend the arcs and rebuild before any other use.
    """
    size, waiting, count = graph.order.size, graph.spare, 0
    for operation in range(size):
        waiting[operation] = int(graph.before.job[operation] != size) + int(
            graph.before.machine[operation] != size
        )
        if not waiting[operation]:
            graph.order[count] = operation
            count += 1
    for index in range(size):
        if index == count:
            return CYCLE
        done = graph.order[index]
        graph.rank[done] = index
        for successor in (graph.after.job[done], graph.after.machine[done]):
            if successor != size:
                waiting[successor] -= 1
                if not waiting[successor]:
                    graph.order[count] = successor
                    count += 1
    return _measure(graph, signed(0), size - 1)


@inline
def makespan_of(graph: Graph) -> int:
    makespan = 0
    for job in range(graph.job_firsts.size):
        makespan = max(makespan, graph.after.length[graph.job_firsts[job]])
    return makespan


@inline
def critical_path(graph: Graph, makespan: int, random: Random) -> int:
    """Put a longest path in `graph.path`, breaking ties at random. Return its number of nodes."""
    after, none = graph.after, graph.order.size
    operation, ties = np.uint32(none), 0
    for job in range(graph.job_firsts.size):
        if after.length[graph.job_firsts[job]] == makespan:
            ties += 1
            if ties == 1 or not below(random, ties):
                operation = graph.job_firsts[job]
    count = 0
    while operation != none:
        graph.path[count] = operation
        count += 1
        in_job, on_machine = after.job[operation], after.machine[operation]
        lead = after.length[in_job] - after.length[on_machine]
        if not lead:
            lead = below(random, signed(2))
        operation = in_job if lead > 0 else on_machine
    graph.path[count] = none
    return count


@inline
def block_end(graph: Graph, first: int) -> int:
    """The position in `graph.path` of the last operation of the block that begins at `first`.

    A job arc ends a block even if the job stays on the machine, since no move can reverse it.
    """
    last = first
    while True:
        operation, following = graph.path[np.uint32(last)], graph.path[np.uint32(last + 1)]
        if following == graph.after.job[operation]:
            return last
        last += 1


@inline
def sides(graph: Graph, forward: bool) -> tuple[Paths, Paths]:
    """What is behind and what is ahead of an operation that travels in this direction."""
    return (graph.before, graph.after) if forward else (graph.after, graph.before)


@inline
def can_pass(ahead: Paths, mover: int, target: int) -> bool:
    """Propositions 2.2 and 2.3: a sufficient test that `mover` can go just beyond `target`."""
    follower = ahead.job[mover]
    return (ahead.length[target] >= ahead.length[follower]) & (follower != target)


@inline
def can_move(graph: Graph, u: int, v: int, forward: bool) -> bool:
    """Whether `move` is sure to make no cycle."""
    return can_pass(graph.after, u, v) if forward else can_pass(graph.before, v, u)


@inline
def estimate(graph: Graph, u: int, v: int, forward: bool) -> int:
    """Section 3's estimate of the longest path through u to v after `move`."""
    behind, ahead = sides(graph, forward)
    mover, target = (np.uint32(u), np.uint32(v)) if forward else (np.uint32(v), np.uint32(u))
    end, longest, passed = behind.length[behind.machine[mover]], 0, mover
    while passed != target:
        passed = ahead.machine[passed]
        end = max(end, behind.length[behind.job[passed]]) + graph.duration[passed]
        longest = max(longest, end + ahead.length[ahead.job[passed]])
    end = max(end, behind.length[behind.job[mover]]) + graph.duration[mover]
    rest = max(ahead.length[ahead.job[mover]], ahead.length[ahead.machine[target]])
    return max(longest, end + rest)


@routine
def move(graph: Graph, u: int, v: int, forward: bool) -> int:
    """Put u right after v if `forward`, else v right before u. Return the new makespan.

    u is before v on their machine, and the move must make no cycle.
    """
    first, last = signed(graph.rank[u]), signed(graph.rank[v])
    behind, ahead = sides(graph, forward)
    mover, target = (u, v) if forward else (v, u)
    previous, following = behind.machine[mover], ahead.machine[mover]
    ahead.machine[previous], behind.machine[following] = following, previous
    beyond = ahead.machine[target]
    behind.machine[mover], ahead.machine[mover] = target, beyond
    ahead.machine[target] = behind.machine[beyond] = mover

    # Only the order between u and v changes: the mover, and all that now depends on it, go last.
    step = 1 if forward else -1
    read = write = first if forward else last
    graph.marks[mover], graph.spare[0], held = 1, mover, 1
    for _ in range(last - first):
        read += step
        operation = graph.order[np.uint32(read)]
        mark = graph.marks[behind.job[operation]] | graph.marks[behind.machine[operation]]
        graph.marks[operation] = mark
        graph.spare[np.uint32(held)] = graph.order[np.uint32(write)] = operation
        graph.rank[operation] = write
        held += signed(mark)
        write += step * (1 - signed(mark))
    for index in range(held):
        operation = graph.spare[index]
        graph.marks[operation] = 0
        graph.order[np.uint32(write)], graph.rank[operation] = operation, write
        write += step
    return _measure(graph, first, last)


@inline
def _measure(graph: Graph, first: int, last: int) -> int:
    """Update the heads from position `first` of the order on, and the tails from `last` back."""
    for index in range(first, graph.order.size):
        _extend(graph.before, graph.duration, graph.order[np.uint64(index)])
    for index in range(last + 1):
        _extend(graph.after, graph.duration, graph.order[np.uint64(last - index)])
    return makespan_of(graph)


@inline
def _extend(side: Paths, duration: Ints, operation: int) -> None:
    longest = max(side.length[side.job[operation]], side.length[side.machine[operation]])
    side.length[operation] = longest + duration[operation]
