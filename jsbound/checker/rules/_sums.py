"""Objectives that are sums: each job costs its weight times a term of its last end.

The term is the time after the job's due date, or for `late-jobs` 1 if there is any. Completion is
that time from the date 0. No term falls as its job ends later, which is all that the rule uses.
"""

from typing import NamedTuple

import numpy as np

from jsbound.checker._inline import inline
from jsbound.checker._shop_windows import ShopWindows, decide
from jsbound.checker._tables import NEVER, Tables
from jsbound.checker.rules._rule import Replayed, Rule
from jsbound.core import NO_DATE, Ints
from jsbound.core.features import DueDates, Sums

_NAMES = ("completion", "tardiness", "late-jobs")
FIRST, END, WEIGHT, DUE = range(4)


class WeightedSum(NamedTuple):
    name: str
    unit: int
    size: int  # the operations
    jobs: Ints  # rows for those that can cost anything: its operations FIRST to END, WEIGHT, DUE

    @property
    def origin(self) -> int:
        return 0

    def cost(self, ends: Ints) -> int:
        total, times = 0, ends.tolist()
        for first, end, weight, due in self.jobs.tolist():
            late = max(0, max(times[first:end]) - due)
            total += weight * (min(late, 1) if self.name == "late-jobs" else late)
        return total

    def highest_cost(self, last_end: int) -> int:
        return self.cost(np.full(self.size, last_end))

    def latest_ends(self, horizon: int) -> Ints:
        return np.full(self.size, NEVER)


def _read(shop: Tables, sums: Sums, dates: DueDates | None) -> None:
    due = np.zeros_like(sums.weight)
    if sums.objective != "completion":
        due = dates.due if dates else due + NO_DATE
    offsets = np.searchsorted(shop.job, np.arange(due.size + 1))
    jobs = np.column_stack((offsets[:-1], offsets[1:], sums.weight, due))
    jobs = jobs[(jobs[:, FIRST] < jobs[:, END]) & (sums.weight > 0) & (due != NO_DATE)]
    unit = sums.weight_unit * (1 if sums.objective == "late-jobs" else shop.ticks_per_unit)
    shop.criterion = WeightedSum(sums.objective, unit, shop.size, jobs)
    shop.own[sums.objective] = jobs


class Costs(NamedTuple):
    horizon: int
    counts_jobs: bool
    jobs: Ints
    terms: Ints  # scratch, by job


def _new_table(shop: Tables, horizon: int, weights: list[Ints]) -> Costs:
    jobs = shop.own.get(shop.criterion.name, np.zeros((0, 4), np.int64))
    return Costs(horizon, shop.criterion.name == "late-jobs", jobs, np.zeros(len(jobs), np.int64))


@inline
def _narrow(table: Costs, w: ShopWindows) -> bool:
    """The terms at the earliest ends leave a slack, and no term can grow by more than that."""
    jobs, terms, slack = table.jobs, table.terms, table.horizon
    for job in range(terms.size):
        late = 0
        for operation in range(jobs[job, FIRST], jobs[job, END]):
            late = max(late, int(w.low[np.uint32(w.ends + 2 * operation)]) - jobs[job, DUE])
        terms[job] = jobs[job, WEIGHT] * (min(late, 1) if table.counts_jobs else late)
        slack -= terms[job]
    if slack < 0:
        return False
    for job in range(terms.size):
        most_late = (terms[job] + slack) // jobs[job, WEIGHT]
        if table.counts_jobs and most_late > 0:
            continue
        for operation in range(jobs[job, FIRST], jobs[job, END]):
            if not decide(w, w.ends + 2 * operation + 1, w.frame - jobs[job, DUE] - most_late):
                return False
    return True


SUMS = Rule(
    tuple(f"the objective {name}" for name in _NAMES),
    (Sums, DueDates),
    _read,
    replayed=Replayed(Costs, _new_table, _narrow),
)
