"""`jsbound export`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._ending import finish
from jsbound.cli._inputs import input_file, resolve_instance, summary
from jsbound.cli._mip_options import Formulation
from jsbound.cli._option_groups import time_option
from jsbound.cli._progress import showing_progress
from jsbound.cli._terminal import say, say_json


def command(
    instance: shared.InstanceArgument,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Ends in .lp or .mps.", show_default=False)
    ],
    *,
    formulation: Formulation = None,
    cuts: Annotated[
        str | None,
        typer.Option("--cuts", metavar="POOL", help="Add the cuts that give this pool's bound."),
    ] = None,
    horizon: Annotated[
        str | None,
        typer.Option(
            "--horizon",
            metavar="T",
            help="Admit schedules with a value up to T.  [default: a greedy one's]",
        ),
    ] = None,
    time_limit: Annotated[
        float,
        typer.Option("--time-limit", metavar="SECONDS", help="Wall time for finding the cuts."),
    ] = 60,
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """Write the mixed-integer program as an LP or MPS file."""
    from jsbound.formats import counted, number_text, try_outputs

    limit = time_option(horizon, "the horizon")
    try_outputs([file], [input_file(instance)])
    problem = resolve_instance(instance, reading)
    say(summary(problem), error=json)

    from jsbound.solver import export

    with showing_progress() as progress:
        done = export(
            problem,
            file,
            formulation=formulation,
            cuts=cuts,
            horizon=limit,
            time_limit=time_limit,
            progress=progress,
        )
    facts = {"instance": problem.name, "file": str(file), **vars(done)}
    line = (
        f"{file}: {counted(done.variables, 'variable')}, {counted(done.constraints, 'constraint')} "
        f"({counted(done.cuts, 'cut')} among them), horizon {number_text(done.horizon)}"
    )
    finish(partial(say_json, facts) if json else partial(say, line), interrupted=done.interrupted)
