"""`check`: the verdict on a certificate, or on a schedule from any program."""

from __future__ import annotations

import contextlib
import io
import logging
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO, NamedTuple, TypeVar

from jsbound.checker import MAGIC, Rejected, verify, verify_checkpoint
from jsbound.core import (
    VALUE_DECIMALS,
    InputError,
    Instance,
    Plan,
    Time,
    Verdict,
    time_of,
)
from jsbound.formats import (
    AnySchedule,
    Clash,
    load_bytes,
    parse_schedule,
    source_at,
    spooled,
    timetable_from,
)
from jsbound.parallel import connected
from jsbound.plain import HEAD_BYTES, is_plain_proof, verify_plain
from jsbound.runtime import Stop
from jsbound.solver._arguments import require_instance, worker_count
from jsbound.solver._identity import as_certified, catalogue_match, fingerprint_of
from jsbound.solver._policies import Restated, restated, restated_json
from jsbound.solver._verified_plan import (
    opening_size,
    plan_in_certificate,
    plan_in_plain,
    plan_in_timetable,
)

Outcome = TypeVar("Outcome")

_POLL_SECONDS = 0.05
_LEAST_REPLAY_SECONDS = 5.0  # so that a short proof resumes under any time limit


class _OutOfTime(Exception):
    """It says nothing about the file."""


def _require_time(stop: Stop) -> None:
    if not stop.remaining:
        raise _OutOfTime("the time limit came before the end of the check")


class _File(io.BufferedReader):
    """A failure to read it is told apart from any other failure during a check."""

    def __init__(self, path: str) -> None:
        super().__init__(io.FileIO(path))

    def read(self, size: int | None = -1, /) -> bytes:
        with _reading(self.name):
            return super().read(size)


@contextlib.contextmanager
def _reading(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error


def check(
    instance: Instance,
    file: AnySchedule,
    *,
    time_limit: float = math.inf,
    workers: int | None = None,
    cluster: Any = None,
) -> Verdict:
    """Verify a certificate, a plain proof, or a schedule: a file, a Schedule, or starts per job.

    A schedule may also be a sequence of jobs, or of `(job, machine)` pairs.
    A certificate that is cut off is not verified, but the bounds that it does prove are reported.
    At the time limit the verdict is `undecided`. A file that is none of these raises InputError.
    `cluster` is as for `solve`, and its workers are trusted.
    """
    return examine(instance, file, time_limit, workers, cluster).verdict


class Finding(NamedTuple):
    verdict: Verdict
    plan: Plan | None = None


def examine(
    instance: Instance,
    file: AnySchedule,
    time_limit: float,
    workers: int | None,
    cluster: Any,
    *,
    with_plan: bool = False,
) -> Finding:
    """`check`, which on request also gives the schedule of what it has verified."""
    require_instance(instance)
    if hasattr(file, "component_objects"):  # a Pyomo model
        from jsbound.models import schedule_of

        file = schedule_of(instance, file)
    examiner = _Examiner(instance, worker_count(workers), cluster, Stop(time_limit), with_plan)
    start, plan = time.perf_counter(), None
    try:
        is_file = isinstance(file, str | os.PathLike)
        verdict, plan = (examiner.of_file if is_file else examiner.of_schedule)(file)
    except (Rejected, Clash) as error:
        verdict = Verdict(verified=False, reason=str(error), seconds=0)
    except _OutOfTime as error:
        verdict = Verdict(verified=False, undecided=True, reason=str(error), seconds=0)
    fingerprint = fingerprint_of(instance)
    verdict = replace(
        verdict,
        objective=instance.objective,
        fingerprint=fingerprint,
        catalogue=catalogue_match(instance, fingerprint),
        seconds=time.perf_counter() - start,
    )
    return Finding(verdict, plan)


def replay_saved(
    instance: Instance, workers: int, cluster: Any, stop: Stop, stream: BinaryIO, size: int
) -> None:
    """Raise InputError unless a run can build on the first `size` bytes of this certificate."""
    logging.getLogger("jsbound").info("Checking the saved proof, which your key did not sign.")
    clock = Stop(max(stop.remaining, _LEAST_REPLAY_SECONDS))
    try:
        _on_threads(partial(verify_checkpoint, instance, stream, size), workers, cluster, clock)
    except _OutOfTime:
        raise InputError(
            "your key did not sign it, so it has to be checked once, and the time limit came "
            "first; give a longer one"
        ) from None
    except Rejected as error:
        raise InputError(f"it does not pass the check: {error}") from None


class _Examiner(NamedTuple):
    instance: Instance
    workers: int
    cluster: Any
    stop: Stop
    with_plan: bool

    def of_file(self, file: Any) -> Finding:
        """A plain proof is streamed, whatever its size, and so is a certificate on disk."""
        source, path = source_at(file)
        if path == "-" and sys.stdin is None:
            raise source.error(None, "it is closed")
        with contextlib.ExitStack() as opened:
            with _reading(source.label):
                stream = sys.stdin.buffer if path == "-" else opened.enter_context(_File(path))
                head = stream.read(HEAD_BYTES)
                if is_plain_proof(head):
                    return self._of_plain(head, stream)
                on_disk = path != "-" and os.path.isfile(path)
                if not on_disk:
                    data = head + spooled(source, stream)
            if _is_certificate(head[: len(MAGIC)]):
                return self._of_certificate(stream if on_disk else io.BytesIO(data))
        data = load_bytes(source, path) if on_disk else data
        if policy := restated_json(self.instance, data):
            return self._of_timetable(
                parse_schedule(self.instance, source, policy.schedule), policy
            )
        return self._of_timetable(parse_schedule(self.instance, source, data), None)

    def of_schedule(self, given: Any) -> Finding:
        policy = restated(self.instance, given)
        timetable = timetable_from(self.instance, policy.schedule if policy else given)
        return self._of_timetable(timetable, policy)

    def _of_timetable(self, timetable: Any, policy: Restated | None) -> Finding:
        verdict = Verdict(
            verified=True,
            makespan=timetable.makespan,
            value=timetable.value,
            notes=(policy and policy.notes) or timetable.notes,
            seconds=0,
        )
        return Finding(verdict, plan_in_timetable(timetable) if self.with_plan else None)

    def _of_plain(self, head: bytes, stream: BinaryIO) -> Finding:
        if self.with_plan:
            head += stream.read(opening_size(self.instance))
        verdict = verify_plain(self.instance, head, stream, partial(_require_time, self.stop))
        is_wanted = verdict and self.with_plan
        return Finding(verdict, plan_in_plain(self.instance, head) if is_wanted else None)

    def _of_certificate(self, stream: BinaryIO) -> Finding:
        def in_units(count: int | None, unit: int) -> Time | None:
            return None if count is None else time_of(count, unit, VALUE_DECIMALS)

        instance = as_certified(self.instance, stream)
        proved = _on_threads(
            partial(verify, instance, stream), self.workers, self.cluster, self.stop
        )
        verdict = Verdict(
            verified=proved.cut_off is None,
            lower_bound=in_units(proved.lower_bound, proved.unit),
            makespan=in_units(proved.makespan, instance._ticks_per_unit),
            value=in_units(proved.value, proved.unit),
            infeasible=proved.infeasible,
            reason=proved.cut_off,
            seconds=0,
        )
        is_wanted = verdict and self.with_plan
        return Finding(verdict, plan_in_certificate(instance, stream) if is_wanted else None)


def _is_certificate(head: bytes) -> bool:
    """One whose first bytes are damaged is the checker's to reject, too."""
    return 2 * sum(a == b for a, b in zip(head, MAGIC, strict=False)) > len(head)


def _on_threads(
    checker: Callable[[Executor, int], Outcome], workers: int, cluster: Any, stop: Stop
) -> Outcome:
    """The checker runs on a thread, so that neither the time limit nor Ctrl-C waits for it."""
    with contextlib.ExitStack() as stack:
        threads = ThreadPoolExecutor(workers + 1)
        stack.callback(threads.shutdown, wait=False, cancel_futures=True)
        pool: Executor = threads
        if cluster is not None:
            pool = remote = stack.enter_context(connected(cluster, workers))
            workers = max(workers, remote.threads)
        task = threads.submit(checker, pool, workers)
        while not wait([task], _POLL_SECONDS).done:
            _require_time(stop)
        return task.result()
