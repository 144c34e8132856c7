"""The default solver and CP-SAT, side by side. Every certificate is checked."""

import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed
from dataclasses import replace
from functools import partial
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from jsbound.bench._peer_rows import Outcome, PeerRow
from jsbound.board import Board
from jsbound.checker import any_problem_of
from jsbound.core import InputError, Instance, Result
from jsbound.instances import taillard
from jsbound.parallel import connected
from jsbound.runtime import Stop, write_atomically
from jsbound.solver import Entry, check, provenance, solve


class Settings(NamedTuple):
    time_limit: float
    workers: int  # threads per run
    seed: int
    peer: bool


_warm: set[tuple[tuple[str, ...], Settings]] = set()


def identity(instance: Instance) -> tuple[str, str]:
    """A row's `instance` and `fingerprint`."""
    return instance.name, any_problem_of(instance).fingerprint().hex()


def compare(entries: Sequence[Entry], settings: Settings) -> Iterator[PeerRow]:
    """Ctrl-C raises KeyboardInterrupt."""
    for instance, proof in entries:
        with tempfile.TemporaryDirectory() as folder:
            row = _row(instance, proof or Path(folder, "proof"), settings)
        yield replace(row, certificate=str(proof) if proof else None)


def compare_on(
    cluster: Any, processes: int, entries: Sequence[Entry], settings: Settings
) -> Iterator[PeerRow]:
    """Each instance is one task, and the rows come in the order in which those end."""
    for _, proof in entries:
        if proof and proof.exists():  # it may hold more than this run will
            raise InputError(f"{proof} exists; remove it, or name another folder")
    with connected(cluster, processes) as remote:
        homes = {
            remote.submit(_row_abroad, instance, settings, proof is not None): proof
            for instance, proof in entries
        }
        for task in as_completed(homes):
            (row, certificate), proof = task.result(), homes.pop(task)
            if proof:
                with write_atomically(proof) as stream:
                    stream.write(certificate)
            yield replace(row, certificate=str(proof) if proof else None)


def _row_abroad(instance: Instance, settings: Settings, keeps: bool) -> tuple[PeerRow, bytes]:
    """A worker need not see our files."""
    with tempfile.TemporaryDirectory() as folder:
        row = _row(instance, proof := Path(folder, "proof"), settings)
        return row, proof.read_bytes() if keeps else b""


def _row(instance: Instance, proof: Path, settings: Settings) -> PeerRow:
    if settings.peer:
        from jsbound.models import require_cp_sat

        require_cp_sat()  # before the first run, not after it
    _warm_up(instance, settings._replace(time_limit=1))
    return _measured_row(instance, proof, settings)


def _warm_up(instance: Instance, settings: Settings) -> None:
    """Load the compiled code and the libraries outside the measured times.

    Each mix of features has kernels of its own, so the first such shop runs for a moment itself.
    """
    if (kind := (instance.features, settings)) not in _warm:
        model = instance if instance.features else taillard(10, 10, time_seed=1, machine_seed=1)
        with tempfile.TemporaryDirectory() as folder:
            _measured_row(model, Path(folder, "proof"), settings)
        _warm.add(kind)


def _measured_row(instance: Instance, proof: Path, settings: Settings) -> PeerRow:
    outcome = _measure(partial(solve, proof=proof), instance, settings)
    start = time.process_time()
    verdict = check(instance, proof, workers=settings.workers)
    checking = time.process_time() - start
    proved = verdict.lower_bound, verdict.value, verdict.infeasible
    claimed = outcome.lower_bound, outcome.value, outcome.infeasible
    return PeerRow(
        *identity(instance),
        jsbound=outcome,
        verified=verdict.verified and proved == claimed,
        check_seconds=verdict.seconds,
        check_cpu_seconds=checking,
        certificate_bytes=proof.stat().st_size,
        cp_sat=_peer(instance, settings) if settings.peer else None,
        objective=instance.objective,
        jsbound_version=provenance()["jsbound_version"],
        processor=provenance()["processor"],
    )


def _peer(instance: Instance, settings: Settings) -> Outcome:
    """Outside the job shop CP-SAT's default setting sometimes wins by far, so it runs too.

    The outcome is that of the first to finish, or else has each bound from the better run.
    """
    tuned = _measure(_cp_sat, instance, settings)
    if not instance.features:
        return tuned
    to_beat = settings._replace(time_limit=min(tuned.seconds, settings.time_limit))
    default = _measure(partial(_cp_sat, tuned=False), instance, to_beat)
    if finished := [each for each in (tuned, default) if each.finished]:
        return min(finished, key=lambda each: each.seconds)
    bounds = [each.lower_bound for each in (tuned, default) if each.lower_bound is not None]
    best = min(tuned, default, key=lambda each: inf if each.value is None else each.value)
    return replace(best, lower_bound=max(bounds, default=None))


def _measure(solver: Callable[..., Result], instance: Instance, settings: Settings) -> Outcome:
    time_limit, workers, seed, _ = settings
    start = time.process_time()
    result = solver(instance, time_limit=time_limit, workers=workers, seed=seed)
    if result.interrupted:
        raise KeyboardInterrupt
    if result.write_error:
        raise InputError(result.write_error)
    optimal, infeasible = result.status == "optimal", result.status == "infeasible"
    return Outcome(
        optimal=optimal,
        lower_bound=result.lower_bound,
        makespan=result.makespan,
        seconds=result.seconds if optimal or infeasible or not time_limit else time_limit,
        cpu_seconds=time.process_time() - start,
        nodes=result.nodes,
        value=result.value,
        infeasible=infeasible,
    )


def _cp_sat(
    instance: Instance, *, time_limit: float, workers: int, seed: int, **setting: bool
) -> Result:
    """Unlike `solve`, this gives CP-SAT no first bounds, so its results are its own."""
    from jsbound.models import solve_cp_sat

    board = Board(instance, Stop(time_limit))
    board.stop.run([partial(solve_cp_sat, board, workers, seed, **setting)])
    return board.result()
