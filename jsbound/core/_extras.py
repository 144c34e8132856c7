"""What a real shop adds to the job shop, as it was stated: flat arrays in ticks."""

from typing import NamedTuple

import numpy as np

from jsbound.core._times import NO_DATE, Ints, offsets_of

ORDERS = ("chain", "any", "none")
CHAIN, ANY, FREE = range(3)
OBJECTIVES = ("makespan", "lateness")


class Extras(NamedTuple):
    """Operations are numbered job by job. A further resource is numbered as a machine."""

    option_offsets: Ints  # operation i has the options option_offsets[i] to [i + 1] - 1
    option_machine: Ints  # none twice in one operation
    option_ticks: Ints
    with_offsets: Ints
    with_machine: Ints  # none twice in one operation
    release: Ints  # the operation's own, or 0
    deadline: Ints  # the operation's own, or NO_DATE
    wait: Ints
    after: Ints  # rows: an operation, and one that must follow it
    job_release: Ints
    job_deadline: Ints
    job_due: Ints  # may be negative; NO_DATE if there is none
    job_order: Ints  # CHAIN, ANY or FREE
    downtime: Ints  # rows: a machine, from, to; not empty, but they may overlap
    objective: str
    operation_names: tuple[str | None, ...]

    @property
    def features(self) -> tuple[str, ...]:
        """What makes the problem another than the job shop. Names do not, nor idle due dates."""
        used = {
            "release dates": self.release.any() or self.job_release.any(),
            "deadlines": min(self.deadline.min(), self.job_deadline.min()) < NO_DATE,
            "due dates": self.objective == "lateness",
            "waits": self.wait.any(),
            "further precedences": self.after.size,
            "jobs in any order": (self.job_order == ANY).any(),
            "jobs without an order": (self.job_order == FREE).any(),
            "further resources": self.with_machine.size,
            "downtime": self.downtime.size,
            "a choice of machines": self.option_machine.size > self.wait.size,
        }
        return tuple(feature for feature, is_used in used.items() if is_used)

    def arcs(self, job_offsets: Ints) -> Ints:
        """Each precedence once, as a row of the earlier and the later operation, in that order."""
        job = np.repeat(np.arange(self.job_order.size), np.diff(job_offsets))
        chained = np.flatnonzero((job[:-1] == job[1:]) & (self.job_order[job[1:]] == CHAIN))
        arcs = np.concatenate((np.column_stack((chained, chained + 1)), self.after))
        return np.column_stack(np.divmod(np.unique(arcs @ (job.size, 1)), job.size))


def no_extras(job_offsets: Ints, machines: Ints, ticks: Ints) -> Extras:
    """Those of a job shop."""
    size, jobs = ticks.size, job_offsets.size - 1
    return Extras(
        option_offsets=np.arange(size + 1),
        option_machine=machines,
        option_ticks=ticks,
        with_offsets=np.zeros(size + 1, np.int64),
        with_machine=np.zeros(0, np.int64),
        release=np.zeros(size, np.int64),
        deadline=np.full(size, NO_DATE),
        wait=np.zeros(size, np.int64),
        after=np.zeros((0, 2), np.int64),
        job_release=np.zeros(jobs, np.int64),
        job_deadline=np.full(jobs, NO_DATE),
        job_due=np.full(jobs, NO_DATE),
        job_order=np.full(jobs, CHAIN),
        downtime=np.zeros((0, 3), np.int64),
        objective="makespan",
        operation_names=(None,) * size,
    )


def topological_order(arcs: Ints, size: int) -> Ints:
    """The operations, each after all that it must follow. Any on or behind a cycle is left out."""
    if (arcs[:, 0] < arcs[:, 1]).all():
        return np.arange(size)
    waiting = np.bincount(arcs[:, 1], minlength=size).tolist()
    offsets = offsets_of(np.bincount(arcs[:, 0], minlength=size)).tolist()
    later = arcs[:, 1].tolist()
    order = [operation for operation in range(size) if not waiting[operation]]
    for operation in order:
        for successor in later[offsets[operation] : offsets[operation + 1]]:
            waiting[successor] -= 1
            if not waiting[successor]:
                order.append(successor)
    return np.array(order, np.int64)
