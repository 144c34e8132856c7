"""`jsbound check`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._inputs import how_read, resolve_instance, summary
from jsbound.cli._progress import showing_progress
from jsbound.cli._terminal import DONE, REJECTED, say, say_json
from jsbound.core import InputError

if TYPE_CHECKING:
    from jsbound.core import Verdict


def command(
    instance: shared.InstanceArgument,
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="A certificate, or a schedule from any program.",
            show_default=False,
        ),
    ],
    *,
    time_limit: shared.TimeLimit = math.inf,
    workers: shared.Workers = None,
    cluster: shared.Cluster = None,
    seed: Annotated[int, typer.Option("--seed", hidden=True)] = 0,  # common to all; unused here
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """Verify a certificate or a schedule."""
    if instance == file == "-":
        raise InputError("the instance and the file cannot both come from standard input")
    problem = resolve_instance(instance, reading)

    from jsbound.solver import check

    say(summary(problem), error=json)
    with showing_progress():
        verdict = check(problem, file, time_limit=time_limit, workers=workers, cluster=cluster)
    for note in verdict.notes:
        say(f"note: {file}: {note}", error=True)
    if json:
        keys = ["verified", "lower_bound", "makespan", "optimal", "seconds", "notes"]
        fields = {key: getattr(verdict, key) for key in keys + ["reason"] * (not verdict.verified)}
        say_json({"instance": problem.name, **fields, "read": how_read(problem)})
    else:
        say(_sentence(verdict))
    raise typer.Exit(DONE if verdict.verified else REJECTED)


def _sentence(verdict: "Verdict") -> str:
    from jsbound.formats import number_text

    claims = []
    if verdict.lower_bound is not None:
        claims.append(f"no schedule is shorter than {number_text(verdict.lower_bound)}")
    if claims and verdict.lower_bound == verdict.makespan:
        claims.append("here is one")
    elif verdict.makespan is not None:
        claims.append(f"here is a schedule of makespan {number_text(verdict.makespan)}")
    proved = ", and ".join(claims)
    if verdict.verified:
        return f"verified: {proved}"
    return f"rejected: {verdict.reason}" + (f"\nwhat is there proves: {proved}" if claims else "")
