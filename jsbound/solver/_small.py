"""The short way to the optima of small job shops: no threads, and one kernel for many."""

import functools
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jsbound.bnb.search import Answers, SmallSolver
from jsbound.core import NONE, Instance, Ints, Progress, Result, Schedule, shop_of
from jsbound.formats import try_outputs
from jsbound.proof import Proof
from jsbound.runtime import PathLike, Stop, clock
from jsbound.solver._arguments import require_instance, whole_seed, worker_count

# Most shops up to this size end within the splits. Beyond either, the full search is quicker.
_MOST_OPERATIONS, _MOST_SPLITS = 150, 8000
_MOST_TINY = 64  # operations; hardly any such shop needs the full search after all
_SPLITS_PER_SECOND = 50_000  # at least, so that a short time limit is kept without a clock
_MOST_TICKS = 2**29  # in all; more would need 64-bit lanes, which are not worth compiling here
_SHAPES = 16  # solvers that a thread keeps

_own = threading.local()


class _Shape(NamedTuple):
    """Shops that one SmallSolver serves. Nothing else of a batch affects a shop's result."""

    job_offsets: bytes
    machine_counts: bytes
    scale: int  # the total duration is at most 2 ** (scale / 2)


def is_small(instance: Instance) -> bool:
    return instance.num_operations <= _MOST_OPERATIONS and not instance.features


def solve_small(instances: Sequence[Instance], time_limit: float, seed: int) -> list[Result | None]:
    """Optimal results, and None for each instance that needs a full run."""
    results: list[Result | None] = [None] * len(instances)
    for position, result, _ in _optima(instances, time_limit, seed):
        results[position] = result
    return results


def solve_one_small(
    instance: Instance,
    time_limit: float,
    seed: int,
    proof: PathLike | None,
    progress: Callable[[Progress], object] | None = None,
) -> Result | None:
    """As `solve_small`, with a certificate if one is wanted."""
    start = clock.now()
    for _, result, answers in _optima([instance], time_limit, seed):
        if progress:
            progress(result.history[0])
        if proof is None:
            return result
        error = _certify(instance, proof, answers)
        return replace(result, certified=not error, write_error=error, seconds=clock.now() - start)
    return None


def solve_tiny(
    instance: Instance,
    time_limit: float,
    workers: int | None,
    seed: int,
    proof: PathLike | None,
    progress: Callable[[Progress], object] | None,
) -> Result | None:
    """For `solve`, where the fixed cost of a full run would be most of the time."""
    require_instance(instance)
    if instance.num_operations > _MOST_TINY or not is_small(instance):
        return None
    worker_count(1 if workers is None else workers)
    try_outputs([proof], [instance._path])
    return solve_one_small(instance, Stop(time_limit).time_limit, whole_seed(seed), proof, progress)


def _optima(
    instances: Sequence[Instance], time_limit: float, seed: int
) -> Iterator[tuple[int, Result, Answers]]:
    """Shops of one shape go through the kernel together, and share its time by their splits."""
    groups: dict[_Shape, list[tuple[int, Ints, Ints]]] = {}
    for position, instance in enumerate(instances):
        if described := _described(instance):
            groups.setdefault(described[0], []).append((position, *described[1:]))
    splits = int(min(_MOST_SPLITS, time_limit * _SPLITS_PER_SECOND))
    for shape, members in groups.items() if splits else ():
        start = clock.now()
        positions, durations, machines = zip(*members, strict=True)
        answers = _solver(shape, seed).solve(np.array(durations), np.array(machines), splits)
        work = answers.splits + answers.starts.shape[1]
        seconds = work * ((clock.now() - start) / work.sum())
        rows = answers.makespan.tolist(), answers.starts, answers.splits.tolist(), seconds.tolist()
        for position, makespan, starts, nodes, took in zip(positions, *rows, strict=True):
            if makespan != NONE:
                yield position, _result(instances[position], makespan, starts, nodes, took), answers


def _result(instance: Instance, optimum: int, starts: Ints, nodes: int, seconds: float) -> Result:
    time = instance._time(optimum)
    return Result(
        instance=instance,
        schedule=Schedule(_instance=instance, _starts=starts),
        lower_bound=time,
        seconds=seconds,
        nodes=nodes,
        history=(Progress(seconds=seconds, lower_bound=time, makespan=time, source="search"),),
    )


def _described(instance: Instance) -> tuple[_Shape, Ints, Ints] | None:
    """The shape, and the durations and machines of `shop_of`, which most instances have already."""
    durations, machines, offsets = instance._ticks, instance._machines, instance._offsets
    counts, listed = np.bincount(machines), durations.tolist()
    if not 0 < sum(listed) < _MOST_TICKS:
        return None
    if 0 in listed or 0 in counts.tolist():
        shop = shop_of(instance)
        durations, machines, offsets = shop.duration, shop.machine, shop.job_offsets
        counts = np.diff(shop.machine_offsets)
    scale = math.ceil(2 * math.log2(sum(listed) + 1))
    return _Shape(offsets.tobytes(), counts.astype(np.int64).tobytes(), scale), durations, machines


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
    return SmallSolver(shop_of(model), math.ceil(2 ** (shape.scale / 2)), seed)


def _certify(instance: Instance, path: PathLike, answers: Answers) -> str | None:
    """Return why the certificate could not be written, if it could not."""
    optimum, proof = int(answers.makespan[0]), Proof(path, shop_of(instance))
    try:
        proof.add_tree(optimum - 1, answers.tree[: answers.tree_size[0]].tobytes())
        proof.add_bound(optimum)
        proof.add_schedule(optimum, answers.starts[0])
        proof.commit()
    finally:
        proof.close()
    return proof.error
