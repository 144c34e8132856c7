"""The shop as the user states it."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from jsbound.core._building import build
from jsbound.core._errors import InputError
from jsbound.core._help import hide_private_parameters
from jsbound.core._job_shop import JobShop
from jsbound.core._jobs import Job, Number, Operation
from jsbound.core._shop import Shop
from jsbound.core._statement import Details
from jsbound.core._terms import Dating, Terms, refuse_features
from jsbound.core._times import MAX_TOTAL_TICKS, Ints, Time, frozen, offsets_of, time_of, too_long
from jsbound.core.features import Capacities, Downtime, DueDates, Feature, Options, Setups, Sums

Stated = TypeVar("Stated", bound=Feature)
MAX_OPERATIONS = 10_000_000


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How a file was read."""

    file: str
    format: str
    notes: tuple[str, ...] = ()
    """Everything that the reader assumed or left out."""
    unused: tuple[str, ...] = ()
    """The titles of the columns, keys and sheets that were left out."""
    _path: str | None = field(default=None, repr=False)
    _links: tuple[tuple[range, range], ...] = field(default=(), repr=False)
    """Operations that the file puts before or after a whole job."""
    _calendar: Dating | None = field(default=None, repr=False)
    _remarks: tuple[tuple[str, Sequence[str]], ...] = field(default=(), repr=False, compare=False)
    """The title of each of the user's further columns, and its cell for each operation."""
    _unit_names: tuple[tuple[str, tuple[str, ...]], ...] = field(default=(), repr=False)
    """Each pool whose members have names, and those."""


@hide_private_parameters
class Instance:
    """A shop and its objective. Immutable.

    In a job shop, each job is a chain of operations with one machine and a duration. `features`
    names what it has beyond that. Build one with `Instance.from_jobs`, `jsbound.read` or
    `jsbound.load`. An operation of duration 0 keeps its place in its job and takes no machine time.
    """

    # Also for a job shop that an earlier release pickled.
    _stated: tuple[Feature, ...] = ()
    _operation_names: Sequence[str | None] = ()
    _features: tuple[str, ...] = ()

    def __init__(
        self,
        *,
        _lengths: ArrayLike,
        _machines: ArrayLike,
        _ticks: ArrayLike,
        _machine_names: Sequence[str],
        _job_names: Sequence[str] | None = None,
        _ticks_per_unit: int = 1,
        _name: str = "instance",
        _reading: Reading | None = None,
        _operation_names: Sequence[str | None] = (),
        _stated: tuple[Feature, ...] = (),
    ) -> None:
        """Private: use `from_jobs` or `from_matrices`."""
        # Operations come job by job; `_machines` indexes `_machine_names`. A tick is the largest
        # fraction 1/n of the user's unit that measures every time. All algorithms count in ticks.
        # Where there is a choice, these are the operations' first options.
        lengths, machines, ticks = map(frozen, (_lengths, _machines, _ticks))
        if not ticks.size:
            raise InputError("the instance has no operations")
        if ticks.size > MAX_OPERATIONS:
            raise InputError(f"{ticks.size:,} operations are more than {MAX_OPERATIONS:,}")
        if lengths.min() < 0 or not lengths.sum() == machines.size == ticks.size:
            raise InputError("the jobs' lengths do not add up to the number of operations")
        if machines.min() < 0 or machines.max() >= len(_machine_names):
            raise InputError("an operation is on a machine that the instance does not have")
        if ticks.min() < 0:
            raise InputError("a duration is negative")
        if ticks.sum(dtype=float) > 2 * MAX_TOTAL_TICKS or ticks.sum() > MAX_TOTAL_TICKS:
            raise too_long()
        self._offsets = frozen(offsets_of(lengths))
        self._machines = machines
        self._ticks = ticks
        self._ticks_per_unit = _ticks_per_unit
        self._name = _name
        self._reading = _reading
        self._operation_names = _operation_names
        self._machine_names = tuple(_machine_names)
        self._job_names = tuple(map(str, range(lengths.size)) if _job_names is None else _job_names)
        if len(self._job_names) != lengths.size:
            raise InputError(f"{len(self._job_names)} job names for {lengths.size} jobs")
        if _stated:
            self._stated = _stated
            self._features = tuple(name for each in reversed(_stated) for name in each.names)
            _validate(shop_of(self))

    @classmethod
    def from_jobs(
        cls,
        jobs: Iterable[Job | Iterable[Operation | tuple[Any, Any]]],
        *,
        name: str = "instance",
        job_names: Sequence[str] | None = None,
        downtime: Mapping[Any, Iterable[tuple[Number, Number]]] | None = None,
        objective: str | None = None,
        capacity: Mapping[Any, int] | None = None,
        setups: Mapping[Any, Mapping[Any, Mapping[Any, Number]]] | None = None,
        first_setups: Mapping[Any, Mapping[Any, Number]] | None = None,
        _machine_names: Sequence[Hashable] = (),
        _reading: Reading | None = None,
    ) -> Instance:
        """Build an instance from a `Job`, or a list of `(machine, duration)` pairs, per job.

        A machine is a number or a name. A time is an int, a float or a Decimal; a float counts as
        the decimal that it prints as. `downtime` has each machine's spans `(from, to)` without
        work. The `objective` is by default the one that uses the jobs' due dates and weights.
        `capacity` says how many operations a machine or a further resource serves at once.
        `setups[machine][before][after]` is the least time between neighbours of those families,
        and `first_setups[machine][family]` the earliest start of the machine's first operation.
        """
        keys = {"downtime": downtime, "objective": objective, "capacity": capacity}
        keys |= {"setups": setups, "first_setups": first_setups}
        built = build(jobs, job_names, keys, _machine_names)
        fields: dict[str, Any] = {f"_{key}": value for key, value in built._asdict().items()}
        return cls(**fields, _name=name, _reading=_reading)

    @classmethod
    def from_matrices(
        cls,
        durations: Any,
        machines: Any,
        *,
        name: str = "instance",
        job_names: Sequence[str] | None = None,
    ) -> Instance:
        """Build a job shop from two matrices with a row per job and a column per step.

        Step k of job j takes `durations[j][k]` on `machines[j][k]`. Lists, arrays and frames do.
        """
        times, places = _rows(durations, "durations"), _rows(machines, "machines")
        if len(times) != len(places):
            raise InputError(
                f"each job needs a row in both matrices, but the durations have {len(times)}, "
                f"and the machines {len(places)}"
            )
        jobs = []
        for job, (row, route) in enumerate(zip(times, places, strict=True)):
            if len(row) != len(route):
                raise InputError(
                    f"row {job} has length {len(row)} in the durations, and {len(route)} in the "
                    "machines"
                )
            jobs.append(zip(map(_whole, route), row, strict=True))
        return cls.from_jobs(jobs, name=name, job_names=job_names)

    @property
    def name(self) -> str:
        return self._name

    @property
    def reading(self) -> Reading | None:
        """How the instance's file was read, if it came from one."""
        return self._reading

    @property
    def _path(self) -> str | None:
        return None if self._reading is None else self._reading._path

    @property
    def job_names(self) -> tuple[str, ...]:
        return self._job_names

    @property
    def machine_names(self) -> tuple[str, ...]:
        return self._machine_names

    @property
    def num_jobs(self) -> int:
        return len(self._job_names)

    @property
    def num_machines(self) -> int:
        return len(self._machine_names)

    @property
    def num_operations(self) -> int:
        return self._ticks.size

    @property
    def objective(self) -> str:
        """`makespan`, the largest `lateness`, or a sum: `completion`, `tardiness`, `late-jobs`."""
        stated = self._table(Sums) or self._table(DueDates)
        return stated.objective if stated else "makespan"

    @property
    def features(self) -> tuple[str, ...]:
        """What it has beyond the job shop, in words, such as "release dates"."""
        return self._features

    @property
    def jobs(self) -> list[list[tuple[int, Time]]]:
        """One list of `(machine, duration)` per job. A machine indexes `machine_names`.

        That is the whole of a job shop. If there are `features`, it has each operation's first
        option, and `details` has the rest.
        """
        durations = map(self._time, self._ticks.tolist())
        return self._by_job(list(zip(self._machines.tolist(), durations, strict=True)))

    @property
    def details(self) -> list[Job]:
        """A `Job` of `Operation`s per job, as `from_jobs` takes them. `after` has indices."""
        details = self._details()
        by_job = self._by_job([Operation(**fields) for fields in details.operations])
        return [Job(tuple(own), **fields) for own, fields in zip(by_job, details.jobs, strict=True)]

    @property
    def downtime(self) -> dict[str, list[tuple[Time, Time]]]:
        """The spans `(from, to)` without work, by the machine's name."""
        return self._key("downtime", Downtime)

    @property
    def capacity(self) -> dict[str, int]:
        """By name, for each machine or further resource that serves several operations at once."""
        return self._key("capacity", Capacities)

    @property
    def setups(self) -> dict[str, dict[str, dict[str, Time]]]:
        """By machine, family before and family after."""
        return self._key("setups", Setups)

    @property
    def first_setups(self) -> dict[str, dict[str, Time]]:
        """By machine and family."""
        return self._key("first_setups", Setups)

    def _key(self, key: str, kind: type[Feature]) -> dict[str, Any]:
        details = Details(self._terms, [], [], {})
        if feature := self._table(kind):
            feature.describe(details)
        return dict(details.keys.get(key, {}))

    def _details(self) -> Details:
        """All that it was built from."""
        terms, pairs = self._terms, zip(self._machines.tolist(), self._ticks.tolist(), strict=True)
        operations = [
            {"name": terms.name(at), "machine": terms.machines[on], "duration": terms.time(ticks)}
            for at, (on, ticks) in enumerate(pairs)
        ]
        details = Details(terms, operations, [{"name": name} for name in terms.jobs], {})
        for feature in self._stated:
            feature.describe(details)
        return details

    def _table(self, kind: type[Stated]) -> Stated | None:
        return next((feature for feature in self._stated if isinstance(feature, kind)), None)

    @property
    def _options(self) -> tuple[Ints, Ints]:
        """The machine and the duration of each."""
        options = self._stated and self._table(Options)
        return (options.machine, options.duration) if options else (self._machines, self._ticks)

    @property
    def _terms(self) -> Terms:
        names = self._operation_names, self._machine_names
        times = self._ticks_per_unit, self._reading._calendar if self._reading else None
        return Terms(self._name, self._job_names, self._offsets, *names, *times)

    def _by_job(self, values: list[Any]) -> list[list[Any]]:
        return [values[first:end] for first, end in pairwise(self._offsets.tolist())]

    @property
    def _plain_tick(self) -> int:
        """The ticks in one of a plain proof's. A job shop's ignores the decimals of due dates."""
        if self._features:
            return 1
        return math.gcd(self._ticks_per_unit, int(np.gcd.reduce(self._ticks)))

    def _time(self, ticks: int) -> Time:
        """`ticks` in the user's units, exactly."""
        return time_of(ticks, self._ticks_per_unit)

    def _require(self, what: str, known: Collection[str] = ()) -> None:
        """Refuse, in the name of `what`, each feature that it does not list. None: a job shop."""
        refuse_features(self._name, self._features, what, known)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if extras := state.pop("_extras", None):  # an earlier release pickled it
            state |= extras.state
        vars(self).update(state)

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {self.num_jobs} jobs, {self.num_machines} machines>"


def shop_of(instance: Instance) -> Shop:
    shop = Shop(instance._terms, instance._machines, instance._ticks)
    shop.features, shop.stated = instance.features, instance._stated
    for feature in instance._stated:
        feature.add_to(shop)
    return shop


def job_shop_of(instance: Instance) -> JobShop:
    return shop_of(instance).job_shop


def _validate(shop: Shop) -> None:
    if shop.last_date + sum(shop.option_duration.tolist()) + shop.idle_time > MAX_TOTAL_TICKS:
        raise too_long("times")
    for feature in shop.stated:
        feature.validate(shop)


def _rows(matrix: Any, what: str) -> list[list[Any]]:
    if hasattr(matrix, "__array__"):  # a frame iterates over its titles, an array over its rows
        matrix = np.asarray(matrix)
        # A narrow float counts as the decimal that it prints as, which `tolist` would lose.
        matrix = list(matrix) if matrix.dtype.kind == "f" and matrix.ndim else matrix.tolist()
    rows = list(matrix) if isinstance(matrix, Iterable) else [matrix]
    if not all(isinstance(row, Iterable) and not isinstance(row, str) for row in rows):
        raise InputError(f"the {what} must be a matrix with a row per job")
    return [list(row) for row in rows]


def _whole(machine: Any) -> Any:
    """Arrays of floats often hold the machines' numbers."""
    if not isinstance(machine, float | np.floating):
        return machine
    if not float(machine).is_integer():
        raise InputError(f"a machine is {machine}; are the durations and machines swapped?")
    return int(machine)
