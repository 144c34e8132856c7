"""What the page and the picture both show of a schedule, in ticks."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jsbound.core import (
    NO_DATE,
    SHOP_FEATURES,
    Instance,
    Ints,
    Result,
    Schedule,
    ends_of,
    leaving_times,
    offsets_of,
    shop_of,
    turns_of,
)
from jsbound.core.features import Dates, DueDates
from jsbound.formats import (
    no_schedule,
    Calendar,
    calendar_in,
    further_resources,
    natural,
    unit_namer,
    value_text,
)
from jsbound.report._critical_path import critical_path

# Paul Tol's "light" scheme, made to stay distinct for colour-blind readers and to carry black
# labels, and one more grey. No chart relies on colour alone: bars carry their job's name.
COLOURS = (
    *("#77AADD", "#EE8866", "#EEDD88", "#FFAABB", "#99DDFF"),
    *("#44BB99", "#BBCC33", "#AAAA00", "#DDDDDD", "#AAAAAA"),
)
INK, LATE, SETUP = "#1A1A1A", "#CC3311", "#555555"
BLOCKED_ALPHA = 0.35
_MOST_JOB_ROWS = 40  # more would dwarf the machines, and the table has them all
_FARTHEST_DATE = 1.5  # makespans; a later date would squeeze the schedule into a corner


class Bars(NamedTuple):
    """Lane by lane and in order of time. An operation has one on each resource that it holds."""

    operation: Ints
    machine: Ints
    lane: Ints  # a machine has one for each unit in use
    setup: Ints  # it is shown just before the start
    until: Ints  # after the end, if the operation blocks the machine


class Jobs(NamedTuple):
    """Those that have operations. A date that a job lacks is NO_DATE."""

    number: Ints
    start: Ints
    end: Ints
    release: Ints
    due: Ints
    deadline: Ints


class Gantt:
    def __init__(self, schedule: Schedule) -> None:
        self.instance = instance = schedule.instance
        instance._require("the report", SHOP_FEATURES)
        self.shop, self._plan = shop_of(instance), schedule._plan
        self.starts, self.ends = self._plan.starts, ends_of(self.shop, self._plan)
        self.machines = self.shop.option_machine[self._plan.options]
        self.makespan = int(self.ends.max())
        turns = turns_of(self.shop, self._plan)
        shown = turns.resource < instance.num_machines  # not a job in any order
        holders, machines, units, _, setups = (column[shown] for column in turns)
        lanes = np.ones(instance.num_machines, np.int64)
        np.maximum.at(lanes, machines, units + 1)
        self.further, names = further_resources(instance), instance.machine_names
        self.listed = sorted(
            range(len(names)), key=lambda m: (m in self.further, natural(names[m]))
        )
        """The machines by name, and then the further resources."""
        self._lanes, self._first_lane = lanes, np.zeros_like(lanes)
        self._first_lane[self.listed] = offsets_of(lanes[self.listed])[:-1]
        until = leaving_times(self.shop, self._plan, self.ends, holders, machines)
        bars = holders, machines, self._first_lane[machines] + units, setups, until
        order = np.argsort(bars[2], kind="stable")
        self.bars = Bars(*(column[order] for column in bars))

    @cached_property
    def lane_names(self) -> list[str]:
        name = unit_namer(self.instance)
        return [
            name(machine, unit) for machine in self.listed for unit in range(self._lanes[machine])
        ]

    @property
    def machine_lanes(self) -> int:
        """How many lanes come before those of the further resources."""
        return int(self._lanes.sum() - self._lanes[list(self.further)].sum())

    @cached_property
    def main_bar(self) -> Ints:
        """By operation of some duration: its bar on its own machine."""
        own = np.flatnonzero(self.bars.machine == self.machines[self.bars.operation])
        bars = np.zeros(self.shop.size, np.int64)
        bars[self.bars.operation[own]] = own
        return bars

    @cached_property
    def critical(self) -> Ints:
        return critical_path(self.shop, self._plan)

    @cached_property
    def critical_links(self) -> Ints:
        """Rows of the times at which each link leaves one operation and reaches the next."""
        one, two, starts, ends = self.critical[:-1], self.critical[1:], self.starts, self.ends
        leaves = np.where(ends[one] <= starts[two], ends[one], starts[one])
        return np.column_stack((leaves, np.where(leaves <= starts[two], starts[two], ends[two])))

    @cached_property
    def jobs(self) -> Jobs:
        number = np.flatnonzero(np.diff(self.shop.job_offsets))
        firsts, dates = self.shop.job_offsets[number], np.full((3, number.size), NO_DATE)
        if given := self.instance._table(Dates):
            dates[0] = np.where(given.job_release > 0, given.job_release, NO_DATE)[number]
            dates[2] = given.job_deadline[number]
        if due_dates := self.instance._table(DueDates):
            dates[1] = due_dates.due[number]
        start, end = (
            np.minimum.reduceat(self.starts, firsts),
            np.maximum.reduceat(self.ends, firsts),
        )
        return Jobs(number, start, end, *dates)

    @cached_property
    def dated_jobs(self) -> Jobs:
        """The jobs that get a row of their own: none if none has a date, else the tightest."""
        jobs = self.jobs
        dated = min(jobs.release.min(), jobs.due.min(), jobs.deadline.min()) < NO_DATE
        by_slack = np.argsort(np.minimum(jobs.due, jobs.deadline) - jobs.end, kind="stable")
        chosen = np.sort(by_slack[: _MOST_JOB_ROWS * dated])
        return Jobs(*(column[chosen] for column in jobs))

    @cached_property
    def last_time(self) -> int:
        """Where the axis of time ends."""
        dates = np.concatenate((self.dated_jobs.due, self.dated_jobs.deadline))
        return int(dates[dates <= _FARTHEST_DATE * self.makespan].max(initial=self.makespan))

    @cached_property
    def calendar(self) -> Calendar | None:
        """For the axis. A chart of more than a lifetime has numbers."""
        calendar, last = calendar_in(self.instance), self.instance._time(self.last_time)
        end = calendar.moment(last, True) if calendar else None
        return calendar if calendar and end and end.year - calendar.start.year < 100 else None

    @cached_property
    def downtime(self) -> Ints:
        """Rows of a machine, from and to, for the spans that begin within the chart."""
        spans = np.column_stack((self.shop.downtime_resource, self.shop.downtime))
        return spans[spans[:, 1] < self.last_time]

    @cached_property
    def lane_downtime(self) -> Ints:
        """The same by lane: downtime stops all of a machine's units."""
        first, rows = self._first_lane, self.downtime.tolist()
        spans = [(first[m] + k, *span) for m, *span in rows for k in range(self._lanes[m])]
        return np.array(spans, np.int64).reshape(-1, 3)


def headline(result: Result) -> str:
    if result.infeasible:
        return "infeasible"
    bounds = [(result.objective, result.value), ("lower bound", result.lower_bound)]
    known = [
        f"{name} {value_text(result.instance, value)}"
        for name, value in bounds
        if value is not None
    ]
    if result.status == "optimal":
        return f"{known[0]}, optimal"
    return ", ".join(known) or "no result"


def infeasibility(result: Result) -> str:
    """The words before the list of the limits that clash."""
    count = len(result.clashing_deadlines)
    which = "these cannot all" if count > 1 else "this cannot"
    clash = f" Even without any others, {which} be met:"
    return f"{no_schedule(result.instance).capitalize()}.{clash if count else ''}"


def time_axis(instance: Instance) -> str | None:
    """What the times mean, if the instance was read with calendar dates."""
    calendar = calendar_in(instance)
    return str(calendar) if calendar else None


def dates_of(instance: Instance, ticks: Ints, *, is_end: bool) -> list[str]:
    """Numbers without a calendar, and empty for NO_DATE."""
    terms = instance._terms
    return ["" if t == NO_DATE else terms.when(terms.time(t), is_end) for t in ticks.tolist()]


def bound_line(result: Result) -> float | None:
    """Where to mark the lower bound on the axis of time. Another objective has no place there."""
    if result.lower_bound is None or result.status == "optimal" or result.objective != "makespan":
        return None
    return float(result.lower_bound)


def legible(name: str, longest: int = 200) -> str:
    """A name on one line, without the characters that XML forbids."""
    name = re.sub("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", name)
    return name if len(name) <= longest else name[: longest - 1] + "…"
