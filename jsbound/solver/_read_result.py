"""`read_result`: what a file is verified to hold, in the form that a report draws."""

from __future__ import annotations

import math
from typing import Any

from jsbound.core import InputError, Instance, Plan, Result, Schedule, Verdict
from jsbound.formats import AnySchedule, number_text
from jsbound.solver._check import examine


def read_result(
    instance: Instance,
    file: AnySchedule,
    *,
    time_limit: float = math.inf,
    workers: int | None = None,
    cluster: Any = None,
) -> Result:
    """Verify what `check` takes, and return it as a Result: for `write_report`, or a notebook.

    It has the schedule as it was given, and the lower bound if the file proves one. Whatever
    `check` would not verify raises InputError.
    """
    verdict, plan = examine(instance, file, time_limit, workers, cluster, with_plan=True)
    if not verdict:
        raise InputError(f"it is not verified: {verdict.reason}")
    return result_of(instance, verdict, plan)


def result_of(instance: Instance, verdict: Verdict, plan: Plan | None) -> Result:
    schedule = None if plan is None else Schedule(_instance=instance, _plan=plan)
    warnings = []
    if schedule and verdict.value is not None and schedule.value != verdict.value:
        warnings.append(
            f"its {verdict.objective} is {number_text(verdict.value)}, but its starts are finer "
            "than the shop's times, and are shown rounded down"
        )
    return Result(
        instance=instance,
        schedule=schedule,
        lower_bound=verdict.lower_bound,
        seconds=verdict.seconds,
        certified=verdict.lower_bound is not None or verdict.infeasible,
        infeasible=verdict.infeasible,
        warnings=tuple(warnings),
    )
