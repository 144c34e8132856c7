"""Tabu search on one stretch of time after another, for instances too large to search whole.

A move costs time in proportion to the graph, and in a long schedule the gain in one place is lost
among the uphill moves made elsewhere. So a window of the topological order becomes a graph of its
own. What lies before and after it shrinks to one node per job and machine on each side, whose
duration is the longest path there. A shorter window is then a shorter schedule.
"""

from collections.abc import Iterator

import numpy as np

from jsbound.core._board import Board
from jsbound.core._instance import Ints
from jsbound.core._shop import NONE, Shop
from jsbound.heuristics._graph import Graph, follow_order, graph_of, heads_of, load, new_graph
from jsbound.heuristics._tabu import TabuSearch

_OFFER_WORK = 2_000  # offer a schedule once the moves have cost this many passes over the graph


class Sweeper:
    def __init__(self, board: Board, seed: int) -> None:
        self.board, self.graph = board, new_graph(board.shop)
        self.random = np.random.default_rng(seed % 2**64)
        self.made = 0
        self.tenure = 6

    def sweep(self, starts: Ints, width: int, patience: int, source: str) -> Iterator[None]:
        """Improve a schedule in windows of `width` operations, and leave it in the graph."""
        board, graph, shop = self.board, self.graph, self.board.shop
        load(graph, starts)
        # Halfway between the earliest and the latest schedule, a cut favours neither side.
        load(graph, (graph.before.length - graph.after.length)[:-1])
        free_at = np.zeros(shop.machine_offsets.size - 1, np.int64)
        size, work = graph.order.size, 0
        for first in range(-int(self.random.integers(width)), size, width):
            operations = graph.order[max(first, 0) : first + width]
            window, job, inside = _window(shop, graph, operations.astype(np.int64), free_at)
            search = TabuSearch(window, job, board.stop, int(self.random.integers(2**63)), 10*patience)
            search.pinned = True
            search.tenure = self.tenure
            yield from search.improve(patience)
            self.made += search.made
            ends = search.starts[inside] + window.duration[inside] - 1
            graph.before.length[operations] = ends
            np.maximum.at(free_at, shop.machine[operations], ends)
            operations[:] = operations[ends.argsort(kind="stable")]
            work += search.made * operations.size
            if work > _OFFER_WORK * size or first + width >= size:
                work = 0
                if follow_order(graph) < board.makespan:
                    board.offer(heads_of(graph), source)


def _window(shop: Shop, graph: Graph, operations: Ints, free_at: Ints) -> tuple[Graph, Ints, slice]:
    """The graph of consecutive operations of the order, each node's job, and where they are in it.

    The nodes are the jobs' entries, the machines' entries, the operations, the jobs' exits and the
    machines' exits. Entries and exits are a tick too long, as a duration must be positive.
    """
    size = operations.size
    _, firsts, job = np.unique(shop.job[operations], return_index=True, return_inverse=True)
    backwards = operations[::-1]
    used, lasts, machine = np.unique(shop.machine[backwards], return_index=True, return_inverse=True)
    jobs, machines = firsts.size, used.size
    job_lasts = operations[firsts] + np.bincount(job) - 1
    duration = np.concatenate(
        (
            graph.before.length[graph.before.job[operations[firsts]]] + 1,
            free_at[used] + 1,
            shop.duration[operations],
            graph.after.length[graph.after.job[job_lasts]] + 1,
            graph.after.length[graph.after.machine[backwards[lasts]]] + 1,
        )
    )
    each_job, each_machine, no_job = np.arange(jobs), np.arange(machines), np.full(machines, jobs)
    machine = np.concatenate(
        (machines + each_job, each_machine, machine[::-1], machines + jobs + each_job, each_machine)
    )
    job = np.concatenate((each_job, no_job, job, each_job, no_job))
    chain = job.argsort(kind="stable")[: size + 2 * jobs]
    linked = job[chain[:-1]] == job[chain[1:]]
    earlier, later = chain[:-1][linked], chain[1:][linked]
    job_previous, job_next = np.full((2, job.size), NONE)
    job_previous[later], job_next[earlier] = earlier, later
    window = graph_of(duration, machine, job_previous, job_next)
    follow_order(window)
    return window, job, slice(jobs + machines, jobs + machines + size)
