"""A shop's set-ups as one table, for the kernels of all heuristics."""

from typing import NamedTuple

import numpy as np

from jsbound.core import Ints, Shop
from jsbound.runtime import inline


class Setups(NamedTuple):
    """To be read by `setup_time`. Table 0 is for the resources that have no set-ups."""

    table: Ints  # by resource
    family: Ints  # by operation; the last entry, for none, is the number of families
    row: np.ndarray  # by table and family before: a position in `time`
    column: np.ndarray  # by table and family after: how much further
    time: Ints

    def mirrored(self) -> "Setups":
        return self._replace(row=self.column, column=self.row)


def setups_of(shop: Shop, resources: int) -> Setups:
    """There may be more `resources` than the shop has."""
    listed = np.unique(np.concatenate([[0], *(t.families for t in shop.changeovers.values())]))
    family = np.where(np.isin(shop.family, listed), listed.searchsorted(shop.family), 0)
    table = np.zeros(resources, np.int64)
    row, column = np.zeros((2, len(shop.changeovers) + 1, listed.size + 1), np.uint32)
    times, used = [np.zeros(1, np.int64)], 1
    for number, (resource, changeovers) in enumerate(shop.changeovers.items(), 1):
        kinds = np.append(changeovers.kinds(listed), changeovers.first.size)
        square = np.pad(np.vstack((changeovers.between, changeovers.first)), ((0, 0), (0, 1)))
        table[resource], row[number], column[number] = number, used + kinds * len(square), kinds
        times.append(square.ravel())
        used += square.size
    return Setups(table, np.append(family, listed.size), row, column, np.concatenate(times))


@inline
def setup_time(setups: Setups, resource: int, before: int, after: int) -> int:
    """Between two neighbours. Either may be NONE, or the number of operations, for none."""
    table = np.uint64(setups.table[resource])
    row = setups.row[table, np.uint64(setups.family[before])]
    return setups.time[row + setups.column[table, np.uint64(setups.family[after])]]
