"""A real shop as the checker sees it, and the checks that need no search."""

import hashlib
import struct
from typing import NamedTuple

import numpy as np

from jsbound.checker._records import Rejected
from jsbound.core import ANY, CHAIN, NO_DATE, Instance, Ints

NONE = 2**63 - 1  # for a deadline or a due date


class RealProblem(NamedTuple):
    """All operations, job by job. A resource is a machine, or a job whose order is `any`."""

    release: Ints  # each operation's own or its job's
    deadline: Ints  # likewise
    due: Ints  # its job's; for the makespan, 0
    wait: Ints
    options: Ints  # rows: an operation, a resource, a duration
    holds: Ints  # rows: an operation, and a resource that it holds under any option
    arcs: Ints  # rows: an operation, and one that must follow it
    downtime: Ints  # rows: a resource, from, to; rising and apart
    last_end: int  # no schedule ends later once it is shifted left

    @property
    def earliest_due(self) -> int:
        """A schedule's horizon is its value plus this, and so is never negative."""
        return int(self.due.min())

    @property
    def choices(self) -> Ints:
        """The options of those operations that have several."""
        operation = self.options[:, 0]
        return np.flatnonzero(np.bincount(operation)[operation] > 1)

    @property
    def variables(self) -> int:
        return self.release.size + self.choices.size

    @property
    def highest_bound(self) -> int:
        """It says that there is no schedule at all."""
        return self.last_end + 1

    @property
    def schedule_bytes(self) -> int:
        return 16 * self.release.size

    def fingerprint(self) -> bytes:
        dates = np.column_stack((self.release, self.deadline, self.due, self.wait))
        digest = hashlib.sha256(struct.pack("<q", self.last_end))
        for table in (dates, self.options, self.holds, self.arcs, self.downtime):
            digest.update(struct.pack("<q", len(table)) + table.astype("<i8").tobytes())
        return digest.digest()

    def check_schedule(self, horizon: int, body: bytes) -> tuple[Ints, Ints]:
        """Return its starts and ends."""
        if len(body) != self.schedule_bytes:
            raise Rejected("the schedule does not have a start and an option per operation")
        start, option = np.frombuffer(body, "<i8").reshape(2, -1)
        if ((start < 0) | (start > 2**62) | (option < 0) | (option >= len(self.options))).any():
            raise Rejected("the schedule has a start or an option out of range")
        operation, machine, duration = self.options[option].T
        if (operation != np.arange(start.size)).any():
            raise Rejected("the schedule gives an operation the option of another")
        end = start + duration
        if (start < self.release).any() or (end > self.deadline).any():
            raise Rejected("the schedule breaks a release date or a deadline")
        if ((end + self.wait)[self.arcs[:, 0]] > start[self.arcs[:, 1]]).any():
            raise Rejected("the schedule breaks a precedence or a wait")
        holds = _distinct(np.concatenate((np.column_stack((operation, machine)), self.holds)))
        holder, resource = holds[duration[holds[:, 0]] > 0].T
        busy = np.vstack((np.column_stack((resource, start[holder], end[holder])), self.downtime))
        resource, since, until = busy[np.lexsort((busy[:, 1], busy[:, 0]))].T
        if ((resource[:-1] == resource[1:]) & (until[:-1] > since[1:])).any():
            raise Rejected("the schedule overlaps on a resource, or works during its downtime")
        dated = self.due != NONE
        if int((end[dated] - self.due[dated]).max()) + self.earliest_due != horizon:
            raise Rejected("the schedule does not have the value that it claims")
        return start, end

    def weights_in(self, body: bytes) -> Ints:
        """A weights record as rows of a resource and its weight."""
        if len(body) % 16:
            raise Rejected("a weights record is not whole pairs")
        option, weight = np.frombuffer(body, "<i8").reshape(-1, 2).T
        if ((option < 0) | (option >= len(self.options)) | (weight <= 0)).any():
            raise Rejected("a weights record has an option or a weight out of range")
        if sum(weight.tolist()) * self.highest_bound >= 2**62:
            raise Rejected("the weights of a record are too large")
        machine = self.options[option, 1]
        if np.unique(machine).size < machine.size:
            raise Rejected("a weights record names a machine twice")
        return np.column_stack((machine, weight))


def real_problem_of(instance: Instance) -> RealProblem:
    given = instance._extras
    assert given is not None
    job = _owners(instance._offsets)
    deadline = np.minimum(given.deadline, given.job_deadline[job])
    due = given.job_due[job] if given.objective == "lateness" else np.zeros_like(job)
    release = np.maximum(given.release, given.job_release[job])
    longest = np.maximum.reduceat(given.option_ticks, given.option_offsets[:-1])
    last_date = max(release.max(), given.downtime[:, 2].max(initial=0))

    chained = np.flatnonzero((job[:-1] == job[1:]) & (given.job_order[job[1:]] == CHAIN))
    in_any_order = np.flatnonzero(given.job_order[job] == ANY)
    holders = np.concatenate((_owners(given.with_offsets), in_any_order))
    held = np.concatenate((given.with_machine, instance.num_machines + job[in_any_order]))

    # Resources are numbered as they first appear, so that names do not matter.
    used, first = np.unique(np.concatenate((given.option_machine, held)), return_index=True)
    number = np.full(instance.num_machines + instance.num_jobs, -1)
    number[used[np.argsort(first)]] = np.arange(used.size)
    machine = number[given.option_machine]
    downtime = np.column_stack((number[given.downtime[:, 0]], given.downtime[:, 1:]))
    return RealProblem(
        release=release,
        deadline=np.where(deadline == NO_DATE, NONE, deadline),
        due=np.where(due == NO_DATE, NONE, due),
        wait=given.wait,
        options=np.column_stack((_owners(given.option_offsets), machine, given.option_ticks)),
        holds=_distinct(np.column_stack((holders, number[held]))),
        arcs=_distinct(np.concatenate((np.column_stack((chained, chained + 1)), given.after))),
        downtime=_merged(downtime[downtime[:, 0] >= 0]),
        last_end=int(last_date + longest.sum() + given.wait.sum()),
    )


def _owners(offsets: Ints) -> Ints:
    return np.repeat(np.arange(offsets.size - 1), np.diff(offsets))


def _distinct(pairs: Ints) -> Ints:
    """Sorted, and each once. Their numbers are far below 2^31."""
    return np.column_stack(np.divmod(np.unique(pairs[:, 0] * 2**31 + pairs[:, 1]), 2**31))


def _merged(downtime: Ints) -> Ints:
    spans: list[list[int]] = []
    for resource, since, until in sorted(downtime.tolist()):
        if spans and spans[-1][0] == resource and since <= spans[-1][2]:
            spans[-1][2] = max(spans[-1][2], until)
        else:
            spans.append([resource, since, until])
    return np.array(spans, np.int64).reshape(-1, 3)
