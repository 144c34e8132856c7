"""`jsbound cuts`."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._ending import finish
from jsbound.cli._inputs import expand_set, input_file, resolve_instance
from jsbound.cli._mip_options import MipOptions
from jsbound.cli._option_groups import RunOptions
from jsbound.cli._progress import showing_progress
from jsbound.cli._terminal import say, say_json, say_lines

if TYPE_CHECKING:
    from jsbound.solver import CutComparison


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
        str | None,
        typer.Option(
            "--pools",
            metavar="POOL,...",
            help="none, cuts1, cuts2, cuts3, windows, or a mix such as basic+half, cuts3-half or "
            "basic:forward. cuts1+MODULE:NAME adds a family of your own.  "
            "[default: cuts1,cuts2,cuts3]",
        ),
    ] = None,
    ablate: Annotated[
        bool,
        typer.Option("--ablate", help="Also each family of the pool alone, and each left out."),
    ] = False,
    mip: Annotated[bool, typer.Option("--mip", help="Also solve the MIP with each pool.")] = False,
    branch_and_cut: Annotated[
        bool, typer.Option("--branch-and-cut", help="Also run branch and cut with each pool.")
    ] = False,
    seeds: Annotated[
        int, typer.Option("--seeds", metavar="N", help="Run each solver with N seeds from --seed.")
    ] = 1,
    solving: MipOptions,
    reports: Annotated[
        list[Path] | None,
        typer.Option(
            "--report",
            metavar="FILE",
            help="Write tables (.csv, .md, .tex) or a plot (.png, .svg, .pdf). "
            "FILE.overview.tex has that table alone, as with details, ablation, stages and "
            "solvers. Repeatable.",
        ),
    ] = None,
    proofs: Annotated[
        Path | None,
        typer.Option("--proofs", metavar="FOLDER", help="Keep each entry's certificate here."),
    ] = None,
    running: RunOptions,
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """Compare cut pools: their checked bounds, and what they do for a solver."""
    from jsbound.formats import try_outputs
    from jsbound.report import cuts_format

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
            ablate=ablate,
            mip=mip,
            branch_and_cut=branch_and_cut,
            seeds=seeds,
            proofs=proofs,
            progress=progress,
            **solving.keywords(),
            **vars(running),
        )
    # With no entries, a report would only replace a file by nothing.
    written = reports if reports and comparison.entries else []
    finish(
        partial(_print, comparison, json),
        *(partial(_write, comparison, report) for report in written),
        errors=[comparison.write_error],
        interrupted=comparison.interrupted,
    )


def _print(comparison: "CutComparison", json: bool) -> None:
    from jsbound.report import as_text

    if json:
        say_json({key: value for key, value in asdict(comparison).items() if key != "write_error"})
    else:
        say_lines(as_text(comparison) or "nothing yet")


def _write(comparison: "CutComparison", report: Path) -> None:
    from jsbound.report import write_cuts_report

    write_cuts_report(comparison, report)
    say(f"report: {report}", error=True)
