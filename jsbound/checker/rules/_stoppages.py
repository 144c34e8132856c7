"""Each user keeps clear of its resource's downtime, with its stay if it blocks.

The machine rules find the same for the other resources, and for a user that does not block.
"""

from typing import NamedTuple

import numpy as np

from jsbound.checker._inline import inline
from jsbound.checker._shop_windows import HEAD, TAIL, ShopWindows, of_slot, raise_side
from jsbound.checker._tables import Tables
from jsbound.checker._users import ABSENT, SLOT, Users, presence, times_of, users_of
from jsbound.checker.rules._rule import Replayed, Rule
from jsbound.core import Ints


class Stoppages(NamedTuple):
    users: Users
    start: Ints  # delimits the resources in the next two
    since: Ints
    until: Ints


def _new_table(shop: Tables, horizon: int, weights: list[Ints]) -> Stoppages:
    is_needed = (shop.units > 1) | shop.is_cyclic
    resource, since, until = shop.downtime[is_needed[shop.downtime[:, 0]]].T.copy()
    return Stoppages(
        users_of(shop), resource.searchsorted(np.arange(shop.resources + 1)), since, until
    )


@inline
def _on_row(table: Stoppages, w: ShopWindows, row: int) -> bool:
    first, last = table.start[row >> 1], table.start[(row >> 1) + 1]
    if first == last:
        return True
    since, until = table.since[first:last], table.until[first:last]
    for user in table.users.rows[table.users.start[row >> 1] : table.users.start[(row >> 1) + 1]]:
        if presence(w, user) != ABSENT:
            head, length, end, leaves = times_of(w, user)
            span = count_up_to(until, head)
            while span < since.size and since[span] < max(head + length, leaves):
                head, span = until[span], span + 1
            span = count_up_to(since, end - 1) - 1
            while span >= 0 and until[span] > end - length:
                end, span = since[span], span - 1
            raise_side(w, of_slot(w, user[SLOT], HEAD), head)
            raise_side(w, of_slot(w, user[SLOT], TAIL), w.frame - end)
    return True


@inline
def count_up_to(rising: Ints, time: int) -> int:
    low, high = 0, rising.size
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] <= time else (low, middle)
    return low


STOPPAGES = Rule(replayed=Replayed(Stoppages, _new_table, on_row=_on_row), is_rare=True)
