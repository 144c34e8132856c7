"""A start time for every operation, and the test of its feasibility."""

import numpy as np

from jsbound.core._instance import Instance, Ints, Time
from jsbound.core._shop import NONE, Shop, jobs_of


class Schedule:
    """A feasible schedule of an instance, in the instance's units."""

    def __init__(self, *, _instance: Instance, _starts: Ints) -> None:
        """Private. `_starts` is in ticks, for the operations of `shop_of(_instance)`."""
        kept = _instance._ticks > 0
        operation = np.arange(kept.size)
        starts = np.zeros(kept.size, np.int64)
        starts[kept] = _starts
        # An operation of duration 0 starts as soon as its job allows.
        latest = np.maximum.accumulate(np.where(kept, operation, NONE))
        follows = ~kept & (latest >= _instance._offsets[jobs_of(_instance)])
        starts[follows] = (starts + _instance._ticks)[latest[follows]]
        self._instance = _instance
        self._ticks = starts  # for all the instance's operations

    @property
    def instance(self) -> Instance:
        return self._instance

    @property
    def makespan(self) -> Time:
        return self._instance._time((self._ticks + self._instance._ticks).max())

    @property
    def starts(self) -> list[list[Time]]:
        """The start times, one list per job."""
        starts: list[Time] = list(self._ticks.tolist())
        if self._instance._ticks_per_unit > 1:
            starts = [self._instance._time(start) for start in self._ticks.tolist()]
        return self._instance._by_job(starts)

    def __repr__(self) -> str:
        return f"<Schedule of {self._instance.name}: makespan {self.makespan}>"


def is_feasible(shop: Shop, starts: Ints) -> bool:
    """Whether `starts` keeps every job in order and no machine does two things at once."""
    if starts.shape != shop.duration.shape or (starts < 0).any():
        return False
    ends = starts + shop.duration
    order = np.lexsort((starts, shop.machine))
    earlier, later = order[:-1], order[1:]
    job_clash = (ends[:-1] > starts[1:]) & (shop.job[:-1] == shop.job[1:])
    overlap = (ends[earlier] > starts[later]) & (shop.machine[earlier] == shop.machine[later])
    return not (job_clash.any() or overlap.any())
