"""One measured run of a heuristic, which may end at a target."""

import time
from collections.abc import Mapping
from typing import NamedTuple

from jsbound.core import Instance, Progress, Time
from jsbound.instances import load
from jsbound.solver import heuristic

_WARM_UP_SECONDS = 0.2  # compilation stands outside a time limit, so this only bounds the search


class Method(NamedTuple):
    """A heuristic with its parameters and the limits of each run."""

    name: str
    parameters: Mapping[str, object]
    time_limit: float
    workers: int | None
    iterations: int | None


class Run(NamedTuple):
    value: Time | None  # None if the run found no schedule that meets the deadlines
    makespan: Time | None
    seconds: float
    cpu_seconds: float
    steps: list[tuple[float, Time]]  # each better value, after so many CPU seconds
    reached: bool


class _Reached(Exception):
    """Ends a run from within its progress callback."""


def warm_up(method: Method, instance: Instance) -> None:
    """Load the compiled code that `instance` will need, since a CPU time would include that."""
    sample = instance if instance.features else load("ft06")
    result = heuristic(
        sample,
        method=method.name,
        parameters=method.parameters,
        time_limit=min(method.time_limit, _WARM_UP_SECONDS),
        workers=1,
        iterations=method.iterations,
    )
    if result.interrupted:
        raise KeyboardInterrupt


def measure(method: Method, instance: Instance, seed: int, stop_at: Time | None) -> Run:
    """Ctrl-C raises KeyboardInterrupt."""
    improvements: list[Progress] = []
    steps: list[tuple[float, Time]] = []

    def reached() -> bool:
        return bool(steps) and stop_at is not None and steps[-1][1] <= stop_at

    def note(progress: Progress) -> None:
        if progress.value is not None and not reached():
            improvements.append(progress)
            steps.append((time.process_time() - start, progress.value))
        if reached():
            raise _Reached

    start = time.process_time()
    try:
        result = heuristic(
            instance,
            method=method.name,
            parameters=method.parameters,
            time_limit=method.time_limit,
            workers=method.workers,
            iterations=method.iterations,
            seed=seed,
            progress=note,
        )
    except _Reached:
        last = improvements[-1]
        return Run(last.value, last.makespan, last.seconds, steps[-1][0], steps, reached=True)
    if result.interrupted:
        raise KeyboardInterrupt
    cpu_seconds = time.process_time() - start
    return Run(result.value, result.makespan, result.seconds, cpu_seconds, steps, reached=False)
