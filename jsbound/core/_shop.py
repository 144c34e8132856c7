"""The job shop as algorithms see it: flat arrays, in ticks, with no zero durations."""

from typing import NamedTuple

import numpy as np

from jsbound.core._instance import Instance
from jsbound.core._times import Ints

NONE = -1


class Shop(NamedTuple):
    """The operations of positive duration, numbered job by job, as in a certificate.

    Jobs and machines without such an operation are left out, and the rest keep their order. A job
    may still skip machines or return to one.
    """

    duration: Ints
    machine: Ints
    job: Ints
    job_previous: Ints  # the operation before this one in its job, or NONE
    job_next: Ints
    head: Ints  # the duration of all earlier operations of the job
    tail: Ints  # the duration of all later ones
    job_offsets: Ints  # job j has the operations job_offsets[j] to job_offsets[j + 1] - 1
    machine_offsets: Ints  # delimits the machines in machine_operations likewise
    machine_operations: Ints


def shop_of(instance: Instance) -> Shop:
    """The shop is empty if every duration is 0. A real shop has none: see `_general.py`."""
    instance._require_job_shop("this method")
    kept = instance._ticks > 0
    return shop_from(instance._ticks[kept], jobs_of(instance)[kept], instance._machines[kept])


def part_of(shop: Shop, operations: Ints) -> Shop:
    """The shop of these operations alone, which must be in rising order."""
    return shop_from(shop.duration[operations], shop.job[operations], shop.machine[operations])


def shop_from(duration: Ints, job: Ints, machine: Ints) -> Shop:
    """The operations must come job by job."""
    job, job_offsets = _renumber(job)
    machine, machine_offsets = _renumber(machine)
    operation = np.arange(duration.size)
    first, end = job_offsets[job], job_offsets[job + 1]
    before = np.concatenate(([0], np.cumsum(duration)))
    return Shop(
        duration=duration,
        machine=machine,
        job=job,
        job_previous=np.where(operation > first, operation - 1, NONE),
        job_next=np.where(operation + 1 < end, operation + 1, NONE),
        head=before[:-1] - before[first],
        tail=before[end] - before[1:],
        job_offsets=job_offsets,
        machine_offsets=machine_offsets,
        machine_operations=np.argsort(machine, kind="stable"),
    )


def jobs_of(instance: Instance) -> Ints:
    """The job of each of the instance's operations, zero durations included."""
    return np.repeat(np.arange(instance.num_jobs), np.diff(instance._offsets))


def operations_on(shop: Shop, machine: int) -> Ints:
    return shop.machine_operations[
        shop.machine_offsets[machine] : shop.machine_offsets[machine + 1]
    ]


def _renumber(groups: Ints) -> tuple[Ints, Ints]:
    """Number the groups that occur from 0. Also return the running total of their sizes."""
    sizes = np.bincount(groups)
    number = np.cumsum(sizes > 0) - 1
    return number[groups], np.concatenate(([0], np.cumsum(sizes[sizes > 0])))
