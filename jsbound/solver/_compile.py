"""Compiling ahead of use, by running each method on small shops of every type.

A kernel is compiled for the types that it is called with, so only a real call is sure to give the
code that later runs will look for.
"""

import contextlib
import io
import math
import tempfile
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from jsbound.bnb.search import Subtree
from jsbound.core import InputError, Instance, Job, Operation
from jsbound.instances import load, taillard
from jsbound.proof import CLOSED
from jsbound.runtime import Stop
from jsbound.solver._arguments import worker_count
from jsbound.solver._check import check
from jsbound.solver._expand import expand
from jsbound.solver._heuristic import heuristic
from jsbound.solver._lower_bound import lower_bound
from jsbound.solver._small import solve_small
from jsbound.solver._solve import solve

Call: TypeAlias = Callable[[], object]

# The search and the checker keep times in 16, 32 or 64 bits, and each width has its own code.
_SCALES = (1, 10**3, 10**9)
# The others are settings of these.
_HEURISTICS = "dispatch tabu path-relinking grasp ga bottle shuffle iterated-gls sb-gls2 sb-rgls"
_LARGE_SIDE = 60  # jobs and machines, which is past where the heuristics change their methods


def compile_ahead(
    parts: Sequence[str] = (), workers: int | None = None, finished: Callable[[str], object] = id
) -> bool:
    """Fill the cache for some of `PARTS`, or all. Return False if Ctrl-C came first."""
    for part in parts:
        if part not in PARTS:
            raise InputError(f"there is no part {part!r}; choose from {', '.join(PARTS)}")
    threads, stop = worker_count(workers), Stop(math.inf)

    def work(calls: deque[Call]) -> None:
        while not stop.requested:
            try:
                call = calls.popleft()
            except IndexError:
                return
            call()

    for part in dict.fromkeys(parts or PARTS):
        stop.run([partial(work, deque(PARTS[part]()))] * threads)
        if stop.interrupted:
            return False
        finished(part)
    return True


def _job_shop(scale: int = 1, jobs: int = 9, machines: int = 8) -> Instance:
    """A random one, whose first bound leaves a gap for the search. No factor divides its times."""
    shop = taillard(jobs, machines, time_seed=1, machine_seed=1)
    return Instance.from_jobs(
        [[(machine, time * scale + 1) for machine, time in job] for job in shop.jobs]
    )


def _shop(scale: int = 1, jobs: int = 9, machines: int = 8) -> Instance:
    (first, *rest), *others = _job_shop(scale, jobs, machines).jobs
    choice = Operation(options=[first, (first[0] + 1, first[1])])
    return Instance.from_jobs([Job([choice, *rest], release=1), *others], downtime={0: [(1, 2)]})


def _sum_shop(scale: int = 1, jobs: int = 6, machines: int = 5) -> Instance:
    return Instance.from_jobs(_shop(scale, jobs, machines).details, objective="completion")


def _rich_shop(scale: int = 1, jobs: int = 5, machines: int = 4, **more: Any) -> Instance:
    """It has set-ups and a capacity. Shops with any of the rarer features share their code."""
    details = _shop(scale, jobs, machines).details
    return Instance.from_jobs(
        [replace(job, family=number % 2) for number, job in enumerate(details)],
        setups={"0": {0: {1: scale}}},
        capacity={"1": 2},
        **more,
    )


def _each_shop(function: Callable[[Instance], object]) -> Iterator[Call]:
    for scale in _SCALES:
        for shop in (_job_shop, _shop, _sum_shop, _rich_shop):
            yield partial(function, shop(scale))


@contextlib.contextmanager
def _certificate(shop: Instance) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        solve(shop, proof=(path := Path(folder, "proof")), workers=1)
        yield path


def _solving() -> Iterator[Call]:
    def resume(shop: Instance) -> None:
        with _certificate(shop) as path:
            solve(shop, proof=path, resume=True, workers=1)

    yield from _each_shop(resume)
    for scale in _SCALES[:2]:  # the small shops of a batch have a kernel of their own
        yield partial(solve_small, [_job_shop(scale, jobs=4)], [None], 60, 0)
    overdue = Instance.from_jobs([Job([(0, 2)], deadline=3)] * 2)
    yield partial(heuristic, overdue, method="auto", iterations=10, workers=1)
    # Annealing joins the tabu search only after this many moves.
    yield partial(heuristic, load("la21_vdata"), method="auto", iterations=22_000, workers=1)
    # Only a search of over a second estimates how long it will take.
    yield partial(lower_bound, load("yn1"), target=880, time_limit=2, workers=1)
    yield partial(Subtree(nodes=[bytes([CLOSED])]).to_parts, in_outline=True)  # as on a cluster
    yield partial(lower_bound, _sum_shop(jobs=20), time_limit=0.5, workers=1)  # by prices
    for shop in (_job_shop, _shop, _sum_shop):
        large = shop(jobs=_LARGE_SIDE, machines=_LARGE_SIDE)
        yield partial(heuristic, large, method="auto", iterations=10, workers=1)


def _checking() -> Iterator[Call]:
    def run(shop: Instance) -> None:
        with _certificate(shop) as path:
            check(shop, path, workers=1)

    return _each_shop(run)


def _expanding() -> Iterator[Call]:
    def run(shop: Instance) -> None:
        with _certificate(shop) as path:
            expand(shop, path, io.BytesIO())

    yield from _each_shop(run)
    yield partial(run, load("orb01"))  # its search restarts, and leaves trees with open leaves


def _heuristics() -> Iterator[Call]:
    run = partial(heuristic, iterations=3, workers=1)
    for method in _HEURISTICS.split():
        yield partial(run, _job_shop(), method=method)
    for method in ("auto", "tabu", "dispatch"):
        yield partial(run, _shop(), method=method)
    yield from _each_shop(partial(run, method="lns"))
    for shop in (_sum_shop(), _rich_shop(objective="completion")):
        yield partial(run, shop, method="beam")
    waitless = [[Operation(*step, max_wait=0) for step in job] for job in _job_shop().jobs]
    for shop in (_rich_shop(), Instance.from_jobs(waitless)):
        yield partial(run, shop, method="auto")


def _other_methods() -> Iterator[Call]:
    for method in ("edge-finder", "simple-bnb"):
        yield partial(solve, _job_shop(jobs=5), method=method, workers=1)
    for method in ("one-machine", "cuts3"):
        yield partial(lower_bound, _job_shop(jobs=5), method=method, workers=1)
    for scale in _SCALES:
        for method in ("shaving", "windows"):
            yield partial(lower_bound, _job_shop(scale, jobs=5), method=method, workers=1)


PARTS: dict[str, Callable[[], Iterator[Call]]] = {
    "solve": _solving,
    "check": _checking,
    "expand": _expanding,
    "heuristics": _heuristics,
    "methods": _other_methods,
}
