"""The bound of a method that writes no proof: certifying it by proving it again."""

import warnings
from collections.abc import Callable
from dataclasses import replace

from jsbound.core import Progress, Result, Time
from jsbound.models import SolverFailure
from jsbound.runtime import Board, Stop
from jsbound.solver._run import Run

CLAIM_SHARE = 0.8  # of the time limit; the rest is left for the default search


def claim_and_certify(run: Run, method: Callable[[Board], object]) -> Result:
    """Run `method`, which raises the bound on its own word, then certify that if a file is wanted.

    With a file, the result has the certified bound, also where the method claimed more.
    """
    board, stop = run.board, run.board.stop
    if stop.requested:
        return run.result()
    if not run.proof.is_wanted:
        before = board.result().lower_bound
        return run.result() if succeeds(method, board) else _lowered(run.result(), before)

    def relay(progress: Progress) -> None:
        if claims.starts is not None:
            board.offer(claims.starts, progress.source)

    claims = Board(board.instance, Stop(CLAIM_SHARE * stop.remaining), relay)
    claims.raise_bound(board.lower_bound, "preemptive")
    if board.starts is not None:
        claims.offer(board.starts, "dispatch")
    succeeds(method, claims)
    stop.interrupted |= claims.stop.interrupted
    nodes = run.nodes
    if not stop.interrupted:
        run.search([], claims.lower_bound, climb=True)
    run.nodes = nodes
    return run.result()


def succeeds(method: Callable[[Board], object], board: Board) -> bool:
    """Run it. If its solver fails, warn: the board has tested its schedules, but not its bounds."""
    try:
        method(board)
    except SolverFailure as failure:
        message = f"{failure}, so its schedules are kept and its lower bound is not"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
        return False
    return True


def _lowered(result: Result, bound: Time | None) -> Result:
    """The result without the steps that took its lower bound beyond `bound`."""
    history: list[Progress] = []
    for step in result.history:
        if bound is not None and step.lower_bound is not None and step.lower_bound <= bound:
            history.append(step)
        elif not history or step.makespan != history[-1].makespan:
            history.append(replace(step, lower_bound=bound if step.lower_bound else None))
    return replace(result, lower_bound=bound, history=tuple(history))
