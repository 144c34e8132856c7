"""Running one heuristic on its own."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Integral

import numpy as np

from jsbound.core._board import Board
from jsbound.core._errors import InputError
from jsbound.core._instance import Instance
from jsbound.core._result import Progress, Result
from jsbound.core._shop import Shop
from jsbound.core._stop import Stop
from jsbound.heuristics._dispatch import dispatch
from jsbound.heuristics._table import generator


def heuristic(
    instance: Instance,
    *,
    method: str = "tabu",
    time_limit: float = 60,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    parameters: Mapping[str, object] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Look for a short schedule with one method, and prove nothing about it.

    Each worker runs the method with a seed of its own. The run ends at the time limit, after
    `iterations` of the method's steps, when the method ends, or when the makespan is the length
    of one job or the load of one machine. With one worker, a run that the clock does not end
    repeats exactly. `parameters` overrides the method's defaults by name.
    """
    if not isinstance(instance, Instance):
        raise InputError("the instance must be an Instance; see jsbound.read and jsbound.load")
    generate = generator(method, iterations, parameters)
    if workers is None:
        usable = getattr(os, "sched_getaffinity", None)  # Linux only
        workers = len(usable(0)) if usable else os.cpu_count() or 1
    if not isinstance(workers, Integral) or workers < 1:
        raise InputError(f"workers is {workers!r}; give a whole number, 1 or more")
    if not isinstance(seed, Integral):
        raise InputError(f"the seed is {seed!r}; give a whole number")
    board = Board(instance, Stop(time_limit), progress)
    shop, stop = board.shop, board.stop
    if not shop.duration.size:
        board.offer(shop.duration, method)
        return board.result()
    floor = _trivial_bound(shop)

    def work(worker: int) -> None:
        for _ in generate(board, (int(seed) + worker * 1_000_003) % 2**63):
            if board.makespan == floor:
                stop.request()
            if stop.requested:
                break
        if board.starts is None and not worker:  # the time ran out before the method had one
            board.offer(dispatch(shop, -shop.tail), "dispatch")

    stop.run([partial(work, worker) for worker in range(workers)])
    return board.result()


def _trivial_bound(shop: Shop) -> int:
    loads = np.add.reduceat(shop.duration[shop.machine_operations], shop.machine_offsets[:-1])
    return int(max(loads.max(), (shop.duration + shop.tail).max()))
