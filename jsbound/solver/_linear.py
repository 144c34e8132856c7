"""A cut pool's bound, as a method of `lower_bound`."""

import contextlib
from dataclasses import replace
from functools import partial

from jsbound.board import Board
from jsbound.core import Result
from jsbound.cuts import Audit, Ledger, Pool, pool_bound, require_lp_size, windows_bound
from jsbound.models import Stopped
from jsbound.solver._certify import claim_and_certify
from jsbound.solver._run import Run
from jsbound.solver._warm_up import inform


def linear_bound(run: Run, pool: Pool) -> Result:
    """The checker does not know a user's families, so the search proves their bound again."""
    require_lp_size(run.board.instance, pool)
    if pool.certifiable:
        run.alone(partial(run_pool, Ledger(run.board, pool, run.proof.add_linear)))
        return run.result()
    audit = Audit(run.board.instance, pool)

    def claim(board: Board) -> None:
        inform(audit, board, run.seed)
        run_pool(Ledger(board, pool, audit=audit))

    with audit:
        _begin_certificate(run, audit)
        return claim_and_certify(
            run, lambda board: board.stop.run([partial(claim, board)]), pool.own_cuts
        )


def certify_claim(run: Run, audit: Audit, bound: int) -> Result:
    """Have the search prove a bound that the audit's pool gave in another run."""
    with audit:
        _begin_certificate(run, audit)
        run.search([], bound, climb=True)
    return run.result()


def _begin_certificate(run: Run, audit: Audit) -> None:
    """With the longest job, since the preemptive bound may exceed the pool's and hide it."""
    audit.watch(run.board)  # a schedule of the search may show up a cut
    no_cuts = replace(audit.pool.emptied(), name=audit.pool.name)
    Ledger(run.board, no_cuts, run.proof.add_linear).post_longest_job()


def run_pool(ledger: Ledger) -> None:
    ledger.post_longest_job()
    with contextlib.suppress(Stopped):
        if ledger.pool.windows:
            windows_bound(ledger)
        else:
            for _ in pool_bound(ledger):
                pass
