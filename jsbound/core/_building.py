"""From the user's jobs to an instance's arrays, naming the place of whatever is wrong."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from math import lcm
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from jsbound.core._errors import InputError
from jsbound.core._extras import OBJECTIVES, ORDERS, Extras, topological_order
from jsbound.core._jobs import Job, Operation
from jsbound.core._times import (
    MAX_DECIMALS,
    MAX_TOTAL_TICKS,
    NO_DATE,
    Ints,
    exact_time,
    frozen,
    offsets_of,
    too_long,
)

Exact: TypeAlias = int | Fraction
_SHOWN = 8  # operations of a cycle, in a message


class Built(NamedTuple):
    lengths: list[int]
    machines: Ints  # of each operation's first option
    ticks: Ints
    machine_names: list[str]
    job_names: list[str]
    ticks_per_unit: int
    extras: Extras | None


def build(
    jobs: Any, job_names: Any, downtime: Any, objective: Any, machine_names: Sequence[Hashable]
) -> Built:
    """`machine_names` come first among the machines, whether they are used or not."""
    jobs = _listed(jobs, "the jobs")
    names = [None] * len(jobs) if job_names is None else _listed(job_names, "the job names")
    if len(names) != len(jobs):
        raise InputError(f"the jobs number {len(jobs)}, and their names {len(names)}")
    builder = _Builder()
    for job, name in zip(jobs, names, strict=True):
        builder.add_job(job, name)
    return builder.finish(downtime, objective, machine_names)


class _Builder:
    """Gathers exact numbers first, since the tick is known only once all have been seen."""

    def __init__(self) -> None:
        self.is_detailed = False  # something was given as a Job or an Operation
        self.job_names: list[str] = []
        self.firsts = [0]  # operations before each job
        self.orders: list[int] = []
        self.names: list[str | None] = []
        self.option_counts: list[int] = []
        self.labels: list[Hashable] = []  # of the options' machines
        self.with_counts: list[int] = []
        self.with_labels: list[Hashable] = []
        self.after: list[tuple[int, Any]] = []
        self.times: dict[str, list[Any]] = {
            field: []
            for field in Extras._fields
            if field.endswith(("ticks", "release", "deadline", "wait", "due"))
        }

    def add_job(self, job: Any, name: object) -> None:
        self.is_detailed |= isinstance(job, Job)
        job = job if isinstance(job, Job) else Job(job)
        name = job.name if name is None else name
        self.job_names.append(str(len(self.job_names) if name is None else name))
        where = f"job {self.job_names[-1]}"
        if not _is_list(job.operations):
            raise InputError(f"{where} is not a list of (machine, duration) pairs")
        if job.order not in ORDERS:
            raise InputError(f"{where}: the order is {job.order!r}; give {', '.join(ORDERS)}")
        self.orders.append(ORDERS.index(job.order))
        self._add_dates("job_", where, job)
        due = None if job.due is None else exact_time(job.due, f"{where}: due", signed=True)
        self.times["job_due"].append(due)
        for index, operation in enumerate(job.operations):
            if isinstance(operation, Operation):
                self.is_detailed = True
                self._add_operation(where, index, operation, job)
            elif pair := _pair(operation):
                self._add_pair(f"{where}, operation {index}", *pair)
            else:
                raise InputError(
                    f"{where} is not a list of (machine, duration) pairs: "
                    f"operation {index} is {operation!r}"
                )
        if due is not None and len(self.names) == self.firsts[-1]:
            raise InputError(f"{where} has a due date but no operations")
        self.firsts.append(len(self.names))

    def finish(self, downtime: Any, objective: Any, machine_names: Sequence[Hashable]) -> Built:
        if not self.names:
            raise InputError("the instance has no operations")
        number = _numbered(machine_names, self.labels + self.with_labels)
        spans = _spans(downtime, number)
        self.times["downtime"] = [time for _, *span in spans for time in span]
        unit = lcm(*{time.denominator for times in self.times.values() for time in times if time})
        if 10**MAX_DECIMALS % unit:
            raise InputError(f"a time has more than {MAX_DECIMALS} decimals; round it")
        ticks = {field: _in_ticks(times, unit) for field, times in self.times.items()}
        down = np.array([span[0] for span in spans], np.int64)
        ticks["downtime"] = np.column_stack((down, ticks["downtime"].reshape(-1, 2)))
        extras = Extras(
            option_offsets=offsets_of(self.option_counts),
            option_machine=frozen([number[label] for label in self.labels]),
            with_offsets=offsets_of(self.with_counts),
            with_machine=frozen([number[label] for label in self.with_labels]),
            after=self._resolved_after(),
            job_order=frozen(self.orders),
            objective=_objective(objective, bool((ticks["job_due"] < NO_DATE).any())),
            operation_names=tuple(self.names),
            **ticks,
        )
        self._refuse_cycle(extras)
        _refuse_too_long(extras)
        first = extras.option_offsets[:-1]
        return Built(
            lengths=np.diff(self.firsts).tolist(),
            machines=extras.option_machine[first],
            ticks=extras.option_ticks[first],
            machine_names=[str(label) for label in number],
            job_names=self.job_names,
            ticks_per_unit=unit,
            extras=extras if self.is_detailed or spans else None,
        )

    def _add_pair(self, where: str, machine: Any, duration: Any) -> None:
        self._add_option(where, machine, duration)
        self.names.append(None)
        self.option_counts.append(1)
        self.with_counts.append(0)
        for field, nothing in (("release", 0), ("deadline", None), ("wait", 0)):
            self.times[field].append(nothing)

    def _add_operation(self, where: str, index: int, operation: Operation, job: Job) -> None:
        name = None if operation.name is None else str(operation.name)
        where = f"{where}, operation {index if name is None else name}"
        options = _listed(operation.options, f"{where}: the options")
        if bool(options) == (operation.machine is not None or operation.duration is not None):
            raise InputError(f"{where}: give a machine and a duration, or else options")
        for option in options or [(operation.machine, operation.duration)]:
            if not (pair := _pair(option)):
                raise InputError(f"{where}: the option {option!r} is not (machine, duration)")
            self._add_option(where, *pair)
        if options:
            label, count = Counter(self.labels[-len(options) :]).most_common(1)[0]
            if count > 1:
                raise InputError(f"{where} has {count} options on the machine {label}; keep one")
        held = [_label(where, label) for label in _listed(operation.with_, f"{where}: with")]
        self.with_labels += dict.fromkeys(held)
        self.with_counts.append(len(set(held)))
        earlier = _listed(operation.after, f"{where}: after")
        self.after += [(len(self.names), entry) for entry in earlier]
        self.names.append(name)
        self.option_counts.append(len(options) or 1)
        self._add_dates("", where, operation, job)
        self.times["wait"].append(exact_time(operation.wait, f"{where}: the wait"))

    def _add_option(self, where: str, machine: Any, duration: Any) -> None:
        self.times["option_ticks"].append(exact_time(duration, f"{where}: the duration"))
        self.labels.append(_label(where, machine))

    def _add_dates(self, prefix: str, where: str, *dated: Job | Operation) -> None:
        """Keep the dates of the first, and compare them with those of the job that it is in."""
        releases = [(_date(each.release, where, "release"), each.release) for each in dated]
        deadlines = [(_date(each.deadline, where, "deadline"), each.deadline) for each in dated]
        for release, since in releases:
            for deadline, by in deadlines:
                if release and deadline is not None and deadline < release:
                    raise InputError(f"{where}: the deadline {by} is before the release {since}")
        self.times[f"{prefix}release"].append(releases[0][0] or 0)
        self.times[f"{prefix}deadline"].append(deadlines[0][0])

    def _resolved_after(self) -> Ints:
        jobs = _Names(self.job_names if self.after else [])
        operations: dict[int, _Names] = {}
        arcs = []
        for later, entry in self.after:
            try:
                if not (pair := _pair(entry)):
                    raise InputError(f"{entry!r}, not a job and an operation")
                job = jobs.find(pair[0], f"the job {pair[0]}")
                if job not in operations:
                    operations[job] = _Names(self.names[self.firsts[job] : self.firsts[job + 1]])
                what = f"the operation {pair[1]} of job {self.job_names[job]}"
                arcs.append((self.firsts[job] + operations[job].find(pair[1], what), later))
            except InputError as error:
                raise InputError(f"{self._place(later)}: `after` has {error}") from None
        return np.array(list(dict.fromkeys(arcs)), np.int64).reshape(-1, 2)

    def _refuse_cycle(self, extras: Extras) -> None:
        if not extras.after.size:
            return
        arcs = extras.arcs(np.array(self.firsts))
        stuck = np.ones(len(self.names), bool)
        stuck[topological_order(arcs, stuck.size)] = False
        # Each stuck operation waits for another, so a walk back among them comes round.
        waits_for = {later: earlier for earlier, later in arcs[stuck[arcs[:, 0]]].tolist()}
        if waits_for:
            walk, operation = dict[int, int](), next(iter(waits_for))
            while operation not in walk:
                walk[operation], operation = len(walk), waits_for[operation]
            cycle = [*list(walk)[walk[operation] :], operation]
            places = [f"({self._place(member)})" for member in cycle[:_SHOWN]]
            text = " follows ".join(places + ["..."] * (len(cycle) > _SHOWN))
            raise InputError(f"the precedences form a cycle: {text}")

    def _place(self, operation: int) -> str:
        job = int(np.searchsorted(self.firsts, operation, "right")) - 1
        name = self.names[operation]
        index = operation - self.firsts[job]
        return f"job {self.job_names[job]}, operation {index if name is None else name}"


class _Names:
    """Finds a job or an operation by its name, or by its index."""

    def __init__(self, names: Sequence[str | None]) -> None:
        self._size, self._counts = len(names), Counter(names)
        self._indices = {name: index for index, name in enumerate(names)}

    def find(self, key: object, what: str) -> int:
        if isinstance(key, Integral) and not isinstance(key, bool) and 0 <= int(key) < self._size:
            return int(key)
        if not isinstance(key, str) or key not in self._indices:
            raise InputError(f"{what}, which is unknown")
        if self._counts[key] > 1:
            raise InputError(f"{what}, and {self._counts[key]} have that name")
        return self._indices[key]


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _listed(value: Any, what: str) -> list[Any]:
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return list(value)
    raise InputError(f"{what} must be a list, not {value!r}")


def _pair(value: Any) -> tuple[Any, ...] | None:
    pair = value if type(value) is tuple else tuple(value) if _is_list(value) else ()
    return pair if len(pair) == 2 else None


def _label(where: str, label: Any) -> Hashable:
    try:
        hash(label)
    except TypeError:
        raise InputError(f"{where}: the machine is {label!r}, not a name or a number") from None
    return label


def _date(value: object, where: str, what: str) -> Exact | None:
    return None if value is None else exact_time(value, f"{where}: the {what}")


def _numbered(given: Sequence[Hashable], labels: list[Hashable]) -> dict[Hashable, int]:
    distinct: list[Any] = list(dict.fromkeys([*given, *labels]))
    if not given and all(isinstance(label, Integral) for label in distinct):
        distinct.sort()
    if len(set(map(str, distinct))) < len(distinct):
        raise InputError("two different machines print alike, such as 1 and '1'")
    return {label: index for index, label in enumerate(distinct)}


def _spans(downtime: Any, number: dict[Hashable, int]) -> list[tuple[int, Exact, Exact]]:
    if downtime is not None and not isinstance(downtime, Mapping):
        raise InputError("the downtime must map each machine to a list of (from, to)")
    by_name = {str(label): index for label, index in number.items()}
    spans = []
    for label, listed in (downtime or {}).items():
        where = f"the downtime of {label}"
        if str(label) not in by_name:
            raise InputError(f"there is downtime for {label}, which no operation uses")
        for span in _listed(listed, where):
            if not (pair := _pair(span)):
                raise InputError(f"{where} has {span!r}, not (from, to)")
            start, end = (exact_time(time, f"{where}: a time") for time in pair)
            if end < start:
                raise InputError(f"{where} ends at {pair[1]}, before it begins at {pair[0]}")
            if end > start:
                spans.append((by_name[str(label)], start, end))
    return spans


def _objective(objective: object, has_due_date: bool) -> str:
    if objective is None:
        return "lateness" if has_due_date else "makespan"
    if not isinstance(objective, str) or objective not in OBJECTIVES:
        raise InputError(f"the objective is {objective!r}; jsbound minimises makespan or lateness")
    if objective == "lateness" and not has_due_date:
        raise InputError("the objective is lateness, but no job has a due date")
    return objective


def _in_ticks(times: list[Exact | None], unit: int) -> Ints:
    ticks = [None if time is None else int(time * unit) for time in times]
    if any(abs(tick) > MAX_TOTAL_TICKS for tick in ticks if tick):
        raise too_long("times")
    return frozen([NO_DATE if tick is None else tick for tick in ticks])


def _refuse_too_long(extras: Extras) -> None:
    dues = extras.job_due[extras.job_due < NO_DATE]
    dates = (extras.release, extras.job_release, extras.downtime[:, 2], np.abs(dues))
    total = max(int(each.max(initial=0)) for each in dates)
    if total + sum(extras.option_ticks.tolist()) + sum(extras.wait.tolist()) > MAX_TOTAL_TICKS:
        raise too_long("times")
