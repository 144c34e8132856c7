"""Priorities for a sum, where it matters most which jobs get through first.

The shop is taken for one machine that is as fast as all of its own together. Rules for one machine
order the jobs, and an operation's key is the time at which that machine would begin its job.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from jsbound.core import NO_DATE, Ints, Shop
from jsbound.core.features import Sum


def keys_for_sum(shop: Shop, objective: Sum) -> Iterator[Ints]:
    """The keys of each rule, for `serial` by arrival."""
    jobs, machines = shop.job_offsets.size - 1, shop.capacity[np.unique(shop.option_machine)].sum()
    weight, due = np.zeros(jobs), np.full(jobs, float(NO_DATE))
    weight[objective.job], due[objective.job] = objective.weight, objective.due
    work = np.bincount(shop.job, shop.duration, jobs)
    turn = work / machines
    work_per_weight = np.divide(work, weight, out=np.full(jobs, np.inf), where=weight > 0)
    for order in (
        work_per_weight.argsort(kind="stable"),
        _by_due_date(turn, due - work, work_per_weight),
    ):
        begin = np.empty(jobs)
        begin[order] = np.cumsum(turn[order]) - turn[order]
        for stress in (1, 4):
            yield (stress * begin).astype(np.int64)[shop.job]


def _by_due_date(turn: np.ndarray, latest: np.ndarray, work_per_weight: np.ndarray) -> Ints:
    """Moore's rule: go by the latest start, and when a job is late, put off the least deserving."""
    order, is_late, time = latest.argsort(kind="stable"), np.zeros(turn.size, bool), 0.0
    punctual: list[tuple[float, int]] = []
    for job in order.tolist():
        heapq.heappush(punctual, (-work_per_weight[job], job))
        time += turn[job]
        if time - turn[job] > latest[job]:
            _, dropped = heapq.heappop(punctual)
            is_late[dropped] = True
            time -= turn[dropped]
    late = np.flatnonzero(is_late)
    return np.append(order[~is_late[order]], late[work_per_weight[late].argsort(kind="stable")])
