"""`jsbound cuts`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._inputs import expand_set, input_file, resolve_instance
from jsbound.cli._progress import showing_progress
from jsbound.cli._run import ctrl_c_deferred
from jsbound.cli._terminal import BAD_INPUT, DONE, INTERRUPTED, complain, say, say_json
from jsbound.core import InputError


def command(
    instances: Annotated[
        list[str],
        typer.Argument(
            metavar="INSTANCE...",
            help="Instances, folders, or sets such as paper.",
            show_default=False,
        ),
    ],
    *,
    pools: Annotated[
        str,
        typer.Option(
            "--pools",
            metavar="POOL,...",
            help="cuts1, cuts2, cuts3, windows, or families joined by +, as in basic+half.",
        ),
    ] = "cuts1,cuts2,cuts3",
    reports: Annotated[
        list[Path] | None,
        typer.Option(
            "--report",
            metavar="FILE",
            help="Write tables (.csv, .md, .tex) or a plot (.png, .svg, .pdf). Repeatable.",
        ),
    ] = None,
    proofs: Annotated[
        Path | None,
        typer.Option("--proofs", metavar="FOLDER", help="Keep each entry's certificate here."),
    ] = None,
    time_limit: Annotated[
        float,
        typer.Option(
            "--time-limit", metavar="SECONDS", help="Wall time for each entry; inf for no limit."
        ),
    ] = 60,
    workers: shared.Workers = None,
    seed: shared.Seed = 0,
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """Compare the bounds of cut pools, and check each."""
    from jsbound.formats import try_outputs
    from jsbound.report import as_text, cuts_format, write_cuts_report

    members = [member for argument in instances for member in expand_set(argument)]
    for report in reports or ():
        cuts_format(report)
    try_outputs(reports or [], map(input_file, members))
    problems = [resolve_instance(member, reading) for member in members]

    from jsbound.solver import compare_cuts

    with showing_progress() as progress:
        comparison = compare_cuts(
            problems,
            pools,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            proofs=proofs,
            progress=progress,
        )
    errors = [comparison.write_error] if comparison.write_error else []
    with ctrl_c_deferred() as pressed:
        # With no entries, a report would only replace a file by nothing.
        for report in reports or () if comparison.entries else ():
            try:
                write_cuts_report(comparison.entries, report)
                say(f"report: {report}", error=True)
            except InputError as error:
                errors.append(str(error))
        if json:
            entries = [asdict(entry) for entry in comparison.entries]
            say_json({"entries": entries, "interrupted": comparison.interrupted})
        else:
            say(as_text(comparison.entries) or "nothing yet")
        for message in errors:
            complain(message)
    interrupted = comparison.interrupted or pressed.is_set()
    raise typer.Exit(BAD_INPUT if errors else INTERRUPTED if interrupted else DONE)
