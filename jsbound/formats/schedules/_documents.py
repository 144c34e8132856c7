"""A schedule from lists and dicts: JSON, a Python literal, a numpy array, or a caller's own."""

import re
from itertools import chain
from typing import Any

import numpy as np

from jsbound.core import Instance
from jsbound.formats.schedules._labels import indices, names_of
from jsbound.formats.schedules._lists import Lists
from jsbound.formats.schedules._records import from_table, schedule_header
from jsbound.formats.schedules._timetable import Clash, Machines, Timetable
from jsbound.formats.schedules._turns import Fact, Kind, kinds_of, require_facts
from jsbound.formats.source import Source, Title, plain, quoted
from jsbound.formats.syntax import Row, cells_from, table_of, table_of_records
from jsbound.formats.values import cell_text, depth_of, is_indexed

_FORMS = {
    "starts": r"starts?|start times?|start (times )?matrix",
    "ends": r"ends|(end|completion|finish) times",
    "orders": r"((job|machine) )?(sequences|orders)",
    "either": r"operations|schedule|data|tasks|solution|(operation )?sequence|chromosome"
    r"|permutation",
}


def from_document(instance: Instance, source: Source, document: Any) -> Timetable:
    """If the schedule is there in several forms, they must agree."""
    fields = {plain(k): v for k, v in document.items()} if isinstance(document, dict) else {}
    filled = {key: value for key, value in fields.items() if value and depth_of(value)}
    sizes = {len(v) if isinstance(v, list) and depth_of(v) == 1 else 0 for v in fields.values()}
    if len(sizes) == 1 and sizes != {0} and schedule_header(instance, source)(list(document)):
        return from_table(instance, table_of(source, document.items()))
    parts = [(form, filled[k]) for form in _FORMS for k in filled if re.fullmatch(_FORMS[form], k)]
    is_bare = isinstance(document, list) or is_indexed(document) or len(filled) == len(fields) > 1
    if not parts and document and (is_bare or len(filled) == 1):
        parts = [("either", document if is_bare else next(iter(filled.values())))]
    if not parts:
        raise source.error(None, 'expected "starts" per job, "job_sequences" or "operations"')
    source.line_word, machines = "list", _machines(instance, source, fields)
    timetable = _from_value(_lists(instance, source, parts[0][1], fields), *parts[0], machines)
    for form, value in parts[1:]:
        lists, plan = _lists(instance, source.fork(), value, fields), timetable.left_shifted()
        if form == "ends":
            timetable.test("end", lists.per_operation(lists.times("end")))
        elif not np.array_equal(plan, _from_value(lists, form, value, machines).left_shifted()):
            raise Clash("it gives the schedule in two forms, which order the work differently")
    if depth_of(fields.get("durations")) == 2:
        lists = _lists(instance, source, fields["durations"], fields)
        timetable.test("duration", lists.per_operation(lists.times("duration")))
    for kind in (kind for kind in kinds_of(instance) if fields.get(kind.key)):
        require_facts(instance, timetable, _facts(instance, source, fields, kind))
    values = {"makespan": timetable.makespan, instance.objective: timetable.value}
    objective = cell_text(fields.get("objective", instance.objective))
    for what, key in [("makespan", "makespan"), (objective, "value")]:
        if what in values:
            Lists(instance, source).test_claim(what, values[what], cell_text(fields.get(key)))
    return timetable


def _facts(instance: Instance, source: Source, fields: dict[str, Any], kind: Kind) -> list[Fact]:
    """Each operation has an object by resource, or a number for its machine."""
    jobs = fields[kind.key]
    if not (isinstance(jobs, list) and all(isinstance(job, list) for job in jobs)):
        raise source.error(None, f'expected a list for each job under "{kind.key}"')
    found = []
    for at, entry in enumerate(_lists(instance, source, jobs, fields).per_operation(chain(*jobs))):
        entries = entry.items() if isinstance(entry, dict) else [(None, entry)]
        found += [(at, name, cell_text(value)) for name, value in entries if value is not None]
    index = indices(instance, [name for _, name, _ in found if name is not None], "machine")
    values = Lists(instance, source, [Row(1, [cell for *_, cell in found])]).times(kind.title)
    return [
        Fact(kind, at, index.get(x or ""), v) for (at, x, _), v in zip(found, values, strict=True)
    ]


def _lists(instance: Instance, source: Source, value: Any, fields: dict[str, Any]) -> Lists:
    """Its rows, under the dict's keys or the file's names of jobs."""
    is_keyed = isinstance(value, dict)
    items = list(value.values()) if is_keyed else value
    items = items if is_keyed or any(map(depth_of, items)) else [items]
    rows = [Row(at, cells_from(x) if isinstance(x, list) else []) for at, x in enumerate(items, 1)]
    labels = list(value) if is_keyed else _listed(instance, fields, "job")
    return Lists(instance, source, rows, labels)


def _from_value(lists: Lists, form: str, value: Any, machines: Machines) -> Timetable:
    instance, source = lists.instance, lists.source
    if records := _records(value):
        return from_table(instance, table_of_records(source, records))
    if not lists.cells:
        raise source.error(None, "expected a list for each job or machine, or one for all")
    if form not in ("starts", "ends"):
        lists.labels = list(value) if isinstance(value, dict) else ()
        return lists.orders() if form == "orders" else lists.either()
    if len(lists.rows) == 1 and len(lists.cells) == instance.num_operations:
        lists = Lists(instance, source, [Row(1, row) for row in instance._by_job(lists.cells)])
    return lists.starts(machines, form == "ends")


def _records(value: Any) -> list[dict[str, Any]] | None:
    """Records, which may be grouped by job or machine, or start times by job and step."""
    if is_indexed(value):
        fields = {key: x if isinstance(x, dict) else {"start": x} for key, x in value.items()}
        return [{"job": key.items[0], "task": key.items[1], **fields[key]} for key in value]
    groups = value if isinstance(value, dict) else {str(n): each for n, each in enumerate(value)}
    if all(isinstance(each, dict) for each in groups.values()):
        return list(groups.values())
    pairs = [(key, x) for key, group in groups.items() if depth_of(group) for x in group]
    if {type(record) for _, record in pairs} != {dict} or not all(map(depth_of, groups.values())):
        return None
    # The groups are of whatever the records do not name. A list's places are surely jobs only.
    roles = ("job", "machine") if isinstance(value, dict) else ("job",)
    missing = [role for role in roles if all(Title(key).rank(role) for key in pairs[0][1])]
    return [dict.fromkeys(missing[:1], key) | record for key, record in pairs]


def _machines(instance: Instance, source: Source, fields: dict[str, Any]) -> Machines:
    """From names, or from indices into the file's list of names or the instance's."""
    if depth_of(fields.get("machines")) != 2 or not isinstance(fields["machines"], list):
        return None
    lists = _lists(instance, source, fields["machines"], fields)
    listed = _listed(instance, fields, "machine")
    cells, true = lists.per_operation(lists.cells), instance._machines.tolist()
    number = {name: at for at, name in enumerate(instance.machine_names)}
    index = {str(at): number[name] for at, name in enumerate(listed or instance.machine_names)}
    if fields.get("machine names") and not (listed or instance.features):
        # Another file of the same shop may call the machines otherwise, but each by one name.
        index = dict(zip(cells[::-1], true[::-1], strict=True))
    elif not index.keys() >= set(lists.cells):
        index = indices(instance, lists.cells, "machine")
    return [None if cell is None else index[cell] for cell in cells]


def _listed(instance: Instance, fields: dict[str, Any], kind: str) -> list[str]:
    """The file's list of names, if they are the instance's, perhaps in another order."""
    known, names = set(names_of(instance, kind)), fields.get(f"{kind} names")
    listed = cells_from(names) if isinstance(names, list) else []
    strange = [name for name in listed if name not in known]
    if strange and any(name in known and not name.isdecimal() for name in listed):
        raise Clash(f"the instance has no {kind} {quoted(strange[0])}")
    return [] if strange or len(set(listed)) < len(listed) else listed
