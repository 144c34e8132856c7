"""What the rules of a shop share: its tables of integers, and a schedule to test."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from jsbound.core import Instance, Ints

NEVER = 2**63 - 1  # a deadline or a due date that is not there


class Assignment(NamedTuple):
    """A schedule that nobody has tested yet, by operation."""

    start: Ints
    end: Ints
    option: Ints


class Criterion(Protocol):
    """The objective as a *cost*, which is never negative. A *horizon* is a limit on the cost."""

    @property
    def name(self) -> str: ...

    @property
    def origin(self) -> int:
        """The cost of a schedule whose value is 0."""

    @property
    def unit(self) -> int:
        """By how much the cost grows when the user's value grows by 1."""

    def cost(self, ends: Ints) -> int: ...

    def highest_cost(self, last_end: int) -> int:
        """No schedule that ends by then costs more."""

    def latest_ends(self, horizon: int) -> Ints:
        """Of each operation in a schedule within the horizon, or NEVER."""


class Tables:
    """All operations, job by job. Each rule fills in its part, in the order of `RULES`."""

    options: Ints  # rows: an operation, a resource, a duration
    holds: Ints  # rows: an operation, and a resource that it holds under any option
    downtime: Ints  # rows: a resource, from, to; rising and apart
    arcs: Ints  # rows: from, to, lag. The second starts at least the lag after the first has ended
    wait: Ints  # by operation, as are the dates
    release: Ints
    deadline: Ints
    due: Ints
    criterion: Criterion

    def __init__(self, instance: Instance) -> None:
        self.job = owners(instance._offsets)
        self.size = self.job.size
        self.options = np.column_stack((np.arange(self.size), instance._machines, instance._ticks))
        self.machines, self.ticks_per_unit = instance.num_machines, instance._ticks_per_unit
        self.numbers = np.full(instance.num_machines + instance.num_jobs, -1)
        """The resource that each of the instance's machines is, and then each job; or -1."""
        self.own: dict[str, Ints] = {}
        """By a tag, the table of each rule that those above do not state."""
        self.capacity: dict[int, int] = {}
        """The units of each resource that has several."""
        self.max_wait, self.fixed_start = np.full((2, self.size), NEVER)
        self.blocks = np.zeros(self.size, bool)
        self.family = np.zeros(self.size, np.int64)
        self.setups: dict[int, dict[tuple[int, int], int]] = {}
        """By resource and by the families before and after. That before the first is -1."""
        self.pools: dict[int, Ints] = {}
        """In a replay: further resources, each of which stands for these machines together."""
        self.spared: set[int] = set()
        """In a replay: the resources that other rules cover, and only a thorough one visits."""
        self.last_date = self.longest_run = 0
        """The rules' terms of `last_end`: a time to begin at, and all that may follow in a row."""

    @property
    def last_end(self) -> int:
        """No schedule ends later once it is shifted left."""
        return self.last_date + self.longest_run

    @property
    def resources(self) -> int:
        return int(self.numbers.max()) + 1 + len(self.pools)

    @property
    def units(self) -> Ints:
        """By resource. More than one for each operation would change nothing."""
        units = np.ones(self.resources, np.int64)
        units[list(self.capacity)] = list(self.capacity.values())
        return np.minimum(units, self.size)

    @property
    def is_cyclic(self) -> bool:
        """Whether a later operation can hold up an earlier one."""
        return bool(self.blocks.any() or (self.max_wait != NEVER).any())

    @property
    def is_held(self) -> NDArray[np.bool_]:
        """By option: whether its operation holds its machine anyway. The hold stands for both."""
        return np.isin(self.options[:, :2] @ (2**31, 1), self.holds @ (2**31, 1))

    @property
    def longest(self) -> Ints:
        """The duration of each operation's longest option."""
        longest = np.zeros(self.size, np.int64)
        np.maximum.at(longest, self.options[:, 0], self.options[:, 2])
        return longest

    @property
    def open_options(self) -> Ints:
        """Those of the operations that have several."""
        operation = self.options[:, 0]
        return np.flatnonzero(np.bincount(operation)[operation] > 1)

    def number(self, named: Ints) -> Ints:
        """Number these resources as they first appear, so that names do not matter."""
        new, first = np.unique(named[self.numbers[named] < 0], return_index=True)
        self.numbers[new[np.argsort(first)]] = self.resources + np.arange(new.size)
        return self.numbers[named]


def owners(offsets: Ints) -> Ints:
    """The group of each entry, where `offsets` delimits the groups."""
    return np.repeat(np.arange(offsets.size - 1), np.diff(offsets))


def distinct(*pairs: Ints) -> Ints:
    """The rows of all these tables, sorted and each once. Their numbers are far below 2^31."""
    first, second = np.concatenate(pairs).T
    return np.column_stack(np.divmod(np.unique(first * 2**31 + second), 2**31))
