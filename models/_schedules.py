"""Exact schedules for the models: one to bound the horizon, and one from a solver's point."""

import heapq
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from jsbound.core import (
    NO_DATE,
    NONE,
    Ints,
    JobShop,
    Shop,
    cost_of,
    first_violation,
    owners_of,
    shifted_left,
)
from jsbound.core.features import Sum


def greedy_starts(shop: JobShop) -> Ints:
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


def greedy_makespan(shop: JobShop) -> int:
    return int((greedy_starts(shop) + shop.duration).max(initial=0))


def greedy_horizon(shop: Shop) -> int:
    """One that some optimal schedule meets, if there is a schedule at all."""
    if shop.is_job_shop:
        return greedy_makespan(shop.job_shop)
    plan = shifted_left(shop, shop.head, _balanced_options(shop))
    return shop.highest_cost if first_violation(shop, plan) else cost_of(shop, plan)


def _balanced_options(shop: Shop) -> Ints:
    """Each operation in turn takes the option that leaves its machine the least load."""
    machine, duration = shop.option_machine.tolist(), shop.option_duration.tolist()
    loads, options = [0] * shop.downtime_offsets.size, []
    for first, end in pairwise(shop.option_offsets.tolist()):
        option = min(range(first, end), key=lambda k: loads[machine[k]] + duration[k])
        loads[machine[option]] += duration[option]
        options.append(option)
    return np.array(options, np.int64)


def latest_ends(shop: Shop, horizon: int) -> list[int]:
    """By the deadlines, the horizon and the arcs. A user's horizon may lie beyond `last_end`."""
    if isinstance(shop.objective, Sum):
        return shop.latest_ends(min(horizon, shop.highest_cost)).tolist()
    end, shortest = max(horizon, shop.last_end), shop.duration.tolist()
    dates = zip(shop.deadline.tolist(), shop.grace.tolist(), strict=True)
    latest = [
        min(end, deadline if deadline < NO_DATE else end, horizon + grace)
        for deadline, grace in dates
    ]
    offsets, later, lag = (each.tolist() for each in shop.successors)
    for i in shop.order[::-1].tolist():
        for arc in range(offsets[i], offsets[i + 1]):
            latest[i] = min(latest[i], latest[later[arc]] - shortest[later[arc]] - lag[arc])
    return latest


def may_be_infeasible(shop: Shop) -> bool:
    """If not, a solver that finds no schedule has failed."""
    return shop.is_cyclic or bool(shop.deadline.min() < NO_DATE)


def options_from(shop: Shop, taken: list[int]) -> Ints:
    """An option for each operation, from those taken where there is a choice."""
    options = shop.option_offsets[:-1].copy()
    options[owners_of(shop.option_offsets)[taken]] = taken
    return options


def exact_starts(shop: JobShop, approximate: NDArray[np.float64] | Ints) -> Ints:
    """The earliest schedule with the machine orders of these starts, which are in ticks."""
    # Midpoints are a tick apart in a schedule, so errors below half a tick change no order.
    middle = approximate + shop.duration / 2
    for i in np.flatnonzero(shop.job_previous != NONE):
        middle[i] = max(middle[i], middle[i - 1])
    return starts_in_order(shop, np.argsort(middle, kind="stable"), shop.head)


def starts_in_order(shop: JobShop, order: Ints, heads: Ints) -> Ints:
    """Start the operations in turn, each as soon as its head, its job and its machine allow."""
    job, machine, duration = shop.job.tolist(), shop.machine.tolist(), shop.duration.tolist()
    job_free, machine_free = [0] * shop.job_offsets.size, [0] * shop.machine_offsets.size
    starts = heads.tolist()
    for i in order.tolist():
        starts[i] = max(starts[i], job_free[job[i]], machine_free[machine[i]])
        job_free[job[i]] = machine_free[machine[i]] = starts[i] + duration[i]
    return np.array(starts, np.int64)
