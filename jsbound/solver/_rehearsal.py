"""Paying for start-up before a comparison's clocks run, so that its first pool does not."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from jsbound.core import Instance
from jsbound.cuts import Audit, Ledger, Pool, pool_of
from jsbound.runtime import PathLike
from jsbound.solver._compare_solvers import Solvers
from jsbound.solver._linear import run_pool
from jsbound.solver._lower_bound import lower_bound
from jsbound.solver._run import Run

_JOBS = [[(0, 4), (1, 3)], [(1, 5), (0, 2)], [(0, 3), (1, 6)], [(0, 1), (1, 2)], [(1, 2), (0, 7)]]
_SECONDS = 10  # for each step; none takes nearly so long


def rehearse(
    baselines: Sequence[str], pools: Sequence[Pool], solvers: Solvers, proof: PathLike
) -> None:
    """Run each part once on a tiny shop. Raises KeyboardInterrupt.

    A user's families stay out of it, since they may be written for the user's shops alone.
    """
    shop = Instance.from_jobs(_JOBS)
    ours = {f.name for pool in pools for f in pool.families if f.name not in pool.own_families}
    union = pool_of(["none", *sorted(ours)])
    for method in baselines:
        if lower_bound(shop, method=method, workers=1, proof=proof).interrupted:
            raise KeyboardInterrupt
    for windows in {pool.windows for pool in pools}:
        with Run(shop, _SECONDS, 1, 0, proof, None) as run:
            ledger = Ledger(run.board, replace(union, windows=windows), run.proof.add_linear)
            run.alone(partial(run_pool, ledger))
        if run.board.stop.interrupted:
            raise KeyboardInterrupt
    mip = solvers.mip and replace(solvers.mip, options={})  # they may name a log
    solvers = replace(solvers, mip=mip, warm_start=False, seeds=[0], time_limit=_SECONDS)
    for seed, starts in solvers.first_schedules(shop).items():
        for name in solvers.names_for(union):
            solvers.measure(name, Audit(shop, union), shop, seed, starts, lambda _: None)
