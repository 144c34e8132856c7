"""Jobs that hold their operations, as in jsbound's own JSON, turned into a row per option."""

import re
from itertools import chain, zip_longest
from typing import Any, TypeAlias

from jsbound.core.features import ORDERS
from jsbound.formats.layouts._visits import machines_first, table_of_visits, visits_in
from jsbound.formats.source import ROLES, Source, Title, quoted
from jsbound.formats.syntax import Table, table_of_records
from jsbound.formats.tables import SIMPLE_TABLE
from jsbound.formats.values import Number, cell_text, depth_of

_OPERATIONS = r"(job )?(operations?|ops|tasks?|steps|rout\w+|sequence|process\w*|activities|stages"
_OPERATIONS += r"|data)( list)?"
_OPTIONS = r"(machine )?(options|alternatives|modes|choices)|(eligible )?machines"
_OPTIONS += r"|(processing )?(times|durations)"
# Keys of our own, which no file's key equals.
_JOB, _STEP, _ORDER = (Title(f"({role})", role) for role in ("job", "operation", "order"))
_LABEL, _PAIR = Title("(name)", "name"), "(pair)"
_OF_JOB = "\n"
"""Keeps a job's `release` apart from an operation's, until each has a column."""
_OF_OPERATIONS = {"wait", "max_wait", "with", "after", "before", "blocking", "start"}

_Record: TypeAlias = dict[str, Any]


def operations_key(source: Source, job: _Record) -> str | None:
    """The key under which a job holds its operations: a usual one, or its only list of lists."""
    keys = [source.title(key) for key in job if depth_of(job[key])]
    deep = [key for key in keys if depth_of(job[key]) > 1 and not key.hint]
    is_sole = len(deep) == 1 and _name_keys(source, job) and not deep[0].is_one_of(_OPTIONS)
    return next((key for key in keys if key.is_one_of(_OPERATIONS)), deep[0] if is_sole else None)


def is_own_json(document: _Record) -> bool:
    """Whether it is spelled as jsbound's JSON, in which an unknown key is a mistake."""
    jobs: Any = document["jobs"] if isinstance(document.get("jobs"), list) else [None]
    if not all(isinstance(job, dict) and "id" not in job for job in jobs):
        return False
    lists = [job["operations"] for job in jobs if isinstance(job.get("operations"), list)]
    records = (each for each in chain(*lists) if isinstance(each, dict))
    return any("options" in each or {"machine", "duration"} <= each.keys() for each in records)


def table_of_nested(source: Source, jobs: Any) -> Table:
    """`jobs` is a list, or a dict by name."""
    named = jobs if isinstance(jobs, dict) else {str(at): job for at, job in enumerate(jobs)}
    if not named:
        raise source.error(None, "there are no jobs")
    if all(map(_is_pairs, named.values())):  # the only form that comes by the million
        return table_of_visits(source, named)
    records, paired, names = list[_Record](), list[list[_Record]](), set[str]()
    for key, job in named.items():
        shared, operations = _job(source, key, job)
        if (name := shared[_JOB]) in names:
            raise source.error(f"job {name}", "there is another job of this name")
        names.add(name)
        listed = []
        for step, operation in enumerate(operations, 1):
            options = _options(source, f"job {name}, operation {step}", operation)
            listed.append([shared | option | {_STEP: str(step)} for option in options])
        records += chain(*listed)
        # Machines seldom repeat within a job, and never within the options of one operation.
        groups = listed if max(map(len, listed)) > 1 else [list(chain(*listed))]
        paired += filter(None, ([each for each in group if _PAIR in each] for group in groups))
    halves = machines_first(source, [[r.pop(_PAIR) for r in g] for g in paired]) if paired else []
    for role, half in zip(ROLES[1:], halves, strict=False):
        for record, cell in zip(chain(*paired), chain(*half), strict=True):
            record[role] = cell
    if source.is_exact or any(depth_of(record.get("after")) == 2 for record in records):
        records[0].setdefault(_ORDER, "")  # `after` adds to a job's order, as we define it
    table = table_of_records(source, records, True)
    table.places = lambda row: f"job {records[row][_JOB]}, operation {records[row][_STEP]}"
    for column in table.columns:
        title, column.places = column.title, table.places
        if title.startswith(_OF_JOB):  # a job's `time` is no duration
            is_misleading = title.may_be(*ROLES, "step") and not title.feature
            owner = "job's " if is_misleading else "job " if title.is_one_of("family") else ""
            column.title = Title(owner + title[1:], title.role)
    return table


def _is_pairs(job: Any) -> bool:
    are_pairs = isinstance(job, list) and {*map(type, job)} == {list} and {*map(len, job)} == {2}
    return are_pairs and set(map(type, chain.from_iterable(job))) <= {str, Number}


def _job(source: Source, name: str, job: Any) -> tuple[_Record, list[Any]]:
    """What all rows of a job share, and its operations."""
    fields, operations = _split(source, job) if isinstance(job, dict) else ({}, job)
    labels = [key for key in _name_keys(source, fields) if not (source.is_exact and key == "order")]
    name = cell_text(fields[labels[0]]) or name if labels else name
    if isinstance(operations, dict):
        operations = [_keyed_operation(source, *each) for each in operations.items()]
    operations = visits_in(operations) if isinstance(operations, str) else operations
    if not (operations and isinstance(operations, list)):
        raise source.error(f"job {name}", f'expected a list of "operations". {SIMPLE_TABLE}')
    shared: _Record = {_JOB: name}
    for key, value in fields.items():
        if key == "order" and (source.is_exact or value in ORDERS):
            shared[_ORDER] = value
        elif source.is_exact and {key, source.title(key).feature} & _OF_OPERATIONS:
            raise source.error(f"job {name}", f"{quoted(key)} belongs to an operation, not a job")
        elif key not in labels:
            shared[_OF_JOB + key] = value
    return shared, operations


def _split(source: Source, job: _Record) -> tuple[_Record, Any]:
    """A job's own fields, and its operations."""
    lists = {source.title(key).matrix: key for key, value in job.items() if isinstance(value, list)}
    if "duration" in lists and "machine" in lists:
        used = [lists["machine"], lists["duration"]]
        pairs = zip_longest(*(job[key] for key in used))
        operations = [{"machine": machine, "duration": time} for machine, time in pairs]
    elif key := operations_key(source, job):
        used, operations = [key], job[key]
    else:  # every key is an operation, unless one is plainly about the job
        is_about_job = _name_keys(source, job) or any(source.title(key).hint for key in job)
        return (job, None) if is_about_job else ({}, job)
    return {key: value for key, value in job.items() if key not in used}, operations


def _name_keys(source: Source, job: _Record) -> list[Title]:
    """Those that name a job, with a name before a number."""
    titles = [source.title(key) for key, value in job.items() if isinstance(value, str)]
    keys = [key for key in titles if key.is_one_of("name|id") or key.rank("job") <= 0]
    keys = keys or [key for key in titles if key.rank("job") == 1 and job[key] not in ORDERS]
    return sorted(keys, key=lambda key: not key.has("name"))


def _keyed_operation(source: Source, key: str, value: Any) -> Any:
    """The key is the machine, unless the value names one or several."""
    if not isinstance(value, dict):
        return value if isinstance(value, list) else {"machine": key, "duration": value}
    if source.claims(value, "machine") or any(source.title(k).is_one_of(_OPTIONS) for k in value):
        return {"name": key, **value}
    return {"machine": key, **value} if source.claims(value, "duration") else value


def _options(source: Source, place: str, operation: Any) -> list[_Record]:
    """A record for each. Which half of a bare pair is the machine is settled later."""
    if isinstance(operation, str) and len(visits := visits_in(operation)) == 1:
        return [{_PAIR: visits[0]}]
    if isinstance(operation, dict) and operation:
        return _options_of_record(source, place, operation)
    depths = list(map(depth_of, operation)) if isinstance(operation, list) else []
    if depths in ([0, 0], [1, 0]):
        return [{_PAIR: list(map(cell_text, operation))}]
    if depths and all(depths):
        return [found for option in operation for found in _options(source, place, option)]
    cause = f"expected a machine and a duration, but found {quoted(cell_text(operation))}"
    raise source.error(place, f"{cause}. {SIMPLE_TABLE}")


def _options_of_record(source: Source, place: str, operation: _Record) -> list[_Record]:
    keys = tuple(operation)
    renamed, lists = source.once(keys, lambda: _keys_of(list(map(source.title, keys))))
    if renamed is None:
        return [{"machine": machine, "duration": time} for machine, time in operation.items()]
    record = {new: operation[old] for old, new in renamed.items()}
    for key in lists:
        if not (isinstance(record[key], dict) or depth_of(record[key]) > 1 or record[key] == []):
            continue  # a plain list of machines, or of their durations
        listed = record.pop(key)
        if not listed or any(source.claims(record, role) for role in ROLES[1:]):
            cause = f"give either {quoted(key)}, with at least one, or a machine and a duration"
            raise source.error(place, cause)
        return [record | option for option in _options(source, place, listed)]
    return [record]


def _keys_of(keys: list[Title]) -> tuple[dict[str, str] | None, list[Title]]:
    """The keys of an operation under their new names, and those that may hold its options.

    None if they are machines, as M1 and Saw are. Lower-case words are fields, perhaps misspelled.
    """
    names = [key for key in keys if key.is_one_of(r"((op|operation|task|step) )?(name|id|label)")]
    lists = [key for key in keys if key.is_one_of(_OPTIONS)]
    is_known = names or lists or any(key.may_be(*ROLES, "step") or key.feature for key in keys)
    if not is_known and (len(keys) == 1 or not all(re.fullmatch(r"[a-z]\D*", key) for key in keys)):
        return None, []
    # A name labels an operation, and never reorders the list that it stands in.
    label = max(names, key=lambda key: key.has("name"), default=None)
    return {key: _LABEL if key is label else key for key in keys if key.rank("job") != 0}, lists
