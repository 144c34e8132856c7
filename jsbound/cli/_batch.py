"""`jsbound solve` on a set or a numpy batch: a row per instance, as it finishes."""

import contextlib
import os
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn

from jsbound.cli._batch_results import ResultsFile, own_results
from jsbound.cli._ending import finish
from jsbound.cli._inputs import expand_set, input_file, proviso, resolve_all, unused_of
from jsbound.cli._option_groups import ProofOptions, RunOptions
from jsbound.cli._options import ReadingOptions
from jsbound.cli._progress import showing_progress
from jsbound.cli._signals import signals
from jsbound.cli._terminal import complain, printable, say
from jsbound.core import InputError, Result
from jsbound.formats import counted, json_text, number_text, try_outputs
from jsbound.solver import (
    UNFINISHED,
    Batch,
    Entry,
    ProofPaths,
    fingerprint_of,
    new_batch,
    provenance,
)

_LINE = "{instance:<24}  {status:<10}  {value:>9}  {lower_bound:>11}  {seconds:>8}"


def solve_batch(
    argument: str,
    method: str,
    results: Path | None,
    proving: ProofOptions,
    running: RunOptions,
    json: bool,
    reading: ReadingOptions,
    unused: Mapping[str, object],
) -> NoReturn:
    """`unused` has the values of the options that go with one instance only."""
    if given := [option for option, value in unused.items() if value is not None]:
        raise InputError(f"{given[0]} goes with one instance, and {argument} is a batch")
    if proving.resume and not (results or proving.proof):
        raise InputError("a batch resumes from its results; name those with --results")
    resumes_proofs = proving.resume and proving.proof is not None and method == "auto"
    batch = new_batch(method, **vars(running), resume=resumes_proofs, cluster=proving.cluster)
    files = files_of(argument, results)
    try_outputs([results], map(input_file, files))
    with own_results(results, proving.resume):
        stored = None if results is None else ResultsFile(results)
        paths, rows = ProofPaths(proving.proof, proving.resume), _Rows(json, stored)

        def entries() -> Iterator[Entry]:
            for file in files:
                for member in resolve_all(file, reading):
                    if isinstance(member, InputError):
                        rows.refuse(str(member))
                        continue
                    path, displaced = paths.next_for(member)
                    if stored and stored.claim(member) and not displaced:
                        rows.skipped += 1
                    elif signals.came():
                        return
                    else:
                        yield Entry(member, path)

        _run(batch, entries(), rows, stored)


def _run(
    batch: Batch, entries: Iterator[Entry], rows: "_Rows", stored: ResultsFile | None
) -> NoReturn:
    errors, interrupted = [], False
    try:
        with (
            showing_progress(),
            contextlib.closing(batch.run(entries, interrupted=signals.came)) as outcomes,
        ):
            for entry, outcome in outcomes:
                signals.defer()
                rows.add(entry, outcome)
    except KeyboardInterrupt:
        interrupted = True
    except InputError as error:
        errors.append(f"{error}; {UNFINISHED}")
    if rows.errors:
        errors.append(f"the batch had {counted(len(rows.errors), 'error')}; see above")
    finish(rows.end, *([stored.close] if stored else []), errors=errors, interrupted=interrupted)


def files_of(argument: str, results: Path | None) -> list[str]:
    """A folder may hold this batch's own outputs, which are no instances."""
    if not os.path.isdir(argument):
        return expand_set(argument)
    own = results and os.path.realpath(results)
    return [
        file
        for file in expand_set(os.path.join(argument, ""))
        if not {".proof", ".plain"}.intersection(Path(file).suffixes)
        and os.path.realpath(file) != own
    ]


class _Rows:
    """With --json they form one object, with each row on a line of its own."""

    def __init__(self, json: bool, stored: ResultsFile | None) -> None:
        self.skipped = 0
        self.errors: list[str] = []
        self._json, self._stored = json, stored
        self._statuses: Counter[str] = Counter()
        self._start = time.perf_counter()

    def refuse(self, message: str) -> None:
        self.errors.append(message)
        complain(message)

    def add(self, entry: Entry, outcome: Result | InputError) -> None:
        """A run that was cut short or lost its certificate is printed, but is left to --resume."""
        if isinstance(outcome, InputError):
            return self.refuse(f"{entry.instance.name}: {outcome}")
        row = _row(entry, outcome, whole=self._json or self._stored is not None)
        if self._json:
            say((", " if self._statuses else '{"rows": [') + json_text(row))
        else:
            if not self._statuses:
                say(_LINE.format_map({key: key.replace("_", " ") for key in row}))
            cells = {
                key: cell_of(row[key]) for key in ("instance", "status", "value", "lower_bound")
            }
            say(_LINE.format(**cells, seconds=f"{outcome.seconds:.4f}") + proviso(entry.instance))
        self._statuses[outcome.status] += 1
        if outcome.write_error:
            self.refuse(outcome.write_error)
        elif self._stored and not outcome.interrupted:
            self._stored.add(row)

    def end(self) -> None:
        seconds = time.perf_counter() - self._start
        if self._json:
            rest = {
                "skipped": self.skipped,
                "errors": self.errors,
                "seconds": seconds,
                "interrupted": signals.came(),
            }
            say(("" if self._statuses else '{"rows": [') + "], " + json_text(rest)[1:])
        counts = [f"{count:,} {status}" for status, count in self._statuses.most_common()]
        if self.skipped:
            counts.append(f"{self.skipped:,} in the results already")
        total = counted(self._statuses.total() + self.skipped, "instance")
        took = f"{'interrupted after' if signals.came() else 'took'} {seconds:.2f} s"
        say(f"{', '.join([total, *counts])}; {took}", error=self._json)


def _row(entry: Entry, result: Result, *, whole: bool) -> dict[str, Any]:
    instance = entry.instance
    row: dict[str, Any] = {
        "instance": instance.name,
        "status": result.status,
        "objective": result.objective,
        "value": result.value,
        "lower_bound": result.lower_bound,
        "seconds": round(result.seconds, 6),
    }
    if whole:
        row |= {
            "makespan": result.makespan,
            "nodes": result.nodes,
            "certified": result.certified,
            "certificate": str(entry.proof) if result.certified else None,
            "rests_on": result.rests_on,
            "interrupted": result.interrupted,
            "file": instance.reading and instance.reading.file,
            "unused": unused_of(instance),
            "fingerprint": fingerprint_of(instance),
            "machine_names": instance.machine_names,
            "starts": result.starts,
            "machines": result.machines,
            **provenance(),
        }
    return row


def cell_of(value: Any) -> str:
    return (
        "-" if value is None else printable(value) if isinstance(value, str) else number_text(value)
    )
