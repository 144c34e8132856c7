"""`lower_bound`: a time that no schedule can beat."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from jsbound.bnb.bounds import one_machine_bound, post_shaving_bound
from jsbound.board import Board
from jsbound.core import InputError, Instance, Progress, Result, exact_time
from jsbound.heuristics import generator
from jsbound.runtime import PathLike
from jsbound.solver._arguments import require_instance
from jsbound.solver._certify import claim_and_certify
from jsbound.solver._run import Run

_METHODS = ("search", "shaving", "one-machine", "preemptive")  # any other is a pool of cuts


def lower_bound(
    instance: Instance,
    *,
    method: Any = "search",
    target: Any = None,
    time_limit: float = 60,
    workers: int | None = None,
    seed: int = 0,
    proof: PathLike | None = None,
    resume: bool = False,
    cluster: Any = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Prove a lower bound. At the time limit or on Ctrl-C, return the best proved so far.

    `method` is "search", "shaving", "one-machine", "preemptive", "cuts1", "cuts2", "cuts3",
    "windows", or a mix of cut families, your own too. With `target`, the search proves that no
    schedule is shorter than that, or returns one that is. Otherwise the result has a schedule only
    if the search reached the optimum. `proof`, `resume` and `cluster` are as for `solve`.

    A shop with features takes "search" and "preemptive". Bound and target are of its objective.
    """
    if target is not None and method != "search":
        raise InputError("a target goes with the method search")
    if (resume or cluster is not None) and method != "search":
        raise InputError("resume and cluster go with the method search")
    require_instance(instance)
    if method not in ("search", "preemptive"):
        instance._require(f"the method {method}" if method in _METHODS else "a cut pool")
    if method not in _METHODS:
        from jsbound.cuts import pool_of
        from jsbound.solver._linear import linear_bound

        pool = pool_of(method, _METHODS)
    with Run(
        instance, time_limit, workers, seed, proof, progress, resume=resume, cluster=cluster
    ) as run:
        board = run.board
        if method == "search":
            return _search(run, target)
        if method == "preemptive" or run.is_trivial:
            run.alone(run.first_bound)
        elif method == "shaving":
            run.alone(run.first_bound, partial(post_shaving_bound, board, run.proof))
        elif method == "one-machine":
            run.alone(run.first_bound)
            return claim_and_certify(run, _one_machine)
        else:
            return linear_bound(run, pool)
        return run.result()


def _search(run: Run, target: Any) -> Result:
    board = run.board
    goal = None
    if target is not None:
        objective = board.shop.objective
        value = exact_time(target, "the target", signed=objective.may_be_negative)
        goal = objective.least_cost(value)
    run.alone(run.first_bound, run.first_schedule)
    goal = None if goal is None else min(goal, board.upper_bound + (board.plan is not None))
    run.search([generator("auto")], board.upper_bound if goal is None else goal, climb=goal is None)
    result = run.result()
    answers = result.status == "optimal" if goal is None else board.upper_bound < goal
    return result if answers else replace(result, schedule=None)


def _one_machine(board: Board) -> None:
    def work() -> None:
        board.raise_bound(one_machine_bound(board.job_shop, board.stop), "one-machine")

    board.stop.run([work])
