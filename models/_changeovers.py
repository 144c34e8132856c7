"""The set-ups between the operations that may hold one resource, as the models need them.

A set-up lies only between neighbours. Between any two operations lies at least the shortest path
of set-ups, with the durations of the operations on the way. If no such path is shorter than the
direct set-up, the order of each pair says all. Otherwise a model must also choose the neighbours.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jsbound.core import Ints, Shop

IDLE = -1
"""The row of the set-ups before a resource's first operation."""


class Setups(NamedTuple):
    """Each has a column for each operation, and a row for each and for IDLE."""

    direct: Ints
    least: Ints

    @property
    def needs_neighbours(self) -> bool:
        return bool((self.least < self.direct).any())


def setups_among(
    shop: Shop, resource: int, operations: Sequence[int], durations: Sequence[int], last_end: int
) -> Setups:
    """A set-up beyond `last_end` cannot be made, so it is cut to that."""
    table = shop.changeovers[resource]
    used, kind = np.unique(table.kinds(shop.family[list(operations)]), return_inverse=True)
    direct = np.minimum(np.vstack((table.between[used], table.first))[:, used], last_end)
    least = direct.copy()
    for via in range(used.size):  # Floyd and Warshall
        passage = np.min(durations, where=kind == via, initial=last_end)
        least = np.minimum(least, least[:, [via]] + passage + least[via])
    setups = Setups(*(times[np.ix_(np.append(kind, IDLE), kind)] for times in (direct, least)))
    for times in setups:
        np.fill_diagonal(times[:IDLE], 0)  # nothing follows itself
    return setups
