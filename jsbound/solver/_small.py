"""A batch's short way to the optima of small job shops: no threads, and one kernel for many."""

import contextlib
import functools
import math
import os
import threading
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from jsbound.bnb.search import SmallSolver
from jsbound.core import (
    NONE,
    Instance,
    Ints,
    Plan,
    Progress,
    Result,
    Schedule,
    job_shop_of,
    owners_of,
    plan_from_starts,
    shop_of,
)
from jsbound.proof import certificate_of, job_shop_headers
from jsbound.runtime import PathLike, clock

# Most shops up to this size end within the splits. Beyond either, the full search is quicker.
_MOST_OPERATIONS, _MOST_SPLITS = 150, 8000
_SPLITS_PER_SECOND = 50_000  # at least, so that a short time limit is kept without a clock
_MOST_TICKS = 2**29  # in all; more would need 64-bit lanes, which are not worth compiling here
_SHAPES = 16  # solvers that a thread keeps
_ONLY_OPTIONS = np.arange(_MOST_OPERATIONS)  # made once, since `arange` lets go of the GIL
_NEW_FILE = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)

_own = threading.local()


class _Shape(NamedTuple):
    """Shops that one SmallSolver serves. Nothing else of a batch affects a shop's result."""

    job_offsets: bytes
    machine_counts: bytes
    scale: int  # the total duration is at most 2 ** (scale / 2)


class _Optimum(NamedTuple):
    makespan: int
    starts: Ints
    certificate: bytes  # empty unless it is wanted
    splits: int
    seconds: float


def is_small(instance: Instance) -> bool:
    return instance.num_operations <= _MOST_OPERATIONS and not instance.features


def solve_small(
    instances: Sequence[Instance],
    proofs: Sequence[PathLike | None],
    time_limit: float,
    seed: int,
) -> list[Result | None]:
    """Optimal results, and None for each instance that needs a full run.

    That costs many times the search here, but knows what to do with a certificate that is there
    already, and with one that cannot be written.
    """
    results: list[Result | None] = [None] * len(instances)
    for position, optimum in _optima(instances, proofs, time_limit, seed):
        start, path = clock.now(), proofs[position]
        if path is None or _created(path, optimum.certificate):
            seconds = optimum.seconds + clock.now() - start
            results[position] = _result(instances[position], optimum, seconds)
    return results


def _optima(
    instances: Sequence[Instance], proofs: Sequence[PathLike | None], time_limit: float, seed: int
) -> Iterator[tuple[int, _Optimum]]:
    """Shops of one shape go through the kernel together, and share its time by their splits."""
    groups: dict[_Shape, list[tuple[int, Ints, Ints]]] = {}
    for position, instance in enumerate(instances):
        if described := _described(instance):
            groups.setdefault(described[0], []).append((position, *described[1:]))
    splits = int(min(_MOST_SPLITS, time_limit * _SPLITS_PER_SECOND))
    for shape, members in groups.items() if splits else ():
        start = clock.now()
        positions, durations, machines = zip(*members, strict=True)
        tables = np.array(durations), np.array(machines)
        answers = _solver(shape, seed).solve(*tables, splits)
        makespans, spent = answers.makespan.tolist(), answers.splits.tolist()
        certificates = [b""] * len(positions)
        if proofs[positions[0]] is not None:  # a batch certifies all or none
            job = owners_of(np.frombuffer(shape.job_offsets, np.int64))
            rows = zip(job_shop_headers(job, *tables), makespans, answers.starts, strict=True)
            certificates = [
                certificate_of(header, makespan, answers.tree(row), starts)
                for row, (header, makespan, starts) in enumerate(rows)
            ]
        work = answers.splits + answers.starts.shape[1]
        seconds = (work * ((clock.now() - start) / work.sum())).tolist()
        optima = map(_Optimum, makespans, answers.starts, certificates, spent, seconds)
        for position, optimum in zip(positions, optima, strict=True):
            if optimum.makespan != NONE:
                yield position, optimum


def _created(path: PathLike, content: bytes) -> bool:
    """In as few calls of the system as can be, since each hands the GIL to another thread."""
    with contextlib.suppress(OSError):
        descriptor = os.open(path, _NEW_FILE, 0o666)
        try:
            return os.write(descriptor, content) == len(content)
        finally:
            os.close(descriptor)
    return False


def _result(instance: Instance, optimum: _Optimum, seconds: float) -> Result:
    time = instance._time(optimum.makespan)
    news = Progress(seconds=seconds, lower_bound=time, value=time, makespan=time, source="search")
    if optimum.starts.size == instance.num_operations:
        plan = Plan(optimum.starts, _ONLY_OPTIONS[: optimum.starts.size])
    else:
        plan = plan_from_starts(shop_of(instance), optimum.starts)
    return Result(
        instance=instance,
        schedule=Schedule(_instance=instance, _plan=plan),
        lower_bound=time,
        seconds=seconds,
        certified=bool(optimum.certificate),
        nodes=optimum.splits,
        history=(news,),
    )


def _described(instance: Instance) -> tuple[_Shape, Ints, Ints] | None:
    """The shape, and the durations and machines of its `JobShop`."""
    durations, machines, offsets = instance._ticks, instance._machines, instance._offsets
    counts, listed = np.bincount(machines), durations.tolist()
    if not 0 < (total := sum(listed)) < _MOST_TICKS:
        return None
    if 0 in listed or 0 in counts.tolist() or _has_empty_job(offsets.tobytes()):
        shop = job_shop_of(instance)
        durations, machines, offsets = shop.duration, shop.machine, shop.job_offsets
        counts = np.diff(shop.machine_offsets)
    scale = math.ceil(2 * math.log2(total + 1))
    return _Shape(offsets.tobytes(), counts.tobytes(), scale), durations, machines


@functools.lru_cache(_SHAPES)
def _has_empty_job(offsets: bytes) -> bool:
    return not np.diff(np.frombuffer(offsets, np.int64)).all()


def _solver(shape: _Shape, seed: int) -> SmallSolver:
    if not hasattr(_own, "solver"):
        _own.solver = functools.lru_cache(_SHAPES)(_new_solver)
    solver: SmallSolver = _own.solver(shape, seed)
    return solver


def _new_solver(shape: _Shape, seed: int) -> SmallSolver:
    offsets, counts = (np.frombuffer(part, np.int64) for part in shape[:2])
    typical = max(1, round(2 ** (shape.scale / 2 - 0.25) / offsets[-1]))
    model = Instance(
        _lengths=np.diff(offsets),
        _machines=np.arange(counts.size).repeat(counts),
        _ticks=np.full(offsets[-1], typical),
        _machine_names=[""] * counts.size,
    )
    return SmallSolver(job_shop_of(model), math.ceil(2 ** (shape.scale / 2)), seed)
