"""Any shop as algorithms see it: options, resources, dates and arcs, in flat arrays.

Both objectives are one: the *horizon* of a schedule is the largest (end - grace) of an operation.
For the makespan every grace is 0. For lateness it is the job's due date less the earliest due date,
so that a horizon is a lateness plus a constant, and is never negative.
"""

from typing import NamedTuple

import numpy as np

from jsbound.core._extras import ANY, Extras, no_extras, topological_order
from jsbound.core._instance import Instance
from jsbound.core._shop import jobs_of
from jsbound.core._times import NO_DATE, Ints, offsets_of


class GeneralShop(NamedTuple):
    """All of an instance's operations, those of duration 0 too, numbered job by job.

    The *resources* are the instance's machines, then one for each job in any order. Each
    `*_offsets` delimits the groups of the arrays after it, as `job_offsets` does the operations.
    """

    duration: Ints  # of the operation's shortest option
    job: Ints
    job_offsets: Ints
    option_offsets: Ints  # by operation
    option_machine: Ints
    option_duration: Ints
    held_offsets: Ints  # by operation
    held: Ints  # the resources that it holds under any option; one may be an option's machine too
    release: Ints  # its own or its job's
    deadline: Ints  # likewise, or NO_DATE
    grace: Ints  # or NO_DATE, if the objective does not look at it
    wait: Ints  # the lag on each arc that leaves it
    successor_offsets: Ints  # by operation
    successors: Ints
    predecessor_offsets: Ints
    predecessors: Ints
    order: Ints  # the operations, each after its predecessors
    downtime_offsets: Ints  # by resource
    downtime: Ints  # rows of from and to, rising and apart
    # What the dates and the arcs imply, with the shortest options:
    head: Ints  # it starts no earlier
    latest: Ints  # it ends no later, by the deadlines and `last_end`
    tail: Ints  # it ends by the horizon less this, which may be negative
    last_end: int  # no schedule that is shifted left ends later, or has a larger horizon


def general_shop_of(instance: Instance) -> GeneralShop:
    """A job shop has one too, but its `Shop` is quicker."""
    extras = instance._extras or no_extras(instance._offsets, instance._machines, instance._ticks)
    job, size = jobs_of(instance), instance.num_operations
    arcs = extras.arcs(instance._offsets)
    order = topological_order(arcs, size)
    back = arcs[np.argsort(arcs[:, 1], kind="stable")]
    held_offsets, held = _held(extras, job, instance.num_machines)
    resources = instance.num_machines + int((extras.job_order == ANY).sum())
    downtime = _merged(extras.downtime)
    release = np.maximum(extras.release, extras.job_release[job])
    deadline = np.minimum(extras.deadline, extras.job_deadline[job])
    grace = np.zeros(size, np.int64)
    if extras.objective == "lateness":
        due = extras.job_due[job]
        grace = np.where(due < NO_DATE, due - due.min(), NO_DATE)
    duration = np.minimum.reduceat(extras.option_ticks, extras.option_offsets[:-1])
    longest = np.maximum.reduceat(extras.option_ticks, extras.option_offsets[:-1])
    last_date = max(release.max(), downtime[:, 2].max(initial=0))
    last_end = int(last_date + longest.sum() + extras.wait.sum())

    forwards = arcs[np.argsort(np.argsort(order)[arcs[:, 0]], kind="stable")]
    earlier, later = forwards.T
    backwards = (later[::-1], earlier[::-1], (duration[later] + extras.wait[earlier])[::-1])
    return GeneralShop(
        duration=duration,
        job=job,
        job_offsets=instance._offsets.copy(),
        option_offsets=extras.option_offsets.copy(),
        option_machine=extras.option_machine.copy(),
        option_duration=extras.option_ticks.copy(),
        held_offsets=held_offsets,
        held=held,
        release=release,
        deadline=deadline,
        grace=grace,
        wait=extras.wait.copy(),
        successor_offsets=offsets_of(np.bincount(arcs[:, 0], minlength=size)),
        successors=arcs[:, 1].copy(),
        predecessor_offsets=offsets_of(np.bincount(arcs[:, 1], minlength=size)),
        predecessors=back[:, 0].copy(),
        order=order,
        downtime_offsets=offsets_of(np.bincount(downtime[:, 0], minlength=resources)),
        downtime=downtime[:, 1:].copy(),
        head=_longest_paths(release, earlier, later, (duration + extras.wait)[earlier]),
        latest=-_longest_paths(-np.minimum(deadline, last_end), *backwards),
        tail=_longest_paths(-grace, *backwards),
        last_end=last_end,
    )


def owners_of(offsets: Ints) -> Ints:
    """The group that each entry is in, such as the operation of each option."""
    return np.repeat(np.arange(offsets.size - 1), np.diff(offsets))


def _held(extras: Extras, job: Ints, machines: int) -> tuple[Ints, Ints]:
    is_open = extras.job_order == ANY
    in_open = np.flatnonzero(is_open[job])
    holders = np.concatenate((owners_of(extras.with_offsets), in_open))
    held = np.concatenate((extras.with_machine, (machines + np.cumsum(is_open) - 1)[job[in_open]]))
    by_holder = np.argsort(holders, kind="stable")
    return offsets_of(np.bincount(holders, minlength=job.size)), held[by_holder]


def _merged(downtime: Ints) -> Ints:
    """Spans of one machine that overlap or touch become one."""
    spans: list[list[int]] = []
    for machine, start, end in sorted(downtime.tolist()):
        if spans and spans[-1][0] == machine and start <= spans[-1][2]:
            spans[-1][2] = max(spans[-1][2], end)
        else:
            spans.append([machine, start, end])
    return np.array(spans, np.int64).reshape(-1, 3)


def _longest_paths(least: Ints, sources: Ints, targets: Ints, lengths: Ints) -> Ints:
    """Each arc must come after those that lead to its source."""
    values = least.tolist()
    for source, target, length in zip(
        sources.tolist(), targets.tolist(), lengths.tolist(), strict=True
    ):
        values[target] = max(values[target], values[source] + length)
    return np.array(values, np.int64)
