"""`jsbound bench`: the solver beside CP-SAT, several heuristics, or the papers' searches."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn, TypeVar

import typer

from jsbound.cli import _options as shared
from jsbound.cli._ending import finish
from jsbound.cli._inputs import expand_set, input_file, resolve_instance
from jsbound.cli._option_groups import RunOptions, time_option
from jsbound.cli._parameters import Assignments, parameters_of
from jsbound.cli._progress import showing_progress
from jsbound.cli._terminal import say, say_json, say_lines
from jsbound.core import InputError

if TYPE_CHECKING:
    from jsbound.bench import Reference, Run, Table
    from jsbound.core import Instance

AnyRow = TypeVar("AnyRow")


@dataclass(frozen=True)
class _PeerOptions:
    no_peer: Annotated[bool, typer.Option("--no-peer", help="Do not run CP-SAT.")] = False
    results: Annotated[
        Path | None,
        typer.Option("--results", metavar="FILE", help="Keep each result here as it comes."),
    ] = None
    proofs: Annotated[
        Path | None,
        typer.Option("--proofs", metavar="FOLDER", help="Keep each instance's certificate here."),
    ] = None
    only_records: Annotated[
        bool,
        typer.Option("--only-records", help="Of those, keep the ones that beat the reference."),
    ] = False
    resume: Annotated[
        bool, typer.Option("--resume", help="Run only what is not yet in the results.")
    ] = False
    cluster: shared.Cluster = None


@dataclass(frozen=True)
class _HeuristicOptions:
    heuristics: Annotated[
        str | None,
        typer.Option(
            "--heuristics", metavar="NAME,...", help="Compare these heuristics, and prove nothing."
        ),
    ] = None
    seeds: Annotated[
        int | None,
        typer.Option("--seeds", metavar="N", help="Runs of each heuristic.  [default: 1]"),
    ] = None
    iterations: Annotated[
        int | None,
        typer.Option("--iterations", metavar="N", help="Stop a heuristic after N iterations."),
    ] = None
    stop_at: Annotated[
        str | None,
        typer.Option(
            "--stop-at",
            metavar="T",
            help="Time each heuristic to the value T, or with T% to so far above the reference.",
        ),
    ] = None
    assignments: Assignments = None


@dataclass(frozen=True)
class _SearchOptions:
    searches: Annotated[
        str | None,
        typer.Option(
            "--searches", metavar="NAME,...", help="Count the nodes of edge-finder or simple-bnb."
        ),
    ] = None
    initial_bounds: Annotated[
        str | None,
        typer.Option(
            "--initial-bounds",
            metavar="T,...",
            help="Search for schedules no longer than each T.  [default: shuffle]",
        ),
    ] = None


@dataclass(frozen=True)
class _Output:
    json: shared.Json = False
    report: Annotated[
        Path | None,
        typer.Option(
            "--report", metavar="FILE", help="Write the table (.md) or a plot (.png, .svg, .pdf)."
        ),
    ] = None

    def finish(self, content: dict[str, Any], table: "Table", **ending: Any) -> NoReturn:
        from jsbound.solver import provenance

        outputs: list[Callable[[], object]] = []
        if self.json:
            outputs.append(partial(say_json, content | provenance()))
        elif content["rows"]:
            outputs.append(partial(say_lines, table.text()))
        if self.report and content["rows"]:
            outputs.append(partial(table.write, self.report))
        finish(*outputs, interrupted=content["interrupted"], **ending)


def command(
    members: Annotated[
        str,
        typer.Argument(metavar="SET", help=shared.SET_HELP, show_default=False),
    ],
    *,
    among: _HeuristicOptions,
    trees: _SearchOptions,
    reference: Annotated[
        Path | None,
        typer.Option(
            "--reference", metavar="FILE", help="Best-known bounds, as in JSPLib's bks.json."
        ),
    ] = None,
    against: _PeerOptions,
    running: RunOptions,
    output: _Output,
    reading: shared.ReadingOptions,
) -> None:
    """Time the solver against CP-SAT on a set, or compare heuristics or searches."""
    _require_one_kind(among, trees, against, reference)

    from jsbound.bench import read_reference, require_ending
    from jsbound.cli._batch_results import own_results
    from jsbound.formats import try_outputs

    names = expand_set(members)
    if output.report:
        require_ending(output.report, plots=trees.searches is None)
    try_outputs([against.results, output.report], map(input_file, [reference, *names]))
    if against.resume and not against.results:
        raise InputError("a benchmark resumes from its results; name those with --results")
    if against.only_records and not (against.proofs and reference):
        raise InputError("--only-records needs --proofs and --reference")
    known = {} if reference is None else read_reference(reference)
    instances = [resolve_instance(member, reading) for member in names]
    if among.heuristics is not None:
        _heuristics(instances, known, among, running, output)
    elif trees.searches is not None:
        _searches(instances, trees, running, output)
    else:
        with own_results(against.results, against.resume):
            _against_peer(instances, known, against, running, output)


def _require_one_kind(
    among: _HeuristicOptions, trees: _SearchOptions, against: _PeerOptions, reference: Path | None
) -> None:
    def given(group: Any) -> bool:
        return any(getattr(group, field.name) not in (field.default, []) for field in fields(group))

    if among.heuristics is None and given(among):
        raise InputError("--seeds, --iterations, --stop-at and --set go with --heuristics")
    if trees.searches is None and given(trees):
        raise InputError("--initial-bounds goes with --searches")
    if given(trees) and (given(among) or reference):
        raise InputError("--heuristics and --reference do not go with --searches")
    if (given(among) or given(trees)) and given(replace(against, no_peer=False)):
        kind = "--heuristics" if given(among) else "--searches"
        flags = "--proofs, --only-records, --results, --resume and --cluster"
        raise InputError(f"{flags} do not go with {kind}")


def _against_peer(
    instances: list["Instance"],
    known: "Reference",
    options: _PeerOptions,
    running: RunOptions,
    output: _Output,
) -> NoReturn:
    from jsbound import bench
    from jsbound.solver import Entry, ProofPaths, worker_count

    count, cluster, results = worker_count(running.workers), options.cluster, options.results
    threads = 1 if cluster else count
    settings = bench.Settings(running.time_limit, threads, running.seed, not options.no_peer)
    stored = bench.read_results(results, settings) if results and results.exists() else []
    measured = {(row.instance, row.fingerprint): row for row in stored}
    wanted = {bench.identity(instance): instance for instance in instances}
    paths = ProofPaths(options.proofs, resume=True)
    entries = {key: Entry(each, paths.next_for(each)[0]) for key, each in wanted.items()}

    def compared(row: "bench.PeerRow") -> "bench.PeerRow":
        lower, upper = known.get(row.instance, (None, None))
        return replace(row, known_lower_bound=lower, known_makespan=upper)

    def needs_proof(row: "bench.PeerRow") -> bool:
        return not options.only_records or bool(compared(row).record or compared(row).alarm)

    def is_done(row: "bench.PeerRow | None", proof: Path | None) -> bool:
        if not (row and proof and needs_proof(row)):
            return row is not None
        # A file that is there may be that of a later run, which was cut off.
        is_kept = row.certificate is not None and proof.exists()
        return is_kept and proof.stat().st_size >= row.certificate_bytes

    left = [entry for key, entry in entries.items() if not is_done(measured.get(key), entry.proof)]

    def keep(row: "bench.PeerRow") -> None:
        if row.certificate and not needs_proof(row):
            Path(row.certificate).unlink()
            row = replace(row, certificate=None)
        measured[row.instance, row.fingerprint] = row
        if results:
            bench.write_results(results, settings, list(measured.values()))
        say(f"{row.instance}: {row.jsbound.bounds}, {row.jsbound.seconds:.2f} s", error=True)

    interrupted, error = _collect(
        bench.compare_on(cluster, count, left, settings)
        if cluster
        else bench.compare(left, settings),
        keep,
    )
    rows = [compared(measured[key]) for key in wanted if key in measured]
    content = bench.to_json(rows) | {"interrupted": interrupted}
    alarm = any(row.alarm for row in rows)
    output.finish(content, bench.peer_table(rows), errors=[error], rejected=alarm)


def _heuristics(
    instances: list["Instance"],
    known: "Reference",
    options: _HeuristicOptions,
    running: RunOptions,
    output: _Output,
) -> NoReturn:
    from jsbound.bench import StopAt, compare_heuristics, heuristics_table
    from jsbound.formats import number_text

    def report(instance: "Instance", method: str, seed: int, run: "Run") -> None:
        found = "no schedule"
        if run.value is not None:
            found = f"{instance.objective} {number_text(run.value)}"
        say(f"{instance.name}, {method}, seed {seed}: {found}", error=True)

    goal = options.stop_at
    amount = time_option(goal and goal.removesuffix("%"), "--stop-at")
    with showing_progress():  # for the notice of compilation
        comparison = compare_heuristics(
            instances,
            _listed(options.heuristics),
            seeds=1 if options.seeds is None else options.seeds,
            iterations=options.iterations,
            parameters=parameters_of(options.assignments),
            stop_at=None if amount is None else StopAt(amount, str(goal).endswith("%")),
            reference=known,
            progress=report,
            **vars(running),
        )
    output.finish(asdict(comparison), heuristics_table(comparison))


def _searches(
    instances: list["Instance"], options: _SearchOptions, running: RunOptions, output: _Output
) -> NoReturn:
    from jsbound.bench import SearchRow, compare_searches, searches_table

    def keep(row: SearchRow) -> None:
        rows.append(row)
        say(f"{row.instance}, {row.method}: {row.seconds:.2f} s", error=True)

    bounds = [
        None if text == "shuffle" else time_option(text, "an initial bound")
        for text in _listed(options.initial_bounds) or ["shuffle"]
    ]
    rows: list[SearchRow] = []
    searches = compare_searches(instances, _listed(options.searches), bounds, running.time_limit)
    interrupted, error = _collect(searches, keep)
    content = {"rows": list(map(asdict, rows)), "interrupted": interrupted}
    output.finish(content, searches_table(rows), errors=[error])


def _collect(rows: Iterator[AnyRow], keep: Callable[[AnyRow], None]) -> tuple[bool, str | None]:
    """Say whether Ctrl-C or an error ended the rows early. Neither loses the finished ones."""
    try:
        with showing_progress():  # for the notice of compilation
            for row in rows:
                keep(row)
    except KeyboardInterrupt:
        return True, None
    except InputError as error:
        return False, str(error)
    return False, None


def _listed(text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]
