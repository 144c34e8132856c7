"""Applegate and Cook's (1991) shuffle: keep a few machines' orders, and solve for the rest."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from jsbound.bnb.edge_finder import EdgeFinder
from jsbound.core import within
from jsbound.heuristics.applegate_cook import _bottle
from jsbound.heuristics.graph import Selection, load, until_stopped
from jsbound.runtime import Board


@dataclass(frozen=True, kw_only=True)
class Parameters:
    backtrack: int = 5
    """The first schedule is that of bottle with this much backtracking."""
    fixed: int | None = None
    """The paper's t, the number of machines kept. By default 1 of 10, 3 of 15 and 5 of 20."""
    nodes: int = 10_000
    """The edge-finder's branchings per completion. It stands for the paper's 60 seconds."""

    def __post_init__(self) -> None:
        within(self, "backtrack", 0, 20)
        within(self, "nodes", 1)
        if self.fixed is not None:
            within(self, "fixed", 0)


def generate(
    board: Board, seed: int, iterations: int | None, parameters: Parameters
) -> Iterator[None]:
    """An iteration is one completion by the edge-finder. Nothing is random."""
    return until_stopped(board, _shuffle(board, iterations or inf, parameters))


def _shuffle(board: Board, iterations: float, parameters: Parameters) -> Iterator[None]:
    search, selection = EdgeFinder(board.shop, board.stop), Selection(board)
    yield from _bottle.generate(board, 0, None, _bottle.Parameters(backtrack=parameters.backtrack))
    machines, fixed = selection.num_machines, parameters.fixed
    if fixed is None:
        fixed = min(max(1, 2 * machines // 5 - 3), machines - 1)
    held: tuple[int, ...] = ()  # the machines that were fixed when the schedule last improved
    for sign in (-1, 1):  # the first pass keeps the machines of greatest bound, the second least
        while iterations and board.starts is not None:
            iterations -= 1
            starts = board.starts
            makespan = selection.makespan = load(selection.graph, starts)
            selection.machines = list(range(machines))
            whole, bounds = selection.save(), {}
            for machine in range(machines):
                if machine not in held:
                    selection.remove(machine)
                    bounds[machine] = sign * selection.longest_path_through(machine)
                    selection.restore(whole)
                    yield
            chosen = tuple(sorted(bounds, key=bounds.__getitem__)[:fixed])
            search.start(starts, chosen)
            while not search.exhausted and search.nodes < parameters.nodes:
                found = search.advance(board.bounds)
                if found is not None:
                    board.offer(found, "shuffle")
                yield
            if board.makespan >= makespan:
                break
            held = chosen
