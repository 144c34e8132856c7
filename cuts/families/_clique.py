"""Clique cuts, class 3 of Applegate and Cook (1991), after Balas.

For a set S on one machine and weights t >= 0:   t x >= the least t K over the orders of S,
where K is the vector of earliest starts in that order.
"""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from jsbound.core import Ints
from jsbound.cuts.families._enumeration import deepest_cuts, enumerated_cut
from jsbound.cuts.families._protocol import Cut, Machine, Point

MAX_SIZE = 7
_SPAN = 10
_PER_MACHINE = 4
_DEEP = 1000  # tolerances; rounding the weights cannot undo a violation this deep


@dataclass(frozen=True)
class Clique:
    """Tries the sets among any 10 operations that start in a row: exact up to 10 per machine."""

    size: int = 5

    @property
    def name(self) -> str:
        return "clique" if self.size == Clique.size else f"clique{self.size}"

    def separate(self, point: Point) -> Iterator[Cut]:
        for machine in point.machines:
            # Small sets are cheap and give sparse cuts, so larger ones wait until those hold.
            for size in range(2, min(self.size, machine.operations.size) + 1):
                sets = machine.operations[_candidates(machine, size)]
                depths, weights = deepest_cuts(point, sets)
                deepest = np.argsort(-depths)[:_PER_MACHINE]
                for index in deepest[depths[deepest] > point.tolerance]:
                    yield enumerated_cut(point, sets[index], weights[index])
                if depths.max(initial=0) > _DEEP * point.tolerance:
                    break


def _candidates(machine: Machine, size: int) -> Ints:
    """Sets, each in the order of its starts, that may violate a cut which no subset gives."""
    sets = np.argsort(machine.starts)[_nearby(machine.operations.size, size)]
    durations, heads, starts = machine.durations[sets], machine.heads[sets], machine.starts[sets]
    before = durations.cumsum(axis=1) - durations
    in_order = np.maximum.accumulate(heads - before, axis=1) + before
    # The last operation adds nothing if it starts after any order of the others has ended.
    latest_end = heads[:, :-1].max(axis=1) + before[:, -1]
    return sets[(starts < in_order).any(axis=1) & (starts[:, -1] < latest_end)]


@functools.lru_cache(maxsize=256)
def _nearby(count: int, size: int) -> Ints:
    return np.array(
        [
            (first, *rest)
            for first in range(count)
            for rest in combinations(range(first + 1, min(first + _SPAN, count)), size - 1)
        ],
        np.int64,
    )
