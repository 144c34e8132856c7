"""The job shop as the user states it."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import lcm
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jsbound.core._errors import InputError

Ints: TypeAlias = NDArray[np.int64]
Time: TypeAlias = int | Decimal
"""A time in the user's units. It is an `int` whenever it is whole."""

# Every time is at most the total, so a sum of seven times still fits in 64 bits.
MAX_TOTAL_TICKS = 2**60
MAX_OPERATIONS = 10_000_000
MAX_DECIMALS = 9


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How a file was read."""

    file: str
    format: str
    notes: tuple[str, ...] = ()
    """Everything that the reader assumed or left out."""
    _path: str | None = field(default=None, repr=False)


class Instance:
    """Jobs, each a chain of operations with one machine and a duration. Immutable.

    Build one with `Instance.from_jobs`, `jsbound.read` or `jsbound.load`. An operation of
    duration 0 keeps its place in its job and takes no machine time.
    """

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
    ) -> None:
        """Private. Operations come job by job; `_machines` indexes `_machine_names`.

        A tick is the largest fraction 1/n of the user's unit that measures every duration.
        All algorithms count in ticks.
        """
        lengths, machines, ticks = map(_frozen, (_lengths, _machines, _ticks))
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
            raise _too_long()
        self._offsets = _frozen(np.concatenate(([0], np.cumsum(lengths))))
        self._machines = machines
        self._ticks = ticks
        self._ticks_per_unit = _ticks_per_unit
        self._name = _name
        self._reading = _reading
        self._machine_names = tuple(_machine_names)
        self._job_names = tuple(map(str, range(lengths.size)) if _job_names is None else _job_names)
        if len(self._job_names) != lengths.size:
            raise InputError(f"{len(self._job_names)} job names for {lengths.size} jobs")

    @classmethod
    def from_jobs(
        cls,
        jobs: Iterable[Iterable[tuple[Any, Any]]],
        *,
        name: str = "instance",
        job_names: Sequence[str] | None = None,
    ) -> "Instance":
        """Build an instance from one list of `(machine, duration)` pairs per job.

        A machine is a number or a name. A duration is an int, a float or a Decimal; a float
        counts as the decimal that it prints as.
        """
        lengths: list[int] = []
        labels: list[Hashable] = []
        durations: list[int | Fraction] = []
        try:
            for job in jobs:
                first = len(labels)
                for machine, duration in job:
                    where = f"job {len(lengths)}, operation {len(labels) - first}"
                    durations.append(exact_time(duration, f"{where}: the duration"))
                    labels.append(machine)
                lengths.append(len(labels) - first)
            distinct: list[Any] = list(dict.fromkeys(labels))
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            message = f"job {len(lengths)} is not a list of (machine, duration) pairs"
            raise InputError(message) from error
        if all(isinstance(label, Integral) for label in distinct):
            distinct.sort()
        if len(set(map(str, distinct))) < len(distinct):
            raise InputError("two different machines print alike, such as 1 and '1'")
        number = {label: index for index, label in enumerate(distinct)}
        ticks_per_unit = lcm(*{duration.denominator for duration in durations})
        if 10**MAX_DECIMALS % ticks_per_unit:
            raise InputError(f"a duration has more than {MAX_DECIMALS} decimals; round it")
        return cls(
            _lengths=lengths,
            _machines=[number[label] for label in labels],
            _ticks=[int(duration * ticks_per_unit) for duration in durations],
            _machine_names=[str(label) for label in distinct],
            _job_names=None if job_names is None else [str(job) for job in job_names],
            _ticks_per_unit=ticks_per_unit,
            _name=name,
        )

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
    def jobs(self) -> list[list[tuple[int, Time]]]:
        """One list of `(machine, duration)` per job. A machine indexes `machine_names`."""
        durations = map(self._time, self._ticks.tolist())
        return self._by_job(list(zip(self._machines.tolist(), durations, strict=True)))

    def _by_job(self, values: list[Any]) -> list[list[Any]]:
        return [values[first:end] for first, end in pairwise(self._offsets.tolist())]

    def _time(self, ticks: int) -> Time:
        """`ticks` in the user's units, exactly."""
        whole, rest = divmod(int(ticks), self._ticks_per_unit)
        if not rest:
            return whole
        decimals = rest * 10**MAX_DECIMALS // self._ticks_per_unit
        return Decimal(f"{whole}.{decimals:0{MAX_DECIMALS}}".rstrip("0"))

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {self.num_jobs} jobs, {self.num_machines} machines>"


def exact_time(value: object, what: str) -> int | Fraction:
    """The exact value of a non-negative number. `what` names it in an error."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{what} is {value!r}, not a number")
    try:
        exact = int(value) if isinstance(value, Integral) else Fraction(str(value))
    except ValueError:
        raise InputError(f"{what} is {value}, not a finite number") from None
    if exact < 0:
        raise InputError(f"{what} is {value}, which is negative")
    return exact


def _frozen(values: ArrayLike) -> Ints:
    try:
        array = np.array(values, dtype=np.int64).ravel()
    except OverflowError:
        raise _too_long() from None
    array.flags.writeable = False
    return array


def _too_long() -> InputError:
    return InputError(
        "the durations add up to more than the limit of 2^60 (about 1.15e18) in their finest "
        "unit; use a coarser unit"
    )
