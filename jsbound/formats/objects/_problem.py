"""PyJobShop's `ProblemData` as plain records, which are the same for each of its releases."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from jsbound.core import InputError
from jsbound.formats.objects._fields import defaults_of, library_class, refuse, refuse_unknown
from jsbound.formats.source import Source, quoted

Record: TypeAlias = SimpleNamespace
"""The fields that jsbound knows, with whole numbers. An upper limit that is not set is None."""

TIMINGS = [
    f"{first}_{relation}_{second}"
    for relation in ("before", "at")
    for first in ("end", "start")
    for second in ("start", "end")
]
OBJECTIVES = {
    "weight_makespan": "makespan",
    "weight_tardy_jobs": "late-jobs",
    "weight_total_tardiness": "tardiness",
    "weight_total_flow_time": "completion",
}
_PARTS = "jobs resources tasks modes constraints objective"
_JOB = "name weight release_date deadline due_date tasks"
_TASK = "name job earliest_start latest_start earliest_end latest_end"
_TASK += " allow_idle allow_breaks fixed_duration"
_RESOURCES = {"Machine": "name breaks"}
_RESOURCES |= dict.fromkeys(("Renewable", "Consumable", "NonRenewable"), "name breaks capacity")
_IF_MISSING = {"allow_idle": False, "allow_breaks": False, "fixed_duration": True, "breaks": ()}
"""What holds in a release that does not have the field."""
_UPPER_LIMITS = ("deadline", "latest_start", "latest_end")


@dataclass
class Problem:
    source: Source
    jobs: list[Record]
    resources: list[Record]
    """With their `kind`, the name of their class."""
    tasks: list[Record]
    """With their `modes`."""
    timings: list[Record]
    """With their `kind`, one of `TIMINGS`."""
    setups: list[Record]

    def refuse(self, task: int, cause: str) -> None:
        refuse(self.source, _place("task", task, self.tasks[task]), cause)

    def refuse_resource(self, resource: int, cause: str) -> None:
        refuse(self.source, _place("resource", resource, self.resources[resource]), cause)

    def refuse_timing(self, timing: Record, cause: str) -> None:
        refuse(self.source, f"{timing.kind} of the tasks {timing.task1} and {timing.task2}", cause)


def problem_of(source: Source, data: Any) -> Problem:
    if not hasattr(getattr(data, "constraints", None), "setup_times"):
        raise _other_release(source, "constraints.setup_times")
    refuse_unknown(source, None, data, _PARTS.split())
    refuse_unknown(source, "the constraints", data.constraints, [*TIMINGS, "setup_times"])

    def records(what: str, things: Iterable[Any], fields: str, **more: Any) -> list[Record]:
        places = ((_place(what, index, thing), thing) for index, thing in enumerate(things))
        return [record_of(source, place, thing, fields, **more) for place, thing in places]

    jobs, tasks = records("job", data.jobs, _JOB), records("task", data.tasks, _TASK)
    resources = [_resource(source, *each) for each in enumerate(data.resources)]
    modes = records("mode", data.modes, "name task resources duration demands")
    setups = records("set-up", data.constraints.setup_times, "machine task1 task2 duration")
    timings = []
    for kind in TIMINGS:
        given = getattr(data.constraints, kind, ())
        timings += records(kind, given, "task1 task2 delay", kind=kind)

    # The library tests most of these, but only once, and its objects can be changed afterwards.
    pairs = [task for each in (*timings, *setups) for task in (each.task1, each.task2)]
    used = [resource for mode in modes for resource in mode.resources]
    _require_indices(source, "task", len(tasks), [*pairs, *(mode.task for mode in modes)])
    _require_indices(source, "resource", len(resources), [*used, *(s.machine for s in setups)])
    listed = sorted((task, job) for job, record in enumerate(jobs) for task in record.tasks)
    if listed != [(index, task.job) for index, task in enumerate(tasks) if task.job is not None]:
        raise source.error(None, "the jobs' `tasks` do not agree with the tasks' `job`")
    for task in tasks:
        task.modes = []
    for mode in modes:
        tasks[mode.task].modes.append(mode)
    for index in (index for index, task in enumerate(tasks) if not task.modes):
        raise source.error(_place("task", index, tasks[index]), "it has no mode")
    return Problem(source, jobs, resources, tasks, timings, setups)


def record_of(source: Source, place: str, thing: Any, fields: str, **more: Any) -> Record:
    """`fields` has those that the caller will use. Any other is refused, unless it says nothing."""
    refuse_unknown(source, place, thing, names := fields.split())
    record = Record(**more)
    kind: type = type(thing)
    for name in names:
        if not (hasattr(thing, name) or name in _IF_MISSING):
            raise _other_release(source, name)
        value = getattr(thing, name, _IF_MISSING.get(name))
        if name in _UPPER_LIMITS and value >= defaults_of(kind)[name]:
            value = None
        setattr(record, name, str(value) if name == "name" else _whole(source, place, name, value))
    return record


def _resource(source: Source, index: int, thing: Any) -> Record:
    kind = (library_class(type(thing)) or type(thing)).__name__
    place = _place("resource", index, thing)
    if kind not in _RESOURCES:
        raise source.error(place, f"jsbound does not model a resource of the kind {kind}")
    return record_of(source, place, thing, _RESOURCES[kind], kind=kind)


def _whole(source: Source, place: str, name: str, value: Any) -> Any:
    """PyJobShop refuses some fractions and cuts others off, so they have no sure meaning."""
    if isinstance(value, list | tuple | np.ndarray):
        return [_whole(source, place, name, each) for each in value]
    if value is None or (isinstance(value, Real | np.bool_) and float(value).is_integer()):
        return None if value is None else int(value)  # type: ignore[arg-type]
    raise source.error(place, f"its {name} is {value!r}, not a whole number")


def _require_indices(source: Source, what: str, count: int, indices: Iterable[int]) -> None:
    for index in (index for index in indices if not 0 <= index < count):
        raise source.error(None, f"a mode or a constraint has the {what} {index}, which is unknown")


def _place(what: str, index: int, thing: Any) -> str:
    name = getattr(thing, "name", "")
    return f"{what} {index} ({quoted(str(name))})" if name else f"{what} {index}"


def _other_release(source: Source, field: str) -> InputError:
    cause = f"it has no {quoted(field)}; jsbound knows the problems of PyJobShop 0.0.5 to 0.0.9"
    return source.error(None, cause)
