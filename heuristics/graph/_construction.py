"""What GRASP and the GA share: a selection built one operation at a time, and a simple descent.

While a selection is built, only the machine arcs and `graph.before.length` are kept up to date.
`lasts` holds the last operation on each machine.
"""

from jsbound.core import Ints
from jsbound.heuristics.graph._graph import Graph, Nodes, critical_path, estimate, move, rebuild
from jsbound.runtime import Random, inline, peek, routine


@inline
def clear(graph: Graph, lasts: Nodes) -> None:
    none = graph.order.size
    for operation in range(none):
        graph.before.machine[operation] = graph.after.machine[operation] = none
    for machine in range(lasts.size):
        lasts[machine] = none


@inline
def earliest_slot(graph: Graph, lasts: Nodes, operation: int, duration: int) -> tuple[int, int]:
    """The start in the earliest gap that holds `operation`, and the operation after that gap."""
    ends, none = graph.before.length, graph.order.size
    ready = ends[graph.before.job[operation]]
    later = lasts[graph.machine[operation]]
    start, successor = max(ready, ends[later]), none
    while ready + duration <= ends[later] - graph.duration[later]:
        earlier = graph.before.machine[later]
        if ends[earlier] + duration <= ends[later] - graph.duration[later]:
            start, successor = max(ready, ends[earlier]), later
        later = earlier
    return start, successor


@inline
def insert(graph: Graph, lasts: Nodes, operation: int, start: int, successor: int) -> None:
    if successor == graph.order.size:
        predecessor = lasts[graph.machine[operation]]
        lasts[graph.machine[operation]] = operation
    else:
        predecessor = graph.before.machine[successor]
    graph.before.machine[operation], graph.after.machine[operation] = predecessor, successor
    graph.after.machine[predecessor] = graph.before.machine[successor] = operation
    graph.before.length[operation] = start + graph.duration[operation]


@routine
def descend(graph: Graph, random: Random, stop: Ints, any_path: bool) -> int:
    """Make the first swap on a critical path that shortens the schedule, until none does.

    For a swap, the estimate is exactly the longest path through the pair, so only swaps with a
    lower estimate are tried. Those lie at the edges of blocks: the descent over all critical pairs
    is also the one over Nowicki and Smutnicki's neighbourhood. Of several critical paths it takes
    a random one if `any_path`, else the first. Return the makespan.
    """
    makespan, previous = rebuild(graph), 0
    while makespan != previous:
        previous = makespan
        length = (
            critical_path(graph, makespan, random) if any_path else _first_path(graph, makespan)
        )
        for index in range(length - 1):
            u, v = graph.path[index], graph.path[index + 1]
            if v == graph.after.job[u] or estimate(graph, u, v, True) >= makespan:
                continue
            if peek(stop, 0):
                return makespan
            makespan = move(graph, u, v, True)
            if makespan < previous:
                break
            makespan = move(graph, v, u, True)  # another path is as long
    return makespan


@inline
def _first_path(graph: Graph, makespan: int) -> int:
    """As `critical_path`, but of two critical predecessors it takes the earlier in the order."""
    before, none = graph.before, graph.order.size
    operation, count = graph.order[0], 0
    for operation in graph.order:
        if before.length[operation] == makespan:
            break
    while operation != none:
        graph.path[count] = operation
        count += 1
        in_job, on_machine = before.job[operation], before.machine[operation]
        lead = before.length[in_job] - before.length[on_machine]
        if not lead and in_job != none:
            lead = graph.rank[in_job] < graph.rank[on_machine]
        operation = in_job if lead > 0 else on_machine
    for index in range(count // 2):
        mirror = count - 1 - index
        graph.path[index], graph.path[mirror] = graph.path[mirror], graph.path[index]
    return count
