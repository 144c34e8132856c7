"""A schedule from bare lists: start times per job, jobs per machine, or one sequence of all."""

import contextlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import chain, islice, pairwise, zip_longest
from typing import Any

import numpy as np

from jsbound.core import CYCLIC_FEATURES, LAG, Instance, Time, shifted_left, shop_of
from jsbound.formats.schedules._labels import indices, kind_of_labels, names_of, names_only
from jsbound.formats.schedules._timetable import (
    Clash,
    Machines,
    Timetable,
    describe,
    operations_for,
    options_for,
    times_in_cells,
)
from jsbound.formats.source import Source, Title, counted
from jsbound.formats.syntax import Column, Row
from jsbound.formats.values import NUMBER, Exact, as_time, whole

IN_MEMORY = "the schedule"
"""The label of one that a caller gives."""
_UNSETTLED = ("a choice of machines", "capacities", "jobs in any order", "jobs without an order")
"""With these, a job's number does not say which operation is meant, or where it runs."""


@dataclass
class Lists:
    instance: Instance
    source: Source
    rows: Sequence[Row] = ()
    labels: Sequence[str] = ()

    @property
    def cells(self) -> list[str]:
        return [cell for row in self.rows for cell in row.cells]

    def either(self) -> Timetable:
        """Start times, unless the labels or the cells show that the lists are orders."""
        instance, cells = self.instance, self.cells
        sizes = (instance.num_operations, np.count_nonzero(instance._ticks))
        if len(cells) in sizes and len(self.rows) not in (instance.num_jobs, instance.num_machines):
            return self.sequence()
        if kind := self.labels and kind_of_labels(instance, self.labels):
            return self.starts() if kind == "job" else self.orders()
        if names_only(instance, cells, "job") and not all(map(NUMBER.fullmatch, set(cells))):
            return self.orders()
        if not (names_only(instance, cells, "job") and self._may_be_more()):
            return self.starts()
        if self.source.label == IN_MEMORY:  # a caller's lists are start times if they can be
            with contextlib.suppress(Clash):
                return self.starts()
        return self._one_of({"job orders": self.orders, "start times": self.starts})

    def per_operation(self, values: Iterable[Any]) -> list[Any]:
        """The value for each cell of a row per job, moved to its operation."""
        instance, coming, order = self.instance, iter(values), self._order("job")
        if len(order) != instance.num_jobs:
            raise Clash(f"there are starts for {len(order)} jobs, not {instance.num_jobs}")
        rows = [list(islice(coming, len(row.cells))) for row in self.rows]
        found = [None] * instance.num_operations
        for job, row in enumerate([] if at is None else rows[at] for at in order):
            for operation, value in zip(operations_for(instance, job, len(row)), row, strict=True):
                found[operation] = value
        return found

    def times(self, what: str = "start") -> list[Exact]:
        lines = [row.line for row in self.rows for _ in row.cells]
        column = Column(self.source, Title(what), self.cells, lines.__getitem__)
        return times_in_cells(self.instance, column)

    def starts(self, machines: Machines = None, are_ends: bool = False) -> Timetable:
        """A row per job in the order of its steps or, if only that holds, a matrix by machine."""
        try:
            return self._timed("a row per job", machines, are_ends)
        except Clash:
            instance, rows = self.instance, [row.cells for row in self.rows]
            routes, width = instance._by_job(instance._machines.tolist()), instance.num_machines
            may_be = not (machines or self.labels) and self._may_be_more()
            for matrix in (rows, [*map(list, zip_longest(*rows))]) if may_be else ():
                if [sum(map(bool, row)) for row in matrix] == [width] * len(routes):
                    steps = [Row(1, [matrix[j][m] for m in each]) for j, each in enumerate(routes)]
                    with contextlib.suppress(Clash):
                        return replace(self, rows=steps)._timed("by machine", None, are_ends)
            raise

    def _timed(self, form: str, machines: Machines, are_ends: bool) -> Timetable:
        instance, shop, how = self.instance, shop_of(self.instance), "end" if are_ends else "start"
        times = self.per_operation(self.times(how))
        if are_ends:
            ticks = shop.option_duration[options_for(shop, machines)].tolist()
            lengths = (Fraction(each, instance._ticks_per_unit) for each in ticks)
            times = [end if end is None else end - x for end, x in zip(times, lengths, strict=True)]
        timetable = Timetable(instance, times, machines)
        self.source.note(f"read as {how} times, {form}")
        return timetable

    def orders(self) -> Timetable:
        instance, rows, labels = self.instance, self.rows, self.labels
        jobs, used = indices(instance, self.cells, "job"), np.unique(instance._machines).tolist()
        if not labels and len(rows) == len(used) < instance.num_machines:
            labels = [instance.machine_names[machine] for machine in used]
        order = replace(self, labels=labels)._order("machine")
        orders = [[] if at is None else [jobs[cell] for cell in rows[at].cells] for at in order]
        self.source.note("read as job orders, a row per machine")
        return _from_orders(instance, orders)

    def sequence(self) -> Timetable:
        """One list, of jobs with repetition, of operations' numbers, or of start times."""
        instance, cells, size = self.instance, self.cells, self.instance.num_operations
        numbers = [whole(cell) or 0 for cell in cells]

        def of_jobs() -> Timetable:
            self.source.note("read as a sequence of jobs, each standing for its next operation")
            jobs = indices(instance, cells, "job")
            return _from_jobs(instance, [jobs[cell] for cell in cells])

        def of_operations() -> Timetable:
            self.source.note("read as a sequence of operations, which are numbered job by job")
            return _from_operations(instance, (np.array(numbers) - min(numbers)).tolist())

        readers: dict[str, Callable[[], Timetable]] = {}
        if names_only(instance, cells, "job") or not all(map(NUMBER.fullmatch, cells)):
            readers["a sequence of jobs"] = of_jobs
        elif set(map(whole, cells)) in (set(range(size)), set(range(1, size + 1))):
            readers["a sequence of operations"] = of_operations
        if all(map(NUMBER.fullmatch, cells)):
            rows = [Row(self.rows[0].line, row) for row in instance._by_job(cells)]
            readers["start times"] = Lists(instance, self.source, rows).starts
        return self._one_of(readers)

    def test_claim(self, what: str, true: Time, claim: str) -> None:
        """A makespan or a lateness that the file states must be the true one."""
        if NUMBER.fullmatch(claim):
            claimed = as_time(replace(self, rows=[Row(1, [claim])]).times()[0])
            if claimed != true:
                raise Clash(f"the {what} is {true}, but the file claims {claimed}")

    def _may_be_more(self) -> bool:
        """A caller's lists are starts by step, unless several rows fall, which no slip explains."""
        numbers = [[whole(cell) or 0 for cell in row.cells] for row in self.rows]
        is_callers = self.source.label == IN_MEMORY and len(numbers) == self.instance.num_jobs
        return not is_callers or sum(row != sorted(row) for row in numbers) > 1

    def _one_of(self, readers: dict[str, Callable[[], Timetable]]) -> Timetable:
        notes, before = self.source.notes, list(self.source.notes)
        readings, clashes = {}, {}
        for form, reader in readers.items():
            notes[:] = before
            try:
                readings[form] = reader(), list(notes)
            except Clash as clash:
                clashes[form] = f"as {form}, {clash}" if len(readers) > 1 else str(clash)
        if not readings:
            raise Clash("; ".join(clashes.values()))
        if len({timetable.value for timetable, _ in readings.values()}) > 1:
            cause = f"two readings fit and differ: {' and '.join(readings)}. Write it as JSON, with"
            raise self.source.error(None, f'{cause} a key "starts", "job_sequences" or "sequence"')
        timetable, notes[:] = next(iter(readings.values()))
        return timetable

    def _order(self, kind: str) -> Sequence[int | None]:
        """The row of each job or machine."""
        if len(self.labels) != len(self.rows) or not self.labels:
            return range(len(self.rows))
        names, index = names_of(self.instance, kind), indices(self.instance, self.labels, kind)
        rows = {index[label]: row for row, label in enumerate(self.labels)}
        if len(rows) < len(self.labels):
            raise Clash(f"some {kind} has two rows")
        return [rows.get(number) for number in range(len(names))]


def _from_orders(instance: Instance, orders: Sequence[Sequence[int]]) -> Timetable:
    """Each machine takes the jobs in the order given."""
    _require_settled(instance, "job orders", (*_UNSETTLED, "further resources"))
    if len(orders) != instance.num_machines:
        count = counted(len(orders), "machine")
        raise Clash(f"there are job orders for {count}, not {instance.num_machines}")
    shop, visits = shop_of(instance), [defaultdict[int, list[int]](list) for _ in orders]
    for operation, machine in enumerate(instance._machines.tolist()):
        visits[machine][int(shop.job[operation])].append(operation)
    graph = TopologicalSorter(dict.fromkeys(range(shop.size), ()))
    sequences = [_sequence(instance, m, order, visits[m]) for m, order in enumerate(orders)]
    for first, second in chain(shop.arcs[:, :LAG].tolist(), *map(pairwise, sequences)):
        graph.add(second, first)
    try:
        return _earliest(instance, list(graph.static_order()))
    except CycleError as error:
        links = [describe(instance, operation) for operation in error.args[1][:7]]
        raise Clash(f"the orders deadlock: {', which comes before '.join(links)}") from None


def _from_jobs(instance: Instance, jobs: Sequence[int]) -> Timetable:
    """The nth mention of a job stands for its nth operation."""
    _require_settled(instance, "a sequence of jobs", _UNSETTLED)
    counts = Counter(jobs)
    coming = [iter(operations_for(instance, job, counts[job])) for job in range(instance.num_jobs)]
    return _earliest(instance, [next(coming[job]) for job in jobs])


def _from_operations(instance: Instance, order: Sequence[int]) -> Timetable:
    """The operations are numbered job by job."""
    _require_settled(instance, "a sequence of operations", _UNSETTLED[:2])
    place = np.argsort(order)
    for one, two in shop_of(instance).arcs[:, :LAG].tolist():
        if place[one] > place[two]:
            raise Clash(f"{describe(instance, two)} is listed before one that it must follow")
    return _earliest(instance, order)


def _earliest(instance: Instance, order: Sequence[int]) -> Timetable:
    """`order` may lack operations of duration 0."""
    shop, places = shop_of(instance), np.zeros(instance.num_operations, np.int64)
    places[list(order)] = np.arange(len(order))
    starts = shifted_left(shop, places, shop.option_offsets[:-1]).starts.tolist()
    if instance._ticks_per_unit > 1:
        starts = [Fraction(start, instance._ticks_per_unit) for start in starts]
    try:
        return Timetable(instance, starts)
    except Clash:
        if not shop.is_cyclic:
            raise
        # Where the orders contradict each other, the starts that shifting leaves explain nothing.
        limits = [x for x in (*CYCLIC_FEATURES, "deadlines", "fixed starts") if x in shop.features]
        raise Clash(f"with its {' and '.join(limits)}, no schedule has these orders") from None


def _require_settled(instance: Instance, form: str, features: Sequence[str]) -> None:
    for feature in (feature for feature in features if feature in instance.features):
        raise Clash(f"{form} cannot settle {feature}; give each operation's start and machine")


def _sequence(instance: Instance, machine: int, order: Sequence[int], visits: Any) -> list[int]:
    """The operations that take time on a machine, in the order of their jobs."""
    counts, coming = Counter(order), {}
    for job in dict.fromkeys([*visits, *order]):
        timed = [operation for operation in visits[job] if instance._ticks[operation]]
        if counts[job] not in (len(timed), len(visits[job])):
            cause = f"machine {instance.machine_names[machine]} lists job {instance.job_names[job]}"
            has = counted(len(visits[job]), "operation")
            raise Clash(f"{cause} {counted(counts[job], 'time')}, but the job has {has} there")
        coming[job] = iter(timed if counts[job] == len(timed) else visits[job])
    return [each for each in (next(coming[job]) for job in order) if instance._ticks[each]]
