"""Certifying the bound of a method that writes no proof, by proving it again."""

from collections.abc import Callable

from jsbound.core import Progress, Result
from jsbound.runtime import Board, Stop
from jsbound.solver._run import Run

CLAIM_SHARE = 0.8  # of the time limit; the rest is left for the default search


def claim_and_certify(run: Run, method: Callable[[Board], object]) -> Result:
    """Run `method`, which raises the bound on its own word, then certify that if a file is wanted.

    With a file, the result has the certified bound, also where the method claimed more.
    """
    board, stop = run.board, run.board.stop
    if not run.proof.is_wanted:
        if not stop.requested:
            method(board)
        return run.result()
    if not stop.requested:

        def relay(progress: Progress) -> None:
            if claims.starts is not None:
                board.offer(claims.starts, progress.source)

        claims = Board(board.instance, Stop(CLAIM_SHARE * stop.remaining), relay)
        claims.raise_bound(board.lower_bound, "preemptive")
        if board.starts is not None:
            claims.offer(board.starts, "dispatch")
        method(claims)
        stop.interrupted |= claims.stop.interrupted
        nodes = run.nodes
        if not stop.interrupted:
            run.search([], claims.lower_bound, climb=True)
        run.nodes = nodes
    return run.result()
