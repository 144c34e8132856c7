"""The neighbourhood of a shop with features. `_search.py` says what each function is for.

Besides arcs, its tabu list holds the machines that operations have lately left.

The estimate of a change of machine sees one path, but not that a slow or busy machine will be
missed elsewhere. So such a move also pays for what it adds to the squares of the machines' loads.
That finds the even loads that the best schedules of very flexible shops have.
"""

from typing import NamedTuple

import numpy as np

from jsbound.core import NO_DATE, Ints, Plan, Shop
from jsbound.heuristics.tabu._shop_graph import ShopGraph, new_shop_graph
from jsbound.heuristics.tabu._shop_moves import (
    CriticalPath,
    ShopMoves,
    critical_path,
    list_moves,
    new_critical_path,
    new_moves,
)
from jsbound.heuristics.tabu._shop_paths import aim, move
from jsbound.runtime import Random, inline, signed

_ARCS = 2**16  # entries of the tabu list: so few are in use at once that arcs can share them
_ARC_ROW = 389  # a prime, above the size of most shops
TARGET, ALLOWANCE = range(2)
"""Positions in `ShopNeighbourhood.goal`, which has the latest arguments of `aim`."""


class ShopNeighbourhood(NamedTuple):
    option_expiry: Ints
    arc_expiry: Ints
    graph: ShopGraph
    path: CriticalPath
    moves: ShopMoves
    goal: Ints
    best: Plan
    price: float = 0.0  # of the squared loads


def new_shop_neighbourhood(shop: Shop) -> ShopNeighbourhood:
    graph = new_shop_graph(shop)
    return ShopNeighbourhood(
        option_expiry=np.zeros(shop.option_duration.size, np.int64),
        arc_expiry=np.zeros(_ARCS, np.int64),
        graph=graph,
        path=new_critical_path(graph),
        moves=new_moves(graph),
        goal=np.zeros(2, np.int64),
        best=Plan(np.zeros(shop.size, np.int64), np.zeros(shop.size, np.int64)),
    )


def keep_plan(near: ShopNeighbourhood, excess: int) -> int:
    """Also set the graph's latest ends so that this schedule misses them by just a tick.

    Against dates that are further away, the tails would run into other downtime than the paths do.
    """
    graph, goal, horizon = near.graph, near.goal, -NO_DATE
    for operation in range(graph.order.size):
        end = graph.before.length[operation]
        near.best.starts[operation] = end - graph.duration[operation]
        near.best.options[operation] = graph.options.chosen[operation]
        horizon = max(horizon, end + graph.tail[operation])
    goal[ALLOWANCE] += excess - 1
    if goal[ALLOWANCE] < 0:
        goal[TARGET], goal[ALLOWANCE] = horizon - 1, 0
    return aim(graph, goal[TARGET], goal[ALLOWANCE])


def list_shop_moves(near: ShopNeighbourhood, excess: int, reach: int, random: Random) -> int:
    length = critical_path(near.graph, excess, random, near.path)
    return list_moves(near.graph, near.path, length, reach, random, near.moves)


def priced_estimate(near: ShopNeighbourhood, index: int) -> float:
    """The price is on half the change in the sum of the squared loads."""
    graph, estimate = near.graph, float(near.moves.estimate[index])
    if _keeps_machine(near, index):
        return estimate
    mover, option = graph.sequences.owner[near.moves.slot[index]], near.moves.option[index]
    old, new = graph.duration[mover], graph.options.duration[option]
    source, sink = graph.sequences.resource[mover], graph.options.resource[option]
    squares = new * (graph.load[sink] + new / 2) - old * (graph.load[source] - old / 2)
    return estimate + near.price * squares


def ends_in_sequence(near: ShopNeighbourhood, index: int) -> tuple[int, int]:
    origin = signed(near.graph.sequences.place[near.moves.slot[index]])
    return origin, signed(near.moves.place[index]) if _keeps_machine(near, index) else origin


def arc_in_sequence(near: ShopNeighbourhood, source: int, sink: int) -> int:
    operation = near.graph.sequences.operation
    u, v = operation[np.uint64(source)], operation[np.uint64(sink)]
    return (_ARC_ROW * signed(u) + v) & (_ARCS - 1)


def expiry_of_option(near: ShopNeighbourhood, index: int) -> int:
    return 0 if _keeps_machine(near, index) else near.option_expiry[near.moves.option[index]]


def move_in_shop(near: ShopNeighbourhood, index: int, clock: int, tenure: int) -> int:
    """An operation that changes machine stays for a tenure, and off the old one for two."""
    graph, moves, options = near.graph, near.moves, near.graph.options
    if not _keeps_machine(near, index):
        mover = graph.sequences.owner[moves.slot[index]]
        for other in range(signed(options.first[mover]), options.last[mover] + 1):
            near.option_expiry[other] = max(near.option_expiry[other], clock + tenure)
        near.option_expiry[options.chosen[mover]] = clock + 2 * tenure
    return move(graph, moves.slot[index], moves.option[index], signed(moves.place[index]))


@inline
def _keeps_machine(near: ShopNeighbourhood, index: int) -> bool:
    mover = near.graph.sequences.owner[near.moves.slot[index]]
    return near.moves.option[index] == near.graph.options.chosen[mover]
