"""The user's jobs, gathered for the features to read. An error names the place of what is wrong."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from jsbound.core._errors import InputError
from jsbound.core._jobs import Job, Operation
from jsbound.core._terms import Terms
from jsbound.core._times import exact_time

Exact: TypeAlias = int | Fraction
ExactTimes: TypeAlias = NDArray[Any]
"""Objects, each `Exact` or None for no date. They become ticks once all have been seen."""


class Statement:
    """`jobs`, `operations` and `keys` hold the user's own values, which no one has tested yet."""

    def __init__(self, jobs: Any, job_names: Any, keys: Mapping[str, Any]) -> None:
        self.keys = keys
        """What was said of the whole shop, by the keywords of `Instance.from_jobs`."""
        self.jobs: list[Job] = []
        self.operations: dict[int, Operation] = {}
        """By number. A plain pair says nothing of any feature, and is left out."""
        self.is_plain = all(value is None for value in keys.values())
        """It is nothing but pairs."""
        self.option_counts: list[int] = []
        self.option_labels: list[Hashable] = []
        self.option_durations: list[Exact] = []
        self.numbers: dict[Hashable, int] = {}
        """Of the machines and further resources, by label. The builder fills it in."""
        self._names: list[str] = []
        offsets, jobs = [0], listed(jobs, "the jobs")
        names = [None] * len(jobs) if job_names is None else listed(job_names, "the job names")
        if len(names) != len(jobs):
            raise InputError(f"the jobs number {len(jobs)}, and their names {len(names)}")
        for job, name in zip(jobs, names, strict=True):
            self._add_job(job, name)
            offsets.append(self.size)
        if not self.size:
            raise InputError("the instance has no operations")
        self.terms = Terms("", self._names, np.array(offsets), self._operation_names())

    @property
    def size(self) -> int:
        return len(self.option_counts)

    def of_operations(self, field: str) -> Iterator[tuple[int, Any]]:
        """Each operation whose field is not the default, and that value."""
        return _given(self.operations.items(), field, getattr(Operation(), field))

    def of_jobs(self, field: str) -> Iterator[tuple[int, Any]]:
        return _given(enumerate(self.jobs), field, getattr(Job(()), field))

    def operation_times(self, field: str, default: int | None) -> ExactTimes:
        times = np.full(self.size, default, object)
        for operation, value in self.of_operations(field):
            with self.at(operation):
                times[operation] = exact_time(value, f"the {field}")
        return times

    def job_times(self, field: str, default: int | None, *, signed: bool = False) -> ExactTimes:
        times = np.full(len(self.jobs), default, object)
        for job, value in self.of_jobs(field):
            times[job] = exact_time(value, f"job {self._names[job]}: the {field}", signed=signed)
        return times

    def by_resource(self, key: str, values: str) -> Iterator[tuple[int, str, Any]]:
        """The number, name and value of each entry of a key that maps machines to `values`."""
        numbers = {str(label): number for label, number in self.numbers.items()}
        for name, value in by_name(self.keys.get(key), f"the {key}", "machine", values).items():
            if name not in numbers:
                verb = "are" if key.endswith("s") else "is"
                raise InputError(f"there {verb} {key} for {name}, which no operation uses")
            yield numbers[name], name, value

    def at(self, operation: int) -> "_Place":
        """A context that puts the operation's place before an error."""
        return _Place(self.terms, operation)

    def _add_job(self, job: Any, name: object) -> None:
        self.is_plain &= not isinstance(job, Job)
        self.jobs.append(job := job if isinstance(job, Job) else Job(job))
        name = job.name if name is None else name
        self._names.append(str(len(self._names) if name is None else name))
        where = f"job {self._names[-1]}"
        if not _is_list(job.operations):
            raise InputError(f"{where} is not a list of (machine, duration) pairs")
        for index, operation in enumerate(job.operations):
            if isinstance(operation, Operation):
                name = index if operation.name is None else operation.name
                self._add_operation(f"{where}, operation {name}", operation)
            elif pair := pair_in(operation):
                self._add_option(f"{where}, operation {index}", *pair)
                self.option_counts.append(1)
            else:
                raise InputError(
                    f"{where} is not a list of (machine, duration) pairs: "
                    f"operation {index} is {operation!r}"
                )

    def _add_operation(self, where: str, operation: Operation) -> None:
        options = listed(operation.options, f"{where}: the options")
        if bool(options) == (operation.machine is not None or operation.duration is not None):
            raise InputError(f"{where}: give a machine and a duration, or else options")
        for option in options or [(operation.machine, operation.duration)]:
            if not (pair := pair_in(option)):
                raise InputError(f"{where}: the option {option!r} is not (machine, duration)")
            self._add_option(where, *pair)
        self.is_plain, self.operations[self.size] = False, operation
        self.option_counts.append(len(options) or 1)

    def _add_option(self, where: str, machine: Any, duration: Any) -> None:
        self.option_durations.append(exact_time(duration, f"{where}: the duration"))
        self.option_labels.append(label_in(machine, f"{where}: the machine"))

    def _operation_names(self) -> tuple[str | None, ...]:
        names = {operation: str(name) for operation, name in self.of_operations("name")}
        return tuple(map(names.get, range(self.size))) if names else ()


class Details(NamedTuple):
    """The inverse of a `Statement`: keywords for `Operation`, `Job` and `Instance.from_jobs`."""

    terms: Terms
    operations: list[dict[str, Any]]
    jobs: list[dict[str, Any]]
    keys: dict[str, Any]

    def put_times(
        self, into: list[dict[str, Any]], field: str, ticks: NDArray[Any], default: int
    ) -> None:
        for index in np.flatnonzero(ticks != default).tolist():
            into[index][field] = self.terms.time(ticks[index])


class _Place(NamedTuple):
    terms: Terms
    operation: int

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: object, trace: object) -> None:
        if isinstance(error, InputError):
            raise InputError(f"{self.terms.place(self.operation)}: {error}") from None


def listed(value: Any, what: str) -> list[Any]:
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return list(value)
    raise InputError(f"{what} must be a list, not {value!r}")


def by_name(given: Any, what: str, keys: str, values: str) -> dict[str, Any]:
    """A mapping, or None, with its keys as they print."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{what} must map each {keys} to {values}")
    named: dict[str, Any] = {}
    for key, value in (given or {}).items():
        if str(key) in named:
            raise InputError(f"{what} has two entries for the {keys} {key}")
        named[str(key)] = value
    return named


def pair_in(value: Any) -> Sequence[Any] | None:
    pair = value if type(value) is tuple else tuple(value) if _is_list(value) else ()
    return pair if len(pair) == 2 else None


def label_in(value: Any, what: str) -> Hashable:
    try:
        hash(value)
    except TypeError:
        raise InputError(f"{what} is {value!r}, not a name or a number") from None
    return value


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _given(
    entries: Iterable[tuple[int, Any]], field: str, default: object
) -> Iterator[tuple[int, Any]]:
    values = ((number, getattr(entry, field)) for number, entry in entries)
    return ((number, value) for number, value in values if value is not default)
