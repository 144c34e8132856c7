"""`jsbound export`."""

import re
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._inputs import input_file, resolve_instance, summary
from jsbound.cli._progress import showing_progress
from jsbound.cli._terminal import DONE, INTERRUPTED, say, say_json
from jsbound.core import InputError


def command(
    instance: shared.InstanceArgument,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Ends in .lp or .mps.", show_default=False)
    ],
    *,
    cuts: Annotated[
        str | None,
        typer.Option("--cuts", metavar="POOL", help="Add the cuts that give this pool's bound."),
    ] = None,
    horizon: Annotated[
        str | None,
        typer.Option(
            "--horizon",
            metavar="T",
            help="Admit the schedules that end by T.  [default: a greedy schedule's makespan]",
        ),
    ] = None,
    time_limit: Annotated[
        float,
        typer.Option("--time-limit", metavar="SECONDS", help="Wall time for finding the cuts."),
    ] = 60,
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """Write the big-M formulation as an LP or MPS file."""
    from jsbound.formats import number_text, try_outputs

    if horizon is not None and not re.fullmatch(r"[0-9]{1,30}(\.[0-9]{0,30})?", horizon):
        raise InputError(f"the horizon is {horizon!r}; give a makespan such as 930 or 2.75")
    try_outputs([file], [input_file(instance)])
    problem = resolve_instance(instance, reading)
    say(summary(problem), error=json)

    from jsbound.solver import export_model

    limit = None if horizon is None else Decimal(horizon)
    with showing_progress() as progress:
        done = export_model(
            problem, file, cuts=cuts, horizon=limit, time_limit=time_limit, progress=progress
        )
    if json:
        say_json({"instance": problem.name, "file": str(file), **done._asdict()})
    else:
        say(
            f"{file}: {done.variables:,} variables, {done.constraints:,} constraints "
            f"({done.cuts:,} of them cuts), horizon {number_text(done.horizon)}"
        )
    raise typer.Exit(INTERRUPTED if done.interrupted else DONE)
