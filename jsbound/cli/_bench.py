"""`jsbound bench`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jsbound.cli import _options as shared
from jsbound.cli._inputs import expand_set, input_file, resolve_instance
from jsbound.cli._progress import bounds_text, showing_progress
from jsbound.cli._terminal import (
    BAD_INPUT,
    DONE,
    INTERRUPTED,
    REJECTED,
    complain,
    say,
    say_json,
    say_lines,
)
from jsbound.core import InputError

if TYPE_CHECKING:
    from jsbound.core import Instance, Result


@dataclass(frozen=True)
class _Files:
    results: Path | None
    resume: bool
    report: Path | None

    def try_them(self, inputs: Iterable[str | Path | None]) -> None:
        from jsbound.bench import require_ending
        from jsbound.formats import try_outputs

        if self.report:
            require_ending(self.report)
        try_outputs([self.results, self.report], map(input_file, inputs))
        if self.resume and not self.results:
            raise InputError("a benchmark resumes from its results; name those with --results")
        if self.results and self.results.exists() and not self.resume:
            raise InputError(f"{self.results} exists; add --resume to carry on, or remove it")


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
    results: Annotated[
        Path | None,
        typer.Option("--results", metavar="FILE", help="Keep each result here as it comes."),
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Run only what is not yet in the results.")
    ] = False,
    report: Annotated[
        Path | None,
        typer.Option(
            "--report", metavar="FILE", help="Write the table (.md) or a plot (.png, .svg, .pdf)."
        ),
    ] = None,
    cluster: shared.Cluster = None,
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
    from jsbound.bench import read_reference

    if heuristics is None and (seeds, iterations) != (None, None):
        raise InputError("--seeds and --iterations go with --heuristics")
    if heuristics is not None and (results or resume or report or cluster):
        raise InputError("--results, --resume, --report and --cluster do not go with --heuristics")
    files, names = _Files(results, resume, report), expand_set(members)
    files.try_them([reference, *names])
    bounds = None if reference is None else read_reference(reference)
    instances = [resolve_instance(member, reading) for member in names]
    options: dict[str, Any] = {
        "time_limit": time_limit,
        "workers": workers,
        "seed": seed,
        "reference": bounds,
    }
    if heuristics is None:
        status = _against_peer(instances, json, files, peer=not no_peer, cluster=cluster, **options)
    else:
        methods = [name.strip() for name in heuristics.split(",") if name.strip()]
        runs = 1 if seeds is None else seeds
        status = _among(instances, methods, json, seeds=runs, iterations=iterations, **options)
    raise typer.Exit(status)


def _against_peer(
    instances: list["Instance"],
    json: bool,
    files: _Files,
    *,
    time_limit: float,
    workers: int | None,
    seed: int,
    reference: Mapping[str, tuple[int, int]] | None,
    peer: bool,
    cluster: str | None,
) -> int:
    from jsbound.bench import (
        Settings,
        as_text,
        compare,
        compare_on,
        identity,
        read_results,
        to_json,
        write_report,
        write_results,
    )
    from jsbound.solver import worker_count

    count = worker_count(workers)
    settings = Settings(time_limit, 1 if cluster else count, seed, peer)
    stored = (
        read_results(files.results, settings) if files.results and files.results.exists() else []
    )
    measured = {(row.instance, row.fingerprint): row for row in stored}
    wanted = {identity(instance): instance for instance in instances}
    left = [instance for key, instance in wanted.items() if key not in measured]
    status = DONE
    try:
        with showing_progress():  # for the notice of compilation
            for row in (
                compare_on(cluster, count, left, settings) if cluster else compare(left, settings)
            ):
                measured[row.instance, row.fingerprint] = row
                found = bounds_text(row.jsbound.lower_bound, row.jsbound.makespan)
                say(f"{row.instance}: {found}, {row.jsbound.seconds:.2f} s", error=True)
                if files.results:
                    write_results(files.results, settings, list(measured.values()))
    except KeyboardInterrupt:
        status = INTERRUPTED
    except InputError as error:  # the finished rows are still printed
        complain(str(error))
        status = BAD_INPUT
    rows = []
    for key in filter(measured.__contains__, wanted):
        lower, upper = (reference or {}).get(key[0], (None, None))
        rows.append(replace(measured[key], known_lower_bound=lower, known_makespan=upper))
    if json:
        say_json(to_json(rows) | {"interrupted": status == INTERRUPTED})
    elif rows:
        say_lines(as_text(rows))
    if files.report and rows:
        write_report(rows, files.report)
    return REJECTED if any(row.alarm for row in rows) else status


def _among(instances: list["Instance"], methods: list[str], json: bool, **options: Any) -> int:
    from jsbound.bench import compare_heuristics, heuristics_json, heuristics_text

    def report(method: str, seed: int, result: "Result") -> None:
        found = bounds_text(None, result.makespan)
        say(f"{result.instance.name}, {method}, seed {seed}: {found}", error=True)

    with showing_progress():  # for the notice of compilation
        comparison = compare_heuristics(instances, methods, progress=report, **options)
    if json:
        say_json(heuristics_json(comparison))
    else:
        say_lines(heuristics_text(comparison))
    return INTERRUPTED if comparison.interrupted else DONE
