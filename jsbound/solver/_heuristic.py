"""Running one heuristic on its own."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from jsbound.board import Board
from jsbound.core import Instance, Progress, Result
from jsbound.heuristics import generator, handles
from jsbound.heuristics.dispatching import first_schedule, trivial_bound
from jsbound.parallel import worker_seed
from jsbound.runtime import Stop
from jsbound.solver._arguments import require_instance, whole_seed, worker_count
from jsbound.solver._warnings import with_warnings


class _Unstated(str):
    """Equal to a method's name, but not one that the caller gave."""


_DEFAULT = _Unstated("tabu")


def heuristic(
    instance: Instance,
    *,
    method: str = _DEFAULT,
    time_limit: float = 60,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    parameters: Mapping[str, object] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Look for a short schedule with one method, and prove nothing about it.

    The default is `tabu`, or `auto` for a sum, maximal waits or blocking.

    Each worker runs the method with a seed of its own. The run ends at the time limit, after
    `iterations` of the method's steps, when the method ends, or when the makespan is the length
    of one job or the load of one machine. With one worker, a run that the clock does not end
    repeats exactly. `parameters` overrides the method's defaults by name. If there are deadlines,
    the result may have no schedule.
    """
    require_instance(instance)
    if method is _DEFAULT and not handles(method, instance):
        method = "auto"
    generate = generator(method, iterations, parameters)
    workers, seed = worker_count(workers), whole_seed(seed)
    board = Board(instance, Stop(time_limit), progress)
    if not board.size:
        first_schedule(board, method)
        return board.result()
    stop, floor = board.stop, trivial_bound(board.shop.view)

    def work(worker: int) -> None:
        for _ in generate(board, worker_seed(seed, worker)):
            if board.upper_bound == floor:
                stop.request()
            if stop.requested:
                break
        if board.plan is None and not worker:  # the time ran out before the method had one
            first_schedule(board)

    stop.run([partial(work, worker) for worker in range(workers)])
    return with_warnings(board, board.result())
