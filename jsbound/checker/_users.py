"""The *users* of a resource: the slots that may occupy it for some time, other than downtime."""

from typing import NamedTuple

import numpy as np

from jsbound.checker._inline import inline
from jsbound.checker._shop_windows import (
    HEAD,
    LENGTH,
    TAIL,
    ShopWindows,
    is_absent,
    is_present,
    of_slot,
)
from jsbound.checker._tables import NEVER, Tables
from jsbound.core import Ints

SLOT, OPERATION, LEAVER, LEAST = range(4)
FAR = 2**62  # beyond every time
ABSENT, OPEN, PRESENT = range(3)


class Users(NamedTuple):
    start: Ints  # delimits the resources in `rows`
    rows: Ints  # it stays at least until its LEAVER starts; LEAST is its least duration above 0

    def on(self, resource: int) -> Ints:
        return self.rows[self.start[resource] : self.start[resource + 1]]


def users_of(shop: Tables) -> Users:
    (owner, machine, duration), (holder, held) = shop.options.T, shop.holds.T
    least = np.full(shop.size, NEVER)
    np.minimum.at(least, owner[duration > 0], duration[duration > 0])
    operation, resource = np.concatenate((owner, holder)), np.concatenate((machine, held))
    stays = shop.blocks[operation] & np.append(owner >= 0, np.isin(held, list(shop.pools)))
    lengths = np.concatenate((duration, least[holder]))
    rows = np.column_stack((np.arange(operation.size), operation, operation + stays, lengths))
    is_user = (lengths > 0) & (lengths != NEVER)
    is_user[: owner.size] &= ~shop.is_held
    order = np.flatnonzero(is_user)[np.argsort(resource[is_user], kind="stable")]
    return Users(np.searchsorted(resource[order], np.arange(shop.resources + 1)), rows[order])


@inline
def times_of(w: ShopWindows, user: Ints) -> tuple[int, int, int, int]:
    """Its earliest start, its duration, its latest end, and the earliest time that it leaves."""
    slot = user[SLOT]
    head, length = int(w.low[of_slot(w, slot, HEAD)]), int(w.low[of_slot(w, slot, LENGTH)])
    leaves = max(head + length, int(w.low[np.uint32(2 * user[LEAVER])]))
    return head, length, w.frame - int(w.low[of_slot(w, slot, TAIL)]), leaves


@inline
def presence(w: ShopWindows, user: Ints) -> int:
    """A hold counts as absent while its operation may take no time."""
    slot = user[SLOT]
    if w.low[of_slot(w, slot, LENGTH)] == 0 or is_absent(w, slot):
        return ABSENT
    return PRESENT if is_present(w, slot) else OPEN
