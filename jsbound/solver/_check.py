"""`check`: the verdict on a certificate, or on a schedule from any program."""

import contextlib
import io
import math
import os
import time
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO

from jsbound.checker import MAGIC, Proved, Rejected, verify
from jsbound.core import InputError, Instance, Verdict
from jsbound.formats import (
    AnySchedule,
    Clash,
    load_bytes,
    parse_schedule,
    source_at,
    timetable_from,
)
from jsbound.parallel import connected, failures_reported
from jsbound.runtime import PathLike, Stop
from jsbound.solver._arguments import require_instance, worker_count

_POLL_SECONDS = 0.05


def check(
    instance: Instance,
    file: AnySchedule,
    *,
    time_limit: float = math.inf,
    workers: int | None = None,
    cluster: Any = None,
) -> Verdict:
    """Verify a certificate, or a schedule: a file, a Schedule, or a list of starts per job.

    A certificate that is cut off is not verified, but the bounds that it does prove are reported.
    A file that is neither a certificate nor a schedule raises InputError. `cluster` is as
    for `solve`, and its workers are trusted.
    """
    require_instance(instance)
    count, stop = worker_count(workers), Stop(time_limit)
    start = time.perf_counter()
    try:
        if isinstance(file, str | os.PathLike):
            verdict = _of_file(
                instance, file, partial(_of_certificate, instance, count, cluster, stop)
            )
        else:
            verdict = Verdict(
                verified=True, makespan=timetable_from(instance, file).makespan, seconds=0
            )
    except (Rejected, Clash) as error:
        verdict = Verdict(verified=False, reason=str(error), seconds=0)
    return replace(verdict, seconds=time.perf_counter() - start)


def _of_file(
    instance: Instance, file: PathLike, of_certificate: Callable[[BinaryIO], Verdict]
) -> Verdict:
    source, path = source_at(file)
    if path != "-" and os.path.isfile(path):  # a certificate on disk is streamed, whatever its size
        try:
            with open(path, "rb") as stream:
                if _is_certificate(stream.read(len(MAGIC))):
                    stream.seek(0)
                    return of_certificate(stream)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    data = load_bytes(source, path)
    if _is_certificate(data[: len(MAGIC)]):
        return of_certificate(io.BytesIO(data))
    makespan = parse_schedule(instance, source, data).makespan
    return Verdict(verified=True, makespan=makespan, notes=tuple(source.notes), seconds=0)


def _is_certificate(head: bytes) -> bool:
    """One whose first bytes are damaged is the checker's to reject, too."""
    return 2 * sum(a == b for a, b in zip(head, MAGIC, strict=False)) > len(head)


def _of_certificate(
    instance: Instance, workers: int, cluster: Any, stop: Stop, stream: BinaryIO
) -> Verdict:
    bound, makespan, cut_off = _verify(instance, workers, cluster, stop, stream)
    return Verdict(
        verified=cut_off is None,
        lower_bound=None if bound is None else instance._time(bound),
        makespan=None if makespan is None else instance._time(makespan),
        reason=cut_off,
        seconds=0,
    )


def _verify(instance: Instance, workers: int, cluster: Any, stop: Stop, stream: BinaryIO) -> Proved:
    """The checker runs on a thread, so that neither the time limit nor Ctrl-C waits for it."""
    with contextlib.ExitStack() as stack:
        threads = ThreadPoolExecutor(workers + 1)
        stack.callback(threads.shutdown, wait=False, cancel_futures=True)
        pool: Executor = threads
        if cluster is not None:
            pool = remote = stack.enter_context(connected(cluster, workers))
            stack.enter_context(failures_reported())
            workers = max(workers, remote.threads)
        task = threads.submit(verify, instance, stream, pool, workers)
        while not wait([task], _POLL_SECONDS).done:
            if not stop.remaining:
                raise Rejected("the time limit came before the end of the check")
        return task.result()
