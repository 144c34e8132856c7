"""`jsbound solve`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._inputs import is_batch, resolve_instance
from jsbound.cli._mip_options import MipOptions
from jsbound.cli._option_groups import ProofOptions, RunOptions
from jsbound.cli._parameters import Assignments, parameters_of
from jsbound.cli._run import Outputs, run_and_exit
from jsbound.core import InputError


def command(
    instance: shared.InstanceArgument,
    *,
    method: Annotated[
        str,
        typer.Option(
            "--method",
            metavar="NAME",
            help="auto, edge-finder, simple-bnb, branch-and-cut, mip or cp-sat.",
        ),
    ] = "auto",
    incumbents: Annotated[
        str | None,
        typer.Option(
            "--incumbents", metavar="NAME,...", help="The heuristics that run beside the search."
        ),
    ] = None,
    assignments: Assignments = None,
    initial: Annotated[
        str | None, typer.Option("--initial", metavar="FILE", help="A schedule to start from.")
    ] = None,
    cuts: Annotated[
        str | None,
        typer.Option(
            "--cuts", metavar="POOL", help="The cuts for the MIP's root, or for branch and cut."
        ),
    ] = None,
    mip: MipOptions,
    proving: ProofOptions,
    schedule: shared.ScheduleFile = None,
    report: shared.ReportFile = None,
    results: Annotated[
        Path | None,
        typer.Option(
            "--results",
            metavar="FILE",
            help="Keep a batch's rows as they come: .csv, .tsv, .jsonl.",
        ),
    ] = None,
    running: RunOptions,
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """Find a best schedule, and prove that none is better.

    A set, a folder or a numpy batch gets a row per instance, and --proof then names a folder.
    """
    if is_batch(instance):
        from jsbound.cli._batch import solve_batch

        unused = {
            "--incumbents": incumbents,
            "--set": assignments,
            "--initial": initial,
            "--cuts": cuts,
            "--schedule": schedule,
            "--report": report,
            "an option of the MIP": None if mip == MipOptions() else mip,
        }
        solve_batch(instance, method, results, proving, running, json, reading, unused)
    if results is not None:
        raise InputError("--results goes with a set, a folder or a numpy batch")
    if instance == initial == "-":
        raise InputError("the instance and --initial cannot both come from standard input")
    verify = [instance, *reading.arguments()]
    outputs = Outputs(
        json=json, proof=proving.proof, schedule=schedule, report=report, verify=verify
    )
    outputs.try_them(instance, initial)
    problem = resolve_instance(instance, reading)

    from jsbound.solver import solve

    names = None if incumbents is None else incumbents.replace(",", " ").split()
    run = partial(
        solve,
        problem,
        method=method,
        incumbents=names,
        parameters=parameters_of(assignments),
        initial=initial,
        cuts=cuts,
        **mip.keywords(),
        **vars(proving),
        **vars(running),
    )
    run_and_exit(problem, run, outputs)
