"""Write a schedule as JSON or as a table."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from jsbound.core import InputError, Schedule, Time
from jsbound.formats.source import json_text, table_text, try_outputs, write_text
from jsbound.runtime import PathLike

_COLUMNS = ("job", "operation", "machine", "start", "end")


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
