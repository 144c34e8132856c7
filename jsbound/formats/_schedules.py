"""Schedules in and out."""

import os
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias

from jsbound.core import InputError, Instance, Ints, Schedule, Time
from jsbound.formats._numbers import Exact
from jsbound.formats._outputs import try_outputs
from jsbound.formats._schedule_files import parse_schedule
from jsbound.formats._timetable import Clash, Timetable, from_starts
from jsbound.formats._unpack import load_bytes, source_at
from jsbound.formats._write import json_text, table_text, write_text
from jsbound.runtime import PathLike

AnySchedule: TypeAlias = Schedule | PathLike | Sequence[Sequence[Any]]
"""A Schedule, the path of a file, or a list of starts per job in the user's units."""

_COLUMNS = ("job", "operation", "machine", "start", "end")


def schedule_from(instance: Instance, source: AnySchedule) -> Ints:
    """Feasible starts in ticks for `shop_of(instance)`, with no longer a makespan than `source`."""
    try:
        return timetable_from(instance, source).left_shifted()
    except Clash as clash:
        where = source if isinstance(source, str | os.PathLike) else "the schedule"
        raise Clash(f"{where} is not feasible: {clash}") from None


def timetable_from(instance: Instance, given: AnySchedule) -> Timetable:
    if isinstance(given, str | os.PathLike):
        source, path = source_at(given)
        return parse_schedule(instance, source, load_bytes(source, path))
    rows = given.starts if isinstance(given, Schedule) else given
    try:
        starts = [[_exact(start) for start in row] for row in rows]
    except (TypeError, ValueError) as error:
        raise InputError("a schedule is a list of start times per job, or a path") from error
    return from_starts(instance, starts)


def schedule_format(file: PathLike) -> str:
    suffix = Path(file).suffix.lower()
    if suffix in (".xlsx", ".xls", ".ods", ".zip", ".gz", ".html", ".png", ".svg", ".pdf"):
        raise InputError(f"cannot write {file}: a schedule is written as .json, .csv or .tsv")
    return suffix[1:] if suffix in (".csv", ".tsv") else "json"


def write_schedule(schedule: Schedule, file: PathLike) -> None:
    """Write a row per operation if the file ends in .csv or .tsv, and JSON otherwise."""
    if not isinstance(schedule, Schedule):
        raise InputError(f"expected a Schedule, such as result.schedule, not {schedule!r:.60}")
    format, instance = schedule_format(file), schedule.instance
    try_outputs([file], [instance._path])
    if format != "json":
        rows: list[Sequence[str | Time]] = [_COLUMNS, *_operations(schedule)]
        write_text(file, table_text(rows, "\t" if format == "tsv" else ","), table=True)
        return
    fields = {
        "instance": instance.name,
        "makespan": schedule.makespan,
        "job_names": instance.job_names,
        "machine_names": instance.machine_names,
        "machines": instance._by_job(instance._machines.tolist()),
        "starts": schedule.starts,
    }
    lines = ",\n".join(f'  "{key}": {json_text(value)}' for key, value in fields.items())
    write_text(file, f"{{\n{lines}\n}}\n")


def _operations(schedule: Schedule) -> Iterator[tuple[str, int, str, Time, Time]]:
    instance = schedule.instance
    ends = schedule._ticks + instance._ticks
    columns = zip(instance._machines.tolist(), schedule._ticks.tolist(), ends.tolist(), strict=True)
    for name, job in zip(instance.job_names, instance._by_job(list(columns)), strict=True):
        for step, (machine, start, end) in enumerate(job, 1):
            machine_name = instance.machine_names[machine]
            yield name, step, machine_name, instance._time(start), instance._time(end)


def _exact(start: object) -> Exact:
    if isinstance(start, bool) or not isinstance(start, Real | Decimal):
        raise TypeError(start)
    return int(start) if isinstance(start, Integral) else Fraction(str(start))
