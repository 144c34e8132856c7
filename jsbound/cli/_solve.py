"""`jsbound solve`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._inputs import resolve_instance
from jsbound.cli._run import Outputs, run_and_exit
from jsbound.core import InputError


def command(
    instance: shared.InstanceArgument,
    *,
    method: Annotated[
        str, typer.Option("--method", metavar="NAME", help="auto, edge-finder, mip or cp-sat.")
    ] = "auto",
    cuts: Annotated[
        str | None,
        typer.Option("--cuts", metavar="POOL", help="With --method mip: the cuts for its root."),
    ] = None,
    incumbents: Annotated[
        str | None,
        typer.Option(
            "--incumbents", metavar="NAME,...", help="The heuristics that run beside the search."
        ),
    ] = None,
    initial: Annotated[
        str | None, typer.Option("--initial", metavar="FILE", help="A schedule to start from.")
    ] = None,
    proof: shared.Proof = None,
    resume: shared.Resume = False,
    cluster: shared.Cluster = None,
    schedule: shared.ScheduleFile = None,
    report: Annotated[
        Path | None,
        typer.Option(
            "--report",
            metavar="FILE",
            help="Write a page (.html), or the Gantt chart alone (.svg, .png, .pdf).",
        ),
    ] = None,
    time_limit: shared.TimeLimit = 60,
    workers: shared.Workers = None,
    seed: shared.Seed = 0,
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """Find a shortest schedule, and prove that none is shorter."""
    if instance == initial == "-":
        raise InputError("the instance and --initial cannot both come from standard input")
    verify = [instance, *reading.arguments()]
    outputs = Outputs(json=json, proof=proof, schedule=schedule, report=report, verify=verify)
    outputs.try_them(instance, initial)
    problem = resolve_instance(instance, reading)

    from jsbound.solver import solve

    names = None if incumbents is None else incumbents.replace(",", " ").split()
    run = partial(
        solve,
        problem,
        method=method,
        time_limit=time_limit,
        workers=workers,
        seed=seed,
        incumbents=names,
        initial=initial,
        proof=proof,
        resume=resume,
        cluster=cluster,
    )
    run_and_exit(problem, run if cuts is None else partial(run, cuts=cuts), outputs)
