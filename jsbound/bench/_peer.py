"""The default solver and CP-SAT, side by side. Every certificate is checked."""

import functools
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from jsbound.bench._rows import Outcome, Row
from jsbound.checker import fingerprint, problem_of
from jsbound.core import InputError, Instance, Result
from jsbound.instances import taillard
from jsbound.parallel import connected
from jsbound.runtime import Board, Stop
from jsbound.solver import check, solve


class Settings(NamedTuple):
    time_limit: float
    workers: int  # threads per run
    seed: int
    peer: bool


def identity(instance: Instance) -> tuple[str, str]:
    """A row's `instance` and `fingerprint`."""
    return instance.name, fingerprint(problem_of(instance)).hex()


def compare(instances: Sequence[Instance], settings: Settings) -> Iterator[Row]:
    """Ctrl-C raises KeyboardInterrupt."""
    return (_row(instance, settings) for instance in instances)


def compare_on(
    cluster: Any, processes: int, instances: Sequence[Instance], settings: Settings
) -> Iterator[Row]:
    """Each instance is one task, and the rows come in the order in which those end."""
    with connected(cluster, processes) as remote:
        for task in as_completed([remote.submit(_row, each, settings) for each in instances]):
            yield task.result()


def _row(instance: Instance, settings: Settings) -> Row:
    _warm_up(settings._replace(time_limit=1))
    return _measured_row(instance, settings)


@functools.cache
def _warm_up(settings: Settings) -> None:
    """Load the compiled code and the libraries outside the measured times."""
    _measured_row(taillard(10, 10, time_seed=1, machine_seed=1), settings)


def _measured_row(instance: Instance, settings: Settings) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof")
        outcome = _measure(partial(solve, proof=proof), instance, settings)
        start = time.process_time()
        verdict = check(instance, proof, workers=settings.workers)
        checking = time.process_time() - start
        size = proof.stat().st_size
    proved = verdict.verified, verdict.lower_bound, verdict.makespan
    return Row(
        *identity(instance),
        jsbound=outcome,
        verified=proved == (True, outcome.lower_bound, outcome.makespan),
        check_seconds=verdict.seconds,
        check_cpu_seconds=checking,
        certificate_bytes=size,
        cp_sat=_measure(_cp_sat, instance, settings) if settings.peer else None,
    )


def _measure(solver: Callable[..., Result], instance: Instance, settings: Settings) -> Outcome:
    time_limit, workers, seed, _ = settings
    start = time.process_time()
    result = solver(instance, time_limit=time_limit, workers=workers, seed=seed)
    if result.interrupted:
        raise KeyboardInterrupt
    if result.write_error:
        raise InputError(result.write_error)
    optimal = result.status == "optimal"
    seconds = result.seconds if optimal or not time_limit else time_limit
    cpu_seconds = time.process_time() - start
    return Outcome(optimal, result.lower_bound, result.makespan, seconds, cpu_seconds, result.nodes)


def _cp_sat(instance: Instance, *, time_limit: float, workers: int, seed: int) -> Result:
    """Unlike `solve`, this gives CP-SAT no first bounds, so its results are its own."""
    from jsbound.models import solve_cp_sat

    board = Board(instance, Stop(time_limit))
    board.stop.run([partial(solve_cp_sat, board, workers, seed)])
    return board.result()
