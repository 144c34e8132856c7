"""A selection that is built machine by machine, as every shifting bottleneck procedure does."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jsbound.bnb.bounds import OneMachine, carlier, new_one_machine
from jsbound.core import Ints
from jsbound.heuristics.dispatching import dispatch
from jsbound.heuristics.graph._graph import (
    Graph,
    Nodes,
    heads_of,
    makespan_of,
    new_graph,
    rebuild,
    signed,
    unsequence,
)
from jsbound.runtime import Board, inline, kernel

# Carlier's algorithm is exponential at worst. Past this many nodes its best order so far will do.
_NODE_LIMIT = 2000
# What `_solve` does with the order that it finds.
_EVALUATE, _ADD, _REPLACE = range(3)


class Saved(NamedTuple):
    makespan: int
    machines: tuple[int, ...]
    previous: Nodes
    following: Nodes


class Selection:
    """The graph with some machines sequenced. Its longest paths are always up to date."""

    def __init__(self, board: Board) -> None:
        self.board = board
        self.graph = new_graph(board.shop)
        self.makespan = rebuild(self.graph)
        self.machines: list[int] = []
        """Those that are sequenced, oldest first."""
        self.num_machines = board.shop.machine_offsets.size - 1
        self._operations = np.split(board.shop.machine_operations, board.shop.machine_offsets[1:-1])
        self._problem = new_one_machine(board.shop)
        self._scratch = np.zeros((3, self.graph.duration.size), np.int64)

    @property
    def unsequenced(self) -> list[int]:
        return sorted(set(range(self.num_machines)).difference(self.machines))

    def bound(self, machine: int) -> int:
        """A bound from the one-machine problem of an unsequenced machine: as a rule its optimum."""
        return self._solve(machine, _EVALUATE)

    def rank(self, machines: list[int]) -> Iterator[None]:
        """Sort unsequenced machines in place, the bottleneck first."""
        bounds = {}
        for machine in machines:
            bounds[machine] = self.bound(machine)
            yield
        machines.sort(key=bounds.__getitem__, reverse=True)

    def add(self, machine: int) -> None:
        """Sequence a machine by its one-machine problem."""
        self._solve(machine, _ADD)
        self.machines.append(machine)

    def resequence(self, machine: int) -> int:
        """Remove a machine and add it again, unless that is worse. Return its `bound`."""
        return self._solve(machine, _REPLACE)

    def _solve(self, machine: int, task: int) -> int:
        graph, operations, stop = self.graph, self._operations[machine], self.board.stop.flag
        bound, self.makespan = _solve(graph, self._problem, operations, task, self._scratch, stop)
        return bound

    def remove(self, *machines: int) -> None:
        for machine in machines:
            unsequence(self.graph, self._operations[machine])
            self.machines.remove(machine)
        self.makespan = rebuild(self.graph)

    def longest_path_through(self, machine: int) -> int:
        """The largest head + duration + tail on a machine."""
        graph, operations = self.graph, self._operations[machine]
        ends = graph.before.length[operations]
        return int((ends + graph.after.length[operations] - graph.duration[operations]).max())

    def critical_machines(self) -> set[int]:
        """Those with an arc on a longest path."""
        graph, following = self.graph, self.graph.after.machine[:-1]
        through = graph.before.length[:-1] + graph.after.length[following]
        return set(
            graph.machine[(through == self.makespan) & (following < following.size)].tolist()
        )

    def save(self) -> Saved:
        previous, following = self.graph.before.machine.copy(), self.graph.after.machine.copy()
        return Saved(self.makespan, tuple(self.machines), previous, following)

    def restore(self, saved: Saved) -> None:
        self.machines = list(saved.machines)
        self.link(saved.previous, saved.following)

    def link(self, previous: Nodes, following: Nodes) -> None:
        """Give the sequenced machines other orders, as each operation's two neighbours."""
        self.graph.before.machine[:], self.graph.after.machine[:] = previous, following
        self.makespan = rebuild(self.graph)

    def offer(self, source: str) -> None:
        """Offer the schedule, if the selection is complete."""
        if len(self.machines) == self.num_machines and self.makespan < self.board.makespan:
            self.board.offer(heads_of(self.graph), source)


def until_stopped(board: Board, steps: Iterator[None]) -> Iterator[None]:
    """Run `steps`. If the run ends before there is any schedule, dispatch one."""
    for _ in steps:
        if board.stop.requested:
            break
        yield
    if board.starts is None:
        board.offer(dispatch(board.shop, -board.shop.tail), "dispatch")


@kernel
def _solve(
    graph: Graph, problem: OneMachine, operations: Ints, task: int, scratch: Ints, stop: Ints
) -> tuple[int, int]:
    """Return the bound from the machine's problem, and the graph's makespan afterwards."""
    size, none, ends = operations.size, graph.order.size, scratch[2]
    former = makespan = makespan_of(graph)
    if task == _REPLACE:
        for index, operation in enumerate(operations):
            scratch[0, index] = graph.before.machine[operation]
            scratch[1, index] = graph.after.machine[operation]
            graph.before.machine[operation] = graph.after.machine[operation] = none
        rebuild(graph)
    for index, operation in enumerate(operations):
        duration = problem.duration[index] = graph.duration[operation]
        problem.head[index] = graph.before.length[operation] - duration
        problem.tail[index] = graph.after.length[operation] - duration
    bound = carlier(problem, size, signed(0), signed(_NODE_LIMIT), stop)[0]
    if task == _EVALUATE:
        return bound, makespan

    order = problem.sequence[:size]
    for index in range(size):
        order[index] = operations[order[index]]
    _respect_paths(graph, order, ends)
    for index in range(1, size):
        graph.before.machine[order[index]] = order[index - 1]
        graph.after.machine[order[index - 1]] = order[index]
    makespan = rebuild(graph)
    if task == _REPLACE and makespan > former:
        for index, operation in enumerate(operations):
            graph.before.machine[operation] = scratch[0, index]
            graph.after.machine[operation] = scratch[1, index]
        makespan = rebuild(graph)
    return bound, makespan


@inline
def _respect_paths(graph: Graph, order: Ints, latest: Ints) -> None:
    """Mend `order` so that it makes no cycle. An order that makes none stays as it is.

    The one-machine problem ignores the paths between its operations, the delayed precedences. An
    operation that such a path puts after a later one in `order` moves to just after that one.
    """
    for node in range(latest.size):
        latest[node] = 0
    for position, operation in enumerate(order):
        latest[operation] = position
    for node in graph.order:
        inherited = max(latest[graph.before.job[node]], latest[graph.before.machine[node]])
        latest[node] = max(latest[node], inherited)
    for position in range(1, order.size):
        operation, hole = order[position], position
        key = (latest[operation], graph.rank[operation])
        while hole and (latest[order[hole - 1]], graph.rank[order[hole - 1]]) > key:
            order[hole] = order[hole - 1]
            hole -= 1
        order[hole] = operation
