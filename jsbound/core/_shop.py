"""The shop as algorithms see it: options, resources, dates and arcs, in flat arrays of ticks."""

from collections.abc import Collection
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.core._job_shop import JobShop, job_shop_from
from jsbound.core._objective import SUM_FEATURES, Objective
from jsbound.core._terms import Terms, refuse_features
from jsbound.core._times import NO_DATE, Ints, offsets_of, owners_of

BASIC_FEATURES = (
    *("release dates", "deadlines", "due dates", "waits", "further precedences"),
    *("jobs in any order", "jobs without an order", "further resources", "downtime"),
    "a choice of machines",
)
"""Those that options, holds, dates, arcs and downtime state in full: the `Tasks` of a shop."""
CYCLIC_FEATURES = ("maximal waits", "blocking")
"""Those that let a later operation hold up an earlier one, so that orders can contradict."""
SHOP_FEATURES = (
    *(*BASIC_FEATURES, *SUM_FEATURES, *CYCLIC_FEATURES),
    *("capacities", "set-ups", "fixed starts"),
)
"""Those that a `Shop` states in full. A method that uses all its parts may list these."""
FROM, TO, LAG = range(3)
"""The columns of `Shop.arcs`."""


class Neighbours(NamedTuple):
    """The arcs on one side of each operation."""

    offsets: Ints  # by operation
    operation: Ints  # at the other end
    lag: Ints


class Tasks(NamedTuple):
    """What a kernel needs of a `Shop` to place its operations. The fields are as there."""

    release: Ints
    successors: Neighbours
    predecessors: Neighbours
    option_offsets: Ints
    option_machine: Ints
    option_duration: Ints
    held_offsets: Ints
    held: Ints
    downtime_offsets: Ints
    downtime: Ints


class Changeovers(NamedTuple):
    """The set-ups of one resource. Its *kinds* are 0, for any family not listed, and then those."""

    families: Ints  # rising, and beginning with 0, which is no family
    between: Ints  # kind before, kind after
    first: Ints  # by kind

    def kinds(self, families: Ints) -> Ints:
        kinds = np.searchsorted(self.families, families, "right") - 1
        return np.where(self.families[kinds] == families, kinds, 0)


class Shop:
    """All of an instance's operations, those of duration 0 too, numbered job by job.

    It begins as a job shop, and each feature then sets its part. What no feature sets, and what
    follows from the rest, is made on first use, so a job shop pays only for what is asked of it.
    Each `*_offsets` delimits the groups of the arrays after it.
    """

    def __init__(self, terms: Terms, machines: Ints, durations: Ints) -> None:
        self.terms, self.job_offsets = terms, terms.job_offsets
        self.size = durations.size
        """The number of operations."""
        self.features: tuple[str, ...] = ()
        self.stated: tuple[Any, ...] = ()
        """The tables of those features, for the rules that need more than these arrays."""
        self.objective = Objective(terms.ticks_per_unit)
        self.option_machine, self.option_duration = machines.copy(), durations.copy()
        self.resources = len(terms.machines)
        """Their number. The machines come first, and a feature may add more."""
        self.held = np.zeros(0, np.int64)
        """The resources that each operation holds under any option, maybe its machine too."""
        self.downtime = np.zeros((0, 2), np.int64)
        """Rows of from and to. A resource's are rising and apart."""
        self.downtime_resource = np.zeros(0, np.int64)
        self.changeovers: dict[int, Changeovers] = {}
        """By resource. They lie between any two operations that hold it one after the other."""
        self.last_date = self.idle_time = 0
        """The features' terms of `last_end`: a time to begin at, and time besides the durations."""

    # What a feature may set.

    @cached_property
    def option_offsets(self) -> Ints:
        return np.arange(self.size + 1)

    @cached_property
    def held_offsets(self) -> Ints:
        return np.zeros(self.size + 1, np.int64)

    @cached_property
    def release(self) -> Ints:
        return np.zeros(self.size, np.int64)

    @cached_property
    def deadline(self) -> Ints:
        return np.full(self.size, NO_DATE)

    @cached_property
    def fixed_start(self) -> Ints:
        """Or NO_DATE. It is the release too, and the deadline is as tight as it can say."""
        return np.full(self.size, NO_DATE)

    @cached_property
    def max_wait(self) -> Ints:
        """Each arc's TO starts at most this long after its FROM has ended. NO_DATE is no limit."""
        return np.full(self.size, NO_DATE)

    @cached_property
    def blocks(self) -> NDArray[np.bool_]:
        """Whether it stays on its option's machine until the operation numbered next starts."""
        return np.zeros(self.size, bool)

    @cached_property
    def family(self) -> Ints:
        """From 1, or 0 for none."""
        return np.zeros(self.size, np.int64)

    @cached_property
    def capacity(self) -> Ints:
        """By resource: the operations that it serves at once. It is at most `size`."""
        return np.ones(self.resources, np.int64)

    @cached_property
    def arcs(self) -> Ints:
        """Rising rows, each pair once: TO starts at least LAG after FROM has ended."""
        earlier = np.flatnonzero(self.job[:-1] == self.job[1:])
        return np.column_stack((earlier, earlier + 1, np.zeros_like(earlier)))

    # What follows.

    @property
    def is_job_shop(self) -> bool:
        return not self.features

    def require(self, what: str, known: Collection[str] = ()) -> None:
        refuse_features(self.terms.instance, self.features, what, known)

    @cached_property
    def job_shop(self) -> JobShop:
        """The view for the fast kernels and the papers' methods. It refuses every feature."""
        self.require("this method")
        kept = slice(None) if self.option_duration.all() else self.option_duration > 0
        return job_shop_from(self.option_duration[kept], self.job[kept], self.option_machine[kept])

    @property
    def view(self) -> "JobShop | Shop":
        """The quickest that holds all of it, for the algorithms that have a version for each."""
        return self.job_shop if self.is_job_shop else self

    @cached_property
    def job(self) -> Ints:
        return owners_of(self.job_offsets)

    @property
    def has_choice(self) -> bool:
        return self.option_machine.size > self.size

    @property
    def is_cyclic(self) -> bool:
        return any(feature in self.features for feature in CYCLIC_FEATURES)

    @cached_property
    def duration(self) -> Ints:
        """Of each operation's shortest option."""
        return np.minimum.reduceat(self.option_duration, self.option_offsets[:-1])

    @cached_property
    def longest(self) -> Ints:
        """The duration of each operation's longest option."""
        if not self.has_choice:
            return self.option_duration
        return np.maximum.reduceat(self.option_duration, self.option_offsets[:-1])

    @property
    def held_twice(self) -> tuple[Ints, Ints]:
        """Operations, and beside each a resource that it holds and that an option of it is on."""
        holders, stride = owners_of(self.held_offsets), self.resources
        options = owners_of(self.option_offsets) * stride + self.option_machine
        twice = np.isin(holders * stride + self.held, options)
        return holders[twice], self.held[twice]

    @cached_property
    def downtime_offsets(self) -> Ints:
        return offsets_of(np.bincount(self.downtime_resource, minlength=self.resources))

    @cached_property
    def successors(self) -> Neighbours:
        return self._neighbours(FROM, TO)

    @cached_property
    def predecessors(self) -> Neighbours:
        return self._neighbours(TO, FROM)

    @cached_property
    def tasks(self) -> Tasks:
        return Tasks(*(getattr(self, name) for name in Tasks._fields))

    @cached_property
    def order(self) -> Ints:
        """The operations, each after its predecessors. Any on or behind a cycle is left out."""
        if (self.arcs[:, FROM] < self.arcs[:, TO]).all():
            return np.arange(self.size)
        waiting = np.diff(self.predecessors.offsets).tolist()
        offsets, later = self.successors.offsets.tolist(), self.successors.operation.tolist()
        order = [operation for operation in range(self.size) if not waiting[operation]]
        for operation in order:
            for successor in later[offsets[operation] : offsets[operation + 1]]:
                waiting[successor] -= 1
                if not waiting[successor]:
                    order.append(successor)
        return np.array(order, np.int64)

    @cached_property
    def last_end(self) -> int:
        """No schedule that is shifted left ends later."""
        return self.last_date + int(self.longest.sum()) + self.idle_time

    @cached_property
    def highest_cost(self) -> int:
        """Of a schedule that is shifted left. A bound above it says that there is no schedule."""
        return self.objective.highest_cost(self.last_end)

    @cached_property
    def grace(self) -> Ints:
        return self.objective.grace(self.size)

    # What the dates and the arcs imply, with the shortest options.

    @cached_property
    def head(self) -> Ints:
        """Each operation starts no earlier."""
        earlier, later, lag = self._arcs_in_order.T
        return _longest_paths(self.release, earlier, later, self.duration[earlier] + lag)

    @cached_property
    def latest(self) -> Ints:
        """It ends no later, by the deadlines and `last_end`."""
        return -self._backwards(-np.minimum(self.deadline, self.last_end))

    @cached_property
    def tail(self) -> Ints:
        """It ends by the horizon less this, which may be negative."""
        return self._backwards(-self.grace)

    def dated_ends(self, horizon: int) -> Ints:
        """The latest end that each operation has by itself: by dates, arcs and its tail."""
        return np.minimum(self.latest, horizon - self.tail)

    def latest_ends(self, horizon: int) -> Ints:
        """Of the schedules within this horizon. Here a limit on the cost becomes one on times."""
        latest = self.dated_ends(horizon)
        deadlines = self.objective.deadlines(self.head + self.duration, horizon)
        return latest if deadlines is None else -self._backwards(-np.minimum(latest, deadlines))

    @cached_property
    def _arcs_in_order(self) -> Ints:
        return self.arcs[np.argsort(np.argsort(self.order)[self.arcs[:, FROM]], kind="stable")]

    def _backwards(self, least: Ints) -> Ints:
        earlier, later, lag = self._arcs_in_order[::-1].T
        return _longest_paths(least, later, earlier, self.duration[later] + lag)

    def _neighbours(self, near: int, far: int) -> Neighbours:
        arcs = self.arcs[np.argsort(self.arcs[:, near], kind="stable")]
        offsets = offsets_of(np.bincount(arcs[:, near], minlength=self.size))
        return Neighbours(offsets, arcs[:, far].copy(), arcs[:, LAG].copy())


def _longest_paths(least: Ints, sources: Ints, targets: Ints, lengths: Ints) -> Ints:
    """Each arc must come after those that lead to its source."""
    values = least.tolist()
    for source, target, length in zip(
        sources.tolist(), targets.tolist(), lengths.tolist(), strict=True
    ):
        values[target] = max(values[target], values[source] + length)
    return np.array(values, np.int64)
