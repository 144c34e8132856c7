"""`jsbound bench`."""

import io
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jsbound.cli import _options as shared
from jsbound.cli._inputs import expand_set, resolve_instance
from jsbound.cli._progress import bounds_text, showing_progress
from jsbound.cli._terminal import DONE, INTERRUPTED, REJECTED, say, say_json
from jsbound.core._errors import InputError

if TYPE_CHECKING:
    from jsbound.core._instance import Instance
    from jsbound.core._result import Result


def command(
    members: Annotated[
        str,
        typer.Argument(
            metavar="SET",
            help="paper, medium, hard, classic, a family such as la, a folder, or instances; "
            "separate several by commas.",
            show_default=False,
        ),
    ],
    *,
    heuristics: Annotated[
        str | None,
        typer.Option(
            "--heuristics", metavar="NAME,...", help="Compare these heuristics, and prove nothing."
        ),
    ] = None,
    seeds: Annotated[
        int | None,
        typer.Option("--seeds", metavar="N", help="Runs of each heuristic.  [default: 1]"),
    ] = None,
    iterations: Annotated[
        int | None,
        typer.Option("--iterations", metavar="N", help="Stop a heuristic after N iterations."),
    ] = None,
    no_peer: Annotated[bool, typer.Option("--no-peer", help="Do not run CP-SAT.")] = False,
    reference: Annotated[
        Path | None,
        typer.Option(
            "--reference", metavar="FILE", help="Best-known bounds, as in JSPLib's bks.json."
        ),
    ] = None,
    time_limit: Annotated[
        float,
        typer.Option(
            "--time-limit", metavar="SECONDS", help="Wall time for each run; inf for no limit."
        ),
    ] = 60,
    workers: shared.Workers = None,
    seed: shared.Seed = 0,
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """Time the solver against CP-SAT on a set, or compare heuristics."""
    from jsbound.bench._reference import read_reference

    if heuristics is None and (seeds, iterations) != (None, None):
        raise InputError("--seeds and --iterations go with --heuristics")
    bounds = None if reference is None else read_reference(reference)
    instances = [resolve_instance(member, reading) for member in expand_set(members)]
    options = {"time_limit": time_limit, "workers": workers, "seed": seed, "reference": bounds}
    if heuristics is None:
        status = _against_peer(instances, json, peer=not no_peer, **options)
    else:
        methods = [name.strip() for name in heuristics.split(",") if name.strip()]
        runs = 1 if seeds is None else seeds
        status = _among(instances, methods, json, seeds=runs, iterations=iterations, **options)
    raise typer.Exit(status)


def _against_peer(instances: list["Instance"], json: bool, **options: Any) -> int:
    from rich.console import Console

    from jsbound.bench._peer import Row, compare, table, to_json

    rows: list[Row] = []

    def report(row: Row) -> None:
        rows.append(row)
        found = bounds_text(row.jsbound.lower_bound, row.jsbound.makespan)
        say(f"{row.instance}: {found}, {row.jsbound.seconds:.2f} s", error=True)

    interrupted = False
    try:
        with showing_progress():  # for the notice of compilation
            compare(instances, progress=report, **options)
    except KeyboardInterrupt:
        interrupted = True
    if json:
        say_json(to_json(rows) | {"interrupted": interrupted})
    elif rows:
        text = io.StringIO()
        Console(file=text, width=1000, markup=False).print(table(rows))  # so wide that none is cut
        say("\n".join(line.rstrip() for line in text.getvalue().splitlines() if line.strip()))
    if any(row.alarm for row in rows):
        return REJECTED
    return INTERRUPTED if interrupted else DONE


def _among(instances: list["Instance"], methods: list[str], json: bool, **options: Any) -> int:
    from jsbound.bench._heuristics import as_text, compare_heuristics, to_json

    def report(method: str, seed: int, result: "Result") -> None:
        found = bounds_text(None, result.makespan)
        say(f"{result.instance.name}, {method}, seed {seed}: {found}", error=True)

    with showing_progress():  # for the notice of compilation
        comparison = compare_heuristics(instances, methods, progress=report, **options)
    if json:
        say_json(to_json(comparison))
    else:
        say(as_text(comparison))
    return INTERRUPTED if comparison.interrupted else DONE
