"""The two forms that hold all of a real shop: jsbound's own JSON, and a row per option."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

from jsbound.core import InputError, Instance, Job, Operation
from jsbound.formats.source import is_blank, json_text, name_in, quoted

_PUNCTUATED = re.compile(r"[|/,;+&\n]|\s(or|oder|ou|and)\s")


def operations_of(job: Job) -> list[Operation]:
    return [each for each in job.operations if isinstance(each, Operation)]


def options_of(operation: Operation) -> Sequence[tuple[Any, Any]]:
    return operation.options or [(operation.machine, operation.duration)]


def own_json(instance: Instance) -> str:
    jobs = instance.details
    names = _operation_names(jobs)
    if len(set(instance.job_names)) < len(jobs) or "" in instance.job_names:
        raise InputError("the json format cannot hold names of jobs that are empty or alike")

    def operation_text(operation: Operation, name: str) -> str:
        fields: dict[str, Any] = {"name": name if operation.name or instance.features else None}
        options = [{"machine": m, "duration": time} for m, time in options_of(operation)]
        fields |= options[0] if len(options) == 1 else {"options": options}
        fields |= {"with": operation.with_ or None, "release": operation.release}
        fields |= {"deadline": operation.deadline, "wait": operation.wait or None}
        fields["after"] = [
            [jobs[int(j)].name, names[int(j)][int(k)]] for j, k in operation.after
        ] or None
        return f"      {json_text(_given(fields))}"

    def job_text(job: Job, names: list[str]) -> str:
        fields: dict[str, Any] = {
            "name": job.name,
            "release": job.release,
            "deadline": job.deadline,
            "due": job.due,
        }
        head = json_text(_given(fields | {"order": None if job.order == "chain" else job.order}))
        lines = ",\n".join(map(operation_text, operations_of(job), names))
        return f'    {head[:-1]}, "operations": [\n{lines}\n    ]}}'

    head = {"objective": instance.objective, "downtime": instance.downtime or None}
    lines = "".join(f'  "{key}": {json_text(value)},\n' for key, value in _given(head).items())
    body = ",\n".join(map(job_text, jobs, names))
    return f'{{\n{lines}  "jobs": [\n{body}\n  ]\n}}\n'


def real_shop_rows(instance: Instance) -> list[list[Any]]:
    """A header and the rows. Raises ValueError with what a table cannot hold."""
    jobs = instance.details
    names = _operation_names(jobs)
    records: list[dict[str, Any]] = []
    has_after = "further precedences" in instance.features
    for job, labels in zip(jobs, names, strict=True):
        shared: dict[str, Any] = {
            "job release": job.release,
            "job deadline": job.deadline,
            "job due": job.due,
        }
        shared |= {"job order": job.order if has_after or job.order != "chain" else None}
        for step, (operation, name) in enumerate(zip(operations_of(job), labels, strict=True), 1):
            after = [(jobs[int(j)].name or "", names[int(j)][int(k)]) for j, k in operation.after]
            for text in chain(map(str, operation.with_), *after):
                if _PUNCTUATED.search(text) or is_blank(text) or name_in(text) != text:
                    raise ValueError(f"the name {quoted(text)} in a list")
            fields = {
                "with": "; ".join(map(str, operation.with_)) or None,
                "operation release": operation.release,
                "operation deadline": operation.deadline,
                "wait after": operation.wait or None,
                "after": "; ".join(map("/".join, after)) or None,
            }
            first = {
                "job": job.name,
                "step": step,
                "operation": name if name != str(step) else None,
            }
            records += [
                first | {"machine": machine, "duration": time} | fields | shared
                for machine, time in options_of(operation)
            ]
    for machine, spans in instance.downtime.items():
        records += [{"machine": machine, "down from": a, "down to": b} for a, b in spans]
    titles = [
        title
        for title in dict.fromkeys(chain.from_iterable(records))
        if any(record.get(title) is not None for record in records)
    ]
    rows = [["" if r.get(title) is None else r[title] for title in titles] for r in records]
    return [titles, *rows]


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def _operation_names(jobs: Sequence[Job]) -> list[list[str]]:
    """Names by which `after` can tell a job's operations apart: their own, or their steps."""
    found = []
    for job in jobs:
        names = [operation.name or "" for operation in operations_of(job)]
        if "" in names or len(set(names)) < len(names) or any(map(str.isdecimal, names)):
            names = [
                f"{name} ({step})" if name and not name.isdecimal() else str(step)
                for step, name in enumerate(names, 1)
            ]
        found.append(names)
    return found
