"""Start times from any program, tested exactly. A clash is worded in the user's own terms."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from jsbound.core import (
    MAX_DECIMALS,
    InputError,
    Instance,
    Ints,
    Plan,
    Shop,
    Time,
    first_violation,
    leaving_times,
    shifted_left,
    shop_of,
    turns_of,
)
from jsbound.formats.source import counted
from jsbound.formats.syntax import Column
from jsbound.formats.values import Exact, as_time, exact_values

Starts: TypeAlias = Sequence[Exact | None]
"""None, for an operation of duration 0 in a job shop, means as soon as its job allows."""
Machines: TypeAlias = Sequence[int | None] | None
"""They are needed where an operation has a choice."""


class Clash(InputError):
    """What was given is a schedule in form, but not a schedule of this instance."""


class Timetable:
    """A feasible start for each operation, which may be finer than the instance's ticks."""

    notes: tuple[str, ...] = ()
    """What was assumed in reading it."""

    def __init__(self, instance: Instance, starts: Starts, machines: Machines = None) -> None:
        self.shop = shop = shop_of(instance)
        self._options = options_for(shop, machines)
        self._per_unit = math.lcm(instance._ticks_per_unit, *{s.denominator for s in starts if s})
        self._scale = self._per_unit // instance._ticks_per_unit
        # In Python's integers at first, since nothing bounds a stranger's decimals.
        durations = shop.option_duration[self._options].astype(object) * self._scale
        scaled = [0 if start is None else int(start * self._per_unit) for start in starts]
        for operation, start in enumerate(starts):
            if start is None and operation > instance._offsets[shop.job[operation]]:
                scaled[operation] = scaled[operation - 1] + durations[operation - 1]
        self._starts = np.array(scaled, object)
        self._ends = self._starts + durations
        if self._scale == 1 and self._ends.max() < 2**62 and self._starts.min() > -(2**62):
            self._starts, self._ends = self._starts.astype(np.int64), self._ends.astype(np.int64)
        if violation := first_violation(shop, Plan(self._starts, self._options), self._scale):
            raise Clash(violation)

    @property
    def makespan(self) -> Time:
        return as_time(Fraction(int(self._ends.max()), self._per_unit))

    @property
    def value(self) -> Time:
        """Its makespan or its largest lateness, whichever is the instance's objective."""
        objective = self.shop.objective
        return objective.value(objective.cost(self._ends, self._scale), self._scale)

    def left_shifted(self) -> Plan:
        """Each operation as early as it can be."""
        return shifted_left(self.shop, *self._in_ticks)

    @property
    def _in_ticks(self) -> Plan:
        """Rounding all starts down keeps a schedule feasible, and in its orders."""
        return Plan(self._starts // self._scale, self._options)

    @property
    def machines(self) -> list[int]:
        return self.shop.option_machine[self._options].tolist()

    def first_difference(self, other: "Timetable") -> int | None:
        """An operation that has another start or machine there."""
        own, theirs = (each._starts.astype(object) for each in (self, other))
        is_moved = own * other._per_unit != theirs * self._per_unit
        differ = np.flatnonzero(is_moved | (self._options != other._options))
        return int(differ[0]) if differ.size else None

    def turns(self) -> dict[tuple[int, int], list[Exact]]:
        """By operation and resource that it holds: from when, until when, and its set-up."""
        holders, resources, *_, setups = turns_of(self.shop, self._in_ticks)
        plan = Plan(self._starts, self._options)
        until = leaving_times(self.shop, plan, self._ends, holders, resources)
        times = np.column_stack((self._starts[holders], until, setups.astype(object) * self._scale))
        rows = zip(holders.tolist(), resources.tolist(), times.tolist(), strict=True)
        return {(i, r): [Fraction(time, self._per_unit) for time in row] for i, r, row in rows}

    def test(self, what: str, stated: Starts) -> None:
        """Each operation's `end` or `duration`, where a file gives that too."""
        true = (self._ends if what == "end" else self._ends - self._starts).tolist()
        for operation, time in enumerate(stated):
            if time is not None and time * self._per_unit != true[operation]:
                terms = self.shop.terms
                word = partial(terms.when, is_end=True) if what == "end" else terms.how_long
                own = word(as_time(Fraction(true[operation], self._per_unit)))
                cause = f"has the {what} {own}, but its {what} is given as {word(as_time(time))}"
                raise Clash(f"{self.shop.terms.phrase(operation)} {cause}")


def times_in_cells(instance: Instance, column: Column) -> list[Exact]:
    """A time goes to the nearest tick if only a solver's noise keeps it off, as 9.999999996 is.

    That keeps the order of any two times, and their distance if it is whole ticks, so a feasible
    schedule stays so. MIP solvers are up to 1e-5 off, and anything a person would type is further.
    """
    per_unit = instance._ticks_per_unit
    times = exact_values(column.source, column.cells, column.places, column.title)
    for cell, time in [(c, Fraction(t)) for c, t in times.items() if per_unit % t.denominator]:
        tick = Fraction(round(time * per_unit), per_unit)
        is_noise = abs(tick - time) < min(Fraction(1, 10**4), Fraction(1, 100 * per_unit))
        times[cell] = tick if is_noise else round(time, MAX_DECIMALS)
        if is_noise:
            column.source.note("times with floating-point noise were rounded, then tested exactly")
    return list(map(times.__getitem__, column.cells))


def operations_for(instance: Instance, job: int, count: int) -> Sequence[int]:
    """The operations that `count` entries of a job stand for."""
    operations = range(instance._offsets[job], instance._offsets[job + 1])
    if count == len(operations):
        return operations
    kept = [operation for operation in operations if instance._ticks[operation]]
    if count == len(kept) and not instance.features:
        return kept
    has = f"job {instance.job_names[job]} has {counted(len(operations), 'operation')}"
    raise Clash(f"{has}, but the schedule gives {counted(count, 'start')}")


def describe(instance: Instance, operation: int) -> str:
    has_choice = "a choice of machines" in instance.features
    return instance._terms.phrase(operation, None if has_choice else instance._machines[operation])


def options_for(shop: Shop, machines: Machines) -> Ints:
    if machines is None and not shop.has_choice:
        return np.arange(shop.size)
    offered, names, options = shop.option_machine.tolist(), shop.terms.machines, []
    for operation, (first, end) in enumerate(pairwise(shop.option_offsets.tolist())):
        machine = None if machines is None else machines[operation]
        if machine is None and end - first > 1:
            cause = "has a choice of machines, and the schedule does not say which it takes; give"
            cause += ' a column of machines, or "machines" beside "starts"'
            raise Clash(f"{shop.terms.phrase(operation)} {cause}")
        if machine is not None and machine not in offered[first:end]:
            cause = f"is put on machine {names[machine]}, which is not among its options"
            raise Clash(f"{shop.terms.phrase(operation)} {cause}")
        options.append(first if machine is None else offered.index(machine, first, end))
    return np.array(options, np.int64)
