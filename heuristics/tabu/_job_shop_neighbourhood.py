"""The neighbourhood of a job shop: N7 of Zhang, Li, Guan and Rao (2007).

N7 moves an operation of a critical block to either end of the block, or an end into the block.
Moves are ranked by Balas and Vazacopoulos's estimate. `_search.py` says what each function is for.
"""

from typing import NamedTuple

import numpy as np

from jsbound.core import Ints
from jsbound.heuristics.graph import (
    Graph,
    Nodes,
    Paths,
    block_end,
    can_pass,
    critical_path,
    move,
)
from jsbound.runtime import Random, by_reference, inline, signed

_MAX_ARCS = 1_048_573  # a prime; beyond it arcs share entries, and a few more moves are tabu


class Moves(NamedTuple):
    """The neighbourhood. Move i takes path[origin[i]] just beyond path[target[i]]."""

    origin: Nodes
    target: Nodes
    estimate: Ints


@by_reference
class JobShopNeighbourhood(NamedTuple):
    option_expiry: None  # by which the compiler tells it from a `ShopNeighbourhood`
    arc_expiry: Ints
    graph: Graph
    moves: Moves
    pinned: bool  # the first and last node of a critical path never move
    best_ends: Ints
    row: Nodes  # the arc (u, v) has the entry row[u] + column[v]
    column: Nodes


def new_job_shop_neighbourhood(graph: Graph, job: Ints, pinned: bool) -> JobShopNeighbourhood:
    size, jobs = graph.order.size, int(job.max()) + 1
    origin, target = np.empty((2, 4 * size), np.uint32)
    return JobShopNeighbourhood(
        option_expiry=None,
        arc_expiry=np.zeros(min(size * jobs, _MAX_ARCS) + jobs, np.int64),
        graph=graph,
        moves=Moves(origin, target, np.empty(4 * size, np.int64)),
        pinned=pinned,
        best_ends=np.zeros(size, np.int64),
        row=(np.arange(0, size * jobs, jobs) % _MAX_ARCS).astype(np.uint32),
        column=job.astype(np.uint32),
    )


def keep_ends(near: JobShopNeighbourhood, makespan: int) -> int:
    for operation in range(near.best_ends.size):
        near.best_ends[operation] = near.graph.before.length[operation]
    return makespan


def list_n7(near: JobShopNeighbourhood, makespan: int, reach: int, random: Random) -> int:
    length = critical_path(near.graph, makespan, random)
    return list_moves(near.graph, length, reach, near.pinned, near.moves)


def ends_on_path(near: JobShopNeighbourhood, index: int) -> tuple[int, int]:
    return signed(near.moves.origin[index]), signed(near.moves.target[index])


def arc_on_path(near: JobShopNeighbourhood, source: int, sink: int) -> int:
    path = near.graph.path
    return near.row[path[np.uint64(source)]] + near.column[path[np.uint64(sink)]]


def move_on_path(near: JobShopNeighbourhood, index: int, clock: int, tenure: int) -> int:
    origin, target = signed(near.moves.origin[index]), signed(near.moves.target[index])
    path = near.graph.path
    return move(near.graph, path[min(origin, target)], path[max(origin, target)], origin < target)


@inline
def list_moves(graph: Graph, length: int, reach: int, pinned: bool, moves: Moves) -> int:
    """List N7 for the path of this length, and return the number of moves.

    A move that changes only the start of the first block, or the end of the last, cannot shorten
    the path, and is left out.
    """
    count, first, end = 0, int(pinned), length - int(pinned)
    while first < end:
        last = min(block_end(graph, first), end - 1)
        span = last - first
        if span and first:
            steps = min(span, reach)
            count = _scan(graph, graph.before, graph.after, first, 1, steps, moves, count)
            span -= 1  # the moves from end to end are listed
        if span and last < length - 1:
            steps = min(span, reach)
            count = _scan(graph, graph.after, graph.before, last, -1, steps, moves, count)
        first = last + 1
    return count


@inline
def _scan(
    graph: Graph,
    behind: Paths,
    ahead: Paths,
    edge: int,
    step: int,
    steps: int,
    moves: Moves,
    count: int,
) -> int:
    """List the moves of the operation at one edge of a block inwards, and of others to that edge.

    Each estimate equals `_graph.estimate`, but takes constant time: the operations that a move
    passes are those of the move before and one more, so their longest paths are carried along.
    """
    outer = graph.path[np.uint64(edge)]
    entry = behind.length[behind.machine[outer]]
    outer_head, outer_tail = behind.length[behind.job[outer]], ahead.length[ahead.job[outer]]
    outer_duration = graph.duration[outer]
    # Without the outer operation: when the passed ones end, and the longest path that leaves them.
    end, longest = entry, 0
    # With it: the longest paths that enter and leave the passed ones by machine or by job arcs.
    machine_machine = outer_duration
    job_machine, machine_job = outer_head + outer_duration, outer_duration + outer_tail
    job_job = job_machine + outer_tail
    for distance in range(1, steps + 1):
        position = edge + step * distance
        inner = graph.path[np.uint64(position)]
        head, tail = behind.length[behind.job[inner]], ahead.length[ahead.job[inner]]
        duration, rest = graph.duration[inner], ahead.length[ahead.machine[inner]]

        end = max(end, head) + duration
        longest = max(longest, end + tail)
        value = max(longest, max(end, outer_head) + outer_duration + max(outer_tail, rest))
        slot = np.uint64(count)
        moves.origin[slot], moves.target[slot], moves.estimate[slot] = edge, position, value
        count += can_pass(ahead, outer, inner)

        value = max(entry, head) + duration + max(tail, machine_job, machine_machine + rest)
        value = max(value, job_job, job_machine + rest)
        slot = np.uint64(count)
        moves.origin[slot], moves.target[slot], moves.estimate[slot] = position, edge, value
        count += can_pass(behind, inner, outer) & (distance > 1)

        machine_machine += duration
        job_machine = max(job_machine, head) + duration
        machine_job = max(machine_job, machine_machine + tail)
        job_job = max(job_job, job_machine + tail)
    return count
