"""Write a schedule as JSON, as a table or as a workbook."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from jsbound.core import SHOP_FEATURES, InputError, Schedule, Time, owners_of
from jsbound.formats.schedules._turns import facts_of, kinds_of
from jsbound.formats.schedules._workbook import write_workbook
from jsbound.formats.source import calendar_in, json_text, table_text, try_outputs, write_text
from jsbound.runtime import PathLike, require_path


def schedule_format(file: PathLike) -> str:
    suffix = Path(require_path(file)).suffix.lower()
    if suffix in (".xls", ".ods", ".zip", ".gz", ".html", ".png", ".svg", ".pdf"):
        raise InputError(
            f"cannot write {file}: a schedule is written as .json, .csv, .tsv or .xlsx"
        )
    return suffix[1:] if suffix in (".csv", ".tsv", ".xlsx") else "json"


def write_schedule(schedule: Schedule, file: PathLike) -> None:
    """Write a row per operation if the file ends in .csv, .tsv or .xlsx, and JSON otherwise."""
    if not isinstance(schedule, Schedule):
        raise InputError(f"expected a Schedule, such as result.schedule, not {schedule!r:.60}")
    format, instance = schedule_format(file), schedule.instance
    instance._require("a file of a schedule", SHOP_FEATURES)
    try_outputs([file], [instance._path])
    if format == "xlsx":
        write_workbook(schedule, file)
        return
    if format != "json":
        write_text(file, table_text(_table(schedule), "\t" if format == "tsv" else ","), table=True)
        return
    fields: dict[str, object] = {
        "instance": instance.name,
        "objective": instance.objective,
        "value": schedule.value,
        "makespan": schedule.makespan,
        "job_names": instance.job_names,
        "machine_names": instance.machine_names,
        "machines": schedule.machines,
        "starts": schedule.starts,
    }
    told = {kind: [dict[str, Time]() for _ in schedule._machines] for kind in kinds_of(instance)}
    for kind, operation, resource, value in facts_of(instance, schedule._plan) if told else ():
        told[kind][operation][instance.machine_names[resource]] = value
    fields |= {kind.key: instance._by_job(values) for kind, values in told.items()}
    lines = ",\n".join(f'  "{key}": {json_text(value)}' for key, value in fields.items())
    write_text(file, f"{{\n{lines}\n}}\n")


def _table(schedule: Schedule) -> Iterator[Sequence[str | Time]]:
    """With features it has the operations' names too, and dates if a calendar was read."""
    instance, calendar = schedule.instance, calendar_in(schedule.instance)
    jobs = owners_of(instance._offsets)
    starts, ends = (list(chain.from_iterable(times)) for times in (schedule.starts, schedule.ends))
    columns: dict[str, Sequence[str | Time]] = {
        "job": [instance.job_names[job] for job in jobs.tolist()],
        "operation": (np.arange(jobs.size) - instance._offsets[jobs] + 1).tolist(),
        "machine": [instance.machine_names[machine] for machine in schedule._machines.tolist()],
        "start": starts,
        "end": ends,
    }
    if instance.features and any(names := instance._operation_names):
        columns["name"] = [name or "" for name in names]
    if calendar:
        columns["start date"] = list(map(calendar.date_of, starts))
        columns["end date"] = list(map(calendar.date_of, ends, map(operator.lt, starts, ends)))
    columns |= _turn_columns(schedule) if kinds_of(instance) else {}
    yield list(columns)
    yield from zip(*columns.values(), strict=True)


def _turn_columns(schedule: Schedule) -> dict[str, list[str | Time]]:
    instance, machines = schedule.instance, schedule._machines.tolist()
    columns = defaultdict[str, list[str | Time]](lambda: [""] * len(machines))
    for kind, operation, resource, value in facts_of(instance, schedule._plan):
        owner = "" if resource == machines[operation] else f" of {instance.machine_names[resource]}"
        columns[kind.title + owner][operation] = value
    return columns
