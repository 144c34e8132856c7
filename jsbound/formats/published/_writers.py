"""The text of an instance in each format that jsbound writes."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from jsbound.core import InputError, Instance, Job, Operation, Time
from jsbound.formats.source import json_text, number_text, table_text

_SHOP_KEYS = ("downtime", "capacity", "setups", "first_setups")


def cannot_hold(format: str, what: str, instead: str) -> InputError:
    return InputError(f"the {format} format cannot hold {what}; use {instead}")


def _own_names(instance: Instance, machines: Sequence[str], first: int = 0) -> dict[str, Any]:
    """The lists of names that are more than the format's own counting."""
    lists = [("job_names", instance.job_names, 0), ("machine_names", machines, first)]
    return {k: x for k, x, start in lists if [*x] != [*map(str, range(start, start + len(x)))]}


def _comments(instance: Instance, first: int = 0) -> list[str]:
    names = _own_names(instance, instance.machine_names, first)
    return [f"# {key}: {json_text(value)}" for key, value in names.items()]


def _standard(instance: Instance, end: Sequence[str] = ()) -> str:
    lines = [*_comments(instance), f"{instance.num_jobs} {instance.num_machines}"]
    for job in instance.jobs:
        lines.append(" ".join([*(f"{machine} {number_text(time)}" for machine, time in job), *end]))
    return "\n".join(lines) + "\n"


def _or_library(instance: Instance) -> str:
    rule, name = "+" * 29, "_".join(instance.name.replace(",", " ").replace(";", " ").split())
    size = f"{instance.num_jobs}x{instance.num_machines}"
    return f"{rule}\n\ninstance {name}\n\n{rule}\nA {size} instance\n{_standard(instance)}{rule}\n"


def _taillard(instance: Instance) -> str:
    jobs = instance.jobs
    for name, job in zip(instance.job_names, jobs, strict=True):
        if sorted(machine for machine, _ in job) != list(range(instance.num_machines)):
            what = f"job {name!r}, which does not visit each machine exactly once"
            raise cannot_hold("taillard", what, "standard or csv")
    lines = [*_comments(instance, first=1), "Nb of jobs, Nb of Machines"]
    lines += [f"{instance.num_jobs} {instance.num_machines}", "Times"]
    lines += [" ".join(number_text(time) for _, time in job) for job in jobs]
    lines += ["Machines", *(" ".join(str(machine + 1) for machine, _ in job) for job in jobs)]
    return "\n".join(lines) + "\n"


def _jsplib(instance: Instance) -> str:
    jobs = instance.jobs
    used = sorted({machine for job in jobs for machine, _ in job})
    machine_names = [instance.machine_names[machine] for machine in used]
    numbers = {machine: number for number, machine in enumerate(used)}
    head = {"instance": instance.name, "machines": len(used), "jobs": len(jobs)}
    records = ",\n".join(
        f'    {{"job": {job}, "operation": {step}, "machine": {numbers[machine]}, '
        f'"duration": {number_text(time)}}}'
        for job, operations in enumerate(jobs)
        for step, (machine, time) in enumerate(operations)
    )
    fields = head | _own_names(instance, machine_names)
    lines = "".join(f'  "{key}": {json_text(value)},\n' for key, value in fields.items())
    return f'{{\n{lines}  "data": [\n{records}\n  ]\n}}\n'


def _job_shop_lib(instance: Instance) -> str:
    jobs = instance.jobs
    count = 1 + max(machine for job in jobs for machine, _ in job)
    document: dict[str, Any] = {
        "name": instance.name,
        "duration_matrix": [[time for _, time in job] for job in jobs],
        "machines_matrix": [[machine for machine, _ in job] for job in jobs],
        "metadata": _own_names(instance, instance.machine_names[:count]),
    }
    for role in ("release", "deadline", "due") if instance.features else ():
        # job-shop-lib has dates only on operations.
        dates = [[_date_of(job, x, role) for x in _operations_of(job)] for job in instance.details]
        if any(time is not None and (time or role != "release") for row in dates for time in row):
            document["deadlines_matrix" if role == "deadline" else f"{role}_dates_matrix"] = dates
    return json_text(document) + "\n"


def _flexible(instance: Instance) -> str:
    number = {name: index for index, name in enumerate(instance.machine_names, 1)}
    jobs = [
        [_options_of(operation) for operation in _operations_of(job)] for job in instance.details
    ]
    mean = sum(len(options) for job in jobs for options in job) / instance.num_operations
    lines = [*_comments(instance, first=1), f"{len(jobs)} {len(number)} {mean:.3g}"]
    for job in jobs:
        pairs = [[f"{number[m]} {number_text(time)}" for m, time in options] for options in job]
        lines.append("  ".join([str(len(job)), *(f"{len(x)} {' '.join(x)}" for x in pairs)]))
    return "\n".join(lines) + "\n"


def _table(instance: Instance, delimiter: str) -> str:
    if instance.features:
        return table_text([*_rows_with_features(instance), *_side_tables(instance)], delimiter)
    rows: list[Sequence[str | Time]] = [("job", "operation", "machine", "duration")]
    machines = instance.machine_names
    for name, job in zip(instance.job_names, instance.jobs, strict=True):
        rows += [(name, step, machines[m], time) for step, (m, time) in enumerate(job, 1)]
    return table_text(rows, delimiter)


def _operations_of(job: Job) -> list[Operation]:
    return [each for each in job.operations if isinstance(each, Operation)]


def _options_of(operation: Operation) -> Sequence[tuple[Any, Any]]:
    return operation.options or [(operation.machine, operation.duration)]


def _date_of(job: Job, operation: Operation, role: str) -> Any:
    """The release, deadline or due date that binds an operation, be it its own or its job's."""
    dates = [at for each in (job, operation) if (at := getattr(each, role, None)) is not None]
    return max(dates, default=0) if role == "release" else min(dates, default=None)


def _own_json(instance: Instance) -> str:
    texts = []
    for job, operations in _records(instance):
        head = json_text(_given(job | {"order": None if job["order"] == "chain" else job["order"]}))
        for each in (each for each in operations if len(each["options"]) == 1):
            each |= each.pop("options")[0]
        lines = ",\n".join(f"      {json_text(_given(each))}" for each in operations)
        texts.append(f'    {head[:-1]}, "operations": [\n{lines}\n    ]}}')
    keys = {"objective": instance.objective}
    keys |= {key: value for key in _SHOP_KEYS if (value := getattr(instance, key))}
    lines = "".join(f'  "{key}": {json_text(value)},\n' for key, value in keys.items())
    return f'{{\n{lines}  "jobs": [\n' + ",\n".join(texts) + "\n  ]\n}\n"


def _rows_with_features(instance: Instance) -> list[list[Any]]:
    """A header, and a row per option."""
    rows, has_setups = [], "set-ups" in instance.features
    for job, operations in _records(instance):
        is_plain = job["order"] == "chain" and "further precedences" not in instance.features
        shared = {f"job {key}": job[key] for key in ("release", "deadline", "due", "weight")}
        shared["job order"] = None if is_plain else job["order"]
        for step, each in enumerate(operations, 1):
            name = None if each["name"] == str(step) else each["name"]
            own = {"with": "; ".join(each["with"] or ()) or None}
            own |= {f"operation {key}": each[key] for key in ("release", "deadline")}
            after = "; ".join(map("/".join, each["after"] or ())) or None
            own |= {"wait after": each["wait"], "after": after}
            own |= {"max wait after": each["max_wait"], "fixed start": each["start"]}
            own["blocking"] = each["blocking"] and "yes"
            own["family"] = each["family"] or job["family"] if has_setups else None
            first = {"job": job["name"], "step": step, "operation": name}
            rows += [first | option | own | shared for option in each["options"]]
    for machine, spans in instance.downtime.items():
        rows += [{"machine": machine, "down from": a, "down to": b} for a, b in spans]
    used = set().union(*map(_given, rows))
    titles = [title for title in dict.fromkeys(chain.from_iterable(rows)) if title in used]
    return [titles, *([row.get(title, "") for title in titles] for row in map(_given, rows))]


def _side_tables(instance: Instance) -> Iterator[Sequence[Any]]:
    """Their rows, with an empty one above each table."""
    if instance.capacity:
        yield from [(), ("resource", "capacity"), *instance.capacity.items()]
    rows = [(name, "(start)", row) for name, row in instance.first_setups.items()]
    rows += [(name, *row) for name, table in instance.setups.items() for row in table.items()]
    if rows:
        yield from [(), ("resource", "from", "to", "set-up time")]
        yield from ((name, before, *entry) for name, before, row in rows for entry in row.items())


def _records(instance: Instance) -> Iterator[tuple[dict[str, Any], list[dict[str, Any]]]]:
    """Each job and its operations, by the keys of jsbound's JSON."""
    jobs = instance.details
    names = [_operation_names([each.name or "" for each in _operations_of(job)]) for job in jobs]
    for job, own in zip(jobs, names, strict=True):
        records = []
        for each, name in zip(_operations_of(job), own, strict=True):
            after = [[jobs[int(j)].name, names[int(j)][int(k)]] for j, k in each.after]
            record: dict[str, Any] = {"name": name if each.name or instance.features else None}
            record |= {"machine": None, "duration": None}
            record["options"] = [{"machine": m, "duration": time} for m, time in _options_of(each)]
            record |= {"with": each.with_ or None, "release": each.release}
            record |= {"deadline": each.deadline, "wait": each.wait or None}
            record |= {key: getattr(each, key) for key in ("max_wait", "start", "family")}
            record["blocking"] = each.blocking or None
            records.append(record | {"after": after or None})
        fields = {k: getattr(job, k) for k in ("name", "release", "deadline", "due", "order")}
        fields |= {"weight": None if job.weight == 1 else job.weight, "family": job.family}
        yield fields, records


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def _operation_names(names: list[str]) -> list[str]:
    """Names by which `after` can tell a job's operations apart: their own, or their steps."""
    if "" not in names and len(set(names)) == len(names) and not any(map(str.isdecimal, names)):
        return names
    return [f"{x} ({k})" if x and not x.isdecimal() else str(k) for k, x in enumerate(names, 1)]


WRITERS: dict[str, Callable[[Instance], str]] = {
    "standard": _standard,
    "or-library": _or_library,
    "industrial": partial(_standard, end=["-1 -1"]),
    "taillard": _taillard,
    "flexible": _flexible,
    "json": _own_json,
    "jsplib": _jsplib,
    "job-shop-lib": _job_shop_lib,
    "csv": partial(_table, delimiter=","),
    "tsv": partial(_table, delimiter="\t"),
}


def meaning_of(instance: Instance) -> list[Any]:
    """All that makes up the problem, and its names."""
    machines = np.array(instance.machine_names, object)[instance._machines].tolist()
    found: list[Any] = [instance.job_names, instance.objective, machines]
    ticks, codes = np.unique(instance._ticks, return_inverse=True)
    found += [instance._offsets.tolist(), list(map(instance._time, ticks.tolist())), codes.tolist()]
    has_setups = "set-ups" in instance.features
    for job in instance.details if instance.features else ():
        found += [job.order, job.due, job.weight]
        for each in _operations_of(job):
            dates = [_date_of(job, each, role) for role in ("release", "deadline")]
            found += [list(_options_of(each)), {*each.with_}, {*each.after}, each.wait, *dates]
            family = job.family if each.family is None else each.family
            found += [each.max_wait, each.blocking, each.start, has_setups and family]
    found.append({name: set(spans) for name, spans in instance.downtime.items()})
    return [*found, instance.capacity, instance.setups, instance.first_setups]
