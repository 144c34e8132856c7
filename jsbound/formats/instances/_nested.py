"""Jobs that hold their operations, as in jsbound's own JSON, turned into a row per option."""

import re
from dataclasses import replace
from itertools import chain
from typing import Any, TypeAlias

from jsbound.formats.instances._job_rows import visits_in
from jsbound.formats.instances._matrices import durations_come_first
from jsbound.formats.instances._words import Words, matrix_role
from jsbound.formats.source import (
    NUMBER,
    Source,
    Table,
    candidates,
    cell_text,
    check_size,
    counted,
    depth_of,
    feature_of,
    meant,
    plain,
    quoted,
    rank_of,
    stated,
    table_of_records,
)

_OPERATIONS = re.compile(
    r"(job )?(operations?|ops|tasks|steps|rout\w+|sequence|process\w*|activities|stages|data)"
    r"( list)?"
)
_OPTIONS = re.compile(
    r"(machine )?(options|alternatives|modes|choices)|(eligible )?machines"
    r"|(processing )?(times|durations)"
)
_NAME = re.compile(r"((op|operation|task|step) )?(name|id|label)")

Record: TypeAlias = dict[str, Any]


def operations_key(job: object) -> str | None:
    """The key under which a job holds its operations."""
    if not isinstance(job, dict):
        return None
    keys = [
        k for k, v in job.items() if isinstance(v, list | dict) and _OPERATIONS.fullmatch(plain(k))
    ]
    return keys[0] if keys else None


def is_own_json(document: object) -> bool:
    """Whether it is spelled as jsbound's JSON, in which an unknown key is a mistake."""
    jobs = document.get("jobs") if isinstance(document, dict) else None
    if not (isinstance(jobs, list) and jobs and all(isinstance(job, dict) for job in jobs)):
        return False
    lists = [job["operations"] for job in jobs if isinstance(job.get("operations"), list)]
    return not any("id" in job for job in jobs) and any(
        isinstance(operation, dict)
        and ("options" in operation or {"machine", "duration"} <= operation.keys())
        for operation in chain.from_iterable(lists)
    )


def table_of_jobs(source: Source, jobs: Any, words: Words, format: str, closed: bool) -> Table:
    """`jobs` is a list, or a dict by name."""
    records: list[Record] = []
    places: list[tuple[str, int]] = []
    pairs: list[list[list[str]]] = []
    names: set[str] = set()
    for key, job in jobs.items() if isinstance(jobs, dict) else enumerate(jobs):
        shared, operations = _job(source, str(key), job, closed)
        name = shared[stated("job")]
        if name in names or not operations:
            cause = "there is another job of this name" if operations else "there are no operations"
            raise source.error(f"job {name}", cause)
        names.add(name)
        for step, operation in enumerate(operations):
            pairs.append([])
            for option in _options(source, (name, step), operation):
                if isinstance(option, list):
                    pairs[-1].append(option)
                    option = {stated("pair"): option}
                records.append(shared | option | {stated("operation"): str(step)})
                places.append((name, step))
        # Within a plain job, as within the options of one operation, machines seldom repeat.
        if all(len(options) == 1 for options in pairs[-len(operations) :]):
            pairs[-len(operations) :] = [[options[0] for options in pairs[-len(operations) :]]]
        check_size(source, None, len(records))
    if not records:
        raise source.error(None, "there are no jobs")
    swapped = any(pairs) and durations_come_first(source, [row for row in pairs if row], words)
    for record in records if any(pairs) else ():
        if pair := record.pop(stated("pair"), None):
            record["machine"], record["duration"] = pair[::-1] if swapped else pair
    if any("after" in record and depth_of(record["after"]) == 2 for record in records):
        # jsbound's own spelling adds to the order of a job, and never replaces it.
        records[0].setdefault(stated("order"), "")
    table = table_of_records(source, records, "", format)
    table.titles = [title.removeprefix("\n") for title in table.titles]
    return replace(table, places=lambda row: _place(*places[row]), verbatim=True, closed=closed)


def _job(source: Source, name: str, job: Any, closed: bool) -> tuple[Record, list[Any]]:
    """What all rows of a job share, and its operations."""
    fields: Record = {}
    if isinstance(job, dict):
        roles = {
            matrix_role(k): k for k, v in job.items() if depth_of(v) and not isinstance(v, dict)
        }
        if "times" in roles and "machines" in roles:
            routes, times = job[roles["machines"]], job[roles["times"]]
            if len(routes) != len(times):
                cause = f"{counted(len(routes), 'machine')} for {counted(len(times), 'duration')}"
                raise source.error(f"job {name}", cause)
            fields = {k: v for k, v in job.items() if k not in (roles["machines"], roles["times"])}
            job = [{"machine": m, "duration": d} for m, d in zip(routes, times, strict=True)]
        elif key := operations_key(job):
            fields, job = {k: v for k, v in job.items() if k != key}, job[key]
    if isinstance(job, dict):
        job = [_keyed_operation(key, value) for key, value in job.items()]
    elif isinstance(job, str):
        job = visits_in(job)
    if not isinstance(job, list):
        raise source.error(f"job {name}", "expected a list of operations")
    labels = [k for k in fields if plain(k) in ("name", "id") or rank_of(k, "job") == 0]
    if labels:
        name = cell_text(fields[next((k for k in labels if "name" in plain(k)), labels[0])]) or name
    shared: Record = {stated("job"): name}
    for key, value in fields.items():
        if key == "order" and not cell_text(value).isdecimal():
            shared[stated("order")] = value
        elif closed and feature_of(meant(source, key)) in ("wait", "with", "after", "before"):
            raise source.error(f"job {name}", f"{quoted(key)} belongs to an operation, not a job")
        elif key not in labels:
            # The line break keeps a job's `release` apart from an operation's.
            is_known = feature_of(meant(source, key)) or not meant(source, key)
            shared[f"\n{key}" if is_known else f"job {key}"] = value
    return shared, job


def _keyed_operation(key: str, value: Any) -> Any:
    """The key is the machine, unless the value names one."""
    if isinstance(value, dict):
        has_machine = candidates(list(value), "machine") or any(
            _OPTIONS.fullmatch(plain(k)) for k in value
        )
        if has_machine or not candidates(list(value), "duration"):
            return {"name": key, **value} if has_machine else {"name": key, "options": value}
        return {"machine": key, **value}
    return value if isinstance(value, list) else {"machine": key, "duration": value}


def _options(source: Source, at: tuple[str, int], operation: Any) -> list[Record | list[str]]:
    """Records, or bare pairs whose order is settled later."""
    if isinstance(operation, str) and len(visits := visits_in(operation) or []) == 1:
        return [*visits]
    if isinstance(operation, list):
        if len(operation) == 2 and not any(isinstance(cell, list | dict) for cell in operation):
            return [list(map(cell_text, operation))]
        if len(operation) == 2 and depth_of(operation[0]) == 1 and not depth_of(operation[1]):
            return [{"machine": operation[0], "duration": operation[1]}]
        if operation and all(isinstance(option, list | dict) for option in operation):
            return [found for option in operation for found in _options(source, at, option)]
    if not isinstance(operation, dict) or not operation:
        cause = f"expected a machine and a duration, but found {quoted(cell_text(operation))}"
        raise source.error(_place(*at), cause)
    record = {stated("name") if _is_name(k, operation) else k: v for k, v in operation.items()}
    listed = [
        k
        for k, v in record.items()
        if _OPTIONS.fullmatch(plain(k)) and (isinstance(v, dict) or depth_of(v) > 1 or v == [])
    ]
    if listed:
        options = record.pop(listed[0])
        if (
            not options
            or candidates(list(record), "machine")
            or candidates(list(record), "duration")
        ):
            cause = (
                f"give either {quoted(listed[0])}, with at least one, or a machine and a duration"
            )
            raise source.error(_place(*at), cause)
        if isinstance(options, dict):
            options = [{"machine": machine, "duration": time} for machine, time in options.items()]
        return [
            record
            | (
                option
                if isinstance(option, dict)
                else {"machine": option[0], "duration": option[1]}
            )
            for option in _options(source, at, options)
        ]
    titles = [meant(source, key) for key in record]
    has_role = any(candidates(titles, role) for role in ("machine", "duration", "step")) or any(
        map(feature_of, titles)
    )
    if not has_role and all(NUMBER.fullmatch(cell_text(value)) for value in record.values()):
        if any(_MACHINE_WORD.search(plain(key)) for key in record) and len(record) > 1:
            return [record]
        return [{"machine": machine, "duration": time} for machine, time in record.items()]
    return [{key: value for key, value in record.items() if rank_of(key, "job") != 0}]


_MACHINE_WORD = re.compile(r"^\D*$")
"""Several keys without a number in them are more likely fields than machines."""


def _is_name(key: str, operation: Record) -> bool:
    """`name` and `id` label an operation, and never reorder the list that it stands in."""
    return key == next(
        (k for k in sorted(operation, key=lambda k: "name" not in k) if _NAME.fullmatch(plain(k))),
        None,
    )


def _place(job: str, step: int) -> str:
    return f"job {job}, operation {step + 1}"
