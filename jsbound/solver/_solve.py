"""`solve`: the shortest schedule, and the proof that it is."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from jsbound.core import InputError, Instance, Progress, Result
from jsbound.runtime import PathLike
from jsbound.solver._arguments import require_instance, require_method
from jsbound.solver._incumbents import Incumbents, generators_for
from jsbound.solver._methods import METHODS, Choices
from jsbound.solver._run import Run

_WITH_INCUMBENTS = ("auto", "edge-finder", "simple-bnb", "branch-and-cut")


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
    formulation: str | None = None,
    warm_start: bool = True,
    highs_options: Mapping[str, object] | None = None,
    proof: PathLike | None = None,
    resume: bool = False,
    cluster: Any = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Minimise the makespan. At the time limit or on Ctrl-C, return the best of both bounds.

    `method` is "auto" (the default search), "edge-finder", "simple-bnb", "branch-and-cut", "mip"
    or "cp-sat". `incumbents` names the heuristics that run beside any but the last two, and may
    hold functions `f(instance, best)` that yield schedules. `parameters` sets theirs: NAME for each
    that has it, METHOD.NAME for one. `initial` is a Schedule, a list of starts per job, or a file.

    `proof` is the path of the certificate; the default search writes it for every method. With
    `resume`, the run carries on from that file. `cluster` is "local", a Dask scheduler's address,
    or a Client. `progress` is called on a worker thread.

    `cuts` is the pool that "mip" adds at the root, or "branch-and-cut" separates at every node.
    Those two start from a heuristic's schedule, unless `warm_start` is false. For "mip",
    `formulation` is "big-m" or one of Pyomo's transformations, such as "gdp.hull", and
    `highs_options` maps HiGHS's options to their values.
    """
    require_instance(instance)
    require_method(method, METHODS)
    for is_given, subject, methods in (
        (cuts is not None, "cuts go", ("mip", "branch-and-cut")),
        (not warm_start, "a cold start goes", ("mip", "branch-and-cut")),
        (formulation is not None, "a formulation goes", ("mip",)),
        (bool(highs_options), "HiGHS's options go", ("mip",)),
        (incumbents is not None, "incumbents go", _WITH_INCUMBENTS),
        (resume or cluster is not None, "resume and cluster go", ("auto",)),
    ):
        if is_given and method not in methods:
            *others, last = methods
            named = f"methods {', '.join(others)} and {last}" if others else f"method {last}"
            raise InputError(f"{subject} with the {named}")
    if incumbents is None:
        incumbents = ["auto"] if method == "auto" else []
    generators = generators_for(incumbents)
    choices = Choices(instance, generators, cuts, formulation, warm_start, highs_options)
    finish = METHODS[method](choices)
    inputs = [initial] if isinstance(initial, str | os.PathLike) else []
    with Run(
        instance, time_limit, workers, seed, proof, progress, inputs, resume=resume, cluster=cluster
    ) as run:
        if initial is not None:
            from jsbound.formats import schedule_from

            run.board.offer(schedule_from(instance, initial), "initial")
        run.alone(run.first_bound, run.first_schedule)
        return finish(run)
