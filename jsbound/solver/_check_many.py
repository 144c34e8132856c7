"""`check_many`: a verdict on each schedule of a batch."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from jsbound.core import InputError, Instance, Verdict
from jsbound.formats import AnySchedule, counted
from jsbound.solver._arguments import require_instance
from jsbound.solver._check import check
from jsbound.solver._scoring import Scorer

_END: Any = object()


def check_many(
    instances: Instance | Iterable[Instance], schedules: Iterable[AnySchedule]
) -> Iterator[Verdict]:
    """Yield the verdict of `check` on each schedule, for the instance in the same place.

    A single instance serves for all. A schedule is start times per job, a sequence of jobs, one of
    `(job, machine)` pairs, or anything else that `check` takes; an array may hold the whole batch.
    Both are read only as needed. One that is not feasible has a false verdict. One that cannot be
    read raises InputError, and so does the end of one list before the other's.
    """
    if isinstance(schedules, str | os.PathLike | Mapping) or not isinstance(schedules, Iterable):
        raise InputError("check_many takes a list, an array or another iterable of schedules")
    if isinstance(instances, Instance):
        return _verdicts((instances, schedule) for schedule in schedules)
    if isinstance(instances, str | os.PathLike) or not isinstance(instances, Iterable):
        raise InputError("check_many takes an Instance, or a list or other iterable of them")
    return _verdicts(_paired(instances, iter(schedules)))


def _paired(
    instances: Iterable[Instance], schedules: Iterator[Any]
) -> Iterator[tuple[Instance, Any]]:
    count = 0
    for instance in instances:
        require_instance(instance)
        if (schedule := next(schedules, _END)) is _END:
            raise InputError(f"there are more instances than the {counted(count, 'schedule')}")
        count += 1
        yield instance, schedule
    if next(schedules, _END) is not _END:
        raise InputError(f"there are more schedules than the {counted(count, 'instance')}")


def _verdicts(pairs: Iterable[tuple[Instance, Any]]) -> Iterator[Verdict]:
    scorer = None
    for position, (instance, schedule) in enumerate(pairs):
        if scorer is None or scorer.instance is not instance:
            scorer = Scorer(instance)
        try:
            verdict = scorer.verdict(schedule) or check(instance, schedule)
        except InputError as error:
            raise InputError(f"schedules[{position}], for {instance.name}: {error}") from error
        yield verdict
