"""The cut passes one operation after another, in about the order of time, and tries to move each.

At the end all are behind it, and the next *sweep* runs the other way, with time mirrored. So the
longest paths are never updated for a move: the sweep brings them along.
"""

import numpy as np

from jsbound.core import NO_DATE, Ints, Shop
from jsbound.heuristics.annealing._energy import Climate, new_scale
from jsbound.heuristics.annealing._graph import Graph, Side, begin, pass_over, start_of
from jsbound.heuristics.annealing._moves import move
from jsbound.heuristics.graph import Nodes
from jsbound.runtime import Random, below, inline, kernel, peek


def load(graph: Graph, shop: Shop, starts: Ints, machine: Ints) -> None:
    """Sequence these machines by rising start; no start may fall along an arc."""
    graph.machine[:] = machine
    _follow_order(graph, shop.order[starts[shop.order].argsort(kind="stable")].astype(np.uint32))


@kernel
def _follow_order(graph: Graph, order: Nodes) -> None:
    begin(graph, graph.before)
    for machine in range(graph.load.size):
        graph.load[machine] = 0
    for operation in order:
        graph.load[graph.machine[operation]] += graph.duration[operation, graph.machine[operation]]
        pass_over(graph, graph.before, graph.after, 1.0, operation)


@kernel
def anneal(
    graph: Graph, climate: Climate, random: Random, stop: Ints, rounds: int, is_new: bool, best: int
) -> int:
    """Sweep back and forth. Keep each schedule that is shorter than `best`, and return the least.

    If the softness `is_new`, the first sweep only measures the paths.
    """
    behind, ahead, is_moving = graph.before, graph.after, not is_new
    for sweep in range(2 * rounds):
        behind, ahead = ahead, behind
        makespan = _sweep(graph, behind, ahead, climate, random, is_moving)
        if sweep % 2 == 0:
            is_moving = makespan >= best  # or the sweep forwards must find this schedule's ends
            continue
        is_moving = True
        if makespan < best:
            best = makespan
            for operation in range(graph.machine.size):
                graph.best_ends[operation] = graph.time[operation]
                graph.best_machine[operation] = graph.machine[operation]
        if peek(stop, 0):
            break
    return best


@inline
def _sweep(
    graph: Graph, behind: Side, ahead: Side, climate: Climate, random: Random, is_moving: bool
) -> int:
    """Go round the machines again and again, and pass what starts by now. Return the makespan.

    Chance decides how far each round goes, so that other operations meet at the cut each time.
    """
    begin(graph, behind)
    scale = new_scale(graph, behind, ahead, climate.softness)
    left, now, makespan = graph.machine.size, 0, 0
    while left:
        soonest = NO_DATE
        for machine in range(ahead.front.size):
            operation = ahead.front[machine]
            if graph.waiting[operation]:
                continue
            time = start_of(graph, behind, operation)
            if time <= now:
                if is_moving:
                    operation = move(graph, behind, ahead, climate, scale, random, operation)
                ahead.front[graph.machine[operation]] = graph.link[operation]
                time = pass_over(graph, behind, ahead, scale.reach, operation)
                makespan = max(makespan, time + ahead.date[operation])
                left -= 1
            soonest = min(soonest, time)
        now = soonest + below(random, climate.stride)
    return makespan
