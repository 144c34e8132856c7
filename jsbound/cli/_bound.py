"""`jsbound bound`."""

import re
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._inputs import resolve_instance
from jsbound.cli._run import Outputs, run_and_exit
from jsbound.core import InputError

if TYPE_CHECKING:
    from jsbound.core import Result


def command(
    instance: shared.InstanceArgument,
    *,
    method: Annotated[
        str,
        typer.Option(
            "--method",
            metavar="NAME",
            help="search, shaving, one-machine, preemptive, cuts1, cuts2, cuts3, windows, or a mix "
            "of cut families.",
        ),
    ] = "search",
    target: Annotated[
        str | None,
        typer.Option(
            "--target", metavar="T", help="Prove that no schedule is shorter than T, or find one."
        ),
    ] = None,
    proof: shared.Proof = None,
    resume: shared.Resume = False,
    cluster: shared.Cluster = None,
    time_limit: shared.TimeLimit = 60,
    workers: shared.Workers = None,
    seed: shared.Seed = 0,
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """Prove a lower bound on the makespan."""
    if target is not None and not re.fullmatch(
        r"[0-9]{1,30}(\.[0-9]{0,30})?|\.[0-9]{1,30}", target
    ):
        raise InputError(f"the target is {target!r}; give a makespan such as 930 or 2.75")
    goal = None if target is None else Decimal(target)
    outputs = Outputs(json=json, proof=proof)
    outputs.try_them(instance)
    problem = resolve_instance(instance, reading)

    from jsbound.solver import lower_bound

    run = partial(
        lower_bound,
        problem,
        method=method,
        target=goal,
        time_limit=time_limit,
        workers=workers,
        seed=seed,
        proof=proof,
        resume=resume,
        cluster=cluster,
    )
    run_and_exit(problem, run, outputs, None if goal is None else partial(_outcome, goal))


def _outcome(target: Decimal, result: "Result") -> str:
    if result.lower_bound is not None and result.lower_bound >= target:
        return f"proved: no schedule is shorter than {target:f}"
    if result.makespan is not None and result.makespan < target:
        return f"refuted: there is a schedule shorter than {target:f}; --json prints it"
    return f"undecided: the target {target:f} was neither proved nor refuted"
