"""Start times from any program, tested exactly. A clash is worded in the user's own terms."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import lcm

import numpy as np

from jsbound.core import MAX_DECIMALS, InputError, Instance, Ints, Time, jobs_of
from jsbound.formats.source import Exact, as_time, counted


class Clash(InputError):
    """What was given is a schedule in form, but not a schedule of this instance."""


class Timetable:
    """Feasible start times, which may be finer than the instance's ticks.

    `starts` has an entry for each operation. None, for one of duration 0, means that it starts as
    soon as its job allows.
    """

    def __init__(self, instance: Instance, starts: Sequence[Exact | None]) -> None:
        self.instance = instance
        given = [None if start is None else rounded(start) for start in starts]
        self._per_unit = lcm(instance._ticks_per_unit, *{s.denominator for s in given if s})
        # Python's integers, since nothing bounds a stranger's times.
        durations = instance._ticks.astype(object) * (self._per_unit // instance._ticks_per_unit)
        self._jobs = jobs_of(instance)
        scaled = [0 if start is None else int(start * self._per_unit) for start in given]
        for operation, start in enumerate(given):
            if start is None and operation > instance._offsets[self._jobs[operation]]:
                scaled[operation] = scaled[operation - 1] + durations[operation - 1]
        self._starts = np.array(scaled, object)
        self._ends = self._starts + durations
        if self._ends.max() < 2**63 and self._starts.min() > -(2**63):
            self._starts, self._ends = self._starts.astype(np.int64), self._ends.astype(np.int64)
        if clash := self._first_clash():
            raise Clash(clash)

    @property
    def makespan(self) -> Time:
        return as_time(Fraction(int(self._ends.max()), self._per_unit))

    def left_shifted(self) -> Ints:
        """Starts in ticks for the operations of positive duration, each as early as it can be."""
        instance, kept = self.instance, np.flatnonzero(self.instance._ticks)
        job_free, machine_free = [0] * instance.num_jobs, [0] * instance.num_machines
        jobs, machines = self._jobs[kept].tolist(), instance._machines[kept].tolist()
        ticks, starts = instance._ticks[kept].tolist(), [0] * kept.size
        for index in np.argsort(self._starts[kept], kind="stable").tolist():
            starts[index] = max(job_free[jobs[index]], machine_free[machines[index]])
            job_free[jobs[index]] = machine_free[machines[index]] = starts[index] + ticks[index]
        return np.array(starts, np.int64)

    def _first_clash(self) -> str | None:
        """The clash that begins earliest."""
        instance, starts, ends = self.instance, self._starts, self._ends
        first = int(starts.argmin())
        if starts[first] < 0:
            return f"{describe(instance, first)} starts at {self._time(starts[first])}, before 0"
        by_start = np.argsort(starts, kind="stable")
        by_start = by_start[instance._ticks[by_start] > 0]
        by_machine = by_start[np.argsort(instance._machines[by_start], kind="stable")]
        clashes = []
        for order, group in [
            (np.arange(starts.size), self._jobs),
            (by_machine, instance._machines),
        ]:
            earlier, later = order[:-1], order[1:]
            wrong = np.flatnonzero(
                (group[earlier] == group[later]) & (ends[earlier] > starts[later])
            )
            if wrong.size:
                at = wrong[starts[later[wrong]].argmin()]
                clashes.append((starts[later[at]], group is not self._jobs, earlier[at], later[at]))
        if not clashes:
            return None
        start, on_machine, one, two = min(clashes)
        if on_machine:
            spans = " and ".join(
                f"job {instance.job_names[self._jobs[operation]]} from "
                f"{self._time(starts[operation])} to {self._time(ends[operation])}"
                for operation in (one, two)
            )
            machine = instance.machine_names[instance._machines[one]]
            return f"machine {machine} does two things at once: {spans}"
        return (
            f"{describe(instance, two)} starts at {self._time(start)}, but the one before it ends "
            f"at {self._time(ends[one])}"
        )

    def _time(self, scaled: int) -> str:
        return f"{Decimal(as_time(Fraction(int(scaled), self._per_unit))):f}"


def from_starts(instance: Instance, rows: Sequence[Sequence[Exact]]) -> Timetable:
    """From a list of starts per job, with or without the operations of duration 0."""
    if len(rows) != instance.num_jobs:
        raise Clash(f"there are starts for {counted(len(rows), 'job')}, not {instance.num_jobs}")
    starts: list[Exact | None] = [None] * instance.num_operations
    for job, row in enumerate(rows):
        for operation, start in zip(operations_for(instance, job, len(row)), row, strict=True):
            starts[operation] = start
    return Timetable(instance, starts)


def operations_for(instance: Instance, job: int, count: int) -> Sequence[int]:
    """The operations that `count` entries of a job stand for."""
    operations = range(instance._offsets[job], instance._offsets[job + 1])
    if count == len(operations):
        return operations
    kept = [operation for operation in operations if instance._ticks[operation]]
    if count == len(kept):
        return kept
    raise Clash(
        f"job {instance.job_names[job]} has {counted(len(operations), 'operation')}, but the "
        f"schedule gives {counted(count, 'start')}"
    )


def from_orders(instance: Instance, orders: Sequence[Sequence[int]]) -> Timetable:
    """The earliest schedule in which each machine takes the jobs in the order given."""
    if len(orders) != instance.num_machines:
        count = counted(len(orders), "machine")
        raise Clash(f"there are job orders for {count}, not {instance.num_machines}")
    ticks, jobs = instance._ticks.tolist(), jobs_of(instance).tolist()
    visits: list[dict[int, list[int]]] = [{} for _ in orders]
    for operation, machine in enumerate(instance._machines.tolist()):
        visits[machine].setdefault(jobs[operation], []).append(operation)
    after: list[list[int]] = [[] for _ in ticks]
    before: list[list[int]] = [[] for _ in ticks]
    chains = [range(first, end) for first, end in pairwise(instance._offsets.tolist())]
    sequences = [_sequence(instance, m, order, visits[m]) for m, order in enumerate(orders)]
    for chain in [*chains, *sequences]:
        for one, two in pairwise(chain):
            after[one].append(two)
            before[two].append(one)
    waiting, starts = [len(earlier) for earlier in before], [0] * len(ticks)
    ready = [operation for operation, count in enumerate(waiting) if not count]
    for one in ready:  # the list grows as operations become ready
        for two in after[one]:
            starts[two] = max(starts[two], starts[one] + ticks[one])
            waiting[two] -= 1
            if not waiting[two]:
                ready.append(two)
    if len(ready) < len(ticks):
        raise Clash(_deadlock(instance, before, waiting))
    per_unit = instance._ticks_per_unit
    return Timetable(instance, [Fraction(s, per_unit) for s in starts] if per_unit > 1 else starts)


def describe(instance: Instance, operation: int) -> str:
    job = int(np.searchsorted(instance._offsets, operation, side="right")) - 1
    step = int(operation - instance._offsets[job]) + 1
    suffix = "th" if 10 < step % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(step % 10, "th")
    machine = instance.machine_names[instance._machines[operation]]
    return f"the {step}{suffix} operation of job {instance.job_names[job]} (on machine {machine})"


def rounded(time: Exact) -> Exact:
    """No duration has more decimals than this, so further ones are floating-point noise."""
    return round(Fraction(time), MAX_DECIMALS) if 10**MAX_DECIMALS % time.denominator else time


def _sequence(
    instance: Instance, machine: int, order: Sequence[int], visits: dict[int, list[int]]
) -> list[int]:
    """The operations that take time on a machine, in the order of their jobs."""
    places: dict[int, list[int]] = {job: [] for job in visits}
    for place, job in enumerate(order):
        places.setdefault(job, []).append(place)
    placed: list[tuple[int, int]] = []
    for job, listed in places.items():
        operations = visits.get(job, [])
        if len(listed) != len(operations):
            operations = [operation for operation in operations if instance._ticks[operation]]
        if len(listed) != len(operations):
            raise Clash(
                f"machine {instance.machine_names[machine]} lists job {instance.job_names[job]} "
                f"{counted(len(listed), 'time')}, but the job has "
                f"{counted(len(visits.get(job, [])), 'operation')} there"
            )
        placed += zip(listed, operations, strict=True)
    return [operation for _, operation in sorted(placed) if instance._ticks[operation]]


def _deadlock(instance: Instance, before: list[list[int]], waiting: list[int]) -> str:
    operation = next(operation for operation, count in enumerate(waiting) if count)
    path: dict[int, int] = {}
    while operation not in path:
        path[operation] = len(path)
        operation = next(earlier for earlier in before[operation] if waiting[earlier])
    cycle = list(path)[path[operation] :]
    links = [describe(instance, operation) for operation in cycle[:6]]
    links.append("others that wait for the first" if len(cycle) > 6 else "the first")
    return f"the orders deadlock: {links[0]} waits for {', which waits for '.join(links[1:])}"
