"""`solve`: the shortest schedule, and the proof that it is."""

import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from jsbound.core import InputError, Instance, Progress, Result
from jsbound.heuristics import generator
from jsbound.parallel import Team
from jsbound.runtime import Board, Generator, PathLike
from jsbound.solver._arguments import require_method
from jsbound.solver._certify import claim_and_certify
from jsbound.solver._incumbents import Incumbents, generators_for
from jsbound.solver._run import Run

METHODS = ("auto", "edge-finder", "mip", "cp-sat")
_MIP_START_SLICES = 50  # of the default generator


def solve(
    instance: Instance,
    *,
    method: str = "auto",
    time_limit: float = 60,
    workers: int | None = None,
    seed: int = 0,
    incumbents: Incumbents | None = None,
    initial: Any = None,
    cuts: Any = None,
    proof: PathLike | None = None,
    resume: bool = False,
    cluster: Any = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Minimise the makespan. At the time limit or on Ctrl-C, return the best of both bounds.

    `method` is "auto" (the default search), "edge-finder", "mip" or "cp-sat". `incumbents` names
    the heuristics that run beside the first two, and may hold functions `f(instance, best)` that
    yield schedules. `initial` is a Schedule, a list of starts per job, or a file. `cuts` is the
    pool that "mip" adds at the root. `proof` is the path of the certificate; the default search
    writes it for every method. With `resume`, the run carries on from that file. `cluster` is
    "local", a Dask scheduler's address, or a Client. `progress` is called on a worker thread.
    """
    require_method(method, METHODS)
    if cuts is not None and method != "mip":
        raise InputError("cuts go with the method mip")
    if incumbents is not None and method in ("mip", "cp-sat"):
        raise InputError("incumbents go with the methods auto and edge-finder")
    if (resume or cluster is not None) and method != "auto":
        raise InputError("resume and cluster go with the method auto")
    if incumbents is None:
        incumbents = ["auto"] if method == "auto" else []
    inputs = [initial] if isinstance(initial, str | os.PathLike) else []
    with Run(
        instance, time_limit, workers, seed, proof, progress, inputs, resume=resume, cluster=cluster
    ) as run:
        generators = generators_for(incumbents)
        if initial is not None:
            from jsbound.formats import schedule_from

            run.board.offer(schedule_from(instance, initial), "initial")
        run.alone(run.first_bound, run.first_schedule)
        if method == "auto":
            run.search(generators, run.board.makespan, climb=True)
            return run.result()
        if method == "edge-finder":
            return claim_and_certify(run, partial(_edge_finder, run, generators))
        if method == "mip":
            return claim_and_certify(run, partial(_mip, run, cuts))
        return claim_and_certify(run, partial(_cp_sat, run))


class _Slices:
    """A search that has one thread, as a prover."""

    def __init__(self, slices: Iterator[None]) -> None:
        self._slices = slices

    def advance(self) -> None:
        next(self._slices, None)

    def withdraw(self) -> None:
        pass


def _edge_finder(run: Run, generators: Sequence[Generator], board: Board) -> None:
    from jsbound.bnb.edge_finder import edge_finder

    def count(nodes: int) -> None:
        run.nodes = (run.nodes or 0) + nodes

    def slices() -> Iterator[None]:
        yield from generator("shuffle")(board, run.seed)
        yield from edge_finder(board, count)

    count(0)
    prover = _Slices(slices())
    Team(board, generators, lambda: prover, workers=run.workers, seed=run.seed, max_provers=1).run()


def _mip(run: Run, cuts: Any, board: Board) -> None:
    from jsbound.solver._linear import mip_pool, solve_mip

    pool = mip_pool(board.instance, cuts)

    def work() -> None:
        for _ in zip(range(_MIP_START_SLICES), generator("auto")(board, run.seed), strict=False):
            if board.stop.requested:
                return
        solve_mip(board, pool)

    board.stop.run([work])


def _cp_sat(run: Run, board: Board) -> None:
    from jsbound.models import solve_cp_sat

    board.stop.run([partial(solve_cp_sat, board, run.workers, run.seed)])
