"""The user's names and unit of time, in which results and messages are given."""

from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from jsbound.core._errors import InputError
from jsbound.core._times import NO_DATE, Ints, Time, time_of


class Dating(Protocol):
    """What times mean, where the user's file was read with a start and a unit."""

    @property
    def unit(self) -> str: ...

    def date_of(self, time: Time, is_end: bool = False) -> str:
        """Empty if it has none. Where work pauses, an end lies before the pause."""


class Terms(NamedTuple):
    """Operations are numbered job by job."""

    instance: str
    jobs: Sequence[str]
    job_offsets: Ints  # job j has the operations job_offsets[j] to job_offsets[j + 1] - 1
    operations: Sequence[str | None]  # empty if none has a name
    machines: Sequence[str] = ()  # with the further resources
    ticks_per_unit: int = 1
    calendar: Dating | None = None

    def time(self, ticks: int) -> Time:
        return time_of(ticks, self.ticks_per_unit)

    def date(self, ticks: int) -> Time | None:
        return None if ticks == NO_DATE else self.time(ticks)

    def when(self, time: Time, is_end: bool = False) -> str:
        """A point in time, for a message: a date if there is a calendar."""
        return (self.calendar and self.calendar.date_of(time, is_end)) or _digits(time)

    def how_long(self, time: Time) -> str:
        """A length of time, for a message: with its unit if there is a calendar."""
        if not self.calendar:
            return _digits(time)
        return f"{_digits(time)} {self.calendar.unit.removesuffix('s' if time == 1 else '')}"

    def position(self, operation: int) -> tuple[int, int]:
        """An operation's job, and its index there."""
        job = int(np.searchsorted(self.job_offsets, operation, "right")) - 1
        return job, int(operation - self.job_offsets[job])

    def name(self, operation: int) -> str | None:
        return self.operations[operation] if self.operations else None

    def place(self, operation: int) -> str:
        """Where it stands in the instance: "job Gate, operation bore", or with its index."""
        (job, index), name = self.position(operation), self.name(operation)
        return f"job {self.jobs[job]}, operation {index if name is None else name}"

    def phrase(self, operation: int, machine: int | None = None) -> str:
        """For a sentence about a schedule: "the 2nd operation of job Gate (on machine Saw)"."""
        (job, index), name = self.position(operation), self.name(operation)
        is_named = name and not name.isdecimal()
        which = f"operation {name}" if is_named else f"the {_ordinal(index + 1)} operation"
        where = "" if machine is None else f" (on machine {self.machines[machine]})"
        return f"{which} of job {self.jobs[job]}{where}"


def refuse_features(
    instance: str, features: Sequence[str], what: str, known: Collection[str]
) -> None:
    """Raise an error that names each feature that `what` does not know."""
    if unknown := [feature for feature in features if feature not in known]:
        *others, last = unknown
        listed = f"{', '.join(others)} and {last}" if others else last
        raise InputError(f"{what} does not handle {listed}, which {instance} has")


def _digits(time: Time) -> str:
    return str(time) if isinstance(time, int) else f"{time:f}"


def _ordinal(number: int) -> str:
    suffixes = {} if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}
    return f"{number}{suffixes.get(number % 10, 'th')}"
