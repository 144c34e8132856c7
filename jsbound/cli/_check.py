"""`jsbound check`."""

import math
import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._ending import finish
from jsbound.cli._inputs import (
    how_read,
    is_batch,
    proviso,
    resolve_instance,
    summary,
    verdict_fields,
)
from jsbound.cli._progress import showing_progress
from jsbound.cli._run import Outputs, write_report
from jsbound.cli._terminal import say, say_json
from jsbound.core import InputError

if TYPE_CHECKING:
    from jsbound.core import Instance, Verdict


def command(
    instance: shared.InstanceArgument,
    file: Annotated[
        str | None,
        typer.Argument(
            metavar="[FILE]",
            help="A certificate, a plain proof, a schedule from any program, or a batch of them.",
            show_default=False,
        ),
    ] = None,
    *,
    report: shared.ReportFile = None,
    reference: Annotated[
        Path | None,
        typer.Option(
            "--reference",
            metavar="FILE",
            help="For a batch: give gaps to the bounds in these results.",
        ),
    ] = None,
    time_limit: shared.TimeLimit = math.inf,
    workers: shared.Workers = None,
    cluster: shared.Cluster = None,
    seed: Annotated[int, typer.Option("--seed", hidden=True)] = 0,  # common to all; unused here
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """Verify a proof or a schedule.

    A set, a folder or a numpy batch is checked against a folder of files, a batch's results, or a
    file with a schedule for each. A folder alone holds proofs of catalogue instances, maybe in
    folders of their own.
    """
    if instance == file == "-":
        raise InputError("the instance and the file cannot both come from standard input")
    if file is None and not os.path.isdir(instance):
        raise InputError(f"give the file to check after {instance}, or a folder of proofs alone")
    if file is None or os.path.isdir(file) or file.lower().endswith(".jsonl") or is_batch(instance):
        from jsbound.cli._check_batch import check_batch

        if report:
            raise InputError("--report goes with one instance and one file, and this is a batch")
        limits = {"time_limit": time_limit, "workers": workers, "cluster": cluster}
        check_batch(instance, file, reference, json, reading, **limits)
    if reference:
        raise InputError("--reference goes with a batch")
    outputs = Outputs(json=json, report=report, verify=[instance, *reading.arguments()])
    outputs.try_them(instance, file)
    problem = resolve_instance(instance, reading)

    from jsbound.solver import examine, result_of

    say(summary(problem), error=json)
    with showing_progress():
        verdict, plan = examine(problem, file, time_limit, workers, cluster, with_plan=bool(report))
    for note in verdict.notes:
        say(f"note: {file}: {note}", error=True)
    steps: list[Callable[[], object]] = [
        partial(_say_json if json else _say_text, problem, verdict)
    ]
    if report and verdict:
        result = result_of(problem, verdict, plan)
        steps.append(partial(write_report, result, replace(outputs, proof=Path(file))))
    elif report:
        steps.append(partial(say, f"it is not verified, so {report} was not written", error=True))
    finish(*steps, rejected=not verdict.verified)


def _say_json(problem: "Instance", verdict: "Verdict") -> None:
    say_json(verdict_fields(problem, verdict) | {"read": how_read(problem)})


def _say_text(problem: "Instance", verdict: "Verdict") -> None:
    known = f"the catalogue's {verdict.catalogue}" if verdict.catalogue else "not in the catalogue"
    say(f"fingerprint {verdict.fingerprint}: {known}")
    proved = _proved(problem, verdict)
    if verdict.verified:
        say(f"verified: {proved}{proviso(problem)}")
    elif verdict.undecided:
        say(f"undecided: {verdict.reason}; give a longer --time-limit")
    else:
        say(f"rejected: {verdict.reason}")
        if proved:
            say(f"what is there proves: {proved}{proviso(problem)}")


def _proved(problem: "Instance", verdict: "Verdict") -> str:
    from jsbound.core import BELOW
    from jsbound.formats import no_schedule, value_text

    if verdict.infeasible:
        return no_schedule(problem)
    claims = []
    if verdict.lower_bound is not None:
        bound = value_text(problem, verdict.lower_bound)
        claims.append(f"no schedule {BELOW[verdict.objective]} {bound}")
    if claims and verdict.lower_bound == verdict.value:
        claims.append(
            "here is one" if verdict.objective == "makespan" else "here is one that reaches it"
        )
    elif verdict.value is not None:
        value = value_text(problem, verdict.value)
        claims.append(f"here is a schedule of {verdict.objective} {value}")
    return ", and ".join(claims)
