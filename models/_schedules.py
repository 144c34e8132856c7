"""Exact schedules for the models: one to bound the horizon, and one from a solver's point."""

import heapq

import numpy as np
from numpy.typing import NDArray

from jsbound.core import NONE, Ints, Shop


def greedy_starts(shop: Shop) -> Ints:
    """A non-delay schedule that prefers the job with the most work left."""
    duration, machine, tail = shop.duration.tolist(), shop.machine.tolist(), shop.tail.tolist()
    starts = np.zeros(len(duration), np.int64)
    free = [0] * shop.machine_offsets.size
    waiting = [(0, -duration[i] - tail[i], i) for i in shop.job_offsets[:-1].tolist()]
    heapq.heapify(waiting)
    while waiting:
        ready, work, i = heapq.heappop(waiting)
        if ready < free[machine[i]]:
            heapq.heappush(waiting, (free[machine[i]], work, i))
            continue
        starts[i] = ready
        free[machine[i]] = ready + duration[i]
        if tail[i]:
            heapq.heappush(waiting, (ready + duration[i], -tail[i], i + 1))
    return starts


def greedy_makespan(shop: Shop) -> int:
    return int((greedy_starts(shop) + shop.duration).max(initial=0))


def exact_starts(shop: Shop, approximate: NDArray[np.float64] | Ints) -> Ints:
    """The earliest schedule with the machine orders of these starts, which are in ticks."""
    # Midpoints are a tick apart in a schedule, so errors below half a tick change no order.
    middle = approximate + shop.duration / 2
    for i in np.flatnonzero(shop.job_previous != NONE):
        middle[i] = max(middle[i], middle[i - 1])
    starts = np.zeros_like(shop.duration)
    job_free, machine_free = np.zeros_like(shop.job_offsets), np.zeros_like(shop.machine_offsets)
    for i in np.argsort(middle, kind="stable"):
        starts[i] = max(job_free[shop.job[i]], machine_free[shop.machine[i]])
        job_free[shop.job[i]] = machine_free[shop.machine[i]] = starts[i] + shop.duration[i]
    return starts
